//! Bounds and classes that form ladders of diamonds, or cycles. A question about a ladder must take
//! work in proportion to its rungs, and not to its paths.

use fpat_types::{
    Class, ClassId, ClassKind, Erased, Extension, ModuleId, Ty, Types, Variance, Walk,
};

fn param_below(types: &mut Types, upper: Ty) -> Ty {
    let param = types.add_param("T", Variance::Invariant);
    assert!(types.set_bounds(param, Ty::NOTHING, upper));
    types.param(param)
}

/// `class Box[+T]`, and `Box[Int]`.
fn box_of_int(types: &mut Types) -> (ClassId, Ty) {
    let params = vec![types.add_param("T", Variance::Covariant)];
    let class = Class::new("Box", ModuleId::PRELUDE, ClassKind::Concrete, Extension::Open);
    let class = types.add_class(Class { params, ..class });
    (class, types.class_type(class, &[Ty::INT]))
}

/// How the two parameters of one rung make the bound of the next.
type Rung = fn(&mut Types, [Ty; 2]) -> Ty;

const RUNGS: [Rung; 3] = [
    |types, pair| types.union(pair),
    |types, pair| types.intersection(pair),
    |types, pair| {
        let choices = pair.map(|ty| {
            let other = param_below(types, Ty::OBJ);
            types.intersection([ty, other])
        });
        types.union(choices)
    },
];

/// A parameter that has 2^`height` paths of bounds to `top`.
fn ladder(types: &mut Types, rung: Rung, height: u64, top: Ty) -> Ty {
    let bound = (0..height).fold(top, |bound, _| {
        let pair = [(); 2].map(|()| param_below(types, bound));
        rung(types, pair)
    });
    param_below(types, bound)
}

/// Asks a question of ladders of 25 and 50 rungs. The second may take `growth` times the work.
fn scales(growth: u64, ask: impl Fn(&mut Types, Rung, u64)) {
    for rung in RUNGS {
        let [short, tall] = [25, 50].map(|height| {
            let types = &mut Types::new();
            ask(types, rung, height);
            assert!(types.work_done() >= height, "the question did not climb the ladder");
            types.work_done()
        });
        assert!(tall <= growth * short + 100, "the work grew from {short} to {tall}");
    }
}

#[test]
fn a_walk_computes_each_node_of_a_ladder_once() {
    fn climb(node: (u32, bool), steps: &mut u32, walk: &mut Walk<(u32, bool), u32>) -> u32 {
        walk.visit(node, 0, |walk| {
            *steps += 1;
            let Some(below) = node.0.checked_sub(1) else { return 0 };
            1 + climb((below, false), steps, walk).max(climb((below, true), steps, walk))
        })
    }
    let mut steps = 0;
    assert_eq!(climb((20_000, false), &mut steps, &mut Walk::default()), 20_000);
    assert_eq!(steps, 40_001);
}

#[test]
fn a_walk_gives_each_node_of_a_cycle_the_same_value_from_any_entry() {
    /// The least node that can be reached on a ring of five.
    fn least(node: u32, walk: &mut Walk<u32, u32>) -> u32 {
        walk.visit(node, u32::MAX, |walk| node.min(least((node + 1) % 5, walk)))
    }
    for entry in 0..5 {
        let walk = &mut Walk::default();
        assert!((0..5).all(|offset| least((entry + offset) % 5, walk) == 0));
    }
}

#[test]
fn erasure_sees_to_the_top_of_a_ladder() {
    for rung in RUNGS {
        let types = &mut Types::new();
        let ty = ladder(types, rung, 80, Ty::STRING);
        assert_eq!(types.erasure(ty), [Erased { class: ClassId::STRING, is_exact: false }]);
    }
}

#[test]
fn views_of_a_ladder_take_linear_work() {
    scales(2, |types, rung, height| {
        let (class, top) = box_of_int(types);
        let ty = ladder(types, rung, height, top);
        assert_eq!(types.ancestor_arguments(ty, class), Some(vec![Ty::INT]));
    });
    scales(2, |types, rung, height| {
        let ty = ladder(types, rung, height, Ty::STRING);
        assert_eq!(types.concrete_bound(ty), Ty::STRING);
    });
}

