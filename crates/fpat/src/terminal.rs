//! What the command prints. Colour follows the terminal and `NO_COLOR`, and a closed pipe is no
//! error.

use crate::cli::{Input, MessageFormat};
use anstream::{AutoStream, ColorChoice};
use fpat_diagnostics::{Format, render};
use fpat_driver::{Error, Session};
use std::fmt;
use std::io::{self, Write};
use std::path::Path;

const COMPILE_ERROR: u8 = 1;
const WRONG_CALL: u8 = 2;

pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("stdout"), &cause))
        }
        _ => Ok(()),
    }
}

pub fn print_with(write: impl FnOnce(&mut String) -> fmt::Result) -> Result<(), Error> {
    let mut text = String::new();
    write(&mut text).map_err(|cause| Error::Failed(cause.to_string()))?;
    print(&text)
}

/// If standard error fails, there is nowhere left to say so.
pub fn print_error(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}

fn is_coloured() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// Says what went wrong, unless the diagnostics have, and gives the exit code.
pub fn report_error(error: &Error) -> u8 {
    let Error::Failed(message) = error else { return COMPILE_ERROR };
    let label = if is_coloured() { "\x1b[1;91merror\x1b[0m" } else { "error" };
    print_error(&format!("{label}: {message}\n"));
    WRONG_CALL
}

/// Prints the diagnostics and timings that the session has gathered since the last call.
pub fn report_session(session: &mut Session, input: &Input) {
    let format = match input.message_format {
        MessageFormat::Json => Format::Json,
        MessageFormat::Human if is_coloured() => Format::Coloured,
        MessageFormat::Human => Format::Plain,
    };
    let diagnostics = std::mem::take(&mut session.diagnostics);
    print_error(&render(&session.sources, &diagnostics, format));
    let errors: Vec<_> = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect();
    if let Some(first) = errors.first().filter(|_| format != Format::Json) {
        let count =
            if errors.len() == 1 { "1 error".into() } else { format!("{} errors", errors.len()) };
        print_error(&format!("{count}. For an explanation, run `fpat help {}`.\n", first.code.0));
    }
    for (stage, time) in session.timings.drain(..).filter(|_| input.timings) {
        print_error(&format!("{stage:<10}{:>10.2} ms\n", time.as_secs_f64() * 1e3));
    }
}
