//! Has a compiler check and run a program, and judges whether it did what it owes.

mod command;
mod patience;
mod worker;

use super::code::Code;
use super::feature::Expectation;
use super::generator::NO_CASE;
use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempDir;

pub use worker::{is_worker, serve};

/// A program that hangs is shrunk with this fraction of the patience, as each step waits it out.
const HASTE_IN_SHRINKING: u32 = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Interpreted,
    Unoptimised,
    Optimised,
    /// Optimised, with a check of the tag at each field read, unboxing and switch.
    Checked,
    /// Optimised, with a collection at each allocation.
    Stressed,
}

impl Mode {
    const ALL: [Mode; 5] =
        [Mode::Interpreted, Mode::Unoptimised, Mode::Optimised, Mode::Checked, Mode::Stressed];
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Exit(i32),
    /// By a signal or a panic.
    Crash,
    Hang,
}

/// What came of checking a program, or of compiling and running it in one mode.
struct Stage {
    ending: Ending,
    stdout: String,
    stderr: String,
}

/// The compiler under test. `run` runs the program that `check` last accepted.
trait Compiler {
    /// It exits with 0 if it accepts the program, and with 1 if it refuses it.
    fn check(&mut self, file: &Path, patience: Duration) -> Stage;
    fn run(&mut self, file: &Path, mode: Mode, patience: Duration) -> Stage;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symptom {
    CheckerCrashes,
    CheckerHangs,
    AcceptedThoughIllTyped,
    /// The interpreter finds no case in a match that was accepted as complete.
    IncompleteMatch,
    Crashes(Mode),
    Hangs(Mode),
    /// Its output or its exit status is not the interpreter's.
    Differs(Mode),
}

impl Symptom {
    /// An endless recursion is a crash or a hang, as the stack or the patience runs out first.
    fn is_like(self, other: Symptom) -> bool {
        let as_crash = |symptom| match symptom {
            Symptom::CheckerHangs => Symptom::CheckerCrashes,
            Symptom::Hangs(mode) => Symptom::Crashes(mode),
            _ => symptom,
        };
        as_crash(self) == as_crash(other)
    }
}

pub struct Failure {
    pub symptom: Symptom,
    details: String,
}

pub enum Verdict {
    Accepted,
    /// With the first error.
    Refused(String),
    Failed(Failure),
}

pub struct Oracle {
    compiler: Box<dyn Compiler>,
    /// A stage that uses more processor time than this is taken to hang.
    patience: Duration,
    file: PathBuf,
    _folder: TempDir,
}

impl Oracle {
    /// Tests an `fpat` command, or else the compiler that the tests were built with.
    pub fn new(executable: Option<&Path>, patience: Duration) -> Self {
        let folder = TempDir::new().unwrap();
        let compiler: Box<dyn Compiler> = match executable {
            Some(path) => Box::new(command::Executable::new(path, folder.path())),
            None => Box::new(worker::Worker::new(folder.path())),
        };
        Oracle { compiler, patience, file: folder.path().join("main.fpat"), _folder: folder }
    }

    pub fn judge(&mut self, program: &Code) -> Verdict {
        self.judge_in(program, &Mode::ALL[1..], self.patience).unwrap_or_else(Verdict::Failed)
    }

    /// The failure, if the program has this symptom. Only the modes that show it are run.
    pub fn reproduce(&mut self, program: &Code, symptom: Symptom) -> Option<Failure> {
        let modes = match symptom {
            Symptom::Crashes(mode) | Symptom::Hangs(mode) | Symptom::Differs(mode) => vec![mode],
            _ => Vec::new(),
        };
        let failure = self.judge_in(program, &modes, self.patience / HASTE_IN_SHRINKING).err()?;
        failure.symptom.is_like(symptom).then_some(failure)
    }

    /// Compares each of the modes with the interpreter.
    fn judge_in(
        &mut self,
        program: &Code,
        modes: &[Mode],
        patience: Duration,
    ) -> Result<Verdict, Failure> {
        std::fs::write(&self.file, program.to_string()).unwrap();
        let miss = program.near_miss();
        let expectation = Expectation::of(miss);
        let checked = self.compiler.check(&self.file, patience);
        match checked.ending {
            Ending::Exit(0) if expectation == Expectation::Refusal => {
                let details = format!("{miss:?}");
                return Err(Failure { symptom: Symptom::AcceptedThoughIllTyped, details });
            }
            Ending::Exit(0) => {}
            Ending::Exit(1) => return Ok(Verdict::Refused(first_error(&checked.stderr))),
            Ending::Hang => return Err(checked.failure(Symptom::CheckerHangs)),
            _ => return Err(checked.failure(Symptom::CheckerCrashes)),
        }
        let reference = self.run(Mode::Interpreted, patience)?;
        let must_agree = expectation == Expectation::Agreement;
        if must_agree && reference.stdout.contains(NO_CASE) {
            return Err(reference.failure(Symptom::IncompleteMatch));
        }
        for &mode in modes {
            let run = self.run(mode, patience)?;
            if run.ending != reference.ending || must_agree && run.stdout != reference.stdout {
                let details = difference(&reference, &run);
                return Err(Failure { symptom: Symptom::Differs(mode), details });
            }
        }
        Ok(Verdict::Accepted)
    }

    fn run(&mut self, mode: Mode, patience: Duration) -> Result<Stage, Failure> {
        let run = self.compiler.run(&self.file, mode, patience);
        match run.ending {
            Ending::Exit(_) => Ok(run),
            Ending::Crash => Err(run.failure(Symptom::Crashes(mode))),
            Ending::Hang => Err(run.failure(Symptom::Hangs(mode))),
        }
    }
}

impl Stage {
    fn failure(&self, symptom: Symptom) -> Failure {
        Failure { symptom, details: self.stderr.clone() }
    }
}

fn first_error(diagnostics: &str) -> String {
    let error = diagnostics.lines().find(|line| line.starts_with("error"));
    error.unwrap_or_default().into()
}

fn difference(reference: &Stage, run: &Stage) -> String {
    let lines = reference.stdout.lines().zip(run.stdout.lines());
    let same = lines.take_while(|(expected, found)| expected == found).count();
    let describe = |stage: &Stage| {
        format!(
            "{:?} as line {}, then {:?}",
            stage.stdout.lines().nth(same),
            same + 1,
            stage.ending
        )
    };
    format!("expected {}\nfound {}\n{}", describe(reference), describe(run), run.stderr)
}

/// Each line after the first is a comment.
impl Display for Failure {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{:?}", self.symptom)?;
        let lines = self.details.lines().filter(|line| !line.is_empty());
        lines.take(6).try_for_each(|line| write!(f, "\n// {line:.200}"))
    }
}
