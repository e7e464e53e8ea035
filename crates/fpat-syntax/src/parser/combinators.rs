//! The combinators that the grammar adds to chumsky's own.
//!
//! The grammar never backtracks over a token. A rule either declines at its first token, so that an
//! alternative may be tried, or it commits: what it then misses is recorded in [`State::failure`],
//! after which every rule declines.

use super::expected::{MORE_IN_BRACKETS, MORE_IN_PARENTHESES, NAME};
use super::operator_names::is_update;
use super::state::{Problem, State};
use crate::ast::{BinaryOp, Name, Pattern};
use crate::token::{Kind, Token};
use chumsky::input::{InputRef, MapExtra};
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;
use fpat_diagnostics::Span;

pub type Tokens<'t> = &'t [Token];
pub type Extra<'t> = extra::Full<EmptyErr, SimpleState<State<'t>>, ()>;
pub type Rule<'t, O> = Boxed<'t, 't, Tokens<'t>, O, Extra<'t>>;
pub type Cursor<'t, 'p> = InputRef<'t, 'p, Tokens<'t>, Extra<'t>>;
pub type Matched<'t, 'p> = MapExtra<'t, 'p, Tokens<'t>, Extra<'t>>;
pub type Parsed<O> = Result<O, EmptyErr>;

pub trait Grammar<'t, O>: Parser<'t, Tokens<'t>, O, Extra<'t>> + Clone + 't {}
impl<'t, O, P: Parser<'t, Tokens<'t>, O, Extra<'t>> + Clone + 't> Grammar<'t, O> for P {}

pub fn decline<O>() -> Parsed<O> {
    Err(EmptyErr::default())
}

pub fn position(input: &Cursor<'_, '_>) -> usize {
    *input.cursor().inner()
}

/// The kind of the next token, unless a failure is pending.
pub fn peek(input: &mut Cursor<'_, '_>) -> Option<Kind> {
    let at = position(input);
    let state = &input.state().0;
    if state.failure.is_some() { None } else { Some(state.tokens[at].kind) }
}

pub fn fail<O>(input: &mut Cursor<'_, '_>, expected: &'static str) -> Parsed<O> {
    let at = position(input);
    input.state().fail(at, Problem::Expected(expected));
    decline()
}

/// The source of the tokens that a rule has matched.
pub fn span(matched: &mut Matched<'_, '_>) -> Span {
    let tokens = matched.span().into_range();
    matched.state().span(tokens)
}

pub fn span_since(input: &mut Cursor<'_, '_>, start: usize) -> Span {
    let end = position(input);
    input.state().span(start..end)
}

/// Takes the next token if it is of this kind, and gives its index.
fn take(input: &mut Cursor<'_, '_>, kind: Kind) -> Parsed<usize> {
    if peek(input) != Some(kind) {
        return decline();
    }
    input.skip();
    Ok(position(input) - 1)
}

pub fn token<'t>(kind: Kind) -> impl Grammar<'t, Span> + Copy {
    custom(move |input: &mut Cursor<'t, '_>| take(input, kind).map(|at| input.state().span_at(at)))
}

pub fn expect_as<'t>(kind: Kind, expected: &'static str) -> impl Grammar<'t, ()> + Copy {
    custom(move |input: &mut Cursor<'t, '_>| {
        take(input, kind).map(drop).or_else(|_| fail(input, expected))
    })
}

pub fn expect<'t>(kind: Kind) -> impl Grammar<'t, ()> + Copy {
    expect_as(kind, kind.description())
}

/// Skips a token of this kind if there is one.
pub fn optional<'t>(kind: Kind) -> impl Grammar<'t, bool> + Copy {
    custom(move |input: &mut Cursor<'t, '_>| Ok(take(input, kind).is_ok()))
}

/// The text of a token of this kind.
pub fn word<'t>(kind: Kind) -> impl Grammar<'t, Name> + Copy {
    custom(move |input: &mut Cursor<'t, '_>| take(input, kind).map(|at| input.state().name(at)))
}

