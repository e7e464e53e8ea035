//! Asks the host whether the outcomes along a path can occur together.
//!
//! The search takes the tests at different places to be independent. Where types tie them, as in
//! `(Term[T], Term[T])`, a path counts only once the host has admitted it, much as a theory solver
//! checks the assignments of a satisfiability solver.

use rustc_hash::FxHashMap;

use super::search::Outcome;
use super::witness::{Witness, describe};
use crate::Host;
use crate::store::{Store, TermId};
use crate::translate::Viewed;

pub(super) struct Judge<'h> {
    /// `None` admits every path.
    host: Option<&'h mut dyn Host>,
    views: FxHashMap<TermId, Viewed>,
    root: TermId,
}

impl<'h> Judge<'h> {
    pub fn new(host: &'h mut dyn Host, views: FxHashMap<TermId, Viewed>, root: TermId) -> Self {
        let host = host.has_dependent_places().then_some(host);
        Self { host, views, root }
    }

    pub fn is_active(&self) -> bool {
        self.host.is_some()
    }

    pub fn describe(&self, store: &Store, path: &[Outcome]) -> Witness {
        describe(store, &self.views, self.root, path)
    }

    /// `None` if the path can be taken. Else a position in it, from which on it is impossible
    /// whatever came before. The later that is, the less the search must repeat.
    pub fn refusal(&mut self, store: &Store, path: &[Outcome]) -> Option<usize> {
        let host = self.host.as_mut()?;
        let mut is_refused = |first: usize| {
            !host.is_possible(&describe(store, &self.views, self.root, &path[first..]))
        };
        if !is_refused(0) {
            return None;
        }
        let lengths = (1..).map(|power| 1 << power).take_while(|&length| length < path.len());
        Some(lengths.map(|length| path.len() - length).find(|&it| is_refused(it)).unwrap_or(0))
    }
}
