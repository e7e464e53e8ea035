//! A type as a flat union of intersections, with each parameter replaced by its bound.
//!
//! Bounds form a graph, which a pattern could only write out path by path. With `A <: B | C`,
//! `B <: D & E` and `C <: D`, the normal form of `A` is just `D`.

use fpat_types::{Ty, TyKind, Types, Walk};

/// The members of a union, each as the sorted parts of an intersection. The part [`Ty::ERROR`]
/// stands for a type of which nothing is known.
pub(super) type NormalForm = Vec<Vec<Ty>>;

/// The most pairs of members that the intersection of two unions may have.
const MAX_PRODUCT: usize = 4_096;

pub(super) fn normal_form(types: &Types, ty: Ty, walk: &mut Walk<Ty, NormalForm>) -> NormalForm {
    match types.kind(ty) {
        TyKind::Param(param) => {
            walk.visit(ty, unknown(), |walk| normal_form(types, types.params[*param].upper, walk))
        }
        TyKind::Union(parts) => walk.visit(ty, unknown(), |walk| {
            absorb(parts.iter().flat_map(|&part| normal_form(types, part, walk)).collect())
        }),
        TyKind::Intersection(parts) => walk.visit(ty, unknown(), |walk| {
            let each = parts.iter().map(|&part| normal_form(types, part, walk));
            each.reduce(intersection).unwrap_or_else(unknown)
        }),
        _ => vec![vec![ty]],
    }
}

fn unknown() -> NormalForm {
    vec![vec![Ty::ERROR]]
}

fn intersection(first: NormalForm, second: NormalForm) -> NormalForm {
    if first.len() * second.len() > MAX_PRODUCT {
        return unknown();
    }
    let both = |a: &[Ty], b: &[Ty]| {
        let mut parts = [a, b].concat();
        parts.sort_unstable();
        parts.dedup();
        parts
    };
    absorb(first.iter().flat_map(|a| second.iter().map(|b| both(a, b))).collect())
}

/// Drops each member that has all the parts of another: `A | A & B` is `A`.
fn absorb(mut members: NormalForm) -> NormalForm {
    members.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    members.dedup();
    let mut kept = NormalForm::new();
    for member in members {
        let mut shorter = kept.iter().take_while(|other| other.len() < member.len());
        if !shorter.any(|other| other.iter().all(|part| member.contains(part))) {
            kept.push(member);
        }
    }
    kept
}