pub fn name<'t>() -> impl Grammar<'t, Name> + Copy {
    custom(|input: &mut Cursor<'t, '_>| {
        input.parse(word(Kind::Name)).or_else(|_| fail(input, NAME))
    })
}

pub fn name_or_wildcard<'t>() -> impl Grammar<'t, Name> + Copy {
    word(Kind::Underscore).or(name())
}

/// Takes nothing, and declines unless `holds` of the index of the next token.
pub fn when<'t>(holds: fn(&State<'t>, usize) -> bool) -> impl Grammar<'t, ()> + Copy {
    custom(move |input: &mut Cursor<'t, '_>| {
        let at = position(input);
        let state = &input.state().0;
        if state.failure.is_none() && holds(state, at) { Ok(()) } else { decline() }
    })
}

/// Fails, saying what was wanted; the last alternative of a choice that must succeed.
pub fn missing<'t, O: 't>(expected: &'static str) -> impl Grammar<'t, O> + Copy {
    custom(move |input: &mut Cursor<'t, '_>| fail(input, expected))
}

/// `rule` after a token of this kind, if there is one.
pub fn after<'t, O: 't>(kind: Kind, rule: impl Grammar<'t, O>) -> Rule<'t, Option<O>> {
    token(kind).ignore_then(rule).or_not().boxed()
}

/// A choice that looks its alternative up by the next token. It declines if there is none.
pub fn by_first_token<'t, O: 't>(alternatives: &[(&[Kind], Rule<'t, O>)]) -> Rule<'t, O> {
    let mut table = [usize::MAX; Kind::COUNT];
    for (index, (kinds, _)) in alternatives.iter().enumerate() {
        kinds.iter().for_each(|&kind| table[kind as usize] = index);
    }
    let rules: Vec<_> = alternatives.iter().map(|(_, rule)| rule.clone()).collect();
    custom(move |input: &mut Cursor<'t, '_>| {
        match peek(input).and_then(|kind| rules.get(table[kind as usize])) {
            Some(rule) => input.parse(rule),
            None => decline(),
        }
    })
    .boxed()
}

/// One or more of `item` with commas between them. A comma that is followed by a token that `ends`
/// the list is skipped.
pub fn commas<'t, O: 't>(item: Rule<'t, O>, ends: fn(Kind) -> bool) -> Rule<'t, Vec<O>> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let mut items = vec![input.parse(&item)?];
        while take(input, Kind::Comma).is_ok() && peek(input).is_some_and(|kind| !ends(kind)) {
            items.push(input.parse(&item)?);
        }
        Ok(items)
    })
    .boxed()
}

/// Items between brackets, with commas between them and perhaps after the last.
pub fn bracketed<'t, O: 't>(opener: Kind, item: Rule<'t, O>) -> Rule<'t, Vec<O>> {
    let closer = match opener {
        Kind::LParen => expect_as(Kind::RParen, MORE_IN_PARENTHESES),
        Kind::LBracket => expect_as(Kind::RBracket, MORE_IN_BRACKETS),
        _ => expect_as(Kind::RBrace, "`,` or `}`"),
    };
    let item = when(|state, at| !state.kind(at).closes())
        .ignore_then(item)
        .then_ignore(optional(Kind::LineBreak));
    item.separated_by(token(Kind::Comma))
        .allow_trailing()
        .collect()
        .delimited_by(token(opener), closer)
        .boxed()
}

/// Parses a child of the current node, within the limit on depth.
pub fn descend<'t, 'p, O>(
    input: &mut Cursor<'t, 'p>,
    child: impl FnOnce(&mut Cursor<'t, 'p>) -> Parsed<O>,
) -> Parsed<O> {
    let at = position(input);
    let state = &mut input.state().0;
    let deepest_sibling = std::mem::replace(&mut state.deepest, state.depth);
    state.depth += 1;
    state.sink(at);
    let parsed = if state.failure.is_none() { child(input) } else { decline() };
    let state = &mut input.state().0;
    state.depth -= 1;
    state.deepest = state.deepest.max(deepest_sibling);
    parsed
}

/// Every cycle in the grammar passes through this.
pub fn nested<'t, O: 't>(rule: impl Grammar<'t, O>) -> Rule<'t, O> {
    custom(move |input: &mut Cursor<'t, '_>| descend(input, |input| input.parse(&rule))).boxed()
}

/// Makes one node of `left`, which starts at the token `start`, and the suffix that was just
/// parsed.
fn wrap<O, S>(
    input: &mut Cursor<'_, '_>,
    start: usize,
    left: O,
    suffix: S,
    apply: fn(O, S, Span) -> O,
) -> O {
    let last = position(input) - 1;
    input.state().sink(last);
    apply(left, suffix, span_since(input, start))
}

/// `first`, then any number of suffixes, each of which makes a new node around all before it.
pub fn suffixed<'t, O: 't, S: 't>(
    first: impl Grammar<'t, O>,
    suffix: Rule<'t, S>,
    apply: fn(O, S, Span) -> O,
) -> Rule<'t, O> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let start = position(input);
        let mut left = input.parse(&first)?;
        while let Ok(suffix) = input.parse(&suffix) {
            left = wrap(input, start, left, suffix, apply);
        }
        Ok(left)
    })
    .boxed()
}

/// Binary operators by precedence climbing. Unlike chumsky's `pratt`, it looks at each operator
/// once and counts depth.
pub struct Operators<'t, O> {
    pub operand: Rule<'t, O>,
    /// The operator that a token stands for, and how tightly it binds.
    pub operator: fn(Kind) -> Option<(BinaryOp, u8)>,
    /// Makes a node of the operands, given the spans of the operator and of the whole.
    pub join: fn(O, BinaryOp, Span, O, Span) -> O,
    /// Only expressions have it.
    pub is: Option<IsOperator<'t, O>>,
}

