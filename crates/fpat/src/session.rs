//! What the commands that read a program share.

use crate::cli::Input;
use crate::terminal;
use fpat_diagnostics::Severity;
use fpat_driver::{Checked, Error, Options, Session};
use std::mem::ManuallyDrop;

/// Runs `work`, and prints what the session has to say whether or not it succeeds.
pub fn in_session<T>(
    input: &Input,
    work: impl FnOnce(&mut Session) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut session = Session::new(Options {
        include: input.include.clone(),
        type_fuel: input.type_fuel,
        is_library: false,
    });
    let outcome = work(&mut session);
    terminal::report_session(&mut session, input);
    outcome
}

/// The process ends soon after the command, so the tree is never freed.
pub fn check(session: &mut Session, input: &Input) -> Result<ManuallyDrop<Checked>, Error> {
    let program = session.check(&input.file)?;
    deny_warnings(session, input)?;
    terminal::report_session(session, input);
    Ok(ManuallyDrop::new(program))
}

/// Makes errors of the warnings so far and stops on them, if the command line asks for that.
pub fn deny_warnings(session: &mut Session, input: &Input) -> Result<(), Error> {
    if !input.deny_warnings {
        return Ok(());
    }
    for warning in session.diagnostics.iter_mut().filter(|diagnostic| !diagnostic.is_error()) {
        warning.severity = Severity::Error;
        warning.notes.push("`--deny-warnings` makes this warning an error".into());
    }
    session.stop_on_errors()
}
