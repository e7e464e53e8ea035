//! The shapes that a type can take.

use cranelift_entity::entity_impl;

use crate::{AliasId, ClassId, MatchId, Name, Operator};

/// An interned type: equal ids are the same type as written, though different ids may still be
/// equivalent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ty(pub(crate) u32);
entity_impl!(Ty, "ty");

impl Ty {
    pub const ERROR: Self = Self(0);
    pub const NOTHING: Self = Self(1);
    pub const OBJ: Self = Self(2);
    pub const NULL: Self = Self(3);
    pub const UNIT: Self = Self(4);
    pub const BOOL: Self = Self(5);
    pub const CHAR: Self = Self(6);
    pub const INT: Self = Self(7);
    pub const FLOAT: Self = Self(8);
    pub const STRING: Self = Self(9);

    /// Whether this is one of the constants above.
    pub(crate) fn is_predefined(self) -> bool {
        self <= Self::STRING
    }
}

/// A type parameter, a binder in a type pattern, or the fresh abstract type of a constructor
/// pattern.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ParamId(u32);
entity_impl!(ParamId, "param");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TyKind {
    /// Stands where an error has been reported, and fits everywhere so that no other follows from
    /// it.
    Error,
    Nothing,
    /// A class or trait and its descendants. `Obj`, `Null`, the primitives, tuples and functions
    /// are classes too.
    Class(ClassId, Box<[Ty]>),
    /// The instances of a class and of no subclass.
    Exact(ClassId, Box<[Ty]>),
    /// One `Int`, `Bool`, `Char` or `String`.
    Literal(Literal),
    Param(ParamId),
    /// Two or more parts, sorted, and none of them a union.
    Union(Box<[Ty]>),
    /// Two or more parts, sorted, and none of them an intersection.
    Intersection(Box<[Ty]>),
    /// A polymorphic function: its type parameters, and a function type over them.
    Poly(Box<[ParamId]>, Ty),
    /// A named match type, or an alias that was not yet defined when it was named.
    Alias(AliasId, Box<[Ty]>),
    /// A match type as written, with a type for each parameter that it mentions.
    Match(MatchId, Box<[Ty]>),
    Operator(Operator, Ty, Ty),
}

impl TyKind {
    /// The types directly below this one. The bounds of a polymorphic function's parameters are not
    /// among them.
    pub fn children(&self) -> impl Iterator<Item = Ty> {
        let (many, few): (&[Ty], _) = match self {
            Self::Error | Self::Nothing | Self::Literal(_) | Self::Param(_) => (&[], [None, None]),
            Self::Class(_, parts)
            | Self::Exact(_, parts)
            | Self::Alias(_, parts)
            | Self::Match(_, parts) => (parts, [None, None]),
            Self::Union(parts) | Self::Intersection(parts) => (parts, [None, None]),
            Self::Poly(_, function) => (&[], [Some(*function), None]),
            Self::Operator(_, left, right) => (&[], [Some(*left), Some(*right)]),
        };
        many.iter().copied().chain(few.into_iter().flatten())
    }

    /// Whether this is a computation, which may or may not reduce.
    pub fn is_computed(&self) -> bool {
        matches!(self, Self::Alias(..) | Self::Match(..) | Self::Operator(..))
    }

    /// Whether a reduced type of this shape is known only by its bounds.
    pub fn is_abstract(&self) -> bool {
        self.is_computed() || matches!(self, Self::Param(_))
    }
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
