//! Builds a chain of tests before a loop, each of which falls back on the loop as it is.

use fpat_diagnostics::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::counter::{Affine, Operand};
use super::nest::Loop;
use crate::ir::{
    BlockId, Comparison, Const, Exit, ExitKind, Function, Intrinsic, Op, Rep, Value, Values,
};

/// Nothing leads to its blocks until [`Guards::install`] is called.
pub(super) struct Guards<'f> {
    pub function: &'f mut Function,
    /// What the preheader passes to the header.
    pub first_args: Values,
    preheader: BlockId,
    start: BlockId,
    current: BlockId,
    fallback: BlockId,
    span: Span,
    computed: FxHashMap<(Op, Rep, Values), Value>,
    required: FxHashSet<(Value, bool)>,
}

impl<'f> Guards<'f> {
    pub fn new(function: &'f mut Function, within: &Loop) -> Self {
        let handler = function.blocks[within.header].handler;
        let entry = function.blocks[within.preheader].exit.clone();
        let [start, fallback] = [(); 2].map(|_| function.add_block(handler));
        function.blocks[fallback].exit = entry.clone();
        Self {
            function,
            first_args: entry.args,
            preheader: within.preheader,
            start,
            current: start,
            fallback,
            span: entry.span,
            computed: FxHashMap::default(),
            required: FxHashSet::default(),
        }
    }

    /// Puts the chain before the loop. If every test holds, it jumps to `target`.
    pub fn install(self, target: BlockId, args: &[Value]) {
        self.function.blocks[self.current].exit = Exit::jump(target, args, self.span);
        self.function.blocks[self.preheader].exit = Exit::jump(self.start, &[], self.span);
    }

    /// An operation that writes nothing.
    pub fn emit(&mut self, op: Op, args: &[Value], rep: Rep) -> Value {
        let Self { function, current, span, .. } = self;
        let computed = self.computed.entry((op, rep, args.into()));
        *computed.or_insert_with(|| function.push(*current, op, args, rep, *span))
    }

    pub fn emit_call(&mut self, op: Op, args: &[Value], reps: &[Rep]) -> Values {
        self.function.push_call(self.current, op, args, reps, self.span)
    }

    pub fn intrinsic(&mut self, intrinsic: Intrinsic, args: &[Value]) -> Value {
        self.emit(Op::Intrinsic(intrinsic), args, Rep::signature(intrinsic).1)
    }

    pub fn number(&mut self, number: i64) -> Value {
        self.emit(Op::Const(Const::int(number)), &[], Rep::Int)
    }

    pub fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Value(value) => value,
            Operand::Number(number) => self.number(number),
        }
    }

    pub fn add(&mut self, value: Value, number: i64) -> Value {
        if number == 0 {
            return value;
        }
        let number = self.number(number);
        self.intrinsic(Intrinsic::IntAdd, &[value, number])
    }

    /// What `affine` is when its counter is `counter`.
    pub fn evaluate(&mut self, affine: &Affine, counter: Value) -> Value {
        use Intrinsic::*;
        let first = if affine.is_negated { self.intrinsic(IntNegate, &[counter]) } else { counter };
        affine.terms.iter().fold(first, |sum, &(term, is_subtracted)| {
            self.intrinsic(if is_subtracted { IntSubtract } else { IntAdd }, &[sum, term])
        })
    }

    pub fn require(&mut self, condition: Value, wanted: bool) {
        if !self.required.insert((condition, wanted)) {
            return;
        }
        let next = self.function.add_block(self.function.blocks[self.current].handler);
        let [yes, no] = if wanted { [next, self.fallback] } else { [self.fallback, next] };
        self.function.blocks[self.current].exit =
            Exit::new(ExitKind::Branch(yes, no), &[condition], self.span);
        self.current = next;
    }

    /// Requires `left < right` to be as `wanted`.
    pub fn require_less(&mut self, left: Value, right: Value, wanted: bool) {
        let is_less = self.intrinsic(Intrinsic::IntCompare(Comparison::Less), &[left, right]);
        self.require(is_less, wanted);
    }

    /// The same without signs.
    pub fn require_below(&mut self, left: Value, right: Value, wanted: bool) {
        let is_below = self.intrinsic(Intrinsic::IntBelow, &[left, right]);
        self.require(is_below, wanted);
    }

    /// Requires `first <= low` and `high <= last`.
    pub fn require_between(&mut self, [low, high]: [Value; 2], (first, last): (i64, i64)) {
        let [first, last] = [first, last].map(|bound| self.number(bound));
        self.require_less(low, first, false);
        self.require_less(last, high, false);
    }
}
