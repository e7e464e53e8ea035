//! The native back end's stages: machine code, and then an executable or a run in this process.

use crate::link::Linker;
use crate::{Error, Session, replace_file};
use fpat_codegen::{Image, Outcome};
use fpat_core::ir;
use fpat_diagnostics::{Code, Diagnostic};
use std::path::Path;

impl Session {
    pub fn compile(&mut self, program: &ir::Program, options: fpat_codegen::Options) -> Result<Image, Error> {
        let image = self.timed("codegen", |session| fpat_codegen::compile(program, &session.sources, options));
        image.map_err(|error| self.report(program, error))
    }

    /// Compiles for [`run`].
    pub fn compile_in_memory(&mut self, program: &ir::Program) -> Result<Image, Error> {
        self.compile(program, fpat_codegen::Options { in_memory: true, ..Default::default() })
    }

    /// Writes an executable. A file that is already at `output` stays whole unless this succeeds.
    pub fn link_executable(&mut self, image: &Image, linker: &Linker, output: &Path) -> Result<(), Error> {
        let object = image.executable_object()?;
        self.timed("link", |_| replace_file(output, |scratch| linker.link(&object, image.options.debug_info, scratch)))
    }

    /// A program that is too large has an error, like one that is wrong.
    fn report(&mut self, program: &ir::Program, error: fpat_codegen::Error) -> Error {
        let fpat_codegen::Error::Limit(message) = error else { return error.into() };
        self.diagnostics.push(Diagnostic::error(Code("limit"), program.functions[program.entry].span, message));
        Error::Rejected
    }
}

/// Runs a program in this process, on its standard streams.
pub fn run(image: &Image, arguments: Vec<String>) -> Result<Outcome, Error> {
    Ok(image.run(arguments)?)
}

impl From<fpat_codegen::Error> for Error {
    fn from(error: fpat_codegen::Error) -> Self {
        Error::Failed(error.to_string())
    }
}
