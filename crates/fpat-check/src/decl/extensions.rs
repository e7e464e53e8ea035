//! The cases of open functions.

use fpat_diagnostics::DiagnosticCode;
use fpat_syntax::ast;
use fpat_tree::{Body, FunctionId, FunctionKind, OpenCase, Pattern, PatternKind, TypeTest};
use fpat_types::{ClassId, Ty};

use super::{DeclarationChecker, Space, Symbol};
use crate::body::{BodyChecker, Returns};
use crate::expr::Want;
use crate::resolve::Enclosing;
use crate::wording::wrong_count;

impl DeclarationChecker<'_, '_> {
    pub(super) fn check_extension(&mut self, written: &ast::Extend) {
        let checked = self.in_body(Enclosing::TopLevel, None, |body| check_case(body, written));
        let Some((open, case)) = checked else { return };
        self.env.functions[case.body].type_params = self.env.functions[open].type_params.clone();
        if let Body::Open(function) = &mut self.env.functions[open].body {
            function.cases.push(case);
        }
    }
}

/// The open function and its new case. The case is checked even if there is no such function.
fn check_case(body: &mut BodyChecker, written: &ast::Extend) -> Option<(FunctionId, OpenCase)> {
    body.resolver().check_annotations(&written.modifiers, &[]);
    let open = extended_function(body, written);
    let params = open.and_then(|open| matched_types(body, written, open));
    let is_faulty = params.is_none() || written.guard.is_some();
    let params = params.unwrap_or_else(|| vec![Ty::ERROR; written.patterns.len()]);
    let result = open.map_or(Want::of(Ty::ERROR), |open| {
        Want::because(body.env.functions[open].result, body.env.functions[open].span)
    });

    let name = &written.function.name;
    let function = body.env.add_function(name.text.clone(), name.span, FunctionKind::OpenCase);
    let mut patterns = body.in_function(function, Returns::Value(result), |body| {
        enter_type_params(body, written, open);
        let (patterns, locals) = body.check_patterns(&written.patterns, &params);
        if let Some(guard) = &written.guard {
            refuse_guard(body, guard);
        }
        let value = body.check(&written.body, result);
        let entry = &mut body.env.functions[function];
        entry.params = locals;
        entry.result = result.ty;
        entry.body = Body::Expr(value);
        patterns
    });

    let open = open?;
    for pattern in &mut patterns {
        require_ordered_form(body, pattern);
    }
    // A faulty case is kept, marked, so that the rules on open functions report nothing that
    // follows from it.
    if is_faulty {
        let types = body.env.functions[open].params.iter().map(|&param| body.env.locals[param].ty);
        let span = written.span;
        patterns = types.map(|ty| Pattern { kind: PatternKind::Error, ty, span }).collect();
    }
    Some((open, OpenCase { span: written.span, patterns, body: function }))
}

fn extended_function(body: &mut BodyChecker, case: &ast::Extend) -> Option<FunctionId> {
    match body.resolver().lookup_path(Space::Value, &case.function) {
        Symbol::Function(id) if matches!(body.env.functions[id].body, Body::Open(_)) => Some(id),
        Symbol::Error => None,
        _ => {
            let span = case.function.span();
            let message = format!("`{}` is not an open function", case.function.name.text);
            let help = "only an `open def` can be extended";
            body.diagnostics.error_with_help(DiagnosticCode::TypeMismatch, span, message, help);
            None
        }
    }
}

/// The type that each pattern is tried on, unless their number is wrong.
fn matched_types(body: &mut BodyChecker, case: &ast::Extend, open: FunctionId) -> Option<Vec<Ty>> {
    let params = &body.env.functions[open].params;
    if params.len() != case.patterns.len() {
        let name = &case.function.name;
        let title = format!("`{}`", name.text);
        let message = wrong_count(&title, params.len(), "pattern", case.patterns.len());
        body.diagnostics.error(DiagnosticCode::Arity, name.span, message);
        return None;
    }
    Some(params.iter().map(|&param| body.env.locals[param].ty).collect())
}

fn refuse_guard(body: &mut BodyChecker, guard: &ast::Expr) {
    let message = "a case of an open function cannot have a guard";
    let help = "cases are ordered by their patterns alone: test the condition in the body";
    body.diagnostics.error_with_help(DiagnosticCode::BadPattern, guard.span, message, help);
    body.check(guard, Want::BOOL);
}

/// Cases are ordered by the values that they accept, which only some forms of pattern make plain.
fn require_ordered_form(body: &mut BodyChecker, pattern: &mut Pattern) {
    let is_trait = |class: ClassId| body.env.types.classes[class].is_trait();
    let form = match &mut pattern.kind {
        PatternKind::Type(TypeTest::Class(class)) | PatternKind::Class(class, _)
            if is_trait(*class) =>
        {
            "a trait"
        }
        PatternKind::Bind(_, inner) => return require_ordered_form(body, inner),
        PatternKind::Class(_, fields) => {
            return fields.iter_mut().for_each(|(_, field)| require_ordered_form(body, field));
        }
        PatternKind::Wildcard | PatternKind::Literal(_) | PatternKind::Error => return,
        PatternKind::Type(TypeTest::Class(_)) => return,
        PatternKind::Type(_) => "a type other than a class",
        PatternKind::Range { .. } => "a range",
        PatternKind::Equal(_) => "a named value",
        PatternKind::Or(_) => "alternatives",
        PatternKind::Extractor(_) => "an extractor",
    };
    let message = format!("a case of an open function cannot use {form}");
    let help = "it takes variables, literals, tuples, lists, `@`, and type and constructor \
                patterns of classes";
    body.diagnostics.error_with_help(DiagnosticCode::BadPattern, pattern.span, message, help);
    pattern.kind = PatternKind::Error;
}

/// The case's type parameters are new names for those of its function.
fn enter_type_params(body: &mut BodyChecker, case: &ast::Extend, open: Option<FunctionId>) {
    let written = &case.type_params;
    body.diagnostics.require_distinct(written.iter().map(|param| &param.name));
    let params = open.map(|open| body.env.functions[open].type_params.clone()).unwrap_or_default();
    if let Some(open) = open {
        body.env.assume_constraints(open);
        if !written.is_empty() && written.len() != params.len() {
            let name = &case.function.name;
            let title = format!("`{}`", name.text);
            let message = wrong_count(&title, params.len(), "type parameter", written.len());
            body.diagnostics.error(DiagnosticCode::Arity, name.span, message);
        }
    }
    for (index, written) in written.iter().enumerate() {
        let ty = params.get(index).map_or(Ty::ERROR, |&param| body.env.types.param(param));
        body.scope.bind_type(&written.name, ty);
        body.references.define_type_param(&written.name);
    }
    for (&param, written) in params.iter().zip(written) {
        let declared = &body.env.types.params[param];
        let bounds = [(&written.lower, declared.lower), (&written.upper, declared.upper)];
        for (bound, declared) in bounds {
            let Some(bound) = bound else { continue };
            let ty = body.resolver().resolve_type(bound);
            if !body.env.types.is_equivalent(ty, declared) {
                let message = format!("a case cannot change the bounds of `{}`", written.name.text);
                body.diagnostics.error(DiagnosticCode::TypeMismatch, bound.span, message);
            }
        }
    }
}
