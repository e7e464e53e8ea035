//! Lets a method's arguments finish the type of its receiver, as in `emptyStack().push(1)`.

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind};
use fpat_types::{Substitution, Ty, Variance};

use super::Arguments;
use crate::body::BodyChecker;
use crate::expr::Expect;
use crate::members::{self, Method};
use crate::signature::{Parameter, Signature};

impl BodyChecker<'_, '_> {
    /// Whether inference had nothing to go on for a type argument of the receiver that cannot be
    /// widened later.
    pub fn is_unfinished_receiver(
        &self,
        written: &ast::Expr,
        receiver: &Expr,
        method: &Method,
    ) -> bool {
        let is_guessed = |&param| {
            self.env.types.params[param].variance == Variance::Invariant
                && method.outer.get(param) == Some(Ty::NOTHING)
        };
        self.env.types.classes[members::owner_of(self.env, method.function)]
            .params
            .iter()
            .any(is_guessed)
            && self.was_inferred(written, receiver)
            && self.effort.allows_another_attempt()
    }

    /// The method's signature with its class's type parameters, and a parameter for its receiver.
    pub fn as_generic_function(&mut self, method: &Method) -> (Signature, Parameter) {
        let class = members::owner_of(self.env, method.function);
        let mut signature =
            Signature::of_function(self.env, method.function, Substitution::default());
        signature.type_params.splice(0..0, self.env.types.classes[class].params.iter().copied());
        let ty = self.env.types.own_type(class);
        (signature, Parameter { name: "this".into(), ty, span: None })
    }

    /// Checks the call again as that of a generic function, with the receiver for its first
    /// argument.
    pub fn call_with_receiver<'e>(
        &mut self,
        receiver: &'e ast::Expr,
        method: &Method,
        mut arguments: Arguments<'e>,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let (mut signature, this) = self.as_generic_function(method);
        signature.params.insert(0, this);
        arguments.values.insert(0, receiver);
        match self.apply(&signature, &arguments, expect) {
            (values, Ty::ERROR) => Expr::failed(values, span),
            (values, ty) => Expr::new(ExprKind::Dispatch(method.function, values), ty, span),
        }
    }
}
