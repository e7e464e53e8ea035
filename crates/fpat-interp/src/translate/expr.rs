//! Expressions. The code of each leaves one operand.

use fpat_tree::{Comparison, Expr, ExprKind, Intrinsic, Iteration, LocalId, Pattern, Stmt};
use fpat_types::ClassId;

use super::Translator;
use crate::code::{CallTarget, Label, Op, Test};
use crate::value::Value;

impl<'p> Translator<'p> {
    pub(super) fn expr(&mut self, expr: &'p Expr, is_tail: bool) {
        let outer = std::mem::replace(&mut self.span, expr.span);
        self.scoped(|this| this.expr_kind(&expr.kind, is_tail));
        self.span = outer;
    }

    fn expr_kind(&mut self, kind: &'p ExprKind, is_tail: bool) {
        let program = self.program;
        match kind {
            ExprKind::Literal(literal) => self.emit(Op::Push(literal.into())),
            ExprKind::Local(local) => {
                self.load_slots(&[*local]);
                self.emit_all(self.is_shared(*local).then_some(Op::Field(0)));
            }
            ExprKind::Assign(local, value) if self.is_shared(*local) => {
                self.load_slots(&[*local]);
                self.apply([&**value], Op::Intrinsic(Intrinsic::RefSet, 2));
            }
            ExprKind::Assign(local, value) => {
                self.apply([&**value], Op::Store(self.locals[local]));
                self.emit(Op::Push(Value::Unit));
            }
            ExprKind::Global(global) => self.emit(Op::LoadGlobal(*global)),
            ExprKind::InitGlobal(global, value) => {
                self.apply([&**value], Op::StoreGlobal(*global));
                self.emit(Op::Push(Value::Unit));
            }
            ExprKind::SetField(object, field, value) => {
                let index = program.types.fields[*field].index as usize;
                self.apply([&**object, &**value], Op::SetField(index));
            }
            ExprKind::Field(object, field) | ExprKind::GetField(object, field) => {
                self.apply([&**object], Op::Field(program.types.fields[*field].index as usize));
            }
            ExprKind::New(class, args) if program.field_initialisers(*class).is_empty() => {
                self.apply(args, Op::Allocate(*class, args.len()));
            }
            ExprKind::New(class, args) => {
                self.apply(
                    args,
                    Op::Call {
                        callee: CallTarget::Constructor(*class),
                        count: args.len(),
                        is_tail,
                    },
                );
            }
            ExprKind::List(items) => {
                self.apply(items, Op::Allocate(program.prelude_classes["Nil"], 0));
                self.emit_all(
                    items.iter().map(|_| Op::Allocate(program.prelude_classes["Cons"], 2)),
                );
            }
            ExprKind::Call(function, args) => {
                args.iter().for_each(|arg| self.expr(arg, false));
                self.call(*function, args.len(), is_tail);
            }
            ExprKind::Dispatch(method, args) => {
                self.apply(
                    args,
                    Op::Call { callee: CallTarget::Method(*method), count: args.len(), is_tail },
                );
            }
            ExprKind::Closure(function) => {
                let captures = &program.functions[*function].captures;
                self.load_slots(captures);
                self.emit(Op::Close(*function, captures.len()));
            }
            ExprKind::Apply(function, args) => {
                self.expr(function, false);
                self.apply(
                    args,
                    Op::Call { callee: CallTarget::Closure, count: args.len(), is_tail },
                );
            }
            ExprKind::Intrinsic(intrinsic, operands) => {
                self.apply(operands, Op::Intrinsic(*intrinsic, operands.len()))
            }
            ExprKind::Equal(left, right) => self.apply([&**left, &**right], Op::Equal),
            ExprKind::Concat(parts) => self.apply(parts, Op::Concat(parts.len())),
            ExprKind::If(condition, yes, no) => {
                let otherwise = self.label();
                let end = self.label();
                self.condition(condition, otherwise);
                self.expr(yes, is_tail);
                self.emit(Op::Jump(end));
                self.place(otherwise);
                self.expr(no, is_tail);
                self.place(end);
            }
            ExprKind::While(condition, body) => self.repeat(|this, done| {
                this.condition(condition, done);
                this.apply([&**body], Op::Pop);
            }),
            ExprKind::For(item, iteration, body) => self.for_loop(&item.pattern, iteration, body),
            ExprKind::Block(statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.expr(result, is_tail);
            }
            ExprKind::Match(matched) => self.match_expr(matched, is_tail),
            ExprKind::Try(body, handlers) => {
                let caught = self.label();
                let end = self.label();
                self.emit(Op::Try(caught));
                self.try_depth += 1;
                self.apply([&**body], Op::EndTry);
                self.try_depth -= 1;
                self.emit(Op::Jump(end));
                self.place(caught);
                let error = self.store_in_new_slot();
                if let Some(exit) = program.loop_exit.filter(|_| !program.stops_loop_exit(handlers))
                {
                    let is_other = self.label();
                    self.emit(Op::Require(error, Test::Class(exit), is_other));
                    self.emit_all([Op::Load(error), Op::Rethrow]);
                    self.place(is_other);
                }
                handlers.iter().for_each(|handler| self.case(handler, error, end, is_tail));
                self.emit_all([Op::Load(error), Op::Rethrow]);
                self.place(end);
            }
            ExprKind::Throw(error) => self.apply([&**error], Op::Throw),
            ExprKind::Return(value) => {
                self.expr(value, self.try_depth == 0);
                self.emit(Op::Return);
            }
            ExprKind::NotNull(value) => {
                let slot = self.evaluate_to_slot(value);
                self.insist("throwNullError", |this, null| {
                    this.emit(Op::Require(slot, Test::NotNull, null))
                });
                self.emit(Op::Load(slot));
            }
            ExprKind::Error => unreachable!("a program with errors is not run"),
        }
    }

