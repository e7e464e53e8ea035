//! Calls of functions, methods, constructors, function values and arrays.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_tree::{Expr, ExprKind, FunctionId, Referent};
use fpat_types::{ClassId, ClassKind, ModuleId, Substitution, Ty};

use super::Expect;
use super::references::{Target, Use};
use crate::body::{BodyChecker, Keep, Trail};
use crate::decl::Symbol;
use crate::explain;
use crate::infer::Arguments;
use crate::members::{self, Method};
use crate::signature::Signature;

/// How a call is made once its arguments are there.
pub(super) enum CallForm {
    Function(FunctionId),
    Method(FunctionId, Expr),
    Inherited(FunctionId, Expr),
    Constructor(ClassId),
    Value(Expr),
}

impl CallForm {
    pub fn with(self, mut values: Vec<Expr>, ty: Ty, span: Span) -> Expr {
        let kind = match self {
            Self::Method(_, first) | Self::Inherited(_, first) | Self::Value(first)
                if ty == Ty::ERROR =>
            {
                values.insert(0, first);
                return Expr::failed(values, span);
            }
            _ if ty == Ty::ERROR => return Expr::failed(values, span),
            Self::Function(function) => ExprKind::Call(function, values),
            Self::Method(method, receiver) => {
                ExprKind::Dispatch(method, [receiver].into_iter().chain(values).collect())
            }
            Self::Inherited(method, this) => {
                ExprKind::Call(method, [this].into_iter().chain(values).collect())
            }
            Self::Constructor(class) => ExprKind::New(class, values),
            Self::Value(function) => ExprKind::Apply(Box::new(function), values),
        };
        Expr::new(kind, ty, span)
    }
}

/// Splits `f[T]` into its parts.
pub(super) fn split_type_arguments(written: &ast::Expr) -> (&ast::Expr, Option<&[ast::Type]>) {
    match &written.kind {
        Written::TypeApply { callee, types } => (callee, Some(types)),
        _ => (written, None),
    }
}

/// The part of a callee to point at: in a chain of calls over several lines, the method's name.
fn name_span(callee: &ast::Expr) -> Span {
    match &callee.kind {
        Written::Member { name, .. } => name.span,
        _ => callee.span,
    }
}

impl BodyChecker<'_, '_> {
    pub(super) fn call(
        &mut self,
        callee: &ast::Expr,
        args: &[ast::Expr],
        span: Span,
        expect: Expect,
    ) -> Expr {
        let (callee, types) = split_type_arguments(callee);
        let arguments =
            Arguments { types, values: args.iter().collect(), span: name_span(callee).to(span) };
        let (target, trail) = self.tracking(|this| this.expected_target(callee, Use::Call, expect));
        self.explain_second_list(callee, &trail);
        if let (Written::Member { object, name }, Target::Method(receiver, method)) =
            (&callee.kind, &target)
            && types.is_none()
            && self.is_unfinished_receiver(object, receiver, method)
        {
            // The receiver is checked again, but the method stays the one that was found.
            self.roll_back(&trail, Keep::Diagnostics);
            self.references.refer(name.span, Referent::Function(method.function));
            let is_plain = self.env.functions[method.function].params.len() == args.len() + 1
                && args.iter().all(|arg| self.as_named_argument(arg).is_none());
            if !is_plain {
                let form = CallForm::Method(method.function, receiver.clone());
                return self
                    .call_finishing_receiver(form, object, method, &arguments, span, expect);
            }
            return self.call_with_receiver(object, method, arguments, span, expect);
        }
        self.call_target(target, &arguments, span, expect)
    }

    /// If the `f(a)` of `f(a)(b)` has the wrong number of arguments, says that nothing is curried.
    fn explain_second_list(&mut self, callee: &ast::Expr, trail: &Trail) {
        if matches!(callee.kind, Written::Call { .. })
            && let Some(fault) = self.diagnostics.range_mut(trail.diagnostics()).last_mut()
            && fault.code == DiagnosticCode::Arity
            && fault.span.end == callee.span.end
        {
            let help =
                "a function takes all its arguments in one list: `f(a, b)`, and not `f(a)(b)`";
            fault.help.push(help.into());
        }
    }

    pub(super) fn call_target(
        &mut self,
        target: Target,
        arguments: &Arguments,
        span: Span,
        expect: Expect,
    ) -> Expr {
        if let Target::Copy(original, class) = target {
            return self.copy(original, class, arguments, span, expect);
        }
        match self.callable(target, arguments.span) {
            Ok((callee, signature)) => self.call_form(callee, &signature, arguments, span, expect),
            Err(never) if never.ty == Ty::NOTHING => self.never_reaching(never, &arguments.values),
            Err(failed) => {
                let mut parts = vec![failed];
                parts.extend(self.check_blindly(&arguments.values));
                Expr::failed(parts, span)
            }
        }
    }

    /// An operation on `first`, which gives no value. The other operands are checked, and left out
    /// of the tree.
    pub(super) fn never_reaching(&mut self, first: Expr, others: &[&ast::Expr]) -> Expr {
        let (_, trail) = self.tracking(|this| this.check_blindly(others));
        self.roll_back(&trail, Keep::AllButCode);
        self.env.outline.cut_short.insert(first.span);
        first
    }

