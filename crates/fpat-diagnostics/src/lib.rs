//! Sources, spans and diagnostics of the FPat compiler. This crate knows nothing of the language.

mod diagnostic;
mod source;

pub use diagnostic::{Code, Diagnostic, Severity};
pub use source::{FileId, Position, Source, Sources, Span};
