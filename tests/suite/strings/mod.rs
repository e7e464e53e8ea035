//! Strings in native code, which has several forms for them, against the interpreter, which has
//! one; and `toFixed` against Python.

use std::process::Command;

use crate::support::{Outcome, Project, joined, setting};
use crate::tools::has_tool;

#[test]
fn random_operations_agree_with_the_interpreter() {
    let project = Project::of(include_str!("operations.fpat"));
    project.fpat(&["build", "main.fpat", "-o", "plain"]).printed();
    let mut checked = project.command(&["build", "-O0", "main.fpat", "-o", "checked"]);
    Outcome::of(checked.env("FPAT_CHECKED", "1")).printed();
    for seed in 0..setting("FPAT_SEEDS", 1) {
        // The longer strings start in the old space.
        for (steps, longest) in [("1000", "700"), ("25", "100000")] {
            let args = [&seed.to_string(), steps, longest];
            let interpret = [&["run", "--interpret", "main.fpat", "--"][..], &args].concat();
            let expected = project.fpat(&interpret).printed();
            for (program, stress) in [("plain", "0"), ("plain", "1"), ("checked", "0")] {
                let mut command = Command::new(project.path(program));
                let actual =
                    Outcome::of(command.args(args).env("FPAT_GC_STRESS", stress)).printed();
                let difference = actual.lines().zip(expected.lines()).find(|(a, b)| a != b);
                assert!(actual == expected, "{program}, stress {stress}, {args:?}: {difference:?}");
            }
        }
    }
}

#[test]
fn fixed_digits_agree_with_python() {
    if !has_tool("python3") {
        return;
    }
    let mut rng = fastrand::Rng::with_seed(1);
    let edges =
        [0.0, -0.0, 0.5, 1.5, 2.5, -0.04, 9.995, 5e-324, f64::MAX, f64::NAN, -f64::INFINITY];
    let mut cases = Vec::from_iter(edges.iter().flat_map(|&x| [0, 1, 2, 1100].map(|n| (x, n))));
    for _ in 0..setting("FPAT_SEEDS", 1) * 200 {
        // Fractions of a power of two are the ties.
        let tie = f64::from(rng.i16(..)) / f64::from(1 << rng.u8(..8));
        let ordinary = (rng.f64() - 0.5) * 10f64.powi(rng.i32(-8..18));
        cases.extend([tie, ordinary, f64::from_bits(rng.u64(..))].map(|x| (x, rng.usize(..20))));
    }
    let program = r#"import std.text
for (line <- lines(readFile("cases"))) line match {
  case Infix(" ").sides(decimal(x), integer(digits)) => println(x.toFixed(digits))
  case _ => exit(1)
}"#;
    let input = joined(cases.len(), "\n", |at| format!("{:?} {}", cases[at].0, cases[at].1));
    let project = Project::of(program).with("cases", input);
    let script = "import sys\n\
        for x, digits in map(str.split, open(sys.argv[1])): \
        print('%.*f' % (int(digits), float(x)))";
    let mut python = Command::new("python3");
    let expected = Outcome::of(python.args(["-c", script]).arg(project.path("cases"))).printed();
    for mode in [&["run", "main.fpat"][..], &["run", "--interpret", "main.fpat"]] {
        let actual = project.fpat(mode).printed();
        assert_eq!(Vec::from_iter(actual.lines()), Vec::from_iter(expected.lines()));
    }
}
