//! The generator's own model of FPat's types. It shares no code with the checker that it tests.
//!
//! Each relation errs on one side: what it affirms is true, and it may fail to see the rest.

mod declarations;
mod relations;
mod scope;
mod types;

pub use declarations::{
    Class, ClassKind, Declarations, Extractor, Fact, Generics, MatchType, Signature, TypeParam,
    Variance,
};
pub use relations::Relations;
pub use scope::{Scope, Variable, VariableKind};
pub use types::{BOOL, CHAR, FLOAT, INT, Name, Primitive, STRING, Substitution, Type, UNIT};
