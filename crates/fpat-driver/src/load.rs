//! Reads and parses the modules of a program, each once and after its imports.

use crate::search::Search;
use crate::standard::{self, PRELUDE};
use crate::{Error, Session};
use fpat_check::Role;
use fpat_diagnostics::{Diagnostic, DiagnosticCode, FileId};
use fpat_syntax::{MAX_FILE_BYTES, ast};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// How long a chain of modules that import each other may be.
const MAX_DEPTH: usize = 10_000;
/// A guess at a missing module lists folders, so in a flood of errors only the first ones get one.
const MOST_GUESSES: usize = 100;

pub struct Module {
    pub syntax: ast::Module,
    pub name: String,
    pub file: FileId,
    pub role: Role,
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
        let (progress, importers, modules) = Default::default();
        Self { session, progress, importers, modules, guesses: 0, too_deep: None }
    }

    /// Gives the prelude first and the entry file last.
    pub fn load_program(mut self, entry: &Path) -> Result<Vec<Module>, Error> {
        self.builtin(PRELUDE, PRELUDE.into());
        let name = entry.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        match (self.file(entry, name, Role::Entry)?, self.too_deep) {
            (Progress::Loaded(_), None) => Ok(self.modules),
            (_, too_deep) => Err(self.session.reject(too_deep)),
        }
    }

    fn builtin(&mut self, stem: &str, name: String) -> Option<Progress> {
        let (stem, text) = standard::file(stem)?;
        let identity = Identity::Builtin(stem);
        Some(self.progress.get(&identity).copied().unwrap_or_else(|| {
            let file = self.session.sources.add(format!("std/{stem}.fpat"), text.into());
            self.module(identity, file, name, Role::Builtin, Path::new(""))
        }))
    }

    fn file(&mut self, path: &Path, name: String, role: Role) -> Result<Progress, Error> {
        let file_system = &self.session.file_system;
        let canonical = file_system.canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let identity = Identity::File(canonical);
        if let Some(&known) = self.progress.get(&identity) {
            return Ok(known);
        }
        // One byte past the limit is enough to tell that a file is too large.
        let bytes = file_system
            .read(path, MAX_FILE_BYTES + 1)
            .map_err(|cause| Error::io("read", path, &cause))?;
        self.session.files.push(path.to_owned());
        Ok(
            match fpat_syntax::decode(&mut self.session.sources, path.display().to_string(), &bytes)
            {
                Ok(file) => self.module(identity, file, name, role, path.parent().unwrap_or(path)),
                Err(diagnostic) => {
                    self.session.diagnostics.push(*diagnostic);
                    *self.progress.entry(identity).or_insert(Progress::Undecodable)
                }
            },
        )
    }

    fn module(
        &mut self,
        identity: Identity,
        file: FileId,
        name: String,
        role: Role,
        folder: &Path,
    ) -> Progress {
        let (syntax, mut diagnostics) =
            fpat_syntax::parse(file, &self.session.sources.get(file).text);
        self.progress.insert(identity.clone(), Progress::Started(self.importers.len()));
        self.importers.push(name.clone());
        let mut imports = Vec::new();
        for import in &syntax.imports {
            imports.push(self.import(import, folder).unwrap_or_else(|diagnostic| {
                diagnostics.push(*diagnostic);
                None
            }));
        }
        self.importers.pop();
        let loaded = Progress::Loaded(self.modules.len());
        self.modules.push(Module { syntax, name, file, role, imports, diagnostics });
        self.progress.insert(identity, loaded);
        loaded
    }

    /// Gives the index of the module, unless it has a fault that is reported elsewhere.
    fn import(
        &mut self,
        import: &ast::Import,
        folder: &Path,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        if self.importers.len() > MAX_DEPTH {
            let message = format!("imports are nested more than {MAX_DEPTH} modules deep");
            self.too_deep.get_or_insert(Diagnostic::error(
                DiagnosticCode::Limit,
                import.span,
                message,
            ));
            return Ok(None);
        }
        let segments: Vec<_> = import.path.iter().map(|segment| segment.text.as_str()).collect();
        let name = segments.join(".");
        let error =
            |message: String| Diagnostic::error(DiagnosticCode::Import, import.span, message);
        let progress = if let Some(stem) = name.strip_prefix("std.") {
            let found = if stem == PRELUDE { None } else { self.builtin(stem, name.clone()) };
            found.ok_or_else(|| {
                let help = format!(
                    "its modules are std.{}",
                    Vec::from_iter(standard::importable()).join(", std.")
                );
                error(format!("the standard library has no module `{name}`")).with_help(help)
            })?
        } else {
            let search = Search {
                file_system: &*self.session.file_system,
                folder,
                include: &self.session.options.include,
            };
            let path = search.find(&segments).ok_or_else(|| {
                let missing = error(format!("cannot find the module `{name}`"));
                self.guesses += 1;
                if self.guesses > MOST_GUESSES {
                    missing
                } else {
                    search.explain_missing(missing, &segments)
                }
            })?;
            self.file(&path, name.clone(), Role::Imported)
                .map_err(|cause| error(cause.to_string()))?
        };
        match progress {
            Progress::Loaded(index) => Ok(Some(index)),
            Progress::Started(first) => Err(Box::new(
                error(format!("importing `{name}` closes a cycle"))
                    .with_note(format!(
                        "{} imports {name}",
                        self.importers[first..].join(" imports ")
                    ))
                    .with_help("move what these modules share into another that they import"),
            )),
            Progress::Undecodable => Ok(None),
        }
    }
}
