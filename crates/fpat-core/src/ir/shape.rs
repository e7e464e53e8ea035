//! Tags, and what an object of each tag holds.

use fpat_runtime::word::tag;

use super::{Op, Rep};

/// Names a concrete class or a closure. Tags are in pre-order, so a class and its descendants are
/// one range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

impl Tag {
    pub const NULL: Self = Self(tag::NULL);
    pub const UNIT: Self = Self(tag::UNIT);
    pub const BOOL: Self = Self(tag::BOOL);
    pub const CHAR: Self = Self(tag::CHAR);
    pub const INT: Self = Self(tag::INT);
    pub const FLOAT: Self = Self(tag::FLOAT);
    pub const STRING: Self = Self(tag::STRING);
    pub const ARRAY: Self = Self(tag::ARRAY);
    pub const REF: Self = Self(tag::ARRAY + 1);
    pub(crate) const LAST_CELL: Self = Self(Self::REF.0 + Rep::Char as u32);

    /// The tag of a cell that holds this representation.
    pub(crate) fn of_cell(rep: Rep) -> Self {
        Self(Self::REF.0 + rep as u32)
    }

    pub(crate) fn is_cell(self) -> bool {
        (Self::REF..=Self::LAST_CELL).contains(&self)
    }

    /// Whether its values are `==` only to the very same word, given whether it is a class without
    /// fields or with identity.
    pub(crate) fn is_compared_by_bits(self, is_bare_or_mutable: bool) -> bool {
        self <= Self::CHAR
            || (Self::ARRAY..=Self::LAST_CELL).contains(&self)
            || self > Self::LAST_CELL && is_bare_or_mutable
    }

    /// The tag of a boxed value of this representation.
    pub fn of_boxed(rep: Rep) -> Option<Self> {
        match rep {
            Rep::Word => None,
            Rep::Int => Some(Self::INT),
            Rep::Float => Some(Self::FLOAT),
            Rep::Bool => Some(Self::BOOL),
            Rep::Char => Some(Self::CHAR),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub name: String,
    pub kind: ShapeKind,
    /// A class's fields start with its parent's. Empty for the tags below `REF`, whose layout is
    /// the runtime's.
    pub fields: Vec<Rep>,
    /// Its one field, an `Int`, `Bool` or `Char`, stands in the word in place of an address. Only
    /// an `Int` too large for that is allocated.
    pub is_packed: bool,
    /// The indices of a class's mutable fields, in order.
    pub mutable_fields: Vec<u32>,
}

impl Shape {
    /// Whether its objects can change, so that no copy can stand for one.
    pub fn has_identity(&self) -> bool {
        self.kind == ShapeKind::Cell || !self.mutable_fields.is_empty()
    }

    /// Whether objects with just these fields can be packed.
    pub(crate) fn can_pack(fields: &[Rep]) -> bool {
        matches!(fields, [Rep::Int | Rep::Bool | Rep::Char])
    }

    /// For each field, the operation that reads it and its representation.
    pub(crate) fn readers(&self) -> impl Iterator<Item = (Op, Rep)> {
        (0..)
            .zip(&self.fields)
            .map(|(index, &rep)| (if self.is_packed { Op::Unpack } else { Op::Field(index) }, rep))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ShapeKind {
    /// One of the tags below `REF`.
    Builtin,
    /// Mutable, and so compared by identity: a `Ref`, or the home of a captured `var`.
    Cell,
    Tuple,
    /// The prelude's `Nil` or `Cons`.
    List,
    Closure,
    Object {
        /// The fields that the constructor takes, which are those that print.
        printed: Vec<u32>,
        has_parentheses: bool,
        overrides_to_string: bool,
    },
}
