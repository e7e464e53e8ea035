//! Keeps the abstract types of patterns from leaving their scope.
//!
//! Each run of a pattern may give such a type another meaning, so outside it two values must not seem to share one.

use cranelift_entity::EntityRef;
use fpat_types::{ParamId, Ty, TyKind, Types, Variance};

use crate::checker::ModuleChecker;

/// Bounds may be recursive, so they are followed only this far.
const MOST_DEPTH: usize = 16;

impl ModuleChecker<'_> {
    /// The closest supertype of `ty` without the type parameters made since there were `first` of them.
    pub fn without_local_types(&mut self, ty: Ty, first: usize) -> Ty {
        if self.types.params.len() == first { ty } else { approximate(self.types, ty, first, Variance::Covariant, 0) }
    }
}

fn is_local(types: &Types, ty: Ty, first: usize) -> bool {
    types.has_params(ty) && types.free_params(ty).into_iter().any(|param: ParamId| param.index() >= first)
}

/// A supertype of `ty` if `side` is covariant, else a subtype.
fn approximate(types: &mut Types, ty: Ty, first: usize, side: Variance, depth: usize) -> Ty {
    if !is_local(types, ty, first) {
        return ty;
    }
    let is_above = side == Variance::Covariant;
    let extreme = if is_above { Ty::OBJ } else { Ty::NOTHING };
    if depth > MOST_DEPTH {
        return extreme;
    }
    let all = |types: &mut Types, parts: &[Ty]| -> Vec<Ty> {
        parts.iter().map(|&part| approximate(types, part, first, side, depth + 1)).collect()
    };
    let ty = types.reduce(ty);
    match types.kind(ty).clone() {
        _ if !is_local(types, ty, first) => ty,
        TyKind::Union(parts) => {
            let parts = all(types, &parts);
            types.union(parts)
        }
        TyKind::Intersection(parts) => {
            let parts = all(types, &parts);
            types.intersection(parts)
        }
        TyKind::Exact(..) if !is_above => extreme,
        TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => {
            let positions = types.classes[class].params.iter().map(|&param| side.compose(types.params[param].variance));
            let positions: Vec<_> = positions.zip(arguments).collect();
            if !positions
                .iter()
                .any(|&(side, argument)| side == Variance::Invariant && is_local(types, argument, first))
            {
                let arguments =
                    positions.into_iter().map(|(side, part)| approximate(types, part, first, side, depth + 1));
                let arguments: Vec<_> = arguments.collect();
                return types.class_type(class, &arguments);
            }
            if !is_above {
                return extreme;
            }
            let ancestors = types.supertypes(class).collect::<Vec<_>>();
            let views = ancestors.into_iter().filter_map(|ancestor| {
                let arguments = types.ancestor_arguments(ty, ancestor)?;
                Some(types.class_type(ancestor, &arguments))
            });
            let views: Vec<_> = views.collect();
            let views = all(types, &views);
            types.intersection(views)
        }
        _ => {
            let bound = if is_above { types.upper_bound(ty) } else { types.lower_bound(ty) };
            if bound == ty { extreme } else { approximate(types, bound, first, side, depth + 1) }
        }
    }
}
