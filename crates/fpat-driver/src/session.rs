//! One compilation, stage by stage.

use crate::load::{Loader, Module};
use crate::{Cause, Disk, FileSystem, Root, standard};
use fpat_check::{Checker, ModuleInput};
use fpat_core::{Pass, PassError, Snapshot, ir};
use fpat_diagnostics::{Diagnostic, DiagnosticCode, Sources};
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

/// Takes one program through the stages, and keeps what they have to say about it.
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

impl Lowering {
    fn core_options(self) -> fpat_core::Options {
        let Lowering { strategy, optimise, count } = self;
        let verify = cfg!(debug_assertions)
            || std::env::var_os("FPAT_VERIFY").is_some_and(|value| value == "1");
        fpat_core::Options { strategy, optimise, count, verify }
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
    pub fn try_check(&mut self, entry: &Path) -> Result<tree::Program, Cause> {
        let mut checker = Checker::new(self.checker_options());
        self.check_modules(Root::Entry(entry), &mut checker, |_, _, _| {})?;
        if self.has_errors() {
            return Err(Cause::Rejected);
        }
        checker.finish().map_err(|diagnostic| self.reject([*diagnostic]))
    }

    /// The steps by which `text` reduces as a type of the file at `entry`, and then the result.
    /// Errors in the file do not stop it, as the steps may explain them.
    pub fn try_reduce_type(&mut self, entry: &Path, text: &str) -> Result<Vec<String>, Cause> {
        let mut checker = Checker::new(self.checker_options());
        let module = self.check_modules(Root::Entry(entry), &mut checker, |_, _, _| {})?;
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
            Some(failure) => {
                let code = failure.diagnostic_code();
                self.diagnostics.push(Diagnostic::error(code, written.span, failure.to_string()));
            }
            None => lines.push(checker.types().display(result)),
        }
        Ok(lines)
    }

    /// Turns a checked program into core. The IR is verified in debug builds, and if `FPAT_VERIFY`
    /// is 1.
    pub fn lower(&mut self, program: &tree::Program, lowering: Lowering) -> ir::Program {
        self.timed("core", |_| fpat_core::compile(program, &lowering.core_options()))
    }

    /// Like [`Self::lower`], but stops after a pass, or after the stage in which it takes turns.
    pub fn lower_until(
        &mut self,
        program: &tree::Program,
        lowering: Lowering,
        last: &Pass,
    ) -> Result<Snapshot, PassError> {
        self.timed("core", |_| fpat_core::compile_until(program, &lowering.core_options(), last))
    }

    /// Runs a checked program in the reference interpreter, and gives its exit status.
    pub fn interpret(&self, program: &tree::Program, args: &[String]) -> i32 {
        fpat_interp::run(program, &self.sources, args)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub(crate) fn checker_options(&self) -> fpat_check::Options {
        let Options { type_fuel, is_library, .. } = self.options;
        fpat_check::Options { type_fuel, is_library }
    }

    /// Takes `root` and all that it imports through `checker`, and gives the root's module. Each
    /// module that has been checked goes to `keep`, with its id and those of its imports.
    pub(crate) fn check_modules(
        &mut self,
        root: Root<'_>,
        checker: &mut Checker,
        mut keep: impl FnMut(ModuleId, Vec<Option<ModuleId>>, Module),
    ) -> Result<ModuleId, Cause> {
        let modules = self.timed("parse", |session| Loader::new(session).load_program(root))?;
        if std::env::var_os("FPAT_LIBRARY_WARNINGS").is_some_and(|value| value == "1") {
            checker.warn_about_library();
        }
        let mut ids = Vec::new();
        self.timed("check", |session| {
            for mut module in modules {
                let imports: Vec<_> =
                    module.imports.iter().map(|import| import.map(|index| ids[index])).collect();
                let id = session.check_module(checker, &mut module, &imports);
                ids.push(id);
                keep(id, imports, module);
            }
        });
        Ok(ids[ids.len() - 1])
    }

    /// Moves the module's diagnostics to the session, with those of the checker among them.
    fn check_module(
        &mut self,
        checker: &mut Checker,
        module: &mut Module,
        imports: &[Option<ModuleId>],
    ) -> ModuleId {
        let (id, mut found) = checker.check_module(ModuleInput {
            syntax: &module.syntax,
            name: module.name.as_str().into(),
            file: module.file,
            role: module.role,
            imports,
        });
        // Text that could not be parsed may hold the only use of a name.
        if module.diagnostics.iter().any(Diagnostic::is_error) {
            found.retain(|diagnostic| diagnostic.code != DiagnosticCode::UnusedName);
        }
        standard::advise_imports(&mut found, module, &self.sources);
        module.diagnostics.extend(found);
        module.diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        self.diagnostics.append(&mut module.diagnostics);
        id
    }

    pub(crate) fn reject(&mut self, errors: impl IntoIterator<Item = Diagnostic>) -> Cause {
        self.diagnostics.extend(errors);
        Cause::Rejected
    }
}
