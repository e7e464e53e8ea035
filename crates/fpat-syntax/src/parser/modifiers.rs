//! What precedes a declaration: its comment, annotations and modifiers.

use super::combinators::*;
use super::literal::string;
use super::state::State;
use crate::ast::{Annotation, Modifiers};
use crate::syntax_error;
use crate::token::Kind;
use chumsky::prelude::*;
use fpat_diagnostics::{Edit, Fix, Span};

const WORDS: [Kind; 7] = [
    Kind::Private,
    Kind::Abstract,
    Kind::Final,
    Kind::Sealed,
    Kind::Override,
    Kind::Open,
    Kind::Extern,
];

fn slot(modifiers: &mut Modifiers, word: Kind) -> &mut Option<Span> {
    match word {
        Kind::Private => &mut modifiers.private,
        Kind::Abstract => &mut modifiers.abstract_,
        Kind::Final => &mut modifiers.final_,
        Kind::Sealed => &mut modifiers.sealed,
        Kind::Override => &mut modifiers.override_,
        Kind::Open => &mut modifiers.open,
        _ => &mut modifiers.extern_,
    }
}

pub fn modifiers<'t>() -> Rule<'t, Modifiers> {
    let argument =
        string().or(missing("a string")).delimited_by(token(Kind::LParen), expect(Kind::RParen));
    let annotation = token(Kind::At)
        .ignore_then(name())
        .then(argument.or_not())
        .map_with(|(name, argument), matched| Annotation { span: span(matched), name, argument })
        .then_ignore(optional(Kind::LineBreak));
    custom(move |input: &mut Cursor<'t, '_>| {
        let start = position(input);
        let mut modifiers =
            Modifiers { doc: doc_comment(input.state(), start), ..Modifiers::default() };
        while let Some(kind) = peek(input).filter(|kind| kind.is_modifier()) {
            if kind == Kind::At {
                modifiers.annotations.push(input.parse(annotation)?);
                continue;
            }
            let span = input.parse(token(kind))?;
            if slot(&mut modifiers, kind).replace(span).is_some() {
                let diagnostic =
                    syntax_error(span, format!("{} is written twice", kind.description()));
                let fix = Fix::certain("remove it", [Edit::delete(span)]);
                input.state().report(diagnostic.with_help("remove one").with_fix(fix));
            }
        }
        Ok(modifiers)
    })
    .boxed()
}

/// Reports and removes the words that `what`, such as "a method", cannot have.
pub fn restrict(state: &mut State<'_>, modifiers: &mut Modifiers, what: &str, allowed: &[Kind]) {
    for word in WORDS.into_iter().filter(|word| !allowed.contains(word)) {
        if let Some(span) = slot(modifiers, word).take() {
            let help = match word {
                Kind::Open => {
                    "only a top-level `def` is marked `open`; a class is open unless `final` or \
                     `sealed`"
                }
                Kind::Abstract => "remove it; a method is abstract if it has no body",
                _ => "remove it",
            };
            let message = format!("{what} cannot be {}", word.description());
            state.report(syntax_error(span, message).with_help(help));
        }
    }
    for (first, second) in
        [(Kind::Abstract, Kind::Final), (Kind::Sealed, Kind::Final), (Kind::Open, Kind::Extern)]
    {
        if let Some(kept) = *slot(modifiers, first)
            && let Some(span) = slot(modifiers, second).take()
        {
            let message = format!(
                "{what} cannot be both {} and {}",
                first.description(),
                second.description()
            );
            state.report(syntax_error(span, message).with_label(kept, "keep one of the two"));
        }
    }
}

/// The comments that have the lines directly above the token at `at` to themselves.
fn doc_comment(state: &State<'_>, at: usize) -> Option<String> {
    let token = state.token(at);
    let mut end = token.start as usize;
    let mut comments = Vec::new();
    let earlier = state.comments.partition_point(|comment| comment.end <= token.start);
    for comment in state.comments[..earlier].iter().rev() {
        let start = comment.start as usize;
        let comment_end = comment.end as usize;
        let blank = [' ', '\t'];
        let above = state.text[..end].trim_end_matches(blank);
        let above = above.strip_suffix('\n').unwrap_or(above).trim_end_matches(blank);
        let before = state.text[..start].trim_end_matches(blank);
        let is_directly_above = above.len() <= comment_end;
        let starts_line = before.is_empty() || before.ends_with('\n');
        if !(is_directly_above && starts_line) {
            break;
        }
        comments.push(&state.text[start..comment_end]);
        end = start;
    }
    let lines: Vec<_> =
        comments.iter().rev().flat_map(|comment| without_markers(comment)).collect();
    Some(lines.join("\n").trim().to_owned()).filter(|doc| !doc.is_empty())
}

fn without_markers(comment: &str) -> impl Iterator<Item = &str> {
    let (inside, margin) = match comment.strip_prefix("/*") {
        Some(block) => (block.strip_suffix("*/").unwrap_or(block), '*'),
        None => (comment, '/'),
    };
    inside.lines().map(move |line| {
        let line = line.trim().trim_start_matches(margin);
        line.strip_prefix(' ').unwrap_or(line)
    })
}
