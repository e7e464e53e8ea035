//! The grammar of declarations. One rule parses them all, wherever they stand, and `placement` says
//! which may stay.

use super::advice::DEF_BODY;
use super::combinators::*;
use super::expected::{BY, PARAMETER_TYPE, PARAMETERS, VALUE};
use super::expr::{self, expression};
use super::modifiers::{modifiers, restrict};
use super::operator_names::def_name;
use super::pattern::{Patterns, patterns};
use super::placement::{self, Declaration};
use super::recovery::{braced, whole};
use super::salvage::declared_names;
use super::state::State;
use super::ty::{Types, path, types};
use crate::ast::*;
use crate::syntax_error;
use crate::token::Kind;
use chumsky::prelude::*;

/// A declaration or an expression, with its modifiers not yet judged.
pub fn item<'t>() -> Rule<'t, Declaration> {
    let types = types();
    recursive(|item| {
        let item = nested(item);
        let statement = whole(item.clone().map_with(placement::statement), |state, tokens| {
            Stmt::Error(state.span(tokens.clone()), declared_names(state, tokens))
        });
        let expr = expression(&types, &statement);
        let rules = Rules {
            types: &types,
            patterns: patterns(&types, &expr),
            body: whole(expr.clone(), |state, tokens| expr::error(state.span(tokens))),
            member: item.map_with(placement::member).boxed(),
            expr,
        };
        rules.item()
    })
    .boxed()
}

struct Rules<'t, 'r> {
    types: &'r Types<'t>,
    patterns: Patterns<'t>,
    expr: Rule<'t, Expr>,
    /// What follows the `=` of a declaration. A fault in it leaves the head standing.
    body: Rule<'t, Expr>,
    member: Rule<'t, Member>,
}

#[derive(Clone)]
enum EnumEntry {
    Cases(Vec<EnumCase>),
    Member(Member),
    Broken,
}

fn or_empty<'t, O: 't>(list: Rule<'t, Vec<O>>) -> Rule<'t, Vec<O>> {
    list.or_not().map(Option::unwrap_or_default).boxed()
}

/// A body in braces, if there is one.
fn optional_body<'t, O: 't>(element: Rule<'t, O>) -> Rule<'t, Vec<O>> {
    let opens = when(|state, at| state.kind(at) == Kind::LBrace);
    let below = brace_below(holds_only_members, "move the `{` to the end of the line above");
    or_empty(opens.or(below).ignore_then(braced(element)).boxed())
}

/// Skips a line break before a `{` that `is_body` takes for the declaration's own, and reports it.
fn brace_below<'t>(
    is_body: fn(&State<'t>, usize) -> bool,
    help: &'static str,
) -> impl Grammar<'t, ()> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let at = position(input);
        if peek(input) != Some(Kind::LineBreak)
            || input.state().kind(at + 1) != Kind::LBrace
            || !is_body(input.state(), at)
        {
            return decline();
        }
        input.skip();
        let message = "the line break ends the declaration, so this block is not its body";
        let diagnostic = syntax_error(input.state().span_at(at + 1), message);
        input.state().report(diagnostic.with_help(help));
        Ok(())
    })
}

/// Whether the block after this line break declares functions and does nothing, so that it is no
/// use as a statement.
fn holds_only_members(state: &State<'_>, line_break: usize) -> bool {
    let inside = || state.siblings(line_break + 2);
    let is_start = |&at: &usize| {
        !state.kind(at).separates() && (at == line_break + 2 || state.kind(at - 1).separates())
    };
    inside().any(|at| state.kind(at) == Kind::Def)
        && inside().filter(is_start).all(|at| state.kind(at).starts_declaration())
}

/// Whether the `def` that ends at this line break is not one of those that go without a body before
/// a statement.
fn needs_body(state: &State<'_>, line_break: usize) -> bool {
    !(state.statement..line_break).any(|at| matches!(state.kind(at), Kind::Open | Kind::Extern))
}

