//! Recovery: a failure is reported once, and what it spoils is skipped and replaced by an error
//! node.

use super::combinators::*;
use super::expected::END_OF_STATEMENT;
use super::messages;
use super::state::{Problem, State};
use crate::token::Kind;
use chumsky::prelude::*;
use std::ops::Range;

/// Gives the token at which to go on, from the first token of the spoilt text and the token that
/// failed.
pub type Resume = fn(&State<'_>, usize, usize) -> usize;
/// Makes the node that stands for these tokens.
pub type Fallback<O> = fn(&State<'_>, Range<usize>) -> O;

pub fn recovering<'t, O: 't>(
    rule: impl Grammar<'t, O>,
    resume: Resume,
    fallback: Fallback<O>,
) -> Rule<'t, O> {
    custom(move |input: &mut Cursor<'t, '_>| {
        peek(input).ok_or_else(EmptyErr::default)?;
        let start = position(input);
        let checkpoint = input.save();
        let parsed = input.parse(&rule);
        let state = &mut input.state().0;
        let Some(failure) = state.failure else { return parsed };
        // Inner statements would each meet the limit again, so the whole declaration is given up.
        if failure.problem == Problem::TooDeep && state.depth > 0 {
            return decline();
        }
        state.failure = None;
        state.deepest = state.depth;
        if state.last_failure.replace(failure.at) != Some(failure.at)
            && let Some(diagnostic) = messages::describe(state, failure)
        {
            state.report(diagnostic);
        }
        let end = resume(state, start, failure.at);
        state.resumed_at = Some(end);
        let node = fallback(state, start..end);
        input.rewind(checkpoint);
        (start..end).for_each(|_| input.skip());
        Ok(node)
    })
    .boxed()
}

/// Skips to the end of the statement. Lines that are indented further are taken to belong to it.
fn next_statement(state: &State<'_>, start: usize, failed: usize) -> usize {
    let indent = state.token(state.statement).indent;
    let lacks_braces =
        state.depth == 0 && state.kind(failed) == Kind::Case && failed > state.statement;
    let mut at = start;
    loop {
        let token = state.token(at);
        let ends = match token.kind {
            kind if kind.closes() => return at,
            Kind::Semicolon => true,
            Kind::LineBreak => {
                let next = state.token(at + 1);
                next.indent <= indent && !(next.kind == Kind::Case && lacks_braces)
            }
            Kind::Case => state.depth > 0 && !(token.first_on_line && token.indent > indent),
            kind => kind.starts_declaration() && token.first_on_line && token.indent <= indent,
        };
        if ends && at >= failed && at > state.statement {
            return at;
        }
        at = state.after(at);
    }
}

/// Skips the head of a case, or all of it if it has no `=>`.
pub fn case_body(state: &State<'_>, start: usize, _failed: usize) -> usize {
    let mut at = state.after(start);
    while !matches!(state.kind(at), Kind::Case | Kind::HeadEnd) && !state.kind(at).closes() {
        at = state.after(at);
    }
    at + usize::from(state.kind(at) == Kind::HeadEnd)
}

pub fn ends_statement(state: &State<'_>, at: usize) -> bool {
    let kind = state.kind(at);
    kind.separates() || kind.closes() || kind == Kind::Case || state.resumed_at == Some(at)
}

/// `rule`, which must reach the end of its statement.
pub fn whole<'t, O: 't>(rule: impl Grammar<'t, O>, fallback: Fallback<O>) -> Rule<'t, O> {
    recovering(
        rule.then_ignore(when(ends_statement).or(missing(END_OF_STATEMENT))),
        next_statement,
        fallback,
    )
}

/// Any number of `element`s and separators, up to a closing bracket or a token of the kind `stop`.
pub fn sequence<'t, O: 't>(element: Rule<'t, O>, stop: Kind) -> Rule<'t, Vec<O>> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let outer = input.state().statement;
        let mut elements = Vec::new();
        while let Some(kind) = peek(input).filter(|&kind| kind != stop && !kind.closes()) {
            if kind.separates() {
                input.skip();
            } else {
                input.state().statement = position(input);
                let Ok(element) = input.parse(&element) else { break };
                elements.push(element);
            }
        }
        input.state().statement = outer;
        Ok(elements)
    })
    .boxed()
}

/// A [`sequence`] in braces.
pub fn braced<'t, O: 't>(element: Rule<'t, O>) -> Rule<'t, Vec<O>> {
    sequence(element, Kind::RBrace).delimited_by(expect(Kind::LBrace), expect(Kind::RBrace)).boxed()
}
