//! The classes that a value of a type may have, for the stages that come after checking.

use crate::{ClassId, Context, Ty, TyKind, Types, Walk};

/// A class or trait with its descendants, or one class alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Erased {
    pub class: ClassId,
    pub is_exact: bool,
}

const ANYTHING: Erased = Erased { class: ClassId::OBJ, is_exact: false };

impl Types {
    /// Every value of the type belongs to one of these, which are sorted and distinct. `Nothing`
    /// has none, and `Obj` stands alone. No assumption is used, and a computation is seen through
    /// only if it has been reduced before.
    pub fn erasure(&self, ty: Ty) -> Vec<Erased> {
        self.erase(ty, &mut Walk::default())
    }

    /// What a computation without parameters has been found to reduce to; else the type itself.
    pub fn reduced_before(&self, ty: Ty) -> Ty {
        let normal = self
            .kind(ty)
            .is_computed()
            .then(|| self.queries.closed.normals.get(&(Context::EMPTY, ty)));
        normal
            .flatten()
            .map(|normal| normal.head)
            .filter(|&head| !self.kind(head).is_computed())
            .unwrap_or(ty)
    }

    fn erase(&self, ty: Ty, walk: &mut Walk<Ty, Vec<Erased>>) -> Vec<Erased> {
        let ty = self.reduced_before(ty);
        let above = match self.kind(ty) {
            TyKind::Error | TyKind::Match(..) => return vec![ANYTHING],
            TyKind::Nothing => return Vec::new(),
            TyKind::Class(class, _) => return vec![Erased { class: *class, is_exact: false }],
            TyKind::Exact(class, _) => return vec![Erased { class: *class, is_exact: true }],
            TyKind::Literal(literal) => {
                return vec![Erased { class: literal.class(), is_exact: false }];
            }
            TyKind::Union(parts) => {
                return walk.visit(ty, vec![ANYTHING], |walk| {
                    let mut all: Vec<_> =
                        parts.iter().flat_map(|&part| self.erase(part, walk)).collect();
                    all.sort_unstable();
                    all.dedup();
                    if all.contains(&ANYTHING) { vec![ANYTHING] } else { all }
                });
            }
            TyKind::Intersection(parts) => {
                return walk.visit(ty, vec![ANYTHING], |walk| {
                    let each = parts.iter().map(|&part| self.erase(part, walk));
                    each.reduce(|a, b| self.erased_overlap(&a, &b)).unwrap_or_default()
                });
            }
            TyKind::Param(param) => self.params[*param].upper,
            TyKind::Poly(_, function) => *function,
            TyKind::Operator(operator, ..) => operator.result(),
            TyKind::Alias(alias, _) => match self.aliases[*alias].body {
                Some(body) if self.aliases[*alias].bound == Ty::OBJ => body,
                _ => self.aliases[*alias].bound,
            },
        };
        // Most bounds are classes, and need no memory.
        if self.class_of(above).is_some() {
            return self.erase(above, walk);
        }
        walk.visit(ty, vec![ANYTHING], |walk| self.erase(above, walk))
    }

    fn erased_overlap(&self, first: &[Erased], second: &[Erased]) -> Vec<Erased> {
        let pairs = first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b)));
        let overlapping = pairs.filter(|(a, b)| !self.classes_are_disjoint(a.class, b.class));
        let mut all: Vec<_> = overlapping
            .map(|(a, b)| {
                let is_trait = self.classes[a.class].is_trait() && b.class != ClassId::OBJ;
                // Either holds every value of the overlap, so take the one that says more.
                let is_second_tighter =
                    !a.is_exact && (b.is_exact || is_trait || self.is_subclass(b.class, a.class));
                if is_second_tighter { b } else { a }
            })
            .collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}
