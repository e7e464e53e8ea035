//! Calls that name some arguments, or leave some to their defaults.
//!
//! The arguments that are given are checked as if the callee took just those, in the order written.
//! The tree then gets a plain call, with its operands set aside first where their order matters:
//!
//! ```text
//! f(c = g(), a = h())      { val c = g(); val a = h(); val b = f.default2(a); f(a, b, c) }
//! ```

use fpat_diagnostics::{Diagnostic, Span};
use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind, FunctionId, FunctionKind};
use fpat_types::{ClassId, Substitution, Ty, Variance};

use super::Expect;
use super::calls::CallForm;
use super::parameters::{Given, split_name};
use crate::body::{BodyChecker, Keep};
use crate::infer::Arguments;
use crate::members::Method;
use crate::signature::Signature;

/// The checked arguments of a call, each after the index of its parameter.
struct Checked {
    /// In the order written.
    values: Vec<(usize, Expr)>,
    /// The parameters that are left out, in order, each with its default and its type here.
    defaults: Vec<(usize, FunctionId, Ty)>,
    result: Ty,
}

impl BodyChecker<'_, '_> {
    pub(super) fn call_form(
        &mut self,
        form: CallForm,
        signature: &Signature,
        arguments: &Arguments,
        span: Span,
        expect: Expect,
    ) -> Expr {
        if self.is_plain_call(signature, arguments) {
            let (values, ty) = self.apply(signature, arguments, expect);
            return form.with(values, ty, span);
        }
        if self.may_be_assignments(signature, arguments) {
            let ((values, ty), trail) = self.tracking(|it| it.apply(signature, arguments, expect));
            let reported = self.diagnostics.range_mut(trail.diagnostics());
            if !reported.iter().any(Diagnostic::is_error) || !self.effort.allows_another_attempt() {
                return form.with(values, ty, span);
            }
            self.roll_back(&trail, Keep::Nothing);
        }
        match self.place_arguments(&form, signature, arguments) {
            Some(given) => self.call_with_given(form, signature, &given, arguments, span, expect),
            None => form.with(self.check_blindly(&arguments.values), Ty::ERROR, span),
        }
    }

    /// As [`Self::call_with_receiver`], for a call with names or defaults. The receiver in `form`
    /// is replaced by what comes of checking `receiver` again.
    pub(super) fn call_finishing_receiver(
        &mut self,
        form: CallForm,
        receiver: &ast::Expr,
        method: &Method,
        arguments: &Arguments,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let (mut signature, this) = self.as_generic_function(method);
        let Some(mut given) = self.place_arguments(&form, &signature, arguments) else {
            let operands: Vec<_> = [receiver].iter().chain(&arguments.values).copied().collect();
            return Expr::failed(self.check_blindly(&operands), span);
        };
        if let Err(values) = self.require_defaults(&form, &signature, &given, arguments) {
            return Expr::failed(values, span);
        }
        // It is evaluated first, and its parameter comes last so that the others keep their places.
        given.insert(0, (signature.params.len(), receiver));
        signature.params.push(this);
        self.call_with_given(form, &signature, &given, arguments, span, expect)
    }

    /// Whether each parameter has its argument, by position. A function value takes no others.
    fn is_plain_call(&self, signature: &Signature, arguments: &Arguments) -> bool {
        signature.origin.is_none()
            || arguments.values.len() == signature.params.len()
                && arguments.values.iter().all(|value| split_name(value).is_none())
    }

    /// Whether the call may be legal with each `x = 1` read as an assignment, which gives `()`.
    fn may_be_assignments(&mut self, signature: &Signature, arguments: &Arguments) -> bool {
        arguments.values.len() == signature.params.len()
            && arguments.values.iter().zip(&signature.params).all(|(value, param)| {
                split_name(value).is_none_or(|(name, _)| {
                    self.scope.is_variable(self.env, &name.text)
                        && (self.env.types.has_params(param.ty)
                            || self.env.types.is_subtype(Ty::UNIT, param.ty))
                })
            })
    }

    /// Checks the arguments that are given, and finds the defaults of the rest.
    fn check_given(
        &mut self,
        form: &CallForm,
        signature: &Signature,
        given: &[Given],
        arguments: &Arguments,
        expect: Expect,
    ) -> Result<Checked, Vec<Expr>> {
        let values: Vec<_> = given.iter().map(|&(_, value)| value).collect();
        let defaults = self.require_defaults(form, signature, given, arguments)?;
        let params = given.iter().map(|&(index, _)| signature.params[index].clone()).collect();
        let shortened = Signature { params, ..signature.clone() };
        let arguments = Arguments { types: arguments.types, values, span: arguments.span };
        let (values, result, substitution) = self.apply_and_solve(&shortened, &arguments, expect);
        if result == Ty::ERROR {
            return Err(values);
        }
        let defaults = defaults.into_iter().map(|(index, default)| {
            (index, default, self.type_of_default(form, signature.params[index].ty, &substitution))
        });
        let values = given.iter().map(|&(index, _)| index).zip(values).collect();
        Ok(Checked { defaults: defaults.collect(), values, result })
    }

