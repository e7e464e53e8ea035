//! Finds the file of an imported module, or says what may have been meant.

use crate::{FileSystem, standard};
use fpat_diagnostics::{Diagnostic, Edit, FileId, Fix, nearest};
use fpat_syntax::{Lexeme, LexemeKind, ast};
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

    /// The name by which a folder of `include` offers the file at `path`.
    pub fn module_name(&self, path: &Path) -> Option<String> {
        let path = self.file_system.canonicalize(path).ok()?.with_extension("");
        let mut folders =
            self.include.iter().flat_map(|folder| self.file_system.canonicalize(folder));
        let relative = folders.find_map(|folder| path.strip_prefix(folder).ok())?;
        let segments: Vec<_> = relative.iter().map(|segment| segment.to_string_lossy()).collect();
        Some(segments.join(".").nfc().collect())
    }

    /// Adds where the module was looked for, and what to do.
    pub fn explain_missing(&self, mut diagnostic: Diagnostic, import: &ast::Import) -> Diagnostic {
        let segments: Vec<_> = import.path.iter().map(|segment| segment.text.as_str()).collect();
        let tried: Vec<_> =
            self.folders().map(|folder| folder.join(relative_path(&segments))).collect();
        let (last, parents) = segments.split_last().unwrap_or((&"", &[]));
        // The help, and the path that it proposes if that can replace the written one.
        let (help, meant) = if !parents.is_empty() && self.find(parents).is_some() {
            let meant = format!("{}.{{{last}}}", parents.join("."));
            let help = format!("to take one name from a module, write `import {meant}`");
            (help, import.only.is_none().then_some(meant))
        } else if let Some(similar) = tried.iter().find_map(|path| self.similar_module(path)) {
            let meant = [parents, &[&similar]].concat().join(".");
            (format!("did you mean `{meant}`?"), is_name(&similar).then_some(meant))
        } else if parents.is_empty() && standard::importable().any(|stem| stem == *last) {
            (format!("did you mean `std.{last}`?"), Some(format!("std.{last}")))
        } else {
            ("put the file beside this one, or name its folder with `-I`".into(), None)
        };
        diagnostic.fixes.extend(meant.and_then(|meant| replace_path(import, meant)));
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

/// Suggests another path for an import.
pub fn replace_path(import: &ast::Import, meant: String) -> Option<Fix> {
    let written = import.path.first()?.span.to(import.path.last()?.span);
    Some(Fix::suggested(format!("write `import {meant}`"), [Edit::replace(written, meant)]))
}

/// Whether an import can spell this stem of a file's name.
fn is_name(stem: &str) -> bool {
    let lexemes = fpat_syntax::lexemes(FileId::default(), stem);
    matches!(lexemes[..], [Lexeme { kind: LexemeKind::Name, .. }])
}

fn relative_path(segments: &[&str]) -> String {
    segments.join("/") + ".fpat"
}
