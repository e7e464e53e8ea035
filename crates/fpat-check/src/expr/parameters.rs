//! Finds the parameter that each argument of a call is for, and the defaults of the others.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{Expr, FunctionId, Referent};

use super::calls::CallForm;
use crate::body::BodyChecker;
use crate::defaults::default_name;
use crate::explain::{Advice, advised};
use crate::infer::Arguments;
use crate::members;
use crate::signature::Signature;

/// An argument without its name, after the index of its parameter.
pub(super) type Given<'e> = (usize, &'e ast::Expr);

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
        let CallForm::Constructor(class) = *form else { return false };
        self.env.declared.class_facts(class).is_incomplete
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

    /// The default of each parameter that is left out. If one has none, that is reported, and the
    /// arguments are checked only for errors of their own.
    pub(super) fn require_defaults(
        &mut self,
        form: &CallForm,
        signature: &Signature,
        given: &[Given],
        arguments: &Arguments,
    ) -> Result<Vec<(usize, FunctionId)>, Vec<Expr>> {
        let mut is_given = vec![false; signature.params.len()];
        given.iter().for_each(|&(index, _)| is_given[index] = true);
        let left_out = (0..is_given.len()).filter(|&index| !is_given[index]);
        let defaults: Vec<_> = left_out.map(|at| (at, self.default_of(form, at))).collect();
        let found = defaults.iter().map(|&(index, default)| Some((index, default?)));
        found.collect::<Option<_>>().ok_or_else(|| {
            self.report_missing_arguments(form, signature, arguments, &defaults);
            self.check_blindly(&Vec::from_iter(given.iter().map(|&(_, value)| value)))
        })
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
}
