//! A sub-pattern that was meant for an extractor's whole result, but gets a field of it.

use fpat_diagnostics::{Diagnostic, Edit, Fix, Span};
use fpat_tree::{Pattern, PatternKind, Program, ResultShape};
use fpat_types::Name;

/// An extractor pattern with one sub-pattern.
pub struct WholeResult {
    pub extractor: Name,
    pub whole: Span,
    pub part: Span,
}

impl WholeResult {
    /// The first place in `pattern` where an extractor's one sub-pattern names the class of its
    /// result, which the field that it is tried on cannot have.
    pub fn find(program: &Program, pattern: &Pattern) -> Option<Self> {
        let types = &program.types;
        if let PatternKind::Extractor(extractor) = &pattern.kind
            && let ResultShape::Fields(result, fields) = &extractor.shape
            && let [(_, part)] = &fields[..]
            && let Some(named) = part.named_class()
            && types.is_subclass(named, *result)
            && types.erasure(part.ty).iter().all(|it| {
                !types.is_subclass(named, it.class) && !types.is_subclass(it.class, named)
            })
        {
            let extractor = program.functions[extractor.function].name.clone();
            return Some(Self { extractor, whole: pattern.span, part: part.span });
        }
        let mut found = None;
        pattern.for_each_child(&mut |child| {
            found = found.take().or_else(|| Self::find(program, child))
        });
        found
    }

    pub fn offer(&self, diagnostic: &mut Diagnostic) {
        let name = &self.extractor;
        diagnostic
            .help
            .push(format!("to match the whole result of `{name}`, write `{name}(this = ...)`"));
        // A pattern's span leaves out any parentheses around it, where `this =` cannot stand.
        if self.part.end + 1 == self.whole.end {
            let edit = Edit::insert_before(self.part, "this = ");
            diagnostic.fixes.push(Fix::suggested("write `this =`", [edit]));
        }
    }
}