/// `is`, which binds like a comparison and has a pattern on its right.
pub struct IsOperator<'t, O> {
    pub pattern: Rule<'t, Pattern>,
    /// Makes a node, given the spans of the keyword and of the whole.
    pub join: fn(O, Span, Pattern, Span) -> O,
}

/// How tightly a comparison binds.
const COMPARISON: u8 = 3;

/// Whether the next token is the name `is`, on the line of the last. After an operand it can only
/// be the operator.
fn is_before_is(input: &mut Cursor<'_, '_>) -> bool {
    let at = position(input);
    peek(input) == Some(Kind::Name)
        && !input.state().token(at).first_on_line
        && input.state().text(at) == "is"
}

impl<'t, O: 't> Operators<'t, O> {
    pub fn rule(self) -> Rule<'t, O> {
        custom(move |input: &mut Cursor<'t, '_>| self.climb(input, 0)).boxed()
    }

    /// As [`Self::rule`], with a suffix that binds more loosely than any operator. What it makes
    /// may in turn take `tight` suffixes and operators, as in `x match { ... }.toString()`.
    pub fn with_loosest_suffix<S: 't>(
        self,
        loose: Rule<'t, S>,
        tight: Rule<'t, S>,
        apply: fn(O, S, Span) -> O,
    ) -> Rule<'t, O> {
        custom(move |input: &mut Cursor<'t, '_>| {
            let start = position(input);
            let mut left = self.climb(input, 0)?;
            while let Ok(suffix) = input.parse(&loose) {
                left = wrap(input, start, left, suffix, apply);
                while let Ok(suffix) = input.parse(&tight) {
                    left = wrap(input, start, left, suffix, apply);
                }
                left = self.climb_from(input, start, left, 0)?;
            }
            Ok(left)
        })
        .boxed()
    }

    fn climb(&self, input: &mut Cursor<'t, '_>, loosest: u8) -> Parsed<O> {
        let start = position(input);
        let left = input.parse(&self.operand)?;
        self.climb_from(input, start, left, loosest)
    }

    fn climb_from(
        &self,
        input: &mut Cursor<'t, '_>,
        start: usize,
        mut left: O,
        loosest: u8,
    ) -> Parsed<O> {
        loop {
            let at = position(input);
            let operator =
                peek(input).and_then(self.operator).filter(|_| !is_update(input.state(), at));
            if let Some((op, power)) = operator.filter(|&(_, power)| power >= loosest) {
                let op_span = take_operator(input);
                let groups_left = !matches!(op, BinaryOp::Cons | BinaryOp::Coalesce);
                let right =
                    descend(input, |input| self.climb(input, power + u8::from(groups_left)))?;
                left = (self.join)(left, op, op_span, right, span_since(input, start));
            } else if let Some(is) = &self.is
                && COMPARISON >= loosest
                && is_before_is(input)
            {
                let keyword = take_operator(input);
                let pattern = input.parse(&is.pattern)?;
                left = (is.join)(left, keyword, pattern, span_since(input, start));
            } else {
                return Ok(left);
            }
        }
    }
}

