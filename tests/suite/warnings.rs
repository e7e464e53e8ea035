//! `--deny-warnings`, the fixes of the warnings, and the mismatches whose cause lies elsewhere.

use std::fs;

use crate::support::{Outcome, Project, repository};

const LOST: &str = "def twice(x: Int) = x * 2\nprintln(1)";

#[test]
fn a_warning_stops_a_command_only_when_denied() {
    let project = Project::of(LOST);
    project.fpat(&["check", "main.fpat"]).fails(0, "warning[unused-value]");
    let commands: [&[&str]; 7] = [
        &["check", "main.fpat"],
        &["run", "main.fpat"],
        &["build", "main.fpat"],
        &["emit", "core", "main.fpat"],
        &["explain", "main.fpat"],
        &["bench", "main.fpat"],
        &["type", "main.fpat", "Int"],
    ];
    for command in commands {
        project.fpat(&[command, &["--deny-warnings"]].concat()).fails(1, "error[unused-value]");
    }
    assert!(!project.path("main").exists());
}

#[test]
fn the_library_has_no_warnings() {
    let files = fs::read_dir(repository("crates/fpat-driver/std")).unwrap();
    let stems = files.map(|file| file.unwrap().path().file_stem().unwrap().display().to_string());
    // The prelude and the internal modules are loaded with the others.
    let stems = stems.filter(|stem| stem != "prelude" && !stem.starts_with('_'));
    let imports: String = stems.map(|stem| format!("import std.{stem}\n")).collect();
    let project = Project::of(&imports);
    let mut command = project.command(&["check", "--message-format", "json", "main.fpat"]);
    let (own, library): (Vec<_>, Vec<_>) = Outcome::of(command.env("FPAT_LIBRARY_WARNINGS", "1"))
        .diagnostics()
        .into_iter()
        .partition(|diagnostic| diagnostic["file"] == "main.fpat");
    assert_eq!((own.len(), library), (imports.lines().count(), Vec::new()));
}

#[test]
fn the_examples_have_no_warnings() {
    let project = Project::of("");
    let mut pending = vec![repository("examples")];
    while let Some(path) = pending.pop() {
        if path.join("main.fpat").exists() {
            pending.push(path.join("main.fpat"));
        } else if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "fpat") {
            project.fpat(&["check", "--deny-warnings", path.to_str().unwrap()]).printed();
        }
    }
}

/// A program of one line, and what its first fix makes of it.
const MENDED: &[(&str, &str)] = &[
    ("def twice(x: Int) = x * 2", "def twice(x: Int): Int = x * 2"),
    ("def one() = { 1 }", "def one(): Int = { 1 }"),
    ("def f() = { var a = [1]; a.drop(1); () }", "def f() = { var a = [1]; a = a.drop(1); () }"),
    ("def f(c: Char): Bool = c == \"a\"", "def f(c: Char): Bool = c == 'a'"),
    ("def f(x: Float): Bool = 1 != x", "def f(x: Float): Bool = 1.0 != x"),
    ("def f(o: Option[Int]): Bool = o == null", "def f(o: Option[Int]): Bool = o == None"),
    ("Some(1).getOrElse(exit(1))", "(Some(1) ?? exit(1))"),
    ("def f(): Int = { return 1; 2 }", "def f(): Int = { return 1;  }"),
    ("def f() = { val n = 1 }", "def f() = { val _n = 1 }"),
    ("@safe private def f(): Int = 1", ""),
    ("import std.map", ""),
    ("import std.list.{sum, range}; range(0, 1)", "import std.list.{range}; range(0, 1)"),
    ("@allow(\"dead-cod\") def f() = ()", "@allow(\"dead-code\") def f() = ()"),
];

#[test]
fn each_fix_leaves_a_program_without_warnings() {
    for (program, mended) in MENDED {
        let checked =
            Project::of(program).fpat(&["check", "--message-format", "json", "main.fpat"]);
        let said = checked.diagnostics();
        let mut text = program.to_string();
        for edit in said[0]["fixes"][0]["edits"].as_array().expect(program).iter().rev() {
            let offset = |key: &str| edit[key].as_u64().unwrap() as usize - 1;
            text.replace_range(
                offset("column")..offset("end_column"),
                edit["text"].as_str().unwrap(),
            );
        }
        assert_eq!(text, *mended);
        Project::of(mended).fpat(&["check", "--deny-warnings", "main.fpat"]).printed();
    }
}

#[test]
fn a_mismatch_names_its_cause() {
    let empty =
        "val a = Array(3, Nil)\na.set(0, [1])\na(0) match { case [] => 0; case x :: _ => 1 }";
    let bounded = "def make[K <: Int](): Array[K]? = null\nval a: Array[String]? = make()";
    let stuck = "type F[X] = X match { case Int => Int }\ndef f[T](a: F[T]): List[F[T]] = a";
    for (program, cause) in [
        (empty, "`a` has type `Array[List[Nothing]]`"),
        (bounded, "`String` is outside the bound `K <: Int`"),
        ("class Bool()\nval b: Bool = 1 > 0", "`Bool` of this module, found `Bool` of the prelude"),
        (stuck, "does not reduce"),
    ] {
        let outcome = Project::of(program).fpat(&["check", "main.fpat"]);
        outcome.fails(1, "[type-mismatch]");
        let count = |text| outcome.stderr.matches(text).count();
        assert_eq!([cause, "warning", "prelude.fpat"].map(count), [1, 0, 0], "{}", outcome.stderr);
    }
}
