//! Every strategy against the definition, on random matches.

use std::panic::catch_unwind;

use super::random::Generator;
use super::run::{Evaluator, Machine};
use super::toy::{BOOL, NOTE};
use super::{IS_SABOTAGED, seeds};
use crate::{Constant, Exit, Expr, Function, Guard, Label, Pattern, Strategy, compile};

/// How many of the graphs had each of the rarer features.
#[derive(Default)]
struct Seen {
    fused: usize,
    cut: usize,
    flagged: usize,
}

fn check(seed: u64, seen: &mut Seen) {
    let mut generator = Generator::new(seed, true);
    generator.extractors(5, true);
    let is_large = seed.is_multiple_of(16);
    let (columns, cases) =
        if is_large { (12, 30) } else { (generator.rng.usize(1..4), generator.rng.usize(1..9)) };
    let (input, types) = generator.several(columns, cases);
    let graphs = Strategy::ALL.map(|strategy| compile(&mut generator.toy, &input, strategy));
    for graph in &graphs {
        seen.fused += usize::from(!graph.fused.is_empty());
        seen.cut += usize::from(is_large && graph.groups > 1);
        seen.flagged += usize::from(graph.flagged().next().is_some());
        for (index, _) in input
            .cases
            .iter()
            .enumerate()
            .filter(|(_, case)| matches!(case.guard, Some(Guard::Large)))
        {
            let copies = graph
                .blocks
                .iter()
                .filter(|block| matches!(block.exit, Exit::Guard { case, .. } if case == index));
            assert!(copies.count() <= 1, "seed {seed}: a large guard stands once");
        }
    }
    for _ in 0..24 {
        let values: Vec<_> = types.iter().map(|&ty| generator.value(ty, 3)).collect();
        let passing = generator.rng.u64(..) & generator.rng.u64(..);
        let guards = |case: usize| passing >> case & 1 == 1;
        let expected = Evaluator::new(&generator.toy, &values).by_definition(&input, &guards);
        let mut lies: Vec<_> = (0..5)
            .map(|at| [0; 3].map(|_| generator.value(generator.toy.functions[at].result, 2)))
            .collect();
        for (strategy, graph) in Strategy::ALL.iter().zip(&graphs) {
            let found = Machine::new(&generator.toy, &values, graph).run(&input, &guards);
            assert_eq!(found, expected, "seed {seed}, {strategy}, on {values:?}");

            // Whatever an impure extractor returns, no field is read that is not there.
            let mut liar = |function: Function| {
                lies[function.0 as usize].rotate_left(1);
                lies[function.0 as usize][0].clone()
            };
            Machine { liar: Some(&mut liar), ..Machine::new(&generator.toy, &values, graph) }
                .run(&input, &guards);
        }
    }
}

#[test]
fn every_strategy_agrees_with_the_definition() {
    let mut seen = Seen::default();
    seeds().for_each(|seed| check(seed, &mut seen));
    assert!(
        seen.fused > 0 && seen.cut > 0 && seen.flagged > 0,
        "the matches reach fusion, the budget and flags"
    );
}

/// Puts an ordered test with a number of its own before some parts of the pattern.
fn add_ordered_tests(pattern: &mut Pattern, rng: &mut fastrand::Rng) {
    match pattern {
        Pattern::All(parts) | Pattern::Or(_, parts) => {
            parts.iter_mut().for_each(|part| add_ordered_tests(part, rng))
        }
        Pattern::Class { fields, .. } => {
            fields.iter_mut().for_each(|(_, part)| add_ordered_tests(part, rng))
        }
        Pattern::View { result, .. } => add_ordered_tests(result, rng),
        _ => {}
    }
    if rng.u32(0..12) == 0 {
        let view = Expr::Call(NOTE, vec![Expr::Constant(Constant::Int(rng.i64(..)))]);
        let result = Box::new(Pattern::Literal { of: BOOL, value: Constant::Bool(true) });
        let test = Pattern::Ordered(Box::new(Pattern::View { label: Label(0), view, result }));
        *pattern = Pattern::All(vec![test, pattern.clone()]);
    }
}

#[test]
fn ordered_tests_are_made_just_as_the_definition_makes_them() {
    let mut made = 0;
    for seed in seeds() {
        let mut generator = Generator::new(seed, true);
        generator.extractors(3, true);
        let (mut input, types) = generator.several(2, 6);
        input
            .cases
            .iter_mut()
            .for_each(|case| add_ordered_tests(&mut case.pattern, &mut generator.rng));
        let graphs = Strategy::ALL.map(|strategy| compile(&mut generator.toy, &input, strategy));
        for round in 0..12 {
            let values: Vec<_> = types.iter().map(|&ty| generator.value(ty, 3)).collect();
            let guards = |case: usize| (case + round).is_multiple_of(3);
            let mut evaluator = Evaluator::new(&generator.toy, &values);
            let expected = (evaluator.by_definition(&input, &guards), evaluator.notes);
            made += expected.1.len();
            for (strategy, graph) in Strategy::ALL.iter().zip(&graphs) {
                let mut machine = Machine::new(&generator.toy, &values, graph);
                let found = (machine.run(&input, &guards), machine.evaluator.notes);
                assert_eq!(found, expected, "seed {seed}, {strategy}, on {values:?}");
            }
        }
    }
    assert!(made > 0, "some ordered tests are reached");
}

#[test]
fn a_broken_specialisation_rule_is_caught() {
    IS_SABOTAGED.set(true);
    assert!((0..50).any(|seed| catch_unwind(|| check(seed, &mut Seen::default())).is_err()));
}
