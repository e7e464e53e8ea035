//! Large and endless types. These run on a test thread's small stack.

use fpat_types::{
    AliasId, Class, ClassId, ClassKind, Extension, Failure, Literal, ModuleId, Operator, Ty,
    TypeCase, Types, Variance,
};

fn int(types: &mut Types, value: i64) -> Ty {
    types.literal(Literal::Int(value))
}

/// `type F[N] = N match { case 0 => 0; case _ => step }`.
fn recursion(types: &mut Types, step: impl FnOnce(&mut Types, AliasId, Ty) -> Ty) -> AliasId {
    let param = types.add_param("N", Variance::Invariant);
    let alias = types.add_alias("F", vec![param]);
    let n = types.param(param);
    let zero = int(types, 0);
    let cases = [(zero, zero), (Ty::OBJ, step(types, alias, n))];
    let body = types.match_type(
        n,
        cases.map(|(pattern, body)| TypeCase { binders: Vec::new(), pattern, body }).into(),
    );
    assert!(types.define_alias(alias, body));
    alias
}

/// `N + F[N - 1]`.
fn sum(types: &mut Types, alias: AliasId, n: Ty) -> Ty {
    let one = int(types, 1);
    let less = types.operator(Operator::Subtract, n, one);
    let rest = types.alias(alias, &[less]);
    types.operator(Operator::Add, n, rest)
}

fn failure(argument: i64, step: impl FnOnce(&mut Types, AliasId, Ty) -> Ty) -> Option<Failure> {
    let types = &mut Types::new();
    let alias = recursion(types, step);
    let argument = int(types, argument);
    let ty = types.alias(alias, &[argument]);
    assert!(!types.is_subtype(ty, Ty::STRING));
    types.explain(&[ty, Ty::STRING]).failure
}

fn add_class(
    types: &mut Types,
    kind: ClassKind,
    extension: Extension,
    parent: Ty,
) -> (ClassId, Ty) {
    let class = types.add_class(Class::new("C", ModuleId::PRELUDE, kind, extension));
    types.set_supertypes(class, parent, Vec::new());
    (class, types.class_type(class, &[]))
}

#[test]
fn a_deep_recursion_takes_a_step_for_each_level() {
    for depth in [2_000, 20_000] {
        let types = &mut Types::new();
        let alias = recursion(types, sum);
        let argument = int(types, depth);
        let ty = types.alias(alias, &[argument]);
        assert_eq!(types.reduce(ty), int(types, depth * (depth + 1) / 2));
        assert_eq!(types.steps_taken(), depth as u64 + 1);
    }
}

#[test]
fn an_endless_recursion_runs_out_of_fuel() {
    let out_of_fuel = Some(Failure::OutOfFuel { fuel: fpat_types::DEFAULT_FUEL });
    assert_eq!(failure(1, |types, alias, n| types.alias(alias, &[n])), out_of_fuel);
    assert_eq!(failure(-1, sum), out_of_fuel);
    let double = |types: &mut Types, alias, n| {
        let pair = types.tuple(&[n, n]);
        types.alias(alias, &[pair])
    };
    assert_eq!(failure(1, double), out_of_fuel);
}

#[test]
fn the_steps_of_a_growing_type_are_told_in_short_lines() {
    let types = &mut Types::new();
    let alias = recursion(types, |types, alias, n| {
        let pair = types.tuple(&[n, n]);
        types.alias(alias, &[pair])
    });
    let ty = types.alias(alias, &[Ty::BOOL]);
    let lines = types.trace(ty).lines;
    assert_eq!(lines[0], "`F[Bool]` reduces to `F[(Bool, Bool)]`, by `case Obj`");
    let elided = "`F[((..., ...), (..., ...))]`";
    assert_eq!(lines[lines.len() - 1], format!("{elided} reduces to {elided}, by `case Obj`"));
}

#[test]
fn a_union_that_grows_at_every_step_meets_the_limit() {
    let widen = |types: &mut Types, alias, n| {
        let pair = types.tuple(&[n, n]);
        let wider = types.union([n, pair]);
        types.alias(alias, &[wider])
    };
    assert_eq!(failure(1, widen), Some(Failure::TooLarge));
}

