//! Collects the diagnostics of one declaration or body.

use std::ops::Range;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_types::{Ty, Types};
use rustc_hash::FxHashMap;

use crate::explain;

#[derive(Default)]
pub struct Diagnostics {
    reported: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.reported.push(diagnostic);
    }

    pub fn error(&mut self, code: DiagnosticCode, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    pub fn error_with_help(
        &mut self,
        code: DiagnosticCode,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.report(Diagnostic::error(code, span, message).with_help(help));
    }

    /// Reports a failed check on `checked`, as [`explain::with_reduction`] words it.
    pub fn report_with_reduction(
        &mut self,
        types: &mut Types,
        diagnostic: Diagnostic,
        checked: &[Ty],
    ) {
        self.report(explain::with_reduction(types, diagnostic, checked));
    }

    /// Reports each name that repeats an earlier one.
    pub fn require_distinct<'n>(&mut self, names: impl ExactSizeIterator<Item = &'n ast::Name>) {
        if names.len() < 2 {
            return;
        }
        let mut seen = FxHashMap::default();
        for name in names.filter(|name| !name.is_wildcard()) {
            let first = *seen.entry(&name.text).or_insert(name.span);
            if first != name.span {
                self.report(explain::duplicate_name(name, first));
            }
        }
    }

    pub fn count(&self) -> usize {
        self.reported.len()
    }

    /// Some of the diagnostics, to add what only an enclosing construct knows.
    pub fn range_mut(&mut self, range: Range<usize>) -> &mut [Diagnostic] {
        &mut self.reported[range]
    }

    /// The first diagnostic since there were `count`, if any.
    pub fn first_since(&mut self, count: usize) -> Option<&mut Diagnostic> {
        self.reported.get_mut(count)
    }

    /// Removes the latest diagnostics, or none.
    pub fn withdraw(&mut self, range: Range<usize>) {
        debug_assert!(range.is_empty() || range.end == self.count());
        self.reported.drain(range);
    }

    pub fn into_vec(self) -> Vec<Diagnostic> {
        self.reported
    }
}
