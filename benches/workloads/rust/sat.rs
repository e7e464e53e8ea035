//! A clause is a vector, and an iterator finds its open literals.

mod support;

use std::cmp::Reverse;
use support::{draw, mix};

#[derive(Clone, Copy, PartialEq)]
enum Truth {
    Yes,
    No,
    Open,
}
use Truth::*;

const VARIABLES: usize = 60;

struct Solver<'a> {
    truth: Vec<Truth>,
    occurrences: &'a [Vec<&'a [usize]>],
    trail: Vec<usize>,
}

impl Solver<'_> {
    fn assume(&mut self, literal: usize) -> bool {
        self.truth[literal] = Yes;
        self.truth[literal ^ 1] = No;
        self.trail.push(literal);
        self.occurrences[literal ^ 1].iter().rev().all(|clause| self.propagate(clause))
    }

    fn propagate(&mut self, clause: &[usize]) -> bool {
        if clause.iter().any(|&literal| self.truth[literal] == Yes) {
            return true;
        }
        let mut open = clause.iter().filter(|&&literal| self.truth[literal] == Open);
        match (open.next(), open.next()) {
            (None, _) => false,
            (Some(&only), None) => self.assume(only),
            _ => true,
        }
    }

    fn undo(&mut self, mark: usize) {
        for literal in self.trail.drain(mark..) {
            self.truth[literal] = Open;
            self.truth[literal ^ 1] = Open;
        }
    }

    fn attempt(&mut self, literal: usize, later: &[usize]) -> bool {
        let mark = self.trail.len();
        let is_solved = self.assume(literal) && self.search(later);
        if !is_solved {
            self.undo(mark);
        }
        is_solved
    }

    fn search(&mut self, order: &[usize]) -> bool {
        match order {
            [] => true,
            [v, later @ ..] if self.truth[2 * v] != Open => self.search(later),
            [v, later @ ..] => self.attempt(2 * v, later) || self.attempt(2 * v + 1, later),
        }
    }
}

fn main() {
    let seed = &mut 1;
    support::rounds(|sum, _| {
        let clauses: Vec<Vec<_>> = (0..VARIABLES * 17 / 4)
            .map(|_| (0..3).map(|_| draw(seed, 2 * VARIABLES as i64) as usize).collect())
            .collect();
        let mut occurrences = vec![Vec::new(); 2 * VARIABLES];
        for clause in &clauses {
            for &literal in clause {
                occurrences[literal].push(clause.as_slice());
            }
        }
        let mut busiest_first: Vec<_> = (0..VARIABLES).collect();
        busiest_first
            .sort_by_key(|v| Reverse(occurrences[2 * v].len() + occurrences[2 * v + 1].len()));
        let mut solver = Solver {
            truth: vec![Open; 2 * VARIABLES],
            occurrences: &occurrences,
            trail: Vec::new(),
        };
        if solver.search(&busiest_first) {
            solver.trail.iter().fold(sum, |sum, &literal| mix(sum, literal as i64))
        } else {
            mix(sum, 1)
        }
    });
}
