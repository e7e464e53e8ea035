//! The library's collections against lists. The program makes its own assertions; it is too large
//! to compile in every mode, as a case would be.

use std::process::Command;

use crate::support::{Outcome, Project, setting};

#[test]
fn collections_agree_with_lists() {
    let project = Project::of(include_str!("main.fpat"))
        .with("dice.fpat", include_str!("dice.fpat"))
        .with("keyed.fpat", include_str!("keyed.fpat"))
        .with("sequences.fpat", include_str!("sequences.fpat"));
    let interpreted = project.fpat(&["run", "--interpret", "main.fpat", "--", "0"]);
    assert_eq!(interpreted.printed(), "all agree\n");
    project.fpat(&["build", "main.fpat", "-o", "native"]).printed();
    for seed in 0..50 * setting("FPAT_SEEDS", 1) {
        let stress = if seed % 50 == 0 { "1" } else { "0" };
        let mut command = Command::new(project.path("native"));
        command.arg(seed.to_string()).env("FPAT_GC_STRESS", stress);
        assert_eq!(Outcome::of(&mut command).printed(), "all agree\n", "seed {seed}");
    }
}
