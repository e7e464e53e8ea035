//! Types expressions, in both directions: what the context expects flows down, and what is found
//! flows up.

mod assignments;
mod blocks;
mod calls;
mod case_functions;
mod coalesce;
mod collections;
mod conditions;
mod control;
mod copies;
mod foreach;
mod function_values;
mod lambdas;
mod matches;
mod named_arguments;
mod operator_methods;
mod operators;
mod parameters;
mod references;

use fpat_diagnostics::Span;
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_tree::{Expr, ExprKind};
use fpat_types::{ClassId, Literal, Ty, TyKind};

use crate::body::BodyChecker;
use crate::resolve::literal;

pub use foreach::LoopReturn;
pub use parameters::split_name;
pub use references::Target;

/// What the context says of an expression's type.
#[derive(Clone, Copy, Debug)]
pub enum Expect {
    Anything,
    /// A type to aim at, perhaps with holes. Whether the expression fits is the caller's to check.
    Hint(Ty),
    Is(Want),
}

/// A type that an expression must have.
#[derive(Clone, Copy, Debug)]
pub struct Want {
    pub ty: Ty,
    /// The piece of source that asks for it.
    pub origin: Option<Span>,
}

impl Want {
    pub const UNIT: Self = Self::of(Ty::UNIT);
    pub const BOOL: Self = Self::of(Ty::BOOL);

    pub const fn of(ty: Ty) -> Self {
        Self { ty, origin: None }
    }

    pub fn because(ty: Ty, origin: Span) -> Self {
        Self { ty, origin: Some(origin) }
    }
}

impl Expect {
    /// The type to aim at. Where `Unit` is wanted, any value will do.
    pub fn hint(self) -> Option<Ty> {
        match self {
            Self::Anything => None,
            Self::Hint(ty) => Some(ty),
            Self::Is(want) => Some(want.ty).filter(|&ty| ty != Ty::UNIT),
        }
    }

    /// The same kind of expectation, for a part of the value.
    fn for_part(self, ty: Ty) -> Self {
        match self {
            Self::Is(want) => Self::Is(Want { ty, ..want }),
            _ => Self::Hint(ty),
        }
    }
}

impl BodyChecker<'_, '_> {
    pub fn infer(&mut self, written: &ast::Expr) -> Expr {
        self.expr(written, Expect::Anything)
    }

    pub fn check(&mut self, written: &ast::Expr, want: Want) -> Expr {
        self.expr(written, Expect::Is(want))
    }

    pub fn expr(&mut self, written: &ast::Expr, expect: Expect) -> Expr {
        self.effort.expressions += 1;
        let mut value = self.deeper(|this| this.unchecked_expr(written, expect));
        if self.is_polymorphic(value.ty) {
            value = self.instantiated(value, expect);
        }
        match expect {
            _ if self.resolver().report_if_huge(value.ty, value.span) => {
                Expr::failed(vec![value], written.span)
            }
            Expect::Is(want) => self.require(value, want),
            _ => value,
        }
    }

    /// The expression with its own type, which is not yet held to the expectation.
    fn unchecked_expr(&mut self, written: &ast::Expr, expect: Expect) -> Expr {
        let span = written.span;
        match &written.kind {
            Written::Literal(value) => self.literal(literal(value), span),
            Written::Interpolation(pieces) => self.interpolation(pieces, span),
            Written::Name(_)
            | Written::This
            | Written::Super
            | Written::Member { .. }
            | Written::TypeApply { .. } => self.reference(written, expect),
            Written::Call { callee, args } => self.call(callee, args, span, expect),
            Written::Tuple(parts) => self.tuple(parts, span, expect),
            Written::List(items) => self.list(items, span, expect),
            Written::Unary { op, operand } => self.unary(*op, operand, span),
            Written::Binary { op: ast::BinaryOp::And, .. } => self.plain_condition(written),
            Written::Binary { op, op_span, left, right } => {
                self.binary(*op, *op_span, [left, right], span, expect)
            }
            Written::NonNull(operand) => self.non_null(operand, span, expect),
            Written::Test(test) => self.test(test, span, expect),
            Written::Is { .. } => self.plain_condition(written),
            Written::Assign { op, target, value } => self.assign(*op, target, value, span),
            Written::Block(statements) => self.block(statements, span, expect),
            Written::If { .. } => self.hoisting(|this| this.conditional(written, expect)),
            Written::While { condition, body } => {
                self.hoisting(|this| this.while_loop(condition, body, span, expect))
            }
            Written::For { pattern, source, body } => {
                self.for_loop(pattern, source, span, |this| this.check(body, Want::UNIT))
            }
            Written::NestedFor { clauses, body } => self.nested_for(clauses, body, span),
            Written::Cases(cases) => self.case_function(cases, span, expect),
            Written::Lambda(lambda) => self.lambda(lambda, span, expect),
            Written::Match { scrutinee, keyword, cases } => {
                self.hoisting(|this| this.matching(scrutinee, *keyword, cases, span, expect))
            }
            Written::Typecase { scrutinee, keyword, cases } => {
                self.typecase(scrutinee, *keyword, cases, span, expect)
            }
            Written::Try { body, cases } => {
                self.hoisting(|this| this.try_catch(body, cases, span, expect))
            }
            Written::Throw(error) => self.throw(error.as_deref(), span),
            Written::Return(value) => self.early_return(value.as_deref(), span),
            Written::Error => Expr::error(span),
        }
    }

    pub fn literal(&mut self, value: Literal, span: Span) -> Expr {
        let ty = self.env.types.literal(value.clone());
        Expr::new(ExprKind::Literal(value), ty, span)
    }

    /// Checks a construct with patterns, and sets before it the variables that those need.
    fn hoisting(&mut self, work: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let first = self.hoisted.position();
        let value = work(self);
        let span = value.span;
        Expr::block(self.hoisted.take_from(first).collect(), value, span)
    }

    /// The type of a construct whose value is that of one of `branches`.
    fn branch_type<'e>(
        &mut self,
        expect: Expect,
        branches: impl IntoIterator<Item = &'e Expr>,
    ) -> Ty {
        match expect {
            Expect::Is(want) => want.ty,
            _ => self.env.types.join(branches.into_iter().map(|branch| branch.ty)),
        }
    }

    /// The type arguments that a value of `class` would need to meet the expectation, if that has
    /// one such part.
    fn expected_arguments(&mut self, expect: Expect, class: ClassId) -> Option<Vec<Ty>> {
        let hint = self.env.types.reduce(expect.hint()?);
        if hint == Ty::ERROR {
            return Some(vec![Ty::ERROR; self.env.types.classes[class].params.len()]);
        }
        let mut found = None;
        for part in self.env.types.union_parts(&hint).to_vec() {
            let part = self.env.types.reduce(part);
            if let TyKind::Class(candidate, arguments) = self.env.types.kind(part)
                && *candidate == class
                && found.replace(arguments.to_vec()).is_some()
            {
                return None;
            }
        }
        found
    }

    /// The type that inference gives to a part of a larger value.
    fn part_type(&mut self, part: &Expr, expect: Expect) -> Ty {
        match expect {
            Expect::Is(want) => {
                let widened = self.env.hole.widen(self.env.types, part.ty, Some(want.ty));
                if part.ty == Ty::ERROR { want.ty } else { widened }
            }
            _ => self.env.hole.widen(self.env.types, part.ty, expect.hint()),
        }
    }
}
