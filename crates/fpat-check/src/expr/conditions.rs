//! `e is p`, and how far its names and facts reach: to the right of `&&`, and into the code that
//! the whole condition guards.

use fpat_diagnostics::Span;
use fpat_syntax::ast::{self, BinaryOp, ExprKind as Written};
use fpat_tree::{Case, Expr, ExprKind, Match, MatchKind, Pattern, PatternKind};
use fpat_types::{Literal, Ty};

use super::{Expect, Want};
use crate::body::BodyChecker;

impl BodyChecker<'_, '_> {
    /// Checks a condition, and then the code that runs only if it holds.
    pub(super) fn guarded(
        &mut self,
        condition: &ast::Expr,
        expect: Expect,
        then: impl FnOnce(&mut Self) -> Expr,
    ) -> (Expr, Expr) {
        self.in_branch(expect, |this| (this.condition(condition), then(this)))
    }

    /// Checks a test and the value that depends on it. The names, types and facts that the test
    /// brings into scope end with the value.
    pub(super) fn in_branch<T>(
        &mut self,
        expect: Expect,
        check: impl FnOnce(&mut Self) -> (T, Expr),
    ) -> (T, Expr) {
        let first_type = self.env.types.params.len();
        let ((test, value), inside) = self.in_block(|this| (check(this), this.env.types.context()));
        let value = self.leaving_refinement(value, inside, expect);
        let is_settled = matches!(expect, Expect::Is(_));
        (test, if is_settled { value } else { self.leaving_scope(value, first_type) })
    }

    /// An `is` or an `&&` that guards nothing, and is only a `Bool`.
    pub(super) fn plain_condition(&mut self, written: &ast::Expr) -> Expr {
        self.hoisting(|this| this.in_block(|this| this.conjunction(written)))
    }

    /// Checks the operands of a chain of `&&` in turn. What each `is` among them binds and implies
    /// stays in scope, until the caller's block ends.
    pub(super) fn conjunction(&mut self, written: &ast::Expr) -> Expr {
        match &written.kind {
            Written::Binary { op: BinaryOp::And, left, right, .. } => self.deeper(|this| {
                let operands = [left, right].map(|operand| this.conjunction(operand));
                this.short_circuit(BinaryOp::And, operands, written.span)
            }),
            Written::Is { scrutinee, keyword, pattern } => {
                self.deeper(|this| this.is_test(scrutinee, *keyword, pattern, written.span))
            }
            _ => self.check(written, Want::BOOL),
        }
    }

    fn is_test(
        &mut self,
        scrutinee: &ast::Expr,
        keyword: Span,
        pattern: &ast::Pattern,
        span: Span,
    ) -> Expr {
        let (scrutinee, ty) = self.scrutinee(scrutinee);
        // The test is made where none of its own facts is known yet.
        let context = self.env.types.context();
        let (accepting, locals) = self.check_pattern(pattern, ty);
        self.scope.bound_by_is.extend(locals.iter().map(|&it| self.env.locals[it].name.clone()));
        let rejecting = Pattern { kind: PatternKind::Wildcard, ty, span: keyword };
        let cases = [(accepting, true), (rejecting, false)].map(|(pattern, verdict)| {
            let body = self.literal(Literal::Bool(verdict), span);
            Case { span: pattern.span, pattern, guard: None, body }
        });
        let test = Match { kind: MatchKind::Is, keyword, scrutinee, cases: cases.into(), context };
        Expr::new(ExprKind::Match(Box::new(test)), Ty::BOOL, span)
    }
}
