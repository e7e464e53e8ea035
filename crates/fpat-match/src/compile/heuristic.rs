//! Which test to make next (after Maranget, "Compiling pattern matching to good decision trees",
//! 2008).

use smallvec::SmallVec;

use super::Builder;
use crate::matrix::Rows;
use crate::store::{Cond, CondId, Mentions, Store, Subject, Term, TermId};

/// How far a heuristic looks. That keeps its cost constant for each state.
const COLUMNS: usize = 8;
const ROWS: usize = 24;

/// Each picks among the tests that the first row needs, and takes the leftmost on a tie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Heuristic {
    Leftmost,
    /// The test that the longest run of rows from the top needs.
    #[default]
    NeededPrefix,
    /// The test that the most rows need. It is kept to measure the default against.
    #[cfg(test)]
    NeededRows,
}

impl Builder<'_> {
    /// `None` if the first row, whose condition is `first`, accepts.
    pub(super) fn choose(&self, rows: Rows, first: CondId) -> Option<Subject> {
        let store = &self.matrix.store;
        let leftmost = store.first_subject(first)?;
        if self.heuristic == Heuristic::Leftmost {
            return Some(leftmost);
        }
        let mut candidates = SmallVec::new();
        candidates_of(store, first, &mut candidates);
        // A call costs more than any test that it could save, so it never goes before its turn.
        candidates.retain(|subject| {
            *subject == leftmost || !subject.terms().any(|term| runs_code(store, term))
        });
        if candidates.len() == 1 {
            return Some(leftmost);
        }
        let score = |&subject: &Subject| {
            let needs = self
                .matrix
                .iter(rows)
                .take(ROWS)
                .map(|row| is_on_frontier(store, row.cond, subject));
            match self.heuristic {
                #[cfg(test)]
                Heuristic::NeededRows => needs.filter(|&needs| needs).count(),
                _ => needs.take_while(|&needs| needs).count(),
            }
        };
        candidates.into_iter().rev().max_by_key(score)
    }
}

fn candidates_of(store: &Store, cond: CondId, found: &mut SmallVec<[Subject; COLUMNS]>) {
    match store.cond(cond) {
        _ if found.len() == COLUMNS => {}
        Cond::Test(test) => found.push(test.subject),
        Cond::If(first, ..) | Cond::Either(first, _) => candidates_of(store, first, found),
        Cond::Both(left, right) => {
            candidates_of(store, left, found);
            candidates_of(store, right, found);
        }
        _ => {}
    }
}

fn is_on_frontier(store: &Store, cond: CondId, subject: Subject) -> bool {
    store.of_cond(cond).mentions.may_meet(Mentions::of(subject))
        && match store.cond(cond) {
            Cond::Test(test) => test.subject == subject,
            Cond::If(first, ..) => is_on_frontier(store, first, subject),
            Cond::Both(left, right) | Cond::Either(left, right) => {
                is_on_frontier(store, left, subject) || is_on_frontier(store, right, subject)
            }
            _ => false,
        }
}

/// Whether the term is a call, or a field of one.
fn runs_code(store: &Store, term: TermId) -> bool {
    match *store.term(term) {
        Term::Field(object, _) => store.is_once(term) || runs_code(store, object),
        Term::Call { .. } | Term::Choice(..) => true,
        _ => false,
    }
}
