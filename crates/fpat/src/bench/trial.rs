//! One run of the program, in a process of its own so that it starts cold and its output can be
//! compared.

use crate::cli::{Bench, Measure};
use crate::session::in_session;
use crate::terminal;
use fpat_driver::{Error, Lowering, Strategy};
use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::process::{Command, Output};
use std::time::Instant;
use tempfile::TempDir;

pub struct Trial {
    pub code_bytes: f64,
    pub compile_ms: f64,
    pub run_ms: f64,
    /// Tests, extractor calls and allocations.
    pub counts: [f64; 3],
}

/// The child's side: compiles and runs the program, writes the figures of a [`Trial`], and gives
/// the exit code.
pub fn measure(Measure { input, strategy, count, figures, args }: &Measure) -> Result<u8, Error> {
    in_session(input, |session| {
        let program = session.check(&input.file)?;
        // The parent has shown the warnings.
        session.diagnostics.clear();
        let milliseconds = |start: Instant| start.elapsed().as_secs_f64() * 1e3;
        let start = Instant::now();
        let core = session.lower(
            &program,
            Lowering { strategy: *strategy, count: *count, ..Lowering::default() },
        );
        let image = session.compile_in_memory(&core)?;
        let compile_ms = milliseconds(start);
        let start = Instant::now();
        let outcome = image.run(args.texts())?;
        let run_ms = milliseconds(start);
        let [tests, calls, allocations] = outcome.counts;
        let text =
            format!("{} {compile_ms} {run_ms} {tests} {calls} {allocations}", image.code_size());
        fpat_driver::write_file(figures, text.as_bytes())?;
        Ok(outcome.status as u8)
    })
}

/// The parent's side.
pub struct Trials<'a> {
    options: &'a Bench,
    scratch: TempDir,
    first: Option<(Strategy, Output)>,
}

fn cannot_run(cause: io::Error) -> Error {
    Error::Failed(format!("cannot run the program: {cause}"))
}

impl<'a> Trials<'a> {
    /// If the program reads standard input, that is saved, so that each run gets the same.
    pub fn new(options: &'a Bench, reads_input: bool) -> Result<Self, Error> {
        let scratch = TempDir::new().map_err(cannot_run)?;
        let mut input = File::create(scratch.path().join("input")).map_err(cannot_run)?;
        if reads_input && !io::stdin().is_terminal() {
            io::copy(&mut io::stdin(), &mut input).map_err(cannot_run)?;
        }
        Ok(Self { options, scratch, first: None })
    }

    pub fn run(&mut self, strategy: Strategy, count: bool) -> Result<Trial, Error> {
        let (output, figures) = self.spawn(strategy, count).map_err(cannot_run)?;
        let figures: Vec<f64> = figures.split(' ').flat_map(str::parse).collect();
        let [code_bytes, compile_ms, run_ms, tests, calls, allocations] = figures[..] else {
            let said = String::from_utf8_lossy(&output.stderr);
            return Err(Error::Failed(format!(
                "the run with `{strategy}` failed ({})\n{}",
                output.status,
                said.trim_end()
            )));
        };
        match &self.first {
            None => self.first = Some((strategy, output)),
            Some((_, first))
                if (first.status, &first.stdout) == (output.status, &output.stdout) => {}
            Some((first, _)) => {
                return Err(Error::Failed(format!(
                    "the output or exit status with `{strategy}` differs from that of the first \
                     run, \
                     with `{first}`\n\
                     does the program print the time, depend on a file that it writes, or make a \
                     false `@trusted` claim?"
                )));
            }
        }
        Ok(Trial { code_bytes, compile_ms, run_ms, counts: [tests, calls, allocations] })
    }

    fn spawn(&self, strategy: Strategy, count: bool) -> io::Result<(Output, String)> {
        let Bench { input, args, .. } = self.options;
        let figures = self.scratch.path().join("figures");
        fs::write(&figures, "")?;
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["measure", "--strategy", strategy.name(), "--figures"]).arg(&figures);
        command
            .args(count.then_some("--count"))
            .args(input.type_fuel.map(|fuel| format!("--type-fuel={fuel}")));
        command.args(input.include.iter().flat_map(|folder| ["-I".as_ref(), folder.as_os_str()]));
        command
            .arg("--")
            .arg(&input.file)
            .args(&args.raw)
            .stdin(File::open(self.scratch.path().join("input"))?);
        Ok((command.output()?, fs::read_to_string(figures)?))
    }

    /// Gives the program's exit code, and shows what it said if that is not 0.
    pub fn report_status(&self) -> u8 {
        let Some((_, failed)) = self.first.as_ref().filter(|(_, output)| !output.status.success())
        else {
            return 0;
        };
        terminal::print_error(&format!(
            "{}the program ended with {}\n",
            String::from_utf8_lossy(&failed.stderr),
            failed.status
        ));
        failed.status.code().map_or(1, |code| code as u8)
    }
}
