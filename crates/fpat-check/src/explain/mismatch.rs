//! Why one type does not fit another.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_tree::{Expr, ExprKind};
use fpat_types::{Class, ClassId, Literal, ModuleId, Ty, TyKind, Types, reachable};

use crate::env::Env;
use crate::expr::Want;
use crate::resolve::Scope;

pub const INFERRED_FROM_EMPTY: &str = "if that type was inferred from `Nil`, `None` or `null`, \
    write the one you mean, as in `var xs: List[Int] = Nil`";

/// What stands at `span` is a `found`, which does not fit. There is nothing to say if that may
/// follow from another error.
pub fn mismatch(
    env: &mut Env,
    scope: &Scope,
    span: Span,
    found: Ty,
    want: Want,
) -> Option<Diagnostic> {
    if env.is_incomplete(found) || env.types.has_error(want.ty) {
        return None;
    }
    let shown = show_beside(env.types, found, want.ty);
    let wanted = env.types.show(want.ty);
    let namesakes = if shown == wanted { namesakes(env.types, [want.ty, found]) } else { None };
    let [wanted_owner, found_owner] = namesakes
        .map_or_else(Default::default, |classes| classes.map(|class| whose(env, class, &shown)));
    let message = format!("expected `{wanted}`{wanted_owner}, found `{shown}`{found_owner}");
    let mut diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, span, message)
        .with_label(span, format!("this has type `{shown}`"));
    if let Some(origin) = want.origin {
        diagnostic = diagnostic.with_label(origin, "expected because of this");
    }
    for class in namesakes.into_iter().flatten() {
        let Class { name, module, .. } = &env.types.classes[class];
        if !env.is_builtin(*module) {
            let label = format!("a `{name}` is declared here");
            diagnostic = diagnostic.with_label(env.declared.class(class).span, label);
        }
    }
    if shown == wanted {
        diagnostic.notes.push("these are two different types with one name".into());
    }
    if env.types.reduce(want.ty) == want.ty {
        diagnostic.notes.extend(parameter_note(env.types, scope, want.ty));
    }
    let widened = env.types.widen(found);
    diagnostic.help.extend(conversion_advice(env, widened, want.ty));
    Some(with_reduction(env.types, diagnostic, &[found, want.ty]))
}

/// The two classes of one name that set apart two types which are shown alike.
fn namesakes(types: &Types, pair: [Ty; 2]) -> Option<[ClassId; 2]> {
    let parts = reachable([pair], |[one, other], next| {
        let children = types.kind(one).children().zip(types.kind(other).children());
        next.extend(children.map(<[Ty; 2]>::from));
    });
    parts
        .filter_map(|[one, other]| Some([types.class_of(one)?, types.class_of(other)?]))
        .find(|&[one, other]| one != other && types.classes[one].name == types.classes[other].name)
}

/// Says which module's `class` a type has, to follow the type as it is `shown`.
fn whose(env: &Env, class: ClassId, shown: &str) -> String {
    let Class { name, module, .. } = &env.types.classes[class];
    let owner = match *module {
        ModuleId::PRELUDE => "the prelude".into(),
        module if module == env.module => "this module".into(),
        module => format!("`{}`", env.module_name(module)),
    };
    if name == shown { format!(" of {owner}") } else { format!(" with the `{name}` of {owner}") }
}

/// The diagnostic of a failed check on `checked`, with the steps of any match type among them. If a
/// reduction gave up, that is the error instead.
pub fn with_reduction(types: &mut Types, mut diagnostic: Diagnostic, checked: &[Ty]) -> Diagnostic {
    let explanation = types.explain(checked);
    if let Some(failure) = explanation.failure {
        diagnostic =
            Diagnostic::error(failure.diagnostic_code(), diagnostic.span, failure.to_string());
    }
    diagnostic.notes.extend(explanation.notes);
    diagnostic
}

/// If `value` is the call of a function that names no result type, says so in its diagnostic.
pub fn note_missing_result_type(env: &Env, value: &Expr, diagnostic: &mut Diagnostic) {
    if let ExprKind::Call(function, _) | ExprKind::Dispatch(function, _) = value.kind
        && env.signatures.without_result_type.contains(&function)
    {
        let function = &env.functions[function];
        let label = "this names no result type, so it gives `Unit`";
        diagnostic.labels.push((function.span, label.into()));
        diagnostic.help.push(format!(
            "result types are never inferred: write `def {}(...): T = ...`",
            function.name
        ));
    }
}

