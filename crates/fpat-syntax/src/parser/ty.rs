//! The grammar of types. Loosest first: `=>`, `match`, comparisons, `|`, `&`, `+ -`, `* / %`, `?`.

use super::combinators::*;
use super::expected::{NAME, TYPE};
use super::literal::{self, literal};
use super::recovery::{braced, whole};
use super::state::State;
use crate::ast::{
    BinaryOp, Constraint, Literal, Name, Path, Relation, Type, TypeCase, TypeKind, TypeParam,
    Variance,
};
use crate::syntax_error;
use crate::token::Kind;
use chumsky::prelude::*;
use fpat_diagnostics::Span;

#[derive(Clone)]
pub struct Types<'t> {
    pub any: Rule<'t, Type>,
    /// What may follow `:` in a pattern, where `|` separates alternatives.
    pub in_pattern: Rule<'t, Type>,
    /// `[A, B]`
    pub arguments: Rule<'t, Vec<Type>>,
    /// `[+A <: B, C]`
    pub parameters: Rule<'t, Vec<TypeParam>>,
    pub constraint: Rule<'t, Constraint>,
}

pub fn types<'t>() -> Types<'t> {
    let any = recursive(|ty| {
        let ty = ty.boxed();
        let union = flat(intersection(&ty), Kind::Bar, TypeKind::Union);
        let comparison =
            Operators { operand: union, operator: comparison_operator, join, is: None };
        function(&ty, suffixed(comparison.rule(), cases(&ty), match_type), ty.clone())
    })
    .boxed();
    let in_pattern = recursive(|result| function(&any, intersection(&any), result.boxed())).boxed();
    let relation = choice((
        token(Kind::SameType).to(Relation::Equal),
        token(Kind::Subtype).to(Relation::Subtype),
        missing("`=:=` or `<:`"),
    ));
    let constraint = group((any.clone(), relation, any.clone()))
        .map_with(|(left, relation, right), matched| Constraint {
            span: span(matched),
            left,
            relation,
            right,
        })
        .boxed();
    Types { in_pattern, arguments: arguments(&any), parameters: parameters(&any), constraint, any }
}

/// Up to three names with dots between them.
pub fn path<'t>() -> Rule<'t, Path> {
    let qualify = |(first, rest): (Name, Option<(Name, Option<Name>)>)| match rest {
        Some((second, Some(name))) => Path { outer: Some(first), module: Some(second), name },
        Some((name, None)) => Path { outer: None, module: Some(first), name },
        None => Path::bare(first),
    };
    name().then(after(Kind::Dot, name().then(after(Kind::Dot, name())))).map(qualify).boxed()
}

/// Whether `=>` follows this token, or the bracket that it opens.
pub fn before_arrow(state: &State<'_>, at: usize) -> bool {
    state.kind(state.after(at)) == Kind::Arrow
}

fn node<'t>(kind: impl Grammar<'t, TypeKind>) -> Rule<'t, Type> {
    kind.map_with(|kind, matched| Type { span: span(matched), kind }).boxed()
}

/// A list in square brackets, which may not be empty.
fn square_list<'t, O: 't>(item: Rule<'t, O>, expected: &'static str) -> Rule<'t, Vec<O>> {
    let empty =
        when(|state, at| state.kind(at) == Kind::LBracket && state.kind(at + 1) == Kind::RBracket);
    empty
        .ignore_then(token(Kind::LBracket))
        .ignore_then(missing(expected))
        .or(bracketed(Kind::LBracket, item))
        .boxed()
}

fn arguments<'t>(ty: &Rule<'t, Type>) -> Rule<'t, Vec<Type>> {
    square_list(ty.clone(), TYPE)
}

fn parameters<'t>(ty: &Rule<'t, Type>) -> Rule<'t, Vec<TypeParam>> {
    let variance = choice((
        token(Kind::Plus).to(Variance::Covariant),
        token(Kind::Minus).to(Variance::Contravariant),
        empty().to(Variance::Invariant),
    ));
    let parameter = group((
        variance,
        name(),
        after(Kind::Supertype, ty.clone()),
        after(Kind::Subtype, ty.clone()),
    ))
    .map(|(variance, name, lower, upper)| TypeParam { variance, name, lower, upper });
    square_list(parameter.boxed(), NAME)
}

fn atom<'t>(ty: &Rule<'t, Type>) -> Rule<'t, Type> {
    let named = node(path().then(arguments(ty).or_not()).map(|(path, args)| TypeKind::Named {
        path: Box::new(path),
        args: args.unwrap_or_default(),
    }));
    let exact = when(|state, at| state.kind(at + 1) == Kind::Name && state.text(at) == "exact")
        .ignore_then(token(Kind::Name))
        .ignore_then(named.clone())
        .map(|class| TypeKind::Exact(Box::new(class)));
    let parenthesised = bracketed(Kind::LParen, ty.clone()).map_with(|parts, matched| {
        one_or(parts, |parts| {
            let kind = if parts.is_empty() {
                TypeKind::Literal(Literal::Unit)
            } else {
                TypeKind::Tuple(parts)
            };
            Type { span: span(matched), kind }
        })
    });
    by_first_token(&[
        (&[Kind::Name], node(exact).or(named).boxed()),
        (&[Kind::LParen], parenthesised.boxed()),
        (&[Kind::Underscore], node(token(Kind::Underscore).to(TypeKind::Wildcard))),
        (
            literal::FIRST,
            node(literal().map(|literal| literal.map_or(TypeKind::Error, TypeKind::Literal))),
        ),
    ])
    .or(missing(TYPE))
    .boxed()
}

