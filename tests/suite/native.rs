//! Compiled programs: their machine code, their limits, and the tools that read them.

use crate::support::{Outcome, Project, joined};
use crate::tools::has_tool;
use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};

/// Builds `main.fpat`, and gives the command that runs it.
fn built(project: &Project, flags: &[&str]) -> Command {
    project.fpat(&[&["build", "main.fpat"], flags].concat()).printed();
    let mut command = Command::new(project.path("main"));
    command.current_dir(project.path(""));
    command
}

fn run_with(project: &Project, variables: &[(&str, &str)]) -> Outcome {
    Outcome::of(
        project
            .command(&["run", "main.fpat"])
            .env("FPAT_VERIFY", "1")
            .envs(variables.iter().copied()),
    )
}

const TARGETS: [&str; 2] = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"];

fn assembly(program: &str, target: &str, level: &str) -> String {
    Project::of(program).fpat(&["emit", "asm", "main.fpat", "--target", target, level]).printed()
}

fn count_instructions(assembly: &str, names: &[&str]) -> usize {
    assembly.lines().filter(|line| names.iter().any(|name| line.trim().starts_with(name))).count()
}

fn figure(stats: &str, name: &str) -> usize {
    let line = stats.lines().find_map(|line| line.strip_prefix(name)).expect(stats);
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn a_test_of_a_class_with_many_descendants_is_one_compare_and_no_load() {
    let program = |class: &str| {
        format!(
            "class C0()\n{}def f(x: Obj): Int = x match {{ case _: {class} => 7; case _ => 9 }}\n\
             for (x <- [{}1, 2.0].toArray[Obj]()) print(f(x))",
            joined(40, "", |n| format!("class C{}() extends C{}\n", n + 1, n / 2)),
            joined(41, "", |n| format!("C{n}(), ")),
        )
    };
    let compares =
        |assembly: &str| count_instructions(assembly, &["cmp", "test", "subs", "ands", "tb", "cb"]);
    for target in TARGETS {
        let listing = assembly(&program("C1"), target, "-O0");
        let f =
            listing.split("\n\n").find(|function| function.starts_with("main.f:")).expect(&listing);
        assert!(
            compares(f) == 1
                && !f.lines().any(|line| line.contains("ldr") || line.contains("mov") && line.contains("(%")),
            "{f}"
        );
        // The optimiser inlines `f`, where 24 descendants still cost what none do.
        let [many, none] =
            ["C1", "C40"].map(|class| compares(&assembly(&program(class), target, "-O1")));
        assert_eq!(many, none);
    }
}

#[test]
fn a_match_on_twenty_cases_is_a_jump_table() {
    let program = format!(
        "enum E {{\n{}}}\nfor (e <- [{}].toArray()) print(f(e, args().length()))\ndef f(e: E, n: Int): Int = e match {{\n{}}}",
        joined(20, "", |n| format!("case K{n}\n")),
        joined(20, "", |n| format!("K{n}, ")),
        joined(20, "", |n| format!("case K{n} => n * n / {}\n", n + 11)),
    );
    for (target, table) in TARGETS.into_iter().zip(["br_table", "jt_entries"]) {
        for level in ["-O0", "-O1"] {
            assert!(assembly(&program, target, level).contains(table), "{target} {level}");
        }
    }
    assert!(
        Project::of(&program).fpat(&["emit", "clif", "main.fpat"]).printed().contains("br_table")
    );
}

#[test]
fn an_uncaught_error_gives_its_message_and_a_trace_of_the_programs_own_calls() {
    let project = Project::of(
        "def pick(a: Array[Int], n: Int): Int =\n  if (n == 0) a(5) + 1\n  else pick(a, n - 1) / n\n\
         println(\"before\")\nprintln(pick(Array(2, 0), 3))",
    );
    for flags in [&[][..], &["-O0"]] {
        let outcome = Outcome::of(&mut built(&project, flags));
        outcome.fails(70, "index 5 is out of bounds for length 2\n  at main.fpat:2:15");
        assert!(
            outcome.stdout == "before\n" && outcome.stderr.contains("at main.fpat:5:9"),
            "{outcome:?}"
        );
        assert!(!outcome.stderr.contains("prelude"), "{outcome:?}");
    }
}

#[test]
fn an_error_that_no_case_takes_keeps_its_position() {
    let project = Project::of("try\n  throw Error(\"mine\")\ncatch { case _: IoError => 0 }");
    run_with(&project, &[]).fails(70, "mine\n  at main.fpat:2:3");
}

#[test]
fn stack_overflow_and_exhausted_memory_cannot_be_caught_and_lose_no_output() {
    let endless = [
        ("def f(n: Int): Int = f(n + 1) / n", "stack overflow"),
        ("def f(n: Int): Int = s\"$n\".length() / f(n + 1)", "stack overflow"),
        (
            "def g(xs: List[Int]): Int = if (xs.isEmpty()) 0 else g(1 :: xs)\ndef f(n: Int): Int = g([n])",
            "out of memory",
        ),
        ("def f(n: Int): Int = Array(n << 61, 0).length()", "out of memory"),
        (
            "def g(s: String): Int = if (s == \"\") 0 else g(s + s)\ndef f(n: Int): Int = g(s\"$n\")",
            "out of memory",
        ),
    ];
    let limits = [("FPAT_MAX_HEAP", "16M"), ("FPAT_MAX_STACK", "8M")];
    for (function, message) in endless {
        let project = Project::of(format!(
            "{function}\nprint(1)\ntry print(f(1)) catch {{ case _: Error => print(2) }}"
        ));
        for outcome in [run_with(&project, &limits), Outcome::of(built(&project, &[]).envs(limits))]
        {
            outcome.fails(70, message);
            assert_eq!(outcome.stdout, "1");
        }
    }
}

#[test]
fn garbage_does_not_count_against_the_heap_limit() {
    let project = Project::of(
        "import std.list\nval kept = range(0, 400_000)\nvar sum = 0\n\
         for (i <- 0..20) sum += kept.map(x => x + i).toArray().length()\nprint(sum + kept.length())",
    );
    let outcome = run_with(&project, &[("FPAT_MAX_HEAP", "24M"), ("FPAT_STATS", "1")]);
    assert!(figure(&outcome.stderr, "largest old space") < 24 << 10, "{outcome:?}");
    assert_eq!(outcome.printed(), "8400000");
    run_with(&project, &[("FPAT_MAX_HEAP", "lots")]).fails(2, "FPAT_MAX_HEAP is `lots`");
}

#[test]
fn the_old_space_moves_when_it_outgrows_its_addresses() {
    let project = Project::of(
        "var xs: List[(Int, String)] = Nil\nfor (i <- 0..3_000_000) xs = (i, \"a\") :: xs\n\
         print(xs.foldLeft(0, (sum, x) => sum + x._1 + x._2.length()))",
    );
    let executable = built(&project, &[]);
    // With 8 GB of addresses, the old space starts with room for 64 MB.
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 8000000; exec \"$0\""]).arg(executable.get_program());
    assert_eq!(Outcome::of(&mut shell).printed(), "4500001500000");
}

