//! Extractors, callees and ranges as a program would write them.

use fpat_match::Scalar;
use fpat_types::Literal;

use super::Callee;
use crate::tree::{Comparison, Expr, ExprKind, Extractor, Intrinsic, Program};

impl Extractor {
    /// With its receiver, such as `Above(100).excess`.
    pub fn name(&self, program: &Program) -> String {
        let name = &program.functions[self.function].name;
        self.receiver.as_ref().map_or_else(|| name.to_string(), |value| format!("{}.{name}", receiver(program, value)))
    }
}

fn receiver(program: &Program, expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Literal(literal) => literal.to_string(),
        ExprKind::Local(local) => program.locals[*local].name.to_string(),
        ExprKind::Global(global) => program.globals[*global].name.to_string(),
        ExprKind::NotNull(value) => receiver(program, value),
        ExprKind::New(class, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(|argument| receiver(program, argument)).collect();
            format!("{}({})", program.types.classes[*class].name, arguments.join(", "))
        }
        _ => "_".into(),
    }
}

impl Callee {
    /// A name, or an operator.
    pub fn name(self, program: &Program) -> String {
        match self {
            Self::Direct(id) | Self::Method(id) | Self::Override(id) => program.functions[id].name.to_string(),
            Self::Intrinsic(intrinsic) => operator(intrinsic).map_or_else(|| method(intrinsic), String::from),
            Self::Equal(..) => "==".into(),
            Self::Concat => "+".into(),
            Self::NotNull => "!".into(),
            Self::Global(global) => program.globals[global].name.to_string(),
            Self::Initialiser(_, field) => program.types.fields[field].name.to_string(),
            Self::Evaluated => "isEvaluated".into(),
            Self::New(class) | Self::HasTrait(class) => program.types.classes[class].name.to_string(),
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
