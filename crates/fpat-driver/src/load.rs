//! Reads and parses the modules of a program, each once and after its imports.

use crate::search::Search;
use crate::standard::{self, PRELUDE};
use crate::{Cause, IoAction, Root, Session};
use fpat_check::Role;
use fpat_diagnostics::{Diagnostic, DiagnosticCode, FileId};
use fpat_syntax::{MAX_FILE_BYTES, ast};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// How long a chain of modules that import each other may be.
const MAX_DEPTH: usize = 10_000;
/// A guess at a missing module lists folders, so in a flood of errors only the first ones get one.
const MOST_GUESSES: usize = 100;

pub struct Module {
    pub name: String,
    pub role: Role,
    /// `None` for the prelude and `std.*`.
    pub path: Option<PathBuf>,
    /// As saved.
    pub bytes: Cow<'static, [u8]>,
    pub file: FileId,
    pub syntax: ast::Module,
    /// For each import, the index of its module, unless it failed.
    pub imports: Vec<Option<usize>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// What makes two imports the same module.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Identity {
    Builtin(&'static str),
    File(PathBuf),
}

#[derive(Clone, Copy)]
enum Progress {
    /// Its imports are being loaded; the index is its place in the chain of importers.
    Started(usize),
    Loaded(usize),
    Undecodable,
}

pub struct Loader<'s> {
    session: &'s mut Session,
    progress: BTreeMap<Identity, Progress>,
    importers: Vec<String>,
    /// Each after its imports.
    modules: Vec<Module>,
    guesses: usize,
    /// The error of the first import that is nested too deep.
    too_deep: Option<Diagnostic>,
}

impl<'s> Loader<'s> {
    pub fn new(session: &'s mut Session) -> Self {
        Self {
            session,
            progress: BTreeMap::new(),
            importers: Vec::new(),
            modules: Vec::new(),
            guesses: 0,
            too_deep: None,
        }
    }

    /// Gives the prelude first and the root last.
    pub fn load_program(mut self, root: Root<'_>) -> Result<Vec<Module>, Cause> {
        self.builtin(PRELUDE, PRELUDE);
        let imported_as = match root {
            Root::Entry(_) => None,
            Root::Module(path) => self.search(Path::new("")).module_name(path),
        };
        let stem = root.path().file_stem().unwrap_or_default().to_string_lossy();
        let name = imported_as.as_deref().unwrap_or(&stem);
        match (self.file(root.path(), name, root.role())?, self.too_deep) {
            (Progress::Loaded(_), None) => Ok(self.modules),
            (_, too_deep) => Err(self.session.reject(too_deep)),
        }
    }

    fn builtin(&mut self, stem: &str, name: &str) -> Option<Progress> {
        let (stem, text) = standard::file(stem)?;
        let identity = Identity::Builtin(stem);
        if let Some(&known) = self.progress.get(&identity) {
            return Some(known);
        }
        let file = self.session.sources.add(format!("std/{stem}.fpat"), text.into());
        let module = self.parse(file, name, Role::Builtin, text.as_bytes().into());
        Some(self.add(identity, module))
    }

    fn file(&mut self, path: &Path, name: &str, role: Role) -> Result<Progress, Cause> {
        let Session { file_system, files, sources, diagnostics, .. } = &mut *self.session;
        let canonical = file_system.canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let identity = Identity::File(canonical);
        if let Some(&known) = self.progress.get(&identity) {
            return Ok(known);
        }
        // One byte past the limit is enough to tell that a file is too large.
        let bytes =
            file_system.read(path, MAX_FILE_BYTES + 1).map_err(IoAction::Read.failed(path))?;
        files.push(path.to_owned());
        match fpat_syntax::decode(sources, path.display().to_string(), &bytes) {
            Ok(file) => {
                let module = self.parse(file, name, role, bytes.into());
                Ok(self.add(identity, Module { path: Some(path.to_owned()), ..module }))
            }
            Err(diagnostic) => {
                diagnostics.push(*diagnostic);
                self.progress.insert(identity, Progress::Undecodable);
                Ok(Progress::Undecodable)
            }
        }
    }

    fn parse(&self, file: FileId, name: &str, role: Role, bytes: Cow<'static, [u8]>) -> Module {
        let (syntax, diagnostics) = fpat_syntax::parse(file, &self.session.sources.get(file).text);
        Module {
            name: name.into(),
            role,
            path: None,
            bytes,
            file,
            syntax,
            imports: Vec::new(),
            diagnostics,
        }
    }

    /// Loads what a module imports, and then adds the module.
    fn add(&mut self, identity: Identity, mut module: Module) -> Progress {
        self.progress.insert(identity.clone(), Progress::Started(self.importers.len()));
        self.importers.push(module.name.clone());
        let folder = module.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        for import in &module.syntax.imports {
            module.imports.push(self.import(import, module.role, folder).unwrap_or_else(
                |diagnostic| {
                    module.diagnostics.push(*diagnostic);
                    None
                },
            ));
        }
        self.importers.pop();
        let loaded = Progress::Loaded(self.modules.len());
        self.modules.push(module);
        self.progress.insert(identity, loaded);
        loaded
    }

    /// Gives the index of the module, unless it has a fault that is reported elsewhere.
    fn import(
        &mut self,
        import: &ast::Import,
        importer: Role,
        folder: &Path,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        if self.importers.len() > MAX_DEPTH {
            let message = format!("imports are nested more than {MAX_DEPTH} modules deep");
            let too_deep = Diagnostic::error(DiagnosticCode::Limit, import.span, message);
            self.too_deep.get_or_insert(too_deep);
            return Ok(None);
        }
        let segments: Vec<_> = import.path.iter().map(|segment| segment.text.as_str()).collect();
        let name = segments.join(".");
        let error =
            |message: String| Diagnostic::error(DiagnosticCode::Import, import.span, message);
        let progress = if let Some(stem) = name.strip_prefix("std.") {
            let is_hidden = standard::is_internal(stem) && importer != Role::Builtin;
            let found = if stem == PRELUDE || is_hidden { None } else { self.builtin(stem, &name) };
            found.ok_or_else(|| {
                let missing = error(format!("the standard library has no module `{name}`"));
                standard::explain_missing(missing, import)
            })?
        } else if let Some(path) = self.search(folder).find(&segments) {
            self.file(&path, &name, Role::Imported).map_err(|cause| error(cause.to_string()))?
        } else {
            let mut missing = error(format!("cannot find the module `{name}`"));
            self.guesses += 1;
            if self.guesses <= MOST_GUESSES {
                missing = self.search(folder).explain_missing(missing, import);
            }
            return Err(missing.into());
        };
        match progress {
            Progress::Loaded(index) => Ok(Some(index)),
            Progress::Undecodable => Ok(None),
            Progress::Started(first) => {
                let chain = self.importers[first..].join(" imports ");
                let cycle = error(format!("importing `{name}` closes a cycle"))
                    .with_note(format!("{chain} imports {name}"))
                    .with_help("move what these modules share into another that they import");
                Err(cycle.into())
            }
        }
    }

    fn search<'a>(&'a self, folder: &'a Path) -> Search<'a> {
        let Session { file_system, options, .. } = &*self.session;
        Search { file_system: &**file_system, folder, include: &options.include }
    }
}
