//! Arithmetic: constant operands, identities, canonical forms and strength reduction.
//!
//! `Int` wraps, so its sums may be regrouped. `Float` is only ever evaluated, never rearranged.

use super::Simplifier;
use crate::ir::{Comparison, Const, Intrinsic, Op, Rep, Value};

const LESS: Op = Op::Intrinsic(Intrinsic::IntCompare(Comparison::Less));

impl Simplifier<'_> {
    pub(super) fn fold_arithmetic(
        &mut self,
        intrinsic: Intrinsic,
        args: &[Value],
    ) -> Option<Value> {
        use Intrinsic::*;
        // With one operand, both are that one.
        let left = *args.first()?;
        let right = *args.last()?;
        match (intrinsic, self.bits_of(left), self.bits_of(right)) {
            (_, Some(a), Some(b)) => {
                let (_, rep) = Rep::signature(intrinsic);
                Some(self.constant(Const::Raw(rep, evaluate(intrinsic, a, b)?)))
            }
            // A constant goes to the right, where the other rules look for it.
            (IntAdd | IntMultiply | IntAnd | IntOr | IntXor, Some(_), None) => {
                Some(self.emit(Op::Intrinsic(intrinsic), &[right, left], Rep::Int))
            }
            (IntAdd | IntOr | IntXor | IntShiftLeft | IntShiftRight, _, Some(0))
            | (IntMultiply | IntDivide, _, Some(1)) => Some(left),
            (IntCompare(order), None, None) if order != Comparison::Less => {
                Some(self.compare_by_less(order, left, right))
            }
            // A bounds check repeats the test of a counted loop.
            (IntBelow, ..) if self.is_non_negative(left) && self.is_non_negative(right) => {
                self.available(LESS, args, Rep::Bool)
            }
            // Division rounds towards zero and a shift rounds down, so the sign matters.
            (IntRemainder, _, Some(divisor)) if self.is_non_negative(left) => {
                self.low_bits(left, divisor)
            }
            (IntDivide, _, Some(divisor))
                if is_power_of_two(divisor) && self.is_non_negative(left) =>
            {
                let count = self.constant(Const::int(divisor.trailing_zeros().into()));
                Some(self.emit(Op::Intrinsic(IntShiftRight), &[left, count], Rep::Int))
            }
            (IntSubtract, _, Some(number)) => Some(self.add_constant(left, number.wrapping_neg())),
            (IntAdd, _, Some(number)) => {
                let (base, offset) = self.as_offset(left)?;
                Some(self.add_constant(base, offset.wrapping_add(number)))
            }
            (BoolNot, ..) => self.operand_of(left, BoolNot),
            (CharToInt, ..) => self.operand_of(left, IntToChar),
            _ => None,
        }
    }

    /// Writes every order with `<`, so that a repeated test is seen to be the same.
    fn compare_by_less(&mut self, order: Comparison, left: Value, right: Value) -> Value {
        let is_swapped = order != Comparison::GreaterOrEqual;
        let less =
            self.emit(LESS, &if is_swapped { [right, left] } else { [left, right] }, Rep::Bool);
        self.negated_unless(order == Comparison::Greater, less)
    }

    fn is_non_negative(&self, value: Value) -> bool {
        !self.known(value).meets(i64::MIN, -1)
    }

    /// `value` masked to what lies below `power`, if that is a power of two.
    pub(super) fn low_bits(&mut self, value: Value, power: i64) -> Option<Value> {
        let mask = is_power_of_two(power).then(|| self.constant(Const::int(power - 1)))?;
        Some(self.emit(Op::Intrinsic(Intrinsic::IntAnd), &[value, mask], Rep::Int))
    }

    fn add_constant(&mut self, base: Value, offset: i64) -> Value {
        let offset = self.constant(Const::int(offset));
        self.emit(Op::Intrinsic(Intrinsic::IntAdd), &[base, offset], Rep::Int)
    }

    /// Reads a value as another plus a constant.
    pub(super) fn as_offset(&self, value: Value) -> Option<(Value, i64)> {
        match self.definition(value)? {
            (Op::Intrinsic(Intrinsic::IntAdd), &[base, offset]) => {
                Some((base, self.bits_of(offset)?))
            }
            _ => None,
        }
    }

    /// The `x` of a value that is `intrinsic(x)`.
    pub(super) fn operand_of(&self, value: Value, intrinsic: Intrinsic) -> Option<Value> {
        match self.definition(value)? {
            (op, &[operand]) if op == Op::Intrinsic(intrinsic) => Some(operand),
            _ => None,
        }
    }
}

fn is_power_of_two(number: i64) -> bool {
    number > 0 && number.count_ones() == 1
}

/// An operation on the bits of constants; one of a single operand ignores `b`.
fn evaluate(intrinsic: Intrinsic, a: i64, b: i64) -> Option<i64> {
    use Intrinsic::*;
    let x = f64::from_bits(a as u64);
    let y = f64::from_bits(b as u64);
    let float = |value: f64| value.to_bits() as i64;
    Some(match intrinsic {
        IntAdd => a.wrapping_add(b),
        IntSubtract => a.wrapping_sub(b),
        IntMultiply => a.wrapping_mul(b),
        IntDivide if b != 0 => a.wrapping_div(b),
        IntRemainder if b != 0 => a.wrapping_rem(b),
        IntNegate => a.wrapping_neg(),
        IntAnd | BoolAnd => a & b,
        IntOr | BoolOr => a | b,
        IntXor | BoolXor => a ^ b,
        IntNot => !a,
        BoolNot => a ^ 1,
        IntShiftLeft => a.wrapping_shl(b as u32),
        IntShiftRight => a.wrapping_shr(b as u32),
        IntShiftRightUnsigned => (a as u64).wrapping_shr(b as u32) as i64,
        IntBelow => ((a as u64) < b as u64).into(),
        IntToChar | CharToInt => a,
        IntToFloat => float(a as f64),
        FloatAdd => float(x + y),
        FloatSubtract => float(x - y),
        FloatMultiply => float(x * y),
        FloatDivide => float(x / y),
        FloatNegate => float(-x),
        FloatCompare(Comparison::Less) => (x < y).into(),
        FloatCompare(Comparison::LessOrEqual) => (x <= y).into(),
        FloatCompare(Comparison::Greater) => (x > y).into(),
        FloatCompare(Comparison::GreaterOrEqual) => (x >= y).into(),
        _ => return None,
    })
}