/// Skips an operator, and gives its span. A line break is left after `is` and `??`, as a name or a
/// type may end in those, and it is skipped too.
fn take_operator(input: &mut Cursor<'_, '_>) -> Span {
    let at = position(input);
    input.skip();
    input.state().sink(at);
    _ = take(input, Kind::LineBreak);
    input.state().span_at(at)
}

/// The operators of expressions; types have some of them, with the same precedence.
pub fn binary_operator(kind: Kind) -> Option<(BinaryOp, u8)> {
    Some(match kind {
        Kind::Star => (BinaryOp::Mul, 11),
        Kind::Slash => (BinaryOp::Div, 11),
        Kind::Percent => (BinaryOp::Rem, 11),
        Kind::Plus => (BinaryOp::Add, 10),
        Kind::Minus => (BinaryOp::Sub, 10),
        Kind::PlusPlus => (BinaryOp::Append, 10),
        Kind::Shl => (BinaryOp::Shl, 9),
        Kind::Shr => (BinaryOp::Shr, 9),
        Kind::UnsignedShr => (BinaryOp::UnsignedShr, 9),
        Kind::Ampersand => (BinaryOp::BitAnd, 8),
        Kind::Caret => (BinaryOp::BitXor, 7),
        Kind::Bar => (BinaryOp::BitOr, 6),
        Kind::Cons => (BinaryOp::Cons, 5),
        Kind::Range => (BinaryOp::Range, 4),
        Kind::RangeInclusive => (BinaryOp::RangeInclusive, 4),
        // It groups to the right, so a range on either side is its operand.
        Kind::Coalesce => (BinaryOp::Coalesce, 4),
        Kind::Lt => (BinaryOp::Lt, 3),
        Kind::Le => (BinaryOp::Le, 3),
        Kind::Gt => (BinaryOp::Gt, 3),
        Kind::Ge => (BinaryOp::Ge, 3),
        Kind::Eq => (BinaryOp::Eq, 3),
        Kind::Ne => (BinaryOp::Ne, 3),
        Kind::And => (BinaryOp::And, 2),
        Kind::Or => (BinaryOp::Or, 1),
        _ => return None,
    })
}

/// The only item, or `many` of all of them.
pub fn one_or<O>(items: Vec<O>, many: impl FnOnce(Vec<O>) -> O) -> O {
    match <[O; 1]>::try_from(items) {
        Ok([only]) => only,
        Err(items) => many(items),
    }
}

/// A lone `part`, or one flat node for several with separators between them.
pub fn joined<'t, O: 't, K: 't>(
    part: Rule<'t, O>,
    separator: Kind,
    kind: fn(Vec<O>) -> K,
    node: fn(Span, K) -> O,
) -> Rule<'t, O> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let start = position(input);
        let first = input.parse(&part)?;
        if peek(input) != Some(separator) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while take(input, separator).is_ok() {
            parts.push(descend(input, |input| input.parse(&part))?);
        }
        Ok(node(span_since(input, start), kind(parts)))
    })
    .boxed()
}
