//! The pattern matrix, and its one operation: splitting on a subject.
//!
//! A row holds what is left of a clause's condition. What a test has shown is substituted into the
//! rows and then forgotten, so a state is its rows and nothing else, and states that differ only in
//! useless facts are equal. Lists of rows are hash-consed: a state is one integer, and the rows
//! that a split leaves alone are shared.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Set;
use crate::store::{Cond, CondId, Interner, Mentions, SetId, Store, Subject, Term, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    /// The caller's name for the row.
    pub index: u32,
    pub cond: CondId,
    /// A term that is simplified along with the condition: the bindings that depend on tests.
    pub carried: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rows(u32);

impl Rows {
    pub const NONE: Self = Self(u32::MAX);
}

/// What a row that accepts means for those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// They are never tried.
    Final,
    /// They may still be tried.
    Passing,
    /// The row cannot affect the outcome, and is dropped.
    Spent,
}

#[derive(Debug)]
pub(crate) struct Branch {
    pub set: Set,
    pub rows: Rows,
    /// No row that tests the subject goes this way, so each other branch has all of these rows.
    pub is_bare: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct OverBudget;

#[derive(Debug)]
pub(crate) struct Matrix {
    pub store: Store,
    cells: Interner<(Row, Rows)>,
    mentions: Vec<Mentions>,
    skips: FxHashMap<(Rows, u32), Rows>,
    pub steps: u64,
    pub step_limit: u64,
}

/// A subject's key, or `None` for a key that no test accepts.
#[derive(Clone, Copy)]
struct Fact {
    subject: Subject,
    mentions: Mentions,
    key: Option<i64>,
}

/// The sets that rows test a subject against, and those that it is known to be in.
#[derive(Default)]
struct Tested {
    sets: SmallVec<[SetId; 8]>,
    possible: SmallVec<[SetId; 2]>,
}

/// An interval on which every test has one outcome, and the rows that go there.
struct Piece {
    first: i64,
    last: i64,
    rows: SmallVec<[Row; 2]>,
    is_bare: bool,
    /// Itself, or once a final row has accepted here, a later piece.
    next_open: usize,
}

impl Matrix {
    pub fn new(store: Store) -> Self {
        Self {
            store,
            cells: Interner::default(),
            mentions: Vec::new(),
            skips: FxHashMap::default(),
            steps: 0,
            step_limit: u64::MAX,
        }
    }

    pub fn pop(&self, rows: Rows) -> Option<(Row, Rows)> {
        self.cells.get_index(rows.0 as usize).copied()
    }

    pub fn iter(&self, rows: Rows) -> impl Iterator<Item = Row> + '_ {
        std::iter::successors(self.pop(rows), |&(_, rest)| self.pop(rest)).map(|(row, _)| row)
    }

    pub fn prepend(&mut self, rows: &[Row], rest: Rows) -> Rows {
        self.steps += rows.len() as u64;
        rows.iter().filter(|row| row.cond != CondId::FALSE).rfold(rest, |rest, &row| {
            let (index, is_new) = self.cells.insert_full((row, rest));
            if is_new {
                let own = self
                    .store
                    .of_cond(row.cond)
                    .mentions
                    .and(self.store.of_term(row.carried).mentions);
                self.mentions.push(own.and(self.mentions_of(rest)));
            }
            Rows(index as u32)
        })
    }

    /// The list without the rows whose index is below `end`.
    pub fn skip_to(&mut self, mut rows: Rows, end: u32) -> Rows {
        let mut passed = SmallVec::<[Rows; 4]>::new();
        while let Some((_, rest)) = self.pop(rows).filter(|(row, _)| row.index < end) {
            passed.push(rows);
            rows = self.skips.get(&(rows, end)).copied().unwrap_or(rest);
        }
        self.steps += passed.len() as u64;
        self.skips.extend(passed.into_iter().map(|from| ((from, end), rows)));
        rows
    }

    fn mentions_of(&self, rows: Rows) -> Mentions {
        self.mentions.get(rows.0 as usize).copied().unwrap_or(Mentions::NONE)
    }

    pub fn check_budget(&self) -> Result<(), OverBudget> {
        if self.steps > self.step_limit { Err(OverBudget) } else { Ok(()) }
    }

