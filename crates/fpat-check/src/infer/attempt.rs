//! Checking an expression in a way that can be taken back.

use std::ops::Range;

use fpat_syntax::ast;
use fpat_tree::{Body, Expr, ExprKind};

use crate::checker::ModuleChecker;
use crate::expr::Expect;

/// A few arguments are checked a second time, with a better type to aim at. This keeps the work
/// that is thrown away in proportion to the rest, however such calls nest.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub expressions: usize,
    wasted: usize,
}

impl Effort {
    pub(super) fn allows_another_attempt(self) -> bool {
        self.wasted < 5_000 + 8 * self.expressions.saturating_sub(self.wasted)
    }
}

/// A checked argument, which may yet be checked again.
pub struct Attempt {
    pub value: Expr,
    pub effects: Effects,
}

/// What the checking of an expression has left behind.
pub struct Effects {
    closures: Range<usize>,
    pub diagnostics: Range<usize>,
    useful_work: usize,
}

impl ModuleChecker<'_> {
    /// Whether the type of an argument is the outcome of inference, so that another expectation
    /// could change it.
    pub(super) fn was_inferred(&self, written: &ast::Expr, value: &Expr) -> bool {
        match (&written.kind, &value.kind) {
            (ast::ExprKind::Call { callee, .. }, _)
                if matches!(callee.kind, ast::ExprKind::TypeApply { .. }) =>
            {
                false
            }
            (ast::ExprKind::TypeApply { .. }, _) => false,
            (_, ExprKind::New(class, _)) => !self.types.classes[*class].params.is_empty(),
            (_, ExprKind::Call(function, _) | ExprKind::Dispatch(function, _)) => {
                !self.functions[*function].type_params.is_empty()
            }
            _ => false,
        }
    }

    pub(super) fn attempt(&mut self, written: &ast::Expr, expect: Expect) -> Attempt {
        let (value, effects) = self.tracking(|this| this.expr(written, expect));
        Attempt { value, effects }
    }

    pub fn tracking<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Effects) {
        let (closures, diagnostics, before) =
            (self.scope.closures.len(), self.scope.diagnostics.len(), self.scope.effort);
        let result = work(self);
        let after = self.scope.effort;
        let effects = Effects {
            closures: closures..self.scope.closures.len(),
            diagnostics: diagnostics..self.scope.diagnostics.len(),
            useful_work: (after.expressions - before.expressions)
                .saturating_sub(after.wasted - before.wasted),
        };
        (result, effects)
    }

    /// Undoes the latest attempt, with its diagnostics.
    pub(super) fn take_back(&mut self, attempt: &Attempt) {
        self.scope.diagnostics.truncate(attempt.effects.diagnostics.start);
        self.abandon(&attempt.effects);
    }

    /// Empties the functions that were made for an expression which the tree will not hold. Its
    /// diagnostics stay.
    pub fn abandon(&mut self, effects: &Effects) {
        self.scope.effort.wasted += effects.useful_work;
        for &function in &self.scope.closures[effects.closures.clone()] {
            self.functions[function].body = Body::Abstract;
        }
    }
}
