//! The grammar of expressions.

use super::combinators::*;
use super::expected::{CONDITION, EXPRESSION, GENERATOR, GENERATOR_END, NAME};
use super::literal::{self, literal};
use super::operator_names::{self, member_name};
use super::pattern::{Patterns, patterns};
use super::recovery::{braced, case_body, recovering, sequence};
use super::state::State;
use super::ty::{Types, before_arrow};
use crate::ast::*;
use crate::syntax_error;
use crate::token::Kind;
use chumsky::prelude::*;
use fpat_diagnostics::Span;

pub fn expression<'t>(types: &Types<'t>, statement: &Rule<'t, Stmt>) -> Rule<'t, Expr> {
    recursive(|expr| {
        let expr = expr.boxed();
        let statements = |stop| sequence(statement.clone(), stop).map_with(block).boxed();
        let rules = Rules {
            types,
            patterns: patterns(types, &expr),
            statements: statements(Kind::RBrace).map(unwrap_lone).boxed(),
            case_body: statements(Kind::Case).map(unwrap_lone).boxed(),
            block: statements(Kind::RBrace),
            expr,
        };
        rules.assignment()
    })
    .boxed()
}

pub fn node<'t>(kind: impl Grammar<'t, ExprKind>) -> Rule<'t, Expr> {
    kind.map_with(|kind, matched| Expr { span: span(matched), kind }).boxed()
}

pub fn error(span: Span) -> Expr {
    Expr { span, kind: ExprKind::Error }
}

fn block(mut statements: Vec<Stmt>, matched: &mut Matched<'_, '_>) -> Expr {
    // What could not be parsed may have been the block's value.
    if let Some(&Stmt::Error(span, _)) = statements.last() {
        statements.push(Stmt::Expr(error(span)));
    }
    Expr { span: span(matched), kind: ExprKind::Block(statements) }
}

fn unwrap_lone(mut block: Expr) -> Expr {
    if let ExprKind::Block(statements) = &mut block.kind
        && let [Stmt::Expr(_)] = statements[..]
        && let Some(Stmt::Expr(only)) = statements.pop()
    {
        return only;
    }
    block
}

/// What may follow an expression and make it part of a larger one.
#[derive(Clone)]
pub enum Suffix {
    Member(Name),
    Call(Vec<Expr>),
    TypeArguments(Vec<Type>),
    NonNull,
    Test(Box<(Name, Type, Expr, Expr)>),
    Match(Span, Vec<Case>),
    Typecase(Span, Vec<Case>),
}

impl Suffix {
    pub fn apply(left: Expr, suffix: Suffix, span: Span) -> Expr {
        let kind = match suffix {
            Suffix::Member(name) => ExprKind::Member { object: Box::new(left), name },
            Suffix::Call(args) => ExprKind::Call { callee: Box::new(left), args },
            Suffix::TypeArguments(types) => ExprKind::TypeApply { callee: Box::new(left), types },
            Suffix::NonNull => ExprKind::NonNull(Box::new(left)),
            Suffix::Test(parts) => {
                let (name, ty, then, otherwise) = *parts;
                ExprKind::Test(Box::new(Test { scrutinee: left, name, ty, then, otherwise }))
            }
            Suffix::Match(keyword, cases) => {
                ExprKind::Match { scrutinee: Box::new(left), keyword, cases }
            }
            Suffix::Typecase(keyword, cases) => {
                ExprKind::Typecase { scrutinee: Box::new(left), keyword, cases }
            }
        };
        Expr { span, kind }
    }
}

struct Rules<'t, 'r> {
    types: &'r Types<'t>,
    patterns: Patterns<'t>,
    expr: Rule<'t, Expr>,
    /// Statements up to a closing brace, as a block.
    block: Rule<'t, Expr>,
    /// The same, but a lone expression stands for itself.
    statements: Rule<'t, Expr>,
    case_body: Rule<'t, Expr>,
}

