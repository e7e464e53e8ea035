//! Arguments that may have to be checked again.

use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind};

use crate::body::{BodyChecker, Trail};
use crate::expr::Expect;

/// A checked argument, which may yet be rolled back.
pub struct Attempt {
    pub value: Expr,
    pub trail: Trail,
}

impl BodyChecker<'_, '_> {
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
            // A call with named or default arguments sets its operands aside first.
            (ast::ExprKind::Call { .. }, ExprKind::Block(_, call)) => {
                self.was_inferred(written, call)
            }
            (_, ExprKind::New(class, _)) => !self.env.types.classes[*class].params.is_empty(),
            (_, ExprKind::Call(function, _) | ExprKind::Dispatch(function, _)) => {
                !self.env.functions[*function].type_params.is_empty()
            }
            _ => false,
        }
    }

    pub(super) fn attempt(&mut self, written: &ast::Expr, expect: Expect) -> Attempt {
        let (value, trail) = self.tracking(|this| this.expr(written, expect));
        Attempt { value, trail }
    }
}