    /// Evaluates the operands from left to right, then does `op`.
    pub(super) fn apply(&mut self, operands: impl IntoIterator<Item = &'p Expr>, op: Op<'p>) {
        operands.into_iter().for_each(|operand| self.expr(operand, false));
        self.emit(op);
    }

    fn is_shared(&self, local: LocalId) -> bool {
        let local = &self.program.locals[local];
        local.is_mutable && local.is_captured
    }

    fn statement(&mut self, statement: &'p Stmt) {
        match statement {
            Stmt::Expr(expr) => self.apply([expr], Op::Pop),
            Stmt::Let(local, value) => {
                self.expr(value, false);
                self.emit_all(self.is_shared(*local).then_some(Op::Allocate(ClassId::REF, 1)));
                let slot = self.store_in_new_slot();
                self.locals.insert(*local, slot);
            }
            Stmt::Destructure(binding, value) => {
                self.expr(value, false);
                self.span = binding.span;
                self.destructure(&binding.pattern);
            }
        }
    }

    fn destructure(&mut self, pattern: &'p Pattern) {
        self.insist("throwMatchError", |this, rejected| this.operand_pattern(pattern, rejected));
    }

    /// Calls the prelude's `thrower` if the code of `check` jumps to its label.
    fn insist(&mut self, thrower: &str, check: impl FnOnce(&mut Self, Label)) {
        let failed = self.label();
        let passed = self.label();
        check(self, failed);
        self.emit(Op::Jump(passed));
        self.place(failed);
        self.fail(thrower);
        self.place(passed);
    }

    /// Runs the code of `round` until it jumps to its label.
    fn repeat(&mut self, round: impl FnOnce(&mut Self, Label)) {
        let again = self.label();
        let done = self.label();
        self.place(again);
        round(self, done);
        self.emit(Op::Jump(again));
        self.place(done);
        self.emit(Op::Push(Value::Unit));
    }

    fn for_loop(&mut self, pattern: &'p Pattern, iteration: &'p Iteration, body: &'p Expr) {
        let visit_operand = |this: &mut Self| {
            this.destructure(pattern);
            this.apply([body], Op::Pop);
        };
        match iteration {
            Iteration::List(list) => {
                let rest = self.evaluate_to_slot(list);
                self.repeat(|this, done| {
                    this.emit(Op::Require(
                        rest,
                        Test::Class(this.program.prelude_classes["Cons"]),
                        done,
                    ));
                    this.emit_all([
                        Op::Load(rest),
                        Op::Field(0),
                        Op::Load(rest),
                        Op::Field(1),
                        Op::Store(rest),
                    ]);
                    visit_operand(this);
                });
            }
            Iteration::Array(array) => {
                let array = self.evaluate_to_slot(array);
                self.emit_all([
                    Op::Load(array),
                    Op::Intrinsic(Intrinsic::ArrayLength, 1),
                    Op::Push(Value::Int(0)),
                ]);
                let index = self.store_in_new_slot();
                let length = self.store_in_new_slot();
                self.count(index, length, Comparison::Less, |this| {
                    this.emit_all([
                        Op::Load(array),
                        Op::Load(index),
                        Op::Intrinsic(Intrinsic::ArrayGet, 2),
                    ]);
                    visit_operand(this);
                });
            }
            Iteration::Range { start, end, is_inclusive } => {
                let current = self.evaluate_to_slot(start);
                let end = self.evaluate_to_slot(end);
                self.count(
                    current,
                    end,
                    if *is_inclusive { Comparison::LessOrEqual } else { Comparison::Less },
                    |this| {
                        this.emit(Op::Load(current));
                        visit_operand(this);
                    },
                );
            }
        }
    }

    /// Steps the slot `current` up to the slot `end`, and never past it, since that could overflow.
    fn count(
        &mut self,
        current: usize,
        end: usize,
        bound: Comparison,
        round: impl FnOnce(&mut Self),
    ) {
        let require = |comparison, done| {
            [
                Op::Load(current),
                Op::Load(end),
                Op::Intrinsic(Intrinsic::IntCompare(comparison), 2),
                Op::JumpUnless(done),
            ]
        };
        self.repeat(|this, done| {
            this.emit_all(require(bound, done));
            round(this);
            this.emit_all(require(Comparison::Less, done));
            this.emit_all([Op::Load(current), Op::Successor, Op::Store(current)]);
        });
    }
}
