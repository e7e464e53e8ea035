//! Classes, traits and their fields.

use cranelift_entity::entity_impl;

use crate::{Name, ParamId, Ty};

/// Modules are numbered as they are checked: the prelude first, and each after its imports.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModuleId(u32);
entity_impl!(ModuleId, "module");

impl ModuleId {
    pub const PRELUDE: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(u32);
entity_impl!(ClassId, "class");

impl ClassId {
    /// The root of every class, `Null` and the primitives included.
    pub const OBJ: Self = Self(0);
    pub const NULL: Self = Self(1);
    pub const UNIT: Self = Self(2);
    pub const BOOL: Self = Self(3);
    pub const CHAR: Self = Self(4);
    pub const INT: Self = Self(5);
    pub const FLOAT: Self = Self(6);
    pub const STRING: Self = Self(7);
    pub const ARRAY: Self = Self(8);
    pub const REF: Self = Self(9);
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldId(u32);
entity_impl!(FieldId, "field");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Concrete,
    Abstract,
    Trait,
    /// An enum: sealed and abstract, and the type that its cases widen to.
    Enum,
    EnumCase,
    /// `Null`, a primitive type, `Array` or `Ref`: final, and with no fields that a program can
    /// name.
    Builtin,
    /// The tuples of one length: final, with a covariant parameter and a field `_1`, `_2`, ... for
    /// each component.
    Tuple,
    /// The functions of one arity: final, with a contravariant parameter for each argument, then a
    /// covariant result.
    Function,
}

/// Who may declare direct children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Open,
    Sealed,
    Final,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: Name,
    pub module: ModuleId,
    pub is_private: bool,
    pub kind: ClassKind,
    pub extension: Extension,
    pub params: Vec<ParamId>,
    /// The parent class, over `params`. It is `Obj` for a trait, and `None` for `Obj` alone.
    pub parent: Option<Ty>,
    /// The traits that it names directly, over `params`.
    pub traits: Vec<Ty>,
    /// The classes and traits that name this one directly, from every module checked so far. `Obj`
    /// lists none.
    pub children: Vec<ClassId>,
    /// The class's own parameters.
    pub case_fields: Vec<FieldId>,
    /// The `val`s and `var`s of its body.
    pub computed_fields: Vec<FieldId>,
    /// It says `extends P(args)`, so its constructor does not take the parent's parameters.
    pub passes_parent_arguments: bool,
    /// It is declared with a parameter list, and so prints as `C()` rather than `C`.
    pub has_parentheses: bool,
    /// It is a case, and another enum of its module has one of the same name.
    pub shares_name: bool,
}

impl Class {
    /// A public child of `Obj`, with no parameters and no fields.
    pub fn new(
        name: impl Into<Name>,
        module: ModuleId,
        kind: ClassKind,
        extension: Extension,
    ) -> Self {
        Self {
            name: name.into(),
            module,
            is_private: false,
            kind,
            extension,
            params: Vec::new(),
            parent: Some(Ty::OBJ),
            traits: Vec::new(),
            children: Vec::new(),
            case_fields: Vec::new(),
            computed_fields: Vec::new(),
            passes_parent_arguments: false,
            has_parentheses: false,
            shares_name: false,
        }
    }

    pub fn is_trait(&self) -> bool {
        self.kind == ClassKind::Trait
    }

    /// The fields that it declares itself, in order.
    pub fn own_fields(&self) -> impl DoubleEndedIterator<Item = FieldId> {
        self.case_fields.iter().chain(&self.computed_fields).copied()
    }

    /// The parent, then the traits that it names, over `params`.
    pub fn supertypes(&self) -> impl Iterator<Item = Ty> {
        self.parent.iter().chain(&self.traits).copied()
    }

    /// Whether a value can have exactly this class.
    pub fn is_concrete(&self) -> bool {
        !matches!(self.kind, ClassKind::Abstract | ClassKind::Trait | ClassKind::Enum)
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub owner: ClassId,
    /// Its place in an object: the parent's fields, then the case fields, then the computed ones.
    pub index: u32,
    /// Over the owner's type parameters.
    pub ty: Ty,
    /// It is a `var` of the class's body.
    pub is_mutable: bool,
    /// Only the owner's module may name it.
    pub is_private: bool,
}
