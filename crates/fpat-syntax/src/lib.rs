//! The FPat parser: text to syntax tree. This crate knows nothing of names and types.
//!
//! [`decode`] turns bytes into text, `lexer` turns text into tokens, `layout` pairs the brackets
//! and decides which line breaks separate, and `parser` builds the [`ast`]. No stage gives up: each
//! reports what is wrong and goes on.
//!
//! Tools have two more views of a file, which the compiler itself never builds: [`lexemes`] gives
//! every token, comment and space, and [`SavedText`] maps spans to the file as it was saved.

pub mod ast;
mod decode;
mod layout;
mod lexemes;
mod lexer;
mod parser;
mod saved;
mod token;

pub use decode::{Encoding, MAX_FILE_BYTES, decode};
pub use lexemes::{Lexeme, LexemeKind, lexemes};
pub use parser::{parse, parse_type};
pub use saved::{EditorPosition, LineEnd, SavedText, Unit};

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};

/// A file that is no program at all has a fault in every few bytes; more than these help nobody.
const MAX_ERRORS: usize = 10_000;

fn syntax_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(DiagnosticCode::Syntax, span, message)
}

fn report(diagnostics: &mut Vec<Diagnostic>, diagnostic: Diagnostic) {
    if diagnostics.len() < MAX_ERRORS {
        diagnostics.push(diagnostic);
    }
}
