//! Constructor, tuple and list patterns.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{Pattern, PatternKind, TypeTest};
use fpat_types::{ClassId, FieldId, Ty};

use super::{Bindings, Checked, FAILED};
use crate::body::BodyChecker;
use crate::wording::wrong_count;
use crate::{explain, members};

/// An object whose fields a pattern takes apart.
pub(super) struct Parts<'n> {
    /// How a message names the pattern.
    pub title: &'n str,
    pub class: ClassId,
    pub ty: Ty,
    /// The fields that sub-patterns take by position.
    pub positions: Vec<FieldId>,
}

impl BodyChecker<'_, '_> {
    /// The type of a value of static type `ty` that turns out to be of `class`.
    fn viewed_as(&mut self, class: ClassId, ty: Ty, span: Span) -> Ty {
        let count = self.env.types.classes[class].params.len();
        let arguments = match ty {
            Ty::ERROR | Ty::NOTHING => vec![ty; count],
            _ => self.matched_arguments(class, ty, span),
        };
        self.env.types.class_type(class, &arguments)
    }

    /// The type that a pattern proves. Narrowing is costly, so it is done only if someone asks.
    fn proved(&mut self, ty: Ty, viewed: Ty, bindings: &Bindings) -> Ty {
        if bindings.is_proving { self.narrowed(ty, viewed) } else { ty }
    }

    pub(super) fn class_pattern(
        &mut self,
        class: ClassId,
        args: &[ast::SubPattern],
        ty: Ty,
        span: Span,
        bindings: &mut Bindings,
    ) -> Checked {
        let viewed = self.viewed_as(class, ty, span);
        let title = self.env.types.classes[class].name.clone();
        let parts = Parts {
            title: &title,
            class,
            ty: viewed,
            positions: self.env.types.constructor_fields(class),
        };
        match self.field_patterns(&parts, args, span, bindings) {
            Some(fields) => (PatternKind::Class(class, fields), self.proved(ty, viewed, bindings)),
            None => FAILED,
        }
    }

    /// Pairs sub-patterns with fields, by position and then by name. Their variables are bound even
    /// if that fails.
    pub(super) fn field_patterns(
        &mut self,
        parts: &Parts,
        args: &[ast::SubPattern],
        span: Span,
        bindings: &mut Bindings,
    ) -> Option<Vec<(FieldId, Pattern)>> {
        let positional = args.iter().take_while(|arg| arg.field.is_none()).count();
        let has_names = positional < args.len();
        if positional > parts.positions.len() || !has_names && positional < parts.positions.len() {
            self.report_pattern_arity(parts, positional, span);
            self.failed_pattern(args.iter().map(|arg| &arg.pattern), bindings);
            return None;
        }
        let mut fields = Vec::with_capacity(args.len());
        for (index, arg) in args.iter().enumerate() {
            let found = match &arg.field {
                None if index < positional
                    && self.report_private_field(parts.positions[index], &arg.pattern) =>
                {
                    None
                }
                None if index < positional => Some((
                    parts.positions[index],
                    self.env.types.field_type(parts.positions[index], parts.ty),
                )),
                None => {
                    let message = "sub-patterns by position come before those by name";
                    self.diagnostics.error(DiagnosticCode::BadPattern, arg.pattern.span, message);
                    None
                }
                Some(name) => self.named_field(parts, name, &fields),
            };
            let (pattern, _) =
                self.pattern(&arg.pattern, found.map_or(Ty::ERROR, |(_, ty)| ty), bindings);
            fields.extend(found.map(|(field, _)| (field, pattern)));
        }
        (fields.len() == args.len()).then_some(fields)
    }

    fn named_field(
        &mut self,
        parts: &Parts,
        name: &ast::Name,
        earlier: &[(FieldId, Pattern)],
    ) -> Option<(FieldId, Ty)> {
        if name.text == "this" {
            let message = "`this =` stands only in an extractor's pattern, and alone";
            let help = "name a value and match its fields with `x @ C(...)`";
            self.diagnostics.error_with_help(DiagnosticCode::BadPattern, name.span, message, help);
            return None;
        }
        let Some(field) = members::find_field_of(self.env, parts.class, &name.text) else {
            self.report_missing_member(parts.ty, name, false);
            return None;
        };
        if self.env.types.fields[field].is_mutable {
            self.accessed_field_type(field, parts.ty, name);
            self.report_mutable_field(field, name.span);
            return None;
        }
        if let Some((_, first)) = earlier.iter().find(|(other, _)| *other == field) {
            let message = format!("the field `{}` has two patterns", name.text);
            let diagnostic = Diagnostic::error(DiagnosticCode::BadPattern, name.span, message);
            self.diagnostics.report(diagnostic.with_label(first.span, "the first is here"));
            return None;
        }
        Some((field, self.accessed_field_type(field, parts.ty, name)))
    }

    /// Reports any pattern but `_` for another module's private field, and says whether it is one.
    fn report_private_field(&mut self, field: FieldId, written: &ast::Pattern) -> bool {
        let is_refused =
            written.kind != ast::PatternKind::Wildcard && members::is_hidden_field(self.env, field);
        if is_refused {
            let text = self.env.types.fields[field].name.clone();
            let declaration = self.env.declared.field_facts(field).span;
            let diagnostic =
                explain::private_name(&ast::Name { text, span: written.span }, declaration);
            self.diagnostics.report(diagnostic.with_help("write `_` for this field"));
        }
        is_refused
    }

