//! Lambdas, polymorphic ones too.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{Body, Expr, ExprKind, FunctionId, FunctionKind, LocalId, Stmt};
use fpat_types::{ParamId, Ty, TyKind};

use super::{Expect, Want};
use crate::body::{BodyChecker, Returns};
use crate::infer::without_local_types;
use crate::wording::count;

/// What the context says of a lambda.
struct Expected {
    /// A type, perhaps with holes, for each parameter that is written.
    params: Vec<Ty>,
    /// The lambda names the components of the one tuple that it is given.
    tuple: Option<Ty>,
    result: Expect,
    /// It cannot fit, and that has been reported.
    is_faulty: bool,
}

impl BodyChecker<'_, '_> {
    pub(super) fn add_lambda(&mut self, span: Span) -> FunctionId {
        let lambda = self.env.add_function("<lambda>".into(), span, FunctionKind::Lambda);
        self.closures.push(lambda);
        self.captures.use_function(self.function, lambda, span);
        lambda
    }

    pub(super) fn lambda(&mut self, written: &ast::Lambda, span: Span, expect: Expect) -> Expr {
        let lambda = self.add_lambda(span);
        let ty = self.in_function(lambda, Returns::FromLambda, |this| {
            let type_params = this.resolver().declare_type_params(&written.type_params);
            let expect = this.below_type_params(expect, &type_params);
            let expected = this.expected_of_lambda(written, span, expect);
            this.diagnostics.require_distinct(written.params.iter().map(|param| &param.name));
            let named = written
                .params
                .iter()
                .zip(&expected.params)
                .map(|(param, &hint)| this.lambda_param(param, hint));
            let named: Vec<_> = named.collect();
            named.iter().for_each(|&local| this.enter_local(local));

            let first_type = this.env.types.params.len();
            let mut body = this.expr(&written.body, expected.result);
            let result = match expected.result {
                Expect::Is(want) => want.ty,
                expect => this.part_type(&body, expect),
            };
            let result = without_local_types(this.env.types, result, first_type);
            let mut params = named;
            if let Some(tuple) = expected.tuple {
                let whole = this.add_temporary("tuple", tuple, span);
                body = Expr::block(this.take_apart(whole, &params, span), body, span);
                params = vec![whole];
            }
            let param_types: Vec<_> =
                params.iter().map(|&param| this.env.locals[param].ty).collect();
            let ty = this.env.types.function(&param_types, result);
            let ty = this.env.types.poly(&type_params, ty);
            let function = &mut this.env.functions[lambda];
            function.type_params = type_params;
            function.params = params;
            function.result = result;
            function.body = Body::Expr(body);
            if expected.is_faulty { Ty::ERROR } else { ty }
        });
        Expr::new(ExprKind::Closure(lambda), ty, span)
    }

    /// What is expected of a polymorphic lambda, in terms of its own type parameters.
    fn below_type_params(&mut self, expect: Expect, own: &[ParamId]) -> Expect {
        let Some(hint) = expect.hint().filter(|&hint| !own.is_empty() && hint != Ty::ERROR) else {
            return expect;
        };
        let hint = self.env.types.without_null(hint);
        let hint = self.env.types.reduce(hint);
        match self.env.types.kind(hint).clone() {
            TyKind::Poly(params, function) if params.len() == own.len() => {
                let own = self.env.types.param_types(own);
                expect.for_part(self.env.types.instantiate(function, &params, &own))
            }
            _ => Expect::Anything,
        }
    }

