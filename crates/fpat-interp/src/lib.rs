//! The reference semantics of FPat, on the typed tree.
//!
//! It is the oracle for the matcher and the optimiser, and shares nothing with them: cases are
//! tried one by one, each extractor is called wherever it is written, a `typecase` walks up from
//! the value's class, and an open function tries all its cases and takes the most specific of those
//! that accept.
//!
//! A function is flattened to stack instructions when it is first called, so the program's stack is
//! plain data. That gives proper tail calls, deep recursion and a clean overflow.

mod classes;
mod code;
mod host;
mod intrinsic;
mod machine;
mod memory;
mod show;
mod specificity;
mod structure;
mod translate;
mod value;

use fpat_diagnostics::{Sources, Span};
use fpat_tree::Program;

use crate::{host::Host, machine::Machine};

/// The exit status of a program that fails.
const FAILURE: i32 = 70;
const WRONG_CALL: i32 = 2;

/// Why a program ends before its last statement.
enum Stop {
    Exit(i32),
    /// An uncaught error, or one that cannot be caught.
    Failure(String, Option<Span>),
}

impl Stop {
    fn fatal(message: impl Into<String>) -> Self {
        Self::Failure(message.into(), None)
    }
}

/// Runs a program that was checked without errors, on this process's standard streams, and gives
/// its exit status.
pub fn run(program: &Program, sources: &Sources, args: &[String]) -> i32 {
    let mut host = match fpat_runtime::process::config(args.to_vec()) {
        Ok(config) => Host::new(config),
        Err(message) => {
            host::write_error(&format!("error: {message}\n"));
            return WRONG_CALL;
        }
    };
    let mut machine = Machine::new(program, &mut host);
    let outcome = program
        .modules
        .values()
        .try_for_each(|module| machine.run(module.initialiser, Vec::new()).map(drop));
    drop(machine);
    let flushed = host.flush();
    match outcome.and(flushed) {
        Ok(()) => 0,
        Err(Stop::Exit(status)) => status,
        Err(Stop::Failure(message, span)) => {
            let place = span.map(|span| format!("  at {}\n", sources.place(span)));
            host::write_error(&format!("error: {message}\n{}", place.unwrap_or_default()));
            FAILURE
        }
    }
}
