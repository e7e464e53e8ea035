//! The wording of a failure.

use super::habits::Mistake;
use super::state::{Failure, MAX_DEPTH, Problem, State};
use crate::syntax_error;
use crate::token::Kind;
use fpat_diagnostics::{Diagnostic, DiagnosticCode};

/// `None` if the lexer has reported the fault.
pub fn describe(state: &State<'_>, Failure { at, problem }: Failure) -> Option<Diagnostic> {
    let Problem::Expected(expected) = problem else {
        return Some(
            Diagnostic::error(
                DiagnosticCode::Limit,
                state.span_at(at),
                format!("this is nested more than {MAX_DEPTH} levels deep"),
            )
            .with_note("each bracket, each operator of a chain and each `else if` is a level")
            .with_help("name some parts with `val`, `def` or `type`, or put the data in a list"),
        );
    };
    let token = state.token(at);
    let (span, found) = match token.kind {
        Kind::Invalid => return None,
        Kind::Unclosed => return Some(unclosed(state, at)),
        Kind::Stray => {
            let message = format!("this `{}` has no opening bracket", state.text(at));
            return Some(
                syntax_error(state.span_at(at), message).with_help("remove it, or add its partner"),
            );
        }
        Kind::LineBreak if state.kind(at + 1) == Kind::End => {
            (state.span(at..at), Kind::End.description().into())
        }
        Kind::LineBreak | Kind::End => (state.span(at..at), token.kind.description().into()),
        Kind::String | Kind::InterpolationStart | Kind::QuotedName => {
            (state.span_at(at), token.kind.description().into())
        }
        _ => (state.span_at(at), format!("`{}`", state.text(at))),
    };
    let diagnostic = syntax_error(span, format!("expected {expected}, found {found}"));
    Some(with_advice(diagnostic, &Mistake::new(state, at, expected)))
}

fn with_advice(mut diagnostic: Diagnostic, mistake: &Mistake<'_, '_>) -> Diagnostic {
    if let Some(advice) = mistake.hint() {
        diagnostic.help.push(advice.into());
        diagnostic.fixes.extend(mistake.repair(advice));
    }
    diagnostic
}

fn unclosed(state: &State<'_>, at: usize) -> Diagnostic {
    let opener = state.token(at).link as usize;
    let closer = match state.kind(opener) {
        Kind::LParen => ')',
        Kind::LBracket => ']',
        _ => '}',
    };
    syntax_error(state.span_at(opener), format!("this `{}` is never closed", state.text(opener)))
        .with_label(state.span_at(at), format!("the `{closer}` may belong here"))
}
