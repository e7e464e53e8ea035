//! The tests of a loop, and the counter by which a counted loop ends.

use super::nest::{Loop, Nest};
use crate::analysis::Definitions;
use crate::ir::{BlockId, Comparison, ExitKind, Function, Intrinsic, Op, Rep, Value};

/// A longer sum is not searched for the counter.
const MOST_TERMS: usize = 4;
/// Steps and offsets are below this, so that sums of a few of them cannot wrap.
pub(super) const SMALL: i64 = 1 << 30;

/// One loop, as it was before a pass began to change its function.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub function: &'a Function,
    pub definitions: &'a Definitions<'a>,
    pub nest: &'a Nest,
    pub within: &'a Loop,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Value(Value),
    Number(i64),
}

/// A block's exit, which has one target in the loop and leaves it otherwise.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub onward: BlockId,
    /// What holds on the way onward.
    pub condition: Condition,
    /// Each way out ends in an error.
    pub is_check: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Condition {
    /// A `Bool` has this value.
    Is(Value, bool),
    /// An `Int` is from the first number to the second. The flags say whether the test has a case
    /// for lower numbers, and one for higher numbers.
    Between(Value, (i64, i64), [bool; 2]),
}

/// A parameter that changes by the same step in each round, and ends the loop at a limit.
#[derive(Clone, Copy)]
pub(super) struct Counter {
    pub value: Value,
    /// Its place among the header's parameters.
    pub place: usize,
    /// A step that is no constant has yet to be shown positive.
    pub step: Operand,
    /// The block that goes onward only if `value + offset` has not passed `limit`.
    pub tested_in: BlockId,
    pub offset: i64,
    pub limit: Operand,
    /// Whether the loop also ends at the limit itself.
    pub is_strict: bool,
}

/// The counter or its negation, with values added or subtracted.
#[derive(Clone, Default)]
pub(super) struct Affine {
    pub is_negated: bool,
    /// Each with whether it is subtracted.
    pub terms: Vec<(Value, bool)>,
}

impl Counter {
    pub fn goes_up(&self) -> bool {
        !matches!(self.step, Operand::Number(..0))
    }
}

impl View<'_> {
    pub fn test(&self, id: BlockId) -> Option<Test> {
        let exit = &self.function.blocks[id].exit;
        let mut inside = exit.kind.successors().filter(|&next| self.within.contains(next));
        let onward = inside.next().filter(|_| inside.next().is_none())?;
        let condition = match exit.kind {
            ExitKind::Branch(yes, _) => Condition::Is(exit.args[0], yes == onward),
            ExitKind::Switch(ref cases) if self.function.reps[exit.args[0]] == Rep::Int => {
                let at = cases.iter().position(|case| case.target == onward)?;
                let range = (cases[at].first, cases[at].last);
                Condition::Between(exit.args[0], range, [at > 0, at + 1 < cases.len()])
            }
            _ => return None,
        };
        let mut outside = exit.kind.successors().filter(|&next| next != onward);
        let is_check = outside.all(|next| self.function.blocks[next].is_cold);
        Some(Test { onward, condition, is_check })
    }

    pub fn counter(&self) -> Option<Counter> {
        self.within.spine.iter().find_map(|&id| self.counter_tested_in(id))
    }

    fn counter_tested_in(&self, id: BlockId) -> Option<Counter> {
        let test = self.test(id)?;
        let counter = |tested: Value, goes_up: bool, limit: Operand, is_strict: bool| {
            let (value, offset) = self.without_offset(tested);
            let params = &self.function.blocks[self.within.header].params;
            let place = params.iter().position(|&param| param == value)?;
            let step = self.step(value, place)?;
            let counter = Counter { value, place, step, tested_in: id, offset, limit, is_strict };
            (counter.goes_up() == goes_up).then_some(counter)
        };
        match test.condition {
            Condition::Is(condition, is_less) => {
                let less = Intrinsic::IntCompare(Comparison::Less);
                let [left, right] = self.operands(condition, less)?;
                let [low, high] = if is_less { [left, right] } else { [right, left] };
                counter(low, true, Operand::Value(high), is_less)
                    .or_else(|| counter(high, false, Operand::Value(low), is_less))
            }
            Condition::Between(tested, (_, last), [false, true]) => {
                counter(tested, true, Operand::Number(last + 1), true)
            }
            Condition::Between(tested, (first, _), [true, false]) => {
                counter(tested, false, Operand::Number(first - 1), true)
            }
            Condition::Between(..) => None,
        }
    }

    /// What every round adds to the parameter.
    fn step(&self, param: Value, place: usize) -> Option<Operand> {
        let mut steps = self.nest.cfg.latches(self.within.header).map(|latch| {
            let next = self.function.blocks[latch].exit.args[place];
            let step = match self.operands(next, Intrinsic::IntAdd)? {
                [first, step] | [step, first] if first == param => step,
                _ => return None,
            };
            match self.nest.number(step) {
                Some(number) => {
                    (number != 0 && is_small(number)).then_some(Operand::Number(number))
                }
                None => self.nest.is_invariant(step, self.within).then_some(Operand::Value(step)),
            }
        });
        steps.next()?.filter(|&first| steps.all(|step| step == Some(first)))
    }

    fn without_offset(&self, value: Value) -> (Value, i64) {
        let sum = self.operands(value, Intrinsic::IntAdd);
        let split = sum.and_then(|[base, offset]| Some((base, self.nest.number(offset)?)));
        split.filter(|&(_, offset)| is_small(offset)).unwrap_or((value, 0))
    }

    /// The operands of the instruction that gives `value`, if that is `intrinsic`.
    pub fn operands(&self, value: Value, intrinsic: Intrinsic) -> Option<[Value; 2]> {
        let inst = self.definitions.inst(value).filter(|it| it.op == Op::Intrinsic(intrinsic))?;
        inst.args[..].try_into().ok()
    }

    /// Reads `value` as `counter` and terms that pass `is_fixed`.
    pub fn affine(
        &self,
        mut value: Value,
        counter: Value,
        is_fixed: impl Fn(Value) -> bool,
    ) -> Option<Affine> {
        let mut affine = Affine::default();
        while value != counter {
            let difference = self.operands(value, Intrinsic::IntSubtract);
            let [left, right] = difference.or_else(|| self.operands(value, Intrinsic::IntAdd))?;
            let is_right_negated = affine.is_negated != difference.is_some();
            if affine.terms.len() == MOST_TERMS {
                return None;
            } else if is_fixed(right) {
                affine.terms.push((right, is_right_negated));
                value = left;
            } else if is_fixed(left) {
                affine.terms.push((left, affine.is_negated));
                affine.is_negated = is_right_negated;
                value = right;
            } else {
                return None;
            }
        }
        Some(affine)
    }
}

fn is_small(number: i64) -> bool {
    (-SMALL..SMALL).contains(&number)
}
