//! The one way to take back the checking of an expression.
//!
//! Inference checks some arguments twice, the second time with a better type to aim at. Whatever
//! may be checked again runs under [`BodyChecker::tracking`], and is taken back by
//! [`BodyChecker::roll_back`]. State that a body gains as it is checked needs a field in
//! [`Checkpoint`] and a line in `roll_back`, and nothing else.
//!
//! Ids are not reused. A declaration that the expression needed may have been checked meanwhile,
//! and its functions and variables, which stay, lie among those of the attempt. So a function that
//! is taken back is left without a body, and a variable without a use.

use std::ops::Range;

use fpat_syntax::ast;
use fpat_tree::Body;

use super::BodyChecker;

/// How far each of a body's journals has come.
#[derive(Clone, Copy)]
struct Checkpoint {
    diagnostics: usize,
    references: usize,
    captures: usize,
    closures: usize,
    hoisted: usize,
    effort: Effort,
}

/// What the checking of an expression has left behind.
pub struct Trail {
    start: Checkpoint,
    end: Checkpoint,
}

/// What a rollback spares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    /// The expression will be checked again.
    Nothing,
    /// The expression will be checked again, and what was wrong with it stays wrong.
    Diagnostics,
    /// The expression can never run, so only its code goes. Its names still refer, capture and get
    /// their diagnostics.
    AllButCode,
    /// The expression is part of a construct that has been refused, and was checked only to find
    /// what its names refer to.
    References,
}

/// Keeps the work that is thrown away in proportion to the rest, however calls nest.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub expressions: usize,
    wasted: usize,
}

impl Effort {
    pub fn allows_another_attempt(self) -> bool {
        self.wasted < 5_000 + 8 * self.expressions.saturating_sub(self.wasted)
    }
}

impl Trail {
    pub fn diagnostics(&self) -> Range<usize> {
        self.start.diagnostics..self.end.diagnostics
    }

    pub fn has_diagnostics(&self) -> bool {
        !self.diagnostics().is_empty()
    }

    /// The expressions that were checked, less those that an inner rollback has counted.
    fn useful_work(&self) -> usize {
        let expressions = self.end.effort.expressions - self.start.effort.expressions;
        expressions.saturating_sub(self.end.effort.wasted - self.start.effort.wasted)
    }
}

impl BodyChecker<'_, '_> {
    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            diagnostics: self.diagnostics.count(),
            references: self.references.position(),
            captures: self.captures.position(),
            closures: self.closures.position(),
            hoisted: self.hoisted.position(),
            effort: self.effort,
        }
    }

    pub fn tracking<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Trail) {
        let start = self.checkpoint();
        let result = work(self);
        (result, Trail { start, end: self.checkpoint() })
    }

    /// Takes back an expression that the tree will not hold. Others may have been checked since,
    /// unless it has diagnostics to withdraw.
    pub fn roll_back(&mut self, trail: &Trail, keep: Keep) {
        let Trail { start, end } = trail;
        self.effort.wasted += trail.useful_work();
        for &function in self.closures.entries_in(start.closures..end.closures) {
            self.env.functions[function].body = Body::Abstract;
        }
        self.hoisted.withdraw(start.hoisted..end.hoisted);
        if keep != Keep::AllButCode {
            self.captures.withdraw(start.captures..end.captures);
        }
        if !matches!(keep, Keep::AllButCode | Keep::References) {
            self.references.withdraw(start.references..end.references);
        }
        if !matches!(keep, Keep::AllButCode | Keep::Diagnostics) {
            self.diagnostics.withdraw(trail.diagnostics());
        }
    }

    /// Records the names in code that an error keeps from being checked, if names are recorded.
    pub fn record_names_in(&mut self, unchecked: &[&ast::Expr]) {
        if self.references.is_on() {
            let (_, trail) = self.tracking(|this| this.check_blindly(unchecked));
            self.roll_back(&trail, Keep::References);
        }
    }
}
