//! Which of the cases of an open function that accept some arguments is the most specific.
//!
//! The compiler sorts the cases beforehand. This is the check on that order, so it shares no code
//! with it and follows the definition directly. For each pair of cases that accept the arguments,
//! it lists the values that one accepts, place by place, and tries the other's patterns on them.

mod sample;

use fpat_tree::{FunctionId, OpenCase, OpenFunction, Pattern, PatternKind, Program, TypeTest};
use fpat_types::{FieldId, Types};
use rustc_hash::FxHashMap;

use sample::{Sample, Test};

/// Whether all that one case accepts is accepted by another, by their bodies.
#[derive(Default)]
pub struct Specificity(FxHashMap<(FunctionId, FunctionId), bool>);

impl Specificity {
    /// The one of `accepting` that lies within all the others. The checker's rules promise that
    /// there is just one, so `None` shows a fault in the checker.
    pub fn most_specific(
        &mut self,
        program: &Program,
        open: &OpenFunction,
        accepting: &[usize],
    ) -> Option<usize> {
        let mut least = accepting.iter().copied().filter(|&case| {
            let mut others = accepting.iter().filter(|&&other| other != case);
            others.all(|&other| self.is_within(program, &open.cases[case], &open.cases[other]))
        });
        least.next().filter(|_| least.next().is_none())
    }

    fn is_within(&mut self, program: &Program, case: &OpenCase, other: &OpenCase) -> bool {
        let types = &program.types;
        *self.0.entry((case.body, other.body)).or_insert_with(|| {
            let mut columns = case.patterns.iter().zip(&other.patterns);
            columns.all(|(own, other)| {
                implies(types, Sample::of_type(types, own.ty), Some(own), other)
            })
        })
    }
}

/// Whether `other` accepts each of the samples that `own` does. Without `own`, that is all of them.
fn implies(types: &Types, samples: Vec<Sample>, own: Option<&Pattern>, other: &Pattern) -> bool {
    let mut samples = of_static_type(types, &samples, other);
    if let Some(own) = own {
        samples = accepted(types, &samples, own).collect();
    }
    let passes = |test| samples.iter().all(|sample| sample.passes(types, &test));
    outer_test(other).is_none_or(passes)
        && tested_fields(other).all(|(field, other)| {
            let own = own.into_iter().flat_map(tested_fields).find(|(own, _)| *own == field);
            implies(types, Sample::of_field(types, &samples, field), own.map(|own| own.1), other)
        })
}

/// The samples, each cut down to the class that the pattern names, without those that it rejects.
fn accepted<'a>(
    types: &'a Types,
    samples: &[Sample],
    pattern: &'a Pattern,
) -> Box<dyn Iterator<Item = Sample> + 'a> {
    let mut samples = of_static_type(types, samples, pattern);
    if let Some(test) = outer_test(pattern) {
        samples = Sample::passing(types, &samples, &[test]);
    }
    Box::new(samples.into_iter().filter(|sample| {
        tested_fields(pattern).all(|(field, inner)| {
            let held = Sample::of_field(types, std::slice::from_ref(sample), field);
            accepted(types, &held, inner).next().is_some()
        })
    }))
}

/// The samples, cut down to the type that the pattern was checked against.
fn of_static_type(types: &Types, samples: &[Sample], pattern: &Pattern) -> Vec<Sample> {
    let members = Sample::of_type(types, pattern.ty).into_iter().map(|member| member.test);
    Sample::passing(types, samples, &Vec::from_iter(members))
}

fn outer_test(pattern: &Pattern) -> Option<Test> {
    match &pattern.unbound().kind {
        PatternKind::Wildcard => None,
        PatternKind::Literal(literal) => Some(Test::Literal(literal.clone())),
        PatternKind::Class(class, _) | PatternKind::Type(TypeTest::Class(class)) => {
            Some(Test::Class(*class))
        }
        _ => unreachable!("the checker allows no other pattern in a case of an open function"),
    }
}

fn tested_fields(pattern: &Pattern) -> impl Iterator<Item = (FieldId, &Pattern)> {
    let fields = match &pattern.unbound().kind {
        PatternKind::Class(_, fields) => &fields[..],
        _ => &[],
    };
    fields.iter().map(|(field, inner)| (*field, inner)).filter(|it| outer_test(it.1).is_some())
}
