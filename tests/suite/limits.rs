//! Very large programs compile, and absurdly deep ones get one `limit` error.

use crate::support::{Outcome, Project, joined};
use serde_json::Value;

const ABSURD: usize = 200_000;

#[track_caller]
fn runs(program: String, output: &str) {
    assert_eq!(Project::of(program).fpat(&["run", "main.fpat"]).printed(), format!("{output}\n"));
}

fn error_codes(program: String) -> Vec<Value> {
    let outcome = Project::of(program).fpat(&["check", "--message-format", "json", "main.fpat"]);
    assert_eq!(outcome.status, Some(1), "{}", outcome.stderr);
    outcome.diagnostics().iter().map(|diagnostic| diagnostic["code"].clone()).collect()
}

#[test]
fn a_long_list() {
    runs(
        format!("[{}].foldLeft(0, (a, b) => a + b)", joined(20_000, ", ", |n| n.to_string())),
        "199990000",
    );
}

#[test]
fn a_long_sum() {
    runs(
        format!(
            "def f(x: Int): Int = {}\nf(args().length() + 1)",
            joined(2_000, " + ", |n| format!("x * {n}"))
        ),
        "1999000",
    );
}

#[test]
fn a_long_chain_of_conditions() {
    let chain = joined(1_000, " else ", |n| format!("if (x == {n}) \"is {n}\""));
    runs(
        format!("def f(x: Int): String = {chain} else \"none\"\nf(args().length() + 998)"),
        "is 998",
    );
}

#[test]
fn a_long_chain_of_classes() {
    let chain = |length| {
        format!(
            "class C0()\n{}\n",
            joined(length, "\n", |n| format!("class C{}() extends C{n}", n + 1))
        )
    };
    runs(chain(2_000) + "val c: C0 = C2000()\nc match { case _: C999 => 1; case _ => 0 }", "1");
    assert_eq!(error_codes(chain(20_000)), ["limit"]);
}

#[test]
fn declarations_wait_for_later_ones_to_a_limit() {
    let chains = [
        ["val v# = v@", "val v# = 1"],
        ["type T# = T@", "type T# = Int"],
        ["class C#() { val v = C@().v }", "class C#() { val v = 1 }"],
    ];
    for [link, last] in chains {
        let line = |n| {
            if n < 15_000 { link } else { last }
                .replace('#', &format!("{n}"))
                .replace('@', &format!("{}", n + 1))
        };
        assert_eq!(error_codes(joined(15_001, "\n", line)), ["limit"], "{link}");
    }
}

#[test]
fn loops_nest_to_a_limit() {
    let nest = |depth| format!("var n = 0\n{}n += 1\nn", "for (_ <- 0..1) ".repeat(depth));
    runs(nest(1_000), "1");
    assert_eq!(error_codes(nest(2_000)), ["limit"]);
}

#[test]
fn a_type_that_doubles() {
    let values = joined(64, "\n", |n| format!("val v{} = (v{n}, v{n})", n + 1));
    let aliases = joined(64, "\n", |n| format!("type T{} = (T{n}, T{n})", n + 1));
    for program in [
        format!("val v0 = 1\n{values}\nval n: Int = v64"),
        format!("type T0 = Int\n{aliases}\nval n: T64 = 1"),
    ] {
        assert_eq!(error_codes(program)[0], "limit");
    }
}

