//! The methods that are called without their names: `a + b`, `-a`, `x(i)` and `x(i) = v`.

use fpat_diagnostics::Span;
use fpat_syntax::ast::{self, BinaryOp};
use fpat_tree::{Expr, Referent, Stmt};
use fpat_types::Ty;

use super::Expect;
use super::references::Target;
use crate::body::BodyChecker;
use crate::infer::Arguments;
use crate::members::{self, Method};
use crate::resolve::Binding;
use crate::signature::Signature;

/// A binary operator where it is used.
#[derive(Clone, Copy)]
pub(super) struct Infix {
    pub op: BinaryOp,
    /// That of the operator itself. The syntax tree has none for the `+` of `+=`.
    pub span: Option<Span>,
}

impl BodyChecker<'_, '_> {
    /// The method of `receiver` that the source calls at `span` without naming it.
    fn implied_method(&mut self, receiver: Ty, name: &str, span: Span) -> Option<Method> {
        let method = members::find_method(self.env, receiver, name)?;
        self.require_visible_method(method.function, &ast::Name { text: name.into(), span });
        Some(method)
    }

    /// Calls the operator `name` of `receiver`, or gives that back if it has none.
    pub(super) fn call_operator(
        &mut self,
        receiver: Expr,
        (name, name_span): (&str, Option<Span>),
        operand: Option<&ast::Expr>,
        span: Span,
        expect: Expect,
    ) -> Result<Expr, Expr> {
        let place = name_span.unwrap_or(span);
        let Some(method) = self.implied_method(receiver.ty, name, place) else {
            return Err(receiver);
        };
        if let Some(name_span) = name_span {
            self.references.refer(name_span, Referent::Function(method.function));
        }
        let arguments = Arguments { types: None, values: Vec::from_iter(operand), span: place };
        Ok(self.call_target(Target::Method(receiver, method), &arguments, span, expect))
    }

    /// The `get` that `x(i)` calls. One without an index, as a `Ref` has, is called by name.
    pub(super) fn getter(&mut self, receiver: Ty, span: Span) -> Option<Method> {
        let get = self.implied_method(receiver, "get", span)?;
        (self.env.functions[get.function].params.len() > 1).then_some(get)
    }

    /// The `set` that `x(i) = v` calls.
    pub(super) fn setter(&mut self, receiver: Ty, span: Span) -> Option<Method> {
        let set = self.implied_method(receiver, "set", span)?;
        (self.env.functions[set.function].params.len() > 2).then_some(set)
    }

    /// `object(indices) = value`, or `object(indices) op= value`, where `set` is the object's.
    pub(super) fn call_setter(
        &mut self,
        (mut object, set): (Expr, Method),
        indices: &[ast::Expr],
        op: Option<BinaryOp>,
        value: &ast::Expr,
        span: Span,
    ) -> Expr {
        let arguments = |values| Arguments { types: None, values, span };
        let Some(op) = op else {
            let arguments = arguments(indices.iter().chain([value]).collect());
            return self.call_target(
                Target::Method(object, set),
                &arguments,
                span,
                Expect::Anything,
            );
        };
        let Some(get) = self.getter(object.ty, object.span) else {
            self.check_blindly(&indices.iter().chain([value]).collect::<Vec<_>>());
            return self.report_not_callable(object);
        };
        // The object and the indices serve two calls, and are evaluated once.
        let mut statements = Vec::new();
        self.evaluate_once(&mut object, &mut statements);
        let signature = Signature::of_function(self.env, get.function, get.outer.clone());
        let (mut indices, ty) =
            self.apply(&signature, &arguments(indices.iter().collect()), Expect::Anything);
        if ty == Ty::ERROR {
            indices.extend(self.check_blindly(&[value]));
            return Expr::block(statements, Expr::failed(indices, span), span);
        }
        self.in_block(|this| {
            let indices: Vec<_> =
                indices.into_iter().map(|index| this.stand_in(index, &mut statements)).collect();
            let place = Span { end: value.span.start, ..span };
            let read = Target::Method(object.clone(), get);
            let given = Arguments { types: None, values: indices.iter().collect(), span };
            let old = this.call_target(read, &given, place, Expect::Anything);
            let expect = Expect::Hint(old.ty);
            let new = this.operate(Infix { op, span: None }, old, value, span, expect);
            let new = this.stand_in(new, &mut statements);
            let given = Arguments { values: indices.iter().chain([&new]).collect(), ..given };
            let write =
                this.call_target(Target::Method(object, set), &given, span, Expect::Anything);
            Expr::block(statements, write, span)
        })
    }

    /// Evaluates `value` in a new statement, and gives syntax that stands for it until the end of
    /// the block. That lets a checked value be the argument of a call that is still to be inferred.
    pub(super) fn stand_in(&mut self, value: Expr, statements: &mut Vec<Stmt>) -> ast::Expr {
        let span = value.span;
        let local = self.add_temporary("operand", value.ty, span);
        statements.push(Stmt::Let(local, value));
        let name = ast::Name { text: format!("#{local}").into(), span };
        self.scope.bind_value(&name.text, Binding::StandIn(local));
        ast::Expr { span, kind: ast::ExprKind::Name(name) }
    }
}
