//! Which of the cases of an open function that accept some arguments is the most specific.

use fpat_patterns::specificity::is_more_specific;
use fpat_tree::{FunctionId, OpenCase, Program};
use rustc_hash::FxHashMap;

/// Whether one case is more specific than another, by their bodies.
#[derive(Default)]
pub struct Specificity(FxHashMap<(FunctionId, FunctionId), bool>);

impl Specificity {
    /// The checker's rules ensure that one of `accepting` is more specific than all the others.
    pub fn most_specific(
        &mut self,
        program: &Program,
        cases: &[OpenCase],
        accepting: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        accepting.reduce(|best, next| {
            let (case, other) = (&cases[next], &cases[best]);
            let is_better = self
                .0
                .entry((case.body, other.body))
                .or_insert_with(|| is_more_specific(program, case, other));
            if *is_better { next } else { best }
        })
    }
}
