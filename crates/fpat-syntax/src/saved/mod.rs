//! The way back from the compiler's text to the file as it was saved.
//!
//! A file has three forms: its *bytes*; the *saved text* that they encode, which is what an editor
//! shows; and the *compiler's text*, in NFC with `\n` line ends, which every [`Span`] counts in.
//! `changes` maps between the two texts, and `units` counts the saved text in each encoding.

mod changes;
mod units;

use crate::decode::{Encoding, normalise, to_unicode};
use changes::{Changes, Round};
use fpat_diagnostics::{FileId, Patch, Span};
use std::ops::Range;
pub use units::Unit;
use units::UnitTable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineEnd {
    Lf,
    CrLf,
    Cr,
}

impl LineEnd {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Lf => "\n",
            Self::CrLf => "\r\n",
            Self::Cr => "\r",
        }
    }
}

/// A place as an editor names it: a line and a column, both from 0, in the saved text. A byte-order
/// mark takes no column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EditorPosition {
    pub line: u32,
    pub column: u32,
}

/// A file as it was saved, with a map to and from the offsets of the compiler's text.
///
/// A look-up is a binary search. A place that the other side does not have, such as one between a
/// letter and its accent or past the end of a line, gives the nearest place before it. The end of
/// a range gives the nearest after it.
#[derive(Clone, Debug)]
pub struct SavedText {
    saved: String,
    /// The compiler's text, unless that is `saved`.
    normalised: Option<String>,
    encoding: Encoding,
    line_end: LineEnd,
    /// Offsets in `saved`.
    line_starts: Vec<u32>,
    changes: Changes,
    units: UnitTable,
}

impl SavedText {
    /// `None` for the bytes that [`decode`](crate::decode) refuses.
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let (saved, encoding) = to_unicode(bytes).ok()?;
        let normalised = normalise(&saved);
        let (line_starts, line_end) = scan_lines(&saved);
        let changes = if normalised.is_some() { Changes::of(&saved) } else { Changes::default() };
        let units = UnitTable::of(&saved);
        Some(Self { saved, normalised, encoding, line_end, line_starts, changes, units })
    }

    /// The compiler's text.
    pub fn text(&self) -> &str {
        self.normalised.as_deref().unwrap_or(&self.saved)
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The one that most lines have, or `\n` if there is only one line.
    pub fn line_end(&self) -> LineEnd {
        self.line_end
    }

    /// The bytes of the file that `span` came from.
    pub fn byte_range(&self, span: Span) -> Range<usize> {
        let (unit, width) = self.encoding.unit();
        let mark = self.encoding.byte_order_mark().len();
        let byte = |saved| mark + width * self.units.count(saved, unit) as usize;
        byte(self.to_saved(span.start, Round::Down))..byte(self.to_saved(span.end, Round::Up))
    }

    /// The offset in the compiler's text of a byte of the file.
    pub fn offset_of_byte(&self, byte: usize) -> u32 {
        let (unit, width) = self.encoding.unit();
        let count = byte.saturating_sub(self.encoding.byte_order_mark().len()) / width;
        self.to_offset(self.units.offset(count.try_into().unwrap_or(u32::MAX), unit))
    }

    /// Where an editor that counts columns in `unit`s shows `span`.
    pub fn editor_range(&self, span: Span, unit: Unit) -> Range<EditorPosition> {
        let position = |saved| {
            let line = self.line_starts.partition_point(|&start| start <= saved) - 1;
            let before_line = self.units.count(self.line_starts[line], unit);
            EditorPosition {
                line: line as u32,
                column: self.units.count(saved, unit) - before_line,
            }
        };
        position(self.to_saved(span.start, Round::Down))
            ..position(self.to_saved(span.end, Round::Up))
    }

    /// The offset in the compiler's text of an editor's position.
    pub fn offset_at(&self, position: EditorPosition, unit: Unit) -> u32 {
        let line = position.line as usize;
        let Some(&start) = self.line_starts.get(line) else { return self.text().len() as u32 };
        let count = self.units.count(start, unit).saturating_add(position.column);
        // The last byte of a line's end leads to its `\n`, even if it is the second of a `\r\n`.
        let last = self.line_starts.get(line + 1).map_or(u32::MAX, |next| next - 1);
        self.to_offset(self.units.offset(count, unit).min(last))
    }

    /// A whole new text, with `\n` line ends, as bytes in this file's encoding and line ends.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.encoding.encode(&text.replace('\n', self.line_end.as_str()))
    }

    /// The file's bytes with the edits that `patch` has for `file`. New text takes the file's
    /// encoding and line ends, and the rest keeps its bytes. `None` if an edit does not fit, which
    /// means that it was made for another text.
    pub fn apply(&self, file: FileId, patch: &Patch) -> Option<Vec<u8>> {
        let mut patched = String::with_capacity(self.saved.len());
        let mut copied = 0;
        for (span, replacement) in patch.edits(file) {
            self.copy(copied..span.start, &mut patched)?;
            append(&mut patched, &replacement.replace('\n', self.line_end.as_str()));
            copied = span.end;
        }
        self.copy(copied..self.text().len() as u32, &mut patched)?;
        Some(self.encoding.encode(&patched))
    }

    /// Appends a range of the compiler's text as it was saved. Where the range cuts through a
    /// letter with accents that normalisation changed, that part has no saved form of its own.
    fn copy(&self, range: Range<u32>, out: &mut String) -> Option<()> {
        let text = |range: Range<u32>| self.text().get(range.start as usize..range.end as usize);
        let whole = text(range.clone())?;
        let saved = self.to_saved(range.start, Round::Up)..self.to_saved(range.end, Round::Down);
        if saved.is_empty() {
            append(out, whole);
        } else {
            append(out, text(range.start..self.to_offset(saved.start))?);
            append(out, &self.saved[saved.start as usize..saved.end as usize]);
            append(out, text(self.to_offset(saved.end)..range.end)?);
        }
        Some(())
    }

    fn to_saved(&self, offset: u32, round: Round) -> u32 {
        self.changes.to_saved(self.text().floor_char_boundary(offset as usize) as u32, round)
    }

    fn to_offset(&self, saved: u32) -> u32 {
        self.changes.to_normalised(self.saved.floor_char_boundary(saved as usize) as u32)
    }
}

/// Appends `piece`, and keeps a `\r` and a `\n` that end two lines from being read as one end.
fn append(text: &mut String, piece: &str) {
    if text.ends_with('\r') && piece.starts_with('\n') {
        text.push('\r');
    }
    text.push_str(piece);
}

/// Where each line starts, and the commonest line end.
fn scan_lines(saved: &str) -> (Vec<u32>, LineEnd) {
    let mut starts = vec![0];
    let mut counts = [0; 3];
    for (at, found) in saved.match_indices(['\r', '\n']) {
        let end = match found {
            "\r" if saved[at + 1..].starts_with('\n') => continue,
            "\r" => LineEnd::Cr,
            _ if saved[..at].ends_with('\r') => LineEnd::CrLf,
            _ => LineEnd::Lf,
        };
        counts[end as usize] += 1;
        starts.push(at as u32 + 1);
    }
    // Of several that are equally common, `max_by_key` takes the last.
    let ends = [LineEnd::Cr, LineEnd::CrLf, LineEnd::Lf];
    (starts, ends.into_iter().max_by_key(|&end| counts[end as usize]).unwrap_or(LineEnd::Lf))
}
