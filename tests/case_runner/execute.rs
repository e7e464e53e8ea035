//! Gets the outcome of a case in each mode.

use crate::expectation::Expectation;
use crate::mode::Mode;
use crate::process::{Outcome, finish};
use crate::worker::{self, Job};
use std::io;
use std::path::Path;
use std::process::Command;

/// Gives the outcome of [`Mode::Check`], then those of `modes`. Each holds the diagnostics. A mode
/// is missing if it repeats an earlier one, or comes after a crash.
pub fn execute(
    case: &Path,
    modes: &[Mode],
    expected: &Expectation,
) -> io::Result<Vec<(Mode, Outcome)>> {
    let scratch = tempfile::tempdir()?;
    let job = Job { case: case.into(), scratch: scratch.path().into(), modes: modes.into() };
    let whole = finish(job.command()?.envs(expected.environment.clone()))?;
    let mut parts = worker::split(&whole).into_iter();
    let checked =
        parts.next().flatten().ok_or_else(|| io::Error::other("the worker said nothing"))?;
    let mut outcomes = vec![(Mode::Check, checked.clone())];
    for (&mode, outcome) in modes.iter().zip(parts) {
        let Some(mut outcome) = outcome else { continue };
        if matches!(mode, Mode::Build | Mode::Aarch64) && outcome.status == Some(0) {
            let mut command = launcher(mode, &job.executable(mode), expected);
            command.envs(expected.environment.clone()).current_dir(job.folder(mode));
            outcome = finish(&mut command)?;
        }
        outcome.stderr.insert_str(0, &checked.stderr);
        outcomes.push((mode, outcome));
    }
    Ok(outcomes)
}

fn launcher(mode: Mode, executable: &Path, expected: &Expectation) -> Command {
    if mode != Mode::Aarch64 {
        return Command::new(executable);
    }
    let mut command = Command::new("qemu-aarch64");
    command.args(["-L", "/usr/aarch64-linux-gnu"]).arg(executable);
    if !expected.heavy {
        // qemu keeps a record of each page that is reserved, which takes longer than most cases.
        command.env("FPAT_MAX_HEAP", "256M").env("FPAT_MAX_STACK", "128M");
    }
    command
}
