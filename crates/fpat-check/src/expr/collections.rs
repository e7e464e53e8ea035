//! Tuples and list literals.

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind};

use super::Expect;
use crate::body::BodyChecker;

impl BodyChecker<'_, '_> {
    pub(super) fn tuple(&mut self, written: &[ast::Expr], span: Span, expect: Expect) -> Expr {
        let class = self.env.types.tuple_class(written.len());
        let expected = self.expected_arguments(expect, class);
        let mut parts = Vec::new();
        let mut types = Vec::new();
        for (index, part) in written.iter().enumerate() {
            let expect = expected
                .as_ref()
                .map_or(Expect::Anything, |expected| expect.for_part(expected[index]));
            let part = self.expr(part, expect);
            types.push(self.part_type(&part, expect));
            parts.push(part);
        }
        let mut ty = self.env.types.tuple(&types);
        // Against a union of tuples there is no one type to aim at, and widening may fit none of
        // them.
        if let (None, Expect::Is(want)) = (expected, expect)
            && !self.env.types.is_subtype(ty, want.ty)
        {
            let precise =
                self.env.types.tuple(&parts.iter().map(|part| part.ty).collect::<Vec<_>>());
            if self.env.types.is_subtype(precise, want.ty) {
                ty = precise;
            }
        }
        Expr::new(ExprKind::New(class, parts), ty, span)
    }

    pub(super) fn list(&mut self, written: &[ast::Expr], span: Span, expect: Expect) -> Expr {
        let class = self.env.prelude_class("List");
        let mut expect = self
            .expected_arguments(expect, class)
            .map_or(Expect::Anything, |item| expect.for_part(item[0]));
        let mut items = Vec::with_capacity(written.len());
        let mut types = Vec::new();
        for item in written {
            let item = self.expr(item, expect);
            let ty = self.part_type(&item, expect);
            if types.last() != Some(&ty) {
                types.push(ty);
            }
            // The first item guides the others: their lambdas, and their empty arrays.
            let is_unguided = expect.hint().is_none_or(|hint| hint == self.env.hole.ty);
            if is_unguided && !matches!(expect, Expect::Is(_)) {
                expect = Expect::Hint(ty);
            }
            items.push(item);
        }
        let item = match expect {
            Expect::Is(want) => want.ty,
            _ => self.env.types.join(types),
        };
        Expr::new(ExprKind::List(items), self.env.types.class_type(class, &[item]), span)
    }
}
