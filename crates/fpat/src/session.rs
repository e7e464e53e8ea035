//! What the commands that read a program share.

use crate::cli::Input;
use crate::terminal;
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
    terminal::report_session(session, input);
    Ok(ManuallyDrop::new(program))
}