/// The edit that converts a primitive `value` to the `wanted` type. Only a literal or a name gets
/// one, as anything else may need parentheses.
pub fn conversion_fix(types: &Types, value: &Expr, wanted: Ty) -> Option<Fix> {
    if let (ExprKind::Literal(Literal::Int(number)), Ty::FLOAT) = (&value.kind, wanted) {
        let text = format!("{number}.0");
        return Some(Fix::suggested(format!("write `{text}`"), [Edit::replace(value.span, text)]));
    }
    let method = match (types.class_of(value.ty)?, wanted) {
        (ClassId::INT, Ty::FLOAT) => "toFloat",
        (ClassId::FLOAT | ClassId::CHAR, Ty::INT) => "toInt",
        (ClassId::INT | ClassId::FLOAT | ClassId::CHAR | ClassId::BOOL, Ty::STRING) => "toString",
        _ => return None,
    };
    matches!(value.kind, ExprKind::Local(_) | ExprKind::Global(_)).then(|| {
        let call = format!(".{method}()");
        Fix::suggested(format!("call `{call}`"), [Edit::insert_after(value.span, call)])
    })
}

/// A value's type as a message should name it: `Int` rather than `1`.
pub fn show_widened(types: &mut Types, ty: Ty) -> String {
    let is_precise = matches!(types.kind(ty), TyKind::Literal(_) | TyKind::Exact(..));
    let ty = if is_precise { types.widen(ty) } else { ty };
    types.show(ty)
}

/// Names `found` as a literal only if its value is what sets it apart from `other`.
pub fn show_beside(types: &mut Types, found: Ty, other: Ty) -> String {
    let class = types.class_of(found);
    let is_near = types.erasure(other).iter().any(|erased| Some(erased.class) == class);
    if is_near { types.show(found) } else { show_widened(types, found) }
}

fn parameter_note(types: &Types, scope: &Scope, wanted: Ty) -> Option<String> {
    let TyKind::Param(param) = *types.kind(wanted) else { return None };
    let name = &types.params[param].name;
    let is_in_scope = scope.find_type(name).is_some_and(|binding| binding.ty == wanted);
    Some(if is_in_scope {
        format!("`{name}` may stand for any type within its bounds")
    } else {
        format!(
            "`{name}` is a type argument of a matched object, which the static type does not reveal"
        )
    })
}

fn conversion_advice(env: &mut Env, found: Ty, wanted: Ty) -> Option<String> {
    let types = &mut *env.types;
    let present = types.without_null(found);
    let advice = match (found, wanted) {
        (_, Ty::NOTHING | Ty::NULL) => INFERRED_FROM_EMPTY,
        (Ty::NULL, _) => {
            let nullable = types.nullable(wanted);
            return Some(format!("only a type such as `{}` admits `null`", types.show(nullable)));
        }
        (Ty::INT, Ty::FLOAT) => {
            "nothing is converted implicitly: call `.toFloat()`, or write a literal as `1.0`"
        }
        (Ty::FLOAT | Ty::CHAR, Ty::INT) => "nothing is converted implicitly: call `.toInt()`",
        (Ty::INT | Ty::FLOAT | Ty::CHAR | Ty::BOOL, Ty::STRING) => {
            "call `.toString()`, or interpolate: `s\"$x\"`"
        }
        (Ty::STRING, Ty::CHAR) => "a character is written in single quotes, as in `'a'`",
        (Ty::INT, Ty::BOOL) => "compare the number, as in `n != 0`",
        _ if present != found && types.is_subtype(present, wanted) => {
            "it may be `null`: test it with `?{x: T => ...}/{...}` or a `match`, or assert it with \
             `!`"
        }
        _ if gives(types, found, wanted) => "this is a function: call it",
        _ => return argument_advice(env, found, wanted),
    };
    Some(advice.to_owned())
}

/// Whether `ty` is a function whose result would fit.
fn gives(types: &mut Types, ty: Ty, wanted: Ty) -> bool {
    types.as_function(ty).is_some_and(|(_, result)| types.is_subtype(result, wanted))
}

/// Advice for a wanted type that has type arguments.
fn argument_advice(env: &mut Env, found: Ty, wanted: Ty) -> Option<String> {
    let TyKind::Class(class, wanted_arguments) = env.types.kind(wanted).clone() else {
        return None;
    };
    let Some(found_arguments) = env.types.ancestor_arguments(found, class) else {
        let is_option = class == env.prelude_class("Option")
            && env.types.is_subtype(found, wanted_arguments[0]);
        if class != ClassId::OBJ && env.types.is_subtype(wanted, found) {
            let shown = env.types.show(wanted);
            return Some(format!("narrow it with a pattern, as in `case x: {shown}`"));
        }
        return is_option.then(|| "wrap it: `Some(...)`".to_owned());
    };
    if wanted_arguments.contains(&Ty::NOTHING) {
        return Some(INFERRED_FROM_EMPTY.into());
    }
    let mut pairs = found_arguments.iter().zip(&wanted_arguments);
    let is_narrower = pairs.all(|(&found, &wanted)| env.types.is_subtype(found, wanted));
    let name = &env.types.classes[class].name;
    let is_mutable = matches!(class, ClassId::ARRAY | ClassId::REF);
    let reason = if is_mutable { "can be written to" } else { "is not covariant" };
    is_narrower.then(|| format!("`{name}` {reason}, so its type arguments must be the same"))
}
