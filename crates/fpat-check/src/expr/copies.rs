//! `p.copy(x = 1)`, which is a call of the constructor of `p`'s static class.

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind};
use fpat_types::{ClassId, ClassKind, Ty};

use super::Expect;
use crate::body::BodyChecker;
use crate::infer::Arguments;
use crate::members;

impl BodyChecker<'_, '_> {
    /// The class that `receiver.name(...)` builds, if `name` is `copy` and there is one.
    pub(super) fn class_to_copy(&mut self, receiver: Ty, name: &ast::Name) -> Option<ClassId> {
        if name.text != "copy" {
            return None;
        }
        members::classes_of(self.env.types, receiver).into_iter().find(|&class| {
            let kind = self.env.types.classes[class].kind;
            class > ClassId::REF && matches!(kind, ClassKind::Concrete | ClassKind::EnumCase)
        })
    }

    pub(super) fn copy(
        &mut self,
        mut original: Expr,
        class: ClassId,
        arguments: &Arguments,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let Ok((form, signature)) = self.constructor(class, arguments.span) else {
            return Expr::failed(vec![original], span);
        };
        let Some(mut given) = self.place_arguments(&form, &signature, arguments) else {
            let mut parts = vec![original];
            parts.extend(self.check_blindly(&arguments.values));
            return Expr::failed(parts, span);
        };
        let expect = self.expected_of_copy(original.ty, class, expect);
        let mut statements = Vec::new();
        self.evaluate_once(&mut original, &mut statements);
        self.in_block(|this| {
            let mut kept = Vec::new();
            for (index, field) in this.env.types.constructor_fields(class).into_iter().enumerate() {
                if given.iter().all(|&(other, _)| other != index) {
                    let ty = this.env.types.field_type(field, original.ty);
                    let read = ExprKind::Field(Box::new(original.clone()), field);
                    kept.push((index, this.stand_in(Expr::new(read, ty, span), &mut statements)));
                }
            }
            let mut given: Vec<_> = std::mem::take(&mut given);
            given.extend(kept.iter().map(|(index, value)| (*index, value)));
            let call = this.call_with_given(form, &signature, &given, arguments, span, expect);
            Expr::block(statements, call, span)
        })
    }

    /// A copy may have other type arguments than the original, but keeps those unless its
    /// arguments or the context ask for others.
    fn expected_of_copy(&mut self, original: Ty, class: ClassId, expect: Expect) -> Expect {
        let Some(arguments) = self.env.types.ancestor_arguments(original, class) else {
            return expect;
        };
        let same = self.env.types.class_type(class, &arguments);
        let is_welcome = expect.hint().is_none_or(|hint| {
            self.env.hole.is_in(self.env.types, hint) || self.env.types.is_subtype(same, hint)
        });
        if is_welcome { Expect::Hint(same) } else { expect }
    }
}
