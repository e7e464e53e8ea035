//! Several fixes taken together, and their application to a text.

use crate::{FileId, Fix, Span};
use std::collections::BTreeMap;
use std::fmt;

/// The edits of some fixes, in any number of files. No two of them overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Patch {
    edits: BTreeMap<Span, String>,
}

/// A fix was refused, because it touches text that another edit changes. To have both, apply the
/// patch and compile again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overlap {
    pub refused: Span,
    pub earlier: Span,
}

impl fmt::Display for Overlap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("two edits change the same text")
    }
}

impl std::error::Error for Overlap {}

impl Patch {
    /// Takes all the edits of `fix`, or none. Edits may be adjacent, but two insertions at one
    /// place overlap, as nothing says which comes first. A fix that is here already, such as an
    /// import that two diagnostics ask for, is taken once.
    pub fn add(&mut self, fix: &Fix) -> Result<(), Overlap> {
        if fix.edits.iter().all(|edit| self.edits.get(&edit.span) == Some(&edit.text)) {
            return Ok(());
        }
        let mut own = Self::default();
        for edit in &fix.edits {
            self.check_free(edit.span)?;
            own.check_free(edit.span)?;
            own.edits.insert(edit.span, edit.text.clone());
        }
        self.edits.extend(own.edits);
        Ok(())
    }

    fn check_free(&self, span: Span) -> Result<(), Overlap> {
        // The edits are sorted and apart, so only a neighbour can be the first to overlap.
        let before = self.edits.range(..span).next_back();
        let after = self.edits.range(span..).next();
        match before.into_iter().chain(after).find(|(other, _)| overlap(span, **other)) {
            Some((&earlier, _)) => Err(Overlap { refused: span, earlier }),
            None => Ok(()),
        }
    }

    /// The files that it changes, in order.
    pub fn files(&self) -> Vec<FileId> {
        let mut files: Vec<_> = self.edits.keys().map(|span| span.file).collect();
        files.dedup();
        files
    }

    /// What to replace in one file and by what, from its start to its end.
    pub fn edits(&self, file: FileId) -> impl Iterator<Item = (Span, &str)> {
        let from_start = self.edits.range(Span { file, start: 0, end: 0 }..);
        from_start
            .take_while(move |(span, _)| span.file == file)
            .map(|(span, text)| (*span, text.as_str()))
    }

    /// The `text` of `file` with its edits made. `None` if one of them does not fit, which means
    /// that it was made for another text.
    pub fn apply(&self, file: FileId, text: &str) -> Option<String> {
        let mut patched = String::with_capacity(text.len());
        let mut copied = 0;
        for (span, replacement) in self.edits(file) {
            patched += text.get(copied..span.start as usize)?;
            patched += replacement;
            copied = span.end as usize;
        }
        Some(patched + text.get(copied..)?)
    }
}

fn overlap(a: Span, b: Span) -> bool {
    a == b || a.file == b.file && a.start < b.end && b.start < a.end
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Edit, Sources};

    fn span(start: u32, end: u32) -> Span {
        Span { start, end, ..Span::default() }
    }

    fn fix(edits: &[(u32, u32, &str)]) -> Fix {
        let edit = |&(start, end, text): &(_, _, &str)| Edit::replace(span(start, end), text);
        Fix::certain("", edits.iter().map(edit))
    }

    #[test]
    fn adjacent_edits_apply_in_the_order_of_the_text() {
        let mut patch = Patch::default();
        for edits in [&[(1, 3, "X")][..], &[(3, 3, ")"), (1, 1, "(")], &[(3, 4, "")]] {
            patch.add(&fix(edits)).unwrap();
            patch.add(&fix(edits)).unwrap();
        }
        assert_eq!(patch.apply(FileId::default(), "abcde").unwrap(), "a(X)e");
        assert_eq!(patch.apply(FileId::default(), "abc"), None);
        assert_eq!(patch.apply(FileId::default(), "éééé"), None);
    }

    #[test]
    fn a_fix_that_overlaps_is_refused_whole() {
        let mut patch = Patch::default();
        patch.add(&fix(&[(2, 5, "X"), (7, 7, "Y")])).unwrap();
        let before = patch.clone();
        for (start, end, earlier) in [
            (1, 3, span(2, 5)),
            (3, 3, span(2, 5)),
            (4, 6, span(2, 5)),
            (7, 7, span(7, 7)),
            (6, 8, span(7, 7)),
            (0, 1, span(0, 1)),
        ] {
            let outcome = patch.add(&fix(&[(0, 1, ""), (start, end, "Z")]));
            assert_eq!(outcome, Err(Overlap { refused: span(start, end), earlier }));
            assert_eq!(patch, before);
        }
    }

    #[test]
    fn each_file_gets_its_own_edits() {
        let mut sources = Sources::default();
        let files = ["a", "b"].map(|name| sources.add(name.into(), "text".into()));
        let edit = |file, text| Edit::replace(Span { file, start: 0, end: 1 }, text);
        let mut patch = Patch::default();
        patch.add(&Fix::certain("", [edit(files[1], "s"), edit(files[0], "n")])).unwrap();
        assert_eq!(patch.files(), files);
        assert_eq!(files.map(|file| patch.apply(file, "text").unwrap()), ["next", "sext"]);
    }
}
