//! The optimiser and the back end against the interpreter, on random programs.
//! `FPAT_RANDOM_PROGRAMS=N` runs more.

mod array_loops;
mod generator;

use crate::support::{Outcome, Project, setting};
use generator::Generator;

const PROGRAMS: u64 = 8;
const LOOP_PROGRAMS: u64 = 3;
const FUNCTIONS: usize = 24;

#[test]
fn native_code_agrees_with_the_interpreter() {
    let programs = setting("FPAT_RANDOM_PROGRAMS", PROGRAMS);
    for seed in 0..programs {
        let program = Generator::program(seed, FUNCTIONS);
        let project = Project::of(&program);
        let expected = project.fpat(&["run", "--interpret", "main.fpat"]).printed();
        assert!(expected.lines().count() >= FUNCTIONS);
        let variant = [("-O0", "0"), ("--strategy=fused", "1")][seed as usize % 2];
        for (flag, stress) in [("--strategy=fused", "0"), variant] {
            let native = Outcome::of(
                project.command(&["run", flag, "main.fpat"]).env("FPAT_GC_STRESS", stress),
            );
            let is_same = native.status == Some(0) && native.stdout == expected;
            let status = native.status;
            assert!(
                is_same,
                "seed {seed}, {flag}, stress {stress}, status {status:?}: {:.2000}\n{program}",
                native.stderr
            );
        }
    }
}

#[test]
fn loops_over_arrays_agree_with_the_interpreter() {
    let first = setting("FPAT_FIRST_SEED", 0);
    for seed in first..first + setting("FPAT_RANDOM_PROGRAMS", LOOP_PROGRAMS) {
        let program = array_loops::program(seed, FUNCTIONS);
        let project = Project::of(&program);
        let expected = project.fpat(&["run", "--interpret", "main.fpat"]).printed();
        let (variable, value) =
            [("FPAT_CHECKED", "1"), ("FPAT_GC_STRESS", "1"), ("FPAT_CHECKED", "0")]
                [seed as usize % 3];
        let native = Outcome::of(project.command(&["run", "main.fpat"]).env(variable, value));
        let difference = native.stdout.lines().zip(expected.lines()).position(|(a, b)| a != b);
        assert!(
            native.status == Some(0) && native.stdout == expected,
            "seed {seed}, {variable}={value}, line {difference:?}: {:.2000}\n{program}",
            native.stderr
        );
    }
}
