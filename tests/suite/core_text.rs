//! Core as text, on real programs: what `emit core --after` prints can be parsed again.

use crate::support::{Project, repository};
use fpat_driver::{Lowering, Options, Pass, Session, Snapshot, Strategy, with_large_stack};

const SQUARES: &str = "
    def square(x: Int): Int = x * x
    println(square(readLine()!.length()))";

fn assert_round_trip(path: &str, is_library: bool, passes: &[&str]) {
    with_large_stack(|| {
        let mut session = Session::new(Options { is_library, ..Options::default() });
        let program = session.check(&repository(path)).unwrap();
        for &name in passes {
            let lowering =
                Lowering { strategy: Strategy::default(), optimise: true, count: name == "count" };
            let core = session.lower_until(&program, lowering, Pass::named(name).unwrap());
            let text = core.unwrap().to_string();
            let parsed = Snapshot::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(parsed.to_string(), text, "{path} after {name}");
        }
    })
    .unwrap();
}

#[test]
fn printed_core_parses_to_the_same_text() {
    assert_round_trip("examples/lists.fpat", false, &["tidy", "inline", "split_results", "count"]);
    assert_round_trip("benches/workloads/fpat/interpreter.fpat", false, &["tidy", "cold_blocks"]);
    assert_round_trip("examples/c-host/pricing.fpat", true, &["promote_cells", "reachability"]);
}

#[test]
fn after_shows_the_program_between_passes() {
    let project = Project::of(SQUARES);
    let after = |pass| project.fpat(&["emit", "core", "--after", pass, "main.fpat"]).printed();
    assert!(after("promote_cells").contains("Call main.square"));
    assert!(!after("inline").contains("Call main.square"));
}

#[test]
fn after_refuses_a_pass_that_does_not_run() {
    let project = Project::of(SQUARES);
    let emit = |args: &[&str]| project.fpat(&[&["emit"], args, &["main.fpat"]].concat());
    emit(&["core", "--after", "unknown"]).fails(2, "\n  rotate_loops ");
    emit(&["core", "-O0", "--after", "inline"]).fails(2, "`inline` does not run at -O0");
    emit(&["core", "--after", "count"]).fails(2, "counts its allocations");
    emit(&["asm", "--after", "inline"]).fails(2, "only with `emit core`");
}

#[test]
fn the_architecture_page_marks_the_passes_of_o0() {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    for pass in Pass::all().iter().filter(|pass| pass.name() != "count") {
        let name = pass.name();
        assert!(page.contains(&format!("`{name}`")), "{name}");
        assert_eq!(page.contains(&format!("**`{name}`**")), pass.always_runs(), "{name}");
    }
}
