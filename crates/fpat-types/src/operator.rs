//! Arithmetic and comparison on literal types.

use crate::{Failure, Literal, Ty, TyKind, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

impl Operator {
    pub(crate) fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "<", "<=", ">", ">=", "==", "!="][self as usize]
    }

    /// What the result is below, reduced or not.
    pub(crate) fn result(self) -> Ty {
        match self {
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Remainder => Ty::INT,
            _ => Ty::BOOL,
        }
    }

    /// `Ok(None)` if the operator does not apply to these literals.
    pub(crate) fn fold(self, left: &Literal, right: &Literal) -> Result<Option<Literal>, Failure> {
        let (a, b) = match (self, left, right) {
            (_, Literal::Int(a), Literal::Int(b)) => (*a, *b),
            (Self::Equal | Self::NotEqual, ..) => {
                return Ok(Some(Literal::Bool((left == right) == (self == Self::Equal))));
            }
            _ => return Ok(None),
        };
        let operation = || format!("{a} {} {b}", self.symbol());
        let number = |n: Option<i64>| {
            n.map(Literal::Int).ok_or_else(|| Failure::Overflow { operation: operation() })
        };
        Ok(Some(match self {
            Self::Divide | Self::Remainder if b == 0 => {
                return Err(Failure::DivisionByZero { operation: operation() });
            }
            Self::Add => number(a.checked_add(b))?,
            Self::Subtract => number(a.checked_sub(b))?,
            Self::Multiply => number(a.checked_mul(b))?,
            Self::Divide => number(a.checked_div(b))?,
            Self::Remainder => Literal::Int(a.wrapping_rem(b)),
            Self::Less => Literal::Bool(a < b),
            Self::LessOrEqual => Literal::Bool(a <= b),
            Self::Greater => Literal::Bool(a > b),
            Self::GreaterOrEqual => Literal::Bool(a >= b),
            Self::Equal => Literal::Bool(a == b),
            Self::NotEqual => Literal::Bool(a != b),
        }))
    }
}

impl Types {
    pub fn operator(&mut self, operator: Operator, left: Ty, right: Ty) -> Ty {
        self.intern(TyKind::Operator(operator, left, right))
    }

    /// The one value of a reduced type, if it is written as a literal.
    pub(crate) fn as_literal(&self, ty: Ty) -> Option<Literal> {
        match self.kind(ty) {
            TyKind::Literal(literal) => Some(literal.clone()),
            _ if ty == Ty::NULL => Some(Literal::Null),
            _ => (ty == Ty::UNIT).then_some(Literal::Unit),
        }
    }
}