fn intersection<'t>(ty: &Rule<'t, Type>) -> Rule<'t, Type> {
    let marks = token(Kind::Question).to(1).or(token(Kind::Coalesce).to(2));
    let nullable = suffixed(atom(ty), marks.boxed(), nullable);
    let arithmetic = Operators { operand: nullable, operator: arithmetic_operator, join, is: None };
    flat(arithmetic.rule(), Kind::Ampersand, TypeKind::Intersection)
}

/// `inner` with so many question marks, the last of which ends `span`.
fn nullable(inner: Type, marks: u32, span: Span) -> Type {
    (0..marks).rfold(inner, |inner, later| Type {
        span: Span { end: span.end - later, ..span },
        kind: TypeKind::Nullable(Box::new(inner)),
    })
}

fn arithmetic_operator(kind: Kind) -> Option<(BinaryOp, u8)> {
    use BinaryOp::*;
    binary_operator(kind).filter(|(op, _)| matches!(op, Add | Sub | Mul | Div | Rem))
}

fn comparison_operator(kind: Kind) -> Option<(BinaryOp, u8)> {
    use BinaryOp::*;
    binary_operator(kind).filter(|(op, _)| matches!(op, Lt | Le | Gt | Ge | Eq | Ne))
}

fn join(left: Type, op: BinaryOp, _: Span, right: Type, span: Span) -> Type {
    Type { span, kind: TypeKind::Operator { op, left: Box::new(left), right: Box::new(right) } }
}

fn flat<'t>(
    part: Rule<'t, Type>,
    separator: Kind,
    kind: fn(Vec<Type>) -> TypeKind,
) -> Rule<'t, Type> {
    joined(part, separator, kind, |span, kind| Type { span, kind })
}

fn cases<'t>(ty: &Rule<'t, Type>) -> Rule<'t, (Span, Vec<TypeCase>)> {
    let case = expect(Kind::Case)
        .ignore_then(ty.clone())
        .then_ignore(expect(Kind::HeadEnd))
        .then(ty.clone())
        .map(|(pattern, body)| TypeCase { pattern, body });
    let case = whole(case, |state, tokens| {
        let error = Type { span: state.span(tokens), kind: TypeKind::Error };
        TypeCase { pattern: error.clone(), body: error }
    });
    token(Kind::Match).then(braced(case)).boxed()
}

fn match_type(scrutinee: Type, (keyword, cases): (Span, Vec<TypeCase>), span: Span) -> Type {
    let broken = cases.iter().any(|case| case.pattern.kind == TypeKind::Error);
    let kind = if broken {
        TypeKind::Error
    } else {
        TypeKind::Match { scrutinee: Box::new(scrutinee), keyword, cases }
    };
    Type { span, kind }
}

/// A function type, or just an `operand`.
fn function<'t>(
    ty: &Rule<'t, Type>,
    operand: Rule<'t, Type>,
    result: Rule<'t, Type>,
) -> Rule<'t, Type> {
    let plain = |params, result| TypeKind::Function {
        type_params: Vec::new(),
        params,
        result: Box::new(result),
    };
    let arrow = token(Kind::Arrow).ignore_then(result.clone());
    let of_many = when(before_arrow)
        .ignore_then(bracketed(Kind::LParen, ty.clone()))
        .then(arrow.clone())
        .map(move |(params, result)| plain(params, result));
    let polymorphic =
        parameters(ty).then_ignore(expect(Kind::Arrow)).then(result).map_with(generalise);
    let of_one =
        operand.then(arrow.or_not()).map_with(move |(first, result), matched| match result {
            Some(result) => Type { span: span(matched), kind: plain(vec![first], result) },
            None => first,
        });
    let polymorphic = when(before_arrow).ignore_then(polymorphic);
    nested(
        by_first_token(&[(&[Kind::LParen], node(of_many)), (&[Kind::LBracket], node(polymorphic))])
            .or(of_one),
    )
}

fn generalise(
    (parameters, body): (Vec<TypeParam>, Type),
    matched: &mut Matched<'_, '_>,
) -> TypeKind {
    match body.kind {
        TypeKind::Function { type_params, params, result } if type_params.is_empty() => {
            TypeKind::Function { type_params: parameters, params, result }
        }
        TypeKind::Error => TypeKind::Error,
        _ => {
            let diagnostic =
                syntax_error(body.span, "expected a function type after the type parameters");
            matched.state().report(
                diagnostic.with_help("a polymorphic function type is `[X] => X => List[X]`"),
            );
            TypeKind::Error
        }
    }
}
