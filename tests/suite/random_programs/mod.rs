//! The optimiser and the back end against the interpreter, on random programs.
//! `FPAT_RANDOM_PROGRAMS=N` runs more.

mod generator;

use crate::support::{Outcome, Project, setting};
use generator::Generator;

const PROGRAMS: u64 = 8;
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
