//! Finds, reads and parses the modules of a program.

use crate::Error;
use fpat_check::Role;
use fpat_diagnostics::{Code, Diagnostic, FileId, Sources};
use fpat_syntax::{MAX_FILE_BYTES, ast};
use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, iter};
use unicode_normalization::UnicodeNormalization;

const IMPORT: Code = Code("import");
const PRELUDE: &str = "prelude";
/// The name and text of each file of `std/`.
const STD: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/std_modules.rs"));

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

impl Identity {
    fn of(path: &Path) -> Self {
        Identity::File(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()))
    }
}

#[derive(Clone, Copy)]
enum Progress {
    /// Its imports are being loaded; the index is its place in the chain of importers.
    Started(usize),
    Loaded(usize),
    Undecodable,
}

pub struct Loader<'s> {
    include: &'s [PathBuf],
    sources: &'s mut Sources,
    files: &'s mut Vec<PathBuf>,
    progress: BTreeMap<Identity, Progress>,
    importers: Vec<String>,
    /// Each after its imports.
    modules: Vec<Module>,
    /// Of files that could not be decoded.
    diagnostics: &'s mut Vec<Diagnostic>,
}

impl<'s> Loader<'s> {
    pub fn new(
        include: &'s [PathBuf],
        sources: &'s mut Sources,
        files: &'s mut Vec<PathBuf>,
        diagnostics: &'s mut Vec<Diagnostic>,
    ) -> Self {
        let (progress, importers, modules) = Default::default();
        Self { include, sources, files, progress, importers, modules, diagnostics }
    }

    /// Gives the prelude first and the entry file last.
    pub fn load_program(mut self, entry: &Path) -> Result<Vec<Module>, Error> {
        self.builtin(PRELUDE, PRELUDE.into());
        let name = entry.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        self.file(entry, name, Role::Entry)?.ok_or(Error::Rejected)?;
        Ok(self.modules)
    }

    fn builtin(&mut self, stem: &str, name: String) -> Option<Progress> {
        let &(stem, text) = STD.iter().find(|(candidate, _)| *candidate == stem)?;
        let identity = Identity::Builtin(stem);
        Some(self.progress.get(&identity).copied().unwrap_or_else(|| {
            let file = self.sources.add(format!("std/{stem}.fpat"), text.into());
            self.module(identity, file, name, Role::Builtin, Path::new(""))
        }))
    }

    fn file(&mut self, path: &Path, name: String, role: Role) -> Result<Option<Progress>, Error> {
        let identity = Identity::of(path);
        let progress = match self.progress.get(&identity) {
            Some(&known) => known,
            None => match fpat_syntax::decode(self.sources, path.display().to_string(), &read(path, self.files)?) {
                Ok(file) => self.module(identity, file, name, role, path.parent().unwrap_or(path)),
                Err(diagnostic) => {
                    self.diagnostics.push(*diagnostic);
                    *self.progress.entry(identity).or_insert(Progress::Undecodable)
                }
            },
        };
        Ok(Some(progress).filter(|progress| !matches!(progress, Progress::Undecodable)))
    }

    fn module(&mut self, identity: Identity, file: FileId, name: String, role: Role, folder: &Path) -> Progress {
        let (syntax, mut diagnostics) = fpat_syntax::parse(file, &self.sources.get(file).text);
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

    fn import(&mut self, import: &ast::Import, folder: &Path) -> Result<Option<usize>, Box<Diagnostic>> {
        let segments: Vec<_> = import.path.iter().map(|segment| segment.text.as_str()).collect();
        let name = segments.join(".");
        let error = |message: String| Diagnostic::error(IMPORT, import.span, message);
        let progress = if let ["std", rest @ ..] = &segments[..]
            && !rest.is_empty()
        {
            let found =
                Some(rest.join(".")).filter(|stem| stem != PRELUDE).and_then(|stem| self.builtin(&stem, name.clone()));
            let names: Vec<_> = STD.iter().map(|(stem, _)| *stem).filter(|stem| *stem != PRELUDE).collect();
            let missing = error(format!("the standard library has no module `{name}`"));
            Some(found.ok_or_else(|| missing.with_help(format!("its modules are std.{}", names.join(", std."))))?)
        } else {
            let Some(path) = self.find(&segments, folder) else {
                return Err(Box::new(self.explain_missing(
                    error(format!("cannot find the module `{name}`")),
                    &segments,
                    folder,
                )));
            };
            self.file(&path, name.clone(), Role::Imported).map_err(|cause| error(cause.to_string()))?
        };
        match progress {
            Some(Progress::Loaded(index)) => Ok(Some(index)),
            Some(Progress::Started(first)) => Err(Box::new(
                error(format!("importing `{name}` closes a cycle"))
                    .with_note(format!("{} imports {name}", self.importers[first..].join(" imports ")))
                    .with_help("move what these modules share into another that they import"),
            )),
            Some(Progress::Undecodable) | None => Ok(None),
        }
    }

    fn candidates(&self, relative: String, folder: &Path) -> Vec<PathBuf> {
        iter::once(folder)
            .chain(self.include.iter().map(PathBuf::as_path))
            .map(|folder| folder.join(&relative))
            .collect()
    }

    fn find(&self, segments: &[&str], folder: &Path) -> Option<PathBuf> {
        let relative = relative_path(segments);
        // Some systems store the accents of a file's name decomposed.
        let decomposed = self.candidates(relative.nfd().collect(), folder);
        self.candidates(relative, folder)
            .into_iter()
            .zip(decomposed)
            .flat_map(<[PathBuf; 2]>::from)
            .find(|path| path.is_file())
    }

    fn explain_missing(&self, diagnostic: Diagnostic, segments: &[&str], folder: &Path) -> Diagnostic {
        let tried = self.candidates(relative_path(segments), folder);
        let (last, parents) = segments.split_last().unwrap_or((&"", &[]));
        let help = if !parents.is_empty() && self.find(parents, folder).is_some() {
            format!("to take one name from a module, write `import {}.{{{last}}}`", parents.join("."))
        } else if let Some(similar) = tried.iter().find_map(|path| similar_module(path)) {
            format!("did you mean `{}`?", [parents, &[&similar]].concat().join("."))
        } else if parents.is_empty() && *last != PRELUDE && STD.iter().any(|(stem, _)| stem == last) {
            format!("did you mean `std.{last}`?")
        } else {
            "put the file beside this one, or name its folder with `-I`".into()
        };
        let tried: Vec<_> = tried.iter().map(|path| format!("`{}`", path.display())).collect();
        diagnostic.with_note(format!("looked for {}", tried.join(" and "))).with_help(help)
    }
}

fn relative_path(segments: &[&str]) -> String {
    segments.join("/") + ".fpat"
}

/// The module beside the missing file whose name is nearly the same.
fn similar_module(missing: &Path) -> Option<String> {
    let wanted = missing.file_stem()?.to_str()?.to_lowercase();
    let files = fs::read_dir(Path::new(".").join(missing.parent()?)).ok()?.flatten();
    let stems = files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".fpat")?.to_owned()));
    let ranked = stems.map(|stem| (strsim::osa_distance(&stem.to_lowercase(), &wanted), stem));
    ranked.min().filter(|(distance, _)| distance * 3 <= wanted.len()).map(|(_, stem)| stem)
}

/// Reads just enough of an oversized file to tell that it is one.
fn read(path: &Path, files: &mut Vec<PathBuf>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io("read", path, &cause))?;
    files.push(path.to_owned());
    Ok(bytes)
}
