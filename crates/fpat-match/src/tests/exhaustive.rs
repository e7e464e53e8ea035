//! Coverage verdicts and cover proofs against the enumeration of all values.

use std::collections::BTreeSet;

use super::random::{Generator, samples, scalar_of};
use super::run::Evaluator;
use super::seeds;
use super::toy::{Toy, Value};
use crate::{Case, Expr, Label, Literals, Match, Pattern, Type, Witness, coverage, prove_cover};

const MOST_VALUES: usize = 2_000;

/// Each choice of a value for each type; `None` if there are too many.
fn combinations(toy: &Toy, types: impl Iterator<Item = Type>) -> Option<Vec<Vec<Value>>> {
    let mut rows = vec![Vec::new()];
    for ty in types {
        let mut values = Vec::new();
        for tag in toy.tags_of(ty).values() {
            if let Some(scalar) = scalar_of(tag) {
                values.extend(samples(scalar).0.into_iter().map(Value::Scalar));
            } else {
                let fields = combinations(
                    toy,
                    toy.fields_of(tag)
                        .iter()
                        .map(|&field| toy.type_of(field))
                        .collect::<Vec<_>>()
                        .into_iter(),
                )?;
                values.extend(fields.into_iter().map(|fields| Value::Object(tag, fields.into())));
            }
        }
        if rows.len() * values.len() > MOST_VALUES {
            return None;
        }
        rows = rows
            .iter()
            .flat_map(|row| {
                values.iter().map(move |value| [&row[..], std::slice::from_ref(value)].concat())
            })
            .collect();
    }
    Some(rows)
}

fn describes(toy: &Toy, witness: &Witness, value: &Value) -> bool {
    let fits_literals = match &witness.literals {
        None => true,
        Some(Literals::Exactly(constant)) => value.equals(&Value::Scalar(constant.clone())),
        Some(Literals::Unnamed(scalar)) => {
            matches!(value, Value::Scalar(own) if samples(*scalar).0.last() == Some(own))
        }
        Some(Literals::Within(scalar, keys)) => keys.intervals().iter().any(|&(first, last)| {
            let range = Pattern::Range { of: Type(0), scalar: *scalar, first, last };
            Evaluator::new(toy, &[]).accepts(&range, value, &mut Default::default())
        }),
    };
    let parts: &[Value] = if let Value::Object(_, parts) = value { parts } else { &[] };
    let fits_field = |(field, witness): &(_, Witness)| {
        toy.fields_of(value.tag())
            .iter()
            .zip(parts)
            .any(|(own, part)| own == field && describes(toy, witness, part))
    };
    fits_literals
        && witness.tags.as_ref().is_none_or(|tags| tags.contains(value.tag()))
        && witness.fields.iter().all(fits_field)
        && witness.arguments.iter().zip(parts).all(|(witness, part)| describes(toy, witness, part))
}

/// The alternatives that should be reported: those never chosen, within one that is.
fn dead_alternatives(
    pattern: &Pattern,
    chosen: &BTreeSet<(u32, usize)>,
    dead: &mut Vec<(u32, usize)>,
) {
    match pattern {
        Pattern::All(parts) => parts.iter().for_each(|part| dead_alternatives(part, chosen, dead)),
        Pattern::Class { fields, .. } => {
            fields.iter().for_each(|(_, part)| dead_alternatives(part, chosen, dead))
        }
        Pattern::Or(Some(Label(label)), parts) => {
            for (position, part) in parts.iter().enumerate() {
                if chosen.contains(&(*label, position)) {
                    dead_alternatives(part, chosen, dead)
                } else {
                    dead.push((*label, position))
                }
            }
        }
        _ => {}
    }
}