    /// Divides the keys that the subject can have into disjoint sets that settle every test of it,
    /// each with the rows that can still accept there, in order. Some row must have the subject on
    /// its frontier.
    pub fn split(
        &mut self,
        rows: Rows,
        subject: Subject,
        role: impl Fn(u32) -> Role,
    ) -> Result<Vec<Branch>, OverBudget> {
        let mut fact = Fact { subject, mentions: Mentions::of(subject), key: None };
        let mut tested = Tested::default();
        let (affected, shared) = self.affected_rows(rows, fact, &mut tested, &role);
        let (mut pieces, others) = self.pieces(tested);
        let named = pieces.len() - usize::from(!others.is_empty());

        for (row, is_tested) in affected {
            let reach = if is_tested { self.reach(row.cond, fact) } else { None };
            let everywhere = [(i64::MIN, i64::MAX)];
            for &(first, last) in reach.as_ref().map_or(&everywhere[..], Set::intervals) {
                let start = pieces[..named].partition_point(|piece| piece.last < first);
                let end = match reach {
                    Some(_) => pieces[..named].partition_point(|piece| piece.first <= last),
                    None => pieces.len(),
                };
                // A fault that the differential tests plant, to show that they would find it.
                #[cfg(test)]
                let end = if is_tested && crate::tests::IS_SABOTAGED.get() {
                    end.min(start + 1)
                } else {
                    end
                };
                let mut at = open_from(&mut pieces, start);
                while at < end {
                    fact.key = (at < named).then_some(pieces[at].first);
                    let cond = self.assume(row.cond, fact);
                    if cond != CondId::FALSE {
                        let carried = self.assume_in_term(row.carried, fact);
                        pieces[at].rows.push(Row { cond, carried, ..row });
                        pieces[at].is_bare &= !is_tested;
                        pieces[at].next_open +=
                            usize::from(cond == CondId::TRUE && role(row.index) == Role::Final);
                    }
                    at = open_from(&mut pieces, at + 1);
                }
            }
            self.check_budget()?;
        }
        Ok(self.branches(&pieces, &others, shared))
    }

    /// Joins the pieces that have the same rows. `shared` follows the rows of each piece that is
    /// still open.
    fn branches(&mut self, pieces: &[Piece], others: &Set, shared: Rows) -> Vec<Branch> {
        let named = pieces.len() - usize::from(!others.is_empty());
        let mut places = FxHashMap::default();
        let mut groups = Vec::with_capacity(pieces.len());
        for (at, piece) in pieces.iter().enumerate() {
            let rows =
                self.prepend(&piece.rows, if piece.next_open == at { shared } else { Rows::NONE });
            let place = *places.entry(rows).or_insert(groups.len());
            if place == groups.len() {
                groups.push((Vec::new(), rows, piece.is_bare));
            }
            if at < named {
                groups[place].0.push((piece.first, piece.last));
            } else {
                groups[place].0.extend(others.intervals());
            }
        }
        groups
            .into_iter()
            .map(|(set, rows, is_bare)| Branch { set: Set::from_iter(set), rows, is_bare })
            .collect()
    }

    /// The rows up to the last that tests the subject, each with whether it does, and the list of
    /// the rest.
    fn affected_rows(
        &mut self,
        mut rows: Rows,
        fact: Fact,
        tested: &mut Tested,
        role: &impl Fn(u32) -> Role,
    ) -> (Vec<(Row, bool)>, Rows) {
        let mut affected = Vec::new();
        let mut count = 0;
        let mut shared = rows;
        while self.mentions_of(rows).may_meet(fact.mentions) {
            let Some((row, rest)) = self.pop(rows) else { break };
            rows = rest;
            let known = tested.sets.len();
            self.collect(row.cond, fact, true, tested);
            self.collect_in_term(row.carried, fact, tested);
            let is_tested = tested.sets.len() > known;
            if role(row.index) == Role::Spent {
                tested.sets.truncate(known);
            } else {
                affected.push((row, is_tested));
            }
            if is_tested {
                count = affected.len();
                shared = rest;
            }
        }
        affected.truncate(count);
        (affected, shared)
    }

    /// The intervals that some test names, in order; then one more piece for the other keys, if
    /// there are any.
    fn pieces(&mut self, mut tested: Tested) -> (Vec<Piece>, Set) {
        tested.sets.sort_unstable();
        tested.sets.dedup();
        let narrow = |possible: Set, &other| possible.intersection(self.store.set(other));
        let possible = tested.possible.iter().fold(Set::all(), narrow);
        let mut intervals = Vec::with_capacity(tested.sets.len());
        for &set in &tested.sets {
            intervals.extend_from_slice(self.store.set(set).intersection(&possible).intervals());
        }
        self.steps += intervals.len() as u64;
        let named: Set = intervals.iter().copied().collect();
        let mut ends: Vec<i64> = intervals
            .iter()
            .flat_map(|&(first, last)| first.checked_sub(1).into_iter().chain([last]))
            .collect();
        ends.sort_unstable();
        ends.dedup();

        let mut pieces = Vec::with_capacity(intervals.len() + 1);
        let mut add = |first, last| {
            pieces.push(Piece {
                first,
                last,
                rows: SmallVec::new(),
                is_bare: true,
                next_open: pieces.len(),
            });
        };
        for &(mut first, last) in named.intervals() {
            let start = ends.partition_point(|&end| end < first);
            for &end in ends[start..].iter().take_while(|&&end| end <= last) {
                add(first, end);
                first = end.saturating_add(1);
            }
        }
        let others = possible.difference(&named);
        if !others.is_empty() {
            add(0, 0);
        }
        (pieces, others)
    }

    fn is_touched(&mut self, cond: CondId, fact: Fact) -> bool {
        self.steps += 1;
        self.store.of_cond(cond).mentions.may_meet(fact.mentions)
    }