impl<'t> Rules<'t, '_> {
    fn assignment(&self) -> Rule<'t, Expr> {
        let cases = self.cases();
        let block = self.braced_block(&cases);
        let postfix = self.postfix(&block);
        let operand = prefixed(suffixed(self.atom(&cases, block), postfix.clone(), Suffix::apply));
        let join = |left, op, op_span, right, span| Expr {
            span,
            kind: ExprKind::Binary { op, op_span, left: Box::new(left), right: Box::new(right) },
        };
        let keyword = |kind, make: fn(Span, Vec<Case>) -> Suffix| {
            token(kind)
                .then(cases.clone())
                .map(move |(keyword, cases)| make(keyword, cases))
                .boxed()
        };
        let matches = by_first_token(&[
            (&[Kind::Match], keyword(Kind::Match, Suffix::Match)),
            (&[Kind::Typecase], keyword(Kind::Typecase, Suffix::Typecase)),
        ]);
        let is = IsOperator { pattern: self.patterns.any.clone(), join: is_test };
        let operators = Operators { operand, operator: binary_operator, join, is: Some(is) };
        let value = operators.with_loosest_suffix(matches, postfix, Suffix::apply);
        let update = |kind, op| token(kind).to(op).then(self.expr.clone()).boxed();
        let update = by_first_token(&[
            (&[Kind::Equals], update(Kind::Equals, None)),
            (&[Kind::PlusEquals], update(Kind::PlusEquals, Some(BinaryOp::Add))),
            (&[Kind::MinusEquals], update(Kind::MinusEquals, Some(BinaryOp::Sub))),
            (&[Kind::StarEquals], update(Kind::StarEquals, Some(BinaryOp::Mul))),
        ])
        .or(operator_names::update().then(self.expr.clone()));
        nested(value.then(update.or_not()).map_with(|(target, update), matched| match update {
            Some((op, value)) => assign(target, op, value, matched),
            None => target,
        }))
    }

    fn postfix(&self, block: &Rule<'t, Expr>) -> Rule<'t, Suffix> {
        let argument = when(follows_callee).ignore_then(block.clone());
        let test = token(Kind::Question)
            .ignore_then(expect(Kind::LBrace))
            .ignore_then(group((
                name_or_wildcard().then_ignore(expect(Kind::Colon)),
                self.types.any.clone().then_ignore(expect(Kind::HeadEnd)),
                self.statements.clone().then_ignore(expect(Kind::RBrace)),
                expect_as(Kind::Slash, "`/{` and the value for when the test fails")
                    .ignore_then(
                        self.statements
                            .clone()
                            .delimited_by(expect(Kind::LBrace), expect(Kind::RBrace)),
                    )
                    .boxed(),
            )))
            .map(|parts| Suffix::Test(Box::new(parts)));
        by_first_token(&[
            (&[Kind::Dot], token(Kind::Dot).ignore_then(member_name()).map(Suffix::Member).boxed()),
            (&[Kind::LParen], bracketed(Kind::LParen, self.expr.clone()).map(Suffix::Call).boxed()),
            (&[Kind::LBracket], self.types.arguments.clone().map(Suffix::TypeArguments).boxed()),
            (&[Kind::LBrace], argument.map(|only| Suffix::Call(vec![only])).boxed()),
            (&[Kind::Bang], token(Kind::Bang).to(Suffix::NonNull).boxed()),
            (&[Kind::Question], test.boxed()),
        ])
    }

    fn atom(&self, cases: &Rule<'t, Vec<Case>>, block: Rule<'t, Expr>) -> Rule<'t, Expr> {
        let lambda = self.lambda(self.expr.clone());
        let list = node(bracketed(Kind::LBracket, self.expr.clone()).map(ExprKind::List));
        let or_lambda =
            |rule: Rule<'t, Expr>| when(before_arrow).ignore_then(lambda.clone()).or(rule).boxed();
        let before_dot = when(|state, at| state.kind(at) == Kind::Dot)
            .or(missing("`.` and a method after `super`"));
        by_first_token(&[
            (&[Kind::Name], or_lambda(node(word(Kind::Name).map(ExprKind::Name)))),
            (&[Kind::Underscore], when(before_arrow).ignore_then(lambda.clone()).boxed()),
            (&[Kind::LParen], or_lambda(self.parenthesised())),
            (&[Kind::LBracket], or_lambda(list)),
            (
                literal::FIRST,
                node(literal().map(|literal| literal.map_or(ExprKind::Error, ExprKind::Literal))),
            ),
            (&[Kind::InterpolationStart], interpolation(block.clone())),
            (&[Kind::LBrace], block),
            (&[Kind::This], node(token(Kind::This).to(ExprKind::This))),
            (&[Kind::Super], node(token(Kind::Super).then(before_dot).to(ExprKind::Super))),
            (&[Kind::If, Kind::While, Kind::For], self.control()),
            (&[Kind::Try], self.try_catch(cases)),
            (&[Kind::Throw], self.jump(Kind::Throw, ExprKind::Throw)),
            (&[Kind::Return], self.jump(Kind::Return, ExprKind::Return)),
        ])
        .or(missing(EXPRESSION))
        .boxed()
    }

    /// `()`, an expression in parentheses, or a tuple.
    fn parenthesised(&self) -> Rule<'t, Expr> {
        bracketed(Kind::LParen, self.expr.clone())
            .map_with(|parts, matched| {
                one_or(parts, |parts| {
                    let kind = if parts.is_empty() {
                        ExprKind::Literal(Literal::Unit)
                    } else {
                        ExprKind::Tuple(parts)
                    };
                    Expr { span: span(matched), kind }
                })
            })
            .boxed()
    }

    fn braced_block(&self, cases: &Rule<'t, Vec<Case>>) -> Rule<'t, Expr> {
        // As in Scala, a lambda at the start of a block has the rest of the block for its body.
        let block_lambda = when(starts_lambda).ignore_then(self.lambda(self.statements.clone()));
        let block = block_lambda
            .or(self.block.clone())
            .delimited_by(token(Kind::LBrace), expect(Kind::RBrace));
        let function = when(starts_cases).ignore_then(cases.clone()).map(ExprKind::Cases);
        node(function.or(block.map(|inside| inside.kind)))
    }

    fn try_catch(&self, cases: &Rule<'t, Vec<Case>>) -> Rule<'t, Expr> {
        let body = self.expr.clone().delimited_by(token(Kind::Try), expect(Kind::Catch));
        node(
            body.then(cases.clone())
                .map(|(body, cases)| ExprKind::Try { body: Box::new(body), cases }),
        )
    }

    /// A `throw` or a `return`, with its operand if it has one.
    fn jump(&self, keyword: Kind, make: fn(Option<Box<Expr>>) -> ExprKind) -> Rule<'t, Expr> {
        let operand = when(has_operand).ignore_then(self.expr.clone().map(Box::new)).or_not();
        node(token(keyword).ignore_then(operand).map(make))
    }

    fn control(&self) -> Rule<'t, Expr> {
        let expr = self.expr.clone().map(Box::new).boxed();
        let end_of_header =
            |expected| expect_as(Kind::RParen, expected).then(optional(Kind::LineBreak));
        let condition = expr
            .clone()
            .delimited_by(expect_as(Kind::LParen, CONDITION), end_of_header("`)`"))
            .boxed();
        let conditional = token(Kind::If)
            .ignore_then(group((condition.clone(), expr.clone(), after(Kind::Else, expr.clone()))))
            .map(|(condition, then, otherwise)| ExprKind::If { condition, then, otherwise });
        let repeat = token(Kind::While)
            .ignore_then(condition.then(expr.clone()))
            .map(|(condition, body)| ExprKind::While { condition, body });
        let iterate = token(Kind::For)
            .ignore_then(
                self.for_clauses()
                    .delimited_by(expect_as(Kind::LParen, GENERATOR), end_of_header(GENERATOR_END))
                    .then(expr),
            )
            .map(|(clauses, body)| for_loop(clauses, body));
        node(choice((conditional.boxed(), repeat.boxed(), iterate.boxed())))
    }

    /// A generator, then generators and filters. The `;` before a filter is optional.
    fn for_clauses(&self) -> Rule<'t, Vec<ForClause>> {
        let generator = (self.patterns.any.clone())
            .then_ignore(expect(Kind::LeftArrow))
            .then(self.expr.clone())
            .map(|(pattern, source)| ForClause::Generator { pattern, source })
            .boxed();
        let filter = token(Kind::If).ignore_then(self.expr.clone()).map(ForClause::Filter).boxed();
        let later = token(Kind::Semicolon).ignore_then(filter.clone().or(generator.clone()));
        // As suffixes, the clauses count towards the depth, for each will enclose the later ones.
        suffixed(
            generator.map(|first| vec![first]),
            later.or(filter).boxed(),
            |mut all, next, _| {
                all.push(next);
                all
            },
        )
    }

    fn lambda(&self, body: Rule<'t, Expr>) -> Rule<'t, Expr> {
        let typed = name_or_wildcard().then(after(Kind::Colon, self.types.any.clone()));
        let params =
            bracketed(Kind::LParen, typed.map(|(name, ty)| LambdaParam { name, ty }).boxed())
                .or(name_or_wildcard().map(|name| vec![LambdaParam { name, ty: None }]));
        let type_params = self.types.parameters.clone().then_ignore(expect(Kind::Arrow)).or_not();
        node(group((type_params, params.then_ignore(expect(Kind::Arrow)), body)).map(
            |(type_params, params, body)| {
                ExprKind::Lambda(Box::new(Lambda {
                    type_params: type_params.unwrap_or_default(),
                    params,
                    body,
                }))
            },
        ))
    }

    fn cases(&self) -> Rule<'t, Vec<Case>> {
        let head = expect(Kind::Case)
            .ignore_then(self.patterns.of_case.clone())
            .then(after(Kind::If, self.expr.clone()))
            .then_ignore(expect(Kind::HeadEnd));
        let head = recovering(head.map(Some), case_body, |_, _| None);
        let case = head.then(self.case_body.clone()).map_with(|(head, body), matched| {
            let span = span(matched);
            match head {
                Some((pattern, guard)) => Case { span, pattern, guard, body },
                // The body may use what the pattern binds.
                None => Case {
                    span,
                    pattern: Pattern { span, kind: PatternKind::Error },
                    guard: None,
                    body: error(span),
                },
            }
        });
        braced(case.boxed())
    }
}

