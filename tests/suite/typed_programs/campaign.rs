//! Tries seed after seed on several workers, counts the verdicts, and reports each failure.

use super::code::Code;
use super::feature::{Feature, NearMiss};
use super::oracle::{Failure, Oracle, Symptom, Verdict};
use super::{generator, shrinker};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

const SEEDS_BETWEEN_REPORTS: u64 = 2000;
const MOST_SEEDS_FOR_GAPS: u64 = 600;
const BATCH_FOR_GAPS: usize = 30;

pub struct Campaign {
    pub first_seed: u64,
    /// It ends when this many programs have been accepted, or have failed.
    pub wanted: u64,
    pub workers: u64,
    /// An `fpat` command to test in the place of this build's compiler.
    pub executable: Option<PathBuf>,
    /// The processor time after which a stage is taken to hang.
    pub patience: Duration,
    /// How many failures of one symptom are shrunk. Later ones are only listed, as shrinking is
    /// slow and one fault shows in many programs.
    pub shrunk: u64,
    /// A folder in which to keep every program, named by its seed.
    pub archive: Option<PathBuf>,
}

#[derive(Default)]
pub struct Totals {
    seeds: u64,
    /// They ran alike in all modes.
    pub accepted: u64,
    /// The near misses among those, which the checker found to be well typed.
    accepted_misses: u64,
    refused_misses: u64,
    /// The model holds them to be well typed. The checker need not prove all that is true, so this
    /// is no failure.
    pub wrongly_refused: u64,
    pub failures: BTreeMap<u64, Symptom>,
    /// Those that no accepted program has.
    pub unseen_features: BTreeSet<Feature>,
    pub untried_misses: BTreeSet<NearMiss>,
}

impl Campaign {
    pub fn run(&self) -> Totals {
        let totals = Mutex::new(Totals {
            unseen_features: Feature::ALL.iter().copied().collect(),
            untried_misses: NearMiss::ALL.iter().copied().collect(),
            ..Totals::default()
        });
        thread::scope(|scope| {
            for _ in 0..self.workers {
                scope.spawn(|| self.work(&totals));
            }
        });
        self.fill_gaps(&totals);
        totals.into_inner().unwrap()
    }

    fn oracle(&self) -> Oracle {
        Oracle::new(self.executable.as_deref(), self.patience)
    }

    fn work(&self, totals: &Mutex<Totals>) {
        let mut oracle = self.oracle();
        while let Some(seed) = self.next_seed(totals) {
            self.try_program(seed, generator::program(seed), &mut oracle, totals);
        }
    }

    fn next_seed(&self, totals: &Mutex<Totals>) -> Option<u64> {
        let mut totals = totals.lock().unwrap();
        let has_enough = totals.accepted + totals.failures.len() as u64 >= self.wanted;
        // A compiler that refuses everything must not keep it going for ever.
        if has_enough || totals.wrongly_refused > self.wanted {
            return None;
        }
        if totals.seeds > 0 && totals.seeds.is_multiple_of(SEEDS_BETWEEN_REPORTS) {
            println!("// {totals}");
        }
        totals.seeds += 1;
        Some(self.first_seed + totals.seeds - 1)
    }

    /// A short run leaves some features and near misses out. Of the next seeds, this tries only
    /// those that bring the most of them.
    fn fill_gaps(&self, totals: &Mutex<Totals>) {
        let mut oracle = self.oracle();
        let first = self.first_seed + totals.lock().unwrap().seeds;
        let mut seeds = first..first + MOST_SEEDS_FOR_GAPS;
        while totals.lock().unwrap().has_gaps() && !seeds.is_empty() {
            let batch = seeds.by_ref().take(BATCH_FOR_GAPS);
            let mut batch: Vec<_> = batch.map(|seed| (seed, generator::program(seed))).collect();
            loop {
                batch.sort_by_cached_key(|(_, program)| totals.lock().unwrap().novelty(program));
                let is_new = |(_, program): &mut _| totals.lock().unwrap().novelty(program) > 0;
                let Some((seed, program)) = batch.pop_if(is_new) else { break };
                totals.lock().unwrap().seeds += 1;
                self.try_program(seed, program, &mut oracle, totals);
            }
        }
    }

    fn try_program(&self, seed: u64, program: Code, oracle: &mut Oracle, totals: &Mutex<Totals>) {
        if let Some(folder) = &self.archive {
            std::fs::write(folder.join(format!("{seed}.fpat")), program.to_string()).unwrap();
        }
        let verdict = oracle.judge(&program);
        let earlier_alike = totals.lock().unwrap().count(seed, &program, &verdict);
        match verdict {
            Verdict::Failed(failure) if earlier_alike < self.shrunk => {
                let (program, failure) = shrink(oracle, program, failure);
                println!("// seed {seed}: {failure}\n{program}");
            }
            Verdict::Failed(failure) => println!("// seed {seed}: {failure}"),
            Verdict::Refused(error) if program.near_miss().is_none() => {
                println!("// seed {seed} is refused: {error}");
            }
            _ => {}
        }
    }
}

fn shrink(oracle: &mut Oracle, program: Code, mut failure: Failure) -> (Code, Failure) {
    let symptom = failure.symptom;
    let program = shrinker::shrink(program, |smaller| {
        oracle.reproduce(smaller, symptom).map(|again| failure = again).is_some()
    });
    (program, failure)
}

impl Totals {
    /// After a failure, the gaps do not matter.
    fn has_gaps(&self) -> bool {
        self.failures.is_empty()
            && !(self.unseen_features.is_empty() && self.untried_misses.is_empty())
    }

    /// How many gaps the program is likely to fill.
    fn novelty(&self, program: &Code) -> usize {
        match program.near_miss() {
            Some(miss) => usize::from(self.untried_misses.contains(&miss)),
            None => program
                .features()
                .collect::<BTreeSet<_>>()
                .intersection(&self.unseen_features)
                .count(),
        }
    }

    /// Gives the number of earlier failures with the same symptom.
    fn count(&mut self, seed: u64, program: &Code, verdict: &Verdict) -> u64 {
        let miss = program.near_miss();
        let is_miss = miss.is_some();
        self.untried_misses.retain(|&untried| Some(untried) != miss);
        match verdict {
            Verdict::Accepted => {
                self.accepted += 1;
                self.accepted_misses += u64::from(is_miss);
                program.features().for_each(|feature| _ = self.unseen_features.remove(&feature));
            }
            Verdict::Refused(_) if is_miss => self.refused_misses += 1,
            Verdict::Refused(_) => self.wrongly_refused += 1,
            Verdict::Failed(Failure { symptom, .. }) => {
                let alike = self.failures.values().filter(|&other| other == symptom).count();
                self.failures.insert(seed, *symptom);
                return alike as u64;
            }
        }
        0
    }
}

impl Display for Totals {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Totals { seeds, accepted, accepted_misses, refused_misses, wrongly_refused, .. } = self;
        let refused = refused_misses + wrongly_refused;
        write!(f, "{seeds} seeds: {accepted} accepted ({accepted_misses} near misses), ")?;
        write!(f, "{refused} refused ({refused_misses} near misses), ")?;
        write!(f, "{} failed", self.failures.len())
    }
}
