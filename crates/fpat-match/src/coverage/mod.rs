//! Which values a match misses, and which of its cases and alternatives no value reaches.
//!
//! No body is opened here, and no strategy is involved: a verdict depends only on the patterns and
//! their types.

mod judge;
mod search;
mod witness;

use judge::Judge;
use search::{Entry, Search};
pub use witness::{Literals, Obstacle, Witness};

use crate::matrix::{Matrix, OverBudget};
use crate::store::{CondId, Interner, Mentions, Store};
use crate::translate::{Clause, Fork, Impossible, Purpose, Translator};
use crate::{Host, Label, Match};

/// How many dead cases are told which cases hide them. Each answer is a search of its own.
const EXPLAINED: usize = 16;

#[derive(Debug)]
pub struct Coverage {
    /// A few of the ways in which a value can miss every case; none if the match is exhaustive.
    pub missing: Result<Vec<Witness>, TooComplex>,
    /// In the order of the cases. What the budget leaves undecided is not listed.
    pub unreachable: Vec<Unreachable>,
    /// The work that it took, for tests of complexity.
    pub steps: u64,
}

/// Deciding exhaustiveness, which is as hard as satisfiability, went past the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooComplex;

#[derive(Debug, PartialEq, Eq)]
pub struct Unreachable {
    pub case: usize,
    /// The or-pattern and the position in it, or `None` for the whole case.
    pub alternative: Option<(Label, usize)>,
    /// Whether it would accept nothing even if it stood first.
    pub is_empty: bool,
    /// The cases that take its values. It may name its own case, for an earlier alternative.
    pub hidden_by: Vec<usize>,
}

pub fn coverage(host: &mut dyn Host, input: &Match) -> Coverage {
    analyse(host, input, Purpose::Coverage, true)
}

/// Just [`Coverage::missing`], for less work.
pub fn missing(host: &mut dyn Host, input: &Match) -> Result<Vec<Witness>, TooComplex> {
    analyse(host, input, Purpose::Coverage, false).missing
}

/// The values that escape every case when the extractors' bodies are opened. None proves that they
/// cover the type. A witness with an [`Obstacle`] may be no real value: it rests on something that
/// the evaluator cannot see through.
pub fn prove_cover(host: &mut dyn Host, input: &Match) -> Result<Vec<Witness>, TooComplex> {
    analyse(host, input, Purpose::Proof, false).missing
}

fn analyse(host: &mut dyn Host, input: &Match, purpose: Purpose, finds_dead: bool) -> Coverage {
    let mut translator = Translator::new(host, purpose);
    let (root, clauses) = translator.cases(&input.scrutinee, &input.cases);
    let Translator { mut store, impossible, views, .. } = translator;
    let impossible = Interner::from_iter(impossible);
    let mut table = Table::default();
    let mut judge = Judge::new(host, views, root);
    table.add_impossible(&impossible, true);
    if judge.is_active() {
        // No alternative can be judged apart from the rest of its case.
        table.tested = None;
    }
    for clauses in clauses.chunk_by(|left, right| left.case == right.case) {
        table.add_case(&mut store, clauses, input.cases[clauses[0].case].guard.is_some());
    }
    table.add_impossible(&impossible, false);

    let mut matrix = Matrix::new(store);
    if !finds_dead {
        table.entries.iter_mut().for_each(|entry| entry.is_reached = true);
    }
    let escapes = Search::new(&mut matrix, &mut judge, &mut table.entries).run(true);
    let missing = escapes
        .map_err(|OverBudget| TooComplex)
        .map(|escapes| escapes.iter().map(|facts| judge.describe(&matrix.store, facts)).collect());
    let unreachable =
        if finds_dead { table.unreachable(&mut matrix, &mut judge) } else { Vec::new() };
    Coverage { missing, unreachable, steps: matrix.steps }
}

/// The rows of the search, and what each stands for.
#[derive(Default)]
struct Table {
    entries: Vec<Entry>,
    /// By entry: its case, unless it stands for values that cannot occur.
    cases: Vec<Option<usize>>,
    groups: Vec<Group>,
    /// What the rows so far that can hide another test.
    tested: Option<Mentions>,
}

/// The clauses of a case, or the alternatives of an or-pattern within one.
struct Group {
    case: usize,
    label: Option<Label>,
    is_whole_case: bool,
    members: Members,
}

enum Members {
    /// These entries.
    InTable(Vec<usize>),
    /// Nothing before the case tests what they test, so they are searched alone. The entry is their
    /// clause.
    Apart(Vec<Entry>, usize),
}

impl Group {
    fn of_fork(case: usize, fork: &Fork, members: Members) -> Self {
        Self { case, label: Some(fork.label), is_whole_case: false, members }
    }
}

impl Table {
    fn add(&mut self, cond: CondId, case: Option<usize>) -> usize {
        self.entries.push(Entry { cond, hides_until: usize::MAX, is_reached: case.is_none() });
        self.cases.push(case);
        self.entries.len() - 1
    }

    fn add_impossible(&mut self, impossible: &Interner<Impossible>, hides: bool) {
        for impossible in impossible.iter().filter(|impossible| impossible.hides == hides) {
            self.add(impossible.cond, None);
            self.tested = None;
        }
        if hides && self.entries.is_empty() {
            self.tested = Some(Mentions::NONE);
        }
    }

