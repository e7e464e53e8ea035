//! Literals, which expressions, patterns and types share.

use super::combinators::*;
use super::state::State;
use crate::ast::{Literal, SmolStr};
use crate::syntax_error;
use crate::token::{Kind, Value};
use chumsky::prelude::*;

pub const FIRST: &[Kind] =
    &[Kind::Number, Kind::Minus, Kind::String, Kind::Char, Kind::True, Kind::False, Kind::Null];

/// A `-` is part of a number that follows it directly.
pub fn is_sign(state: &State<'_>, at: usize) -> bool {
    let minus = state.token(at);
    let number = state.token(at + 1);
    minus.kind == Kind::Minus && number.kind == Kind::Number && minus.end == number.start
}

/// Any literal but `()`; `None` for a number that does not fit its type.
pub fn literal<'t>() -> impl Grammar<'t, Option<Literal>> + Copy {
    custom(|input: &mut Cursor<'t, '_>| {
        peek(input).ok_or_else(EmptyErr::default)?;
        let start = position(input);
        let state = &mut input.state().0;
        let negative = is_sign(state, start);
        let last = start + usize::from(negative);
        let token = state.token(last);
        let literal = match token.kind {
            Kind::True => Ok(Literal::Bool(true)),
            Kind::False => Ok(Literal::Bool(false)),
            Kind::Null => Ok(Literal::Null),
            Kind::Number | Kind::Char | Kind::String => {
                signed(&state.values[token.link as usize], negative)
            }
            _ => return decline(),
        };
        if let Err((message, note)) = literal {
            state.report(syntax_error(state.span(start..last + 1), message).with_note(note));
        }
        (start..=last).for_each(|_| input.skip());
        Ok(literal.ok())
    })
}

pub fn string<'t>() -> impl Grammar<'t, SmolStr> + Copy {
    when(|state, at| state.kind(at) == Kind::String).ignore_then(literal()).map(|literal| {
        match literal {
            Some(Literal::String(text)) => text,
            _ => SmolStr::default(),
        }
    })
}

fn signed(value: &Value, negative: bool) -> Result<Literal, (&'static str, &'static str)> {
    match *value {
        Value::Int(magnitude) => {
            i64::try_from(i128::from(magnitude) * if negative { -1 } else { 1 })
                .map(Literal::Int)
                .or(Err((
                    "this number does not fit an `Int`",
                    "an `Int` goes from -9223372036854775808 to 9223372036854775807",
                )))
        }
        Value::Float(f64::INFINITY) => {
            Err(("this number does not fit a `Float`", "the largest `Float` is about 1.8e308"))
        }
        Value::Float(magnitude) => {
            Ok(Literal::Float(if negative { -magnitude } else { magnitude }))
        }
        Value::Char(character) => Ok(Literal::Char(character)),
        Value::String(ref text) => Ok(Literal::String(text.clone())),
    }
}
