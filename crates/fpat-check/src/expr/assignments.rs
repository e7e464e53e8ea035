//! Assignments to variables, to mutable fields and to the items of arrays.

use std::ops::Range;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_syntax::ast::{self, BinaryOp, ExprKind as Written};
use fpat_tree::{Expr, ExprKind, Local, LocalId, Stmt};
use fpat_types::{ClassId, Ty};

use super::operator_methods::Infix;
use super::references::{Target, Use};
use super::{Expect, Want};
use crate::body::BodyChecker;
use crate::explain::{self, INFERRED_FROM_EMPTY};
use crate::resolve::Enclosing;
use crate::signature::Signature;
use crate::wording::wrong_count;

impl BodyChecker<'_, '_> {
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
                if self.env.locals[local].is_mutable =>
            {
                let want = Want::because(old.ty, self.env.locals[local].span);
                let (new, trail) = self.tracking(|this| this.new_value(op, old, value, want, span));
                self.blame_empty_start(local, trail.diagnostics());
                Expr::new(ExprKind::Assign(local, Box::new(new)), Ty::UNIT, span)
            }
            Some(Expr { kind: ExprKind::GetField(mut object, field), ty, span: place }) => {
                let want = Want::because(ty, self.env.declared.field_facts(field).span);
                let mut statements = Vec::new();
                let new = if op.is_some() {
                    self.evaluate_once(&mut object, &mut statements);
                    let old = Expr::new(ExprKind::GetField(object.clone(), field), ty, place);
                    self.new_value(op, old, value, want, span)
                } else {
                    self.check(value, want)
                };
                let store = ExprKind::SetField(object, field, Box::new(new));
                Expr::block(statements, Expr::new(store, Ty::UNIT, span), span)
            }
            old => {
                self.report_immutable(old.as_ref(), target.span);
                Expr::failed(self.check_blindly(&[value]), span)
            }
        }
    }

    /// Moves `operand` to a new statement, and leaves a read of its value, which may be copied.
    pub(super) fn evaluate_once(&mut self, operand: &mut Expr, statements: &mut Vec<Stmt>) {
        let local = self.add_temporary("operand", operand.ty, operand.span);
        let read = self.read_local(local, operand.span);
        statements.push(Stmt::Let(local, std::mem::replace(operand, read)));
    }

    /// Points the mismatches that come of a `var` which began as `Nil` or `None` at that `var`.
    fn blame_empty_start(&mut self, local: LocalId, diagnostics: Range<usize>) {
        let Local { ty, span, .. } = self.env.locals[local];
        if diagnostics.is_empty()
            || !self.env.types.kind(ty).children().any(|argument| argument == Ty::NOTHING)
        {
            return;
        }
        let label = format!("this has the type `{}`", self.env.types.show(ty));
        for diagnostic in self.diagnostics.range_mut(diagnostics) {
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
        let combined =
            self.operate(Infix { op, span: None }, old, value, span, Expect::Hint(want.ty));
        self.require(combined, want)
    }

    /// The `val` that would have to be a `var` for `old` to be assigned.
    fn val_keyword(&mut self, old: &Expr) -> Option<Span> {
        match (&old.kind, self.scope.enclosing) {
            (ExprKind::Local(local), _) => {
                let index =
                    self.val_keywords.binary_search_by_key(local, |(local, _)| *local).ok()?;
                Some(self.val_keywords[index].1)
            }
            (&ExprKind::Global(global), Enclosing::Step(step)) => {
                self.on_demand().earlier_val_keyword(global, step)
            }
            _ => None,
        }
    }

    fn report_immutable(&mut self, old: Option<&Expr>, span: Span) {
        let keyword = old.and_then(|old| self.val_keyword(old));
        let (name, declaration, help) = match old.map(|old| (&old.kind, old.ty)) {
            Some((_, Ty::ERROR)) => return,
            Some((&ExprKind::Local(local), _)) if self.env.is_field_local(local) => (
                &self.env.locals[local].name,
                None,
                "the object is not built yet: a field can change only in a method",
            ),
            Some((&ExprKind::Local(local), _)) => {
                let local = &self.env.locals[local];
                (
                    &local.name,
                    Some(local.span),
                    "only a `var` can change: declare one, with this as its first value",
                )
            }
            Some((&ExprKind::Global(global), _)) => {
                let global = self.env.declared.global(global);
                let help = match self.scope.enclosing {
                    Enclosing::Step(_) if global.module == self.env.module => {
                        "declare it with `var`"
                    }
                    _ => "for state that functions share, hold a `Ref` in it",
                };
                (&global.name, Some(global.span), help)
            }
            Some((&ExprKind::Field(_, field), _)) => (
                &self.env.types.fields[field].name,
                None,
                "only a `var` of the class's body can change: declare one, or build a new object",
            ),
            _ => {
                let message = "only a `var` or an item of an `Array` can be assigned";
                return self.diagnostics.error(DiagnosticCode::Immutable, span, message);
            }
        };
        let message = format!("`{name}` cannot be assigned");
        let mut diagnostic =
            Diagnostic::error(DiagnosticCode::Immutable, span, message).with_help(help);
        if let Some(declaration) = declaration {
            diagnostic = diagnostic.with_label(declaration, "declared immutable here");
        }
        if let Some(keyword) = keyword {
            let edit = Edit::replace(keyword, "var");
            diagnostic =
                diagnostic.with_fix(Fix::suggested(format!("make `{name}` a `var`"), [edit]));
        }
        self.diagnostics.report(diagnostic);
    }

    /// Reports the `f` of `f(i) = x`, which is `callee` if it is a value at all.
    fn report_no_array(&mut self, callee: Option<Expr>, span: Span) {
        match callee {
            Some(value) if value.ty != Ty::ERROR && self.getter(value.ty, span).is_some() => {
                let shown = explain::show_widened(self.env.types, value.ty);
                let message = format!("an item of a `{shown}` cannot be assigned");
                let help = "`x(i) = v` calls `x.set(i, v)`, and there is no such method";
                self.diagnostics.error_with_help(DiagnosticCode::Immutable, span, message, help);
            }
            Some(value)
                if value.ty == Ty::ERROR
                    || Signature::of_value(self.env.types, value.ty).is_none() =>
            {
                self.report_not_callable(value);
            }
            _ => self.report_immutable(None, span),
        }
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
            Target::Value(object)
                if self.env.types.ancestor_arguments(object.ty, ClassId::ARRAY).is_none()
                    && let Some(set) = self.setter(object.ty, callee.span) =>
            {
                return self.call_setter((object, set), args, op, value, span);
            }
            Target::Value(array) => Some(array),
            _ => None,
        };
        let ty = array.as_ref().map_or(Ty::OBJ, |array| array.ty);
        let methods = self.array_method(ty, "get").zip(self.array_method(ty, "set"));
        let arguments = self.env.types.ancestor_arguments(ty, ClassId::ARRAY);
        let item = arguments.map_or(Ty::ERROR, |arguments| arguments[0]);
        let (array, (get, set), index) = match (array, methods, args) {
            (Some(array), Some(methods), [index]) => (array, methods, index),
            (array, methods, _) => {
                if methods.is_some() {
                    let message = wrong_count("an array", 1, "argument", args.len());
                    self.diagnostics.error(DiagnosticCode::Arity, span, message);
                } else {
                    self.report_no_array(array, callee.span);
                }
                let operands: Vec<_> = args.iter().chain([value]).collect();
                return Expr::failed(self.check_blindly(&operands), span);
            }
        };
        let mut operands = vec![array, self.check(index, Want::of(Ty::INT))];
        let mut statements = Vec::new();
        // `a(i) += x` names its array and its index twice, and evaluates them once.
        if op.is_some() {
            operands.iter_mut().for_each(|operand| self.evaluate_once(operand, &mut statements));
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
        let store = Expr::new(ExprKind::Dispatch(set.function, operands), Ty::UNIT, span);
        Expr::block(statements, store, span)
    }
}
