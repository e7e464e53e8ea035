//! Operators as the names of methods, and in assignments such as `a /= b`.

use super::combinators::*;
use super::state::State;
use crate::ast::{BinaryOp, Name, SmolStr};
use crate::token::Kind;
use chumsky::prelude::*;

/// The operator that a token stands for, if a method may have it for a name.
fn definable(kind: Kind) -> Option<BinaryOp> {
    use BinaryOp::*;
    let (op, _) = binary_operator(kind)?;
    let is_arithmetic = matches!(op, Add | Sub | Mul | Div | Rem | Append);
    let is_bitwise = matches!(op, BitAnd | BitOr | BitXor | Shl | Shr);
    (is_arithmetic || is_bitwise || matches!(op, Lt | Le | Gt | Ge)).then_some(op)
}

fn touches_next(state: &State<'_>, at: usize) -> bool {
    state.token(at).end == state.token(at + 1).start
}

/// How many tokens the operator's name at `at` takes, if there is one before a list of parameters
/// or arguments.
fn length_of_name(state: &State<'_>, at: usize) -> Option<usize> {
    let length = match state.kind(at) {
        Kind::Name if state.kind(at + 1) == Kind::Minus => {
            (state.text(at) == "unary_" && touches_next(state, at)).then_some(2)?
        }
        kind => definable(kind).map(|_| 1)?,
    };
    matches!(state.kind(at + length), Kind::LParen | Kind::LBracket).then_some(length)
}

fn operator_name<'t>() -> impl Grammar<'t, Name> + Copy {
    custom(|input: &mut Cursor<'t, '_>| {
        let start = position(input);
        let Some(length) = peek(input).and_then(|_| length_of_name(input.state(), start)) else {
            return decline();
        };
        (0..length).for_each(|_| input.skip());
        let span = span_since(input, start);
        let text = SmolStr::new(&input.state().text[span.start as usize..span.end as usize]);
        Ok(Name { text, span })
    })
}

/// What follows `def`.
pub fn def_name<'t>() -> impl Grammar<'t, Name> + Copy {
    operator_name().or(name())
}

/// What follows a `.`, as in `super.+(other)`.
pub fn member_name<'t>() -> impl Grammar<'t, Name> + Copy {
    // In `1. + (2)` a fraction is missing, and `p.unary_-(1)` subtracts from a field.
    let may_be_operator = when(|state, at| match state.kind(at) {
        Kind::Name => state.kind(at + 3) == Kind::RParen,
        _ => state.kind(at.saturating_sub(2)) != Kind::Number,
    });
    may_be_operator.ignore_then(operator_name()).or(name())
}

/// An operator with an `=` that touches it. The lexer makes one token only of `+=`, `-=` and `*=`.
pub fn is_update(state: &State<'_>, at: usize) -> bool {
    use BinaryOp::{Ge, Gt, Le, Lt};
    state.kind(at + 1) == Kind::Equals
        && touches_next(state, at)
        && definable(state.kind(at)).is_some_and(|op| !matches!(op, Lt | Le | Gt | Ge))
}

/// The `/=` of `a /= b`, and its like.
pub fn update<'t>() -> impl Grammar<'t, Option<BinaryOp>> + Copy {
    when(is_update).ignore_then(custom(|input: &mut Cursor<'t, '_>| {
        let op = peek(input).and_then(definable);
        input.skip();
        input.skip();
        Ok(op)
    }))
}
