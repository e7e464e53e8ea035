//! The ways to run a case.

use crate::expectation::Expectation;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, thread};

const TIMEOUT: Duration = Duration::from_secs(180);

static RUNS_AARCH64: LazyLock<bool> = LazyLock::new(crate::tools::runs_aarch64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Check,
    Build,
    Run,
    Interpret,
    Naive,
    Backtrack,
    Pettersson,
    /// `-O0`
    Unoptimised,
    /// With a collection at every allocation.
    Stress,
    /// With `FPAT_CHECKED=1`.
    Checked,
    /// Built for aarch64, and run under qemu.
    Aarch64,
}

pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Mode {
    pub const ALL: &[Mode] = &[
        Mode::Check,
        Mode::Interpret,
        Mode::Run,
        Mode::Build,
        Mode::Naive,
        Mode::Backtrack,
        Mode::Pettersson,
        Mode::Unoptimised,
        Mode::Stress,
        Mode::Checked,
        Mode::Aarch64,
    ];
    pub const FOR_EXAMPLES: &[Mode] = &[Mode::Interpret, Mode::Run];

    /// Those that `FPAT_MODES` names, if it is set.
    pub fn selected(usual: &[Mode]) -> Result<Vec<Mode>, String> {
        let Ok(names) = env::var("FPAT_MODES") else {
            return Ok(usual
                .iter()
                .copied()
                .filter(|&mode| mode != Mode::Aarch64 || *RUNS_AARCH64)
                .collect());
        };
        let find = |name| {
            Mode::ALL.iter().copied().find(|mode| format!("{mode:?}").eq_ignore_ascii_case(name))
        };
        names
            .split(',')
            .map(|name| find(name).ok_or(format!("`{name}` is not one of {:?}", Mode::ALL)))
            .collect()
    }

    pub fn suits_heavy_cases(self) -> bool {
        !matches!(self, Mode::Interpret | Mode::Stress)
    }

    pub fn execute(self, case: &Path, expected: &Expectation) -> io::Result<Outcome> {
        let words: &[_] = match self {
            Mode::Check => &["check"],
            Mode::Build => &["build"],
            Mode::Aarch64 => &["build", "--target", "aarch64-unknown-linux-gnu"],
            Mode::Run | Mode::Stress | Mode::Checked => &["run"],
            Mode::Interpret => &["run", "--interpret"],
            Mode::Naive => &["run", "--strategy", "naive"],
            Mode::Backtrack => &["run", "--strategy", "backtrack"],
            Mode::Pettersson => &["run", "--strategy", "pettersson"],
            Mode::Unoptimised => &["run", "-O0"],
        };
        let scratch = tempfile::tempdir()?;
        let mut command = fpat();
        command.args(words).args(["--message-format", "json"]).arg(case).current_dir(&scratch);
        command.envs(expected.environment.clone());
        if self == Mode::Stress {
            command.env("FPAT_GC_STRESS", "1");
        }
        if self == Mode::Checked {
            command.env("FPAT_CHECKED", "1");
        }
        if !matches!(self, Mode::Build | Mode::Aarch64) {
            return finish(&mut command);
        }
        let executable = scratch.path().join("program");
        let built = finish(command.arg("-o").arg(&executable))?;
        if !built.status.success() {
            return Ok(built);
        }
        let mut command = match self {
            Mode::Aarch64 => emulated(&executable, expected.heavy),
            _ => Command::new(executable),
        };
        let ran = finish(command.envs(expected.environment.clone()).current_dir(&scratch))?;
        Ok(Outcome { stderr: built.stderr + &ran.stderr, ..ran })
    }
}

fn emulated(executable: &Path, is_heavy: bool) -> Command {
    let mut command = Command::new("qemu-aarch64");
    command.args(["-L", "/usr/aarch64-linux-gnu"]).arg(executable);
    if !is_heavy {
        // qemu keeps a record of each page that is reserved, which takes longer than most cases.
        command.env("FPAT_MAX_HEAP", "256M").env("FPAT_MAX_STACK", "128M");
    }
    command
}

pub fn fpat() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpat"));
    command.env("NO_COLOR", "1").env("FPAT_VERIFY", "1");
    command
}

/// Runs a command to its end, so that a hang fails one case and not the whole run.
pub fn finish(command: &mut Command) -> io::Result<Outcome> {
    let stdout = tempfile::tempfile()?;
    let stderr = tempfile::tempfile()?;
    let mut child = command
        .stdin(Stdio::null())
        .stdout(stdout.try_clone()?)
        .stderr(stderr.try_clone()?)
        .spawn()?;
    let start = Instant::now();
    let status = loop {
        match child.try_wait()? {
            Some(status) => break status,
            None if start.elapsed() > TIMEOUT => child.kill()?,
            None => thread::sleep(Duration::from_millis(3)),
        }
    };
    let text = |mut file: std::fs::File| {
        let mut bytes = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        io::Result::Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok(Outcome { status, stdout: text(stdout)?, stderr: text(stderr)? })
}
