//! Random matches: each strategy's native code against the interpreter, and coverage verdicts
//! against all values.
//!
//! `FPAT_RANDOM_MATCHES=100000` sets how many matches are compared, and `FPAT_RANDOM_SEED` the
//! first seed.

mod syntax;
mod universe;

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::support::{Project, setting};
use syntax::Writer;
use universe::Universe;

const MATCHES_A_PROGRAM: u64 = 50;
/// Few enough that every diagnostic is shown.
const VERDICTS_A_PROGRAM: u64 = 10;
const STRATEGIES: [&str; 4] = ["naive", "backtrack", "pettersson", "fused"];

/// Guards print what they see, and pass or fail by a sequence that any change in their order would
/// upset.
const DRIVER: &str = r#"
val state = Ref(1)
def say(guard: Int, seen: Obj): Bool = {
  println(s"guard $guard $seen")
  state.set((state.get() * 75 + 74) % 65537)
  state.get() % 3 == 0
}
def each[A, B](firsts: List[A], seconds: List[B], f: (A, B, Int) => String) =
  for (a <- firsts) for (b <- seconds) println(f(a, b, state.get() % 3))
"#;

/// One for each program of so many matches.
fn seeds(matches: u64) -> std::ops::Range<u64> {
    let first = setting("FPAT_RANDOM_SEED", 0);
    first..first + setting("FPAT_RANDOM_MATCHES", 100).div_ceil(matches)
}

fn random_program(seed: u64) -> String {
    let mut writer = Writer::new(Universe::new(seed, false));
    let mut program = writer.universe.declarations() + DRIVER + &writer.extractors(12);
    let types: Vec<_> = (0..8).map(|_| writer.universe.any_type(2)).collect();
    for (index, ty) in types.iter().enumerate() {
        let values: Vec<_> = (0..6).map(|_| writer.universe.value(ty, 3)).collect();
        writeln!(program, "val values{index}: List[{ty}] = [{}]", values.join(", ")).unwrap();
    }
    for index in 0..MATCHES_A_PROGRAM {
        let columns = [0; 2].map(|_| writer.universe.rng.usize(0..types.len()));
        let [first, second] = columns.map(|column| &types[column]);
        let body =
            if index % 16 == 15 { writer.typecase() } else { writer.matching(first, second) };
        writeln!(program, "def f{index}(a: {first}, b: {second}, k: Int): String = {body}")
            .unwrap();
        writeln!(
            program,
            "println(\"f{index}\"); each(values{}, values{}.take(4), f{index})",
            columns[0], columns[1]
        )
        .unwrap();
    }
    program
}

#[test]
fn every_strategy_agrees_with_the_interpreter() {
    for seed in seeds(MATCHES_A_PROGRAM) {
        let program = random_program(seed);
        let project = Project::of(&program);
        let run = |options: &[&str]| {
            let outcome = project
                .fpat(&[&["run", "--message-format", "json"], options, &["main.fpat"]].concat());
            let problems: Vec<_> =
                outcome.stderr.lines().filter(|line| !line.contains("\"unreachable\"")).collect();
            assert!(
                outcome.status == Some(0),
                "seed {seed}, {options:?}: {problems:#?}\n{program}"
            );
            outcome.stdout
        };
        let expected = run(&["--interpret"]);
        for strategy in STRATEGIES {
            let found = run(&["--strategy", strategy]);
            let mut function = "";
            for (found, expected) in found.lines().zip(expected.lines()) {
                function = if expected.starts_with('f') { expected } else { function };
                assert_eq!(found, expected, "seed {seed}, {strategy}, in {function} of\n{program}");
            }
            assert_eq!(found.len(), expected.len(), "seed {seed}, {strategy}");
        }
    }
}

/// The checker sees the matches as they are. The interpreter runs them with a last case added, on
/// every value, those of classes that the checker has not seen included.
#[test]
fn coverage_agrees_with_trying_every_value() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds(VERDICTS_A_PROGRAM) {
        let mut writer = Writer::new(Universe::new(seed, true));
        let mut checked = writer.universe.declarations();
        let mut tried = checked.clone() + &writer.universe.future_classes();
        let mut lines = Vec::new();
        for index in 0..VERDICTS_A_PROGRAM {
            let ty = writer.universe.any_type(2);
            let Some(values) = writer.universe.all_values(&ty) else { continue };
            let first = checked.lines().count() + 1;
            let count = writer.universe.rng.usize(1..7);
            let mut function = format!("def f{index}(v: {ty}): Int = v match {{\n");
            for line in first + 1..=first + count {
                writeln!(function, "  case {} => {line}", writer.refutable(&ty)).unwrap();
            }
            writeln!(checked, "{function}}}").unwrap();
            writeln!(tried, "{function}  case _ => {first}\n}}").unwrap();
            writeln!(
                tried,
                "val all{index}: List[{ty}] = [{}]\nfor (v <- all{index}) println(f{index}(v))",
                values.join(", ")
            )
            .unwrap();
            lines.extend((first..=first + count).map(|line| (line, line == first)));
        }
        let printed = Project::of(&tried)
            .fpat(&["run", "--interpret", "--message-format", "json", "main.fpat"])
            .printed();
        let taken: BTreeSet<usize> = printed.lines().map(|line| line.parse().unwrap()).collect();
        let diagnostics = Project::of(&checked)
            .fpat(&["check", "--message-format", "json", "main.fpat"])
            .diagnostics();
        let whole_cases = diagnostics
            .iter()
            .filter(|found| found["severity"] == "error" || found["code"] == "unreachable")
            .filter(|found| found["message"] != "this alternative is unreachable");
        let reported: BTreeSet<_> =
            whole_cases.map(|found| found["line"].as_u64().unwrap() as usize).collect();
        for (line, is_match) in lines {
            let is_faulty = taken.contains(&line) == is_match;
            assert_eq!(
                reported.contains(&line),
                is_faulty,
                "seed {seed}, line {line} of\n{checked}"
            );
            verdicts.insert((is_match, is_faulty));
        }
    }
    assert_eq!(verdicts.len(), 4, "there are total and partial matches, and live and dead cases");
}
