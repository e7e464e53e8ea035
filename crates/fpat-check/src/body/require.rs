//! Holds expressions to the types that their places need, and finds the part to blame.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{Body, Expr, ExprKind, FunctionKind, Stmt};
use fpat_types::Ty;

use super::BodyChecker;
use crate::explain;
use crate::expr::Want;

impl BodyChecker<'_, '_> {
    /// `value` as a value of the wanted type. Where `Unit` is wanted, any other value is discarded.
    pub fn require(&mut self, value: Expr, want: Want) -> Expr {
        if value.ty == want.ty || self.env.types.is_subtype(value.ty, want.ty) {
            return value;
        }
        let span = value.span;
        if want.ty == Ty::UNIT {
            return Expr::block(vec![Stmt::Expr(value)], Expr::unit(span), span);
        }
        self.blame(&value, want);
        Expr::failed(vec![value], span)
    }

    /// Reports the innermost parts of `value` that keep it from fitting.
    fn blame(&mut self, value: &Expr, want: Want) {
        if self.blame_parts(value, want) {
            return;
        }
        let reported = self.diagnostics.count();
        self.report_mismatch(value.span, value.ty, want);
        self.explain_unit(value, reported);
        if let Some(diagnostic) = self.diagnostics.first_since(reported)
            && diagnostic.code == DiagnosticCode::TypeMismatch
        {
            diagnostic.fixes.extend(explain::conversion_fix(self.env.types, value, want.ty));
        }
    }

    /// Blames the branches and lambda results in `value` that do not fit, and says whether there
    /// are any.
    fn blame_parts(&mut self, value: &Expr, mut want: Want) -> bool {
        let lambda_body;
        let parts = match &value.kind {
            ExprKind::Block(_, result) => vec![&**result],
            // A branch with the span of the whole is not written: it is that of `&&`, `||` or a
            // missing `else`.
            ExprKind::If(_, yes, no) if yes.span != value.span && no.span != value.span => {
                vec![&**yes, &**no]
            }
            ExprKind::Match(matched) => matched.cases.iter().map(|case| &case.body).collect(),
            ExprKind::Try(body, cases) => {
                cases.iter().map(|case| &case.body).chain([&**body]).collect()
            }
            &ExprKind::Closure(lambda)
                if self.env.functions[lambda].kind == FunctionKind::Lambda =>
            {
                let Some((_, result)) = self.env.types.as_function(want.ty) else { return false };
                let Body::Expr(body) = &self.env.functions[lambda].body else { return false };
                lambda_body = body.clone();
                want.ty = result;
                vec![&lambda_body]
            }
            _ => return false,
        };
        let mut is_blamed = false;
        for part in parts {
            if !self.env.types.is_subtype(part.ty, want.ty) {
                self.blame(part, want);
                is_blamed = true;
            }
        }
        is_blamed
    }

    pub fn report_mismatch(&mut self, span: Span, found: Ty, want: Want) {
        self.mismatches.push([found, want.ty]);
        if let Some(mut diagnostic) = explain::mismatch(self.env, &self.scope, span, found, want) {
            explain::point_at_empty_start(self.env, &self.references.latest(), &mut diagnostic);
            self.diagnostics.report(self.with_lessons(diagnostic));
        }
    }

    /// Reports that `receiver` has no member `name` of the kind that is needed.
    pub fn report_missing_member(&mut self, receiver: Ty, name: &ast::Name, is_call: bool) {
        let missing = explain::missing_member(self.env, &self.diagnostics, receiver, name, is_call);
        if let Some(diagnostic) = missing {
            self.diagnostics.report(self.with_lessons(diagnostic));
        }
    }

    /// If `value` has got a diagnostic since there were `reported`, and is `Unit` only for want of
    /// a written result type, says so in it.
    pub fn explain_unit(&mut self, value: &Expr, reported: usize) {
        if let Some(diagnostic) = self.diagnostics.first_since(reported) {
            explain::note_missing_result_type(self.env, value, diagnostic);
        }
    }
}
