//! Modules that pass alone never fail together, and each of the four rules is needed for that.
//!
//! One program holds many independent families of classes and cases, so that a few runs of the
//! compiler try them all. `FPAT_SEEDS` sets the number of module graphs.

mod model;
mod unions;

use std::collections::BTreeSet;

use crate::support::{Project, repository, setting};
use fastrand::Rng;
use model::{Family, Graph, MODULES, SAMPLED};

const FAMILIES: usize = 80;

/// Writes the modules, and gives for each the family that each of its lines belongs to.
fn write_modules(
    mut project: Project,
    graph: &Graph,
    families: &[&Family],
) -> (Project, Vec<Vec<usize>>) {
    let mut owners = Vec::new();
    for (module, imports) in graph.0.iter().enumerate() {
        let header = imports.iter().map(|import| format!("import m{import}; ")).collect::<String>();
        let each = families
            .iter()
            .enumerate()
            .flat_map(|(at, it)| it.lines(module).into_iter().map(move |line| (at, line)));
        let (owner, lines): (Vec<_>, Vec<_>) = each.unzip();
        project =
            project.with(&format!("m{module}.fpat"), format!("{header}\n{}\n", lines.join("\n")));
        owners.push(owner);
    }
    (project, owners)
}

/// The rules that the compiler finds each family to break, when it checks each module alone.
fn reported_rules(graph: &Graph, families: &[&Family]) -> Vec<BTreeSet<u8>> {
    let (project, owners) = write_modules(Project::of(""), graph, families);
    let mut reported = vec![BTreeSet::new(); families.len()];
    for (module, owners) in owners.iter().enumerate() {
        let file = format!("m{module}.fpat");
        for diagnostic in project.fpat(&["check", &file, "--message-format", "json"]).diagnostics()
        {
            let text = |key: &str| diagnostic[key].as_str().unwrap();
            let rule = match text("code") {
                "case-owner" => 1,
                "ambiguous-case" => 2,
                "missing-default" => 3 + u8::from(text("message").contains("global")),
                "unused-name" => continue,
                _ => panic!("{diagnostic}"),
            };
            if text("file").ends_with(&file) {
                reported[owners[diagnostic["line"].as_u64().unwrap() as usize - 2]].insert(rule);
            }
        }
    }
    reported
}

fn assert_calls_take_the_most_specific_case(seed: u64, graph: &Graph, families: &[&Family]) {
    let mut main: String = (0..MODULES).map(|module| format!("import m{module}\n")).collect();
    main += "def table[T](all: List[T], f: (T, T) => Int): List[Int] = all.flatMap(a => all.map(b => f(a, b)))\n";
    main += "def widened[T](value: T): T = value\n";
    main.extend(families.iter().map(|family| family.calls()));
    let (project, _) = write_modules(Project::of(main), graph, families);
    let printed = project.fpat(&["run", "main.fpat"]).printed();
    if seed.is_multiple_of(3) {
        assert_eq!(
            project.fpat(&["run", "--interpret", "main.fpat"]).printed(),
            printed,
            "seed {seed}"
        );
    }
    assert_eq!(printed.lines().count(), families.len());
    for (family, line) in families.iter().zip(printed.lines()) {
        let source = || (0..MODULES).map(|module| family.lines(module)).collect::<Vec<_>>();
        let expected = family
            .dispatch()
            .unwrap_or_else(|| panic!("seed {seed}: a call has no best case: {:#?}", source()));
        let expected = (&expected, Vec::from_iter(expected.iter().step_by(SAMPLED)));
        assert!(
            line == format!("{expected:?}"),
            "seed {seed}: {:#?}\ntook {line}\nand not {expected:?}",
            source()
        );
    }
}

#[test]
fn modules_that_pass_alone_never_fail_together() {
    let seeds = setting("FPAT_SEEDS", 3);
    let mut linked = 0;
    let mut needed = BTreeSet::new();
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let graph = Graph::random(rng);
        let families: Vec<_> =
            (0..FAMILIES).map(|number| Family::random(rng, &graph, number)).collect();
        let mut passing = Vec::new();
        for (family, reported) in
            families.iter().zip(reported_rules(&graph, &Vec::from_iter(&families)))
        {
            let source = || (0..MODULES).map(|module| family.lines(module)).collect::<Vec<_>>();
            assert_eq!(
                reported,
                family.broken_rules(&graph),
                "seed {seed}: {:?} {:#?}",
                graph.0,
                source()
            );
            match Vec::from_iter(reported)[..] {
                [] => passing.push(family),
                // With this rule switched off, the family would pass.
                [rule] if family.dispatch().is_none() => _ = needed.insert(rule),
                _ => {}
            }
        }
        assert_calls_take_the_most_specific_case(seed, &graph, &passing);
        linked += passing.len();
    }
    assert!(linked as u64 >= 10 * seeds, "only {linked} families passed");
    assert_eq!(needed, BTreeSet::from([1, 2, 3, 4]), "each rule has a counterexample");
}

#[test]
fn the_extensions_of_the_example_pass_alone() {
    let file =
        |name| repository(&format!("examples/expressions/{name}.fpat")).display().to_string();
    let project = Project::of("");
    for module in ["waves", "calculus"] {
        project.fpat(&["check", &file(module)]).printed();
    }
}

#[test]
fn a_call_is_direct_where_the_static_types_leave_one_case() {
    let dispatches = |argument: &str| {
        let project = Project::of(format!(
            "abstract class Pet; class Dog(age: Int) extends Pet; class Puppy() extends Dog; class Cat(age: Int) extends Pet
            open def years(p: Pet): Int
            extend years(Dog(age)) = 7 * age; extend years(_: Puppy) = 0; extend years(Cat(age)) = 5 * age
            def total(p: {argument}): Int = years(p)
            println(total({argument}(2)))"
        ));
        let printed = project.fpat(&["run", "-O0", "main.fpat"]).printed();
        (printed, project.fpat(&["emit", "core", "-O0", "main.fpat"]).printed().contains("Dog"))
    };
    assert_eq!(dispatches("Cat"), ("10\n".into(), false));
    assert_eq!(dispatches("Dog"), ("14\n".into(), true));
}
