//! Types that are too narrow because they were inferred from `Nil` or `None`.

use fpat_diagnostics::Diagnostic;
use fpat_tree::{Reference, Referent};
use fpat_types::{Ty, TyKind, Types, reachable};

use super::INFERRED_FROM_EMPTY;
use crate::env::Env;

/// Whether `Nothing` is a type argument somewhere in `ty`, as in `Array[List[Nothing]]`.
pub fn holds_nothing(types: &Types, ty: Ty) -> bool {
    let mut parts = reachable([ty], |part, next| {
        if let TyKind::Class(..) | TyKind::Exact(..) | TyKind::Union(_) = types.kind(part) {
            next.extend(types.kind(part).children());
        }
    });
    ty != Ty::NOTHING && parts.any(|part| part == Ty::NOTHING)
}

fn blames_empty_start(diagnostic: &Diagnostic) -> bool {
    diagnostic.help.iter().any(|help| help == INFERRED_FROM_EMPTY)
}

/// Makes a mismatch with such a type point at the variable that has it, if one is among the names
/// just before, and never at the library's parameter through which the type came.
pub fn point_at_empty_start(env: &Env, recent: &[Reference], diagnostic: &mut Diagnostic) {
    if !blames_empty_start(diagnostic) {
        return;
    }
    let file = diagnostic.span.file;
    diagnostic.labels.retain(|(span, _)| span.file == file);
    let variable = recent.iter().rev().filter(|it| !it.is_definition).find_map(|reference| {
        let (name, span, ty) = match reference.referent {
            Referent::Local(id) => (&env.locals[id].name, env.locals[id].span, env.locals[id].ty),
            Referent::Global(id) => {
                let global = env.declared.global(id);
                (&global.name, global.span, global.ty)
            }
            _ => return None,
        };
        holds_nothing(env.types, ty).then_some((name, span, ty))
    });
    if let Some((name, span, ty)) = variable {
        diagnostic.labels.retain(|(labelled, _)| *labelled != span);
        diagnostic.labels.push((span, format!("`{name}` has type `{}`", env.types.display(ty))));
    }
}

/// Once an error has blamed such a type, the cases that it rules out are not worth a warning.
pub fn drop_consequences(diagnostics: &mut Vec<Diagnostic>) {
    if diagnostics.iter().any(|it| it.is_error() && blames_empty_start(it)) {
        diagnostics.retain(|it| it.is_error() || !blames_empty_start(it));
    }
}
