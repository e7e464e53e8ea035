//! A toy language: a type is a set of tags, and a function is a body or one of three built-in ones.

use std::rc::Rc;

use crate::{Body, Constant, Field, Folded, Function, Host, Initialiser, Scalar, Set, Tag, Type};

pub const NULL: Tag = 0;
/// The tags of the scalars follow `NULL` in this order, and those of classes follow them.
pub const SCALARS: [Scalar; 5] =
    [Scalar::Int, Scalar::Bool, Scalar::String, Scalar::Float, Scalar::Char];
pub const INT: Type = Type(0);
pub const BOOL: Type = Type(1);
pub const ADD: Function = Function(u32::MAX);
pub const EQUAL: Function = Function(u32::MAX - 1);
/// Notes that it was called with this number, and is true unless that is a multiple of three.
pub const NOTE: Function = Function(u32::MAX - 2);

#[derive(Clone, Debug)]
pub enum Value {
    Scalar(Constant),
    Object(Tag, Rc<[Value]>),
}

impl Value {
    pub fn tag(&self) -> Tag {
        match self {
            Self::Scalar(constant) => scalar_tag(constant.scalar()),
            Self::Object(tag, _) => *tag,
        }
    }

    /// The language's `==`.
    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Scalar(Constant::Float(left)), Self::Scalar(Constant::Float(right))) => {
                f64::from_bits(*left) == f64::from_bits(*right)
            }
            (Self::Scalar(left), Self::Scalar(right)) => left == right,
            (Self::Object(tag, left), Self::Object(other, right)) => {
                tag == other
                    && left.iter().zip(right.iter()).all(|(left, right)| left.equals(right))
            }
            _ => false,
        }
    }
}

pub fn scalar_tag(scalar: Scalar) -> Tag {
    1 + SCALARS.iter().position(|&other| other == scalar).expect("each scalar has a tag") as Tag
}

pub struct Definition {
    pub input: Type,
    pub result: Type,
    pub body: Rc<Body>,
    pub is_opaque: bool,
}

pub struct Toy {
    pub types: Vec<Set>,
    /// By tag.
    pub classes: Vec<Vec<Field>>,
    pub field_types: Vec<Type>,
    pub functions: Vec<Definition>,
}

impl Toy {
    /// It has a type for each scalar, in the order of [`SCALARS`].
    pub fn new() -> Self {
        let types = SCALARS.map(|scalar| Set::one(scalar_tag(scalar))).into();
        Self {
            types,
            classes: vec![Vec::new(); 1 + SCALARS.len()],
            field_types: Vec::new(),
            functions: Vec::new(),
        }
    }

    pub fn add_type(&mut self, tags: Set) -> Type {
        self.types.push(tags);
        Type(self.types.len() as u32 - 1)
    }

    /// A class with the inherited fields, and then new ones of these types.
    pub fn add_class(&mut self, mut fields: Vec<Field>, own: &[Type]) -> Tag {
        fields.extend((0..own.len()).map(|index| Field((self.field_types.len() + index) as u32)));
        self.field_types.extend(own);
        self.classes.push(fields);
        self.classes.len() as Tag - 1
    }

    pub fn add_function(&mut self, definition: Definition) -> Function {
        self.functions.push(definition);
        Function(self.functions.len() as u32 - 1)
    }

    pub fn tags_of(&self, ty: Type) -> &Set {
        &self.types[ty.0 as usize]
    }

    pub fn fields_of(&self, tag: Tag) -> &[Field] {
        &self.classes[tag as usize]
    }

    pub fn type_of(&self, field: Field) -> Type {
        self.field_types[field.0 as usize]
    }
}

impl Host for Toy {
    fn tags(&mut self, ty: Type) -> Set {
        self.tags_of(ty).clone()
    }

    fn scalar_tag(&self, scalar: Scalar) -> Tag {
        scalar_tag(scalar)
    }

    fn body(&mut self, function: Function) -> Option<Rc<Body>> {
        self.functions
            .get(function.0 as usize)
            .filter(|found| !found.is_opaque)
            .map(|found| found.body.clone())
    }

    fn is_primitive(&self, function: Function) -> bool {
        function == ADD || function == EQUAL
    }

    fn fold(&self, function: Function, arguments: &[Option<&Constant>]) -> Folded {
        match arguments {
            [Some(Constant::Int(left)), Some(Constant::Int(right))] if function == ADD => {
                Folded::Constant(Constant::Int(left.wrapping_add(*right)))
            }
            _ => Folded::Unknown,
        }
    }

    fn result_type(&mut self, function: Function) -> Option<Type> {
        self.functions.get(function.0 as usize).map(|found| found.result)
    }

    fn field_type(&mut self, _object: Option<Type>, field: Field) -> Option<Type> {
        Some(self.type_of(field))
    }

    /// Some fields are kept from the matcher, so that it must build the object.
    fn initialiser(&mut self, class: Tag, field: Field) -> Initialiser {
        let position = self.fields_of(class).iter().position(|&own| own == field);
        position
            .filter(|_| field.0 % 7 != 6 || self.fields_of(class).len() > 3)
            .map_or(Initialiser::Unknown, Initialiser::Argument)
    }
}
