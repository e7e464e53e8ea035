//! Fields and methods that a receiver does not have.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix};
use fpat_syntax::ast;
use fpat_types::{ClassId, Operator, Ty, TyKind};

use super::{Advice, advised, may_guess, show_widened, with_reduction};
use crate::diagnostics::Diagnostics;
use crate::env::Env;
use crate::members;

/// `receiver` has no member `name` of the kind that is needed. There is nothing to say if that may
/// follow from another error. `reported` are the diagnostics of the body so far.
pub fn missing_member(
    env: &mut Env,
    reported: &Diagnostics,
    receiver: Ty,
    name: &ast::Name,
    is_call: bool,
) -> Option<Diagnostic> {
    let text = &name.text;
    let classes = env.types.erasure(receiver);
    let may_be_lost = classes.iter().any(|erased| members::may_have_lost(env, erased.class, text));
    if may_be_lost || env.types.has_error(receiver) || env.types.reduce(receiver) == Ty::ERROR {
        return None;
    }
    let shown = show_widened(env.types, receiver);
    let present = env.types.without_null(receiver);
    let method = members::find_method(env, present, text);
    let has_member = method.is_some() || members::find_field(env, present, text).is_some();
    if present != receiver && (has_member || text == "copy" || present == Ty::NOTHING) {
        return Some(nullable_access(name, &shown, &env.types.show(present)));
    }
    let advice = match method {
        Some(method) => {
            let takes_nothing = env.functions[method.function].params.len() == 1;
            let call =
                Fix::suggested(format!("call `{text}`"), [Edit::insert_after(name.span, "()")]);
            let help = format!("`{text}` is a method: call it, as in `.{text}()`");
            Some(Advice::new(help).with_fix(takes_nothing.then_some(call)))
        }
        None if may_guess(env, reported) => advice(env, present, name),
        None => None,
    };
    let message = format!("`{shown}` has no {} `{text}`", if is_call { "method" } else { "field" });
    let diagnostic = Diagnostic::error(DiagnosticCode::UnknownName, name.span, message);
    Some(with_reduction(env.types, advised(diagnostic, advice), &[receiver]))
}

fn nullable_access(name: &ast::Name, nullable: &str, present: &str) -> Diagnostic {
    let message =
        format!("cannot use `{}` on a value of type `{nullable}`, which may be `null`", name.text);
    Diagnostic::error(DiagnosticCode::NullableAccess, name.span, message)
        .with_note(
            "comparing with `null` does not narrow a type: only the name that a pattern binds has \
             the narrow one",
        )
        .with_help(format!(
            "test it with `?{{x: {present} => ...}}/{{...}}` or a `match`, or assert it with `!`"
        ))
}

fn advice(env: &mut Env, receiver: Ty, name: &ast::Name) -> Option<Advice> {
    let text = name.text.as_str();
    let classes = members::classes_of(env.types, receiver);
    if let Some(help) = other_construct(env.types.kind(receiver), text) {
        return Some(Advice::new(help));
    }
    let names: Vec<_> = classes.iter().flat_map(|&class| members::names_in(env, class)).collect();
    let usual = usual_name(text);
    if names.iter().any(|candidate| candidate == usual) {
        let advice = Advice::did_you_mean(name, usual);
        return Some(if usual == text { advice.with_fix(None) } else { advice });
    }
    let parents = classes.iter().filter(|&&class| class != ClassId::OBJ);
    let mut children = parents.flat_map(|&class| &env.types.classes[class].children);
    let holder = children.find(|&&child| {
        members::own_method(env, child, text).is_some()
            || members::find_field_of(env, child, text).is_some()
    });
    match holder.map(|&child| &env.types.classes[child].name) {
        Some(child) => Some(Advice::new(format!(
            "`{child}` has it: narrow the value with a pattern, as in `case x: {child} => x.{text}`"
        ))),
        None => Advice::nearest(name, names.iter().map(|name| name.as_str())),
    }
}

/// What the prelude calls a member that other languages know as `name`.
fn usual_name(name: &str) -> &str {
    match name {
        "size" | "len" | "count" => "length",
        "to_string" | "show" => "toString",
        "fold" | "fold_left" | "reduce" => "foldLeft",
        "join" => "mkString",
        "concat" => "append",
        "toDouble" => "toFloat",
        "get" | "unwrap" => "getOrElse",
        _ => name,
    }
}

/// What to write where no member does the job.
fn other_construct(receiver: &TyKind, name: &str) -> Option<&'static str> {
    Some(match name {
        "asInstanceOf" | "isInstanceOf" => "test a type with `e?{x: T => ...}/{...}`",
        "equals" => "compare values with `==`",
        "copy" => "`copy(field = value)` needs a static type that is one class with a constructor",
        "_1" | "_2" if matches!(receiver, TyKind::Operator(Operator::Multiply, ..)) => {
            "`*` multiplies types: a pair's type is written `(A, B)`"
        }
        _ => return None,
    })
}
