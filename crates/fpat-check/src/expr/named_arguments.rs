//! Calls that name some arguments, or leave some to their defaults.
//!
//! The arguments that are given are checked as if the callee took just those, in the order written.
//! The tree then gets a plain call, with its operands set aside first where their order matters:
//!
//! ```text
//! f(c = g(), a = h())      { val c = g(); val a = h(); val b = f.default2(a); f(a, b, c) }
//! ```

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind, FunctionId, FunctionKind, Referent};
use fpat_types::{ClassId, Substitution, Ty, Variance};

use super::Expect;
use super::calls::CallForm;
use crate::body::{BodyChecker, Keep};
use crate::defaults::default_name;
use crate::explain::{Advice, advised};
use crate::infer::Arguments;
use crate::members;
use crate::signature::Signature;

/// An argument without its name, after the index of its parameter.
type Given<'e> = (usize, &'e ast::Expr);

/// The checked arguments of a call, each after the index of its parameter.
struct Checked {
    /// In the order written.
    values: Vec<(usize, Expr)>,
    /// The parameters that are left out, in order, each with its default and its type here.
    defaults: Vec<(usize, FunctionId, Ty)>,
    result: Ty,
}

/// The parts of `name = value`.
pub fn split_name(written: &ast::Expr) -> Option<(&ast::Name, &ast::Expr)> {
    let ast::ExprKind::Assign { op: None, target, value } = &written.kind else { return None };
    let ast::ExprKind::Name(name) = &target.kind else { return None };
    Some((name, value))
}

