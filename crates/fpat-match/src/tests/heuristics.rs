//! The choice of heuristic, by measurement. `--nocapture` shows the figures.

use super::random::Generator;
use super::run::Machine;
use super::seeds;
use crate::Strategy;
use crate::compile::{Heuristic, compile_with};

const HEURISTICS: [Heuristic; 3] =
    [Heuristic::Leftmost, Heuristic::NeededPrefix, Heuristic::NeededRows];

#[test]
fn the_default_is_within_a_hundredth_of_the_best() {
    let mut totals = [(0, 0); HEURISTICS.len()];
    for seed in seeds() {
        let mut generator = Generator::new(seed, true);
        generator.extractors(3, false);
        let (input, types) = generator.several(4, 10);
        let values: Vec<Vec<_>> =
            (0..16).map(|_| types.iter().map(|&ty| generator.value(ty, 3)).collect()).collect();
        for (heuristic, (nodes, tests)) in HEURISTICS.into_iter().zip(&mut totals) {
            let graph = compile_with(&mut generator.toy, &input, Strategy::Fused, heuristic);
            *nodes += graph.node_count();
            for values in &values {
                let mut machine = Machine::new(&generator.toy, values, &graph);
                machine.run(&input, &|_| false);
                *tests += machine.tests;
            }
        }
    }
    let figures = || HEURISTICS.into_iter().zip(totals);
    figures().for_each(|(heuristic, (nodes, tests))| {
        println!("{heuristic:?}: {nodes} nodes, {tests} tests")
    });
    let (_, own) = figures()
        .find(|(heuristic, _)| *heuristic == Heuristic::default())
        .expect("it is measured");
    assert!(own.0 < totals[0].0 && own.1 < totals[0].1, "it beats going left to right");
    assert!(
        totals.iter().all(|other| 100 * own.0 <= 101 * other.0 && 100 * own.1 <= 101 * other.1)
    );
}
