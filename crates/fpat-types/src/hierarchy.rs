//! Questions about inheritance that ignore type arguments.

use std::sync::{Mutex, MutexGuard, PoisonError};

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ClassId, Extension, FieldId, Ty, TyKind, Types, with_stack};

/// An index of the class graph, built as it is asked for, behind a lock so that asking needs no
/// `&mut`.
#[derive(Debug, Default)]
pub(crate) struct Hierarchy(Mutex<Index>);

#[derive(Debug, Default)]
struct Index {
    /// A class has an entry only if all its ancestors have.
    ancestries: SecondaryMap<ClassId, Option<Ancestry>>,
    has_trait: FxHashMap<(ClassId, ClassId), bool>,
}

/// A summary of what lies above one class.
#[derive(Clone, Copy, Debug)]
struct Ancestry {
    /// The number of parents between it and `Obj`.
    depth: u32,
    parent: ClassId,
    /// A skew-binary jump pointer, which reaches the ancestor at any depth in logarithmic time.
    jump: ClassId,
    has_traits: bool,
    has_generic_ancestor: bool,
}

impl Hierarchy {
    fn lock(&self) -> MutexGuard<'_, Index> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn forget(&self, class: ClassId) {
        let mut index = self.lock();
        // Without an entry of its own, the class is no ancestor of any that has one.
        if index.ancestries[class].is_some() {
            *index = Index::default();
        }
    }
}

impl Index {
    fn ancestry(&mut self, types: &Types, class: ClassId) -> Ancestry {
        if let Some(ancestry) = self.ancestries[class] {
            return ancestry;
        }
        let declared = &types.classes[class];
        let mut ancestry = Ancestry {
            depth: 0,
            parent: class,
            jump: class,
            has_traits: !declared.traits.is_empty(),
            has_generic_ancestor: !declared.params.is_empty(),
        };
        for supertype in types.supertypes(class) {
            let above = with_stack(|| self.ancestry(types, supertype));
            ancestry.has_traits |= above.has_traits;
            ancestry.has_generic_ancestor |= above.has_generic_ancestor;
        }
        if let Some(parent) = types.parent_class(class) {
            let above = self.ancestry(types, parent);
            let far = self.ancestry(types, above.jump);
            // Two jumps of one length in a row merge into one, as a carry does in counting.
            let spans_agree =
                above.depth - far.depth == far.depth - self.ancestry(types, far.jump).depth;
            ancestry = Ancestry {
                depth: above.depth + 1,
                parent,
                jump: if spans_agree { far.jump } else { parent },
                ..ancestry
            };
        }
        self.ancestries[class] = Some(ancestry);
        ancestry
    }

    fn has_class(&mut self, types: &Types, mut class: ClassId, ancestor: ClassId) -> bool {
        let depth = self.ancestry(types, ancestor).depth;
        loop {
            let ancestry = self.ancestry(types, class);
            if ancestry.depth <= depth {
                return class == ancestor;
            }
            class = if self.ancestry(types, ancestry.jump).depth >= depth {
                ancestry.jump
            } else {
                ancestry.parent
            };
        }
    }

    fn has_trait(&mut self, types: &Types, class: ClassId, wanted: ClassId) -> bool {
        if class == wanted || !self.ancestry(types, class).has_traits {
            return class == wanted;
        }
        if types.supertypes(class).any(|above| above == wanted) {
            return true;
        }
        if let Some(&answer) = self.has_trait.get(&(class, wanted)) {
            return answer;
        }
        let answer = with_stack(|| {
            types.supertypes(class).any(|above| self.has_trait(types, above, wanted))
        });
        self.has_trait.insert((class, wanted), answer);
        answer
    }
}

impl Types {
    /// The classes and traits directly below this one. Those of `Obj` are searched for.
    pub fn children(&self, class: ClassId) -> Vec<ClassId> {
        if class != ClassId::OBJ {
            return self.classes[class].children.clone();
        }
        self.classes.keys().filter(|&child| self.parent_class(child) == Some(class)).collect()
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
        let lineage: Vec<_> = self.lineage(class).collect();
        lineage.into_iter().rev().flat_map(|class| self.classes[class].own_fields()).collect()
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

    /// The class of a class type, an exact type or a literal type.
    pub fn class_of(&self, ty: Ty) -> Option<ClassId> {
        match self.kind(ty) {
            TyKind::Class(class, _) | TyKind::Exact(class, _) => Some(*class),
            TyKind::Literal(literal) => Some(literal.class()),
            _ => None,
        }
    }

    /// The parent, then the traits that the class names.
    pub fn supertypes(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        self.classes[class].supertypes().filter_map(|supertype| self.class_of(supertype))
    }

    /// The class, and then each class and trait that it inherits, nearest first.
    pub fn ancestors(&self, class: ClassId) -> Vec<ClassId> {
        let mut found = vec![class];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&class) = found.get(next) {
            found.extend(
                self.supertypes(class).filter(|&above| above != ClassId::OBJ && seen.insert(above)),
            );
            next += 1;
        }
        found.extend((class != ClassId::OBJ).then_some(ClassId::OBJ));
        found
    }

    /// Whether `class` is `ancestor`, a class or a trait, or inherits it.
    pub fn is_subclass(&self, class: ClassId, ancestor: ClassId) -> bool {
        if class == ancestor || ancestor == ClassId::OBJ {
            return true;
        }
        match &self.classes[ancestor] {
            declared if declared.extension == Extension::Final && declared.children.is_empty() => {
                false
            }
            declared if declared.is_trait() => {
                self.hierarchy.lock().has_trait(self, class, ancestor)
            }
            _ => self.hierarchy.lock().has_class(self, class, ancestor),
        }
    }

    /// Whether the class, or anything that it inherits, has type parameters.
    pub(crate) fn has_generic_ancestor(&self, class: ClassId) -> bool {
        self.hierarchy.lock().ancestry(self, class).has_generic_ancestor
    }

    /// Whether no class, declared or yet to be, can inherit both.
    pub fn classes_are_disjoint(&self, first: ClassId, second: ClassId) -> bool {
        let mut pair = (first, second);
        let mut pending = Vec::new();
        let mut seen = FxHashSet::default();
        loop {
            let a = &self.classes[pair.0];
            let b = &self.classes[pair.1];
            if self.is_subclass(pair.0, pair.1) || self.is_subclass(pair.1, pair.0) {
                return false;
            }
            // Two unrelated classes share no descendant. With a trait they may, unless one side is
            // final, or is sealed and none of its children does.
            let has_trait = a.is_trait() || b.is_trait();
            if has_trait && a.extension != Extension::Final && b.extension != Extension::Final {
                let (children, other) = match (a.extension, b.extension) {
                    (Extension::Sealed, _) => (&a.children, pair.1),
                    (_, Extension::Sealed) => (&b.children, pair.0),
                    _ => return false,
                };
                pending.extend(
                    children.iter().map(|&child| (child, other)).filter(|&pair| seen.insert(pair)),
                );
            }
            let Some(next) = pending.pop() else { return true };
            pair = next;
        }
    }
}
