//! The edits that carry out the advice of [`habits`](super::habits), where they are evident.
//!
//! A fix is certain only if the tokens around it leave one meaning. A foreign word that may bind
//! or behave differently from its counterpart gets a suggestion.

use super::advice::*;
use super::expected::{ARROW, END_OF_STATEMENT};
use super::habits::Mistake;
use crate::token::Kind::{self, *};
use fpat_diagnostics::Applicability::{self, Certain, Suggested};
use fpat_diagnostics::{Edit, Fix, Span};
use std::ops::Range;

impl Mistake<'_, '_> {
    /// The fix that goes with this `advice`.
    pub fn repair(&self, advice: &str) -> Option<Fix> {
        self.repair_declaration(advice).or_else(|| self.repair_expression(advice))
    }

    fn repair_declaration(&self, advice: &str) -> Option<Fix> {
        let Self { state, at, previous, found, next, .. } = *self;
        let first = state.statement;
        let names_something = state.kind(first + 1) == Name;
        Some(match advice {
            FUNCTION_FORM if names_something => self.replace(first..first + 1, "def", Suggested),
            VALUE_FORM if state.text(first + 1) == "mut" => {
                self.replace(first..first + 2, "var", Suggested)
            }
            VALUE_FORM if names_something && matches!(state.kind(first + 2), Equals | Colon) => {
                self.replace(first..first + 1, "val", Suggested)
            }
            NO_INTERFACE if names_something => self.replace(first..first + 1, "trait", Suggested),
            NO_PUBLIC if at == first + 1 && found.starts_declaration() => self.remove(first),
            NO_CASE_CLASS if next == Class && state.kind(at + 2) == Name => self.remove(at),
            NO_VAL_FIELD if found == Val && next == Name => self.remove(at),
            // After a result type, the arrow is that of a function type.
            RESULT_TYPE if self.follows(Colon) => return None,
            RESULT_TYPE if self.body_follows() => self.replace_from_previous(":", Certain),
            // The arrow may introduce the body itself.
            RESULT_TYPE => self.replace_from_previous(":", Suggested),
            // Its callers need parentheses too.
            DEF_PARENTHESES if matches!(found, Colon | Equals) => self.insert("()", Suggested),
            DEF_BODY if self.expected != END_OF_STATEMENT => return None,
            DEF_BODY if self.follows(Colon) => self.insert(" =", Certain),
            // Without a result type, the function would drop its body's value.
            DEF_BODY => self.insert(" =", Suggested),
            MORE_PARENTS if found == Comma => self.replace_from_previous(" with", Suggested),
            MORE_PARENTS if previous == Name => self.replace(at..at + 1, "extends", Suggested),
            _ => return None,
        })
    }

    fn repair_expression(&self, advice: &str) -> Option<Fix> {
        let Self { state, at, expected, previous, found, next, .. } = *self;
        let this = at..at + 1;
        let last = at.saturating_sub(1)..at;
        let pair = last.start..this.end;
        let touches_previous = self.end_of_previous() == state.token(at).start;
        let word = |word| if state.text(at) == word { this.clone() } else { last.clone() };
        Some(match advice {
            NO_NEW if self.starts_anonymous_class() => return None,
            NO_NEW if self.after_class_name(&[]) == Some(LParen) => self.remove(last.start),
            // A class's name alone may be its constructor, as a function.
            NO_NEW => Fix { applicability: Suggested, ..self.remove(last.start) },
            AND => self.replace(word("and"), "&&", Suggested),
            OR => self.replace(word("or"), "||", Suggested),
            NOT => self.replace(last, "!", Suggested),
            MOD => self.replace(this, "%", Suggested),
            TO => self.replace(this, "..=", Suggested),
            UNTIL => self.replace(this, "..", Suggested),
            GUARD_FORM if expected == ARROW => self.replace(this, "if", Certain),
            FAT_ARROW if expected == ARROW && !self.case_has_arrow() => {
                self.replace(this, "=>", Certain)
            }
            FAT_ARROW => self.replace(this, "=>", Suggested),
            NO_CASE_COMMA => self.replace(this, ";", Certain),
            LIST_COMMAS => self.replace(this, ",", Suggested),
            ASSIGNMENT => self.replace(this.start..this.end + 1, "=", Suggested),
            COMPARISON if !touches_previous => return None,
            COMPARISON if previous == Eq => self.replace(pair, "==", Suggested),
            COMPARISON => self.replace(pair, "!=", Suggested),
            FLOAT_OPERATORS if touches_previous => {
                self.replace(pair, state.text(last.start), Certain)
            }
            FLOAT_FORM if found == Dot && next == Number => self.replace(this, "0.", Suggested),
            INTERPOLATION => self.replace(last, "s", Suggested),
            TUPLE_FIELDS => {
                // Other languages count components from 0, but this may be a slip for `_1`.
                let index = state.text(at).parse::<u8>().ok()?;
                self.replace(this, &format!("_{}", u16::from(index) + 1), Suggested)
            }
            LINE_COMMENT if !next.opens() => self.replace(this, "//", Suggested),
            _ => return None,
        })
    }

