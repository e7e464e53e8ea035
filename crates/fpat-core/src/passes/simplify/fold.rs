//! Operations whose result is known, or can be had more cheaply.

use super::Simplifier;
use crate::ir::{Comparison, Const, Intrinsic, Op, Rep, ShapeKind, Static, Tag, Value};

impl Simplifier<'_> {
    pub(super) fn fold(&mut self, op: Op, args: &[Value]) -> Option<Value> {
        if let Some((value, set)) = self.as_membership(op, args) {
            let known = self.known(value);
            let inside = known.intersection(&set);
            if inside.is_empty() || inside == known {
                return Some(self.constant(Const::bool(inside == known)));
            }
        }
        match (op, args) {
            (Op::Const(constant), _) => Some(self.constant(constant)),
            (Op::Box, &[raw]) => match self.definition(raw)? {
                (Op::Const(Const::Raw(rep, bits)), _) => {
                    Some(self.constant(Const::Boxed(rep, bits)))
                }
                (Op::Unbox, &[word]) => Some(word),
                _ => None,
            },
            (Op::Unbox, &[word]) => self.unboxed(word),
            (_, &[object]) if let Some(index) = op.field() => match self.definition(object)? {
                (Op::New(_), fields) => fields.get(index as usize).copied(),
                (Op::Const(constant), _) => {
                    Some(self.constant(*self.world.object(constant)?.1.get(index as usize)?))
                }
                _ => None,
            },
            (Op::New(tag), _) if !tag.is_cell() => {
                self.constant_object(tag, args).or_else(|| self.unchanged(tag, args))
            }
            (Op::Identical, &[left, right]) => self.identical(left, right),
            (Op::Equal, &[left, right]) => self.equal(left, right),
            (Op::StringEqual, &[left, right]) => {
                let is_same = self.constant_of(left)? == self.constant_of(right)?;
                Some(self.constant(Const::bool(is_same)))
            }
            (Op::Select, &[_, yes, no]) if yes == no => Some(yes),
            (Op::Select, &[condition, yes, no]) => {
                Some(if self.bits_of(condition)? == 1 { yes } else { no })
            }
            (Op::Intrinsic(Intrinsic::StringLength), &[text]) => {
                let length = self.world.string(self.constant_of(text)?)?.chars().count();
                Some(self.constant(Const::int(length as i64)))
            }
            (Op::Intrinsic(intrinsic), _) => self.arithmetic(intrinsic, args),
            _ => None,
        }
    }

    /// The raw value in a word that was boxed in sight.
    fn unboxed(&mut self, word: Value) -> Option<Value> {
        match self.definition(word)? {
            (Op::Box, &[raw]) => Some(raw),
            (Op::Const(Const::Boxed(rep, bits)), _) => Some(self.constant(Const::Raw(rep, bits))),
            _ => None,
        }
    }

    fn constant_object(&mut self, tag: Tag, fields: &[Value]) -> Option<Value> {
        let fields = fields.iter().map(|&field| self.constant_of(field)).collect::<Option<_>>()?;
        let object = self.world.intern(Static::Object(tag, fields));
        Some(self.constant(object))
    }

    /// The matched object, where it is rebuilt from its own fields. Objects have no identity, so it
    /// serves as well.
    fn unchanged(&mut self, tag: Tag, fields: &[Value]) -> Option<Value> {
        let object = fields.iter().find_map(|&field| match self.definition(field)? {
            (op, &[object]) => op.field().and(Some(object)),
            _ => None,
        })?;
        let is_own = |((op, rep), &field): ((Op, Rep), &Value)| {
            self.shared(op, &[object], rep).is_some_and(|own| {
                own == field
                    || self
                        .narrowed_constant(own)
                        .is_some_and(|only| Some(only) == self.constant_of(field))
            })
        };
        (self.known(object).single() == Some(tag.0.into())
            && self.world.program.shape(tag).readers().zip(fields).all(is_own))
        .then_some(object)
    }

    fn identical(&mut self, left: Value, right: Value) -> Option<Value> {
        if left == right {
            return Some(self.constant(Const::bool(true)));
        }
        match (self.definition(left), self.constant_of(right)) {
            (Some((Op::Const(_), _)), None) => {
                Some(self.emit(Op::Identical, &[right, left], Rep::Bool))
            }
            (_, Some(Const::Raw(Rep::Bool, wanted))) => {
                Some(self.negated_unless(wanted == 1, left))
            }
            // Whether a remainder is zero does not depend on the sign.
            (
                Some((Op::Intrinsic(Intrinsic::IntRemainder), &[dividend, divisor])),
                Some(Const::Raw(_, 0)),
            ) => {
                let low = self.low_bits(dividend, self.bits_of(divisor)?)?;
                Some(self.emit(Op::Identical, &[low, right], Rep::Bool))
            }
            (Some((Op::Select, &[condition, yes, no])), Some(wanted)) => {
                match (self.constant_of(yes)? == wanted, self.constant_of(no)? == wanted) {
                    (on_yes, on_no) if on_yes == on_no => Some(self.constant(Const::bool(on_yes))),
                    (on_yes, _) => Some(self.negated_unless(on_yes, condition)),
                }
            }
            _ => None,
        }
    }

    fn negated_unless(&mut self, keep: bool, condition: Value) -> Value {
        if keep {
            condition
        } else {
            self.emit(Op::Intrinsic(Intrinsic::BoolNot), &[condition], Rep::Bool)
        }
    }

    /// `==` on words of which enough is now known to spare the runtime.
    fn equal(&mut self, left: Value, right: Value) -> Option<Value> {
        let tags = [left, right].map(|word| self.known(word).single().map(|tag| Tag(tag as u32)));
        let unboxed = (self.unboxed(left), self.unboxed(right));
        let program = &self.world.program;
        let is_bare_class =
            |tag| program.is_atom(tag) && program.shape(tag).kind != ShapeKind::Closure;
        let holds = match unboxed {
            (Some(left), Some(right)) if self.function.reps[left] == self.function.reps[right] => {
                let op = if self.function.reps[left] == Rep::Float {
                    Op::FloatEqual
                } else {
                    Op::Identical
                };
                self.emit(op, &[left, right], Rep::Bool)
            }
            _ if tags == [Some(Tag::STRING); 2] => {
                self.emit(Op::StringEqual, &[left, right], Rep::Bool)
            }
            _ if tags
                .into_iter()
                .flatten()
                .any(|tag| tag.is_compared_by_bits(is_bare_class(tag))) =>
            {
                self.emit(Op::Identical, &[left, right], Rep::Bool)
            }
            _ => return None,
        };
        let (yes, no) = (self.constant(Const::int(1)), self.constant(Const::int(0)));
        Some(self.emit(Op::Select, &[holds, yes, no], Rep::Int))
    }

    fn arithmetic(&mut self, intrinsic: Intrinsic, args: &[Value]) -> Option<Value> {
        use Intrinsic::*;
        let (&left, &right) = (args.first()?, args.last()?);
        let int = Op::Intrinsic(intrinsic);
        match (intrinsic, self.bits_of(left), self.bits_of(right)) {
            (_, Some(a), Some(b)) => Some(
                self.constant(Const::Raw(Rep::signature(intrinsic).1, evaluate(intrinsic, a, b)?)),
            ),
            (IntAdd | IntMultiply | IntAnd | IntOr | IntXor, Some(_), None) => {
                Some(self.emit(int, &[right, left], Rep::Int))
            }
            (IntAdd | IntOr | IntXor | IntShiftLeft | IntShiftRight, _, Some(0))
            | (IntMultiply | IntDivide, _, Some(1)) => Some(left),
            // One form for each order, so that a repeated test is seen to be the same.
            (IntCompare(order), None, None) if order != Comparison::Less => {
                let operands =
                    if order == Comparison::GreaterOrEqual { [left, right] } else { [right, left] };
                let less =
                    self.emit(Op::Intrinsic(IntCompare(Comparison::Less)), &operands, Rep::Bool);
                Some(self.negated_unless(order == Comparison::Greater, less))
            }
            (IntBelow, ..) if self.is_natural(left) && self.is_natural(right) => {
                self.shared(Op::Intrinsic(IntCompare(Comparison::Less)), args, Rep::Bool)
            }
            (IntRemainder, _, Some(b)) if self.is_natural(left) => self.low_bits(left, b),
            (IntDivide, _, Some(b @ 1..)) if b.count_ones() == 1 && self.is_natural(left) => {
                let count = self.constant(Const::int(b.trailing_zeros().into()));
                Some(self.emit(Op::Intrinsic(IntShiftRight), &[left, count], Rep::Int))
            }
            (IntSubtract, _, Some(b)) => self.add_constant(left, b.wrapping_neg()),
            (IntAdd, _, Some(b)) => match self.definition(left)? {
                (op, &[base, offset]) if op == int => {
                    self.add_constant(base, self.bits_of(offset)?.wrapping_add(b))
                }
                _ => None,
            },
            (BoolNot | CharToInt, ..) => match (intrinsic, self.definition(left)?) {
                (BoolNot, (Op::Intrinsic(BoolNot), &[inner]))
                | (CharToInt, (Op::Intrinsic(IntToChar), &[inner])) => Some(inner),
                _ => None,
            },
            _ => None,
        }
    }

    fn is_natural(&self, value: Value) -> bool {
        !self.known(value).meets(i64::MIN, -1)
    }

    /// `value` masked to what lies below `power`, if that is a power of two.
    fn low_bits(&mut self, value: Value, power: i64) -> Option<Value> {
        let mask =
            (power > 0 && power.count_ones() == 1).then(|| self.constant(Const::int(power - 1)))?;
        Some(self.emit(Op::Intrinsic(Intrinsic::IntAnd), &[value, mask], Rep::Int))
    }

    fn add_constant(&mut self, base: Value, offset: i64) -> Option<Value> {
        let offset = self.constant(Const::int(offset));
        Some(self.emit(Op::Intrinsic(Intrinsic::IntAdd), &[base, offset], Rep::Int))
    }
}

/// An operation on the bits of constants; one of a single operand ignores `b`.
fn evaluate(intrinsic: Intrinsic, a: i64, b: i64) -> Option<i64> {
    use Intrinsic::*;
    let (x, y) = (f64::from_bits(a as u64), f64::from_bits(b as u64));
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
