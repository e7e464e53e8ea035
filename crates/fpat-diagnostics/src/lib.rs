//! Sources, spans and diagnostics of the FPat compiler. This crate knows nothing of the language.

mod diagnostic;
mod human;
mod json;
mod render;
mod source;

pub use diagnostic::{Code, Diagnostic, Severity};
pub use render::{Format, MAX_SHOWN, render};
pub use source::{FileId, Position, Source, Sources, Span};
