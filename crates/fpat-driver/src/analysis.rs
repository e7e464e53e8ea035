//! All that the front end knows of a program, whether or not it has errors.

use crate::load::Module;
use crate::{Cause, Session};
use fpat_check::{Checker, Role};
use fpat_diagnostics::FileId;
use fpat_syntax::{SavedText, ast};
use fpat_tree::{Program, References};
use fpat_types::ModuleId;
use std::path::{Path, PathBuf};

/// The file from which an analysis follows imports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root<'p> {
    /// The file of a program, which may hold statements.
    Entry(&'p Path),
    /// A module, checked as if another had imported it: it may hold no statements. In a folder of
    /// [`Options::include`](crate::Options::include) it has the name that it is imported by.
    Module(&'p Path),
}

impl<'p> Root<'p> {
    pub(crate) fn path(self) -> &'p Path {
        let (Self::Entry(path) | Self::Module(path)) = self;
        path
    }

    pub(crate) fn role(self) -> Role {
        match self {
            Self::Entry(_) => Role::Entry,
            Self::Module(_) => Role::Imported,
        }
    }
}

/// What [`Session::analyse`] gives. The diagnostics and the texts are in the session.
#[non_exhaustive]
pub struct Analysis {
    /// An `Error` node or type stands for each faulty part. Lower or interpret only the tree that
    /// [`Session::check`] gives.
    pub program: Program,
    /// Each after its imports: the prelude first, and the root last.
    pub modules: Vec<AnalysedModule>,
    /// What each name in those modules refers to.
    pub references: References,
}

/// One module, as it was saved and as it was parsed.
#[derive(Debug)]
#[non_exhaustive]
pub struct AnalysedModule {
    pub id: ModuleId,
    pub file: FileId,
    /// `None` for the prelude and `std.*`.
    pub path: Option<PathBuf>,
    pub saved: SavedText,
    pub syntax: ast::Module,
    /// What each import of `syntax` stands for; `None` if it failed.
    pub imports: Vec<Option<ModuleId>>,
}

impl Analysis {
    pub fn root(&self) -> &AnalysedModule {
        &self.modules[self.modules.len() - 1]
    }

    /// The module in a file; `None` for a file that could not be decoded.
    pub fn module_in(&self, file: FileId) -> Option<&AnalysedModule> {
        self.modules.iter().find(|module| module.file == file)
    }
}

impl Session {
    /// Checks `root` and all that it imports, and gives the trees even if they have errors.
    ///
    /// It fails only if there is no tree at all: the root cannot be read, or it is
    /// [rejected](Cause::Rejected) because it is not text or its imports are nested too deep.
    pub fn analyse(&mut self, root: Root<'_>) -> Result<Analysis, Cause> {
        let mut checker = Checker::new(self.checker_options());
        checker.record_references();
        let mut modules = Vec::new();
        self.check_modules(root, &mut checker, |id, imports, module| {
            let saved = SavedText::new(&module.bytes).expect("a loaded module has been decoded");
            let Module { file, path, syntax, .. } = module;
            modules.push(AnalysedModule { id, file, path, saved, syntax, imports });
        })?;
        let references = checker.take_references().unwrap_or_default();
        Ok(Analysis { program: checker.into_partial(), modules, references })
    }
}