#[test]
fn overflow_and_division_by_zero_are_failures() {
    let apply = |operator, right| {
        move |types: &mut Types, _, n| {
            let right = int(types, right);
            types.operator(operator, n, right)
        }
    };
    assert!(matches!(failure(i64::MAX, apply(Operator::Add, 1)), Some(Failure::Overflow { .. })));
    assert!(matches!(
        failure(i64::MIN, apply(Operator::Divide, -1)),
        Some(Failure::Overflow { .. })
    ));
    assert!(matches!(
        failure(1, apply(Operator::Remainder, 0)),
        Some(Failure::DivisionByZero { .. })
    ));
    assert_eq!(failure(i64::MIN, apply(Operator::Remainder, -1)), None);
}

#[test]
fn a_type_that_doubles_64_times_stays_cheap() {
    let types = &mut Types::new();
    let param = types.add_param("T", Variance::Invariant);
    let leaf = types.param(param);
    let generic = (0..64).fold(leaf, |ty, _| types.tuple(&[ty, ty]));
    let [ints, objects, strings, nothing] = [Ty::INT, Ty::OBJ, Ty::STRING, Ty::NOTHING]
        .map(|leaf| types.instantiate(generic, &[param], &[leaf]));
    assert!(types.is_subtype(ints, objects) && !types.is_subtype(objects, ints));
    assert!(types.is_disjoint(ints, strings) && !types.is_disjoint(ints, objects));
    assert!(types.is_empty(nothing) && !types.is_empty(ints));
    let [array_of_ints, array_of_strings] =
        [ints, strings].map(|item| types.class_type(ClassId::ARRAY, &[item]));
    assert!(
        types.is_disjoint(array_of_ints, array_of_strings),
        "it needs to know that the items have values"
    );
    assert!(types.display(ints).len() < 1_000);
}

#[test]
fn a_chain_of_20_000_classes_answers_for_every_pair_of_neighbours() {
    let types = &mut Types::new();
    let mut chain = vec![(ClassId::OBJ, Ty::OBJ)];
    for index in 0..20_000 {
        chain.push(add_class(types, ClassKind::Concrete, Extension::Open, chain[index].1));
    }
    let root = chain[1];
    let leaf = chain[20_000];
    assert!(!types.is_empty(leaf.1));
    for pair in chain.windows(2) {
        assert!(types.is_subtype(leaf.1, pair[1].1) && types.is_subtype(pair[1].1, root.1));
        assert!(!types.is_subclass(pair[0].0, pair[1].0) && !types.is_disjoint(pair[0].1, leaf.1));
    }
}

#[test]
fn the_cases_of_a_2_000_case_enum_have_it_as_their_closest_ancestor() {
    let types = &mut Types::new();
    let (_, parent) = add_class(types, ClassKind::Enum, Extension::Sealed, Ty::OBJ);
    let cases: Vec<_> = (0..2_000)
        .map(|_| add_class(types, ClassKind::EnumCase, Extension::Final, parent).1)
        .collect();
    let union = types.join(cases.iter().copied());
    assert_eq!(types.member_bases(union), [parent]);
    assert_eq!(types.widen(union), parent);
    assert!(
        cases.iter().all(|&case| !types.is_disjoint(case, parent) && types.is_subtype(case, union))
    );
}

#[test]
fn an_answer_does_not_outlive_the_assumption_that_it_rests_on() {
    let types = &mut Types::new();
    let alias = recursion(types, |_, _, _| Ty::BOOL);
    let param = types.add_param("X", Variance::Invariant);
    types.set_bounds(param, Ty::NOTHING, Ty::STRING);
    let x = types.param(param);
    let ty = types.alias(alias, &[x]);
    let outside = types.context();
    for _ in 0..2 {
        assert!(!types.is_subtype(ty, Ty::BOOL));
        types.assume_inhabited(x);
        assert!(types.is_subtype(ty, Ty::BOOL));
        types.set_context(outside);
    }
}
