//! What each command does.

use crate::cli::{Check, Cli, Command, Emit, Input, Run, Stage, Type};
use crate::{help, terminal};
use clap::CommandFactory;
use fpat_driver::{Error, Options, Session};
use std::ffi::OsString;
use std::mem::ManuallyDrop;

/// Gives the exit code.
pub fn execute(command: Command) -> Result<u8, Error> {
    match command {
        Command::Run(options) => return run(&options),
        Command::Check(Check { input, .. }) => in_session(&input, |session| check(session, &input).map(drop))?,
        Command::Emit(options) => emit(&options)?,
        Command::Type(options) => reduce_type(&options)?,
        Command::Help { topic } => help::help(topic.as_deref())?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "fpat", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
        }
    }
    Ok(0)
}

/// Runs `work`, and prints what the session has to say whether or not it succeeds.
pub fn in_session<T>(input: &Input, work: impl FnOnce(&mut Session) -> Result<T, Error>) -> Result<T, Error> {
    let mut session = Session::new(Options { include: input.include.clone(), type_fuel: input.type_fuel });
    let outcome = work(&mut session);
    terminal::report_session(&mut session, input);
    outcome
}

/// The process ends soon after the command, so the tree is never freed.
pub fn check(session: &mut Session, input: &Input) -> Result<ManuallyDrop<fpat_driver::Checked>, Error> {
    let program = session.check(&input.file)?;
    terminal::report_session(session, input);
    Ok(ManuallyDrop::new(program))
}

pub fn program_arguments(args: &[OsString]) -> Vec<String> {
    args.iter().map(|argument| argument.to_string_lossy().into_owned()).collect()
}

fn run(Run { input, tuning: _, interpret, args }: &Run) -> Result<u8, Error> {
    in_session(input, |session| {
        let program = check(session, input)?;
        if !interpret {
            return Err(Error::Failed("there is no native back end yet; use `--interpret`".into()));
        }
        Ok(session.interpret(&program, &program_arguments(args)) as u8)
    })
}

fn emit(Emit { stage, input, tuning }: &Emit) -> Result<(), Error> {
    in_session(input, |session| {
        terminal::print(&match stage {
            Stage::Core => {
                let program = check(session, input)?;
                session.lower(&program, tuning.lowering()).to_string()
            }
            Stage::Calculus => session.translate_calculus(&input.file)?,
        })
    })
}

fn reduce_type(Type { input, ty }: &Type) -> Result<(), Error> {
    in_session(input, |session| {
        let lines = session.reduce_type(&input.file, ty)?;
        terminal::print(&String::from_iter(lines.iter().flat_map(|line| [line, "\n"])))?;
        session.stop_on_errors()
    })
}
