//! Matches that make other compilers blow up. Work is counted in steps, never in seconds.

use std::rc::Rc;

use fastrand::Rng;

use super::run::Machine;
use super::toy::{BOOL, Definition, INT, NULL, Toy, Value};
use crate::{
    Arm, Body, Case, Constant, Expr, Function, Guard, Label, Match, Pattern, Set, Strategy, Tag,
    Term, TooComplex, Type, Var, compile, coverage,
};

/// A match on columns of one type. Each row has a pattern for some of them, and a last row takes
/// the rest.
fn table(
    toy: &mut Toy,
    ty: Type,
    columns: usize,
    rows: Vec<Vec<(usize, Pattern)>>,
    guard: Option<Guard>,
) -> Match {
    let tuple = toy.add_class(Vec::new(), &vec![ty; columns.max(4)]);
    let of = toy.add_type(Set::one(tuple));
    let names = toy.fields_of(tuple);
    let case = |row: Vec<(usize, Pattern)>| {
        let fields = row.into_iter().map(|(column, pattern)| (names[column], pattern)).collect();
        Case { pattern: Pattern::Class { of, tags: Set::one(tuple), fields }, guard: guard.clone() }
    };
    let cases =
        rows.into_iter().map(case).chain([Case { pattern: Pattern::Any, guard: None }]).collect();
    Match {
        scrutinee: Expr::Construct(
            tuple,
            (0..names.len() as u32).map(|index| Expr::Input(index, ty)).collect(),
        ),
        cases,
    }
}

fn truth(value: bool) -> Pattern {
    Pattern::Literal { of: BOOL, value: Constant::Bool(value) }
}

fn int(value: i64) -> Pattern {
    Pattern::Literal { of: INT, value: Constant::Int(value) }
}

fn class(of: Type, tag: Tag) -> Pattern {
    Pattern::Class { of, tags: Set::one(tag), fields: Vec::new() }
}

/// An enum whose cases have fields of these types, and its first tag.
fn enumeration(toy: &mut Toy, count: usize, fields: &[Type]) -> (Type, Tag) {
    let first = toy.classes.len() as Tag;
    let last =
        (0..count).map(|_| toy.add_class(Vec::new(), fields)).last().expect("an enum has a case");
    (toy.add_type(Set::between(first, last)), first)
}

/// An extractor that gives the first field of the classes with these tags, and else `null`.
fn first_field(
    toy: &mut Toy,
    of: Type,
    tags: std::ops::Range<Tag>,
    is_opaque: bool,
) -> impl Fn(Pattern) -> Pattern + use<> {
    let arm = |tag| {
        let fields = vec![(toy.fields_of(tag)[0], Pattern::Bind(Var(1)))];
        Arm {
            pattern: Pattern::Class { of, tags: Set::one(tag), fields },
            guard: None,
            value: Expr::Local(Var(1)),
        }
    };
    let rejects =
        Arm { pattern: Pattern::Any, guard: None, value: Expr::Construct(NULL, Vec::new()) };
    let value =
        Expr::Match(Box::new(Expr::Local(Var(0))), tags.map(arm).chain([rejects]).collect());
    let result = toy.add_type(toy.tags_of(INT).union(&Set::one(NULL)));
    let function = toy.add_function(Definition {
        input: of,
        result,
        body: Rc::new(Body { params: vec![Var(0)], value }),
        is_opaque,
    });
    let is_int = Pattern::Class { of: result, tags: toy.tags_of(INT).clone(), fields: Vec::new() };
    move |inner| {
        let result = Box::new(Pattern::All(vec![is_int.clone(), inner]));
        Pattern::View { label: Label(0), view: Expr::Call(function, vec![Expr::Viewed]), result }
    }
}

