//! The grammar of patterns. Loosest first: `,`, `|`, `:`, `@`, `::`.

use super::combinators::*;
use super::expected::{PATTERN, RANGE_END};
use super::expr::{self, Suffix};
use super::literal::{self, literal};
use super::state::State;
use super::ty::Types;
use crate::ast::{Callee, Expr, ExprKind, Literal, Path, Pattern, PatternKind, SubPattern};
use crate::syntax_error;
use crate::token::Kind;
use chumsky::prelude::*;

#[derive(Clone)]
pub struct Patterns<'t> {
    pub any: Rule<'t, Pattern>,
    /// Of a case, where commas make a tuple.
    pub of_case: Rule<'t, Pattern>,
    /// Of a `val`, where `:` starts the type of the whole.
    pub of_val: Rule<'t, Pattern>,
    pub callee: Rule<'t, Callee>,
}

pub fn patterns<'t>(types: &Types<'t>, expr: &Rule<'t, Expr>) -> Patterns<'t> {
    let callee = callee(types, expr);
    let alternatives =
        |part| joined(part, Kind::Bar, PatternKind::Or, |span, kind| Pattern { span, kind });
    let any = recursive(|any| {
        let binding = binding(atom(&any.boxed(), &callee));
        let first = variable(|state, at| state.kind(at + 1) == Kind::Colon).or(binding);
        let typed = first.then(after(Kind::Colon, types.in_pattern.clone())).map_with(
            |(pattern, ty), matched| match ty {
                Some(ty) => Pattern {
                    span: span(matched),
                    kind: PatternKind::Typed { pattern: Box::new(pattern), ty },
                },
                None => pattern,
            },
        );
        alternatives(typed.boxed())
    })
    .boxed();
    let lone_name = variable(|state, at| {
        matches!(state.kind(at + 1), Kind::Colon | Kind::Equals | Kind::LineBreak)
    });
    let of_val = lone_name.or(alternatives(binding(atom(&any, &callee)))).boxed();
    let components = commas(any.clone(), |kind| matches!(kind, Kind::HeadEnd | Kind::If));
    Patterns { of_case: components.map_with(tuple).boxed(), of_val, callee, any }
}

fn node<'t>(kind: impl Grammar<'t, PatternKind>) -> Rule<'t, Pattern> {
    kind.map_with(|kind, matched| Pattern { span: span(matched), kind }).boxed()
}

/// A name that is a variable whatever its first letter, because of what follows it.
fn variable<'t>(follows: fn(&State<'t>, usize) -> bool) -> Rule<'t, Pattern> {
    node(when(follows).ignore_then(word(Kind::Name)).map(PatternKind::Variable))
}

fn tuple(parts: Vec<Pattern>, matched: &mut Matched<'_, '_>) -> Pattern {
    one_or(parts, |parts| {
        let kind = if parts.is_empty() {
            PatternKind::Literal(Literal::Unit)
        } else {
            PatternKind::Tuple(parts)
        };
        Pattern { span: span(matched), kind }
    })
}

/// `name @ p` and `p :: q`.
fn binding<'t>(atom: Rule<'t, Pattern>) -> Rule<'t, Pattern> {
    recursive(|binding| {
        let bind = when(|state, at| state.kind(at + 1) == Kind::At)
            .ignore_then(word(Kind::Name))
            .then_ignore(token(Kind::At))
            .then(binding.clone())
            .map(|(name, pattern)| PatternKind::Bind { name, pattern: Box::new(pattern) });
        let cons =
            atom.then(after(Kind::Cons, binding)).map_with(|(head, tail), matched| match tail {
                Some(tail) => Pattern {
                    span: span(matched),
                    kind: PatternKind::Cons { head: Box::new(head), tail: Box::new(tail) },
                },
                None => head,
            });
        nested(node(bind).or(cons))
    })
    .boxed()
}

fn atom<'t>(any: &Rule<'t, Pattern>, callee: &Rule<'t, Callee>) -> Rule<'t, Pattern> {
    let field = when(|state, at| state.kind(at + 1) == Kind::Equals)
        .ignore_then(word(Kind::Name).or(word(Kind::This)));
    let argument = field.then_ignore(token(Kind::Equals)).or_not().then(any.clone());
    let arguments = bracketed(
        Kind::LParen,
        argument.map(|(field, pattern)| SubPattern { field, pattern }).boxed(),
    );
    let range = node(range());
    by_first_token(&[
        (
            &[Kind::Name, Kind::This],
            node(callee.clone().then(arguments.or_not()).map_with(applied)),
        ),
        (&[Kind::Underscore], node(token(Kind::Underscore).to(PatternKind::Wildcard))),
        (&[Kind::QuotedName], node(word(Kind::QuotedName).map(PatternKind::Quoted))),
        (&[Kind::LParen], bracketed(Kind::LParen, any.clone()).map_with(tuple).boxed()),
        (&[Kind::LBracket], node(list(any))),
        (&[Kind::Range, Kind::RangeInclusive], range.clone()),
        (literal::FIRST, range),
    ])
    .or(missing(PATTERN))
    .boxed()
}

