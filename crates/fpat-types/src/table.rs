//! The table that owns every type, class, field and type parameter of a compilation.

use cranelift_entity::PrimaryMap;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Class, ClassId, Field, FieldId, Param, ParamId, Ty, TyKind};

#[derive(Debug)]
pub struct Types {
    kinds: IndexSet<TyKind, FxBuildHasher>,
    pub classes: PrimaryMap<ClassId, Class>,
    pub fields: PrimaryMap<FieldId, Field>,
    pub params: PrimaryMap<ParamId, Param>,
}

impl Types {
    pub fn kind(&self, ty: Ty) -> &TyKind {
        &self.kinds[ty.0 as usize]
    }

    pub fn parent_class(&self, class: ClassId) -> Option<ClassId> {
        match self.kind(self.classes[class].parent?) {
            TyKind::Class(parent, _) => Some(*parent),
            _ => Some(ClassId::OBJ),
        }
    }

    /// The class, its parent, and so on up to `Obj`. Traits are left out.
    pub fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.parent_class(class))
    }

    /// Every field of the class's objects, by `Field::index`.
    pub fn all_fields(&self, class: ClassId) -> Vec<FieldId> {
        let lineage: Vec<_> = self.lineage(class).map(|class| &self.classes[class]).collect();
        lineage.iter().rev().flat_map(|class| class.case_fields.iter().chain(&class.computed_fields)).copied().collect()
    }

    /// The fields that the constructor takes, in order.
    pub fn constructor_fields(&self, class: ClassId) -> Vec<FieldId> {
        let mut groups = Vec::new();
        for class in self.lineage(class).map(|class| &self.classes[class]) {
            groups.push(&class.case_fields);
            if class.passes_parent_arguments {
                break;
            }
        }
        groups.into_iter().rev().flatten().copied().collect()
    }
}
