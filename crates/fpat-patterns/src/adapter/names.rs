//! Callees and ranges as a program would write them.

use fpat_match::Scalar;
use fpat_tree::{Comparison, Intrinsic, Program};
use fpat_types::Literal;

use super::Callee;

impl Callee {
    /// A name, or an operator.
    pub fn name(self, program: &Program) -> String {
        match self {
            Self::Direct(id) | Self::Method(id) | Self::Override(id) => {
                program.functions[id].name.to_string()
            }
            Self::Intrinsic(intrinsic) => {
                operator(intrinsic).map_or_else(|| method(intrinsic), String::from)
            }
            Self::Equal(..) => "==".into(),
            Self::Concat => "+".into(),
            Self::NotNull => "!".into(),
            Self::Global(global) => program.globals[global].name.to_string(),
            Self::Initialiser(_, field) => program.types.fields[field].name.to_string(),
            Self::Evaluated => "isEvaluated".into(),
            Self::New(class) | Self::HasTrait(class) => {
                program.types.classes[class].name.to_string()
            }
        }
    }
}

/// The pattern for the `Int`s, `Char`s or `Bool`s with the keys from `first` to `last`.
pub fn range_text(scalar: Scalar, first: i64, last: i64) -> String {
    let show = |key: i64| match scalar {
        Scalar::Bool => (key != 0).to_string(),
        Scalar::Char => Literal::Char(char::from_u32(key as u32).unwrap_or_default()).to_string(),
        _ => key.to_string(),
    };
    match (first, last) {
        _ if first == last => show(first),
        _ if scalar == Scalar::Bool => "_: Bool".into(),
        (i64::MIN, i64::MAX) => "_: Int".into(),
        (i64::MIN, _) => format!("..={}", show(last)),
        (_, i64::MAX) => format!("{}..", show(first)),
        _ => format!("{}..={}", show(first), show(last)),
    }
}

/// `FloatSqrt` is `sqrt`.
fn method(intrinsic: Intrinsic) -> String {
    let name = format!("{intrinsic:?}");
    let start = name[1..].find(char::is_uppercase).map_or(0, |at| at + 1);
    name[start..=start].to_lowercase() + &name[start + 1..]
}

fn operator(intrinsic: Intrinsic) -> Option<&'static str> {
    use Intrinsic::*;
    Some(match intrinsic {
        IntAdd | FloatAdd => "+",
        IntSubtract | FloatSubtract | IntNegate | FloatNegate => "-",
        IntMultiply | FloatMultiply => "*",
        IntDivide | FloatDivide => "/",
        IntRemainder | FloatRemainder => "%",
        IntAnd => "&",
        IntOr => "|",
        IntXor | BoolXor => "^",
        IntNot => "~",
        IntShiftLeft => "<<",
        IntShiftRight => ">>",
        IntShiftRightUnsigned => ">>>",
        FloatCompare(comparison) | StringCompare(comparison) => match comparison {
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        },
        _ => return None,
    })
}