fn is_test(scrutinee: Expr, keyword: Span, pattern: Pattern, span: Span) -> Expr {
    let kind = ExprKind::Is { scrutinee: Box::new(scrutinee), keyword, pattern: Box::new(pattern) };
    Expr { span, kind }
}

fn for_loop(mut clauses: Vec<ForClause>, body: Box<Expr>) -> ExprKind {
    let is_single = clauses.len() == 1;
    match clauses.pop_if(|_| is_single) {
        Some(ForClause::Generator { pattern, source }) => {
            ExprKind::For { pattern: Box::new(pattern), source: Box::new(source), body }
        }
        _ => ExprKind::NestedFor { clauses, body },
    }
}

/// Whether this token follows a name, or a name with type arguments, on the same line.
fn follows_callee(state: &State<'_>, at: usize) -> bool {
    let last = state.token(at - 1);
    let name = if last.kind == Kind::RBracket {
        (last.link as usize).checked_sub(1)
    } else {
        Some(at - 1)
    };
    !state.token(at).first_on_line && name.is_some_and(|name| state.kind(name) == Kind::Name)
}

/// Whether `{ case` starts here, but not Scala's `{ case class`.
fn starts_cases(state: &State<'_>, at: usize) -> bool {
    state.kind(at) == Kind::LBrace
        && state.kind(at + 1) == Kind::Case
        && state.kind(at + 2) != Kind::Class
}

