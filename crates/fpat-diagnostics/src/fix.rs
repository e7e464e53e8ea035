//! Changes to the source that would mend what a diagnostic reports.

use crate::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, as an editor's menu would say it.
    pub message: String,
    /// They do not overlap, and a [`Patch`](crate::Patch) takes them together or not at all.
    pub edits: Vec<Edit>,
    pub applicability: Applicability,
}

/// Replaces a piece of the source. An empty span inserts, and an empty text deletes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Applicability {
    /// It keeps what the author meant, so a tool may apply it unasked.
    Certain,
    /// It is a guess, or leaves something to fill in.
    Suggested,
}

impl Fix {
    pub fn certain(message: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Self {
        Self { applicability: Applicability::Certain, ..Self::suggested(message, edits) }
    }

    pub fn suggested(message: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Self {
        let edits = edits.into_iter().collect();
        Self { message: message.into(), edits, applicability: Applicability::Suggested }
    }
}

impl Edit {
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn insert_before(span: Span, text: impl Into<String>) -> Self {
        Self::replace(Span { end: span.start, ..span }, text)
    }

    pub fn insert_after(span: Span, text: impl Into<String>) -> Self {
        Self::replace(Span { start: span.end, ..span }, text)
    }

    pub fn delete(span: Span) -> Self {
        Self::replace(span, "")
    }
}
