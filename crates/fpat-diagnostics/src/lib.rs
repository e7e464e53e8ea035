//! Sources, spans and diagnostics of the FPat compiler. This crate knows nothing of the language.

mod code;
mod diagnostic;
mod fix;
mod human;
mod json;
mod patch;
mod render;
mod source;
mod wording;

pub use code::{Code, DiagnosticCode};
pub use diagnostic::{Diagnostic, Severity};
pub use fix::{Applicability, Edit, Fix};
pub use patch::{Overlap, Patch};
pub use render::{Format, render};
pub use source::{FileId, Place, Position, Source, Sources, Span};
pub use wording::{did_you_mean, io_reason, nearest};
