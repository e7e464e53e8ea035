//! Notes what the names of one declaration or body refer to.

use std::ops::Range;

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{Reference, Referent};

use crate::decl::Symbol;
use crate::journal::Journal;

pub struct Recorder {
    /// A tool has asked for the record, so it must cover faulty code too.
    is_on: bool,
    references: Journal<Reference>,
}

impl Recorder {
    pub fn new(is_on: bool) -> Self {
        Self { is_on, references: Journal::default() }
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn define(&mut self, name: &ast::Name, referent: Referent) {
        if !name.is_wildcard() {
            self.references.push(Reference { span: name.span, referent, is_definition: true });
        }
    }

    pub fn define_type_param(&mut self, name: &ast::Name) {
        self.define(name, Referent::TypeParam(name.span));
    }

    pub fn refer(&mut self, span: Span, referent: Referent) {
        self.references.push(Reference { span, referent, is_definition: false });
    }

    pub fn refer_to_symbol(&mut self, span: Span, symbol: Symbol) {
        if let Some(referent) = symbol.referent() {
            self.refer(span, referent);
        }
    }

    /// Makes the names that refer to `old` refer to `new`.
    pub fn redirect(&mut self, old: Referent, new: Referent) {
        for reference in self.references.entries_from_mut(0).filter(|it| it.referent == old) {
            reference.referent = new;
        }
    }

    /// Leaves the backticks out of the names recorded from `position` on, so that an edit to a name
    /// keeps them.
    pub fn unquote_from(&mut self, position: usize) {
        for Reference { span, .. } in self.references.entries_from_mut(position) {
            span.start += 1;
            span.end -= 1;
        }
    }

    /// The last few names, which are about those of the statement at hand.
    pub fn latest(&self) -> Vec<Reference> {
        let end = self.position();
        self.references.entries_in(end.saturating_sub(8)..end).copied().collect()
    }

    pub fn position(&self) -> usize {
        self.references.position()
    }

    pub fn withdraw(&mut self, range: Range<usize>) {
        self.references.withdraw(range);
    }

    pub fn add_to(mut self, references: &mut Vec<Reference>) {
        references.extend(self.references.take_from(0));
    }
}
