//! Failures as messages, for callers that only print them.
//!
//! Each function here is the `try_` function of the same name, with its [`Cause`] put into words.

use crate::cause::io_message;
use crate::{Api, Cause, Checked, LibraryKind, Linker, MatchGraph, Session, Strategy};
use fpat_codegen::{Image, Options, Target};
use fpat_core::ir;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why a compilation stopped, in words. [`Cause`] says it as data.
#[derive(Debug)]
pub enum Error {
    /// The program has errors, which are among the session's diagnostics.
    Rejected,
    /// The request cannot be met: a file is unreadable, a tool is missing, or the like.
    Failed(String),
}

impl Error {
    /// `action` is a verb, such as "read".
    pub fn io(action: &str, path: &Path, cause: &io::Error) -> Self {
        Error::Failed(io_message(action, path, cause))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Rejected => Cause::Rejected.fmt(f),
            Error::Failed(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::Rejected => Error::Rejected,
            _ => Error::Failed(cause.to_string()),
        }
    }
}

impl From<fpat_codegen::Error> for Error {
    fn from(error: fpat_codegen::Error) -> Self {
        Cause::from(error).into()
    }
}

impl From<fpat_core::PassError> for Error {
    fn from(error: fpat_core::PassError) -> Self {
        Error::Failed(error.to_string())
    }
}

/// The stages, with their failures in words.
impl Session {
    /// See [`Self::try_check`].
    pub fn check(&mut self, entry: &Path) -> Result<Checked, Error> {
        Ok(self.try_check(entry)?)
    }

    /// See [`Self::try_reduce_type`].
    pub fn reduce_type(&mut self, entry: &Path, text: &str) -> Result<Vec<String>, Error> {
        Ok(self.try_reduce_type(entry, text)?)
    }

    /// See [`Self::try_translate_calculus`].
    pub fn translate_calculus(&mut self, entry: &Path) -> Result<String, Error> {
        Ok(self.try_translate_calculus(entry)?)
    }

    /// See [`Self::try_explain`].
    pub fn explain(
        &self,
        program: &Checked,
        strategy: Strategy,
        function: Option<&str>,
    ) -> Result<Vec<(String, MatchGraph)>, Error> {
        Ok(self.try_explain(program, strategy, function)?)
    }

    /// See [`Self::try_compile`].
    pub fn compile(&mut self, program: &ir::Program, options: Options) -> Result<Image, Error> {
        Ok(self.try_compile(program, options)?)
    }

    /// See [`Self::try_compile_in_memory`].
    pub fn compile_in_memory(&mut self, program: &ir::Program) -> Result<Image, Error> {
        Ok(self.try_compile_in_memory(program)?)
    }

    /// See [`Self::try_link_executable`].
    pub fn link_executable(
        &mut self,
        image: &Image,
        linker: &Linker,
        output: &Path,
    ) -> Result<(), Error> {
        Ok(self.try_link_executable(image, linker, output)?)
    }

    /// See [`Self::try_write_library`].
    pub fn write_library(
        &mut self,
        api: &Api,
        program: &ir::Program,
        kind: LibraryKind,
        options: Options,
        linker: &Linker,
        folder: &Path,
    ) -> Result<(), Error> {
        Ok(self.try_write_library(api, program, kind, options, linker, folder)?)
    }

    /// Fails with [`Error::Rejected`] if the session [has errors](Self::has_errors).
    pub fn stop_on_errors(&self) -> Result<(), Error> {
        if self.has_errors() { Err(Error::Rejected) } else { Ok(()) }
    }
}

impl Linker {
    /// See [`Self::try_new`].
    pub fn new(target: Target, program: Option<PathBuf>) -> Result<Self, Error> {
        Ok(Self::try_new(target, program)?)
    }
}

impl<'a> Api<'a> {
    /// See [`Self::try_new`].
    pub fn new(entry: &Path, program: &'a Checked) -> Result<Self, Error> {
        Ok(Self::try_new(entry, program)?)
    }
}

/// See [`try_write_file`](crate::try_write_file).
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    Ok(crate::try_write_file(path, bytes)?)
}

/// See [`try_with_large_stack`](crate::try_with_large_stack).
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    Ok(crate::try_with_large_stack(work)?)
}