    /// How to call `target`; else an expression that gives no value, or whose fault has been
    /// reported.
    pub(super) fn callable(
        &mut self,
        target: Target,
        span: Span,
    ) -> Result<(CallForm, Signature), Expr> {
        Ok(match target {
            Target::Function(function) | Target::Method(_, Method { function, .. })
                if self.env.declared.is_overloaded(function) =>
            {
                return Err(Expr::error(span));
            }
            Target::Function(function) => (
                CallForm::Function(function),
                Signature::of_function(self.env, function, Substitution::default()),
            ),
            Target::Method(receiver, method) => (
                CallForm::Method(method.function, receiver),
                Signature::of_function(self.env, method.function, method.outer),
            ),
            Target::Inherited(this, method) => (
                CallForm::Inherited(method.function, this),
                Signature::of_function(self.env, method.function, method.outer),
            ),
            Target::Class(class) => return self.constructor(class, span),
            Target::Copy(original, _) => return Err(Expr::failed(vec![original], span)),
            Target::Value(value) if value.ty == Ty::NOTHING || value.ty == Ty::ERROR => {
                return Err(value);
            }
            Target::Value(value) => match Signature::of_value(self.env.types, value.ty) {
                Some(signature) => (CallForm::Value(value), signature),
                None => match self.getter(value.ty, value.span) {
                    Some(get) => return self.callable(Target::Method(value, get), span),
                    None => return Err(self.report_not_callable(value)),
                },
            },
        })
    }

    pub(super) fn array_method(&mut self, ty: Ty, name: &str) -> Option<Method> {
        self.env.types.ancestor_arguments(ty, ClassId::ARRAY)?;
        members::find_method(self.env, ty, name)
    }

    pub(super) fn report_not_callable(&mut self, value: Expr) -> Expr {
        let span = value.span;
        let shown = explain::show_widened(self.env.types, value.ty);
        let present = self.env.types.without_null(value.ty);
        let is_callable = Signature::of_value(self.env.types, present).is_some()
            || members::find_method(self.env, present, "get").is_some();
        if present != value.ty && present != Ty::NOTHING && is_callable {
            let message = format!("cannot apply a value of type `{shown}`, which may be `null`");
            let help = "test it with a `match`, or assert it with `!`";
            self.diagnostics.error_with_help(DiagnosticCode::NullableAccess, span, message, help);
        } else if !self.env.is_incomplete(value.ty) {
            let message =
                format!("expected a function or an object with `get(index)`, found `{shown}`");
            let mut diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, span, message);
            if self.env.types.is_subtype(value.ty, Ty::STRING) {
                diagnostic.help.push("a character of a string is `text.charAt(index)`".into());
            } else if self.env.is_list(value.ty) {
                diagnostic.help.push(
                    "a list has no index: match on it, or make an array with `.toArray()`".into(),
                );
            } else if matches!(value.kind, ExprKind::Field(..) | ExprKind::GetField(..)) {
                diagnostic.help.push("a field is read without `()`".into());
            }
            self.diagnostics.report_with_reduction(self.env.types, diagnostic, &[value.ty]);
        }
        Expr::failed(vec![value], span)
    }

    pub(super) fn constructor(
        &mut self,
        class: ClassId,
        span: Span,
    ) -> Result<(CallForm, Signature), Expr> {
        let entry = &self.env.types.classes[class];
        let maker = match class {
            ClassId::ARRAY => self.env.prelude_symbol("newArray"),
            ClassId::REF => self.env.prelude_symbol("newRef"),
            _ => Symbol::Error,
        };
        if let Symbol::Function(function) = maker {
            let mut signature = Signature::of_function(self.env, function, Substitution::default());
            signature.origin = Some((entry.name.clone(), self.env.functions[function].span));
            return Ok((CallForm::Function(function), signature));
        }
        let what = match entry.kind {
            _ if class <= ClassId::REF => "built in",
            ClassKind::Abstract => "abstract",
            ClassKind::Trait => "a trait",
            ClassKind::Enum => "an enum",
            _ => {
                if let Some(private) = members::hidden_constructor(self.env, class) {
                    self.diagnostics.report(explain::private_constructor(
                        &entry.name,
                        span,
                        private,
                    ));
                }
                return Ok((
                    CallForm::Constructor(class),
                    Signature::of_constructor(self.env, class),
                ));
            }
        };
        let message = format!("`{}` is {what}, so it has no constructor", entry.name);
        let mut diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, span, message);
        let child = entry
            .children
            .iter()
            .map(|&child| &self.env.types.classes[child])
            .find(|child| child.is_concrete());
        if entry.name == "List" && entry.module == ModuleId::PRELUDE {
            diagnostic.help.push("a list is written in brackets, as in `[1, 2, 3]`".into());
        } else if let Some(child) = child.filter(|child| class > ClassId::REF && !child.is_private)
        {
            diagnostic.help.push(format!("build one of its classes, such as `{}`", child.name));
        }
        self.diagnostics.report(diagnostic);
        Err(Expr::error(span))
    }
}