    /// Whether the statement has such a token before the mistake, outside its brackets.
    fn follows(&self, kind: Kind) -> bool {
        let mut earlier = self.state.siblings(self.state.statement).take_while(|&at| at < self.at);
        earlier.any(|at| self.state.kind(at) == kind)
    }

    /// Whether a body follows what can only be a type.
    fn body_follows(&self) -> bool {
        let mut later = self.state.siblings(self.at + 1).map(|at| self.state.kind(at));
        let starts_body = |kind: Kind| matches!(kind, Equals | LBrace);
        let ends_type = |&kind: &Kind| starts_body(kind) || kind.separates() || kind.is_reserved();
        self.next != LBrace && later.find(ends_type).is_some_and(starts_body)
    }

    /// Whether the class that is named here is given a body or more parents, as in `new T { }`.
    fn starts_anonymous_class(&self) -> bool {
        matches!(self.after_class_name(&[LParen]), Some(LBrace | With))
    }

    /// What follows the class that is named here, its type arguments and any `skipped` tokens.
    fn after_class_name(&self, skipped: &[Kind]) -> Option<Kind> {
        let mut later = self.state.siblings(self.at).map(|at| self.state.kind(at));
        later.find(|kind| !matches!(kind, Name | Dot | LBracket) && !skipped.contains(kind))
    }

    /// Whether the `=>` of this case is still to come.
    fn case_has_arrow(&self) -> bool {
        let mut later = self.state.siblings(self.at).map(|at| self.state.kind(at));
        later.find(|kind| matches!(kind, Case | HeadEnd)) == Some(HeadEnd)
    }

    fn replace(&self, tokens: Range<usize>, text: &str, applicability: Applicability) -> Fix {
        write(self.state.span(tokens), text, applicability)
    }

    /// Replaces the token that failed, with the space before it.
    fn replace_from_previous(&self, text: &str, applicability: Applicability) -> Fix {
        let token = self.state.span_at(self.at);
        let spaced = Span { start: self.end_of_previous(), ..token };
        let holds_comment = !self.between(spaced.start, token.start).trim().is_empty();
        write(if holds_comment { token } else { spaced }, text, applicability)
    }

    /// Inserts directly after the last token that was accepted.
    fn insert(&self, text: &str, applicability: Applicability) -> Fix {
        let at = self.end_of_previous();
        write(Span { file: self.state.file, start: at, end: at }, text, applicability)
    }

    /// Removes a word that FPat does without, and the spaces after it.
    fn remove(&self, word: usize) -> Fix {
        let span = self.state.span_at(word);
        let gap = self.between(span.end, self.state.token(word + 1).start);
        let spaces = gap.len() - gap.trim_start_matches(' ').len();
        let edit = Edit::delete(Span { end: span.end + spaces as u32, ..span });
        Fix::certain(format!("remove `{}`", self.state.text(word)), [edit])
    }

    fn end_of_previous(&self) -> u32 {
        self.state.token(self.at.saturating_sub(1)).end
    }

    fn between(&self, start: u32, end: u32) -> &str {
        self.state.text.get(start as usize..end as usize).unwrap_or_default()
    }
}

fn write(span: Span, text: &str, applicability: Applicability) -> Fix {
    let message = format!("write `{}`", text.trim());
    Fix { message, edits: vec![Edit::replace(span, text)], applicability }
}
