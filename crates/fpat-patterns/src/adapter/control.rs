//! Blocks, matches, `return` and `var` in a safe body, as pure expressions.
//!
//! An expression *jumps* if it holds a `return`, or assigns a variable from outside itself. Such an
//! expression takes what follows it into each of its branches. There a `return` simply drops the
//! rest, and an assignment is a new definition that hides the old one:
//!
//! ```text
//! var y = 0; if (c) y = 1; y + 2      let y = 0 in if c then (let y = 1 in y + 2) else y + 2
//! ```

use fpat_match::{Arm, Expr as Out, Var};
use fpat_tree::{Case, Destructuring, Expr, ExprKind, LocalId, Match, Pattern, PatternKind, Stmt};
use fpat_types::Literal;
use rustc_hash::FxHashSet;

use super::bodies::operands;
use super::conditions::has_is;
use super::{Converter, var};

/// Converts all that follows an expression, given the expression's value.
type Rest<'r, 'a> = &'r mut dyn FnMut(&mut Converter<'a>, Out) -> Option<Out>;

/// The expressions of a body that jump, by their addresses.
#[derive(Default)]
pub(super) struct Jumps(FxHashSet<*const Expr>);

impl Jumps {
    fn contains(&self, expr: &Expr) -> bool {
        self.0.contains(&std::ptr::from_ref(expr))
    }

    /// Gives the outer variables that the expression assigns, with `None` for a `return`.
    fn find(&mut self, expr: &Expr) -> FxHashSet<Option<LocalId>> {
        let mut targets = FxHashSet::default();
        expr.for_each_child(&mut |child| targets.extend(self.find(child)));
        match &expr.kind {
            ExprKind::Return(_) => _ = targets.insert(None),
            ExprKind::Assign(local, _) => _ = targets.insert(Some(*local)),
            ExprKind::Block(statements, _) => {
                for statement in statements {
                    if let Stmt::Let(local, _) = statement {
                        targets.remove(&Some(*local));
                    }
                }
            }
            _ => {}
        }
        self.0.extend((!targets.is_empty()).then_some(std::ptr::from_ref(expr)));
        targets
    }
}

impl<'a> Converter<'a> {
    /// The body of a function, or the value of a field.
    pub(super) fn whole(&mut self, body: &Expr) -> Option<Out> {
        self.jumps.find(body);
        self.followed_by(body, &mut |_, value| Some(value))
    }

    /// A block that stands where nothing can be taken into it, so it must not jump.
    pub(super) fn closed_block(&mut self, block: &Expr) -> Option<Out> {
        match &block.kind {
            ExprKind::Block(statements, last) if !self.jumps.contains(block) => {
                self.block(statements, last, &mut |_, value| Some(value))
            }
            _ => None,
        }
    }

    fn followed_by(&mut self, expr: &Expr, rest: Rest<'_, 'a>) -> Option<Out> {
        if !self.jumps.contains(expr) {
            let value = self.expr(expr)?;
            return rest(self, value);
        }
        self.spend()?;
        match &expr.kind {
            ExprKind::Return(value) => self.followed_by(value, &mut |_, value| Some(value)),
            ExprKind::Assign(local, value) if !self.is_shared(*local) => {
                self.followed_by(value, &mut |this, value| {
                    let unit = this.literal(&Literal::Unit);
                    Some(define(var(*local), value, rest(this, unit)?))
                })
            }
            ExprKind::Block(statements, last) => self.block(statements, last, rest),
            ExprKind::If(condition, yes, no) if has_is(condition) => {
                let yes = self.followed_by(yes, rest)?;
                let no = self.followed_by(no, rest)?;
                self.binding_if(condition, yes, no)
            }
            ExprKind::If(condition, yes, no) => {
                self.followed_by(condition, &mut |this, condition| {
                    let yes = this.followed_by(yes, rest)?;
                    let no = this.followed_by(no, rest)?;
                    Some(Out::If(Box::new([condition, yes, no])))
                })
            }
            ExprKind::Match(matched) => self.followed_by(&matched.scrutinee, &mut |this, value| {
                let arms = this.arms(matched, &mut |this, body| this.followed_by(body, rest))?;
                Some(Out::Match(Box::new(value), arms))
            }),
            _ => self.after_operands(expr, &operands(expr)?, &[], rest),
        }
    }

