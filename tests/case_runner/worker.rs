//! The child process that takes one case through its modes.
//!
//! It checks the case once, and the modes share the stages that they have in common. A program
//! prints on the streams of its process and may crash it, so each case has a process of its own:
//! this executable again. After each mode, the worker writes a mark on both streams.

use crate::mode::Mode;
use crate::process::Outcome;
use fpat_core::ir;
use fpat_diagnostics::{Format, render};
use fpat_driver::codegen::{self, Image, Target};
use fpat_driver::{Checked, Error, Linker, Lowering, Options, Session};
use std::cell::OnceCell;
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

const FLAG: &str = "--worker";
/// On standard output, the exit status or [`REPEAT`] follows it, and then a line end.
const END_OF_MODE: &str = "\u{1}end of mode\u{1}";
/// The mode was left out, as it would run just the core that an earlier one has.
const REPEAT: &str = "repeat";

pub struct Job {
    pub case: PathBuf,
    pub scratch: PathBuf,
    /// Those that follow the check.
    pub modes: Vec<Mode>,
}

impl Job {
    pub fn command(&self) -> io::Result<Command> {
        let mut command = Command::new(env::current_exe()?);
        command.arg(FLAG).args([&self.case, &self.scratch]).env("FPAT_VERIFY", "1");
        command.args(self.modes.iter().map(|mode| mode.name()));
        Ok(command)
    }

    pub fn of_this_process() -> Option<Self> {
        let mut args = env::args().skip(1);
        args.next().filter(|first| first == FLAG)?;
        let case = args.next()?.into();
        let scratch = args.next()?.into();
        let modes = args.map(|name| Mode::named(&name).ok()).collect::<Option<_>>()?;
        Some(Self { case, scratch, modes })
    }

    /// Where the program runs, so that no mode sees the files that another wrote.
    pub fn folder(&self, mode: Mode) -> PathBuf {
        self.scratch.join(mode.name())
    }

    pub fn executable(&self, mode: Mode) -> PathBuf {
        self.folder(mode).with_extension("out")
    }

    pub fn run(&self) -> io::Result<()> {
        fpat_driver::with_large_stack(|| self.run_modes()).map_err(io::Error::other)?
    }

    fn run_modes(&self) -> io::Result<()> {
        let mut session = Session::new(Options::default());
        let checked = session.check(&self.case);
        let Ok(program) = checked else { return end_mode(&mut session, checked.map(|_| 0)) };
        end_mode(&mut session, Ok(0))?;
        let stages = Stages { program, core: OnceCell::new(), image: OnceCell::new() };
        // Many cases have no match on which the strategies differ.
        let mut cores_run = HashSet::new();
        for &mode in &self.modes {
            fs::create_dir(self.folder(mode))?;
            env::set_current_dir(self.folder(mode))?;
            let own = mode.lowering().map(|lowering| session.lower(&stages.program, lowering));
            let core =
                own.as_ref().or_else(|| (mode == Mode::Run).then(|| stages.core(&mut session)));
            if core.is_some_and(|core| !cores_run.insert(format!("{core:?}"))) {
                write_marks(REPEAT)?;
                continue;
            }
            let status = match &own {
                Some(core) => run_in_memory(&mut session, core),
                None => self.run_mode(mode, &mut session, &stages),
            };
            end_mode(&mut session, status)?;
        }
        Ok(())
    }

    /// Gives the program's exit status, or 0 if the mode only builds it.
    fn run_mode(&self, mode: Mode, session: &mut Session, stages: &Stages) -> Result<i32, Error> {
        match mode {
            Mode::Check => Ok(0),
            Mode::Interpret => Ok(session.interpret(&stages.program, &[])),
            Mode::Run => Ok(stages.image(session)?.run(Vec::new())?.status),
            Mode::Stress => Ok(stages.image(session)?.run_stressed(Vec::new())?.status),
            Mode::Checked => {
                let options = codegen::Options { in_memory: true, ..Default::default() };
                let core = stages.core(session);
                Ok(session.compile_checked(core, options)?.run(Vec::new())?.status)
            }
            Mode::Naive | Mode::Backtrack | Mode::Pettersson | Mode::Unoptimised => {
                unreachable!("{mode:?} has a lowering of its own")
            }
            Mode::Build | Mode::Aarch64 => {
                let target = if mode == Mode::Build { Target::default() } else { Target::Aarch64 };
                let core = stages.core(session);
                let image =
                    session.compile(core, codegen::Options { target, ..Default::default() })?;
                let linker = Linker::new(target, None)?;
                session.link_executable(&image, &linker, &self.executable(mode)).map(|()| 0)
            }
        }
    }
}

fn run_in_memory(session: &mut Session, core: &ir::Program) -> Result<i32, Error> {
    Ok(session.compile_in_memory(core)?.run(Vec::new())?.status)
}

/// A case at each stage of a compilation with the usual settings.
struct Stages {
    program: Checked,
    core: OnceCell<ir::Program>,
    image: OnceCell<Image>,
}

impl Stages {
    fn core(&self, session: &mut Session) -> &ir::Program {
        self.core.get_or_init(|| session.lower(&self.program, Lowering::default()))
    }

    fn image(&self, session: &mut Session) -> Result<&Image, Error> {
        if let Some(image) = self.image.get() {
            return Ok(image);
        }
        let core = self.core(session);
        let image = session.compile_in_memory(core)?;
        Ok(self.image.get_or_init(|| image))
    }
}

/// Reports as the command would with `--message-format json`, and writes the marks.
fn end_mode(session: &mut Session, result: Result<i32, Error>) -> io::Result<()> {
    let diagnostics = std::mem::take(&mut session.diagnostics);
    eprint!("{}", render(&session.sources, &diagnostics, Format::Json));
    let status = result.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        if matches!(error, Error::Rejected) { 1 } else { 2 }
    });
    write_marks(&(status as u8).to_string())
}

fn write_marks(ending: &str) -> io::Result<()> {
    eprint!("{END_OF_MODE}");
    println!("{END_OF_MODE}{ending}");
    io::stdout().flush()
}

/// What a worker printed, mode by mode, with `None` for a repeat. If it died, the last part is the
/// mode that it was in, and has no status.
pub fn split(whole: &Outcome) -> Vec<Option<Outcome>> {
    let mut stdout = whole.stdout.as_str();
    let mut parts = Vec::new();
    for stderr in whole.stderr.split(END_OF_MODE) {
        let (printed, after) = stdout.split_once(END_OF_MODE).unwrap_or((stdout, ""));
        let (status, rest) = after.split_once('\n').unwrap_or_default();
        parts.push((status != REPEAT).then(|| Outcome {
            status: status.parse().ok(),
            stdout: printed.into(),
            stderr: stderr.into(),
        }));
        stdout = rest;
    }
    parts
}
