//! Tests on a toy language, against an evaluator that tries the cases one by one.
//!
//! `FPAT_MATCH_SEEDS=N` runs the random tests on N seeds.

mod complexity;
mod differential;
mod exhaustive;
mod heuristics;
mod random;
mod run;
mod toy;

use std::cell::Cell;

thread_local! {
    /// Breaks the specialisation rule, to show that the tests would notice: a row then goes only to
    /// the first of the branches that it overlaps.
    pub(crate) static IS_SABOTAGED: Cell<bool> = const { Cell::new(false) };
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("FPAT_MATCH_SEEDS")
        .map_or(400, |count| count.parse().expect("a number of seeds"))
}