#[test]
fn verdicts_agree_with_enumeration() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds() {
        let mut generator = Generator::new(seed, false);
        let columns = generator.rng.usize(1..4);
        let cases = generator.rng.usize(1..8);
        let (input, types) = generator.several(columns, cases);
        let Some(all) = combinations(&generator.toy, types.into_iter()) else { continue };
        let found = coverage(&mut generator.toy, &input);
        let toy = &generator.toy;
        let witnesses = found.missing.expect("a small match is within the budget");

        let mut reached = BTreeSet::new();
        let mut chosen = BTreeSet::new();
        let mut is_total = true;
        let mut is_real = vec![false; witnesses.len()];
        for values in &all {
            let mut evaluator = Evaluator::new(toy, values);
            let value = evaluator.scrutinee(&input);
            let is_taken = input.cases.iter().enumerate().any(|(index, case)| {
                let accepts = evaluator.accepts(&case.pattern, &value, &mut Default::default());
                reached.extend(accepts.then_some(index));
                accepts && case.guard.is_none()
            });
            chosen.extend(evaluator.chosen.iter().map(|&(label, position)| (label.0, position)));
            is_total &= is_taken;
            for (witness, is_real) in witnesses
                .iter()
                .zip(&mut is_real)
                .filter(|(witness, _)| describes(toy, witness, &value))
            {
                assert!(!is_taken, "seed {seed}: {value:?} fits {witness:?}, but is accepted");
                *is_real = true;
            }
        }
        assert_eq!(witnesses.is_empty(), is_total, "seed {seed}");
        assert!(
            is_real.into_iter().all(|is_real| is_real),
            "seed {seed}: a witness describes no value"
        );

        let mut expected = BTreeSet::new();
        for (index, case) in input.cases.iter().enumerate() {
            let mut dead = Vec::new();
            dead_alternatives(&case.pattern, &chosen, &mut dead);
            if reached.contains(&index) {
                expected.extend(dead.into_iter().map(|place| (index, Some(place))));
            } else {
                expected.insert((index, None));
            }
        }
        let reported = found
            .unreachable
            .iter()
            .map(|dead| (dead.case, dead.alternative.map(|(label, at)| (label.0, at))));
        assert_eq!(reported.collect::<BTreeSet<_>>(), expected, "seed {seed}");
        assert!(
            found
                .unreachable
                .iter()
                .all(|dead| dead.hidden_by.iter().all(|&case| case <= dead.case))
        );
        verdicts.insert((is_total, expected.iter().any(|dead| dead.1.is_some())));
    }
    assert_eq!(
        verdicts.len(),
        4,
        "there are total and partial matches, with dead alternatives and without"
    );
}

#[test]
fn a_proved_cover_holds_and_a_refuted_one_does_not() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds() {
        let mut generator = Generator::new(seed, false);
        generator.extractors(3, seed.is_multiple_of(4));
        let ty = generator.toy.functions[2].input;
        let cases =
            (0..3).map(|_| Case { pattern: generator.view(ty, 1, None), guard: None }).collect();
        let input = Match { scrutinee: Expr::Input(0, ty), cases };
        let Some(all) = combinations(&generator.toy, std::iter::once(ty)) else { continue };
        let escapes =
            prove_cover(&mut generator.toy, &input).expect("a small cover is within the budget");
        let is_accepted = |values: &&Vec<Value>| {
            !Evaluator::new(&generator.toy, values).by_definition(&input, &|_| true).is_empty()
        };
        assert!(
            !escapes.is_empty() || all.iter().all(|values| is_accepted(&values)),
            "seed {seed}: a false proof"
        );
        for escape in escapes.iter().filter(|escape| escape.obstacle.is_none()) {
            let mut described =
                all.iter().filter(|values| describes(&generator.toy, escape, &values[0]));
            assert!(
                !described.any(|values| is_accepted(&values)),
                "seed {seed}: {escape:?} is accepted"
            );
        }
        verdicts.insert(escapes.first().map(|escape| escape.obstacle.is_some()));
    }
    assert_eq!(verdicts.len(), 3, "some covers are proved, some refuted and some undecided");
}
