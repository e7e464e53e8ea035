//! One compilation, stage by stage.

use crate::Error;
use crate::load::Loader;
use fpat_check::{Checker, ModuleInput, tree};
use fpat_diagnostics::{Diagnostic, Sources};
use fpat_types::ModuleId;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How to read a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where to look for a module that is not beside its importer.
    pub include: Vec<PathBuf>,
    /// How many steps the reduction of one type may take.
    pub type_fuel: Option<u64>,
}

#[derive(Debug, Default)]
pub struct Session {
    options: Options,
    pub sources: Sources,
    /// Errors and warnings, by module and then by position.
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// How long each stage took.
    pub timings: Vec<(&'static str, Duration)>,
}

impl Session {
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    /// Runs a stage, and notes how long it takes.
    pub fn timed<T>(&mut self, stage: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.timings.push((stage, start.elapsed()));
        result
    }

    /// Checks the file at `entry` and all that it imports.
    pub fn check(&mut self, entry: &Path) -> Result<tree::Program, Error> {
        let (checker, _) = self.check_modules(entry)?;
        Ok(checker.finish())
    }

    /// Gives the checker as it stands after the entry file, and that file's module.
    pub(crate) fn check_modules(&mut self, entry: &Path) -> Result<(Checker, ModuleId), Error> {
        let modules = self.timed("parse", |Session { options, sources, files, diagnostics, .. }| {
            Loader::new(&options.include, sources, files, diagnostics).load_program(entry)
        })?;
        let mut checker = Checker::new(fpat_check::Options { type_fuel: self.options.type_fuel });
        let mut ids = Vec::new();
        self.timed("check", |session| {
            for mut module in modules {
                let imports: Vec<_> = module.imports.iter().map(|import| import.map(|index| ids[index])).collect();
                let (syntax, name) = (&module.syntax, module.name.as_str().into());
                let input = ModuleInput { syntax, name, file: module.file, role: module.role, imports: &imports };
                let (id, diagnostics) = checker.check_module(input);
                ids.push(id);
                module.diagnostics.extend(diagnostics);
                module.diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
                session.diagnostics.extend(module.diagnostics);
            }
        });
        self.stop_on_errors()?;
        Ok((checker, ids[ids.len() - 1]))
    }

    pub(crate) fn stop_on_errors(&self) -> Result<(), Error> {
        if self.diagnostics.iter().any(Diagnostic::is_error) { Err(Error::Rejected) } else { Ok(()) }
    }
}
