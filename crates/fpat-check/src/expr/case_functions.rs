//! `{ case p => a; case q => b }`: a lambda that matches its parameters. The expected type says how
//! many there are.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{Body, Expr, ExprKind, FunctionId, LocalId};
use fpat_types::{ClassKind, Ty};

use super::{Expect, Want};
use crate::body::{BodyChecker, Returns};
use crate::infer::without_local_types;

impl BodyChecker<'_, '_> {
    pub(super) fn case_function(
        &mut self,
        cases: &[ast::Case],
        span: Span,
        expect: Expect,
    ) -> Expr {
        let opening = Span { end: span.start + 1, ..span };
        let expected = self.expected_of_cases(opening, expect);
        let is_faulty = expected.is_none();
        let (types, expect) = expected.unwrap_or((vec![Ty::ERROR], Expect::Hint(Ty::ERROR)));
        let lambda = self.add_lambda(span);
        let ty = self.in_function(lambda, Returns::FromLambda, |this| {
            let params = this.unnamed_params(&types, opening);
            types.iter().for_each(|&ty| this.env.types.assume_inhabited(ty));
            let first_type = this.env.types.params.len();
            let scrutinee = this.as_one_value(&params, opening);
            let matched = scrutinee.ty;
            let body = this
                .hoisting(|this| this.match_on((scrutinee, matched), opening, cases, span, expect));
            let result = match expect {
                Expect::Is(want) => want.ty,
                _ => this.part_type(&body, expect),
            };
            let result = without_local_types(this.env.types, result, first_type);
            this.finish_lambda(lambda, params, result, body)
        });
        Expr::new(ExprKind::Closure(lambda), if is_faulty { Ty::ERROR } else { ty }, span)
    }

    /// Gives a lambda that the source does not spell out its parts, and gives its type.
    pub(super) fn finish_lambda(
        &mut self,
        lambda: FunctionId,
        params: Vec<LocalId>,
        result: Ty,
        body: Expr,
    ) -> Ty {
        let types: Vec<_> = params.iter().map(|&param| self.env.locals[param].ty).collect();
        let function = &mut self.env.functions[lambda];
        function.params = params;
        function.result = result;
        function.body = Body::Expr(body);
        self.env.types.function(&types, result)
    }

    pub(super) fn unnamed_params(&mut self, types: &[Ty], span: Span) -> Vec<LocalId> {
        let param = |(number, &ty)| self.add_temporary(format!("argument {number}"), ty, span);
        (1..).zip(types).map(param).collect()
    }

    /// The only parameter, or the tuple of several.
    pub(super) fn as_one_value(&mut self, params: &[LocalId], span: Span) -> Expr {
        let mut values: Vec<_> = params.iter().map(|&param| self.read_local(param, span)).collect();
        if values.len() == 1 {
            return values.remove(0);
        }
        let types: Vec<_> = values.iter().map(|value| value.ty).collect();
        let class = self.env.types.tuple_class(values.len());
        Expr::new(ExprKind::New(class, values), self.env.types.tuple(&types), span)
    }

    /// The types of the parameters, and what is expected of the result. If the context does not
    /// give them, that is reported.
    fn expected_of_cases(&mut self, span: Span, expect: Expect) -> Option<(Vec<Ty>, Expect)> {
        let hint = expect.hint();
        if hint.is_some_and(|hint| self.env.types.has_error(hint)) {
            return None;
        }
        let hole = self.env.hole;
        match (hint.and_then(|hint| self.function_within(hint)), expect) {
            (Some((params, _)), _) if params.is_empty() => {
                let message = "expected a function of no parameters, which has nothing to match";
                self.diagnostics.error(DiagnosticCode::TypeMismatch, span, message);
            }
            (Some((params, result)), _)
                if !params.iter().any(|&ty| hole.is_in(self.env.types, ty)) =>
            {
                let is_unit = result == Ty::UNIT;
                let result = if is_unit { Expect::Is(Want::UNIT) } else { expect.for_part(result) };
                return Some((params, result));
            }
            (None, Expect::Is(want)) if want.ty != Ty::OBJ && want.ty != Ty::UNIT => {
                let wanted = self.env.types.show(want.ty);
                let message = format!("expected `{wanted}`, found a function of cases");
                let help = "to match a value, write `value match { case ... }`";
                self.diagnostics.error_with_help(DiagnosticCode::TypeMismatch, span, message, help);
            }
            _ => {
                let message = "nothing here says what type these cases match";
                let help = "write it: `(x: T) => x match { case ... }`";
                self.diagnostics.error_with_help(DiagnosticCode::CannotInfer, span, message, help);
            }
        }
        None
    }

    /// The parameters and the result of the one function type that `ty` is, or has in its union.
    fn function_within(&mut self, ty: Ty) -> Option<(Vec<Ty>, Ty)> {
        let types = &mut *self.env.types;
        let ty = types.reduce(ty);
        let mut parts = types.union_parts(&ty).to_vec();
        parts.retain_mut(|part| {
            *part = types.reduce(*part);
            types
                .class_of(*part)
                .is_some_and(|class| types.classes[class].kind == ClassKind::Function)
        });
        let [only] = parts[..] else { return None };
        types.as_function(only)
    }
}
