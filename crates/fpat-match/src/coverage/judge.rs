//! Asks the host whether the outcomes along a path can occur together.
//!
//! The search takes the tests at different places to be independent. Where types tie them, as in
//! `(Term[T], Term[T])`, a path counts only once the host has admitted it, much as a theory solver
//! checks the assignments of a satisfiability solver.

use rustc_hash::FxHashMap;

use super::search::Facts;
use super::witness::{Witness, describe};
use crate::Host;
use crate::store::{Store, TermId};
use crate::translate::Viewed;

pub(super) struct Judge<'h> {
    /// `None` admits every path.
    host: Option<&'h mut dyn Host>,
    views: FxHashMap<TermId, Viewed>,
    root: TermId,
    /// How many paths have been refused.
    pub refusals: u64,
}

impl<'h> Judge<'h> {
    pub fn new(host: &'h mut dyn Host, views: FxHashMap<TermId, Viewed>, root: TermId) -> Self {
        let host = host.has_dependent_places().then_some(host);
        Self { host, views, root, refusals: 0 }
    }

    pub fn is_active(&self) -> bool {
        self.host.is_some()
    }

    pub fn describe(&self, store: &Store, path: &Facts) -> Witness {
        describe(store, &self.views, self.root, path)
    }

    pub fn admits(&mut self, store: &Store, path: &Facts) -> bool {
        let Some(host) = &mut self.host else { return true };
        let is_possible = host.is_possible(&describe(store, &self.views, self.root, path));
        self.refusals += u64::from(!is_possible);
        is_possible
    }
}