/// What stands before the nest, what opens a level, the innermost text, what closes a level, and
/// what follows.
const NESTS: &[[&str; 5]] = &[
    ["", "(", "1", ")", ""],
    ["", "[", "1", "]", ""],
    ["", "{", "1", "}", ""],
    ["", "!", "true", "", ""],
    ["", "", "1", "+1", ""],
    ["", "1::", "Nil", "", ""],
    ["", "", "1", ".abs()", ""],
    ["", "", "1", "!", ""],
    ["", "Some(", "1", ")", ""],
    ["", "(1,", "1", ")", ""],
    ["", "", "f", "()", ""],
    ["", "", "Nil", "[Int]", ""],
    ["", "x=", "1", "", ""],
    ["", "[X]=>x=>", "1", "", ""],
    ["", "{x=>", "1", "}", ""],
    ["", "{val x=", "1", "}", ""],
    ["", "if(", "true", ")1", ""],
    ["", "for(_<-xs)", "()", "", ""],
    ["", "return ", "1", "", ""],
    ["", "1 typecase{case _=>", "1", "}", ""],
    ["", "enum A{", "", "}", ""],
    ["", "_=>", "1", "", ""],
    ["", "if(true)1 else ", "1", "", ""],
    ["", "while(false)", "()", "", ""],
    ["", "throw ", "Error(\"\")", "", ""],
    ["", "try ", "1", " catch{}", ""],
    ["", "s\"${", "1", "}\"", ""],
    ["", "1?{x:Int=>", "1", "}/{2}", ""],
    ["", "1 match{case _=>", "1", "}", ""],
    ["", "", "1", " match{case x=>x}", ""],
    ["", "def f()={", "", "}", ""],
    ["", "class A{", "", "}", ""],
    ["1 match{case ", "(", "_", ")", "=>1}"],
    ["1 match{case ", "Some(", "_", ")", "=>1}"],
    ["1 match{case ", "_::", "_", "", "=>1}"],
    ["1 match{case ", "x@", "_", "", "=>1}"],
    ["1 match{case ", "[", "_", "]", "=>1}"],
    ["1 match{case ", "(1|", "_", ")", "=>1}"],
    ["1 match{case ", "r.", "m", "", "()=>1}"],
    ["type T=", "(Int|", "Int", ")", ""],
    ["type T=", "[X<:", "Int", "]=>X=>X", ""],
    ["type T=", "List[", "Int", "]", ""],
    ["type T=", "Int=>", "Int", "", ""],
    ["type T=", "", "Int", "?", ""],
    ["type T=", "", "1", "+1", ""],
    ["type T=", "Int match{case _=>", "1", "}", ""],
];

#[test]
fn every_nest_has_a_limit() {
    for [before, open, inner, close, after] in NESTS {
        let program = [*before, &open.repeat(ABSURD), inner, &close.repeat(ABSURD), after].concat();
        assert_eq!(error_codes(program), ["limit"], "{open}{inner}{close}");
    }
}

#[test]
fn imports_nest_to_a_limit() {
    let import =
        |project: Project, n| project.with(&format!("m{n}.fpat"), format!("import m{}", n + 1));
    let outcome = (0..10_000).fold(Project::of("import m0"), import).fpat(&["check", "main.fpat"]);
    outcome.fails(
        1,
        "error[limit]: imports are nested more than 10000 modules deep\n --> m9999.fpat:1:1",
    );
    outcome.fails(1, "1 error.");
}

#[test]
fn a_file_of_too_many_tokens_is_one_error() {
    let project = Project::of("import huge\nf()")
        .with("huge.fpat", "def f() = 1\n".to_owned() + &"x\n".repeat(1_500_000));
    let outcome = project.fpat(&["check", "main.fpat"]);
    outcome.fails(1, "error[limit]: this file has more than 3000000 tokens");
    outcome.fails(1, "1 error.");
}

#[test]
fn brackets_that_are_never_closed_are_one_error() {
    let outcome = Project::of("([{".repeat(ABSURD / 3)).fpat(&["check", "main.fpat"]);
    outcome.fails(1, "1 error.");
    assert!(outcome.stderr.len() < 1_000, "a long line is shown in part");
}

#[test]
fn a_flood_of_errors_is_capped() {
    let project = Project::of("val _: Int = true\n".repeat(1_000));
    project.fpat(&["check", "main.fpat"]).fails(1, "900 more diagnostics are not shown");
    let diagnostics =
        project.fpat(&["check", "--message-format", "json", "main.fpat"]).diagnostics();
    assert_eq!((diagnostics.len(), &diagnostics[99]["omitted"]), (100, &900.into()));
}

#[test]
fn a_program_runs_in_two_gigabytes_of_address_space() {
    let project = Project::of("println([1, 2].map(n => n + 1))");
    let mut shell = std::process::Command::new("sh");
    shell
        .args(["-c", r#"ulimit -v 2000000; exec "$0" run "$1""#, env!("CARGO_BIN_EXE_fpat")])
        .arg(project.path("main.fpat"));
    assert_eq!(Outcome::of(&mut shell).printed(), "[2, 3]\n");
}
