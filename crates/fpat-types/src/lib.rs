//! FPat's types: subtyping, disjointness and match-type reduction. This crate knows nothing of expressions.

mod class;
mod table;
mod ty;

pub use class::{Class, ClassId, ClassKind, Extension, Field, FieldId, ModuleId};
pub use table::Types;
pub use ty::{Literal, Param, ParamId, Ty, TyKind, Variance};

/// An identifier, in NFC.
pub type Name = smol_str::SmolStr;
