//! The command's flags, and what it does with bad input.

use crate::support::{Outcome, Project};
use fpat_diagnostics::DiagnosticCode;
use std::fs;
use std::process::{Command, Stdio};

const HELLO: &str = "println(\"hello\")";
const BROKEN: &str = "val n: Int = true";

#[test]
fn unreadable_input_exits_2() {
    let project = Project::of(HELLO).with("folder/x", "");
    for command in
        [&["check"][..], &["run"], &["build"], &["emit", "core"], &["explain"], &["bench"]]
    {
        project
            .fpat(&[command, &["absent.fpat"]].concat())
            .fails(2, "cannot read `absent.fpat`: No such file");
        project
            .fpat(&[command, &["folder"]].concat())
            .fails(2, "cannot read `folder`: Is a directory");
    }
}

#[test]
fn a_wrong_call_exits_2() {
    let project = Project::of(HELLO);
    project.fpat(&[]).fails(2, "Usage");
    project.fpat(&["run", "--strategy", "best", "main.fpat"]).fails(2, "pettersson");
    project.fpat(&["emit", "wasm", "main.fpat"]).fails(2, "calculus");
    project.fpat(&["emit", "calculus", "main.fpat"]).fails(2, "language calculus");
    project.fpat(&["build", "--target", "z80", "main.fpat"]).fails(2, "z80");
    project
        .fpat(&["build", "--target", "riscv64gc-unknown-linux-gnu", "main.fpat"])
        .fails(2, "its targets are");
    project.fpat(&["explain", "--function", "absent", "main.fpat"]).fails(2, "absent");
    project.fpat(&["help", "arty"]).fails(2, "did you mean `arity`");
    project.fpat(&["help", "biuld"]).fails(2, "did you mean `build`");
}

#[test]
fn a_failed_build_leaves_its_output_whole() {
    let project = Project::of(HELLO).with("broken.fpat", BROKEN).with("out", "precious");
    project.fpat(&["build", "broken.fpat", "-o", "out"]).fails(1, "type-mismatch");
    project
        .fpat(&["build", "main.fpat", "-o", "out", "--linker", "false"])
        .fails(2, "the linker `false` failed");
    project
        .fpat(&["build", "main.fpat", "-o", "out", "--linker", "absent"])
        .fails(2, "cannot find the linker `absent`");
    project.fpat(&["build", "main.fpat", "-o", "absent/out"]).fails(2, "cannot write `absent/out`");
    project.fpat(&["build", "main.fpat", "-o", "."]).fails(2, "directory");
    project.fpat(&["build", "main.fpat", "-o", "./main.fpat"]).fails(2, "source file");
    assert_eq!(fs::read_to_string(project.path("out")).unwrap(), "precious");
    assert_eq!(fs::read_to_string(project.path("main.fpat")).unwrap(), HELLO);
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 3, "no scratch file is left");
}

#[test]
fn paths_may_have_spaces_and_other_scripts() {
    let project = Project::of("")
        .with(
            "мои файлы/при вет.fpat",
            "import café\nimport extra\nprintln((one(), two(), args()))",
        )
        .with("мои файлы/cafe\u{301}.fpat", "def one(): Int = 1")
        .with("库 2/extra.fpat", "def two(): Int = 2");
    let program = ["-I", "库 2", "мои файлы/при вет.fpat"];
    assert_eq!(
        project.fpat(&[&["run"], &program[..], &["--", "-x", "é"]].concat()).printed(),
        "(1, 2, [\"-x\", \"é\"])\n"
    );
    project.fpat(&[&["build"], &program[..]].concat()).printed();
    assert_eq!(Outcome::of(&mut Command::new(project.path("при вет"))).printed(), "(1, 2, [])\n");
}

#[test]
fn a_module_reached_by_two_paths_is_loaded_once() {
    let project = Project::of("import lib.shared\nimport lib.user")
        .with("lib/user.fpat", "import shared")
        .with("lib/shared.fpat", "val once = println(\"initialised\")");
    assert_eq!(project.fpat(&["run", "main.fpat"]).printed(), "initialised\n");
}

