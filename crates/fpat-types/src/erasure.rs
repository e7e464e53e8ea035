//! The classes that a value of a type may have, for the stages that come after checking.

use crate::{ClassId, Context, Ty, TyKind, Types};

/// A class or trait with its descendants, or one class alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Erased {
    pub class: ClassId,
    pub is_exact: bool,
}

const ANYTHING: Erased = Erased { class: ClassId::OBJ, is_exact: false };

/// Beyond this many bounds, aliases and parts within one another, a type is taken to hold anything.
const MAX_NESTING: u32 = 12;

impl Types {
    /// Every value of the type belongs to one of these, which are sorted and distinct. `Nothing`
    /// has none, and `Obj` stands alone. No assumption is used, and a computation is seen through
    /// only if it has been reduced before.
    pub fn erasure(&self, ty: Ty) -> Vec<Erased> {
        self.erase(ty, MAX_NESTING)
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

    fn erase(&self, ty: Ty, budget: u32) -> Vec<Erased> {
        let Some(budget) = budget.checked_sub(1) else { return vec![ANYTHING] };
        let ty = self.reduced_before(ty);
        match self.kind(ty) {
            TyKind::Error | TyKind::Match(..) => vec![ANYTHING],
            TyKind::Nothing => Vec::new(),
            TyKind::Class(class, _) => vec![Erased { class: *class, is_exact: false }],
            TyKind::Exact(class, _) => vec![Erased { class: *class, is_exact: true }],
            TyKind::Literal(literal) => vec![Erased { class: literal.class(), is_exact: false }],
            TyKind::Param(param) => self.erase(self.params[*param].upper, budget),
            TyKind::Poly(_, function) => self.erase(*function, budget),
            TyKind::Operator(operator, ..) => self.erase(operator.result(), budget),
            TyKind::Alias(alias, _) => match self.aliases[*alias].body {
                Some(body) if self.aliases[*alias].bound == Ty::OBJ => self.erase(body, budget),
                _ => self.erase(self.aliases[*alias].bound, budget),
            },
            TyKind::Union(parts) => {
                let mut all: Vec<_> =
                    parts.iter().flat_map(|&part| self.erase(part, budget)).collect();
                all.sort_unstable();
                all.dedup();
                if all.contains(&ANYTHING) { vec![ANYTHING] } else { all }
            }
            TyKind::Intersection(parts) => {
                let each = parts.iter().map(|&part| self.erase(part, budget));
                each.reduce(|a, b| self.erased_overlap(&a, &b)).unwrap_or_default()
            }
        }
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
