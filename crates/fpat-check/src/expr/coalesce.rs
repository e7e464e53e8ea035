//! `a ?? b`, which is a match on `a`.

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{Case, Expr, MatchKind, Pattern, PatternKind, TypeTest};
use fpat_types::{FieldId, Ty};

use super::Expect;
use crate::body::BodyChecker;

impl BodyChecker<'_, '_> {
    pub(super) fn coalesce(
        &mut self,
        left: &ast::Expr,
        operator: Span,
        right: &ast::Expr,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let left = self.infer(left);
        if left.ty == Ty::ERROR {
            let fallback = self.check_blindly(&[right]);
            return Expr::failed([left].into_iter().chain(fallback).collect(), span);
        }
        let inside = self.inside_option(left.ty);
        let present = inside.map_or_else(|| self.env.types.without_null(left.ty), |(_, ty)| ty);
        let local = self.add_temporary("present", present, left.span);
        let pattern = |kind, ty| Pattern { kind, ty, span: operator };
        let bind = |kind, ty| pattern(PatternKind::Bind(local, Box::new(pattern(kind, ty))), ty);
        let accepting = match inside {
            Some((field, _)) => {
                let fields = vec![(field, bind(PatternKind::Wildcard, present))];
                pattern(PatternKind::Class(self.env.prelude_class("Some"), fields), left.ty)
            }
            None => bind(PatternKind::Type(TypeTest::NotNull), left.ty),
        };
        let mut value = self.read_local(local, left.span);
        let fallback = match expect {
            Expect::Is(want) => {
                value = self.require(value, want);
                self.check(right, want)
            }
            // An empty value or a lambda takes its type from the other side.
            Expect::Anything if present != Ty::NOTHING => {
                let hint = self.env.types.widen(present);
                self.expr(right, Expect::Hint(hint))
            }
            _ => self.expr(right, expect),
        };
        let cases = [(accepting, value), (pattern(PatternKind::Wildcard, left.ty), fallback)]
            .map(|(pattern, body)| Case { span: body.span, pattern, guard: None, body });
        self.finish_match(MatchKind::Test, operator, left, cases.into(), span, expect)
    }

    /// The field of `Some` and its type, if `ty` is an `Option` that admits no `null`.
    fn inside_option(&mut self, ty: Ty) -> Option<(FieldId, Ty)> {
        if ty == Ty::NOTHING || self.env.types.admits_null(ty) {
            return None;
        }
        let arguments = self.env.types.ancestor_arguments(ty, self.env.prelude_class("Option"))?;
        let some = &self.env.types.classes[self.env.prelude_class("Some")];
        Some((some.case_fields[0], arguments[0]))
    }
}
