//! FPat's types: subtyping, disjointness and match-type reduction. This crate knows nothing of
//! expressions.
//!
//! Everything is a method of [`Types`]. Types are hash-consed, so a type is a graph and never a
//! tree, and each walk over one is memoised: see [`Walk`]. Questions are asked in the table's
//! current [`Context`], and each answer is remembered under the context that it was found in.
//!
//! Every relation errs towards "not provable": a question that meets itself, or that runs out of
//! fuel, is answered no.

mod alias;
mod bind;
mod bounds;
mod circular;
mod class;
mod construct;
mod context;
mod disjoint;
mod display;
mod empty;
mod erasure;
mod expand;
mod explain;
mod follow;
mod hierarchy;
mod operator;
mod query;
mod reduce;
mod refine;
mod solve;
mod substitute;
mod subtype;
mod table;
mod ty;
mod variance;
mod view;
mod walk;
mod widen;

pub use alias::{Alias, AliasId, MatchId, TypeCase};
pub use bind::BinderError;
pub use class::{Class, ClassId, ClassKind, Extension, Field, FieldId, ModuleId};
pub use context::Context;
pub use erasure::Erased;
pub use explain::{Explanation, Trace};
pub use operator::Operator;
pub use query::{DEFAULT_FUEL, Failure};
pub use refine::{Finding, Lesson, Sighting};
pub use solve::{Contradiction, Indices};
pub use substitute::Substitution;
pub use table::Types;
pub use ty::{Literal, Param, ParamId, Ty, TyKind, Variance};
pub use walk::{Walk, reachable};

/// An identifier, in NFC.
pub type Name = smol_str::SmolStr;

/// Runs one level of a recursion whose depth only the program being compiled bounds.
fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
