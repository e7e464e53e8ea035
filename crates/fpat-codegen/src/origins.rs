//! Finds the source function that a place lies in, which after inlining may not be the one that
//! runs.

use fpat_core::ir::{FuncId, Program};
use fpat_diagnostics::{FileId, Span};

/// From each place up to the next, the innermost function.
pub struct Origins<'a>(Vec<((FileId, u32), Option<&'a str>)>);

impl<'a> Origins<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut functions: Vec<_> =
            program.origins.iter().map(|(span, name)| (*span, Some(name.as_str()))).collect();
        functions.sort_by_key(|(span, _)| (span.file, span.start, std::cmp::Reverse(span.end)));
        let mut changes = Vec::new();
        let mut open = Vec::<(Span, _)>::new();
        // A sweep over the sorted extents; the last, empty step closes those that are still open.
        for next in functions.into_iter().map(Some).chain([None]) {
            let has_ended = |span: Span| {
                next.is_none_or(|(next, _)| (span.file, span.end) <= (next.file, next.start))
            };
            while let Some((span, _)) = open.pop_if(|(span, _)| has_ended(*span)) {
                changes.push(((span.file, span.end), open.last().and_then(|&(_, name)| name)));
            }
            changes.extend(next.map(|(span, name)| ((span.file, span.start), name)));
            open.extend(next);
        }
        Self(changes)
    }

    /// `None` at the top level of a module, and in the library.
    pub fn function_at(&self, span: Span) -> Option<&'a str> {
        self.0[..self.0.partition_point(|&(place, _)| place <= (span.file, span.start))].last()?.1
    }
}

/// Where a trace puts a call or a throw in a function, if anywhere. One that was inlined from the
/// library counts as its function's.
pub fn traced_span(program: &Program, function: FuncId, span: Span) -> Option<Span> {
    [span, program.functions[function].span].into_iter().find(|&span| program.is_own(span))
}
