//! Conditions, loops, `throw` and `return`.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, BinaryOp};
use fpat_tree::{Expr, ExprKind, Iteration};
use fpat_types::{ClassId, Literal, Ty};

use super::foreach::{FOREACH_FORM, Source};
use super::{Expect, LoopReturn, Want};
use crate::body::{BodyChecker, Returns};
use crate::explain;
use crate::members;

/// Register allocation is quadratic in the depth of loops.
const DEEPEST_LOOP: usize = 1000;

/// Whether it is `while (true)`, or a block that ends in one.
fn is_endless(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::While(condition, _) => {
            matches!(condition.kind, ExprKind::Literal(Literal::Bool(true)))
        }
        ExprKind::Block(_, last) => is_endless(last),
        _ => false,
    }
}

impl BodyChecker<'_, '_> {
    /// A chain of `else if`s is taken as a whole, so that the union of its branches is made once.
    pub(super) fn conditional(&mut self, written: &ast::Expr, expect: Expect) -> Expr {
        let mut arms = Vec::new();
        let mut rest = written;
        while let ast::ExprKind::If { condition, then, otherwise: Some(otherwise) } = &rest.kind {
            let (condition, then) = self.guarded(condition, expect, |this| this.expr(then, expect));
            arms.push((condition, then, rest.span));
            rest = otherwise;
        }
        let last = match &rest.kind {
            ast::ExprKind::If { condition, then, .. } => {
                self.without_else(condition, then, rest.span, expect)
            }
            _ => self.expr(rest, expect),
        };
        let ty = self.branch_type(expect, arms.iter().map(|(_, then, _)| then).chain([&last]));
        arms.into_iter().rev().fold(last, |otherwise, (condition, then, span)| {
            Expr::new(
                ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise)),
                ty,
                span,
            )
        })
    }

    /// Checks a condition, and brings what its `is` tests bind and imply into scope.
    pub(super) fn condition(&mut self, written: &ast::Expr) -> Expr {
        let ast::ExprKind::Assign { op: None, target, value } = &written.kind else {
            return self.conjunction(written);
        };
        let message = "expected `Bool`, found an assignment";
        let help = "compare with `==`";
        self.diagnostics.error_with_help(DiagnosticCode::TypeMismatch, written.span, message, help);
        Expr::failed(self.check_blindly(&[target, value]), written.span)
    }

    fn without_else(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let value = self.only_if(condition, span, |this| this.check(then, Want::UNIT));
        match expect {
            Expect::Is(want) if !self.env.types.is_subtype(Ty::UNIT, want.ty) => {
                let message = format!(
                    "expected `{}`, but an `if` without `else` gives `Unit`",
                    self.env.types.show(want.ty)
                );
                let help = "add an `else` branch";
                self.diagnostics.error_with_help(DiagnosticCode::TypeMismatch, span, message, help);
                Expr::failed(vec![value], span)
            }
            _ => value,
        }
    }

    /// Runs a `Unit` if the condition holds.
    fn only_if(
        &mut self,
        condition: &ast::Expr,
        span: Span,
        then: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let (condition, then) = self.guarded(condition, Expect::Is(Want::UNIT), then);
        let kind = ExprKind::If(Box::new(condition), Box::new(then), Box::new(Expr::unit(span)));
        Expr::new(kind, Ty::UNIT, span)
    }

    pub(super) fn while_loop(
        &mut self,
        condition: &ast::Expr,
        body: &ast::Expr,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let (condition, body) = self.in_loop(span, |this| {
            this.guarded(condition, Expect::Is(Want::UNIT), |this| this.check(body, Want::UNIT))
        });
        let mut repeat =
            Expr::new(ExprKind::While(Box::new(condition), Box::new(body)), Ty::UNIT, span);
        // It stays a `Unit` wherever one will do, so that no `var` is inferred to hold nothing.
        if let Some(hint) = expect.hint().filter(|_| is_endless(&repeat)) {
            let wanted = self.env.hole.filled(self.env.types, hint);
            if !self.env.types.is_subtype(Ty::UNIT, wanted) {
                repeat.ty = Ty::NOTHING;
            }
        }
        repeat
    }

    /// Each clause of a `for` encloses the later ones.
    pub(super) fn nested_for(
        &mut self,
        clauses: &[ast::ForClause],
        body: &ast::Expr,
        span: Span,
    ) -> Expr {
        let Some((first, later)) = clauses.split_first() else {
            return self.check(body, Want::UNIT);
        };
        let inside = |this: &mut Self| this.deeper(|this| this.nested_for(later, body, span));
        match first {
            ast::ForClause::Generator { pattern, source } => {
                self.for_loop(pattern, source, span, inside)
            }
            ast::ForClause::Filter(condition) => {
                self.hoisting(|this| this.only_if(condition, span, inside))
            }
        }
    }

    pub(super) fn for_loop(
        &mut self,
        pattern: &ast::Pattern,
        source: &ast::Expr,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let (source, item) = self.iteration(source);
        let round = |this: &mut Self| {
            this.in_block(|this| {
                let (binding, _) = this.check_destructuring(pattern, item, pattern.span);
                (binding, this.in_loop(span, body))
            })
        };
        match source {
            Source::Direct(iteration) => self.hoisting(|this| {
                let (binding, body) = round(this);
                let kind = ExprKind::For(Box::new(binding), Box::new(iteration), Box::new(body));
                Expr::new(kind, Ty::UNIT, span)
            }),
            Source::Text(text) => self.hoisting(|this| {
                let round = round(this);
                this.for_over_text(text, round, span)
            }),
            Source::Foreach(foreach) => self.for_over_foreach(foreach, span, round),
        }
    }

    fn in_loop<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        if self.loops == DEEPEST_LOOP {
            let message = format!("this loop stands inside {DEEPEST_LOOP} others");
            let help = "move the inner loops to a function of their own";
            self.diagnostics.error_with_help(DiagnosticCode::Limit, span, message, help);
        }
        self.loops += 1;
        let checked = check(self);
        self.loops -= 1;
        checked
    }

    /// What a `for` runs over, and the type of its items.
    fn iteration(&mut self, written: &ast::Expr) -> (Source, Ty) {
        if let ast::ExprKind::Binary {
            op: op @ (BinaryOp::Range | BinaryOp::RangeInclusive),
            left,
            right,
            ..
        } = &written.kind
        {
            let start = self.infer(left);
            let ty = match self.operand_type(start.ty) {
                _ if start.ty == Ty::ERROR => Ty::ERROR,
                Some(Ty::CHAR) => Ty::CHAR,
                _ => Ty::INT,
            };
            let start = self.require(start, Want::of(ty));
            let ty = if start.ty == Ty::ERROR { Ty::ERROR } else { ty };
            let end = self.check(right, Want::because(ty, start.span));
            let start = start.ascribed(ty);
            return (
                Source::Direct(Iteration::Range {
                    start,
                    end,
                    is_inclusive: *op == BinaryOp::RangeInclusive,
                }),
                ty,
            );
        }
        let source = self.infer(written);
        let list = self.env.prelude_class("List");
        if source.ty == Ty::ERROR || source.ty == Ty::NOTHING {
            let item = source.ty;
            return (Source::Direct(Iteration::List(source)), item);
        }
        if let Some(arguments) = self.env.types.ancestor_arguments(source.ty, list) {
            return (Source::Direct(Iteration::List(source)), arguments[0]);
        }
        if let Some(arguments) = self.env.types.ancestor_arguments(source.ty, ClassId::ARRAY) {
            return (Source::Direct(Iteration::Array(source)), arguments[0]);
        }
        if self.env.types.is_subtype(source.ty, Ty::STRING) {
            return (Source::Text(source), Ty::CHAR);
        }
        if let Some(method) = members::find_method(self.env, source.ty, "foreach") {
            return self.foreach_source(source, method);
        }
        let shown = explain::show_widened(self.env.types, source.ty);
        let present = self.env.types.without_null(source.ty);
        let message =
            format!("`for` runs over a collection, a `String` or a range, not over `{shown}`");
        let mut diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, source.span, message);
        if present != source.ty {
            diagnostic
                .help
                .push("it may be `null`: test it with a `match`, or assert it with `!`".into());
        } else if members::find_method(self.env, source.ty, "toList").is_some() {
            diagnostic.help.push("run over its `.toList()`".into());
        } else if self.env.types.is_subtype(source.ty, Ty::INT) {
            diagnostic.help.push("count up to it with `for (i <- 0..n)`".into());
        } else {
            diagnostic.help.push(FOREACH_FORM.into());
        }
        if !self.env.types.has_error(source.ty) {
            self.diagnostics.report_with_reduction(self.env.types, diagnostic, &[source.ty]);
        }
        (Source::Direct(Iteration::List(source)), Ty::ERROR)
    }

    pub(super) fn throw(&mut self, written: Option<&ast::Expr>, span: Span) -> Expr {
        let class = self.env.prelude_class("Error");
        let ty = self.env.types.class_type(class, &[]);
        let error = match written {
            Some(written) if self.env.is_calculus => {
                let want = Want::of(self.env.types.nullable(ty));
                Expr::new(ExprKind::NotNull(Box::new(self.check(written, want))), ty, span)
            }
            Some(written) => self.check(written, Want::of(ty)),
            None => {
                let message = self.literal(Literal::String("throw".into()), span);
                Expr::new(
                    ExprKind::New(class, vec![message]),
                    self.env.types.exact(class, &[]),
                    span,
                )
            }
        };
        Expr::new(ExprKind::Throw(Box::new(error)), Ty::NOTHING, span)
    }

    pub(super) fn early_return(&mut self, written: Option<&ast::Expr>, span: Span) -> Expr {
        match self.returns {
            Returns::Value(want) | Returns::FromLoop(LoopReturn { want, .. }) => {
                let value = match written {
                    Some(written) => self.check(written, want),
                    None => self.require(Expr::unit(span), want),
                };
                return self.returning(value, span);
            }
            Returns::FromLambda => {
                let help = "loop with `for` to leave the enclosing function, or use a local `def` \
                            to leave just this one";
                let message = "a lambda cannot `return`";
                self.diagnostics.error_with_help(DiagnosticCode::Misplaced, span, message, help);
            }
            Returns::Nowhere => {
                let message = "`return` stands outside any function";
                self.diagnostics.error(DiagnosticCode::Misplaced, span, message)
            }
        }
        Expr::failed(self.check_blindly(written.as_slice()), span)
    }
}
