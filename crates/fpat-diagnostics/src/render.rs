//! Chooses which diagnostics to show, and how much of each.

use crate::{Diagnostic, Sources, human, json};
use std::borrow::Cow;

/// How many diagnostics one run shows.
const MAX_SHOWN: usize = 100;
/// How many labels, notes or pieces of help one diagnostic shows.
pub(crate) const MAX_PARTS: usize = 64;
const MAX_TEXT_BYTES: usize = 8_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// With source snippets.
    Plain,
    /// The same, with ANSI colours.
    Coloured,
    /// One object a line.
    Json,
}

/// In a flood, errors are shown rather than warnings.
pub fn render(sources: &Sources, diagnostics: &[Diagnostic], format: Format) -> String {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let mut room_for_warnings = MAX_SHOWN.saturating_sub(errors);
    let fits = |diagnostic: &&Diagnostic| {
        let fits = diagnostic.is_error() || room_for_warnings > 0;
        room_for_warnings = room_for_warnings.saturating_sub(usize::from(!diagnostic.is_error()));
        fits
    };
    let shown: Vec<_> = diagnostics.iter().filter(fits).take(MAX_SHOWN).collect();
    let omitted = diagnostics.len() - shown.len();
    match format {
        Format::Json => json::lines(sources, &shown, omitted),
        Format::Plain | Format::Coloured => {
            human::report(sources, &shown, omitted, format == Format::Coloured)
        }
    }
}

/// Generated programs have names and types that fill pages.
pub(crate) fn clip(text: &str) -> Cow<'_, str> {
    if text.len() <= MAX_TEXT_BYTES {
        return text.into();
    }
    format!("{} ...", &text[..text.floor_char_boundary(MAX_TEXT_BYTES)]).into()
}
