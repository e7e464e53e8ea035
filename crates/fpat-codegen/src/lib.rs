//! Core to machine code, by Cranelift.
//!
//! [`compile`] translates the functions in parallel and lays them out as one piece of code, with
//! the tables that tell the runtime about it. That [`Image`] then becomes an object file, or runs
//! in this process.
//!
//! Cranelift selects instructions and allocates registers; its optimiser is off, as core has had
//! its own. Which values live in the frame across a call is decided here (`translate/state.rs`), so
//! that a path without calls stores nothing.

mod access;
mod analysis;
mod builder;
mod c_abi;
mod call_tables;
mod data;
mod epilogues;
mod image;
mod machine_code;
mod origins;
mod output;
mod short_arrays;
mod shortcuts;
mod stubs;
mod tables;
mod target;
mod translate;

use std::fmt::{self, Display, Formatter};

use cranelift_codegen::isa::OwnedTargetIsa;
use fpat_core::ir::Program;
use fpat_diagnostics::Sources;

use analysis::ReturnedErrors;
use call_tables::CallTables;
use data::Data;
pub use fpat_runtime::checked::CHECK_FAILED;
pub use fpat_runtime::process::Outcome;
pub use image::Image;
use machine_code::{Listing, Unit};
pub use output::is_in_c_library;
pub use target::Target;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub target: Target,
    /// The code is for [`Image::run`], not for an object file.
    pub in_memory: bool,
    /// Compare the stack pointer with a limit in each function that calls, where no signal handler
    /// may watch the guard.
    pub checks_stack: bool,
    /// Keep the source line of each instruction.
    pub debug_info: bool,
}

#[derive(Debug)]
pub enum Error {
    /// The program is larger than the machine or the runtime allows, in the way that this says.
    Limit(String),
    /// An `extern def` cannot be called, for this reason.
    Extern(String),
    /// A fault in the compiler.
    Internal(String),
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Limit(text) | Self::Extern(text) => f.write_str(text),
            Self::Internal(text) => {
                write!(f, "the code generator failed, which is a bug in FPat: {text}")
            }
        }
    }
}

impl std::error::Error for Error {}

/// What the translation of every function shares.
struct Context<'a> {
    program: &'a Program,
    options: Options,
    is_checked: bool,
    isa: OwnedTargetIsa,
    data: Data,
    call_tables: CallTables,
    returned_errors: ReturnedErrors,
}

impl<'a> Context<'a> {
    fn new(program: &'a Program, options: Options, is_checked: bool) -> Result<Self, Error> {
        let data = Data::new(program, is_checked)?;
        Ok(Self {
            program,
            options,
            is_checked,
            isa: options.target.isa(!options.in_memory),
            // A table has no entry that could report a value without a case.
            call_tables: if is_checked {
                CallTables::default()
            } else {
                CallTables::new(program, &data)
            },
            data,
            returned_errors: ReturnedErrors::new(program),
        })
    }

    fn compile(&self, sources: &Sources) -> Result<Image, Error> {
        Image::new(self, sources, machine_code::compile_all(self, None)?)
    }
}

pub fn compile(program: &Program, sources: &Sources, options: Options) -> Result<Image, Error> {
    Context::new(program, options, false)?.compile(sources)
}

/// As [`compile`], but the code verifies each tag, index and case that core takes on trust. A check
/// that fails ends the program with its position and the status [`CHECK_FAILED`].
pub fn compile_checked(
    program: &Program,
    sources: &Sources,
    options: Options,
) -> Result<Image, Error> {
    Context::new(program, options, true)?.compile(sources)
}

/// Each function as Cranelift's input.
pub fn clif(program: &Program, options: Options) -> Result<String, Error> {
    list(program, options, Listing::Clif)
}

/// Each function as machine instructions.
pub fn assembly(program: &Program, options: Options) -> Result<String, Error> {
    list(program, options, Listing::Assembly)
}

fn list(program: &Program, options: Options, listing: Listing) -> Result<String, Error> {
    let compiled =
        machine_code::compile_all(&Context::new(program, options, false)?, Some(listing))?;
    let functions = compiled.into_iter().filter(|code| matches!(code.unit, Unit::Function(_)));
    Ok(functions.map(|code| code.listing).collect::<Vec<_>>().join("\n"))
}
