//! What lies above and below a type that is known only by its bounds.

use crate::context::Fact;
use crate::{Ty, TyKind, Types, Variance, Walk};

impl Types {
    /// Whether the type, or a part of a union or intersection, is known only by its bounds.
    pub fn is_partly_abstract(&mut self, ty: Ty) -> bool {
        self.is_partly_abstract_in(ty, &mut Walk::default())
    }

    fn is_partly_abstract_in(&mut self, ty: Ty, walk: &mut Walk<Ty, bool>) -> bool {
        let ty = self.reduce(ty);
        match self.kind(ty).clone() {
            TyKind::Union(parts) | TyKind::Intersection(parts) => {
                self.visit(walk, ty, true, |types, walk| {
                    parts.iter().any(|&part| types.is_partly_abstract_in(part, walk))
                })
            }
            kind => kind.is_abstract(),
        }
    }

    /// All that is known to lie above a parameter or an unreduced type. Any other type is its own
    /// bound.
    pub fn upper_bound(&mut self, ty: Ty) -> Ty {
        let normal = self.normal(ty);
        let declared = match self.kind(normal.head) {
            TyKind::Param(param) => self.params[*param].upper,
            TyKind::Operator(operator, ..) => operator.result(),
            kind if kind.is_abstract() => Ty::OBJ,
            _ => return normal.head,
        };
        let assumed = self.assumed_bounds(normal.head, Variance::Covariant);
        self.intersection(assumed.into_iter().chain([declared, normal.bound]))
    }

    /// All that is known to lie below a parameter or an unreduced type. Any other type is its own
    /// bound.
    pub fn lower_bound(&mut self, ty: Ty) -> Ty {
        let head = self.normal(ty).head;
        let declared = match self.kind(head) {
            TyKind::Param(param) => self.params[*param].lower,
            kind if kind.is_abstract() => Ty::NOTHING,
            _ => return head,
        };
        let assumed = self.assumed_bounds(head, Variance::Contravariant);
        self.union(assumed.into_iter().chain([declared]))
    }

    /// What is assumed to lie above a reduced type, or with `Contravariant`, below it.
    pub(crate) fn assumed_bounds(&mut self, head: Ty, direction: Variance) -> Vec<Ty> {
        let mut bounds = Vec::new();
        for fact in self.assumptions.relations() {
            if let Fact::Below(sub, sup) = fact {
                let (subject, bound) =
                    if direction == Variance::Covariant { (sub, sup) } else { (sup, sub) };
                if subject == head || self.comes_to(subject, head) {
                    bounds.push(bound);
                }
            }
        }
        bounds
    }

    /// Whether the subject of an assumption is a computation that reduces to `head`.
    fn comes_to(&mut self, subject: Ty, head: Ty) -> bool {
        if !self.kind(head).is_computed() || !self.kind(subject).is_computed() {
            return false;
        }
        // To reduce `G[F[X]]` asks for the bounds of `F[X]`, and so looks at each assumption again.
        if !self.queries.subjects.insert(subject) {
            return false;
        }
        let reduced = self.normal(subject).head;
        self.queries.subjects.remove(&subject);
        self.is_same_computation(reduced, head)
    }

    /// A supertype in which no part of a union or intersection is abstract or unreduced: each such
    /// part is replaced by its upper bound, and so on. What only leads round in a circle is `Obj`.
    pub fn concrete_bound(&mut self, ty: Ty) -> Ty {
        self.concrete_bound_in(ty, &mut Walk::default())
    }

    fn concrete_bound_in(&mut self, ty: Ty, walk: &mut Walk<Ty, Ty>) -> Ty {
        let ty = self.reduce(ty);
        match self.kind(ty) {
            TyKind::Union(_) | TyKind::Intersection(_) => {
                self.visit(walk, ty, Ty::OBJ, |types, walk| {
                    let bound =
                        types.map_children(ty, |types, part| types.concrete_bound_in(part, walk));
                    types.without_absorbed_unions(bound)
                })
            }
            kind if kind.is_abstract() => {
                self.visit_bound(walk, ty, Ty::OBJ, |types, bound, walk| {
                    let found = types.concrete_bound_in(bound, walk);
                    // A cycle through a union and an intersection wraps its own result in both at
                    // each round. That says no more, and takes ever more cases to split.
                    let is_wrapped = |&earlier: &Ty| {
                        earlier != Ty::OBJ && types.depth(found) > types.depth(earlier) + 1
                    };
                    walk.earlier_value(&ty).copied().filter(is_wrapped).unwrap_or(found)
                })
            }
            _ => ty,
        }
    }

    /// `A & (A | B)` is `A`. Without this, a type would grow at each turn of a cycle.
    fn without_absorbed_unions(&mut self, ty: Ty) -> Ty {
        let TyKind::Intersection(parts) = self.kind(ty).clone() else { return ty };
        let is_absorbed = |part: &Ty| {
            matches!(self.kind(*part), TyKind::Union(choices)
                if choices.iter().any(|&choice| self.is_within(&parts, choice)))
        };
        let kept: Vec<_> = parts.iter().copied().filter(|part| !is_absorbed(part)).collect();
        self.intersection(kept)
    }
}
