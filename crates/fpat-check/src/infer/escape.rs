//! Keeps type parameters from leaving their scope: the abstract types of patterns, and those of
//! polymorphic functions.
//!
//! Each run of a pattern may give such a type another meaning, so outside it two values must not
//! seem to share one.

use cranelift_entity::EntityRef;
use fpat_types::{ClassId, ParamId, Ty, TyKind, Types, Variance, Walk};

/// A bound may name its own parameter, so a type is unfolded only this far.
const MOST_DEPTH: usize = 17;
/// The most parts that unfolding may add. `T <: (T, T, T)` triples the type at each turn.
const MOST_GROWTH: u32 = 100_000;

/// The closest supertype of `ty` without the type parameters made since there were `first` of them.
pub fn without_local_types(types: &mut Types, ty: Ty, first: usize) -> Ty {
    if types.params.len() == first {
        return ty;
    }
    approximate(types, ty, Variance::Covariant, &|param| param.index() >= first)
}

/// A type without the parameters that `is_local` picks: below `ty` if `side` is contravariant, else
/// above it.
pub fn approximate(
    types: &mut Types,
    ty: Ty,
    side: Variance,
    is_local: &dyn Fn(ParamId) -> bool,
) -> Ty {
    let side = if side == Variance::Contravariant { side } else { Variance::Covariant };
    let largest = types.size(ty).saturating_add(MOST_GROWTH);
    let mut escape = Escape { types, is_local };
    let mut walk = Walk::default();
    for depth in (1..=MOST_DEPTH).rev() {
        let near = escape.approximate(Goal { ty, side, depth }, &mut walk);
        if escape.types.size(near) <= largest {
            return near;
        }
    }
    extreme(side)
}

/// What is above every type, or for `Contravariant`, below it.
fn extreme(side: Variance) -> Ty {
    if side == Variance::Contravariant { Ty::NOTHING } else { Ty::OBJ }
}

/// A type to approximate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Goal {
    ty: Ty,
    side: Variance,
    /// How many more times the walk may do what could go on for ever: enter a class or a
    /// computation, or pass from a parameter to one.
    depth: usize,
}

struct Escape<'e> {
    types: &'e mut Types,
    is_local: &'e dyn Fn(ParamId) -> bool,
}

impl Escape<'_> {
    fn has_local(&self, ty: Ty) -> bool {
        self.types.has_params(ty) && self.types.free_params(ty).into_iter().any(self.is_local)
    }

    fn approximate(&mut self, goal: Goal, walk: &mut Walk<Goal, Ty>) -> Ty {
        if !self.has_local(goal.ty) {
            return goal.ty;
        }
        walk.visit(goal, extreme(goal.side), |walk| self.unfold(goal, walk))
    }

    fn unfold(&mut self, goal: Goal, walk: &mut Walk<Goal, Ty>) -> Ty {
        let is_above = goal.side != Variance::Contravariant;
        let ty = self.types.reduce(goal.ty);
        if !self.has_local(ty) {
            return ty;
        }
        let Some(less) = goal.depth.checked_sub(1) else { return extreme(goal.side) };
        let deeper = Goal { ty, depth: less, ..goal };
        let beside = if self.types.kind(goal.ty).is_computed() { deeper } else { goal };
        match self.types.kind(ty).clone() {
            TyKind::Union(parts) => {
                let parts = self.approximate_all(&parts, beside, walk);
                self.types.union(parts)
            }
            TyKind::Intersection(parts) => {
                let parts = self.approximate_all(&parts, beside, walk);
                self.types.intersection(parts)
            }
            TyKind::Exact(..) if !is_above => Ty::NOTHING,
            TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
                match self.approximate_arguments(class, &arguments, deeper, walk) {
                    Some(arguments) => self.types.class_type(class, &arguments),
                    None if is_above => {
                        self.approximate_by_ancestors(class, Goal { ty, ..beside }, walk)
                    }
                    None => Ty::NOTHING,
                }
            }
            _ => {
                let bound =
                    if is_above { self.types.upper_bound(ty) } else { self.types.lower_bound(ty) };
                let next = if self.types.class_of(bound).is_some() { deeper } else { beside };
                // A polymorphic function is its own bound, and so comes to the fallback.
                self.approximate(Goal { ty: bound, ..next }, walk)
            }
        }
    }

    fn approximate_all(&mut self, parts: &[Ty], goal: Goal, walk: &mut Walk<Goal, Ty>) -> Vec<Ty> {
        parts.iter().map(|&ty| self.approximate(Goal { ty, ..goal }, walk)).collect()
    }

    /// There is none for a local parameter in an invariant position.
    fn approximate_arguments(
        &mut self,
        class: ClassId,
        arguments: &[Ty],
        goal: Goal,
        walk: &mut Walk<Goal, Ty>,
    ) -> Option<Vec<Ty>> {
        let variances = self.types.variances(class);
        let approximate = |(&ty, variance): (&Ty, Variance)| {
            let side = goal.side.compose(variance);
            (side != Variance::Invariant || !self.has_local(ty))
                .then(|| self.approximate(Goal { ty, side, ..goal }, walk))
        };
        arguments.iter().zip(variances).map(approximate).collect()
    }

    /// Where no type of its own class is above the goal's, what its supertypes have in common is.
    fn approximate_by_ancestors(
        &mut self,
        class: ClassId,
        goal: Goal,
        walk: &mut Walk<Goal, Ty>,
    ) -> Ty {
        let mut views = Vec::new();
        for ancestor in self.types.supertypes(class).collect::<Vec<_>>() {
            let arguments = self.types.ancestor_arguments(goal.ty, ancestor);
            views.extend(arguments.map(|arguments| self.types.class_type(ancestor, &arguments)));
        }
        let views = self.approximate_all(&views, goal, walk);
        self.types.intersection(views)
    }
}