    fn type_of_default(
        &mut self,
        form: &CallForm,
        declared: Ty,
        substitution: &Substitution,
    ) -> Ty {
        // A `Sink[Obj]` may stand for a `Sink[Int]`, but its default for a `T` is no `Int`. It is
        // only handed back to the same object.
        let is_only_for_receiver = matches!(form, CallForm::Method(..))
            && self.env.types.variance_error(declared, Variance::Covariant).is_some();
        if is_only_for_receiver {
            Ty::OBJ
        } else {
            self.env.types.substitute(declared, substitution)
        }
    }

    pub(super) fn call_with_given(
        &mut self,
        mut form: CallForm,
        signature: &Signature,
        given: &[Given],
        arguments: &Arguments,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let Checked { mut values, defaults, result } =
            match self.check_given(&form, signature, given, arguments, expect) {
                Ok(checked) => checked,
                Err(values) => return form.with(values, Ty::ERROR, span),
            };
        if let CallForm::Method(method, receiver) = &mut form
            && signature.params.len() == self.env.functions[*method].params.len()
        {
            (_, *receiver) = values.remove(0);
        }
        let mut calls = Vec::new();
        for (index, default, ty) in defaults {
            match self.literal_default(&form, default, ty, span) {
                Some(literal) => values.push((index, literal)),
                None => calls.push((index, default, ty)),
            }
        }
        let mut statements = Vec::new();
        let effects = values.iter().filter(|(_, value)| !self.is_fixed(value));
        if !calls.is_empty() || !effects.is_sorted_by_key(|(index, _)| index) {
            let receiver = match &mut form {
                CallForm::Method(_, receiver) => Some(receiver),
                _ => None,
            };
            for operand in receiver.into_iter().chain(values.iter_mut().map(|(_, value)| value)) {
                if !self.is_fixed(operand) {
                    self.evaluate_once(operand, &mut statements);
                }
            }
        }
        values.sort_by_key(|(index, _)| *index);
        let mut values: Vec<_> = values.into_iter().map(|(_, value)| value).collect();
        // The defaults come in order, so all that is before each has its place.
        for (index, default, ty) in calls {
            let mut value = self.call_default(&form, default, values[..index].to_vec(), ty, span);
            self.evaluate_once(&mut value, &mut statements);
            values.insert(index, value);
        }
        Expr::block(statements, form.with(values, result, span), span)
    }

    /// Whether it has no effect, and the same value whenever it is evaluated.
    fn is_fixed(&self, value: &Expr) -> bool {
        match value.kind {
            ExprKind::Literal(_) => true,
            ExprKind::Local(local) => !self.env.locals[local].is_mutable,
            _ => false,
        }
    }

    /// The default itself, if it is a literal that no override can replace.
    fn literal_default(
        &mut self,
        form: &CallForm,
        default: FunctionId,
        ty: Ty,
        span: Span,
    ) -> Option<Expr> {
        let literal = self.env.signatures.literal_defaults.get(&default)?.clone();
        let value = self.literal(literal, span);
        // Where `Unit` is expected, the literal is discarded.
        (!matches!(form, CallForm::Method(..)) && self.env.types.is_subtype(value.ty, ty))
            .then_some(value)
    }

    fn call_default(
        &mut self,
        form: &CallForm,
        default: FunctionId,
        earlier: Vec<Expr>,
        ty: Ty,
        span: Span,
    ) -> Expr {
        let call = match form {
            CallForm::Method(_, receiver) => CallForm::Method(default, receiver.clone()),
            CallForm::Inherited(_, this) => CallForm::Inherited(default, this.clone()),
            _ => CallForm::Function(default),
        };
        if self.env.functions[default].kind == FunctionKind::Local {
            self.captures.use_function(self.function, default, span);
        }
        call.with(earlier, ty, span)
    }

    /// Checks the arguments of `extends Parent(...)`. Gives one for each parameter, the order in
    /// which to evaluate them, and the parent's type.
    pub fn apply_to_parent(
        &mut self,
        parent: ClassId,
        signature: &Signature,
        arguments: &Arguments,
    ) -> (Vec<Expr>, Vec<usize>, Ty) {
        let form = CallForm::Constructor(parent);
        let checked = match self.place_arguments(&form, signature, arguments) {
            Some(given) => self.check_given(&form, signature, &given, arguments, Expect::Anything),
            None => Err(self.check_blindly(&arguments.values)),
        };
        let Checked { mut values, defaults, result } = match checked {
            Ok(checked) => checked,
            Err(values) => return (values, Vec::new(), Ty::ERROR),
        };
        let fields = self.env.types.constructor_fields(parent);
        for (index, default, ty) in defaults {
            // Each argument becomes a field of the parent, where a later default finds it.
            let earlier = fields[..index].iter().map(|&field| {
                let local = self.env.field_local(field);
                self.read_local(local, arguments.span)
            });
            let earlier = earlier.collect();
            values.push((index, self.call_default(&form, default, earlier, ty, arguments.span)));
        }
        let order = values.iter().map(|(index, _)| *index).collect();
        values.sort_by_key(|(index, _)| *index);
        (values.into_iter().map(|(_, value)| value).collect(), order, result)
    }
}
