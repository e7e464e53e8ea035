//! Which rows some value reaches (Maranget's usefulness), and which values reach none.
//!
//! One walk of the merged decision graph settles every row at once, in time near the size of the
//! matrix. If that graph is too large, each row that is still open gets a search of its own, aimed
//! at it.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::judge::Judge;
use crate::Set;
use crate::matrix::{Matrix, OverBudget, Role, Row, Rows};
use crate::store::{CondId, Subject, TermId};

/// The steps of the shared walk, for each test in the patterns, and beyond those.
const WALK_FACTOR: u64 = 64;
const WALK_SLACK: u64 = 50_000;
/// The steps of the search for a missing value, and of all those for single rows together.
const SEARCH_BUDGET: u64 = 10_000_000;
const ROW_BUDGET: u64 = 4_000_000;
const WITNESSES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub cond: CondId,
    /// A value that it accepts skips the entries before this position.
    pub hides_until: usize,
    pub is_reached: bool,
}

/// What one test has found.
pub(super) type Outcome = (Subject, Set);
/// The outcomes of the tests along one path.
type Facts = Vec<Outcome>;

pub(super) struct Search<'a, 'h> {
    matrix: &'a mut Matrix,
    judge: &'a mut Judge<'h>,
    entries: &'a mut [Entry],
    /// The entries that are not reached yet.
    open: BTreeSet<usize>,
    /// The states in which nothing more is to be found. One is not among them if the way to it had
    /// a part in a refusal below it, as another way may be admitted.
    visited: FxHashSet<Rows>,
    path: Facts,
    /// The earliest step of the path that has had a part in a refusal below the current state.
    first_blamed: usize,
    escapes: Vec<Facts>,
    wanted_escapes: usize,
}

impl<'a, 'h> Search<'a, 'h> {
    pub fn new(matrix: &'a mut Matrix, judge: &'a mut Judge<'h>, entries: &'a mut [Entry]) -> Self {
        let open = (0..entries.len()).filter(|&position| !entries[position].is_reached).collect();
        Self {
            matrix,
            judge,
            entries,
            open,
            visited: FxHashSet::default(),
            path: Vec::new(),
            first_blamed: usize::MAX,
            escapes: Vec::new(),
            wanted_escapes: 0,
        }
    }

    /// Marks each entry that is reached, or that the budget leaves in doubt. Gives some paths that
    /// reach none.
    pub fn run(mut self, finds_escapes: bool) -> Result<Vec<Facts>, OverBudget> {
        self.wanted_escapes = if finds_escapes { WITNESSES } else { 0 };
        if self.walk_all().is_ok() {
            return Ok(self.escapes);
        }
        let mut verdict = Ok(());
        if finds_escapes && self.escapes.is_empty() {
            self.matrix.step_limit = self.matrix.steps + SEARCH_BUDGET;
            verdict = self
                .aim(self.entries.len())
                .map(|found| self.escapes.extend(found.then(|| self.path.clone())));
        }
        self.matrix.step_limit = self.matrix.steps + ROW_BUDGET;
        for goal in 0..self.entries.len() {
            if !self.entries[goal].is_reached {
                self.entries[goal].is_reached = self.aim(goal).unwrap_or(true);
            }
        }
        verdict.map(|()| self.escapes)
    }

    /// Marks the entries that the shared walk reaches within its budget.
    pub fn run_briefly(mut self) {
        let _ = self.walk_all();
    }

    /// The entry at this position; past the last, one that takes every value left.
    fn row(&self, position: usize) -> Row {
        let cond = self.entries.get(position).map_or(CondId::TRUE, |entry| entry.cond);
        Row { index: position as u32, cond, carried: TermId::STUCK }
    }

    fn walk_all(&mut self) -> Result<(), OverBudget> {
        let size: u64 = self
            .entries
            .iter()
            .map(|entry| u64::from(self.matrix.store.of_cond(entry.cond).size))
            .sum();
        self.matrix.step_limit = self.matrix.steps + WALK_FACTOR * size + WALK_SLACK;
        let is_total =
            |entry: &Entry| entry.cond == CondId::TRUE && entry.hides_until == usize::MAX;
        let last = self.entries.iter().position(is_total).unwrap_or(self.entries.len());
        let rows: Vec<_> = (0..=last).map(|position| self.row(position)).collect();
        let rows = self.matrix.prepend(&rows, Rows::NONE);
        self.walk(rows)
    }

