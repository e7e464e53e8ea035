//! Seeded property tests. `FPAT_SEEDS` sets the number of hierarchies.

use fpat_types::{Context, Literal, Ty, TyKind, TypeCase, Variance};

use crate::world::World;

/// Runs the property on each world. It counts the times that its premise held, so that it cannot
/// pass idly.
pub fn for_each_world(property: impl Fn(&mut World, u64) -> usize) {
    let seeds = std::env::var("FPAT_SEEDS")
        .map_or(60, |seeds| seeds.parse().expect("FPAT_SEEDS is a number"));
    let instances: usize = (0..seeds).map(|seed| property(&mut World::new(seed), seed)).sum();
    assert!(instances as u64 > 10 * seeds, "the premise held only {instances} times");
}

pub fn pairs(world: &mut World, holds: fn(&mut World, Ty, Ty) -> bool) -> Vec<(Ty, Ty)> {
    let types: Vec<_> = (0..24).map(|index| world.ty(index % 3, &[])).collect();
    let all = types.iter().flat_map(|&a| types.iter().map(move |&b| (a, b)));
    all.filter(|&(a, b)| holds(world, a, b)).collect()
}

#[test]
fn no_inhabited_type_is_below_another_and_disjoint_from_it() {
    for_each_world(|world, seed| {
        let values = world.values();
        let mut below = pairs(world, |world, a, b| world.types.is_subtype(a, b));
        below.retain(|&(a, _)| world.shared_value(&values, &[a]).is_some());
        for &(a, b) in &below {
            assert!(!world.types.is_disjoint(a, b), "{}", world.describe(seed, &[a, b]));
            assert!(!world.types.is_empty(a), "{}", world.describe(seed, &[a]));
        }
        below.len()
    });
}

#[test]
fn a_value_of_a_subtype_is_a_value_of_the_supertype() {
    for_each_world(|world, seed| {
        let values = world.values();
        let below = pairs(world, |world, a, b| world.types.is_subtype(a, b));
        for (&(a, b), &value) in
            below.iter().flat_map(|pair| values.iter().map(move |value| (pair, value)))
        {
            let is_lost = world.types.is_subtype(value, a) && !world.types.is_subtype(value, b);
            assert!(!is_lost, "{}", world.describe(seed, &[value, a, b]));
        }
        below.len()
    });
}

#[test]
fn disjointness_survives_adding_classes() {
    for_each_world(|world, seed| {
        let disjoint = pairs(world, |world, a, b| a <= b && world.types.is_disjoint(a, b));
        world.add_module(2, 12);
        let values = world.values();
        for &(a, b) in &disjoint {
            assert!(world.types.is_disjoint(a, b), "{}", world.describe(seed, &[a, b]));
            if let Some(value) = world.shared_value(&values, &[a, b]) {
                panic!("{}", world.describe(seed, &[value, a, b]));
            }
        }
        disjoint.len()
    });
}

#[test]
fn erasure_holds_every_value() {
    for_each_world(|world, seed| {
        let values = world.values();
        let mut instances = 0;
        for depth in 0..30 {
            let ty = world.ty(depth % 3, &[]);
            let Some(value) = world.shared_value(&values, &[ty]) else { continue };
            let types = &world.types;
            let class = world.types.class_of(value).expect("a value has a class");
            let is_held = types
                .erasure(ty)
                .iter()
                .any(|it| it.class == class || !it.is_exact && types.is_subclass(class, it.class));
            assert!(is_held, "{}", world.describe(seed, &[value, ty]));
            instances += 1;
        }
        instances
    });
}

/// A match type whose cases give their own numbers.
fn numbered_match(world: &mut World, scrutinee: Ty, patterns: &[Ty]) -> Ty {
    let cases = patterns.iter().zip(0..).map(|(&pattern, number)| TypeCase {
        binders: Vec::new(),
        pattern,
        body: world.types.literal(Literal::Int(number)),
    });
    let cases = cases.collect();
    world.types.match_type(scrutinee, cases)
}

fn case_taken(world: &mut World, ty: Ty) -> Option<Ty> {
    Some(world.types.reduce(ty))
        .filter(|&result| matches!(world.types.kind(result), TyKind::Literal(_)))
}

#[test]
fn a_reduction_survives_narrowing_to_an_inhabited_type() {
    for_each_world(|world, seed| {
        let values = world.values();
        let mut instances = 0;
        let mut below = pairs(world, |world, a, b| a != b && world.types.is_subtype(a, b));
        below.retain(|&(narrow, _)| world.shared_value(&values, &[narrow]).is_some());
        for (narrow, wide) in below.repeat(3) {
            let patterns = [world.ty(1, &[]), world.ty(0, &[]), Ty::OBJ];
            let [before, after] =
                [wide, narrow].map(|scrutinee| numbered_match(world, scrutinee, &patterns));
            if let Some(taken) = case_taken(world, before) {
                assert_eq!(
                    case_taken(world, after),
                    Some(taken),
                    "{}",
                    world.describe(seed, &[before, after])
                );
                instances += 1;
            }
        }
        instances
    });
}

#[test]
fn a_reduction_survives_substitution() {
    for_each_world(|world, seed| {
        let values = world.values();
        let mut instances = 0;
        for round in 0..120 {
            let param = world.types.add_param("X", Variance::Invariant);
            let bound = world.ty(round % 2, &[]);
            world.types.set_bounds(param, Ty::NOTHING, bound);
            let x = world.types.param(param);
            let scrutinee = if round % 3 == 0 { x } else { world.ty(1, &[x]) };
            let patterns = [world.ty(1, &[x]), world.ty(0, &[x]), Ty::OBJ];
            let generic = numbered_match(world, scrutinee, &patterns);
            let has_variable = world.rng.bool();
            if has_variable {
                world.types.assume_inhabited(x);
            }
            let taken = case_taken(world, generic);
            world.types.set_context(Context::EMPTY);
            let Some(taken) = taken else { continue };

            let other = world.ty(0, &[]);
            let narrowed = world.types.intersection([bound, other]);
            for argument in [bound, narrowed, Ty::NOTHING]
                .into_iter()
                .chain(world.shared_value(&values, &[bound]))
            {
                if has_variable && world.shared_value(&values, &[argument]).is_none() {
                    continue;
                }
                let [specific, scrutinee] = [generic, scrutinee]
                    .map(|ty| world.types.instantiate(ty, &[param], &[argument]));
                // An empty scrutinee may stop reducing, but must never take another case.
                let is_inhabited = world.shared_value(&values, &[scrutinee]).is_some();
                let survives =
                    case_taken(world, specific).map_or(!is_inhabited, |now| now == taken);
                assert!(survives, "{}", world.describe(seed, &[generic, bound, specific]));
                instances += 1;
            }
        }
        instances
    });
}
