//! The native back end's stages: machine code, for a run in this process or for an executable.

use crate::output::replace_file;
use crate::{Cause, Linker, Session};
use fpat_codegen::Image;
use fpat_core::ir;
use fpat_diagnostics::{Diagnostic, DiagnosticCode};
use std::path::Path;

impl Session {
    /// Turns core into machine code, which is checked if `FPAT_CHECKED` is 1.
    pub fn try_compile(
        &mut self,
        program: &ir::Program,
        options: fpat_codegen::Options,
    ) -> Result<Image, Cause> {
        if std::env::var_os("FPAT_CHECKED").is_some_and(|value| value == "1") {
            return self.compile_checked(program, options);
        }
        let image = self
            .timed("codegen", |session| fpat_codegen::compile(program, &session.sources, options));
        image.map_err(|error| self.codegen_error(program, error))
    }

    /// Compiles to machine code that verifies what it is told of each value, whatever the
    /// environment says. See [`fpat_codegen::compile_checked`].
    pub fn compile_checked(
        &mut self,
        program: &ir::Program,
        options: fpat_codegen::Options,
    ) -> Result<Image, Cause> {
        let image = self.timed("codegen", |session| {
            fpat_codegen::compile_checked(program, &session.sources, options)
        });
        image.map_err(|error| self.codegen_error(program, error))
    }

    /// Compiles for [`Image::run`].
    pub fn try_compile_in_memory(&mut self, program: &ir::Program) -> Result<Image, Cause> {
        self.try_compile(program, fpat_codegen::Options { in_memory: true, ..Default::default() })
    }

    /// Writes an executable. A file that is already at `output` stays whole unless this succeeds.
    pub fn try_link_executable(
        &mut self,
        image: &Image,
        linker: &Linker,
        output: &Path,
    ) -> Result<(), Cause> {
        let object = image.executable_object()?;
        self.timed("link", |_| {
            replace_file(output, |scratch| linker.link(&object, image.options.debug_info, scratch))
        })
    }

    /// A program that is too large has an error, like one that is wrong.
    fn codegen_error(&mut self, program: &ir::Program, error: fpat_codegen::Error) -> Cause {
        let fpat_codegen::Error::Limit(message) = error else { return error.into() };
        let span = program.functions[program.entry].span;
        self.reject([Diagnostic::error(DiagnosticCode::Limit, span, message)])
    }
}