/// A class may reuse the name of another module's private parameter, and then hides it.
fn position_of(signature: &Signature, name: &ast::Name) -> Option<usize> {
    signature.params.iter().rposition(|param| param.name == name.text)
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
            if !trail.has_diagnostics() || !self.effort.allows_another_attempt() {
                return form.with(values, ty, span);
            }
            self.roll_back(&trail, Keep::Nothing);
        }
        match self.place_arguments(&form, signature, arguments) {
            Some(given) => self.call_with_given(form, signature, &given, arguments, span, expect),
            None => form.with(self.check_blindly(&arguments.values), Ty::ERROR, span),
        }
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

    fn is_assignable(&self, name: &str) -> bool {
        let class = self.scope.enclosing.class();
        let field = class.and_then(|class| members::find_field_of(self.env, class, name));
        self.scope.is_variable(self.env, name)
            || field.is_some_and(|field| self.env.types.fields[field].is_mutable)
    }

    /// Finds the parameter of each argument, unless there is a fault to report.
    pub(super) fn place_arguments<'e>(
        &mut self,
        form: &CallForm,
        signature: &Signature,
        arguments: &Arguments<'e>,
    ) -> Option<Vec<Given<'e>>> {
        let mut given: Vec<Given> = Vec::new();
        let mut has_names = false;
        for &written in &arguments.values {
            let named = split_name(written).filter(|(name, _)| {
                position_of(signature, name).is_some() || !self.is_assignable(&name.text)
            });
            if let Some((name, value)) = named {
                has_names = true;
                given.push((self.named_parameter(form, signature, name, &given)?, value));
            } else if has_names {
                let message = "arguments by position come before those by name";
                let help = "write this one as `name = value` too";
                let code = DiagnosticCode::Misplaced;
                self.diagnostics.error_with_help(code, written.span, message, help);
                return None;
            } else if given.len() == signature.params.len() {
                self.report_arity(signature, arguments);
                return None;
            } else {
                given.push((given.len(), written));
            }
        }
        Some(given)
    }

    /// The index of the parameter that `name` names, unless that has its argument already.
    fn named_parameter(
        &mut self,
        form: &CallForm,
        signature: &Signature,
        name: &ast::Name,
        given: &[Given],
    ) -> Option<usize> {
        let Some(index) = position_of(signature, name) else {
            let message = format!("{} has no parameter `{}`", signature.title(), name.text);
            let diagnostic = Diagnostic::error(DiagnosticCode::UnknownName, name.span, message)
                .with_note(format!("it is declared as `{}`", signature.show(self.env.types)));
            let names = signature.params.iter().map(|param| param.name.as_str());
            if !self.has_lost_parameters(form) {
                self.diagnostics.report(advised(diagnostic, Advice::nearest(name, names)));
            }
            return None;
        };
        self.refer_to_parameter(form, index, signature.params.len(), name.span);
        if let Some((_, first)) = given.iter().find(|&&(other, _)| other == index) {
            let message = format!("the parameter `{}` has two arguments", name.text);
            let diagnostic = Diagnostic::error(DiagnosticCode::DuplicateName, name.span, message);
            self.diagnostics.report(diagnostic.with_label(first.span, "the first is here"));
            return None;
        }
        Some(index)
    }

    /// A class that an error has cut off from its parent has lost that one's parameters.
    fn has_lost_parameters(&self, form: &CallForm) -> bool {
        matches!(*form, CallForm::Constructor(id) if self.env.declared.class_facts(id).is_incomplete)
    }

    fn refer_to_parameter(&mut self, form: &CallForm, index: usize, count: usize, span: Span) {
        let referent = match *form {
            CallForm::Function(id) | CallForm::Method(id, _) | CallForm::Inherited(id, _) => {
                let params = &self.env.functions[id].params;
                Referent::Local(params[params.len() - count + index])
            }
            CallForm::Constructor(class) if self.references.is_on() => {
                Referent::Field(self.env.types.constructor_fields(class)[index])
            }
            CallForm::Constructor(_) | CallForm::Value(_) => return,
        };
        self.references.refer(span, referent);
    }

    /// The function that gives the default of the parameter at `index`.
    fn default_of(&mut self, form: &CallForm, index: usize) -> Option<FunctionId> {
        let name = |method: FunctionId| default_name(&self.env.functions[method].name, index);
        match *form {
            CallForm::Function(function) => {
                let mut defaults = self.env.signatures.defaults_of(function).iter();
                defaults.find(|&&(other, _)| other == index).map(|&(_, default)| default)
            }
            CallForm::Method(method, ref receiver) => {
                let name = name(method);
                members::find_method(self.env, receiver.ty, &name).map(|found| found.function)
            }
            CallForm::Inherited(method, _) => {
                let owner = members::owner_of(self.env, method);
                members::declarations_of(self.env, owner, &name(method)).first().copied()
            }
            CallForm::Constructor(class) => {
                let field = self.env.types.constructor_fields(class)[index];
                self.env.declared.field_facts(field).default
            }
            CallForm::Value(_) => None,
        }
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
        let mut is_given = vec![false; signature.params.len()];
        given.iter().for_each(|&(index, _)| is_given[index] = true);
        let left_out = (0..is_given.len()).filter(|&index| !is_given[index]);
        let defaults: Vec<_> = left_out.map(|at| (at, self.default_of(form, at))).collect();
        if defaults.iter().any(|(_, default)| default.is_none()) {
            self.report_missing_arguments(form, signature, arguments, &defaults);
            return Err(self.check_blindly(&values));
        }
        let params = given.iter().map(|&(index, _)| signature.params[index].clone()).collect();
        let shortened = Signature { params, ..signature.clone() };
        let arguments = Arguments { types: arguments.types, values, span: arguments.span };
        let (values, result, substitution) = self.apply_and_solve(&shortened, &arguments, expect);
        if result == Ty::ERROR {
            return Err(values);
        }
        let defaults = defaults.into_iter().filter_map(|(index, default)| {
            Some((
                index,
                default?,
                self.type_of_default(form, signature.params[index].ty, &substitution),
            ))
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

    fn report_missing_arguments(
        &mut self,
        form: &CallForm,
        signature: &Signature,
        arguments: &Arguments,
        left_out: &[(usize, Option<FunctionId>)],
    ) {
        let is_positional = arguments.values.iter().all(|value| split_name(value).is_none());
        if is_positional && left_out.iter().all(|(_, default)| default.is_none()) {
            return self.report_arity(signature, arguments);
        }
        let missing = left_out.iter().filter(|(_, default)| default.is_none());
        let names: Vec<_> =
            missing.map(|&(at, _)| format!("`{}`", signature.params[at].name)).collect();
        let message = format!("{} needs an argument for {}", signature.title(), names.join(", "));
        let diagnostic = Diagnostic::error(DiagnosticCode::Arity, arguments.span, message)
            .with_note(format!("it is declared as `{}`", signature.show(self.env.types)));
        if !self.has_lost_parameters(form) {
            self.diagnostics.report(diagnostic);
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
