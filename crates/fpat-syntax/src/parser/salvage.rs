//! What can be kept of text that does not parse, so that the checker reports nothing that only
//! follows from its loss.

use super::state::State;
use super::{expr, habits};
use crate::ast::{Extend, Import, Modifiers, Name, Path, Pattern, PatternKind};
use crate::token::Kind;
use std::ops::Range;

/// The names with dots between them that follow a `keyword` at `start`.
fn path_after(state: &State<'_>, start: usize, keyword: Kind) -> Vec<Name> {
    let before = |at| if at == start + 1 { keyword } else { Kind::Dot };
    let segments = (start + 1..)
        .step_by(2)
        .take_while(|&at| state.kind(at) == Kind::Name && state.kind(at - 1) == before(at));
    segments.map(|at| state.name(at)).collect()
}

/// `import a.b._` and its like still load the module.
pub fn import(state: &State<'_>, tokens: Range<usize>) -> Option<Import> {
    let path = path_after(state, tokens.start, Kind::Import);
    (!path.is_empty()).then(|| Import { span: state.span(tokens), path, only: None })
}

/// A broken `extend` is still a case of its function, with patterns that fit anything.
pub fn extend(state: &State<'_>, tokens: Range<usize>) -> Option<Extend> {
    let mut path = path_after(state, tokens.start, Kind::Extend);
    let function = Path { name: path.pop()?, module: path.pop(), outer: None };
    let opener = tokens.clone().find(|&at| state.kind(at) == Kind::LParen)?;
    let starts = state
        .siblings(opener + 1)
        .filter(|&at| at == opener + 1 || state.kind(at - 1) == Kind::Comma);
    let patterns =
        starts.map(|at| Pattern { span: state.span_at(at), kind: PatternKind::Error }).collect();
    let span = state.span(tokens);
    let modifiers = Modifiers::default();
    Some(Extend {
        span,
        modifiers,
        function,
        type_params: Vec::new(),
        patterns,
        guard: None,
        body: expr::error(span),
    })
}

/// The names that these skipped tokens seem to declare, so that their uses are not reported too.
pub fn declared_names(state: &State<'_>, tokens: Range<usize>) -> Vec<Name> {
    let mut names = Vec::new();
    let mut at = tokens.start;
    while at < tokens.end {
        let kind = state.kind(at);
        let text = state.text(at);
        let rest = state.after(at)..tokens.end;
        at = if matches!(text, "val" | "var" | "let" | "const") {
            pattern_names(state, rest, &mut names)
        } else if kind == Kind::Enum {
            enum_names(state, rest, &mut names)
        } else {
            if kind.declares() || habits::foreign_declaration(text).is_some() {
                names.extend(name_at(state, rest.start).filter(|_| !rest.is_empty()));
            }
            rest.start
        };
    }
    names
}

fn name_at(state: &State<'_>, at: usize) -> Option<Name> {
    (state.kind(at) == Kind::Name).then(|| state.name(at))
}

/// Adds the variables of the pattern that `tokens` start with, and gives the token after it.
fn pattern_names(state: &State<'_>, tokens: Range<usize>, names: &mut Vec<Name>) -> usize {
    let ends_pattern = |kind: Kind| matches!(kind, Kind::Equals | Kind::Colon) || kind.declares();
    let mut end = tokens.start;
    while end < tokens.end && !ends_pattern(state.kind(end)) {
        end = state.after(end);
    }
    for at in tokens.start..end {
        names.extend(name_at(state, at).filter(|name| at == tokens.start || name.is_lower_case()));
    }
    end
}

/// Adds the names of an enum and its cases, which may stand in braces, on indented lines, or
/// without the word `case`. Gives the token after them.
fn enum_names(state: &State<'_>, tokens: Range<usize>, names: &mut Vec<Name>) -> usize {
    let precedes_name = |kind| {
        matches!(kind, Kind::Enum | Kind::Case | Kind::Comma | Kind::LBrace | Kind::LineBreak)
    };
    let mut is_in_body = false;
    let mut at = tokens.start;
    while at < tokens.end {
        if precedes_name(state.kind(at - 1)) {
            names.extend(name_at(state, at).filter(|name| !name.is_lower_case()));
        }
        let opens_body = state.kind(at) == Kind::LBrace && !is_in_body;
        is_in_body |= opens_body;
        at = if opens_body { at + 1 } else { state.after(at) };
    }
    at
}
