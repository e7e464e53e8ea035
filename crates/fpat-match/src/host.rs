//! What the matcher asks of the compiler that uses it.

use std::rc::Rc;

use crate::{Body, Pattern, Set, Witness};

/// Names the class, constructor or primitive type of a value at run time. Every value has one.
///
/// Number a hierarchy in pre-order, and a class with all its descendants is one interval.
pub type Tag = i64;

/// The host's name for a static type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(pub u32);

/// The host's name for a field. An inherited field should have one name in every class that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field(pub u32);

/// The host's name for an extractor, a helper or a primitive operation. It must end, throw nothing
/// and have no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Function(pub u32);

/// The host's name for a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A kind of value that has literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Int,
    Char,
    Bool,
    Float,
    String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(i64),
    Char(char),
    Bool(bool),
    /// The bits of the number. As a pattern it compares by IEEE.
    Float(u64),
    String(Rc<str>),
}

impl Constant {
    pub fn scalar(&self) -> Scalar {
        match self {
            Self::Int(_) => Scalar::Int,
            Self::Char(_) => Scalar::Char,
            Self::Bool(_) => Scalar::Bool,
            Self::Float(_) => Scalar::Float,
            Self::String(_) => Scalar::String,
        }
    }
}

/// Where a field of a newly built object gets its value.
#[derive(Clone, Copy, Debug)]
pub enum Initialiser {
    /// From the constructor's argument at this position.
    Argument(usize),
    /// From this function of all the constructor's arguments.
    Computed(Function),
    /// The object must be built to find out.
    Unknown,
}

/// What the host can tell of a primitive's result from its constant arguments.
#[derive(Clone, Debug)]
pub enum Folded {
    Constant(Constant),
    /// An `Int` in this set.
    Within(Set),
    Unknown,
}

/// The matcher's whole view of a language. The first two methods are enough for constructors,
/// literals and opaque extractors; the rest let it see through extractors.
pub trait Host {
    /// The tags that a value of this type can have.
    ///
    /// For coverage in an open world, give each extensible class a spare tag that stands for
    /// children yet to come, and leave out the classes that have no values.
    fn tags(&mut self, ty: Type) -> Set;

    /// The tag of the values of this kind.
    fn scalar_tag(&self, scalar: Scalar) -> Tag;

    /// The type's values of this kind, if it admits only some of them.
    fn literals(&mut self, _ty: Type, _scalar: Scalar) -> Option<Vec<Constant>> {
        None
    }

    /// The function's body, or `None` if it must stay a call. The matcher finds recursion by
    /// itself.
    fn body(&mut self, _function: Function) -> Option<Rc<Body>> {
        None
    }

    /// Whether the function is cheap and certain to give the same result again. Any other is called
    /// at most once on the same arguments, or if it is fresh, at most once for each place.
    fn is_primitive(&self, _function: Function) -> bool {
        false
    }

    /// Whether its result may hold mutable state that the call makes. Each place that calls it then
    /// has a call of its own. Coverage still takes equal calls to accept the same values. Not asked
    /// of primitives.
    fn is_fresh(&mut self, _function: Function) -> bool {
        false
    }

    /// Asked of primitives only. An argument that is not a constant is `None`.
    fn fold(&self, _function: Function, _arguments: &[Option<&Constant>]) -> Folded {
        Folded::Unknown
    }

    /// What a proof may assume of the one argument of a primitive, given that argument's type: a
    /// pattern that accepts every value of the type. It ties the primitive's result to others, as
    /// when each value passes one of two tests that no tag settles.
    fn premise(&mut self, _function: Function, _argument: Type) -> Option<Pattern> {
        None
    }

    /// A type that every result of the function has.
    fn result_type(&mut self, _function: Function) -> Option<Type> {
        None
    }

    /// A type that the field has in every object of type `object`, or in every object at all if
    /// that is `None`.
    fn field_type(&mut self, _object: Option<Type>, _field: Field) -> Option<Type> {
        None
    }

    fn initialiser(&mut self, _class: Tag, _field: Field) -> Initialiser {
        Initialiser::Unknown
    }

    /// Whether the classes at some places in the scrutinee may limit those at others, as with an
    /// indexed family. If so, coverage asks [`is_possible`](Self::is_possible).
    fn has_dependent_places(&self) -> bool {
        false
    }

    /// Whether the scrutinee may be one of these values. A no must be certain.
    fn is_possible(&mut self, _values: &Witness) -> bool {
        true
    }
}
