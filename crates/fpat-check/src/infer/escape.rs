//! Keeps type parameters from leaving their scope: the abstract types of patterns, and those of
//! polymorphic functions.
//!
//! Each run of a pattern may give such a type another meaning, so outside it two values must not
//! seem to share one.

use cranelift_entity::EntityRef;
use fpat_types::{ClassId, ParamId, Ty, TyKind, Types, Variance};

/// Bounds may be recursive, so they are followed only this far.
const MOST_DEPTH: usize = 16;

/// The closest supertype of `ty` without the type parameters made since there were `first` of them.
pub fn without_local_types(types: &mut Types, ty: Ty, first: usize) -> Ty {
    if types.params.len() == first {
        return ty;
    }
    let is_local = |param: ParamId| param.index() >= first;
    Escape { types, is_local: &is_local }.approximate(ty, Variance::Covariant, 0)
}

/// Approximates types by ones without the parameters that `is_local` picks.
pub struct Escape<'e> {
    pub types: &'e mut Types,
    pub is_local: &'e dyn Fn(ParamId) -> bool,
}

impl Escape<'_> {
    fn has_local(&self, ty: Ty) -> bool {
        self.types.has_params(ty) && self.types.free_params(ty).into_iter().any(self.is_local)
    }

    /// A type without the local parameters: below `ty` if `side` is contravariant, else above it.
    pub fn approximate(&mut self, ty: Ty, side: Variance, depth: usize) -> Ty {
        if !self.has_local(ty) {
            return ty;
        }
        let is_above = side != Variance::Contravariant;
        let extreme = if is_above { Ty::OBJ } else { Ty::NOTHING };
        let ty = self.types.reduce(ty);
        match self.types.kind(ty).clone() {
            _ if !self.has_local(ty) => ty,
            _ if depth > MOST_DEPTH => extreme,
            TyKind::Union(parts) => {
                let parts = self.approximate_all(&parts, side, depth);
                self.types.union(parts)
            }
            TyKind::Intersection(parts) => {
                let parts = self.approximate_all(&parts, side, depth);
                self.types.intersection(parts)
            }
            TyKind::Exact(..) if !is_above => extreme,
            TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
                let side = if is_above { Variance::Covariant } else { side };
                match self.approximate_arguments(class, &arguments, side, depth) {
                    Some(arguments) => self.types.class_type(class, &arguments),
                    None if is_above => self.approximate_by_ancestors(ty, class, depth),
                    None => extreme,
                }
            }
            _ => {
                let bound =
                    if is_above { self.types.upper_bound(ty) } else { self.types.lower_bound(ty) };
                if bound == ty { extreme } else { self.approximate(bound, side, depth + 1) }
            }
        }
    }

    fn approximate_all(&mut self, parts: &[Ty], side: Variance, depth: usize) -> Vec<Ty> {
        parts.iter().map(|&part| self.approximate(part, side, depth + 1)).collect()
    }

    /// There is none for a local parameter in an invariant position.
    fn approximate_arguments(
        &mut self,
        class: ClassId,
        arguments: &[Ty],
        side: Variance,
        depth: usize,
    ) -> Option<Vec<Ty>> {
        let approximate = |(index, &argument): (usize, &Ty)| {
            let side =
                side.compose(self.types.params[self.types.classes[class].params[index]].variance);
            (side != Variance::Invariant || !self.has_local(argument))
                .then(|| self.approximate(argument, side, depth + 1))
        };
        arguments.iter().enumerate().map(approximate).collect()
    }

    /// Where no type of its own class is above `ty`, what its supertypes have in common is.
    fn approximate_by_ancestors(&mut self, ty: Ty, class: ClassId, depth: usize) -> Ty {
        let mut views = Vec::new();
        for ancestor in self.types.supertypes(class).collect::<Vec<_>>() {
            let arguments = self.types.ancestor_arguments(ty, ancestor);
            views.extend(arguments.map(|arguments| self.types.class_type(ancestor, &arguments)));
        }
        let views = self.approximate_all(&views, Variance::Covariant, depth);
        self.types.intersection(views)
    }
}