impl<'t> Rules<'t, '_> {
    fn item(&self) -> Rule<'t, Declaration> {
        let assertion = token(Kind::Assert)
            .ignore_then(token(Kind::Type))
            .ignore_then(self.types.constraint.clone())
            .map_with(|constraint, matched| Item::AssertType(span(matched), Box::new(constraint)));
        let declaration = by_first_token(&[
            (&[Kind::Def], self.def()),
            (&[Kind::Val], self.val()),
            (&[Kind::Var], self.var()),
            (&[Kind::Class, Kind::Trait], self.class()),
            (&[Kind::Enum], self.enumeration()),
            (&[Kind::Type], self.type_alias()),
            (&[Kind::Extend], self.extend()),
            (&[Kind::Cover], self.cover()),
            (&[Kind::Assert], assertion.boxed()),
        ]);
        when(|state, at| state.kind(at).starts_declaration())
            .ignore_then(modifiers())
            .then(declaration.or(missing("a declaration")))
            .map(|(modifiers, item)| Declaration { modifiers: Some(Box::new(modifiers)), item })
            .or(self
                .expr
                .clone()
                .map(|expr| Declaration { modifiers: None, item: Item::Stmt(Stmt::Expr(expr)) }))
            .boxed()
    }

    fn type_params(&self) -> Rule<'t, Vec<TypeParam>> {
        or_empty(self.types.parameters.clone())
    }

    fn annotated_type(&self) -> Rule<'t, Option<Type>> {
        after(Kind::Colon, self.types.any.clone())
    }

    fn value(&self) -> Rule<'t, Expr> {
        expect_as(Kind::Equals, VALUE).ignore_then(self.body.clone()).boxed()
    }

    fn params(&self) -> Rule<'t, Vec<Param>> {
        let ty = expect_as(Kind::Colon, PARAMETER_TYPE).ignore_then(self.types.any.clone());
        let param = group((
            token(Kind::Hash).or_not(),
            token(Kind::Private).or_not(),
            name_or_wildcard(),
            ty,
            after(Kind::Equals, self.expr.clone()),
        ))
        .map(|(owner, private, name, ty, default)| Param {
            owner,
            private,
            name,
            ty,
            default,
        });
        bracketed(Kind::LParen, param.boxed())
    }

    fn def(&self) -> Rule<'t, Item> {
        let constraints = commas(self.types.constraint.clone(), |kind| kind == Kind::Equals);
        let constraints = token(Kind::Where).ignore_then(constraints);
        let below = brace_below(needs_body, DEF_BODY);
        let starts_body = token(Kind::Equals).ignored().or(below);
        token(Kind::Def)
            .ignore_then(group((
                def_name(),
                self.type_params(),
                self.params().or(missing(PARAMETERS)),
                self.annotated_type(),
                or_empty(constraints.boxed()),
                starts_body.ignore_then(self.body.clone()).or_not(),
            )))
            .map_with(|(name, type_params, params, result, constraints, body), matched| {
                let span = span(matched);
                let modifiers = Modifiers::default();
                Item::Def(Box::new(Def {
                    span,
                    modifiers,
                    name,
                    type_params,
                    params,
                    result,
                    constraints,
                    body,
                }))
            })
            .boxed()
    }

    fn val(&self) -> Rule<'t, Item> {
        group((token(Kind::Val), self.patterns.of_val.clone(), self.annotated_type(), self.value()))
            .map_with(|(keyword, pattern, ty, value), matched| {
                let span = span(matched);
                let modifiers = Modifiers::default();
                Item::Val(Box::new(Val { span, keyword, modifiers, pattern, ty, value }))
            })
            .boxed()
    }

    fn var(&self) -> Rule<'t, Item> {
        token(Kind::Var)
            .ignore_then(group((name(), self.annotated_type(), self.value())))
            .map_with(|(name, ty, value), matched| {
                Item::Stmt(Stmt::Var(Box::new(Var { span: span(matched), name, ty, value })))
            })
            .boxed()
    }

    fn parents(&self) -> Rule<'t, Vec<Parent>> {
        let args = bracketed(Kind::LParen, self.expr.clone()).or_not();
        let parent = group((path(), or_empty(self.types.arguments.clone()), args)).map_with(
            |(path, type_args, args), matched| Parent {
                span: span(matched),
                path,
                type_args,
                args,
            },
        );
        or_empty(
            token(Kind::Extends)
                .ignore_then(parent.separated_by(token(Kind::With)).at_least(1).collect())
                .boxed(),
        )
    }

    fn class(&self) -> Rule<'t, Item> {
        let head = |keyword, kind, params: Rule<'t, Option<Vec<Param>>>| {
            let private = when(|state, at| state.kind(at + 1) == Kind::LParen)
                .ignore_then(token(Kind::Private))
                .or_not();
            group((token(keyword).to(kind), name(), self.type_params(), private, params))
        };
        let member = whole(self.member.clone(), |state, tokens| {
            Member::Error(state.span(tokens.clone()), declared_names(state, tokens))
        });
        head(Kind::Class, ClassKind::Class, self.params().or_not().boxed())
            .or(head(Kind::Trait, ClassKind::Trait, empty().to(None).boxed()))
            .then(self.parents().then(optional_body(member)))
            .map_with(|(head, (parents, members)), matched| {
                let (kind, name, type_params, private_constructor, params) = head;
                let span = span(matched);
                let modifiers = Modifiers::default();
                Item::Class(Box::new(Class {
                    span,
                    modifiers,
                    kind,
                    name,
                    type_params,
                    private_constructor,
                    params,
                    parents,
                    members,
                }))
            })
            .boxed()
    }

    fn enum_cases(&self) -> Rule<'t, Vec<EnumCase>> {
        let case = group((
            name(),
            self.types.parameters.clone().or_not(),
            self.params().or_not(),
            self.parents(),
        ))
        .map_with(|(name, type_params, params, parents), matched| EnumCase {
            span: span(matched),
            modifiers: Modifiers::default(),
            name,
            type_params,
            params,
            parents,
        });
        let cases = commas(case.boxed(), |kind| {
            kind == Kind::Case || kind.closes() || kind.separates() || kind.starts_declaration()
        });
        let starts_case = when(|state, mut at| {
            while state.kind(at).is_modifier() && state.kind(at) != Kind::At {
                at += 1;
            }
            !state.kind(at).starts_declaration()
        });
        starts_case
            .ignore_then(modifiers())
            .then_ignore(expect(Kind::Case))
            .then(cases)
            .map_with(|(mut modifiers, cases): (_, Vec<_>), matched| {
                restrict(matched.state(), &mut modifiers, "a case", &[Kind::Private]);
                cases
                    .into_iter()
                    .map(|case| EnumCase { modifiers: modifiers.clone(), ..case })
                    .collect()
            })
            .boxed()
    }

    fn enumeration(&self) -> Rule<'t, Item> {
        let entry =
            self.enum_cases().map(EnumEntry::Cases).or(self.member.clone().map(EnumEntry::Member));
        let entries = braced(whole(entry, |_, _| EnumEntry::Broken));
        token(Kind::Enum)
            .ignore_then(group((
                name(),
                self.type_params(),
                self.params().or_not(),
                self.parents(),
                entries,
            )))
            .map_with(|(name, type_params, params, parents, entries), matched| {
                let span = span(matched);
                let modifiers = Modifiers::default();
                let mut cases = Vec::new();
                let mut members = Vec::new();
                for entry in entries {
                    match entry {
                        EnumEntry::Cases(more) => cases.extend(more),
                        EnumEntry::Member(member) => members.push(member),
                        // With a case missing, every match on the enum would be judged wrongly.
                        EnumEntry::Broken => {
                            let tokens = matched.span().into_range();
                            return Item::Error(span, declared_names(matched.state(), tokens));
                        }
                    }
                }
                Item::Enum(Box::new(Enum {
                    span,
                    modifiers,
                    name,
                    type_params,
                    params,
                    parents,
                    cases,
                    members,
                }))
            })
            .boxed()
    }

    fn type_alias(&self) -> Rule<'t, Item> {
        let body = expect(Kind::Equals).ignore_then(self.types.any.clone());
        token(Kind::Type)
            .ignore_then(group((
                name(),
                self.type_params(),
                after(Kind::Subtype, self.types.any.clone()),
                body,
            )))
            .map_with(|(name, type_params, bound, body), matched| {
                let span = span(matched);
                let modifiers = Modifiers::default();
                Item::TypeAlias(Box::new(TypeAlias {
                    span,
                    modifiers,
                    name,
                    type_params,
                    bound,
                    body,
                }))
            })
            .boxed()
    }

    fn extend(&self) -> Rule<'t, Item> {
        token(Kind::Extend)
            .ignore_then(group((
                path(),
                self.type_params(),
                bracketed(Kind::LParen, self.patterns.any.clone())
                    .or(missing("`(` and a pattern for each parameter")),
                after(Kind::If, self.expr.clone()),
                expect_as(Kind::HeadEnd, "`=` and a body").ignore_then(self.body.clone()),
            )))
            .map_with(|(function, type_params, patterns, guard, body), matched| {
                let span = span(matched);
                let modifiers = Modifiers::default();
                Item::Extend(Box::new(Extend {
                    span,
                    modifiers,
                    function,
                    type_params,
                    patterns,
                    guard,
                    body,
                }))
            })
            .boxed()
    }

    fn cover(&self) -> Rule<'t, Item> {
        let by =
            when(|state, at| state.text(at) == "by").ignore_then(token(Kind::Name)).or(missing(BY));
        let extractors = commas(self.patterns.callee.clone(), |kind| kind != Kind::Name);
        let extractors = by.then(optional(Kind::LineBreak)).ignore_then(extractors);
        token(Kind::Cover)
            .ignore_then(group((self.type_params(), self.types.any.clone(), extractors)))
            .map_with(|(type_params, ty, extractors), matched| {
                let span = span(matched);
                let modifiers = Modifiers::default();
                Item::Cover(Box::new(Cover { span, modifiers, type_params, ty, extractors }))
            })
            .boxed()
    }
}