fn starts_lambda(state: &State<'_>, at: usize) -> bool {
    matches!(state.kind(at), Kind::Name | Kind::Underscore | Kind::LParen | Kind::LBracket)
        && before_arrow(state, at)
}

/// Whether an expression follows a `throw` or a `return`.
fn has_operand(state: &State<'_>, at: usize) -> bool {
    let kind = state.kind(at);
    !(kind.closes()
        || kind.separates()
        || matches!(kind, Kind::Else | Kind::Catch | Kind::Case | Kind::Comma | Kind::HeadEnd))
}

fn prefixed<'t>(operand: Rule<'t, Expr>) -> Rule<'t, Expr> {
    recursive(|prefixed| {
        let operand_of = nested(prefixed);
        let unary = |kind, op| {
            let operand = token(kind).ignore_then(operand_of.clone());
            node(operand.map(move |operand| ExprKind::Unary { op, operand: Box::new(operand) }))
        };
        let negation = when(|state, at| !literal::is_sign(state, at))
            .ignore_then(unary(Kind::Minus, UnaryOp::Negate));
        by_first_token(&[
            (&[Kind::Minus], negation.boxed()),
            (&[Kind::Bang], unary(Kind::Bang, UnaryOp::Not)),
            (&[Kind::Tilde], unary(Kind::Tilde, UnaryOp::Complement)),
        ])
        .or(operand)
    })
    .boxed()
}

fn interpolation(block: Rule<'_, Expr>) -> Rule<'_, Expr> {
    let value = choice((
        node(word(Kind::Name).map(ExprKind::Name)),
        node(token(Kind::This).to(ExprKind::This)),
    ));
    let piece = choice((
        literal::string().map(Piece::Text),
        value.map(Piece::Value),
        block.map(|block| Piece::Value(unwrap_lone(block))),
    ));
    let pieces = piece.repeated().collect();
    let end = expect_as(Kind::InterpolationEnd, NAME);
    node(pieces.delimited_by(token(Kind::InterpolationStart), end).map(ExprKind::Interpolation))
}

fn assign(target: Expr, op: Option<BinaryOp>, value: Expr, matched: &mut Matched<'_, '_>) -> Expr {
    let span = span(matched);
    match target.kind {
        ExprKind::Name(_) | ExprKind::Call { .. } | ExprKind::Member { .. } => Expr {
            span,
            kind: ExprKind::Assign { op, target: Box::new(target), value: Box::new(value) },
        },
        _ => {
            let help =
                "assign to a `var`, or to an element of an array as `a(i) = x`; compare with `==`";
            matched
                .state()
                .report(syntax_error(target.span, "this cannot be assigned to").with_help(help));
            error(span)
        }
    }
}
