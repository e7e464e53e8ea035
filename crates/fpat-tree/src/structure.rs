//! What `==`, `hash` and `compare` need to know of a class, beyond its fields.

use std::hash::Hash;

use fpat_types::{ClassId, ClassKind};

use crate::{FunctionId, FunctionKind, Program};

/// A private method by which a class of the library is compared, in place of its fields. The class
/// has fields and none of them is mutable. The method throws nothing and has no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hook {
    /// `standIn()`: a value of another class, which `==`, `hash` and `compare` take for this one.
    StandIn,
    /// `orderedAs()`: what `compare` looks at in two values of this class.
    OrderedAs,
    /// `ownOrder(other): Int`: what `compare` gives for two values of the class that declares it.
    OwnOrder,
}

impl Program {
    pub fn hook(&self, class: ClassId, hook: Hook) -> Option<FunctionId> {
        let name = match hook {
            Hook::StandIn => "standIn",
            Hook::OrderedAs => "orderedAs",
            Hook::OwnOrder => "ownOrder",
        };
        let is_builtin = self.modules[self.types.classes[class].module].is_builtin;
        is_builtin.then(|| self.method(class, name)).flatten()
    }

    /// What `compare` goes by between values of two concrete classes. The classes of one family,
    /// such as the cases of an enum, stand together under its name.
    pub fn rank(&self, class: ClassId) -> impl Ord + Hash + '_ {
        let classes = &self.types.classes;
        let orderer = self.hook(class, Hook::OwnOrder).map(|method| self.functions[method].kind);
        let family = match (orderer, self.types.parent_class(class)) {
            (Some(FunctionKind::Method(owner)), _) => owner,
            (_, Some(parent)) if classes[class].kind == ClassKind::EnumCase => parent,
            _ if class == ClassId::FLOAT => ClassId::INT,
            _ => class,
        };
        // Classes are numbered as they are declared.
        (classes[family].name.as_str(), family, class)
    }
}
