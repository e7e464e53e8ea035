//! Blocks, matches, `return` and `var` in a safe body, as pure expressions.
//!
//! A statement takes what follows it into each of its branches. There a `return` simply drops the
//! rest, and an assignment is a new definition that hides the old one.

use fpat_match::{Arm, Expr as Out};
use fpat_tree::{Case, Destructuring, Expr, ExprKind, LocalId, Match, Pattern, PatternKind, Stmt};

use super::{Converter, var};

/// What is left of a block.
#[derive(Clone, Copy)]
struct Rest<'a> {
    statements: &'a [Stmt],
    last: &'a Expr,
    /// What follows, if the block is itself a statement.
    outer: Option<&'a Rest<'a>>,
    /// Nothing of the function comes after all this.
    is_result: bool,
}

impl Converter<'_> {
    pub(super) fn block(
        &mut self,
        statements: &[Stmt],
        last: &Expr,
        is_result: bool,
    ) -> Option<Out> {
        self.resume(Rest { statements, last, outer: None, is_result })
    }

    fn resume(&mut self, mut rest: Rest) -> Option<Out> {
        let mut definitions = Vec::new();
        let value = loop {
            let Some((statement, later)) = rest.statements.split_first() else {
                break match rest.outer {
                    Some(outer) => self.statement(rest.last, *outer)?,
                    None => self.value(rest.last, rest.is_result)?,
                };
            };
            rest.statements = later;
            match statement {
                Stmt::Let(local, value) => definitions.push((var(*local), self.expr(value)?)),
                Stmt::Destructure(Destructuring { pattern, .. }, value) => {
                    let arm = Arm {
                        pattern: self.pattern(pattern)?,
                        guard: None,
                        value: self.resume(rest)?,
                    };
                    break Out::Match(Box::new(self.expr(value)?), vec![arm]);
                }
                Stmt::Expr(statement) => {
                    break self.statement(statement, rest).filter(|_| rest.is_result)?;
                }
            }
        };
        Some(Out::Let(definitions, Box::new(value)))
    }

    fn statement(&mut self, expr: &Expr, rest: Rest) -> Option<Out> {
        self.spend()?;
        match &expr.kind {
            ExprKind::Literal(_) => self.resume(rest),
            // A proof asks only for the result, which a call for its effect leaves alone.
            ExprKind::Call(..) | ExprKind::Dispatch(..) if self.is_proof() => {
                self.expr(expr).and_then(|_| self.resume(rest))
            }
            ExprKind::Return(value) => self.value(value, true),
            ExprKind::Assign(local, value) if !self.is_shared(*local) => {
                Some(Out::Let(vec![(var(*local), self.expr(value)?)], Box::new(self.resume(rest)?)))
            }
            ExprKind::Block(statements, last) => {
                self.resume(Rest { statements, last, outer: Some(&rest), ..rest })
            }
            ExprKind::If(condition, yes, no) => Some(Out::If(Box::new([
                self.expr(condition)?,
                self.statement(yes, rest)?,
                self.statement(no, rest)?,
            ]))),
            ExprKind::Match(matched) => {
                self.matching(matched, &mut |this, body| this.statement(body, rest))
            }
            _ => None,
        }
    }

    /// Whether it is a `var` that another function can see.
    pub(super) fn is_shared(&self, local: LocalId) -> bool {
        self.program.locals[local].is_mutable && self.program.locals[local].is_captured
    }

    pub(super) fn matching(
        &mut self,
        matched: &Match,
        body: &mut dyn FnMut(&mut Self, &Expr) -> Option<Out>,
    ) -> Option<Out> {
        if self.may_throw(matched) {
            return None;
        }
        let arms = self.order(matched).into_iter().map(|case| {
            let case = &matched.cases[case];
            let guard =
                case.guard.as_ref().map_or(Some(None), |guard| self.expr(guard).map(Some))?;
            Some(Arm {
                pattern: self.pattern(&case.pattern)?,
                guard,
                value: body(self, &case.body)?,
            })
        });
        let arms = arms.collect::<Option<_>>()?;
        Some(Out::Match(Box::new(self.expr(&matched.scrutinee)?), arms))
    }

    /// Whether no proof says that some case accepts. Once opened, such a match would reject rather
    /// than throw.
    fn may_throw(&self, matched: &Match) -> bool {
        let is_total = |case: &Case| {
            case.guard.is_none() && matches!(case.pattern.unbound().kind, PatternKind::Wildcard)
        };
        let is_doubtful =
            || self.is_calculus || matched.cases.iter().any(|case| self.is_on_trust(&case.pattern));
        !self.is_proof() && !matched.cases.last().is_some_and(is_total) && is_doubtful()
    }

    /// Whether the pattern has an extractor of a trusted cover.
    fn is_on_trust(&self, pattern: &Pattern) -> bool {
        let mut found = pattern.extractor().is_some_and(|used| {
            let trusted = self.program.covers.iter().filter(|cover| cover.is_trusted);
            let mut named =
                trusted.flat_map(|cover| &cover.extractors).filter_map(Pattern::extractor);
            named.any(|named| named.function == used.function)
        });
        pattern.for_each_child(&mut |child| found |= self.is_on_trust(child));
        found
    }
}
