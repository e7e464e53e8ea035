//! `fpat bench`.

use crate::support::{Outcome, Project};
use serde_json::Value;
use std::fs::File;

const PROGRAM: &str = r#"
@safe def half(n: Int): Int? = if (n % 2 == 0) n / 2 else null
def kind(n: Int): Int = n match { case half(0) => 0; case half(1) => 1; case half(_) => 2; case _ => 3 }
var total = 0
for (n <- 0..readLine()!.toInt()!) total += kind(2 * n + args().length())
println(s"the program's own output: $total")
"#;

fn bench(args: &[&str]) -> String {
    let project = Project::of(PROGRAM).with("input", "100\n");
    let mut command = project.command(&[&["bench", "main.fpat", "--runs", "1"], args].concat());
    let report = Outcome::of(command.stdin(File::open(project.path("input")).unwrap())).printed();
    assert!(!report.contains("own output"));
    report
}

#[test]
fn json_counts_the_calls_of_each_strategy() {
    let report: Value =
        bench(&["--format", "json", "--", "-makes-every-number-odd"]).parse().unwrap();
    let rows = report["strategies"].as_array().unwrap();
    let keys = [
        "name",
        "nodes",
        "code_bytes",
        "compile_ms",
        "run_ms",
        "tests",
        "extractor_calls",
        "allocations",
    ];
    assert!(rows.iter().all(|row| row.as_object().unwrap().keys().eq(keys)));
    let calls: Vec<_> =
        rows.iter().map(|row| format!("{} {}", row["name"], row["extractor_calls"])).collect();
    assert_eq!(
        [&calls[0], &calls[2], &calls[3]],
        ["\"naive\" 300", "\"pettersson\" 100", "\"fused\" 0"]
    );
}

#[test]
fn named_strategies_are_the_only_ones_measured() {
    let table = bench(&["--strategy", "fused", "--strategy", "naive", "--strategy", "fused"]);
    let names: Vec<_> = table.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names, ["strategy", "naive", "fused"]);
}

#[test]
fn the_page_stands_alone_and_escapes_its_title() {
    let page = bench(&["--format", "html", "--", "<script>"]);
    assert!(
        page.contains("main.fpat &lt;script&gt;")
            && !page.contains("<script")
            && !page.contains("http")
    );
    assert_eq!(page.matches("<rect").count(), 7 * 4);
}

#[test]
fn a_failing_program_is_measured_and_gives_its_status() {
    let outcome =
        Project::of("throw Error(\"on purpose\")").fpat(&["bench", "main.fpat", "--runs", "1"]);
    outcome.fails(70, "on purpose");
    assert_eq!(outcome.stdout.lines().count(), 5);
}

#[test]
fn runs_that_print_differently_are_an_error() {
    let project =
        Project::of(r#"println(readFile("log")); writeFile("log", "again")"#).with("log", "first");
    project.fpat(&["bench", "main.fpat"]).fails(2, "with `backtrack` differs");
}
