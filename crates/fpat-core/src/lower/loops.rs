//! `while` and `for`.

use fpat_tree::{Destructuring, Expr, Iteration};
use fpat_types::Ty;

use super::body::Body;
use crate::ir::{BlockId, Comparison, Const, ExitKind, Intrinsic, Op, Rep, Value};

/// The codes between these are no characters.
const SURROGATES: (i64, i64) = (0xD800, 0xE000);

impl<'t> Body<'_, 't> {
    pub fn while_loop(&mut self, condition: &'t Expr, body: &'t Expr) -> Value {
        let header = self.new_block();
        let round = self.new_block();
        let done = self.new_block();
        self.jump(header, &[]);
        self.enter(header);
        self.condition(condition, round, done);
        self.enter(round);
        self.discard(body);
        self.jump(header, &[]);
        self.enter(done);
        self.constant(Const::UNIT)
    }

    pub fn for_loop(
        &mut self,
        binding: &'t Destructuring,
        iteration: &'t Iteration,
        body: &'t Expr,
    ) -> Value {
        let done = self.new_block();
        let round = |this: &mut Self, item| {
            this.destructure(binding, item);
            this.discard(body);
        };
        match iteration {
            Iteration::List(items) => {
                let items = self.value_as(items, Rep::Word);
                let nil = self.construct(self.tree.prelude_classes["Nil"], &[]);
                self.repeat(items, |this, rest| {
                    let is_empty = this.emit(Op::Identical, &[rest, nil], Rep::Bool);
                    this.require(is_empty, false, |this| this.jump(done, &[]));
                    let item = this.emit(Op::Field(0), &[rest], Rep::Word);
                    let rest = this.emit(Op::Field(1), &[rest], Rep::Word);
                    round(this, item);
                    rest
                });
            }
            Iteration::Array(items) => {
                let ty = items.ty;
                let items = self.value_as(items, Rep::Word);
                let start = self.constant(Const::int(0));
                let end = self.intrinsic(Intrinsic::ArrayLength, &[items]);
                self.repeat(start, |this, index| {
                    this.leave_unless(Comparison::Less, index, end, done);
                    let item = this.item_of(items, ty, index);
                    round(this, item);
                    this.successor(index)
                });
            }
            Iteration::Range { start, end, is_inclusive } => {
                let is_char = start.ty == Ty::CHAR;
                let [start, end] = [start, end].map(|bound| {
                    let bound = self.value(bound);
                    if is_char {
                        self.intrinsic(Intrinsic::CharToInt, &[bound])
                    } else {
                        self.convert(bound, Rep::Int)
                    }
                });
                // An inclusive range tests after each round, as its end may be the greatest `Int`.
                if *is_inclusive {
                    self.leave_unless(Comparison::LessOrEqual, start, end, done);
                }
                self.repeat(start, |this, index| {
                    if !is_inclusive {
                        this.leave_unless(Comparison::Less, index, end, done);
                    }
                    let item = if is_char {
                        this.intrinsic(Intrinsic::IntToChar, &[index])
                    } else {
                        index
                    };
                    round(this, item);
                    if *is_inclusive {
                        this.leave_unless(Comparison::Less, index, end, done);
                    }
                    let next = this.successor(index);
                    if is_char { this.skip_surrogates(next) } else { next }
                });
            }
        }
        self.enter(done);
        self.constant(Const::UNIT)
    }

    /// A loop over one value, whose next `step` gives.
    fn repeat(&mut self, first: Value, step: impl FnOnce(&mut Self, Value) -> Value) {
        let header = self.new_block();
        let current = self.function.add_param(header, self.function.reps[first]);
        self.jump(header, &[first]);
        self.enter(header);
        let next = step(self, current);
        self.exit(ExitKind::Jump(header), &[next]);
    }

    fn leave_unless(&mut self, comparison: Comparison, index: Value, end: Value, done: BlockId) {
        let holds = self.intrinsic(Intrinsic::IntCompare(comparison), &[index, end]);
        self.require(holds, true, |this| this.jump(done, &[]));
    }

    fn successor(&mut self, index: Value) -> Value {
        let one = self.constant(Const::int(1));
        self.intrinsic(Intrinsic::IntAdd, &[index, one])
    }

    fn skip_surrogates(&mut self, code: Value) -> Value {
        let gap = self.constant(Const::int(SURROGATES.0));
        let after = self.constant(Const::int(SURROGATES.1));
        let is_gap = self.emit(Op::Identical, &[code, gap], Rep::Bool);
        self.emit(Op::Select, &[is_gap, after, code], Rep::Int)
    }
}
