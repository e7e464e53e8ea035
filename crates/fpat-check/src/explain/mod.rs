//! Words the diagnostics that take some thought: what was probably meant, and why a type does not
//! fit. Each function gives a diagnostic, and leaves it to its caller to report.

mod empty_start;
mod members;
mod mismatch;
mod names;
mod whole_result;

use fpat_diagnostics::{Diagnostic, Edit, Fix, nearest};
use fpat_syntax::ast;

pub use empty_start::{drop_consequences, holds_nothing, point_at_empty_start};
pub use members::missing_member;
pub use mismatch::{
    INFERRED_FROM_EMPTY, conversion_fix, mismatch, note_missing_result_type, show_beside,
    show_widened, with_reduction,
};
pub use names::{
    duplicate_name, private_constructor, private_name, unknown_in_module, unknown_module,
    unknown_name,
};
pub use whole_result::WholeResult;

use crate::diagnostics::Diagnostics;
use crate::env::Env;

/// A guess compares the name with every other in sight, so in a flood of errors only the first ones
/// get one.
const MOST_GUESSES: usize = 100;

fn may_guess(env: &Env, diagnostics: &Diagnostics) -> bool {
    env.committed_diagnostics() + diagnostics.count() < MOST_GUESSES
}

/// A line of help, with the edits that follow it if they are evident.
pub struct Advice {
    help: String,
    fix: Option<Fix>,
}

impl Advice {
    pub fn new(help: impl Into<String>) -> Self {
        Self { help: help.into(), fix: None }
    }

    pub fn with_fix(self, fix: impl Into<Option<Fix>>) -> Self {
        Self { fix: fix.into(), ..self }
    }

    /// Offers the candidate most like `name`, if one is close enough to be a slip.
    pub fn nearest<'n>(
        name: &ast::Name,
        candidates: impl Iterator<Item = &'n str>,
    ) -> Option<Self> {
        nearest(&name.text, candidates).map(|meant| Self::did_you_mean(name, meant))
    }

    fn did_you_mean(name: &ast::Name, meant: &str) -> Self {
        Self::new(format!("did you mean `{meant}`?")).with_fix(replacement(name, meant))
    }
}

/// The diagnostic with its advice, if there is any.
pub fn advised(mut diagnostic: Diagnostic, advice: impl Into<Option<Advice>>) -> Diagnostic {
    if let Some(Advice { help, fix }) = advice.into() {
        diagnostic.help.push(help);
        diagnostic.fixes.extend(fix);
    }
    diagnostic
}

/// The suggestion to write `text` for `name`.
pub fn replacement(name: &ast::Name, text: &str) -> Fix {
    Fix::suggested(format!("change `{}` to `{text}`", name.text), [Edit::replace(name.span, text)])
}
