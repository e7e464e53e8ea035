//! Decision graphs with equal states merged, within a size budget.

use std::ops::Range;

use super::{Builder, FAIL, NodeId};
use crate::matrix::{OverBudget, Role, Row, Rows};
use crate::store::{CondId, Term, TermId};
use crate::{Guard, Tag};

/// The budget of a group, for each test and binding in its patterns.
const SIZE_FACTOR: u64 = 8;
const STEP_FACTOR: u64 = 16 * SIZE_FACTOR;
/// Counted as so many more tests, so that a match of ordinary size is never cut.
const WHOLE_SLACK: u64 = 400;
const GROUP_SLACK: u64 = 8;
/// The constructor of the term in which a row carries its bindings.
const BUNDLE: Tag = Tag::MIN;

impl Builder<'_> {
    pub(super) fn decision_graph(&mut self) -> NodeId {
        let mut start = self.clauses.len();
        let mut end = self.clauses.len();
        let mut next = FAIL;
        for own in self.clauses.chunk_by(|left, right| left.case == right.case).rev() {
            let is_ordered =
                own.iter().any(|clause| self.matrix.store.of_cond(clause.cond).is_ordered);
            // A group ends at a large guard, so there is one place to go when it fails, and one
            // copy of it.
            if start < end
                && (is_ordered || matches!(self.cases[own[0].case].guard, Some(Guard::Large)))
            {
                next = self.group(start..end, next, WHOLE_SLACK);
                end = start;
            }
            start -= own.len();
            if is_ordered {
                next = self.one_case(start..end, next);
                end = start;
            }
        }
        if end > 0 { self.group(0..end, next, WHOLE_SLACK) } else { next }
    }

    /// The clauses of one case, as a group whose tests are made as they are written.
    fn one_case(&mut self, clauses: Range<usize>, otherwise: NodeId) -> NodeId {
        self.groups += 1;
        clauses.rfold(otherwise, |next, clause| self.alone(clause, next, otherwise))
    }

    /// The graph of these clauses; or past the budget, of two halves of which the first falls
    /// through to the second.
    fn group(&mut self, range: Range<usize>, otherwise: NodeId, slack: u64) -> NodeId {
        let clauses = &self.clauses[range.clone()];
        let store = &self.matrix.store;
        let tests: u64 =
            clauses.iter().map(|clause| u64::from(store.of_cond(clause.cond).size) + 1).sum();
        let weights = clauses
            .iter()
            .flat_map(|clause| &clause.bindings)
            .map(|&(_, term)| store.of_term(term).weight);
        let (bindings, choices) =
            weights.fold((0, 0), |(count, sum), weight| (count + 1, sum + u64::from(weight)));

        // Bindings that differ by path keep states apart. Left out of them, they are worked out
        // again at the end.
        for carries_bindings in [true, false].into_iter().take(if choices > 0 { 2 } else { 1 }) {
            let size = tests + bindings + choices + slack;
            self.size_limit = self.size + SIZE_FACTOR * size;
            self.matrix.step_limit = self.matrix.steps + STEP_FACTOR * size;
            self.states = Default::default();
            let rows: Vec<_> =
                range.clone().map(|clause| self.row(clause, carries_bindings)).collect();
            let rows = self.matrix.prepend(&rows, Rows::NONE);
            if let Ok(node) = self.decide(rows, otherwise) {
                self.groups += 1;
                return node;
            }
        }

        let first = clauses[0].case;
        let last = clauses[clauses.len() - 1].case;
        if first == last {
            return self.one_case(range, otherwise);
        }
        let middle =
            range.start + clauses.partition_point(|clause| clause.case <= first.midpoint(last));
        let second = self.group(middle..range.end, otherwise, GROUP_SLACK);
        self.group(range.start..middle, second, GROUP_SLACK)
    }

    fn row(&mut self, index: usize, carries_bindings: bool) -> Row {
        let clause = &self.clauses[index];
        let store = &mut self.matrix.store;
        let values = clause.bindings.iter().map(|&(_, value)| value);
        let open =
            values.filter(|&value| carries_bindings && store.of_term(value).weight > 0).collect();
        Row {
            index: index as u32,
            cond: clause.cond,
            carried: store.add_term(Term::Construct(BUNDLE, open)),
        }
    }

    fn decide(&mut self, rows: Rows, otherwise: NodeId) -> Result<NodeId, OverBudget> {
        let Some((first, rest)) = self.matrix.pop(rows) else { return Ok(otherwise) };
        if let Some(&node) = self.states.get(&rows) {
            return Ok(node);
        }
        if self.size > self.size_limit {
            return Err(OverBudget);
        }
        let clauses = self.clauses;
        let cases = self.cases;
        let case_of = |index: u32| clauses[index as usize].case;
        let role =
            |index| if cases[case_of(index)].guard.is_some() { Role::Passing } else { Role::Final };
        let node = if let Some(subject) = self.choose(rows, first.cond) {
            let mut branches = Vec::new();
            for branch in self.matrix.split(rows, subject, role)? {
                branches.push((branch.set, self.decide(branch.rows, otherwise)?));
            }
            self.switch(subject, &branches)
        } else if first.carried == TermId::STUCK {
            FAIL
        } else {
            debug_assert_eq!(first.cond, CondId::TRUE);
            // A guard runs once, whichever alternatives accept.
            let mut refused = FAIL;
            if role(first.index) == Role::Passing {
                let end = clauses.partition_point(|clause| clause.case <= case_of(first.index));
                let later = self.matrix.skip_to(rest, end as u32);
                refused = self.decide(later, otherwise)?;
            }
            let settled = self.matrix.store.term(first.carried).operands().to_vec();
            self.accept(first.index as usize, &settled, refused)
        };
        self.states.insert(rows, node);
        Ok(node)
    }
}
