//! What each command does. Each gives the exit code.

use crate::cli::{Cli, Command, Input};
use crate::terminal;
use clap::CommandFactory;
use fpat_driver::{Error, Options, Session};

pub fn execute(command: Command) -> Result<u8, Error> {
    match command {
        Command::Check(input) => in_session(&input, |session| session.check(&input.file).map(std::mem::forget))?,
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
