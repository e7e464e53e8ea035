//! Tuples and list literals.

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind};

use super::Expect;
use crate::checker::ModuleChecker;

impl ModuleChecker<'_> {
    pub(super) fn tuple(&mut self, written: &[ast::Expr], span: Span, expect: Expect) -> Expr {
        let class = self.types.tuple_class(written.len());
        let expected = self.expected_arguments(expect, class);
        let (mut parts, mut types) = (Vec::new(), Vec::new());
        for (index, part) in written.iter().enumerate() {
            let expect = expected
                .as_ref()
                .map_or(Expect::Anything, |expected| expect.for_part(expected[index]));
            let part = self.expr(part, expect);
            types.push(self.part_type(&part, expect));
            parts.push(part);
        }
        let mut ty = self.types.tuple(&types);
        // Against a union of tuples there is no one type to aim at, and widening may fit none of
        // them.
        if let (None, Expect::Is(want)) = (expected, expect)
            && !self.types.is_subtype(ty, want.ty)
        {
            let precise = self.types.tuple(&parts.iter().map(|part| part.ty).collect::<Vec<_>>());
            if self.types.is_subtype(precise, want.ty) {
                ty = precise;
            }
        }
        Expr::new(ExprKind::New(class, parts), ty, span)
    }

    pub(super) fn list(&mut self, written: &[ast::Expr], span: Span, expect: Expect) -> Expr {
        let class = self.prelude_class("List");
        let mut expect = self
            .expected_arguments(expect, class)
            .map_or(Expect::Anything, |item| expect.for_part(item[0]));
        let (mut items, mut types) = (Vec::with_capacity(written.len()), Vec::new());
        for item in written {
            let item = self.expr(item, expect);
            let ty = self.part_type(&item, expect);
            if types.last() != Some(&ty) {
                types.push(ty);
            }
            // The first item guides the others: their lambdas, and their empty arrays.
            if expect.hint().is_none_or(|hint| hint == self.known.placeholders.hole.ty)
                && !matches!(expect, Expect::Is(_))
            {
                expect = Expect::Hint(ty);
            }
            items.push(item);
        }
        let item = match expect {
            Expect::Is(want) => want.ty,
            _ => self.types.join(types),
        };
        Expr::new(ExprKind::List(items), self.types.class_type(class, &[item]), span)
    }
}