    fn walk(&mut self, mut rows: Rows) -> Result<(), OverBudget> {
        let subject = loop {
            self.matrix.steps += 1;
            let Some((row, rest)) = self.matrix.pop(rows) else { return Ok(()) };
            if let Some(subject) = self.matrix.store.first_subject(row.cond) {
                break subject;
            }
            if self.is_open(row) && !self.is_admitted() {
                return Ok(());
            }
            match self.reach(row.index as usize) {
                usize::MAX => return Ok(()),
                end => rows = self.matrix.skip_to(rest, end as u32),
            }
        };
        if !self.visited.insert(rows) || !self.has_open_row(rows) {
            return Ok(());
        }
        let entries = &*self.entries;
        let open = &self.open;
        let role = |index: u32| match entries.get(index as usize).map(|entry| entry.hides_until) {
            None | Some(usize::MAX) => Role::Final,
            Some(end) if open.range(index as usize..end).next().is_some() => Role::Passing,
            Some(_) => Role::Spent,
        };
        let outer = std::mem::replace(&mut self.first_blamed, usize::MAX);
        for branch in self.matrix.split(rows, subject, role)? {
            self.path.push((subject, branch.set));
            self.walk(branch.rows)?;
            self.path.pop();
        }
        self.leave(rows, outer);
        Ok(())
    }

    /// Whether the judge admits the current path.
    fn is_admitted(&mut self) -> bool {
        let refusal = self.judge.refusal(&self.matrix.store, &self.path);
        self.first_blamed = self.first_blamed.min(refusal.unwrap_or(usize::MAX));
        refusal.is_none()
    }

    /// Leaves a state, and lets it be visited again if the way to it was blamed. `outer` is what
    /// `first_blamed` was on entry.
    fn leave(&mut self, rows: Rows, outer: usize) {
        if self.first_blamed < self.path.len() {
            self.visited.remove(&rows);
        }
        self.first_blamed = self.first_blamed.min(outer);
    }

    /// Records that the current path reaches this row, and gives the end of the rows that it hides.
    fn reach(&mut self, position: usize) -> usize {
        let Some(entry) = self.entries.get_mut(position) else {
            if self.escapes.len() < self.wanted_escapes {
                self.escapes.push(self.path.clone());
            }
            return usize::MAX;
        };
        entry.is_reached = true;
        self.open.remove(&position);
        entry.hides_until
    }

    /// Whether a path to this row would be news.
    fn is_open(&self, row: Row) -> bool {
        let wants_escape = self.escapes.len() < self.wanted_escapes;
        self.entries.get(row.index as usize).map_or(wants_escape, |entry| !entry.is_reached)
    }

    fn has_open_row(&mut self, rows: Rows) -> bool {
        let mut steps = 0;
        let found = self.matrix.iter(rows).inspect(|_| steps += 1).any(|row| self.is_open(row));
        self.matrix.steps += steps;
        found
    }

    /// Whether some value reaches this row. If so, `path` leads there.
    fn aim(&mut self, goal: usize) -> Result<bool, OverBudget> {
        self.matrix.check_budget()?;
        self.matrix.steps += goal as u64;
        let blockers = (0..goal).filter(|&earlier| self.entries[earlier].hides_until > goal);
        let rows: Vec<_> =
            std::iter::once(goal).chain(blockers).map(|position| self.row(position)).collect();
        let rows = self.matrix.prepend(&rows, Rows::NONE);
        self.visited = FxHashSet::default();
        self.path.clear();
        self.satisfy(rows, goal as u32)
    }

    /// Looks for a value that the first row, the goal, accepts and no other does.
    fn satisfy(&mut self, rows: Rows, goal: u32) -> Result<bool, OverBudget> {
        let Some((first, rest)) = self.matrix.pop(rows).filter(|(first, _)| first.index == goal)
        else {
            return Ok(false);
        };
        if !self.visited.insert(rows) {
            return Ok(false);
        }
        // The shortest row leaves the fewest ways out, as a unit clause does in a satisfiability
        // solver.
        let store = &self.matrix.store;
        let mut steps = 0;
        let conds = self.matrix.iter(rest).inspect(|_| steps += 1).map(|row| row.cond);
        let shortest = conds.min_by_key(|&cond| store.of_cond(cond).weight);
        if shortest == Some(CondId::TRUE) {
            return Ok(false);
        }
        let Some(subject) =
            store.first_subject(first.cond).or_else(|| store.first_subject(shortest?))
        else {
            self.visited.remove(&rows);
            return Ok(self.is_admitted());
        };
        let outer = std::mem::replace(&mut self.first_blamed, usize::MAX);
        self.matrix.steps += steps;
        let role = |index| if index == goal { Role::Passing } else { Role::Final };
        let mut branches = self.matrix.split(rows, subject, role)?;
        if first.cond == CondId::TRUE
            && !self.judge.is_active()
            && let Some(bare) = branches.iter().position(|branch| branch.is_bare)
        {
            branches = vec![branches.swap_remove(bare)];
        }
        for branch in branches {
            self.path.push((subject, branch.set));
            if self.satisfy(branch.rows, goal)? {
                return Ok(true);
            }
            self.path.pop();
        }
        self.leave(rows, outer);
        Ok(false)
    }
}