    /// A guard could change the field while the match is under way.
    pub(super) fn report_mutable_field(&mut self, field: FieldId, span: Span) {
        let name = &self.env.types.fields[field].name;
        let message = format!("a pattern cannot use the mutable field `{name}`");
        let diagnostic = Diagnostic::error(DiagnosticCode::BadPattern, span, message)
            .with_label(self.env.declared.field_facts(field).span, "declared as a `var` here")
            .with_help("read it in a guard, or copy it to a `val` first");
        self.diagnostics.report(diagnostic);
    }

    fn report_pattern_arity(&mut self, parts: &Parts, given: usize, span: Span) {
        if self.env.declared.class_facts(parts.class).is_incomplete {
            return;
        }
        let title = parts.title;
        let names: Vec<_> = parts
            .positions
            .iter()
            .take(12)
            .map(|&field| match members::is_hidden_field(self.env, field) {
                true => "_",
                false => self.env.types.fields[field].name.as_str(),
            })
            .collect();
        let rest = if names.len() < parts.positions.len() { ", ..." } else { "" };
        let message =
            wrong_count(&format!("`{title}`"), parts.positions.len(), "sub-pattern", given);
        let help = if parts.class == self.env.prelude_class("List") {
            "a list pattern is written in brackets, as in `[a, b]`".to_owned()
        } else {
            format!("write `{title}({}{rest})`", names.join(", "))
        };
        self.diagnostics.error_with_help(DiagnosticCode::Arity, span, message, help);
    }

    /// Reports a pattern of the tuple `class`, with `count` parts, that no value of type `ty` could
    /// match, and says whether all is well.
    fn require_tuple(&mut self, class: ClassId, count: usize, ty: Ty, span: Span) -> bool {
        if self.env.types.class_of(ty) == Some(class) || ty == Ty::ERROR || ty == Ty::NOTHING {
            return true;
        }
        let present = self.env.types.without_null(ty);
        if let Some(other) = self.env.types.as_tuple(present)
            && other.len() != count
            && present != Ty::NOTHING
        {
            let shown = self.env.types.show(present);
            let wanted = other.len();
            let message = format!(
                "expected {wanted} patterns, one for each part of `{shown}`, found {count}"
            );
            self.diagnostics.error(DiagnosticCode::Arity, span, message);
            return false;
        }
        self.require_possible(class, ty, span, "a tuple pattern")
    }

    pub(super) fn tuple_pattern(
        &mut self,
        parts: &[ast::Pattern],
        ty: Ty,
        span: Span,
        bindings: &mut Bindings,
    ) -> Checked {
        let class = self.env.types.tuple_class(parts.len());
        if !self.require_tuple(class, parts.len(), ty, span) {
            return self.failed_pattern(parts, bindings);
        }
        let viewed = self.viewed_as(class, ty, span);
        let mut fields = Vec::new();
        let mut proofs = Vec::new();
        let arguments = self.env.types.ancestor_arguments(viewed, class).unwrap_or_default();
        let components = self.env.types.classes[class].case_fields.clone();
        for (index, (part, field)) in parts.iter().zip(components).enumerate() {
            let part_type = arguments
                .get(index)
                .copied()
                .unwrap_or_else(|| self.env.types.field_type(field, viewed));
            let (pattern, proved) = self.pattern(part, part_type, bindings);
            fields.push((field, pattern));
            proofs.push(proved);
        }
        let viewed = if bindings.is_proving { self.env.types.tuple(&proofs) } else { viewed };
        (PatternKind::Class(class, fields), self.proved(ty, viewed, bindings))
    }

    /// `[p, q]`, `[p, ..rest]` and `p :: rest`, as patterns on `Cons` and `Nil`.
    pub(super) fn list_pattern(
        &mut self,
        items: &[ast::Pattern],
        rest: Option<&ast::Pattern>,
        ty: Ty,
        span: Span,
        bindings: &mut Bindings,
    ) -> Checked {
        let [list, cons, nil] = ["List", "Cons", "Nil"].map(|name| self.env.prelude_class(name));
        if self.env.types.class_of(ty) != Some(list)
            && !self.require_possible(list, ty, span, "a list pattern")
        {
            return self.failed_pattern(items.iter().chain(rest), bindings);
        }
        let [head_field, tail_field] = self.env.types.classes[cons].case_fields[..] else {
            panic!("`Cons` has two fields")
        };
        if items.is_empty() {
            let viewed = self.viewed_as(if rest.is_some() { list } else { nil }, ty, span);
            let narrowed = self.narrowed(ty, viewed);
            let Some(rest) = rest else { return (PatternKind::Class(nil, Vec::new()), narrowed) };
            let test = PatternKind::Type(TypeTest::Class(list));
            return self.below_type_test(rest, (test, narrowed), ty, span, bindings);
        }
        let viewed = self.viewed_as(cons, ty, span);
        let item_type = self.env.types.field_type(head_field, viewed);
        let tail_type = self.env.types.field_type(tail_field, viewed);
        let heads: Vec<_> =
            items.iter().map(|item| self.pattern(item, item_type, bindings).0).collect();
        let mut tail = match rest {
            Some(rest) => self.pattern(rest, tail_type, bindings).0,
            None => Pattern { kind: PatternKind::Class(nil, Vec::new()), ty: tail_type, span },
        };
        for head in heads.into_iter().rev() {
            let span = Span { start: head.span.start, ..span };
            tail = Pattern {
                kind: PatternKind::Class(cons, vec![(head_field, head), (tail_field, tail)]),
                ty: tail_type,
                span,
            };
        }
        (tail.kind, self.proved(ty, viewed, bindings))
    }
}
