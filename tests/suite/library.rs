//! What the cases cannot test of the library and the interpreter: input, failures, and the manual's
//! completeness.

use std::fs;

use crate::support::{Outcome, Project, repository};

const MODES: [&[&str]; 2] = [&["run"], &["run", "--interpret"]];

/// Runs `main.fpat` natively and in the interpreter, with the file `input` as standard input.
fn run_both_ways(project: &Project, args: &[&str]) -> [Outcome; 2] {
    MODES.map(|mode| {
        let mut command = project.command(&[mode, &["main.fpat", "--"], args].concat());
        Outcome::of(
            command.env("GREETING", "héllo").stdin(fs::File::open(project.path("input")).unwrap()),
        )
    })
}

#[test]
fn reads_text_as_people_save_it() {
    let utf16: Vec<_> = "\u{feff}é\r\nb\rc\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
    for input in [&utf16[..], "\u{feff}é\r\nb\rc\n".as_bytes()] {
        let program =
            "import std.io\n(readLine(), readLine(), readAll(), readLine(), readFile(\"input\"))";
        for outcome in run_both_ways(&Project::of(program).with("input", input), &[]) {
            assert_eq!(outcome.printed(), "(\"é\", \"b\", \"c\\n\", null, \"é\\r\\nb\\rc\\n\")\n");
        }
    }
    for outcome in
        run_both_ways(&Project::of("readLine()\nreadLine()").with("input", b"a\nb\xFF"), &[])
    {
        outcome.fails(70, "cannot read standard input: invalid UTF-8 at line 2, column 2");
    }
}

#[test]
fn reaches_arguments_variables_files_and_the_exit_status() {
    let program = r#"import std.env
import std.io
writeFile("copy", args().mkString("+") + variable("GREETING")!)
println(readFile("copy"))
eprint("no ")
eprintln("more")
exit(3)"#;
    for outcome in run_both_ways(&Project::of(program).with("input", ""), &["-é", ""]) {
        assert_eq!(
            (outcome.status, &*outcome.stdout, &*outcome.stderr),
            (Some(3), "-é+héllo\n", "no more\n")
        );
    }
}

#[test]
fn the_interpreter_lays_an_error_of_the_library_at_the_programs_call() {
    let project = Project::of("def first(xs: List[Int]): Int =\n  1 + xs.head()\nfirst([])");
    let outcome = project.fpat(&["run", "--interpret", "main.fpat"]);
    outcome
        .fails(70, "error: uncaught IndexError: an empty list has no head\n  at main.fpat:2:7\n");
}

#[test]
fn the_interpreter_ends_cleanly_where_it_cannot_go_on() {
    for (program, message) in [
        ("def forever(): Int = forever() + 1\nforever()", "stack overflow"),
        ("Array(1 << 60, 0)", "out of memory"),
        ("var all = [0]\nwhile (true) all = 1 :: all", "out of memory"),
        ("def grow(text: String): Unit = grow(text + text)\ngrow(\"a\")", "out of memory"),
        ("import std.text\nrepeat(repeat(\"a\", 100_000), 100_000)", "out of memory"),
        ("extern def labs(n: Int): Int\nlabs(-1)", "cannot call the C function `labs`"),
    ] {
        let project = Project::of(format!("println(\"kept\")\n{program}"));
        let limits = [("FPAT_MAX_HEAP", "1M"), ("FPAT_MAX_STACK", "1M")];
        let outcome =
            Outcome::of(project.command(&["run", "--interpret", "main.fpat"]).envs(limits));
        outcome.fails(70, message);
        assert_eq!(outcome.stdout, "kept\n");
    }
}

#[test]
fn the_manual_has_every_public_name() {
    let manual = ["docs/library.md", "docs/modules.md", "docs/match-types.md"]
        .map(|page| fs::read_to_string(repository(page)).unwrap());
    let in_code = manual.iter().flat_map(|page| page.split('`').skip(1).step_by(2));
    let documented: Vec<_> =
        in_code.flat_map(|code| code.split(|c: char| !c.is_alphanumeric())).collect();
    for module in fs::read_dir(repository("crates/fpat-driver/std"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let source = fs::read_to_string(&module).unwrap();
        let mut is_in_private = false;
        for line in source.lines() {
            // What follows the name of an operator is no name.
            let head = line.split(['[', '(']).next().unwrap_or(line);
            let words: Vec<_> = head
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| !word.is_empty())
                .collect();
            let indent = line.len() - line.trim_start().len();
            if indent == 0 && !line.is_empty() {
                is_in_private = words.contains(&"private") || line.starts_with(')');
            }
            let keywords: &[_] =
                if indent == 0 { &["def", "class", "enum", "type", "val"] } else { &["def"] };
            let name =
                words.windows(2).find(|pair| keywords.contains(&pair[0])).map(|pair| pair[1]);
            let is_private = is_in_private || words.contains(&"private");
            if let Some(name) = name.filter(|_| !is_private && !line.trim_start().starts_with("//"))
            {
                assert!(
                    documented.contains(&name),
                    "`{name}` of {} is not in the manual",
                    module.display()
                );
            }
        }
    }
}