#[test]
fn minor_collections_read_each_deep_frame_once() {
    let project = Project::of(
        "import std.list\n\
         def f(n: Int): Int = if (n == 0) 0 else { val xs = range(0, 40 + n % 2).reverse().drop(39); f(n - 1) % 1000 + xs.length() }\n\
         print(f(100_000))",
    );
    let stats = run_with(&project, &[("FPAT_STATS", "1")]).stderr;
    assert!(figure(&stats, "minor collections") > 5, "{stats}");
    assert!((10_000..=100_000).contains(&figure(&stats, "deep frames read")), "{stats}");
}

#[test]
fn frames_and_objects_may_hold_hundreds_of_values() {
    let count = 300;
    let argument = |n: usize| {
        if n.is_multiple_of(3) { format!("id([{n}]).head(), ") } else { format!("id([{n}]), ") }
    };
    let program = format!(
        "class Long({})\nval held = Ref[List[Int]](Nil)\n\
         def id(xs: List[Int]): List[Int] = if (xs.isEmpty()) id(0 :: xs).tail() else {{ held.set(xs); held.get().reverse() }}\n\
         var all: List[Long] = Nil\nfor (_ <- 0..3) all = Long({}) :: all\nprint(all)",
        joined(count, "", |n| format!("f{n}: {}, ", if n % 3 == 0 { "Int" } else { "List[Int]" })),
        joined(count, "", argument),
    );
    let fields =
        joined(count, "", |n| if n % 3 == 0 { format!(", {n}") } else { format!(", [{n}]") });
    let expected = format!("[Long({0}), Long({0}), Long({0})]\n", &fields[2..]);
    assert_eq!(
        run_with(&Project::of(program), &[("FPAT_GC_STRESS", "1")]).printed(),
        expected.trim_end()
    );
}

