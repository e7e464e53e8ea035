//! Backtracking automata (after Le Fessant and Maranget, "Optimizing pattern matching", 2001).
//!
//! No row is ever copied, so the size is linear. Rows that no value can both match are swapped to
//! make switches wider, and a failure jumps past the tests whose outcome it already knows.

use std::collections::{BTreeMap, VecDeque};

use super::{Builder, FAIL, Node, NodeId};
use crate::Set;
use crate::store::{Cond, CondId, Mentions, SetId, Subject, Test};

/// How many rows a later one may pass, and how many tests a jump may skip. The bound keeps the work
/// linear.
const LOOKAHEAD: usize = 8;

/// A clause, and what is left of its condition.
type Pending = (usize, CondId);

enum Segment {
    /// A row that starts with no plain test.
    Single(Pending),
    /// Rows that first need the subject to be in one of these disjoint sets.
    Switch(Test, Vec<(SetId, VecDeque<Pending>)>),
}

impl Builder<'_> {
    pub(super) fn automaton(&mut self) -> NodeId {
        let rows = self.clauses.iter().map(|clause| clause.cond).enumerate();
        self.backtrack(rows.filter(|row| row.1 != CondId::FALSE).collect(), FAIL, &mut Vec::new())
    }

    fn backtrack(
        &mut self,
        mut rows: VecDeque<Pending>,
        otherwise: NodeId,
        known: &mut Vec<(Subject, Set)>,
    ) -> NodeId {
        let mut segments = Vec::new();
        while let Some(&(clause, cond)) = rows.front() {
            segments.push(match self.peel(cond, None) {
                Some((test, _)) => self.gather(test, &mut rows),
                None => {
                    rows.pop_front();
                    Segment::Single((clause, cond))
                }
            });
        }
        let otherwise = self.skip_known(otherwise, known);
        segments.into_iter().rfold(otherwise, |otherwise, segment| match segment {
            Segment::Single((clause, cond)) => {
                let accepted = self.accept(clause, &[], otherwise);
                self.in_order(cond, accepted, otherwise)
            }
            Segment::Switch(test, groups) => {
                let store = &self.matrix.store;
                let mut groups: Vec<_> =
                    groups.into_iter().map(|(set, rows)| (store.set(set).clone(), rows)).collect();
                let named = groups.iter().flat_map(|(set, _)| set.intervals()).copied().collect();
                groups.push((store.set(test.possible).difference(&named), VecDeque::new()));
                let mut branches = Vec::with_capacity(groups.len());
                for (set, rows) in groups {
                    known.push((test.subject, set.clone()));
                    branches.push((set, self.backtrack(rows, otherwise, known)));
                    known.pop();
                }
                self.switch(test.subject, &branches)
            }
        })
    }

    /// Takes from `rows` those that can share a switch with the first, whose first test is `lead`.
    fn gather(&mut self, lead: Test, rows: &mut VecDeque<Pending>) -> Segment {
        let mut groups: Vec<(SetId, VecDeque<Pending>)> = Vec::new();
        // The start of each interval that is taken, with its end and its group.
        let mut taken = BTreeMap::<i64, (i64, usize)>::new();
        let mut passed: Vec<Pending> = Vec::new();
        while passed.len() < LOOKAHEAD
            && let Some((clause, cond)) = rows.pop_front()
        {
            let may_pass = passed.iter().all(|&(_, earlier)| self.excludes(earlier, cond));
            let Some((test, rest)) = self.peel(cond, Some(lead.subject)).filter(|_| may_pass)
            else {
                passed.push((clause, cond));
                continue;
            };
            let intervals = self.matrix.store.set(test.set).intervals();
            let overlap = intervals.iter().find_map(|&(first, last)| {
                taken
                    .range(..=last)
                    .next_back()
                    .filter(|(_, (end, _))| *end >= first)
                    .map(|(_, &(_, group))| group)
            });
            match overlap {
                Some(group) if groups[group].0 == test.set => {
                    groups[group].1.push_back((clause, rest))
                }
                Some(_) => passed.push((clause, cond)),
                None => {
                    taken.extend(
                        intervals.iter().map(|&(first, last)| (first, (last, groups.len()))),
                    );
                    groups.push((test.set, VecDeque::from([(clause, rest)])));
                }
            }
        }
        passed.into_iter().rev().for_each(|row| rows.push_front(row));
        Segment::Switch(lead, groups)
    }

    /// Whether the first test of `earlier` shows that no value meets both.
    fn excludes(&mut self, earlier: CondId, later: CondId) -> bool {
        let Some((first, _)) = self.peel(earlier, None) else { return false };
        self.peel(later, Some(first.subject)).is_some_and(|(second, _)| {
            self.matrix
                .store
                .set(first.set)
                .intersection(self.matrix.store.set(second.set))
                .is_empty()
        })
    }

    /// A test on the frontier that the condition cannot hold without, of this subject or else the
    /// leftmost, and the rest of the condition.
    fn peel(&mut self, cond: CondId, subject: Option<Subject>) -> Option<(Test, CondId)> {
        self.matrix.steps += 1;
        let summary = self.matrix.store.of_cond(cond);
        if summary.is_ordered
            || subject.is_some_and(|subject| !summary.mentions.may_meet(Mentions::of(subject)))
        {
            return None;
        }
        match self.matrix.store.cond(cond) {
            Cond::Test(test) if subject.is_none_or(|subject| subject == test.subject) => {
                Some((test, CondId::TRUE))
            }
            Cond::If(first, then, CondId::FALSE) => {
                let (test, first) = self.peel(first, subject)?;
                Some((test, self.matrix.store.then(first, then)))
            }
            Cond::Both(left, right) => match self.peel(left, subject) {
                Some((test, left)) => Some((test, self.matrix.store.both(left, right))),
                None => {
                    let (test, right) = self.peel(right, Some(subject?))?;
                    Some((test, self.matrix.store.both(left, right)))
                }
            },
            _ => None,
        }
    }

    /// Where a jump to `node` ends up, given what is known.
    fn skip_known(&self, mut node: NodeId, known: &[(Subject, Set)]) -> NodeId {
        for _ in 0..LOOKAHEAD {
            let Node::Switch { subject, edges } = &self.nodes[node as usize] else { break };
            let Some((_, set)) = known.iter().rfind(|(tested, _)| tested == subject) else { break };
            let mut targets = set.intervals().iter().flat_map(|&(first, last)| {
                let start = edges.partition_point(|edge| edge.1 < first);
                edges[start..].iter().take_while(move |edge| edge.0 <= last).map(|edge| edge.2)
            });
            match targets.next() {
                Some(target) if targets.all(|other| other == target) => node = target,
                _ => break,
            }
        }
        node
    }
}