    fn add_case(&mut self, store: &mut Store, clauses: &[Clause], is_guarded: bool) {
        let case = clauses[0].case;
        let mut rows = Vec::with_capacity(clauses.len());
        let before = self.tested;
        for clause in clauses {
            let (apart, in_table): (Vec<_>, Vec<_>) =
                clause.forks.iter().partition(|fork| self.is_independent(store, fork));
            for fork in in_table {
                self.add_fork(store, clause, fork);
            }
            let row = self.add(clause.cond, Some(case));
            for fork in apart {
                let entry = |&cond| Entry { cond, hides_until: usize::MAX, is_reached: false };
                let members = Members::Apart(fork.alternatives.iter().map(entry).collect(), row);
                self.groups.push(Group::of_fork(case, fork, members));
            }
            rows.push(row);
            self.tested = self.tested.map(|tested| tested.and(store.of_cond(clause.cond).mentions));
        }
        if is_guarded {
            // The guard may fail, so the case hides only its own later alternatives.
            let end = self.entries.len();
            rows.iter().for_each(|&row| self.entries[row].hides_until = end);
            self.tested = before;
        }
        let label = clauses[0].alternative.map(|(label, _)| label);
        self.groups.push(Group {
            case,
            label,
            is_whole_case: true,
            members: Members::InTable(rows),
        });
    }

    /// Whether no row so far tests what the or-pattern does, so that only its own alternatives can
    /// hide each other.
    fn is_independent(&self, store: &Store, fork: &Fork) -> bool {
        let mentions = fork.alternatives.iter().map(|&cond| store.of_cond(cond).mentions);
        let mentions = mentions.fold(Mentions::NONE, Mentions::and);
        fork.context == CondId::TRUE && self.tested.is_some_and(|tested| !tested.may_meet(mentions))
    }

    /// An alternative is reached by a value that the whole clause accepts, and that it is the first
    /// to.
    fn add_fork(&mut self, store: &mut Store, clause: &Clause, fork: &Fork) {
        let context = store.then(clause.cond, fork.context);
        let end = self.entries.len() + fork.alternatives.len();
        let members = Members::InTable((self.entries.len()..end).collect());
        for &alternative in &fork.alternatives {
            let entry = self.add(store.then(context, alternative), Some(clause.case));
            self.entries[entry].hides_until = end;
        }
        self.groups.push(Group::of_fork(clause.case, fork, members));
    }

    fn unreachable(&mut self, matrix: &mut Matrix, judge: &mut Judge) -> Vec<Unreachable> {
        let mut found = Vec::new();
        for Group { case, label, is_whole_case, members } in std::mem::take(&mut self.groups) {
            let dead = |position: Option<usize>, (is_empty, hidden_by)| Unreachable {
                case,
                alternative: label.zip(position),
                is_empty,
                hidden_by,
            };
            match members {
                Members::InTable(rows) => {
                    let unreached: Vec<_> =
                        (0..rows.len()).filter(|&at| !self.entries[rows[at]].is_reached).collect();
                    if unreached.len() < rows.len() {
                        for at in unreached {
                            found.push(dead(
                                Some(at),
                                self.explain(matrix, judge, &rows[at..=at], found.len()),
                            ));
                        }
                    } else if is_whole_case {
                        found.push(dead(None, self.explain(matrix, judge, &rows, found.len())));
                    }
                }
                Members::Apart(mut entries, clause) if self.entries[clause].is_reached => {
                    // Without a search for missing values there is no verdict that the budget could
                    // spoil.
                    let _ = Search::new(matrix, judge, &mut entries).run(false);
                    for (at, entry) in entries.iter().enumerate().filter(|(_, it)| !it.is_reached) {
                        let is_empty = entry.cond == CondId::FALSE;
                        let hidden_by = if is_empty { Vec::new() } else { vec![case] };
                        found.push(dead(Some(at), (is_empty, hidden_by)));
                    }
                }
                Members::Apart(..) => {}
            }
        }
        found
    }

    /// Whether the dead rows accept nothing, and the cases that take what they do accept.
    fn explain(
        &self,
        matrix: &mut Matrix,
        judge: &mut Judge,
        dead: &[usize],
        explained: usize,
    ) -> (bool, Vec<usize>) {
        let conds: Vec<_> = dead.iter().map(|&row| self.entries[row].cond).collect();
        let accepted = matrix.store.any(&conds);
        if accepted == CondId::FALSE || explained >= EXPLAINED {
            return (accepted == CondId::FALSE, Vec::new());
        }
        if judge.is_active() {
            let mut alone = [Entry { cond: accepted, hides_until: usize::MAX, is_reached: false }];
            // Without a search for missing values there is no verdict that the budget could spoil.
            let _ = Search::new(matrix, judge, &mut alone).run(false);
            if !alone[0].is_reached {
                return (true, Vec::new());
            }
        }
        let hiders: Vec<_> =
            (0..dead[0]).filter(|&row| self.entries[row].hides_until > dead[0]).collect();
        let outside =
            Entry { cond: matrix.store.not(accepted), hides_until: usize::MAX, is_reached: true };
        let within = hiders.iter().map(|&row| Entry {
            is_reached: false,
            hides_until: usize::MAX,
            ..self.entries[row]
        });
        let mut entries: Vec<_> = std::iter::once(outside).chain(within).collect();
        Search::new(matrix, judge, &mut entries).run_briefly();
        let reached = hiders.iter().zip(&entries[1..]).filter(|(_, entry)| entry.is_reached);
        let mut cases: Vec<_> = reached.filter_map(|(&row, _)| self.cases[row]).collect();
        cases.dedup();
        (false, cases)
    }
}
