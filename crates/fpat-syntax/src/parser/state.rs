//! What the rules share: the tokens, the diagnostics, the pending failure and the depth of the
//! tree.

use crate::ast::{Name, SmolStr};
use crate::token::{Kind, Token, Value};
use fpat_diagnostics::{Diagnostic, FileId, Span};
use std::ops::Range;

/// How deep the syntax tree may be. Each operator of a chain is a level, as is each bracket.
pub const MAX_DEPTH: u32 = 10_000;

/// Why parsing stopped, and at which token.
#[derive(Clone, Copy)]
pub struct Failure {
    pub at: usize,
    pub problem: Problem,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Problem {
    Expected(&'static str),
    TooDeep,
}

pub struct State<'t> {
    pub file: FileId,
    pub text: &'t str,
    pub tokens: &'t [Token],
    pub values: &'t [Value],
    pub comments: &'t [Span],
    pub diagnostics: Vec<Diagnostic>,
    /// The tokens stop before the end of the text.
    pub is_cut_short: bool,
    /// While this is set no token is accepted, so the rules unwind to the nearest point of
    /// recovery.
    pub failure: Option<Failure>,
    /// The token of the last failure that was reported.
    pub last_failure: Option<usize>,
    /// Where the last recovery went on; a statement may end there with no separator.
    pub resumed_at: Option<usize>,
    /// The first token of the innermost statement, member or case.
    pub statement: usize,
    /// The depth of the node being parsed.
    pub depth: u32,
    /// The depth of its deepest descendant so far.
    pub deepest: u32,
}

impl<'t> State<'t> {
    pub fn token(&self, at: usize) -> Token {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    pub fn kind(&self, at: usize) -> Kind {
        self.token(at).kind
    }

    pub fn text(&self, at: usize) -> &'t str {
        self.token(at).text(self.text)
    }

    /// The index of the token after the one at `at`, or after its partner if it opens a bracket.
    pub fn after(&self, at: usize) -> usize {
        let token = self.token(at);
        1 + if token.kind.opens() { token.link as usize } else { at }
    }

    /// The index of each token from `start` on that is in no further bracket, up to the one that
    /// closes them all.
    pub fn siblings(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |&at| Some(self.after(at)))
            .take_while(|&at| !self.kind(at).closes())
    }

    pub fn span(&self, tokens: Range<usize>) -> Span {
        let end = self.token(tokens.end.saturating_sub(1)).end;
        Span { file: self.file, start: self.token(tokens.start).start.min(end), end }
    }

    pub fn span_at(&self, at: usize) -> Span {
        self.span(at..at + 1)
    }

    pub fn name(&self, at: usize) -> Name {
        Name { text: SmolStr::new(self.text(at).trim_matches('`')), span: self.span_at(at) }
    }

    pub fn fail(&mut self, at: usize, problem: Problem) {
        self.failure.get_or_insert(Failure { at, problem });
    }

    /// Reports a fault in text that parses. What is built while unwinding is incomplete, so its
    /// faults are not real.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.failure.is_none() {
            crate::report(&mut self.diagnostics, diagnostic);
        }
    }

    /// Notes that all of the current node so far becomes the child of a new one, as in `a + b` on
    /// meeting `+`.
    pub fn sink(&mut self, at: usize) {
        self.deepest += 1;
        if self.deepest > MAX_DEPTH {
            self.fail(at, Problem::TooDeep);
        }
    }
}
