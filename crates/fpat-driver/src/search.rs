//! Finds the file of an imported module, or says what may have been meant.

use crate::{FileSystem, standard};
use fpat_diagnostics::{Diagnostic, nearest};
use std::iter;
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

/// Where one module looks for its imports.
pub struct Search<'a> {
    pub file_system: &'a dyn FileSystem,
    /// That of the importing file.
    pub folder: &'a Path,
    pub include: &'a [PathBuf],
}

impl Search<'_> {
    pub fn find(&self, segments: &[&str]) -> Option<PathBuf> {
        let relative = relative_path(segments);
        // Some systems store the accents of a file's name decomposed.
        let spellings = [relative.clone(), relative.nfd().collect()];
        let mut paths = self
            .folders()
            .flat_map(|folder| spellings.iter().map(|spelling| folder.join(spelling)));
        paths.find(|path| self.file_system.is_file(path))
    }

    /// Adds where the module was looked for, and what to do.
    pub fn explain_missing(&self, diagnostic: Diagnostic, segments: &[&str]) -> Diagnostic {
        let tried: Vec<_> =
            self.folders().map(|folder| folder.join(relative_path(segments))).collect();
        let (last, parents) = segments.split_last().unwrap_or((&"", &[]));
        let help = if !parents.is_empty() && self.find(parents).is_some() {
            format!(
                "to take one name from a module, write `import {}.{{{last}}}`",
                parents.join(".")
            )
        } else if let Some(similar) = tried.iter().find_map(|path| self.similar_module(path)) {
            format!("did you mean `{}`?", [parents, &[&similar]].concat().join("."))
        } else if parents.is_empty() && standard::importable().any(|stem| stem == *last) {
            format!("did you mean `std.{last}`?")
        } else {
            "put the file beside this one, or name its folder with `-I`".into()
        };
        let tried: Vec<_> = tried.iter().map(|path| format!("`{}`", path.display())).collect();
        diagnostic.with_note(format!("looked for {}", tried.join(" and "))).with_help(help)
    }

    /// The module beside the missing file whose name is nearly the same.
    fn similar_module(&self, missing: &Path) -> Option<String> {
        let names = self.file_system.list(missing.parent()?).ok()?;
        let stems = names.iter().filter_map(|name| name.to_str()?.strip_suffix(".fpat"));
        nearest(missing.file_stem()?.to_str()?, stems).map(str::to_owned)
    }

    fn folders(&self) -> impl Iterator<Item = &Path> {
        iter::once(self.folder).chain(self.include.iter().map(PathBuf::as_path))
    }
}

fn relative_path(segments: &[&str]) -> String {
    segments.join("/") + ".fpat"
}
