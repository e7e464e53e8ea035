//! The shapes that a type can take.

use cranelift_entity::entity_impl;

use crate::{ClassId, Name};

/// An interned type: equal ids are the same type as written, though different ids may still be equivalent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ty(pub(crate) u32);
entity_impl!(Ty, "ty");

/// A type parameter, a binder in a type pattern, or the fresh abstract type of a constructor pattern.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ParamId(u32);
entity_impl!(ParamId, "param");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TyKind {
    /// Stands where an error has been reported, and fits everywhere so that no other follows from it.
    Error,
    Nothing,
    /// A class or trait and its descendants. `Obj`, `Null`, the primitives, tuples and functions are classes too.
    Class(ClassId, Box<[Ty]>),
    /// The instances of a class and of no subclass.
    Exact(ClassId, Box<[Ty]>),
    /// One `Int`, `Bool`, `Char` or `String`.
    Literal(Literal),
    Param(ParamId),
    Union(Box<[Ty]>),
    Intersection(Box<[Ty]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Int(i64),
    /// The bits of the number.
    Float(u64),
    Bool(bool),
    Char(char),
    String(Name),
    Unit,
    Null,
}

impl Literal {
    pub fn class(&self) -> ClassId {
        match self {
            Self::Int(_) => ClassId::INT,
            Self::Float(_) => ClassId::FLOAT,
            Self::Bool(_) => ClassId::BOOL,
            Self::Char(_) => ClassId::CHAR,
            Self::String(_) => ClassId::STRING,
            Self::Unit => ClassId::UNIT,
            Self::Null => ClassId::NULL,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    Invariant,
    Covariant,
    Contravariant,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: Name,
    pub variance: Variance,
    pub lower: Ty,
    pub upper: Ty,
}