/// Checks that the family, at `size` and at ten times that, takes steps in proportion to the cells
/// of its matrix and gives graphs in proportion to its tests. `measure` gives those two numbers.
fn scales(size: usize, measure: fn(usize) -> (usize, usize), family: fn(&mut Toy, usize) -> Match) {
    let check = move || {
        for size in [size, 10 * size] {
            let mut toy = Toy::new();
            let (cells, tests) = measure(size);
            let input = family(&mut toy, size);
            let found = coverage(&mut toy, &input);
            assert!(found.missing.is_ok_and(|missing| missing.is_empty()));
            assert!(
                found.steps <= 40 * cells as u64,
                "coverage at {size} takes {} steps",
                found.steps
            );
            for strategy in Strategy::ALL {
                let graph = compile(&mut toy, &input, strategy);
                assert!(
                    graph.steps <= 200 * cells as u64,
                    "{strategy} at {size} takes {} steps",
                    graph.steps
                );
                assert!(
                    graph.node_count() <= 3 * tests,
                    "{strategy} at {size} has {} nodes",
                    graph.node_count()
                );
            }
        }
    };
    std::thread::Builder::new().stack_size(256 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_diagonal_of_booleans() {
    scales(
        64,
        |n| (n, n),
        |toy, n| table(toy, BOOL, n, (0..n).map(|row| vec![(row, truth(true))]).collect(), None),
    );
}

#[test]
fn a_diagonal_with_every_cell_filled() {
    scales(
        16,
        |n| (n * n, n * n),
        |toy, n| {
            let rows =
                (0..n).map(|row| (0..n).map(|column| (column, truth(row == column))).collect());
            table(toy, BOOL, n, rows.collect(), None)
        },
    );
}

#[test]
fn rows_that_test_two_distant_columns() {
    scales(
        64,
        |n| (n * n / 8, n),
        |toy, n| {
            let rows = (0..n / 2).map(|row| vec![(row, truth(true)), (n / 2 + row, truth(true))]);
            table(toy, BOOL, n, rows.collect(), None)
        },
    );
}

#[test]
fn a_large_enum() {
    scales(
        2_000,
        |n| (n, n),
        |toy, n| {
            let (ty, first) = enumeration(toy, n + 1, &[]);
            table(
                toy,
                ty,
                1,
                (first..).take(n).map(|tag| vec![(0, class(ty, tag))]).collect(),
                None,
            )
        },
    );
}

#[test]
fn the_equal_pairs_of_an_enum() {
    scales(
        200,
        |n| (2 * n, 2 * n),
        |toy, n| {
            let (ty, first) = enumeration(toy, n, &[]);
            table(
                toy,
                ty,
                2,
                (first..)
                    .take(n)
                    .map(|tag| vec![(0, class(ty, tag)), (1, class(ty, tag))])
                    .collect(),
                None,
            )
        },
    );
}

#[test]
fn alternatives_in_every_column() {
    scales(
        24,
        |n| (2 * n, n),
        |toy, n| {
            let (ty, first) = enumeration(toy, 3, &[]);
            let either = |column| {
                (
                    column,
                    Pattern::Or(
                        Some(Label(column as u32)),
                        vec![class(ty, first), class(ty, first + 1)],
                    ),
                )
            };
            table(toy, ty, n, vec![(0..n).map(either).collect()], None)
        },
    );
}

#[test]
fn alternatives_that_bind_in_every_column() {
    scales(
        24,
        |n| (8 * n * n, 2 * n),
        |toy, n| {
            let (of, first) = enumeration(toy, 3, &[INT]);
            let binding = |tag, var| Pattern::Class {
                of,
                tags: Set::one(tag),
                fields: vec![(toy.fields_of(tag)[0], Pattern::Bind(Var(var)))],
            };
            let either = |column| {
                (
                    column as usize,
                    Pattern::Or(
                        Some(Label(column)),
                        vec![binding(first, column), binding(first + 1, column)],
                    ),
                )
            };
            let row = (0..n as u32).map(either).collect();
            table(toy, of, n, vec![row], None)
        },
    );
}

#[test]
fn sparse_integers() {
    scales(
        3_000,
        |n| (n, n),
        |toy, n| {
            table(
                toy,
                INT,
                1,
                (0..n as i64).map(|row| vec![(0, int(row * row * 7))]).collect(),
                None,
            )
        },
    );
}

#[test]
fn nested_ranges_and_a_chain_of_guards() {
    scales(
        500,
        |n| (n, n),
        |toy, n| {
            let below = |last| {
                vec![(
                    0,
                    Pattern::Range { of: INT, scalar: crate::Scalar::Int, first: i64::MIN, last },
                )]
            };
            table(toy, INT, 1, (0..n as i64).map(below).collect(), None)
        },
    );
    scales(
        500,
        |n| (n, n),
        |toy, n| table(toy, INT, 1, vec![Vec::new(); n], Some(Guard::Small(Vec::new()))),
    );
}

#[test]
fn extractor_alternatives_under_one_guard() {
    fn family(toy: &mut Toy, n: usize, is_opaque: bool) -> Match {
        let (ty, first) = enumeration(toy, n + 1, &[INT]);
        let alternatives = (first..)
            .take(n)
            .map(|tag| first_field(toy, ty, tag..tag + 1, is_opaque)(Pattern::Bind(Var(2))));
        let row = vec![(0, Pattern::Or(Some(Label(0)), alternatives.collect()))];
        let mut input = table(toy, ty, 1, vec![row], Some(Guard::Small(vec![Var(2)])));
        if let Pattern::Class { fields, .. } = &mut input.cases[0].pattern {
            input.cases[0].pattern = fields.remove(0).1;
            input.scrutinee = Expr::Input(0, ty);
        }
        input
    }
    scales(30, |n| (n, n), |toy, n| family(toy, n, false));
    scales(30, |n| (n, n), |toy, n| family(toy, n, true));
}

/// Rows of three random boolean tests, which is satisfiability.
fn clauses(toy: &mut Toy, columns: usize, rows: usize) -> Match {
    let mut rng = Rng::with_seed(1);
    let row = |_| {
        let mut tested = rng.choose_multiple(0..columns, 3);
        tested.sort_unstable();
        tested.into_iter().map(|column| (column, truth(rng.bool()))).collect()
    };
    table(toy, BOOL, columns, (0..rows).map(row).collect(), None)
}

#[test]
fn an_exponential_graph_is_cut_into_groups_of_linear_size() {
    let mut toy = Toy::new();
    let input = clauses(&mut toy, 60, 120);
    for strategy in [Strategy::Pettersson, Strategy::Fused] {
        let graph = compile(&mut toy, &input, strategy);
        assert!(
            graph.groups > 1 && graph.node_count() < 8 * 3 * 120,
            "{} nodes",
            graph.node_count()
        );
    }
}

#[test]
fn coverage_finds_a_witness_where_the_graph_is_exponential() {
    let mut toy = Toy::new();
    let mut input = clauses(&mut toy, 60, 120);
    input.cases.pop();
    let found = coverage(&mut toy, &input);
    assert!(found.missing.is_ok_and(|missing| !missing.is_empty()));
    assert_eq!(found.unreachable, []);
}

#[test]
fn coverage_gives_up_rather_than_accept_what_it_cannot_decide() {
    let mut toy = Toy::new();
    let mut input = clauses(&mut toy, 300, 1_500);
    input.cases.pop();
    assert_eq!(crate::missing(&mut toy, &input).err(), Some(TooComplex));
}

#[test]
fn fusion_leaves_no_call_and_sharing_leaves_one() {
    let mut toy = Toy::new();
    let (ty, first) = enumeration(&mut toy, 3, &[INT]);
    let view = first_field(&mut toy, ty, first..first + 2, false);
    let rows = vec![
        vec![(0, view(int(1)))],
        vec![(1, class(ty, first + 2))],
        vec![(0, view(int(2)))],
        vec![(0, view(Pattern::Any))],
    ];
    let input = table(&mut toy, ty, 2, rows, Some(Guard::Large));
    let values = vec![Value::Object(first, Rc::new([Value::Scalar(Constant::Int(2))])); 4];
    let calls = Strategy::ALL.map(|strategy| {
        let graph = compile(&mut toy, &input, strategy);
        let mut machine = Machine::new(&toy, &values, &graph);
        assert_eq!(machine.run(&input, &|_| false), ["guard 2 []", "guard 3 []", "case 4 {}"]);
        assert!(
            machine.values.keys().all(|&term| !matches!(graph.term(term), Term::Construct(..)))
        );
        (machine.calls, graph.fused == [Function(0)])
    });
    assert_eq!(calls, [(3, false), (1, false), (1, false), (0, true)]);
}
