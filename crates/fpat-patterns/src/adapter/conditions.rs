//! Conditions with `is` tests, as patterns.
//!
//! `e is p` is a view: it matches `p` against `e`, whatever value it is tried on. So the safe start
//! of a guard can follow its case's pattern, where the matcher shares and fuses it as it does an
//! extractor:
//!
//! ```text
//! case Var(x) if find(x) is Some(n) && noisy(n)
//! All [ Var(x), View { view: find(x), result: Some(n) } ]   with the guard `noisy(n)`
//! ```
//!
//! Coverage never sees this form, so no verdict depends on what is safe.

use fpat_match::{Arm, Expr as Out, Pattern};
use fpat_tree::{Case, Expr, ExprKind, LocalId, Stmt};
use fpat_types::Literal;
use rustc_hash::FxHashSet;

use super::Converter;
use super::patterns::{UNLABELLED, holds};
use crate::Site;

/// The most nodes of a guard that join its match. The matcher copies a variable's value to each
/// use, so a long chain of tests could grow exponentially.
const JOINED_SIZE: usize = 64;

/// What has been found in the conjuncts of a guard that are to join its match.
#[derive(Default)]
struct Survey {
    size: usize,
    /// The variables that the case has bound so far.
    bound: FxHashSet<LocalId>,
    /// They name a `var`, which another case's guard may assign, or they `return`.
    needs_own_turn: bool,
}

impl Converter<'_> {
    /// A view for each of the conjuncts at the start of the case's guard that can join its pattern.
    pub(super) fn joined_guard(&mut self, case: &Case) -> Vec<Pattern> {
        let safe = case.guard.as_ref().and_then(|guard| self.program.safe_guards.get(&guard.span));
        let Some(&safe) = safe.filter(|_| !self.is_proof()) else { return Vec::new() };
        let mut survey = Survey::default();
        case.pattern.for_each_variable(&mut |local| _ = survey.bound.insert(local));
        let mut views = Vec::new();
        let mut up_to_last_is = 0;
        for conjunct in case.conditions().into_iter().take(safe) {
            self.survey(conjunct, &mut survey);
            // An extractor in the pattern keeps its own turn, if it needs one.
            let value = conjunct.as_is().map_or(conjunct, |(test, _)| &test.scrutinee);
            if survey.size > JOINED_SIZE || survey.needs_own_turn || self.must_compute(value) {
                break;
            }
            self.case_variables = survey.bound.clone();
            let Some(view) = self.view_of(conjunct) else { break };
            views.push(view);
            if conjunct.as_is().is_some() {
                self.note_extractor_in(value);
                up_to_last_is = views.len();
            }
        }
        self.case_variables.clear();
        views.truncate(up_to_last_is);
        views
    }

    fn survey(&self, conjunct: &Expr, survey: &mut Survey) {
        Site::for_each(conjunct, &mut |site| {
            let mut bind = |local| _ = survey.bound.insert(local);
            match site {
                Site::Binding(binding) => binding.pattern.for_each_variable(&mut bind),
                _ => site.cases().iter().for_each(|case| case.pattern.for_each_variable(&mut bind)),
            }
        });
        let mut pending = vec![conjunct];
        while let Some(expr) = pending.pop() {
            survey.size += 1;
            match &expr.kind {
                ExprKind::Local(local) | ExprKind::Assign(local, _) => {
                    survey.needs_own_turn |= self.program.locals[*local].is_mutable;
                }
                ExprKind::Return(_) => survey.needs_own_turn = true,
                ExprKind::Block(statements, _) => {
                    survey.bound.extend(statements.iter().filter_map(
                        |statement| match statement {
                            Stmt::Let(local, _) => Some(*local),
                            _ => None,
                        },
                    ));
                }
                _ => {}
            }
            expr.for_each_child(&mut |child| pending.push(child));
        }
    }

    /// The function whose result an `is` tests counts as an extractor.
    fn note_extractor_in(&mut self, value: &Expr) {
        if let ExprKind::Call(function, _) | ExprKind::Dispatch(function, _) = value.kind {
            self.note_extractor(function);
        }
    }

    fn view_of(&mut self, conjunct: &Expr) -> Option<Pattern> {
        let Some((test, pattern)) = conjunct.as_is() else {
            return Some(holds(UNLABELLED, self.expr(conjunct)?));
        };
        let view = self.expr(&test.scrutinee)?;
        Some(Pattern::View { label: UNLABELLED, view, result: Box::new(self.pattern(pattern)?) })
    }

    /// In a body: what `first` accepts, if `condition` then holds. It binds the variables of both.
    pub(super) fn under_condition(&mut self, first: Pattern, condition: &Expr) -> Option<Pattern> {
        let views = condition.conjuncts().into_iter().map(|conjunct| self.view_of(conjunct));
        Some(Pattern::All([Some(first)].into_iter().chain(views).collect::<Option<_>>()?))
    }

    /// An `if` whose condition [`has_is`], so that `yes` may read what that binds.
    pub(super) fn binding_if(&mut self, condition: &Expr, yes: Out, no: Out) -> Option<Out> {
        let arms = vec![
            Arm {
                pattern: self.under_condition(Pattern::Any, condition)?,
                guard: None,
                value: yes,
            },
            Arm { pattern: Pattern::Any, guard: None, value: no },
        ];
        Some(Out::Match(Box::new(self.literal(&Literal::Unit)), arms))
    }
}

/// Whether one of the condition's conjuncts is an `is`.
pub(super) fn has_is(condition: &Expr) -> bool {
    condition.conjuncts().iter().any(|conjunct| conjunct.as_is().is_some())
}
