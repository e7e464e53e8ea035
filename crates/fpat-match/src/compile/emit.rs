//! What all strategies share: nodes, tests in their written order, and bindings.

use super::{Builder, FAIL, Node, NodeId};
use crate::store::{Cond, CondId, Subject, Term, TermId};
use crate::{Guard, Set};

impl Builder<'_> {
    fn node(&mut self, node: Node) -> NodeId {
        let size = if let Node::Switch { edges, .. } = &node { edges.len() as u64 } else { 1 };
        let (id, is_new) = self.nodes.insert_full(node);
        self.size += if is_new { size } else { 0 };
        id as NodeId
    }

    /// The sets are disjoint, and no other key can occur.
    pub(super) fn switch(&mut self, subject: Subject, branches: &[(Set, NodeId)]) -> NodeId {
        let mut edges = Vec::with_capacity(branches.len());
        for (set, target) in branches {
            edges.extend(set.intervals().iter().map(|&(first, last)| (first, last, *target)));
        }
        edges.sort_unstable();
        edges.dedup_by(|next, kept| {
            let continues = next.2 == kept.2 && next.0 - 1 == kept.1;
            if continues {
                kept.1 = next.1;
            }
            continues
        });
        let Some(&(.., first)) = edges.first() else { return FAIL };
        if edges.iter().all(|edge| edge.2 == first) {
            return first;
        }
        let switch = self.node(Node::Switch { subject, edges: edges.into() });
        subject.terms().fold(switch, |next, term| self.prepare(term, next))
    }

    /// Tries one clause by itself. If its guard fails, the match goes on at `refused`.
    pub(super) fn alone(&mut self, clause: usize, otherwise: NodeId, refused: NodeId) -> NodeId {
        let cond = self.clauses[clause].cond;
        if cond == CondId::FALSE {
            return otherwise;
        }
        let accepted = self.accept(clause, &[], refused);
        self.in_order(cond, accepted, otherwise)
    }

    /// Makes the tests as they are written, and remembers nothing.
    pub(super) fn in_order(&mut self, cond: CondId, yes: NodeId, no: NodeId) -> NodeId {
        match self.matrix.store.cond(cond) {
            Cond::True => yes,
            Cond::False => no,
            Cond::Test(test) => {
                let [set, possible] =
                    [test.set, test.possible].map(|set| self.matrix.store.set(set));
                self.switch(test.subject, &[(set.clone(), yes), (possible.difference(set), no)])
            }
            Cond::If(first, then, otherwise) => {
                let [then, otherwise] =
                    [then, otherwise].map(|branch| self.in_order(branch, yes, no));
                self.in_order(first, then, otherwise)
            }
            Cond::Both(left, right) => {
                let right = self.in_order(right, yes, no);
                self.in_order(left, right, no)
            }
            Cond::Either(left, right) => {
                let right = self.in_order(right, yes, no);
                self.in_order(left, yes, right)
            }
            Cond::Assign(target, value) => self.assign(target, value, yes),
            Cond::Ordered(inner) => {
                let no = if yes == no { self.node(Node::Pass(no)) } else { no };
                self.in_order(inner, yes, no)
            }
        }
    }

    /// Binds the clause's variables, runs its guard and takes its case. If `settled` is not empty,
    /// it holds the values on this path of the bindings that depend on tests.
    pub(super) fn accept(&mut self, clause: usize, settled: &[TermId], refused: NodeId) -> NodeId {
        let clause = &self.clauses[clause];
        let guard = &self.cases[clause.case].guard;
        let mut settled = settled.iter().rev();
        let mut next = self.node(Node::Accept(clause.case));
        let mut for_guard = Vec::new();
        for &(var, mut value) in clause.bindings.iter().rev() {
            if self.matrix.store.of_term(value).weight > 0 {
                value = settled.next().copied().unwrap_or(value);
            }
            let target = self.matrix.store.add_term(Term::Variable(var));
            match guard {
                Some(Guard::Small(reads)) if reads.contains(&var) => {
                    for_guard.push((target, value))
                }
                Some(Guard::Large) => for_guard.push((target, value)),
                _ => next = self.assign(target, value, next),
            }
        }
        if guard.is_some() {
            next = self.node(Node::Guard { case: clause.case, then: next, otherwise: refused });
        }
        for_guard.into_iter().fold(next, |next, (target, value)| self.assign(target, value, next))
    }

    fn assign(&mut self, target: TermId, value: TermId, next: NodeId) -> NodeId {
        match *self.matrix.store.term(value) {
            Term::Stuck => FAIL,
            Term::Choice(cond, yes, no) => match self.matrix.store.cond(cond) {
                Cond::Test(test) => {
                    let possible = self.matrix.store.set(test.possible).clone();
                    self.assign_by_switch(target, value, test.subject, possible, next)
                }
                _ => {
                    let [yes, no] = [yes, no].map(|value| self.assign(target, value, next));
                    self.in_order(cond, yes, no)
                }
            },
            _ if value == target => next,
            _ => {
                let assign = self.node(Node::Assign { target, value, next });
                self.prepare(value, assign)
            }
        }
    }

    /// A chain of choices on one subject is one switch.
    fn assign_by_switch(
        &mut self,
        target: TermId,
        mut value: TermId,
        on: Subject,
        mut left: Set,
        next: NodeId,
    ) -> NodeId {
        let mut branches = Vec::new();
        while let Term::Choice(cond, yes, no) = *self.matrix.store.term(value)
            && let Cond::Test(test) = self.matrix.store.cond(cond)
            && test.subject == on
        {
            let set = left.intersection(self.matrix.store.set(test.set));
            left = left.difference(&set);
            branches.push((set, self.assign(target, yes, next)));
            value = no;
        }
        branches.push((left, self.assign(target, value, next)));
        self.switch(on, &branches)
    }

    /// Assigns the choices that stand in the term, so that it can be computed at `next`.
    fn prepare(&mut self, term: TermId, mut next: NodeId) -> NodeId {
        let mut choices = Vec::new();
        self.find_choices(term, &mut choices);
        for choice in choices {
            next = self.assign(choice, choice, next);
        }
        next
    }

    fn find_choices(&self, term: TermId, found: &mut Vec<TermId>) {
        let store = &self.matrix.store;
        if store.of_term(term).weight == 0 || found.contains(&term) {
            return;
        }
        if let Term::Choice(..) = store.term(term) {
            found.push(term);
        }
        store.term(term).operands().iter().for_each(|&operand| self.find_choices(operand, found));
    }
}
