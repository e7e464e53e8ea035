//! What names stand for: at the top level of modules, inside bodies, and as members.

mod members;
mod modules;
mod scope;
mod suggest;

use fpat_diagnostics::Span;
use fpat_tree::{FunctionId, GlobalId};
use fpat_types::{AliasId, ClassId, Ty};

pub use members::{MemberIndex, Method};
pub use modules::{ModuleName, Namespace};
pub use scope::{Binding, Place, Returns, Scope};

/// Types and values have separate names. A class is in both spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Type,
    Value,
}

/// What a top-level name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Class(ClassId),
    Alias(AliasId),
    /// A predefined type that is not named by its class.
    Type(Ty),
    Function(FunctionId),
    Global(GlobalId),
    /// A top-level `var`, by the index of its step in the initialiser.
    Variable(usize),
    /// A fault in its declaration or its lookup has been reported.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub symbol: Symbol,
    pub span: Span,
    pub is_private: bool,
}
