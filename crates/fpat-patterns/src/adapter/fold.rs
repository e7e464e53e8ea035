//! What the matcher may know of an intrinsic's result.

use fpat_match::{Constant, Folded, Set};
use fpat_tree::Intrinsic::{self, *};
use fpat_types::Ty;

/// The type of its result, or `None` if the intrinsic is no pure function of its operands.
pub(super) fn result_type(intrinsic: Intrinsic) -> Option<Ty> {
    Some(match intrinsic {
        IntAdd
        | IntSubtract
        | IntMultiply
        | IntDivide
        | IntRemainder
        | IntNegate
        | IntAnd
        | IntOr
        | IntXor
        | IntNot
        | IntShiftLeft
        | IntShiftRight
        | IntShiftRightUnsigned
        | IntBitCount
        | FloatToInt
        | CharToInt
        | StringLength
        | StringFind => Ty::INT,
        FloatAdd | FloatSubtract | FloatMultiply | FloatDivide | FloatRemainder | FloatNegate
        | IntToFloat | FloatAbs | FloatSqrt | FloatFloor | FloatCeil => Ty::FLOAT,
        FloatCompare(_) | StringCompare(_) | IntBelow | CharIsLetter | CharIsWhitespace => Ty::BOOL,
        IntCompare(_) | CharCompare(_) | BoolNot | BoolAnd | BoolOr | BoolXor => Ty::BOOL,
        CharToUpper | CharToLower | StringAt => Ty::CHAR,
        _ => return None,
    })
}

pub(super) fn fold(intrinsic: Intrinsic, operands: &[Option<&Constant>]) -> Folded {
    let int = |value| Folded::Constant(Constant::Int(value));
    match (intrinsic, operands) {
        (_, &[Some(&Constant::Int(left)), Some(&Constant::Int(right))]) => match intrinsic {
            IntAdd => int(left.wrapping_add(right)),
            IntSubtract => int(left.wrapping_sub(right)),
            IntMultiply => int(left.wrapping_mul(right)),
            IntDivide if right != 0 => int(left.wrapping_div(right)),
            IntRemainder if right != 0 => int(left.wrapping_rem(right)),
            IntAnd => int(left & right),
            IntOr => int(left | right),
            IntXor => int(left ^ right),
            IntShiftLeft => int(left.wrapping_shl(right as u32)),
            IntShiftRight => int(left.wrapping_shr(right as u32)),
            IntBelow => Folded::Constant(Constant::Bool((left as u64) < right as u64)),
            _ => Folded::Unknown,
        },
        (IntNegate, &[Some(&Constant::Int(value))]) => int(value.wrapping_neg()),
        (CharToInt, &[Some(&Constant::Char(value))]) => int(u32::from(value).into()),
        (StringLength, [Some(Constant::String(text))]) => int(text.chars().count() as i64),
        (IntRemainder, &[_, Some(&Constant::Int(divisor))]) if divisor != 0 => {
            let most = (divisor.unsigned_abs() - 1) as i64;
            Folded::Within(Set::between(-most, most))
        }
        (IntAnd, &[_, Some(&Constant::Int(mask))] | &[Some(&Constant::Int(mask)), _])
            if mask >= 0 =>
        {
            Folded::Within(Set::between(0, mask))
        }
        (CharToInt, _) => Folded::Within(Set::between(0, u32::from(char::MAX).into())),
        (StringLength | IntBitCount, _) => Folded::Within(Set::between(0, i64::MAX)),
        _ => Folded::Unknown,
    }
}
