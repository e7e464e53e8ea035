//! One compilation, stage by stage.

use crate::load::Loader;
use crate::{Disk, Error, FileSystem, standard};
use fpat_check::{Checker, ModuleInput};
use fpat_core::ir;
use fpat_diagnostics::{Code, Diagnostic, Sources};
use fpat_match::Strategy;
use fpat_tree as tree;
use fpat_types::{ModuleId, Trace};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How to read a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where to look for a module that is not beside its importer.
    pub include: Vec<PathBuf>,
    /// How many steps the reduction of one type may take.
    pub type_fuel: Option<u64>,
    /// The program is a library: its exports are compiled, and its `main` is not called.
    pub is_library: bool,
}

/// How to compile a checked program.
#[derive(Clone, Copy, Debug)]
pub struct Lowering {
    pub strategy: Strategy,
    pub optimise: bool,
    /// Makes the program count its tests, extractor calls and allocations.
    pub count: bool,
}

impl Default for Lowering {
    fn default() -> Self {
        Self { strategy: Strategy::default(), optimise: true, count: false }
    }
}

#[derive(Debug)]
pub struct Session {
    pub options: Options,
    /// Where modules are found and read.
    pub file_system: Arc<dyn FileSystem>,
    pub sources: Sources,
    /// Errors and warnings, by module and then by position.
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// How long each stage took.
    pub timings: Vec<(&'static str, Duration)>,
}

impl Default for Session {
    fn default() -> Self {
        Self::new(Options::default())
    }
}

impl Session {
    /// A session that reads the disk.
    pub fn new(options: Options) -> Self {
        Self::with_file_system(options, Disk)
    }

    pub fn with_file_system(options: Options, file_system: impl FileSystem + 'static) -> Self {
        Self {
            options,
            file_system: Arc::new(file_system),
            sources: Sources::default(),
            diagnostics: Vec::new(),
            files: Vec::new(),
            timings: Vec::new(),
        }
    }

    /// Runs a stage, and notes how long it takes.
    pub(crate) fn timed<T>(&mut self, stage: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        self.timings.push((stage, start.elapsed()));
        result
    }

    /// Checks the file at `entry` and all that it imports.
    pub fn check(&mut self, entry: &Path) -> Result<tree::Program, Error> {
        let (checker, _) = self.check_modules(entry)?;
        self.stop_on_errors()?;
        checker.finish().map_err(|diagnostic| self.reject([*diagnostic]))
    }

    /// The steps by which `text` reduces as a type of the file at `entry`, and then the result.
    /// Errors in the file do not stop it, as the steps may explain them.
    pub fn reduce_type(&mut self, entry: &Path, text: &str) -> Result<Vec<String>, Error> {
        let (mut checker, module) = self.check_modules(entry)?;
        let file = fpat_syntax::decode(&mut self.sources, "<type>".into(), text.as_bytes());
        let file = file.map_err(|diagnostic| self.reject([*diagnostic]))?;
        let (written, mut diagnostics) =
            fpat_syntax::parse_type(file, &self.sources.get(file).text);
        let (ty, faults) = checker.resolve_type(module, &written);
        diagnostics.extend(faults);
        if !diagnostics.is_empty() {
            return Err(self.reject(diagnostics));
        }
        let Trace { mut lines, result, failure } = checker.types().trace(ty);
        match failure {
            Some(failure) => self.diagnostics.push(Diagnostic::error(
                Code(failure.code()),
                written.span,
                failure.to_string(),
            )),
            None => lines.push(checker.types().display(result)),
        }
        Ok(lines)
    }

    /// Turns a checked program into core. The IR is verified in debug builds, and if `FPAT_VERIFY`
    /// is 1.
    pub fn lower(&mut self, program: &tree::Program, lowering: Lowering) -> ir::Program {
        let Lowering { strategy, optimise, count } = lowering;
        let verify = cfg!(debug_assertions)
            || std::env::var_os("FPAT_VERIFY").is_some_and(|value| value == "1");
        self.timed("core", |_| {
            fpat_core::compile(program, &fpat_core::Options { strategy, optimise, count, verify })
        })
    }

    /// Runs a checked program in the reference interpreter, and gives its exit status.
    pub fn interpret(&self, program: &tree::Program, args: &[String]) -> i32 {
        fpat_interp::run(program, &self.sources, args)
    }

    /// Gives the checker as it stands after the entry file, and that file's module.
    fn check_modules(&mut self, entry: &Path) -> Result<(Checker, ModuleId), Error> {
        let modules = self.timed("parse", |session| Loader::new(session).load_program(entry))?;
        let Options { type_fuel, is_library, .. } = self.options;
        let mut checker = Checker::new(fpat_check::Options { type_fuel, is_library });
        let mut ids = Vec::new();
        self.timed("check", |session| {
            for mut module in modules {
                let imports: Vec<_> =
                    module.imports.iter().map(|import| import.map(|index| ids[index])).collect();
                let (syntax, name) = (&module.syntax, module.name.as_str().into());
                let input = ModuleInput {
                    syntax,
                    name,
                    file: module.file,
                    role: module.role,
                    imports: &imports,
                };
                let (id, mut diagnostics) = checker.check_module(input);
                standard::advise_imports(&mut diagnostics, syntax, &session.sources);
                ids.push(id);
                module.diagnostics.extend(diagnostics);
                module
                    .diagnostics
                    .sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
                session.diagnostics.extend(module.diagnostics);
            }
        });
        Ok((checker, ids[ids.len() - 1]))
    }

    pub(crate) fn reject(&mut self, errors: impl IntoIterator<Item = Diagnostic>) -> Error {
        self.diagnostics.extend(errors);
        Error::Rejected
    }

    pub fn stop_on_errors(&self) -> Result<(), Error> {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            Err(Error::Rejected)
        } else {
            Ok(())
        }
    }
}
