//! The primitive operations. Their operands have the types and ranges that [`Intrinsic`] states.

use std::cmp::Ordering;

use fpat_runtime::text;
use fpat_tree::{Comparison, Intrinsic};
use fpat_types::ClassId;

use crate::classes::Classes;
use crate::host::Host;
use crate::memory::object_size;
use crate::value::{Slots, Value};
use crate::{Stop, show};

pub fn apply(
    intrinsic: Intrinsic,
    operands: &[Value],
    classes: &mut Classes,
    host: &mut Host,
) -> Result<Value, Stop> {
    use Intrinsic::*;
    use Value::{Bool, Char, Float, Int};
    Ok(match (intrinsic, operands) {
        (IntAdd, &[Int(a), Int(b)]) => Int(a.wrapping_add(b)),
        (IntSubtract, &[Int(a), Int(b)]) => Int(a.wrapping_sub(b)),
        (IntMultiply, &[Int(a), Int(b)]) => Int(a.wrapping_mul(b)),
        (IntDivide, &[Int(a), Int(b)]) => Int(a.wrapping_div(b)),
        (IntRemainder, &[Int(a), Int(b)]) => Int(a.wrapping_rem(b)),
        (IntNegate, &[Int(a)]) => Int(a.wrapping_neg()),
        (IntAnd, &[Int(a), Int(b)]) => Int(a & b),
        (IntOr, &[Int(a), Int(b)]) => Int(a | b),
        (IntXor, &[Int(a), Int(b)]) => Int(a ^ b),
        (IntNot, &[Int(a)]) => Int(!a),
        (IntShiftLeft, &[Int(a), Int(b)]) => Int(a << (b & 63)),
        (IntShiftRight, &[Int(a), Int(b)]) => Int(a >> (b & 63)),
        (IntShiftRightUnsigned, &[Int(a), Int(b)]) => Int((a as u64 >> (b & 63)) as i64),
        (IntBelow, &[Int(a), Int(b)]) => Bool((a as u64) < b as u64),
        (IntBitCount, &[Int(a)]) => Int(a.count_ones().into()),
        (IntToFloat, &[Int(a)]) => Float(a as f64),
        (IntToChar, &[Int(a)]) => Char(char::from_u32(a as u32).unwrap_or_default()),
        (IntToString, [Int(a)]) => a.to_string().chars().collect(),

        (FloatAdd, &[Float(a), Float(b)]) => Float(a + b),
        (FloatSubtract, &[Float(a), Float(b)]) => Float(a - b),
        (FloatMultiply, &[Float(a), Float(b)]) => Float(a * b),
        (FloatDivide, &[Float(a), Float(b)]) => Float(a / b),
        (FloatRemainder, &[Float(a), Float(b)]) => Float(a % b),
        (FloatNegate, &[Float(a)]) => Float(-a),
        (FloatToInt, &[Float(a)]) => Int(a as i64),
        (FloatToString, [Float(a)]) => format!("{a:?}").chars().collect(),
        (FloatToFixed, [Float(a), digits]) => format!("{a:.*}", index(digits)).chars().collect(),
        (FloatAbs, [Float(a)]) => Float(a.abs()),
        (FloatSqrt, [Float(a)]) => Float(a.sqrt()),
        (FloatFloor, [Float(a)]) => Float(a.floor()),
        (FloatCeil, [Float(a)]) => Float(a.ceil()),
        (FloatExp, [Float(a)]) => Float(a.exp()),
        (FloatLog, [Float(a)]) => Float(a.ln()),
        (FloatPow, &[Float(a), Float(b)]) => Float(a.powf(b)),
        (FloatSin, [Float(a)]) => Float(a.sin()),
        (FloatCos, [Float(a)]) => Float(a.cos()),
        (FloatTan, [Float(a)]) => Float(a.tan()),
        (FloatAtan2, &[Float(a), Float(b)]) => Float(a.atan2(b)),

        (BoolNot, &[Bool(a)]) => Bool(!a),
        (BoolAnd, &[Bool(a), Bool(b)]) => Bool(a & b),
        (BoolOr, &[Bool(a), Bool(b)]) => Bool(a | b),
        (BoolXor, &[Bool(a), Bool(b)]) => Bool(a ^ b),
        (IntCompare(test) | CharCompare(test), [a, b]) => {
            Bool(holds(test, a.ordinal().cmp(&b.ordinal())))
        }
        (FloatCompare(test), [Float(a), Float(b)]) => {
            Bool(a.partial_cmp(b).is_some_and(|order| holds(test, order)))
        }
        (StringCompare(test), [a, b]) => Bool(holds(test, a.chars().cmp(b.chars()))),

        (CharToInt, [c]) => Int(c.ordinal()),
        (CharToString, &[Char(c)]) => Value::from_iter([c]),
        (CharIsLetter, [Char(c)]) => Bool(c.is_alphabetic()),
        (CharIsWhitespace, [Char(c)]) => Bool(c.is_whitespace()),
        (CharToUpper, &[Char(c)]) => Char(text::to_upper(c)),
        (CharToLower, &[Char(c)]) => Char(text::to_lower(c)),

        (StringLength, [string]) => Int(string.chars().len() as i64),
        (StringAt, [string, at]) => Char(string.chars()[index(at)]),
        (StringSlice, [string, from, to]) => {
            string.chars()[index(from)..index(to)].iter().copied().collect()
        }
        (StringFind, [string, part, from]) => {
            let chars = string.chars();
            let part = part.chars();
            Int((index(from)..=chars.len())
                .find(|&at| chars[at..].starts_with(part))
                .map_or(-1, |at| at as i64))
        }
        (StringFindLast, [string, part]) => {
            let chars = string.chars();
            let found = (0..=chars.len()).rfind(|&at| chars[at..].starts_with(part.chars()));
            Int(found.map_or(-1, |at| at as i64))
        }
        (StringHasAt, [string, part, at]) => {
            Bool(string.chars()[index(at)..].starts_with(part.chars()))
        }
        (StringOrder, [a, b]) => Int(a.chars().cmp(b.chars()) as i64),
        // A draft is a list of its pieces, last first.
        (DraftNew, _) => Value::Null,
        (DraftPutChar | DraftPutString, _) => Bool(false),
        (DraftExtend, [draft, count, piece]) => {
            host.require_room(index(count) + piece.chars().len())?;
            Value::Object(ClassId::ARRAY, Slots::new([piece.clone(), draft.clone()]))
        }
        (DraftFinish, [draft, _]) => {
            let earlier = |draft: &Value| Some(draft.slots().get(1)).filter(is_object);
            let links = std::iter::successors(Some(draft.clone()).filter(is_object), earlier);
            let mut pieces: Vec<_> = links.map(|link| link.slots().get(0)).collect();
            pieces.reverse();
            join(&pieces, host)?
        }
        (StringFromChars, [array, count]) => {
            let items = &array.slots().values.borrow()[..index(count)];
            items.iter().filter_map(|item| char::from_u32(item.ordinal() as u32)).collect()
        }
        (StringJoin, [array, count]) => join(&array.slots().values.borrow()[..index(count)], host)?,
        (NaturalCompute, [operation, a, Int(x), b, Int(y)]) => {
            let bytes = |string: &Value| Vec::from_iter(string.chars().iter().map(|&c| c as u8));
            host.require_room(a.chars().len() + b.chars().len())?;
            let operation = operation.ordinal() as u64;
            let answer =
                fpat_runtime::natural::compute(operation, (&bytes(a), *x), (&bytes(b), *y));
            answer.bytes().iter().copied().map(char::from).collect()
        }
        (StringToFloat, [string]) => string.text().parse().map_or(Value::Null, Float),

        (ArrayNew, [length, fill]) => {
            host.require_room(object_size(index(length)))?;
            Value::Object(
                ClassId::ARRAY,
                Slots::new(std::iter::repeat_n(fill.clone(), index(length))),
            )
        }
        (ArrayLength, [array]) => Int(array.slots().values.borrow().len() as i64),
        (ArrayGet, [array, at]) => array.slots().get(index(at)),
        (ArraySet, [array, at, item]) => store(array, index(at), std::slice::from_ref(item)),
        (ArrayCopy, [from, start, to, at, count]) => {
            let items = from.slots().values.borrow()[index(start)..][..index(count)].to_vec();
            store(to, index(at), &items)
        }
        (RefNew, [value]) => Value::Object(ClassId::REF, Slots::new([value.clone()])),
        (RefGet, [reference]) => reference.slots().get(0),
        (RefSet, [reference, value]) => store(reference, 0, std::slice::from_ref(value)),

        (Cast, [value]) => value.clone(),
        (Identical, [a, b]) => Bool(a.is_identical(b)),
        (Choose, [Bool(condition), yes, no]) => if *condition { yes } else { no }.clone(),
        (StringQuickHash, [string]) => {
            Int(text::hash::finish(text::hash::chars(string.chars().iter().copied())))
        }
        (ShowParts, [value]) => show::parts(value, classes),
        _ => return host.perform(intrinsic, operands),
    })
}

/// The strings, end to end.
pub fn join(parts: &[Value], host: &Host) -> Result<Value, Stop> {
    host.require_room(parts.iter().map(|part| part.chars().len()).sum())?;
    Ok(parts.iter().flat_map(Value::chars).copied().collect())
}

fn is_object(value: &Value) -> bool {
    matches!(value, Value::Object(..))
}

fn index(value: &Value) -> usize {
    value.ordinal() as usize
}

fn store(object: &Value, at: usize, items: &[Value]) -> Value {
    object.slots().values.borrow_mut()[at..][..items.len()].clone_from_slice(items);
    Value::Unit
}

fn holds(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }
}