#[test]
fn members_and_patterns_on_a_ladder_take_quadratic_work_at_most() {
    scales(4, |types, rung, height| {
        let (_, top) = box_of_int(types);
        let ty = ladder(types, rung, height, top);
        assert_eq!(types.member_bases(ty), [top]);
    });
    scales(4, |types, rung, height| {
        let (class, top) = box_of_int(types);
        let ty = ladder(types, rung, height, top);
        assert_eq!(types.pattern_arguments(class, ty), [Ty::INT]);
    });
}

#[test]
fn a_ladder_narrows_without_a_case_for_each_path() {
    scales(4, |types, rung, height| {
        let top = types.union([Ty::INT, Ty::STRING]);
        let ty = ladder(types, rung, height, top);
        let other = types.union([Ty::INT, Ty::BOOL]);
        let both = types.intersection([ty, other]);
        assert!(types.is_subtype(both, Ty::INT));
    });
    for rung in RUNGS {
        let types = &mut Types::new();
        let top = types.nullable(Ty::STRING);
        let ty = ladder(types, rung, 40, top);
        let present = types.without_null(ty);
        assert!(types.size(present) < 100);
        assert!(types.is_subtype(present, Ty::STRING) && types.is_subtype(present, ty));
    }
}

#[test]
fn the_copies_that_a_substitution_makes_are_known_beforehand() {
    let types = &mut Types::new();
    let free = types.add_param("X", Variance::Invariant);
    let top = types.param(free);
    let pair = (0..6).fold([top; 2], |pair, _| {
        let bound = types.tuple(&pair);
        [(); 2].map(|()| {
            let own = types.add_param("Y", Variance::Invariant);
            types.set_bounds(own, Ty::NOTHING, bound);
            let function = types.function(&[], Ty::INT);
            types.poly(&[own], function)
        })
    });
    let before = types.params.len();
    let copy = types.instantiate(pair[0], &[free], &[Ty::INT]);
    assert!(types.free_params(copy).is_empty());
    assert_eq!(types.params.len() - before, 63);
    assert_eq!(types.open_polys(pair[0]), 63);
    assert_eq!(types.open_polys(copy), 0);
}

#[test]
fn fields_whose_types_double_at_each_level_are_not_all_expanded() {
    let types = &mut Types::new();
    let mut class = box_of_int(types).0;
    for _ in 0..40 {
        let outer = box_of_int(types).0;
        let own = types.param(types.classes[outer].params[0]);
        for other in [Ty::INT, Ty::STRING] {
            let argument = types.tuple(&[own, other]);
            let field = types.class_type(class, &[argument]);
            types.add_field(outer, "inner", field, false);
        }
        class = outer;
    }
    let ty = types.class_type(class, &[Ty::INT]);
    assert!(!types.is_empty(ty));
    assert!(types.work_done() < 50_000, "it took {}", types.work_done());
}

#[test]
fn parameters_that_are_assumed_equal_share_their_bounds() {
    let types = &mut Types::new();
    let (class, top) = box_of_int(types);
    let params: Vec<_> =
        (0..12).map(|index| param_below(types, if index == 0 { top } else { Ty::OBJ })).collect();
    for pair in params.windows(2) {
        types.assume_equal(pair[0], pair[1]);
    }
    let any = types.union(params);
    assert_eq!(types.concrete_bound(any), top);
    assert_eq!(types.member_bases(any), [top]);
    assert_eq!(types.pattern_arguments(class, any), [Ty::INT]);
}

#[test]
fn a_bound_does_not_grow_with_each_turn_of_a_cycle() {
    let types = &mut Types::new();
    let [a, b] = [Ty::INT, Ty::STRING].map(|upper| {
        let upper = types.nullable(upper);
        param_below(types, upper)
    });
    for (sub, other, extra) in [(a, b, Ty::BOOL), (b, a, Ty::CHAR)] {
        let sup = types.union([other, extra]);
        types.assume_subtype(sub, sup);
    }
    let bound = types.concrete_bound(a);
    assert!(types.size(bound) < 20, "{}", types.display(bound));
}

#[test]
fn a_cycle_of_assumptions_alone_bounds_nothing() {
    let types = &mut Types::new();
    let [a, b] = [(); 2].map(|()| param_below(types, Ty::OBJ));
    types.assume_equal(a, b);
    assert_eq!(types.concrete_bound(a), Ty::OBJ);
    assert!(types.admits_null(a) && !types.is_empty(a) && !types.is_subtype(a, Ty::INT));
}