    fn expected_of_lambda(
        &mut self,
        written: &ast::Lambda,
        span: Span,
        expect: Expect,
    ) -> Expected {
        let arity = written.params.len();
        let hole = self.env.hole;
        let is_annotated = written.params.iter().all(|param| param.ty.is_some());
        let expect = if is_annotated { expect } else { self.by_lower_bound(expect) };
        let result_of =
            |ty| if ty == Ty::UNIT { Expect::Is(Want::UNIT) } else { expect.for_part(ty) };
        let class = self.env.types.function_class(arity);
        if let Some(mut params) = self.expected_arguments(expect, class) {
            let result = params.pop().map_or(Expect::Anything, result_of);
            return Expected { params, tuple: None, result, is_faulty: false };
        }
        let class = self.env.types.function_class(1);
        if let Some(&[tuple, result]) = self.expected_arguments(expect, class).as_deref()
            && let Some(params) =
                self.env.types.as_tuple(tuple).filter(|parts| parts.len() == arity)
            && !hole.is_in(self.env.types, tuple)
        {
            return Expected {
                params,
                tuple: Some(tuple),
                result: result_of(result),
                is_faulty: false,
            };
        }
        let is_faulty = !is_annotated && self.report_unexpected_lambda(written, span, expect);
        Expected {
            params: vec![if is_faulty { Ty::ERROR } else { hole.ty }; arity],
            tuple: None,
            result: Expect::Anything,
            is_faulty,
        }
    }

    /// Where an abstract type is expected that a function type is known to be below, that type.
    fn by_lower_bound(&mut self, expect: Expect) -> Expect {
        let Some(hint) = expect.hint() else { return expect };
        let lower = self.env.types.lower_bound(hint);
        let is_abstract = lower != self.env.types.reduce(hint);
        if is_abstract && self.env.types.as_function(lower).is_some() {
            return expect.for_part(lower);
        }
        expect
    }

    /// Reports a lambda where no function of its arity can stand, and says whether that is so.
    fn report_unexpected_lambda(
        &mut self,
        written: &ast::Lambda,
        span: Span,
        expect: Expect,
    ) -> bool {
        let Some(hint) = expect.hint() else { return false };
        let found = format!("a function of {}", count(written.params.len(), "parameter"));
        let message = match (self.env.types.as_function(hint), expect) {
            (Some((params, _)), _) => {
                format!(
                    "expected a function of {}, found {found}",
                    count(params.len(), "parameter")
                )
            }
            (None, Expect::Is(want)) if want.ty != Ty::OBJ => {
                format!("expected `{}`, found {found}", self.env.types.show(want.ty))
            }
            _ => return false,
        };
        let mut diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, span, message);
        if let [only] = &written.params[..]
            && matches!(only.name.text.as_str(), "_" | "default")
        {
            diagnostic
                .help
                .push("if this is the last case of a match, write `case _ => ...`".into());
        }
        self.diagnostics.report(diagnostic);
        true
    }

    fn lambda_param(&mut self, param: &ast::LambdaParam, hint: Ty) -> LocalId {
        let ty = match &param.ty {
            Some(written) => self.resolver().resolve_declared_type(written),
            None if self.env.hole.is_in(self.env.types, hint) => {
                let name = &param.name.text;
                let message = format!("nothing here says what type `{name}` has");
                let help = format!("write it: `({name}: T) => ...`");
                self.diagnostics.error_with_help(
                    DiagnosticCode::CannotInfer,
                    param.name.span,
                    message,
                    help,
                );
                Ty::ERROR
            }
            None => hint,
        };
        self.add_local(&param.name, ty)
    }

    /// Sets each of `parts` to a component of `tuple`.
    fn take_apart(&mut self, tuple: LocalId, parts: &[LocalId], span: Span) -> Vec<Stmt> {
        let class = self.env.types.tuple_class(parts.len());
        let fields = self.env.types.classes[class].case_fields.clone();
        let set = |(&part, field): (&LocalId, _)| {
            let whole = self.read_local(tuple, span);
            let ty = self.env.types.field_type(field, whole.ty);
            let value =
                Expr::new(ExprKind::Field(Box::new(whole), field), ty, self.env.locals[part].span);
            Stmt::Let(part, self.require(value, Want::of(self.env.locals[part].ty)))
        };
        parts.iter().zip(fields).map(set).collect()
    }
}
