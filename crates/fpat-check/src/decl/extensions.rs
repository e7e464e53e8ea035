//! The cases of open functions.

use fpat_diagnostics::DiagnosticCode;
use fpat_syntax::ast;
use fpat_tree::{Body, FunctionId, FunctionKind, OpenCase, Pattern, PatternKind, TypeTest};
use fpat_types::{ClassId, Ty};

use crate::checker::ModuleChecker;
use crate::expr::Want;
use crate::names::{Returns, Space, Symbol};
use crate::wording::wrong_count;

impl ModuleChecker<'_> {
    pub(super) fn check_extension(&mut self, case: &ast::Extend) {
        self.check_annotations(&case.modifiers, &[]);
        let name = &case.function.name;
        let open = self.extended_function(case);
        let (mut params, mut result) = (Vec::new(), Want::of(Ty::ERROR));
        if let Some(open) = open {
            params =
                self.functions[open].params.iter().map(|&param| self.locals[param].ty).collect();
            result = Want::because(self.functions[open].result, self.functions[open].span);
        }
        let is_complete = params.len() == case.patterns.len();
        if !is_complete {
            if open.is_some() {
                self.error(
                    DiagnosticCode::Arity,
                    name.span,
                    wrong_count(
                        &format!("`{}`", name.text),
                        params.len(),
                        "pattern",
                        case.patterns.len(),
                    ),
                );
            }
            params = vec![Ty::ERROR; case.patterns.len()];
        }

        let body = self.add_function(name.text.clone(), name.span, FunctionKind::OpenCase);
        let mut patterns = self.in_function(body, Returns::Value(result), |this| {
            this.enter_extension_generics(case, open);
            let (patterns, locals) = this.check_patterns(&case.patterns, &params);
            if let Some(guard) = &case.guard {
                let help =
                    "cases are ordered by their patterns alone: test the condition in the body";
                this.error_with_help(
                    DiagnosticCode::BadPattern,
                    guard.span,
                    "a case of an open function cannot have a guard",
                    help,
                );
                this.check(guard, Want::BOOL);
            }
            let value = this.check(&case.body, result);
            let function = &mut this.functions[body];
            (function.params, function.result, function.body) =
                (locals, result.ty, Body::Expr(value));
            patterns
        });

        let Some(open) = open else { return };
        patterns.iter_mut().for_each(|pattern| self.require_ordered_form(pattern));
        // A faulty case is kept, marked, so that the rules on open functions report nothing that
        // follows from it.
        if !is_complete || case.guard.is_some() {
            let faulty = |&param| Pattern {
                kind: PatternKind::Error,
                ty: self.locals[param].ty,
                span: case.span,
            };
            patterns = self.functions[open].params.iter().map(faulty).collect();
        }
        self.functions[body].type_params = self.functions[open].type_params.clone();
        if let Body::Open(function) = &mut self.functions[open].body {
            function.cases.push(OpenCase { span: case.span, patterns, body });
        }
    }

    /// Cases are ordered by the values that they accept, which only some forms of pattern make
    /// plain.
    fn require_ordered_form(&mut self, pattern: &mut Pattern) {
        let is_trait = |class: ClassId| self.types.classes[class].is_trait();
        let form = match &mut pattern.kind {
            PatternKind::Type(TypeTest::Class(class)) | PatternKind::Class(class, _)
                if is_trait(*class) =>
            {
                "a trait"
            }
            PatternKind::Bind(_, inner) => return self.require_ordered_form(inner),
            PatternKind::Class(_, fields) => {
                return fields.iter_mut().for_each(|(_, it)| self.require_ordered_form(it));
            }
            PatternKind::Wildcard | PatternKind::Literal(_) | PatternKind::Error => return,
            PatternKind::Type(TypeTest::Class(_)) => return,
            PatternKind::Type(_) => "a type other than a class",
            PatternKind::Range { .. } => "a range",
            PatternKind::Equal(_) => "a named value",
            PatternKind::Or(_) => "alternatives",
            PatternKind::Extractor(_) => "an extractor",
        };
        let help = "it takes variables, literals, tuples, lists, `@`, and type and constructor patterns of classes";
        self.error_with_help(
            DiagnosticCode::BadPattern,
            pattern.span,
            format!("a case of an open function cannot use {form}"),
            help,
        );
        pattern.kind = PatternKind::Error;
    }

    fn extended_function(&mut self, case: &ast::Extend) -> Option<FunctionId> {
        match self.lookup_path(Space::Value, &case.function) {
            Symbol::Function(function)
                if matches!(self.functions[function].body, Body::Open(_)) =>
            {
                return Some(function);
            }
            Symbol::Error => {}
            _ => {
                let message = format!("`{}` is not an open function", case.function.name.text);
                self.error_with_help(
                    DiagnosticCode::TypeMismatch,
                    case.function.span(),
                    message,
                    "only an `open def` can be extended",
                );
            }
        }
        None
    }

    /// The case's type parameters are new names for those of its function.
    fn enter_extension_generics(&mut self, case: &ast::Extend, open: Option<FunctionId>) {
        self.require_distinct(case.type_params.iter().map(|param| &param.name));
        let params = open.map(|open| self.functions[open].type_params.clone()).unwrap_or_default();
        if let Some(open) = open {
            self.assume_constraints(open);
            if !case.type_params.is_empty() && case.type_params.len() != params.len() {
                let name = &case.function.name;
                let message = wrong_count(
                    &format!("`{}`", name.text),
                    params.len(),
                    "type parameter",
                    case.type_params.len(),
                );
                self.error(DiagnosticCode::Arity, name.span, message);
            }
        }
        for (index, written) in case.type_params.iter().enumerate() {
            let ty = params.get(index).map_or(Ty::ERROR, |&param| self.types.param(param));
            self.scope.bind_type(&written.name.text, ty);
        }
        for (&param, written) in params.iter().zip(&case.type_params) {
            let declared = self.types.params[param].clone();
            for (bound, declared) in
                [(&written.lower, declared.lower), (&written.upper, declared.upper)]
            {
                let Some(bound) = bound else { continue };
                let ty = self.resolve_type(bound);
                if !self.types.is_equivalent(ty, declared) {
                    let message =
                        format!("a case cannot change the bounds of `{}`", written.name.text);
                    self.error(DiagnosticCode::TypeMismatch, bound.span, message);
                }
            }
        }
    }
}
