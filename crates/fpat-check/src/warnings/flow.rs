//! `dead-code`: what follows or takes an expression that never gives a value.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_tree::{Case, Expr, ExprKind, Program, Stmt};
use fpat_types::{Literal, Ty};

use super::outline::{Outline, encloses};

const CAUSE: &str = "this never gives a value";

pub fn check(program: &Program, outline: &Outline, code: &Expr, diagnostics: &mut Vec<Diagnostic>) {
    Flow { program, outline, diagnostics }.leaves(code);
}

struct Flow<'a> {
    program: &'a Program,
    outline: &'a Outline,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Flow<'_> {
    /// Whether `expr` never gives a value. One that has had a warning for that counts as giving
    /// one, so that a mistake is reported once. The type `Nothing` would not do as a test: the
    /// items of `Nil` have it, and an `if` has the type that is expected of it.
    fn leaves(&mut self, expr: &Expr) -> bool {
        let leaves = match &expr.kind {
            ExprKind::Throw(operand) | ExprKind::Return(operand) => {
                self.leaves(operand);
                true
            }
            ExprKind::InitGlobal(_, value) => self.leaves(value),
            ExprKind::Block(statements, result) => self.block(expr, statements, result),
            ExprKind::If(condition, yes, no) => {
                self.take(expr, condition);
                self.leaves(yes) & self.leaves(no)
            }
            ExprKind::While(condition, body) => {
                self.take(expr, condition);
                self.leaves(body);
                matches!(condition.kind, ExprKind::Literal(Literal::Bool(true)))
            }
            ExprKind::For(..) => {
                expr.for_each_child(&mut |part| _ = self.leaves(part));
                false
            }
            ExprKind::Match(matched) => {
                self.take(expr, &matched.scrutinee);
                self.all_leave(&matched.cases)
            }
            ExprKind::Try(body, handlers) => self.leaves(body) & self.all_leave(handlers),
            _ => {
                let mut is_reported = false;
                expr.for_each_child(&mut |operand| {
                    is_reported = is_reported || self.take(expr, operand);
                });
                !is_reported
                    && matches!(expr.kind, ExprKind::Call(callee, _) | ExprKind::Dispatch(callee, _)
                        if self.program.functions[callee].result == Ty::NOTHING)
            }
        };
        if leaves && self.outline.cut_short.contains(&expr.span) {
            let message = "the operation on this value never runs";
            let diagnostic = Diagnostic::warning(DiagnosticCode::DeadCode, expr.span, message);
            self.diagnostics.push(diagnostic.with_label(expr.span, CAUSE));
            return false;
        }
        leaves
    }

    fn all_leave(&mut self, cases: &[Case]) -> bool {
        let mut all = true;
        for case in cases {
            case.guard.iter().for_each(|guard| _ = self.leaves(guard));
            all &= self.leaves(&case.body);
        }
        all
    }

    /// Reports `taker` if its `operand` never gives it a value, and says whether it did.
    fn take(&mut self, taker: &Expr, operand: &Expr) -> bool {
        // What the checker puts around an expression has that expression's span.
        let is_dead = self.leaves(operand) && taker.span != operand.span;
        if is_dead {
            self.report_taker(taker, operand);
        }
        is_dead
    }

    fn report_taker(&mut self, taker: &Expr, operand: &Expr) {
        let message = "this never runs, since an operand that comes first never gives a value";
        let mut diagnostic = Diagnostic::warning(DiagnosticCode::DeadCode, taker.span, message)
            .with_label(operand.span, CAUSE);
        if let ExprKind::Dispatch(method, operands) | ExprKind::Call(method, operands) = &taker.kind
            && let method = &self.program.functions[*method]
            && method.name == "getOrElse"
            && self.program.modules[method.module].is_builtin
        {
            diagnostic.help.push("write `a ?? b`, which runs `b` only if `a` has no value".into());
            if let [option, _] = &operands[..]
                && option.span.start == taker.span.start
                && operand.span.end + 1 == taker.span.end
            {
                let call = Span { start: option.span.end, end: operand.span.start, ..taker.span };
                let edits = [Edit::insert_before(taker.span, "("), Edit::replace(call, " ?? ")];
                diagnostic.fixes.push(Fix::suggested("use `??`", edits));
            }
        }
        self.diagnostics.push(diagnostic);
    }

    fn block(&mut self, block: &Expr, statements: &[Stmt], result: &Expr) -> bool {
        for (index, statement) in statements.iter().enumerate() {
            let (Stmt::Expr(value) | Stmt::Let(_, value) | Stmt::Destructure(_, value)) = statement;
            if !self.leaves(value) {
                continue;
            }
            let next = statements.get(index + 1).map_or(result.span, |next| self.start_of(next));
            if next.start >= value.span.end {
                self.report_rest(value.span, next, index + 1 == statements.len());
                return false;
            }
            // The checker has set an argument aside, to call with defaults or in another order.
            let is_call = matches!(
                result.kind,
                ExprKind::Call(..) | ExprKind::Dispatch(..) | ExprKind::New(..)
            );
            if is_call && result.span == block.span && encloses(result.span, value.span) {
                self.report_taker(result, value);
                return false;
            }
            return true;
        }
        self.leaves(result)
    }

    fn start_of(&self, statement: &Stmt) -> Span {
        match statement {
            Stmt::Expr(value) => value.span,
            Stmt::Let(local, _) => self.program.locals[*local].span,
            Stmt::Destructure(binding, _) => binding.span,
        }
    }

    fn report_rest(&mut self, cause: Span, next: Span, is_last: bool) {
        let mut diagnostic =
            Diagnostic::warning(DiagnosticCode::DeadCode, next, "this code never runs")
                .with_label(cause, CAUSE)
                .with_help("remove it, or move it up");
        if is_last {
            diagnostic.fixes.push(Fix::suggested("remove it", [Edit::delete(next)]));
        }
        self.diagnostics.push(diagnostic);
    }
}