#[test]
fn a_missing_module_or_import_is_guessed_at() {
    for (program, help) in [
        ("import geo.shaeps", "did you mean `geo.shapes`?"),
        ("import geo.shapes.Circle", "write `import geo.shapes.{Circle}`"),
        ("import map", "did you mean `std.map`?"),
        ("import std.prelude", "its modules are std.bigint, std.buffer, "),
        ("hashMap[Int, Int]()", "has a `hashMap`: add `import std.map`"),
        ("def f(s: Set[Int]) = ()", "has a `Set`: add `import std.set`"),
        ("math.Pi", "add `import std.math`"),
    ] {
        Project::of(program)
            .with("geo/shapes.fpat", "")
            .fpat(&["check", "main.fpat"])
            .fails(1, help);
    }
    for program in ["[1].add(2)", "import std.text.{lines}\nwords(\"\")", "trieGet()"] {
        let said = Project::of(program).fpat(&["check", "main.fpat"]).stderr;
        assert!(said.contains("[unknown-name]") && !said.contains("add `import"), "{said}");
    }
}

#[test]
fn json_diagnostics_count_columns_in_characters() {
    let project = Project::of("\u{FEFF}// é\r\nval é: Int = \"ü\"");
    let diagnostics =
        project.fpat(&["check", "--message-format", "json", "main.fpat"]).diagnostics();
    let fields = ["severity", "code", "file", "line", "column", "end_column"]
        .map(|key| diagnostics[0][key].to_string());
    assert_eq!(fields.join(" "), r#""error" "type-mismatch" "main.fpat" 2 14 17"#);
}

#[test]
fn a_legacy_code_page_is_named() {
    let project = Project::of("import old\nprintln(price())")
        .with("old.fpat", b"def price(): String = \"5 \x80\"");
    let outcome = project.fpat(&["check", "main.fpat"]);
    outcome.fails(1, "1 error.");
    insta::assert_snapshot!(outcome.stderr);
}

#[test]
fn colour_follows_the_environment() {
    let project = Project::of(BROKEN);
    let is_coloured = |variables: &[&str]| {
        let mut command = project.command(&["check", "main.fpat"]);
        Outcome::of(command.envs(variables.iter().map(|name| (name, "1")))).stderr.contains('\x1b')
    };
    assert_eq!(
        [&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]].map(is_coloured),
        [false, true, false]
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::of("while (true) println(1 match { case 0 => 1; case _ => 2 })");
    for command in [&["emit", "core"][..], &["explain"], &["run"], &["run", "--interpret"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome =
            Outcome::of(project.command(command).arg("main.fpat").stdout(Stdio::from(writer)));
        assert_eq!(outcome.stderr, "", "{command:?}");
    }
}

#[test]
fn version_completions_and_timings() {
    let project = Project::of(HELLO);
    assert_eq!(
        project.fpat(&["--version"]).printed(),
        format!("fpat {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(project.fpat(&["completions", "bash"]).printed().contains("--strategy"));
    assert!(project.fpat(&["help", "build"]).printed().contains("--target"));
    project.fpat(&["check", "--timings", "main.fpat"]).fails(0, "parse");
}

#[test]
fn the_codes_with_a_help_page_are_those_that_the_compiler_reports() {
    let reported: Vec<_> = DiagnosticCode::ALL.iter().map(|code| code.name()).collect();
    let project = Project::of("");
    let list = project.fpat(&["help", "codes"]).printed();
    assert_eq!(
        list.lines().filter_map(|line| line.split(' ').next()).collect::<Vec<_>>(),
        reported
    );
    assert!(
        project
            .fpat(&["help", "arity"])
            .printed()
            .contains("    val unit = Circle(1.0)   // error arity\n")
    );
}
