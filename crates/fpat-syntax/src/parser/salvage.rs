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
    let function = Path { name: path.pop()?, module: path.pop() };
    let opener = tokens.clone().find(|&at| state.kind(at) == Kind::LParen)?;
    let starts = state
        .siblings(opener + 1)
        .filter(|&at| at == opener + 1 || state.kind(at - 1) == Kind::Comma);
    let patterns =
        starts.map(|at| Pattern { span: state.span_at(at), kind: PatternKind::Error }).collect();
    let (span, modifiers) = (state.span(tokens), Modifiers::default());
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
    let mut collect = |tokens: Range<usize>, wanted: &dyn Fn(usize, &Name) -> bool| {
        let found =
            tokens.filter(|&at| state.kind(at) == Kind::Name).map(|at| (at, state.name(at)));
        names.extend(found.filter(|(at, name)| wanted(*at, name)).map(|(_, name)| name));
    };
    let mut at = tokens.start;
    while at < tokens.end {
        let (kind, text) = (state.kind(at), state.text(at));
        let mut next = state.after(at);
        if matches!(text, "val" | "var" | "let" | "const") {
            let ends_pattern =
                |kind: Kind| matches!(kind, Kind::Equals | Kind::Colon) || kind.declares();
            while next < tokens.end && !ends_pattern(state.kind(next)) {
                next = state.after(next);
            }
            collect(at + 1..next, &|index, name| index == at + 1 || name.is_lower_case());
        } else if kind == Kind::Enum {
            // Its cases may stand in braces, on indented lines, or without the word `case`.
            let starts_case = |kind| {
                matches!(
                    kind,
                    Kind::Enum | Kind::Case | Kind::Comma | Kind::LBrace | Kind::LineBreak
                )
            };
            let mut inside = false;
            while next < tokens.end {
                collect(next..next + 1, &|index, name| {
                    starts_case(state.kind(index - 1)) && !name.is_lower_case()
                });
                let enters =
                    state.kind(next) == Kind::LBrace && !std::mem::replace(&mut inside, true);
                next = if enters { next + 1 } else { state.after(next) };
            }
        } else if kind.declares() || habits::foreign_declaration(text).is_some() {
            collect(next..tokens.end.min(next + 1), &|_, _| true);
        }
        at = next;
    }
    names
}