    /// Puts each operand that is `left` in a temporary, since a later one may assign what an
    /// earlier one reads.
    fn after_operands(
        &mut self,
        expr: &Expr,
        left: &[&Expr],
        done: &[Var],
        rest: Rest<'_, 'a>,
    ) -> Option<Out> {
        let Some((first, later)) = left.split_first() else {
            let value = self.operation(expr, done.iter().copied().map(Out::Local).collect())?;
            return rest(self, value);
        };
        self.temporaries += 1;
        // The program's variables are numbered from the other end.
        let temporary = Var(u32::MAX - self.temporaries);
        let done = [done, &[temporary]].concat();
        self.followed_by(first, &mut |this, value| {
            Some(define(temporary, value, this.after_operands(expr, later, &done, rest)?))
        })
    }

    fn block(&mut self, mut statements: &[Stmt], last: &Expr, rest: Rest<'_, 'a>) -> Option<Out> {
        // A local function takes such a `var` as its cell, which a definition does not have.
        let needs_cell = |it: &Stmt| matches!(it, Stmt::Let(local, _) if self.is_shared(*local));
        if !self.is_proof() && statements.iter().any(needs_cell) {
            return None;
        }
        let mut definitions = Vec::new();
        while let [Stmt::Let(local, value), later @ ..] = statements
            && !self.jumps.contains(value)
        {
            definitions.push((var(*local), self.expr(value)?));
            statements = later;
        }
        let value = match statements.split_first() {
            None => self.followed_by(last, rest)?,
            Some((first, later)) => {
                self.statement(first, &mut |this| this.block(later, last, rest))?
            }
        };
        Some(Out::Let(definitions, Box::new(value)))
    }

    fn statement(
        &mut self,
        statement: &Stmt,
        later: &mut dyn FnMut(&mut Self) -> Option<Out>,
    ) -> Option<Out> {
        let (Stmt::Let(_, value) | Stmt::Destructure(_, value) | Stmt::Expr(value)) = statement;
        self.followed_by(value, &mut |this, value| match statement {
            Stmt::Let(local, _) => Some(define(var(*local), value, later(this)?)),
            Stmt::Destructure(Destructuring { pattern, .. }, _) => {
                let arm = Arm { pattern: this.pattern(pattern)?, guard: None, value: later(this)? };
                Some(Out::Match(Box::new(value), vec![arm]))
            }
            // A proof asks only for the result, which a call for its effect leaves alone.
            Stmt::Expr(_) if this.is_proof() || is_literal(&value) => later(this),
            Stmt::Expr(_) => None,
        })
    }

    /// Whether it is a `var` that another function can see.
    pub(super) fn is_shared(&self, local: LocalId) -> bool {
        self.program.locals[local].is_mutable && self.program.locals[local].is_captured
    }

    pub(super) fn arms(
        &mut self,
        matched: &Match,
        body: &mut dyn FnMut(&mut Self, &Expr) -> Option<Out>,
    ) -> Option<Vec<Arm>> {
        if self.may_throw(matched) {
            return None;
        }
        let arms = self.order(matched).into_iter().map(|case| {
            let case = &matched.cases[case];
            let pattern = self.pattern(&case.pattern)?;
            let (pattern, guard) = match &case.guard {
                Some(guard) if has_is(guard) => (self.under_condition(pattern, guard)?, None),
                Some(guard) => (pattern, Some(self.expr(guard)?)),
                None => (pattern, None),
            };
            Some(Arm { pattern, guard, value: body(self, &case.body)? })
        });
        arms.collect()
    }

    /// Whether no proof says that some case accepts. Once opened, such a match would reject rather
    /// than throw.
    fn may_throw(&self, matched: &Match) -> bool {
        let is_total = |case: &Case| {
            case.guard.is_none() && matches!(case.pattern.unbound().kind, PatternKind::Wildcard)
        };
        let is_on_trust = |case: &Case| {
            let tested = case.conditions().into_iter().filter_map(|it| Some(it.as_is()?.1));
            tested.chain([&case.pattern]).any(|pattern| self.is_on_trust(pattern))
        };
        let is_doubtful = || self.is_calculus || matched.cases.iter().any(is_on_trust);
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

fn define(variable: Var, value: Out, scope: Out) -> Out {
    Out::Let(vec![(variable, value)], Box::new(scope))
}

fn is_literal(value: &Out) -> bool {
    match value {
        Out::Construct(_, arguments) => arguments.is_empty(),
        value => matches!(value, Out::Constant(_)),
    }
}