    fn collect(&mut self, cond: CondId, fact: Fact, is_frontier: bool, tested: &mut Tested) {
        if !self.is_touched(cond, fact) {
            return;
        }
        match self.store.cond(cond) {
            Cond::Test(test) if test.subject == fact.subject => {
                tested.sets.push(test.set);
                if is_frontier && !tested.possible.contains(&test.possible) {
                    tested.possible.push(test.possible);
                }
            }
            Cond::If(first, yes, no) => {
                self.collect(first, fact, is_frontier, tested);
                self.collect(yes, fact, false, tested);
                self.collect(no, fact, false, tested);
            }
            Cond::Both(left, right) | Cond::Either(left, right) => {
                self.collect(left, fact, is_frontier, tested);
                self.collect(right, fact, is_frontier, tested);
            }
            _ => {}
        }
    }

    fn collect_in_term(&mut self, term: TermId, fact: Fact, tested: &mut Tested) {
        if !self.store.of_term(term).mentions.may_meet(fact.mentions) {
            return;
        }
        if let Term::Choice(cond, yes, no) = *self.store.term(term) {
            self.collect(cond, fact, false, tested);
            self.collect_in_term(yes, fact, tested);
            self.collect_in_term(no, fact, tested);
        }
        for position in 0..self.store.term(term).operands().len() {
            self.steps += 1;
            self.collect_in_term(self.store.term(term).operands()[position], fact, tested);
        }
    }

    /// A superset of the keys for which the condition can hold; `None` for all. It spares a row the
    /// other pieces.
    fn reach(&mut self, cond: CondId, fact: Fact) -> Option<Set> {
        fn meet(left: Option<Set>, right: Option<Set>) -> Option<Set> {
            match (left, right) {
                (Some(left), Some(right)) => Some(left.intersection(&right)),
                (left, right) => left.or(right),
            }
        }
        if !self.is_touched(cond, fact) {
            return (cond == CondId::FALSE).then(Set::default);
        }
        match self.store.cond(cond) {
            Cond::Test(test) if test.subject == fact.subject => {
                Some(self.store.set(test.set).clone())
            }
            Cond::Both(left, right) | Cond::If(left, right, CondId::FALSE) => {
                meet(self.reach(left, fact), self.reach(right, fact))
            }
            Cond::If(first, yes, no) => Some(
                self.reach(no, fact)?.union(&meet(self.reach(first, fact), self.reach(yes, fact))?),
            ),
            Cond::Either(left, right) => {
                Some(self.reach(left, fact)?.union(&self.reach(right, fact)?))
            }
            _ => None,
        }
    }

    /// The specialisation rule: what is left of a condition once the fact is known.
    fn assume(&mut self, cond: CondId, fact: Fact) -> CondId {
        if !self.is_touched(cond, fact) {
            return cond;
        }
        match self.store.cond(cond) {
            Cond::Test(test) if test.subject == fact.subject => {
                let holds = fact.key.is_some_and(|key| self.store.set(test.set).contains(key));
                if holds { CondId::TRUE } else { CondId::FALSE }
            }
            Cond::If(first, yes, no) => match self.assume(first, fact) {
                CondId::TRUE => self.assume(yes, fact),
                CondId::FALSE => self.assume(no, fact),
                first => {
                    let [yes, no] = [yes, no].map(|branch| self.assume(branch, fact));
                    self.store.branch(first, yes, no)
                }
            },
            Cond::Both(left, right) => match self.assume(left, fact) {
                CondId::FALSE => CondId::FALSE,
                left => {
                    let right = self.assume(right, fact);
                    self.store.both(left, right)
                }
            },
            Cond::Either(left, right) => match self.assume(left, fact) {
                CondId::TRUE => CondId::TRUE,
                left => {
                    let right = self.assume(right, fact);
                    self.store.either(left, right)
                }
            },
            _ => cond,
        }
    }

    fn assume_in_term(&mut self, term: TermId, fact: Fact) -> TermId {
        if !self.store.of_term(term).mentions.may_meet(fact.mentions) {
            return term;
        }
        let mut simpler = self.store.term(term).clone();
        match &mut simpler {
            &mut Term::Choice(cond, yes, no) => {
                return match self.assume(cond, fact) {
                    CondId::TRUE => self.assume_in_term(yes, fact),
                    CondId::FALSE => self.assume_in_term(no, fact),
                    cond => {
                        let [yes, no] = [yes, no].map(|branch| self.assume_in_term(branch, fact));
                        self.store.choice(cond, yes, no)
                    }
                };
            }
            Term::Construct(_, arguments) | Term::Call { arguments, .. } => {
                self.steps += arguments.len() as u64;
                arguments
                    .iter_mut()
                    .for_each(|argument| *argument = self.assume_in_term(*argument, fact));
            }
            _ => {}
        }
        self.store.add_term(simpler)
    }
}

/// The first piece from `start` that no final row has closed, with path compression.
fn open_from(pieces: &mut [Piece], start: usize) -> usize {
    let mut open = start;
    while open < pieces.len() && pieces[open].next_open != open {
        open = pieces[open].next_open;
    }
    let mut at = start;
    while at < open {
        at = std::mem::replace(&mut pieces[at].next_open, open);
    }
    open
}
