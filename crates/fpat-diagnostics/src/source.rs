//! Source files and places in them.

use std::fmt;
use std::ops::Range;

/// Names a file of [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// A line, and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// A position with the name of its file. It is shown as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place<'s> {
    pub file: &'s str,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// One file. Its lines end in `\n`.
#[derive(Debug)]
pub struct Source {
    /// The path as the user would write it.
    pub name: String,
    pub text: String,
    line_starts: Vec<u32>,
    /// The bytes that start no character, so that a column on a very long line is found without
    /// counting.
    continuations: Vec<u32>,
}

impl Source {
    /// The bytes of a line, without its `\n`.
    pub(crate) fn line_range(&self, line: u32) -> Range<usize> {
        let end =
            self.line_starts.get(line as usize).map_or(self.text.len(), |&next| next as usize - 1);
        self.line_starts[line as usize - 1] as usize..end
    }
}

/// Every file of one compilation.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> FileId {
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        let continuations =
            (0..text.len()).filter(|&at| !text.is_char_boundary(at)).map(|at| at as u32).collect();
        self.files.push(Source { name, text, line_starts, continuations });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn get(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        &self.get(span.file).text[span.start as usize..span.end as usize]
    }

    /// Where `span` starts.
    pub fn position(&self, span: Span) -> Position {
        let source = self.get(span.file);
        let line = source.line_starts.partition_point(|&start| start <= span.start);
        let characters_before =
            |end: u32| end - source.continuations.partition_point(|&at| at < end) as u32;
        let column =
            characters_before(span.start) - characters_before(source.line_starts[line - 1]) + 1;
        Position { line: line as u32, column }
    }

    /// Where `span` starts, and in which file.
    pub fn place(&self, span: Span) -> Place<'_> {
        let Position { line, column } = self.position(span);
        Place { file: &self.get(span.file).name, line, column }
    }
}
