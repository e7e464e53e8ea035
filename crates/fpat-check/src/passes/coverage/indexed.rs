//! Finds the types whose values may hold a member of an indexed family: a generic class with a
//! descendant that teaches something about its arguments. Only a match on such a type pays for
//! coverage that follows facts.

use fpat_types::{ClassId, Extension, Ty, TyKind, Types, reachable};
use rustc_hash::FxHashMap;

use super::open_world::OpenTags;

#[derive(Default)]
pub(super) struct Families {
    /// Whether each class that has been looked at is a family, or may hold a member of one.
    holders: FxHashMap<ClassId, bool>,
}

impl Families {
    pub fn is_indexed(&mut self, types: &mut Types, tags: &OpenTags, ty: Ty) -> bool {
        if let TyKind::Class(class, arguments) = types.kind(ty)
            && arguments.is_empty()
        {
            return self.holds_family(types, tags, *class);
        }
        classes_in(types, ty).into_iter().any(|class| self.holds_family(types, tags, class))
    }

    fn holds_family(&mut self, types: &mut Types, tags: &OpenTags, class: ClassId) -> bool {
        if let Some(&known) = self.holders.get(&class) {
            return known;
        }
        let mut found = false;
        let held = reachable([class], |class, next| match self.holders.get(&class) {
            _ if found => {}
            Some(&known) => found = known,
            None => {
                found = is_family(types, tags, class);
                for field in types.all_fields(class) {
                    next.extend(classes_in(types, types.fields[field].ty));
                }
                if types.classes[class].extension == Extension::Sealed {
                    next.extend(tags.children(class));
                }
            }
        });
        let held: Vec<_> = held.collect();
        // If nothing was found, nothing is to be found from any class on the way either.
        let settled = if found { &held[..1] } else { &held[..] };
        self.holders.extend(settled.iter().map(|&class| (class, found)));
        found
    }
}

fn is_family(types: &mut Types, tags: &OpenTags, class: ClassId) -> bool {
    !types.classes[class].params.is_empty()
        && reachable([class], |class, next| next.extend(tags.children(class)))
            .any(|descendant| types.refines(descendant, class))
}

/// The classes that a type names, in its arguments and in the bounds of its parameters too.
fn classes_in(types: &mut Types, ty: Ty) -> Vec<ClassId> {
    // A computation may unfold without end. To miss a family only makes coverage ask for more.
    const MOST_PARTS: usize = 256;
    let mut classes = Vec::new();
    let parts = reachable([ty], |ty, next| {
        classes.extend(types.class_of(ty));
        next.extend(types.kind(ty).children());
        if types.kind(ty).is_abstract() {
            next.push(types.concrete_bound(ty));
        }
    });
    parts.take(MOST_PARTS).for_each(drop);
    classes
}
