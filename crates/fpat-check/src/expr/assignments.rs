//! Assignments to variables and to the items of arrays.

use std::ops::Range;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, BinaryOp, ExprKind as Written};
use fpat_tree::{Expr, ExprKind, Local, LocalId, Stmt};
use fpat_types::{ClassId, Ty};

use super::Want;
use super::references::{Target, Use};
use crate::checker::ModuleChecker;
use crate::mismatch::INFERRED_FROM_EMPTY;
use crate::names::Place;
use crate::wording::wrong_count;

impl ModuleChecker<'_> {
    pub(super) fn assign(
        &mut self,
        op: Option<BinaryOp>,
        target: &ast::Expr,
        value: &ast::Expr,
        span: Span,
    ) -> Expr {
        if let Written::Call { callee, args } = &target.kind {
            return self.assign_item(op, callee, args, value, span);
        }
        let old = match self.target(target, Use::Value) {
            Target::Value(old) => Some(old),
            _ => None,
        };
        match old {
            Some(old @ Expr { kind: ExprKind::Local(local), .. })
                if self.locals[local].is_mutable =>
            {
                let want = Want::because(old.ty, self.locals[local].span);
                let (new, effects) =
                    self.tracking(|this| this.new_value(op, old, value, want, span));
                self.blame_empty_start(local, effects.diagnostics);
                Expr::new(ExprKind::Assign(local, Box::new(new)), Ty::UNIT, span)
            }
            old => {
                self.report_immutable(old.as_ref(), target.span);
                Expr::failed(self.check_blindly(&[value]), span)
            }
        }
    }

    /// Points the mismatches that come of a `var` which began as `Nil` or `None` at that `var`.
    fn blame_empty_start(&mut self, local: LocalId, diagnostics: Range<usize>) {
        let Local { ty, span, .. } = self.locals[local];
        if diagnostics.is_empty()
            || !self.types.kind(ty).children().any(|argument| argument == Ty::NOTHING)
        {
            return;
        }
        let label = format!("this has the type `{}`", self.types.show(ty));
        for diagnostic in &mut self.scope.diagnostics[diagnostics] {
            if diagnostic.help.iter().any(|help| help == INFERRED_FROM_EMPTY) {
                diagnostic.labels.retain(|(place, _)| *place == diagnostic.span);
                diagnostic.labels.push((span, label.clone()));
            }
        }
    }

    fn new_value(
        &mut self,
        op: Option<BinaryOp>,
        old: Expr,
        value: &ast::Expr,
        want: Want,
        span: Span,
    ) -> Expr {
        let Some(op) = op else { return self.check(value, want) };
        let combined = self.operate(op, old, value, span);
        self.require(combined, want)
    }

    fn report_immutable(&mut self, old: Option<&Expr>, span: Span) {
        let (name, declaration, help) = match old.map(|old| (&old.kind, old.ty)) {
            Some((_, Ty::ERROR)) => return,
            Some((&ExprKind::Local(local), _)) => {
                let local = &self.locals[local];
                (
                    &local.name,
                    Some(local.span),
                    "only a `var` can change: declare one, with this as its first value",
                )
            }
            Some((&ExprKind::Global(global), _)) => {
                let global = &self.globals[global];
                let help = match self.scope.place {
                    Place::Step(_) if global.module == self.module => "declare it with `var`",
                    _ => "for state that functions share, hold a `Ref` in it",
                };
                (&global.name, Some(global.span), help)
            }
            Some((&ExprKind::Field(_, field), _)) => (
                &self.types.fields[field].name,
                None,
                "objects never change: build a new one, or hold a `Ref` in the field",
            ),
            _ => {
                return self.error(
                    DiagnosticCode::Immutable,
                    span,
                    "only a `var` or an item of an `Array` can be assigned",
                );
            }
        };
        let mut diagnostic = Diagnostic::error(
            DiagnosticCode::Immutable,
            span,
            format!("`{name}` cannot be assigned"),
        )
        .with_help(help);
        diagnostic
            .labels
            .extend(declaration.map(|span| (span, "declared immutable here".to_owned())));
        self.report(diagnostic);
    }

    fn assign_item(
        &mut self,
        op: Option<BinaryOp>,
        callee: &ast::Expr,
        args: &[ast::Expr],
        value: &ast::Expr,
        span: Span,
    ) -> Expr {
        let array = match self.target(callee, Use::Value) {
            Target::Value(array) if array.ty == Ty::NOTHING => {
                return self.never_reaching(array, &[value]);
            }
            Target::Value(array) => Some(array),
            _ => None,
        };
        let ty = array.as_ref().map_or(Ty::OBJ, |array| array.ty);
        let methods = self.array_method(ty, "get").zip(self.array_method(ty, "set"));
        let item = self
            .types
            .ancestor_arguments(ty, ClassId::ARRAY)
            .map_or(Ty::ERROR, |arguments| arguments[0]);
        let (array, (get, set), index) = match (array, methods, args) {
            (Some(array), Some(methods), [index]) => (array, methods, index),
            (array, methods, _) => {
                match array {
                    _ if methods.is_some() => self.error(
                        DiagnosticCode::Arity,
                        span,
                        wrong_count("an array", 1, "argument", args.len()),
                    ),
                    Some(array) if ty == Ty::ERROR || self.value_signature(ty).is_none() => {
                        drop(self.report_not_callable(array))
                    }
                    _ => self.report_immutable(None, callee.span),
                }
                return Expr::failed(
                    self.check_blindly(&args.iter().chain([value]).collect::<Vec<_>>()),
                    span,
                );
            }
        };
        let mut operands = vec![array, self.check(index, Want::of(Ty::INT))];
        let mut statements = Vec::new();
        if op.is_some() {
            for operand in &mut operands {
                let local = self.add_temporary("operand", operand.ty, operand.span);
                let read = self.read_local(local, operand.span);
                statements.push(Stmt::Let(local, std::mem::replace(operand, read)));
            }
        }
        let want = Want::because(item, callee.span);
        let new = match op {
            Some(_) => {
                let old = Expr::new(
                    ExprKind::Dispatch(get.function, operands.clone()),
                    item,
                    callee.span.to(index.span),
                );
                self.new_value(op, old, value, want, span)
            }
            None => self.check(value, want),
        };
        operands.push(new);
        Expr::block(
            statements,
            Expr::new(ExprKind::Dispatch(set.function, operands), Ty::UNIT, span),
            span,
        )
    }
}
