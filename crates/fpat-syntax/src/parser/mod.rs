//! Tokens to syntax tree, with chumsky. Each part of the grammar has a file; `combinators` says how
//! they fail.

mod advice;
mod combinators;
mod decl;
mod expected;
mod expr;
mod habits;
mod literal;
mod messages;
mod modifiers;
mod operator_names;
mod pattern;
mod placement;
mod recovery;
mod repairs;
mod salvage;
mod state;
mod ty;

use crate::ast::{Import, Item, Module, Name, Type, TypeKind};
use crate::layout::lay_out;
use crate::lexer::{Lexed, lex};
use crate::syntax_error;
use crate::token::Kind;
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;
use combinators::*;
use fpat_diagnostics::{Diagnostic, FileId, Span};
use recovery::{recovering, sequence, whole};
use state::State;
use std::ops::Range;

/// Parses a file's text, as [`decode`](crate::decode) gives it. What is faulty becomes error nodes.
pub fn parse(file: FileId, text: &str) -> (Module, Vec<Diagnostic>) {
    let (module, comments, diagnostics) = run(file, text, module);
    (Module { comments, ..module.unwrap_or_default() }, diagnostics)
}

/// Parses text that is one type.
pub fn parse_type(file: FileId, text: &str) -> (Type, Vec<Diagnostic>) {
    let (ty, _, diagnostics) = run(file, text, lone_type);
    let span = Span { file, start: 0, end: text.len() as u32 };
    (ty.flatten().unwrap_or(Type { span, kind: TypeKind::Error }), diagnostics)
}

fn run<O>(
    file: FileId,
    text: &str,
    rule: for<'t> fn(&State<'t>) -> Rule<'t, O>,
) -> (Option<O>, Vec<Span>, Vec<Diagnostic>) {
    let Lexed { tokens: raw, values, comments, diagnostics, is_cut_short } = lex(file, text);
    let tokens = lay_out(text, &raw);
    drop(raw);
    let mut state = SimpleState(State {
        file,
        text,
        tokens: &tokens,
        values: &values,
        comments: &comments,
        diagnostics,
        is_cut_short,
        failure: None,
        last_failure: None,
        resumed_at: None,
        statement: 0,
        depth: 0,
        deepest: 0,
    });
    let tree = rule(&state)
        .then_ignore(token(Kind::End))
        .parse_with_state(&tokens[..], &mut state)
        .into_output();
    let mut diagnostics = state.0.diagnostics;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    (tree, comments, diagnostics)
}

fn lone_type<'t>(_: &State<'t>) -> Rule<'t, Option<Type>> {
    let end = optional(Kind::LineBreak).then(when(|state, at| state.kind(at) == Kind::End));
    let ty = ty::types().any.then_ignore(end.ignored().or(missing("the end of the type")));
    recovering(ty.map(Some), |state, _, _| state.tokens.len() - 1, |_, _| None)
}

enum Entry {
    Item(Item),
    Import(Import),
    Calculus(Span),
}

fn module<'t>(state: &State<'t>) -> Rule<'t, Module> {
    if state.is_cut_short {
        return unparsed(state);
    }
    let entry = choice((
        import().map(Entry::Import),
        language(),
        decl::item().map_with(placement::top_level).map(Entry::Item),
    ));
    let collect = |entries: Vec<Entry>| {
        let mut module = Module::default();
        for entry in entries {
            match entry {
                Entry::Item(item) => module.items.push(item),
                Entry::Import(import) => module.imports.push(import),
                Entry::Calculus(span) => module.calculus = Some(span),
            }
        }
        module
    };
    sequence(whole(entry, broken_entry), Kind::End).map(collect).boxed()
}

/// Skips every token, and keeps only the names, for the modules that import this one.
fn unparsed<'t>(state: &State<'t>) -> Rule<'t, Module> {
    let tokens = 0..state.tokens.len() - 1;
    let item =
        Item::Error(state.span(tokens.clone()), salvage::declared_names(state, tokens.clone()));
    any()
        .repeated()
        .exactly(tokens.len())
        .to(Module { items: vec![item], ..Module::default() })
        .boxed()
}

fn broken_entry(state: &State<'_>, tokens: Range<usize>) -> Entry {
    if let Some(import) = salvage::import(state, tokens.clone()) {
        return Entry::Import(import);
    }
    Entry::Item(match salvage::extend(state, tokens.clone()) {
        Some(extend) => Item::Extend(Box::new(extend)),
        None => Item::Error(state.span(tokens.clone()), salvage::declared_names(state, tokens)),
    })
}

fn import<'t>() -> Rule<'t, Import> {
    let dot = when(|state, at| state.kind(at + 1) != Kind::LBrace).ignore_then(token(Kind::Dot));
    let path = name().separated_by(dot).at_least(1).collect::<Vec<Name>>();
    token(Kind::Import)
        .ignore_then(path.then(after(Kind::Dot, bracketed(Kind::LBrace, name().boxed()))))
        .map_with(|(path, only), matched| Import { span: span(matched), path, only })
        .boxed()
}

fn language<'t>() -> Rule<'t, Entry> {
    let calculus = when(|state, at| state.text(at) == "calculus").ignore_then(token(Kind::Name));
    token(Kind::Language)
        .then(calculus.or(missing("`calculus`")))
        .map_with(|_, matched| {
            let span = span(matched);
            if matched.span().start > 0 {
                let diagnostic =
                    syntax_error(span, "`language calculus` must be the first line of code");
                matched.state().report(diagnostic.with_help("move it to the top of the file"));
            }
            Entry::Calculus(span)
        })
        .boxed()
}