#[test]
fn a_tested_comparison_keeps_its_value_among_many_live_ones() {
    let program = format!(
        "def f(a: Array[Int], s: Array[String]): Unit = {{\n{}\nval same = s(0) == s(1)\n\
         if (same) print(\"same \") else print(\"different \")\na(0) = {}\nprint((same, a(0)))\n}}\n\
         f(Array(110, 1), Array(2, args().toString()))",
        joined(110, "\n", |n| format!("val a{n} = a({n})")),
        joined(110, " + ", |n| format!("a{n}")),
    );
    assert_eq!(run_with(&Project::of(program), &[]).printed(), "same (true, 110)");
}

#[test]
fn a_program_may_have_more_classes_than_sixteen_bits_can_tag() {
    let program = format!(
        "abstract class B\n{}class Big(n: Int) extends B\nclass Link(next: Obj, n: Int) extends B\n\
         def f(x: Obj): Int = x match {{ case Link(next, n) => f(next) + n; case Big(n) => n; case _: C16390 => 1; case _ => 0 }}\n\
         val held = Array[Obj](3, C16390())\nheld(1) = Big(1 << 40)\nheld(2) = C6()\n\
         for (i <- 0..300) held(i % 3) = Link(held(i % 3), 1)\nprint(held.toList().map(f))",
        joined(16_400, "", |n| format!("class C{n}() extends B\n")),
    );
    assert_eq!(
        run_with(&Project::of(program), &[("FPAT_GC_STRESS", "1")]).printed(),
        "[101, 1099511627876, 100]"
    );
}

#[test]
fn a_program_ends_quietly_when_its_reader_goes() {
    let project = Project::of("while (true) println(1)");
    let mut child = project.command(&["run", "main.fpat"]).stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(141));
    let full = fs::File::create("/dev/full").unwrap();
    Outcome::of(project.command(&["run", "main.fpat"]).stdout(full))
        .fails(70, "cannot write standard output");
}

#[test]
fn two_builds_give_the_same_bytes() {
    let project = Project::of(include_str!("../cases/runtime/errors-cross-deep-stacks.fpat"));
    let build = || fs::read(built(&project, &["-g"]).get_program()).unwrap();
    assert!(build() == build());
}

#[test]
fn gdb_stops_at_a_line_and_names_the_callers() {
    let project = Project::of(
        "def inner(n: Int): Int = {\n  if (n > 0) inner(n - 1)\n  println(n)\n  n\n}\n\
         def outer(n: Int): Int =\n  if (n == 0) inner(n) + 1\n  else outer(n - 1) / n\nprintln(outer(args().length() + 1))",
    );
    for flags in [&["-g"][..], &["-g", "-O0"]].into_iter().filter(|_| has_tool("gdb")) {
        let executable = built(&project, flags);
        let mut gdb = Command::new("gdb");
        gdb.args(["-nx", "-batch", "-ex", "break main.fpat:3", "-ex", "run", "-ex", "backtrace"]);
        let said =
            Outcome::of(gdb.arg(executable.get_program()).current_dir(project.path(""))).stdout;
        let frames: Vec<_> = said.lines().filter(|line| line.starts_with('#')).collect();
        assert!(
            frames.len() > 1 && frames[0].contains("inner") && frames[0].ends_with("main.fpat:3"),
            "{said}"
        );
        assert!(
            frames[1..].iter().any(|frame| frame.contains("outer") && frame.contains("main.fpat:")),
            "{said}"
        );
    }
}

#[test]
fn an_error_that_passes_a_handler_never_takes_the_trace_of_another() {
    let program =
        "def probe(): Bool = try { throw Error(\"inner\") } catch { case _: Error => false }
        def risky(): Int = throw Error(\"outer\")
        println(try risky() catch { case _: Error if probe() => 0 })";
    let outcome = Project::of(program).fpat(&["run", "-O0", "main.fpat"]);
    assert!(!outcome.stderr.contains("probe"), "{}", outcome.stderr);
    outcome.fails(70, "outer\n  at main.fpat:3:");
}
