//! Expressions and statements.

use fpat_tree::{self as tree, Case, Expr, ExprKind, Stmt};
use fpat_types::{Literal, Ty};

use super::body::{Body, Dest};
use crate::ir::{BlockId, Const, ExitKind, GlobalId, Intrinsic, Op, Rep, Value};

/// A longer list literal is built backwards and then reversed, so that its items are not all live
/// at once.
const SHORT_LIST: usize = 32;

impl<'t> Body<'_, 't> {
    pub fn values(&mut self, operands: &'t [Expr]) -> Vec<Value> {
        operands.iter().map(|operand| self.value(operand)).collect()
    }

    pub fn value_as(&mut self, expr: &'t Expr, rep: Rep) -> Value {
        let value = self.value(expr);
        self.convert(value, rep)
    }

    pub fn value(&mut self, expr: &'t Expr) -> Value {
        let outer = std::mem::replace(&mut self.span, expr.span);
        let value = self.evaluate(expr);
        if expr.ty == Ty::NOTHING {
            self.exit(ExitKind::Unreachable, &[]);
        }
        self.span = outer;
        value
    }

    fn evaluate(&mut self, expr: &'t Expr) -> Value {
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Local(local) => self.read(*local),
            ExprKind::Assign(local, value) => {
                let rep = self.variable_rep(*local);
                let value = self.value_as(value, rep);
                self.emit(Op::Store(0), &[self.locals[local], value], Rep::Word);
                self.constant(Const::UNIT)
            }
            ExprKind::Global(global) => self.read_global(*global),
            ExprKind::InitGlobal(global, value) => self.initialise_global(*global, value),
            ExprKind::Field(object, field) => {
                let object = self.value(object);
                self.field(object, *field)
            }
            ExprKind::GetField(object, field) => {
                let (slot, rep) = self.slot(*field);
                let object = self.value_as(object, Rep::Word);
                self.emit(Op::Get(slot), &[object], rep)
            }
            ExprKind::SetField(object, field, value) => {
                let (slot, rep) = self.slot(*field);
                let object = self.value_as(object, Rep::Word);
                let value = self.value_as(value, rep);
                self.emit(Op::Set(slot), &[object, value], Rep::Word);
                self.constant(Const::UNIT)
            }
            ExprKind::New(class, operands) => {
                let args = self.values(operands);
                self.construct_as(*class, expr.ty, &args)
            }
            ExprKind::Call(_, operands) if let Some(content) = self.new_ref_content(expr) => {
                let value = self.value(&operands[0]);
                self.new_ref(value, Some(content))
            }
            ExprKind::Call(_, operands) if self.is_walk(expr) => self.walk(operands),
            ExprKind::List(items) => self.list(items),
            ExprKind::Call(..) | ExprKind::Dispatch(..) | ExprKind::Apply(..) => {
                let (callee, args) = self.callee_and_args(expr);
                self.call(callee, &args)
            }
            ExprKind::Closure(function) => self.closure(*function),
            ExprKind::Intrinsic(intrinsic, operands) => {
                let args = self.values(operands);
                self.intrinsic(*intrinsic, &args)
            }
            ExprKind::Equal(left, right) => {
                let left = (self.value(left), self.known(left.ty));
                let right = (self.value(right), self.known(right.ty));
                self.equal(left, right)
            }
            ExprKind::Concat(parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| self.value_as(part, Rep::Word)).collect();
                self.concat(&parts)
            }
            ExprKind::While(condition, body) => self.while_loop(condition, body),
            ExprKind::For(binding, iteration, body) => self.for_loop(binding, iteration, body),
            ExprKind::Block(statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.value(result)
            }
            ExprKind::If(..) | ExprKind::Match(_) | ExprKind::Try(..) => {
                let rep = self.rep(expr.ty);
                self.joined(rep, |body, dest| body.expr_into(expr, dest))
            }
            ExprKind::Throw(error) => {
                let error = self.value_as(error, Rep::Word);
                self.exit(ExitKind::Throw, &[error]);
                self.constant(Const::UNIT)
            }
            ExprKind::Return(result) => {
                self.expr_into(result, Dest::Return);
                self.constant(Const::UNIT)
            }
            ExprKind::NotNull(operand) => {
                let value = self.value(operand);
                self.not_null(value)
            }
            ExprKind::Error => unreachable!("a program with errors is not lowered"),
        }
    }

    pub fn expr_into(&mut self, expr: &'t Expr, dest: Dest) {
        let outer = std::mem::replace(&mut self.span, expr.span);
        match &expr.kind {
            ExprKind::Call(..) | ExprKind::Dispatch(..) | ExprKind::Apply(..)
                if matches!(dest, Dest::Return)
                    && self.new_ref_content(expr).is_none()
                    && !self.is_walk(expr) =>
            {
                let (callee, args) = self.callee_and_args(expr);
                self.call_into(callee, &args, dest);
            }
            ExprKind::Block(statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.expr_into(result, dest);
            }
            ExprKind::If(condition, yes, no) => {
                self.choose(condition, [yes, no], |body, arm| body.expr_into(arm, dest));
            }
            ExprKind::Match(matched) => self.match_into(matched, dest),
            ExprKind::Try(body, handlers) => self.try_into(body, handlers, dest),
            _ => {
                let value = self.value(expr);
                self.deliver(value, dest);
            }
        }
        self.span = outer;
    }

    /// Evaluates for the effects alone.
    pub fn discard(&mut self, expr: &'t Expr) {
        let next = self.new_block();
        self.expr_into(expr, Dest::Join(next));
        self.enter(next);
    }

    /// Leaves for `yes` or `no`, without making a `Bool` of `&&`, `||`, `!` or `is`.
    pub fn condition(&mut self, expr: &'t Expr, yes: BlockId, no: BlockId) {
        if let Some((test, pattern)) = expr.as_is() {
            return self.is_test(test, pattern, yes, no);
        }
        match &expr.kind {
            ExprKind::Literal(Literal::Bool(holds)) => {
                self.jump(if *holds { yes } else { no }, &[])
            }
            ExprKind::Intrinsic(Intrinsic::BoolNot, operands) => {
                self.condition(&operands[0], no, yes)
            }
            ExprKind::If(first, then, otherwise) => {
                self.choose(first, [then, otherwise], |body, arm| body.condition(arm, yes, no));
            }
            _ => {
                let holds = self.value_as(expr, Rep::Bool);
                self.exit(ExitKind::Branch(yes, no), &[holds]);
            }
        }
    }

    /// Tests `condition`, and lowers each of the two arms in a block of its own.
    fn choose(
        &mut self,
        condition: &'t Expr,
        arms: [&'t Expr; 2],
        lower_arm: impl Fn(&mut Self, &'t Expr),
    ) {
        let yes = self.new_block();
        let no = self.new_block();
        self.condition(condition, yes, no);
        for (block, arm) in [yes, no].into_iter().zip(arms) {
            self.enter(block);
            lower_arm(self, arm);
        }
    }

    fn statement(&mut self, statement: &'t Stmt) {
        match statement {
            Stmt::Expr(expr) => self.discard(expr),
            Stmt::Let(local, value) => {
                let value = self.value(value);
                self.bind(*local, value);
            }
            Stmt::Destructure(binding, value) => {
                let value = self.value(value);
                self.destructure(binding, value);
            }
        }
    }

    fn try_into(&mut self, body: &'t Expr, handlers: &'t [Case], dest: Dest) {
        let handler = self.new_block();
        let error = self.function.add_param(handler, Rep::Word);
        let start = self.function.add_block(Some(handler));
        self.exit(ExitKind::Try { body: start, handler }, &[]);
        self.enter(start);
        self.expr_into(body, dest);
        self.enter(handler);
        self.catch_into(error, handlers, dest);
    }

    fn list(&mut self, items: &'t [Expr]) -> Value {
        let nil = self.tree.prelude_classes["Nil"];
        let cons = self.tree.prelude_classes["Cons"];
        let mut list = self.construct(nil, &[]);
        let is_literal = |item: &Expr| matches!(item.kind, ExprKind::Literal(_));
        if items.len() <= SHORT_LIST || items.iter().all(is_literal) {
            return self
                .values(items)
                .into_iter()
                .rfold(list, |list, item| self.construct(cons, &[item, list]));
        }
        for item in items {
            let item = self.value(item);
            list = self.construct(cons, &[item, list]);
        }
        let reverse = self
            .lowerer
            .function(self.tree.method(cons, "reverse").expect("the prelude reverses lists"));
        self.call(reverse, &[list])
    }

    pub fn read_global(&mut self, id: tree::GlobalId) -> Value {
        let global = &self.tree.globals[id];
        if !self.lowerer.globals[id].is_set {
            let slots = &mut self.lowerer.world.program.globals;
            let flag = *self.lowerer.globals[id].flag.get_or_insert_with(|| slots.push(Rep::Bool));
            let is_set = self.emit(Op::GetGlobal(flag), &[], Rep::Bool);
            self.require(is_set, true, |body| {
                let name = body.literal(&Literal::String(global.name.clone()));
                body.raise("throwInitError", &[name]);
            });
        }
        if let Some(Expr { kind: ExprKind::Literal(literal), .. }) = &global.constant {
            return self.literal(literal);
        }
        let (slot, rep) = self.global_slot(id);
        self.emit(Op::GetGlobal(slot), &[], rep)
    }

    fn initialise_global(&mut self, id: tree::GlobalId, value: &'t Expr) -> Value {
        let (slot, rep) = self.global_slot(id);
        let value = self.value_as(value, rep);
        self.emit(Op::SetGlobal(slot), &[value], Rep::Word);
        // Whatever is lowered after this cannot run before it, so its reads need no check.
        self.lowerer.lower_pending();
        self.lowerer.globals[id].is_set = true;
        if let Some(flag) = self.lowerer.globals[id].flag {
            let set = self.constant(Const::bool(true));
            self.emit(Op::SetGlobal(flag), &[set], Rep::Word);
        }
        self.constant(Const::UNIT)
    }

    fn global_slot(&mut self, id: tree::GlobalId) -> (GlobalId, Rep) {
        let rep = self.rep(self.tree.globals[id].ty);
        let slots = &mut self.lowerer.world.program.globals;
        (*self.lowerer.globals[id].slot.get_or_insert_with(|| slots.push(rep)), rep)
    }
}