fn applied(
    (callee, args): (Callee, Option<Vec<SubPattern>>),
    matched: &mut Matched<'_, '_>,
) -> PatternKind {
    if let Some(args) = args {
        return PatternKind::Apply { callee: Box::new(callee), args };
    }
    let name = callee.name;
    match callee.receiver.map(|receiver| receiver.kind) {
        None if name.is_lower_case() => PatternKind::Variable(name),
        None => PatternKind::Named(Path::bare(name)),
        Some(ExprKind::Name(module)) => {
            PatternKind::Named(Path { module: Some(module), ..Path::bare(name) })
        }
        Some(ExprKind::Member { ref object, name: qualifier })
            if let ExprKind::Name(outer) = &object.kind
                && !qualifier.is_lower_case() =>
        {
            PatternKind::Named(Path { outer: Some(outer.clone()), module: Some(qualifier), name })
        }
        Some(_) => {
            let diagnostic =
                syntax_error(name.span, "expected `(` and sub-patterns after an extractor");
            matched.state().report(
                diagnostic.with_help("to compare with a field, use a guard: `case x if x == a.b`"),
            );
            PatternKind::Error
        }
    }
}

/// A literal or a range of literals.
fn range<'t>() -> impl Grammar<'t, PatternKind> {
    let end = literal().or(missing(RANGE_END)).map(Some);
    let no_end =
        when(|state, at| !literal::FIRST.contains(&state.kind(at)) && state.kind(at) != Kind::Name);
    let closed = |kind, inclusive| token(kind).ignore_then(end).map(move |end| (end, inclusive));
    let half_open = token(Kind::Range).ignore_then(no_end.to(None).or(end)).map(|end| (end, false));
    let range = |start: Option<Option<Literal>>,
                 (end, inclusive): (Option<Option<Literal>>, bool)| {
        if start == Some(None) || end == Some(None) {
            return PatternKind::Error;
        }
        PatternKind::Range { start: start.flatten(), end: end.flatten(), inclusive }
    };
    let from = literal().then(half_open.or(closed(Kind::RangeInclusive, true)).or_not());
    let up_to = closed(Kind::Range, false).or(closed(Kind::RangeInclusive, true));
    from.map(move |(start, rest)| match rest {
        Some(rest) => range(Some(start), rest),
        None => start.map_or(PatternKind::Error, PatternKind::Literal),
    })
    .or(up_to.map(move |rest| range(None, rest)))
}

fn list<'t>(any: &Rule<'t, Pattern>) -> impl Grammar<'t, PatternKind> {
    // `[..0]` holds a range, and `[..rest]` a tail.
    let dots = when(|state, at| !literal::FIRST.contains(&state.kind(at + 1)))
        .ignore_then(token(Kind::Range));
    let unnamed = when(|state, at| matches!(state.kind(at), Kind::RBracket | Kind::Comma));
    let last =
        when(|state, at| state.kind(at + usize::from(state.kind(at) == Kind::Comma)).closes());
    let rest = dots
        .then(unnamed.to(None).or(any.clone().map(Some)))
        .then_ignore(last.or(missing("`]` after the rest of the list")))
        .map(|(span, rest)| (rest.unwrap_or(Pattern { span, kind: PatternKind::Wildcard }), true));
    bracketed(Kind::LBracket, rest.or(any.clone().map(|item| (item, false))).boxed()).map(
        |mut parts| {
            let rest = parts.pop_if(|(_, is_rest)| *is_rest).map(|(rest, _)| Box::new(rest));
            PatternKind::List { items: parts.into_iter().map(|(item, _)| item).collect(), rest }
        },
    )
}

/// Whether a `.` follows the brackets that start here, which makes them part of a receiver.
fn before_dot(state: &State<'_>, mut at: usize) -> bool {
    for kind in [Kind::LBracket, Kind::LParen] {
        if state.kind(at) == kind {
            at = state.after(at);
        }
    }
    state.kind(at) == Kind::Dot
}

fn callee<'t>(types: &Types<'t>, expr: &Rule<'t, Expr>) -> Rule<'t, Callee> {
    let first =
        expr::node(word(Kind::Name).map(ExprKind::Name).or(token(Kind::This).to(ExprKind::This)));
    let suffix = when(before_dot).ignore_then(choice((
        token(Kind::Dot).ignore_then(name()).map(Suffix::Member),
        bracketed(Kind::LParen, expr.clone()).map(Suffix::Call),
        types.arguments.clone().map(Suffix::TypeArguments),
    )));
    let chain =
        suffixed(first.or(missing("the name of an extractor")), suffix.boxed(), Suffix::apply);
    custom(move |input: &mut Cursor<'t, '_>| {
        let Expr { span, kind } = input.parse(&chain)?;
        match kind {
            ExprKind::Name(name) => Ok(Callee { span, receiver: None, name }),
            ExprKind::Member { object, name } => Ok(Callee { span, receiver: Some(object), name }),
            _ => fail(input, "`.` and the name of an extractor"),
        }
    })
    .boxed()
}
