//! The whole program, as the matcher sees it.

use cranelift_entity::SecondaryMap;
use fpat_match::{Set, Tag};
use fpat_patterns::{Adapter, Numbering, World};
use fpat_tree::{GlobalId, Program};
use fpat_types::{ClassId, Ty};

use crate::lower::tags::{Owner, Tags};
use crate::lower::{GlobalState, Lowerer};

pub(super) struct ClosedWorld<'a, 't> {
    pub tree: &'t Program,
    pub tags: &'a mut Tags<'t>,
    /// `None` takes every global to be set.
    pub globals: Option<&'a SecondaryMap<GlobalId, GlobalState>>,
}

impl<'t> Lowerer<'t> {
    pub(super) fn host(&mut self) -> Adapter<'_, ClosedWorld<'_, 't>> {
        let world =
            ClosedWorld { tree: self.tree, tags: &mut self.tags, globals: Some(&self.globals) };
        Adapter { world, callees: &mut self.callees }
    }
}

impl Numbering for ClosedWorld<'_, '_> {
    fn of_class(&mut self, class: ClassId) -> Set {
        self.tags.of_class(class)
    }

    fn of_exact(&mut self, class: ClassId) -> Set {
        self.tags.of_exact(class)
    }

    fn tag(&self, class: ClassId) -> Tag {
        self.tags.exact(class).0.into()
    }

    fn class(&self, tag: Tag) -> Option<ClassId> {
        match self.tags.owners.get(usize::try_from(tag).ok()?)? {
            Owner::Class(class) => Some(*class),
            _ => None,
        }
    }

    fn unknown(&self) -> Option<&Set> {
        None
    }

    fn is_set(&self, global: GlobalId) -> bool {
        self.globals.is_none_or(|globals| globals[global].is_set)
    }
}

impl World for ClosedWorld<'_, '_> {
    fn program(&self) -> &Program {
        self.tree
    }

    fn numbering(&self) -> &dyn Numbering {
        self
    }

    fn parts(&mut self) -> (&Program, &mut dyn Numbering) {
        (self.tree, self)
    }

    fn tags(&mut self, ty: Ty) -> Set {
        self.tags.of_type(ty)
    }
}
