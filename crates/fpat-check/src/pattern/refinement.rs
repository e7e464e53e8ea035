//! What the patterns of a case teach about type parameters, for its guard and its body.
//!
//! The parts of a pattern may be tried in any order, so each is checked, and its tests are chosen,
//! without the facts from the others. The facts are drawn once the whole pattern is checked. In
//! `case (PairOf(a, b), (x, y))` on a `(Type[T], T)`, the second part really tests for a pair, and
//! gives `x` a type of its own. Then the first part teaches `T =:= (A, B)`, and with that the
//! second teaches that the type of `x` is below `A`.

use fpat_diagnostics::{Diagnostic, Span};
use fpat_tree::{Expr, ExprKind};
use fpat_types::{ClassId, Context, Finding, Lesson, Ty};
use rustc_hash::FxHashSet;

use crate::body::BodyChecker;
use crate::expr::Expect;

/// A fact from a later part may let an earlier one teach more, so they are gone through again.
const MOST_ROUNDS: usize = 8;
/// The most patterns that one diagnostic points at, and the most facts that it gives for each.
const MOST_SHOWN: usize = 6;

/// What the patterns of one body have found and taught.
#[derive(Default)]
pub struct Refinements {
    /// What will have been found if the patterns being checked match.
    pending: Vec<(Span, Finding)>,
    /// Every lesson so far. Those in force are those that the current assumptions build on.
    taught: Vec<Taught>,
}

struct Taught {
    pattern: Span,
    lesson: Lesson,
    /// The assumptions just after it.
    context: Context,
}

impl Refinements {
    /// A mark, for [`Self::take_from`].
    pub(super) fn position(&self) -> usize {
        self.pending.len()
    }

    pub(super) fn take_from(&mut self, position: usize) -> Vec<(Span, Finding)> {
        self.pending.split_off(position)
    }
}

impl BodyChecker<'_, '_> {
    /// The type arguments of a value of type `ty` in which the pattern at `span` finds `class`.
    pub(super) fn matched_arguments(&mut self, class: ClassId, ty: Ty, span: Span) -> Vec<Ty> {
        let sighting = self.env.types.sight(class, ty);
        self.implied.extend(sighting.implied);
        self.refinements.pending.extend(sighting.finding.map(|finding| (span, finding)));
        sighting.arguments
    }

    /// Checks the parts of a pattern of which just one need match. They imply only what all do.
    pub(super) fn each_choice<C, T>(
        &mut self,
        choices: &[C],
        span: Span,
        mut check: impl FnMut(&mut Self, &C) -> T,
    ) -> Vec<T> {
        let first_implied = self.implied.len();
        let first_found = self.refinements.position();
        let mut found = Vec::new();
        let mut results = Vec::new();
        for choice in choices {
            results.push(check(self, choice));
            self.implied.truncate(first_implied);
            found.push(self.refinements.pending.drain(first_found..).map(|it| it.1).collect());
        }
        self.refinements.pending.extend(Finding::one_of(found).map(|finding| (span, finding)));
        results
    }

    /// Whether `sub` is below `sup`, given what has been found since `position`.
    pub(super) fn is_subtype_once_found(&mut self, position: usize, sub: Ty, sup: Ty) -> bool {
        let types = &mut *self.env.types;
        let context = types.context();
        let found = &self.refinements.pending[position..];
        let holds = found.iter().all(|(_, finding)| types.learn_from(finding).is_ok())
            && types.is_subtype(sub, sup);
        types.set_context(context);
        holds
    }

    /// Assumes what the patterns teach. A finding that contradicts the others teaches nothing: its
    /// case never runs, and coverage says so.
    pub(super) fn learn(&mut self, found: &[(Span, Finding)]) {
        for _ in 0..found.len().min(MOST_ROUNDS) {
            let before = self.env.types.context();
            for (pattern, finding) in found {
                let earlier = self.env.types.context();
                if let Ok(lesson) = self.env.types.learn_from(finding)
                    && !lesson.is_empty()
                    && self.env.types.context() != earlier
                {
                    let context = self.env.types.context();
                    self.refinements.taught.push(Taught { pattern: *pattern, lesson, context });
                }
            }
            if self.env.types.context() == before {
                break;
            }
        }
    }

    /// The value of a branch that was checked under the assumptions `inside`. If only those make it
    /// fit the type that is hoped for, it gets that type, which means the same outside.
    pub fn leaving_refinement(&mut self, value: Expr, inside: Context, expect: Expect) -> Expr {
        let Expect::Hint(hint) = expect else { return value };
        let types = &mut *self.env.types;
        if types.builds_on(inside) || self.env.hole.is_in(types, hint) {
            return value;
        }
        let outside = types.context();
        types.set_context(inside);
        let fits_inside = types.is_subtype(value.ty, hint);
        types.set_context(outside);
        if !fits_inside || types.is_subtype(value.ty, hint) {
            return value;
        }
        let span = value.span;
        Expr::new(ExprKind::Block(Vec::new(), Box::new(value)), hint, span)
    }

    /// Points at each pattern whose facts hold here, and says what they are.
    pub fn with_lessons(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let types = &*self.env.types;
        // Two cases that teach the same share their assumptions, and the later is the one meant.
        let mut seen = FxHashSet::default();
        let in_force = self.refinements.taught.iter().rev().filter(|taught| {
            types.builds_on(taught.context) && seen.insert(taught.context.without_variables())
        });
        let in_force: Vec<_> = in_force.take(MOST_SHOWN).collect();
        for taught in in_force.into_iter().rev() {
            let facts = taught.lesson.statements(types);
            let facts: Vec<_> = facts.iter().take(MOST_SHOWN).map(|it| format!("`{it}`")).collect();
            let label = format!("this pattern teaches {}", facts.join(" and "));
            diagnostic = diagnostic.with_label(taught.pattern, label);
        }
        diagnostic
    }
}
