//! Calls of functions, methods, constructors, function values and arrays.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_tree::{Expr, ExprKind, FunctionId};
use fpat_types::{ClassId, ClassKind, ModuleId, Substitution, Ty};

use super::Expect;
use super::references::{Target, Use};
use crate::checker::ModuleChecker;
use crate::infer::{Arguments, Signature};
use crate::names::{Method, Symbol};

/// How a call is made once its arguments are there.
pub(super) enum Callee {
    Function(FunctionId),
    Method(FunctionId, Expr),
    Inherited(FunctionId, Expr),
    Constructor(ClassId),
    Value(Expr),
}

impl Callee {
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

impl ModuleChecker<'_> {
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
        let (target, effects) = self.tracking(|this| this.target(callee, Use::Call));
        if matches!(callee.kind, Written::Call { .. })
            && let Some(fault) = self.scope.diagnostics[effects.diagnostics.clone()].last_mut()
            && fault.code == DiagnosticCode::Arity
            && fault.span.end == callee.span.end
        {
            fault.help.push(
                "a function takes all its arguments in one list: `f(a, b)`, and not `f(a)(b)`"
                    .into(),
            );
        }
        if let (Written::Member { object, .. }, Target::Method(receiver, method)) =
            (&callee.kind, &target)
            && (types.is_none() && self.functions[method.function].params.len() == args.len() + 1)
            && self.is_unfinished_receiver(object, receiver, method)
        {
            self.abandon(&effects);
            return self.call_with_receiver(object, method, arguments, span, expect);
        }
        self.call_target(target, &arguments, span, expect)
    }

    pub(super) fn call_target(
        &mut self,
        target: Target,
        arguments: &Arguments,
        span: Span,
        expect: Expect,
    ) -> Expr {
        match self.callable(target, arguments.span) {
            Ok((callee, signature)) => {
                let (values, ty) = self.apply(&signature, arguments, expect);
                callee.with(values, ty, span)
            }
            Err(never) if never.ty == Ty::NOTHING => self.never_reaching(never, &arguments.values),
            Err(failed) => Expr::failed(
                [failed].into_iter().chain(self.check_blindly(&arguments.values)).collect(),
                span,
            ),
        }
    }

    /// An operation on `first`, which gives no value. The other operands are checked, and left out
    /// of the tree.
    pub(super) fn never_reaching(&mut self, first: Expr, others: &[&ast::Expr]) -> Expr {
        let (_, effects) = self.tracking(|this| this.check_blindly(others));
        self.abandon(&effects);
        first
    }

    /// How to call `target`; else an expression that gives no value, or whose fault has been
    /// reported.
    pub(super) fn callable(
        &mut self,
        target: Target,
        span: Span,
    ) -> Result<(Callee, Signature), Expr> {
        Ok(match target {
            Target::Function(function) | Target::Method(_, Method { function, .. })
                if self.known.overloaded.contains(&function) =>
            {
                return Err(Expr::error(span));
            }
            Target::Function(function) => (
                Callee::Function(function),
                self.function_signature(function, Substitution::default()),
            ),
            Target::Method(receiver, method) => (
                Callee::Method(method.function, receiver),
                self.function_signature(method.function, method.outer),
            ),
            Target::Inherited(this, method) => (
                Callee::Inherited(method.function, this),
                self.function_signature(method.function, method.outer),
            ),
            Target::Class(class) => return self.constructor(class, span),
            Target::Value(value) if value.ty == Ty::NOTHING || value.ty == Ty::ERROR => {
                return Err(value);
            }
            Target::Value(value) => match self.value_signature(value.ty) {
                Some(signature) => (Callee::Value(value), signature),
                None => match self.array_method(value.ty, "get") {
                    Some(get) => return self.callable(Target::Method(value, get), span),
                    None => return Err(self.report_not_callable(value)),
                },
            },
        })
    }

    pub(super) fn array_method(&mut self, ty: Ty, name: &str) -> Option<Method> {
        self.types.ancestor_arguments(ty, ClassId::ARRAY)?;
        self.find_method(ty, name)
    }

    pub(super) fn report_not_callable(&mut self, value: Expr) -> Expr {
        let (span, shown, present) =
            (value.span, self.show_widened(value.ty), self.types.without_null(value.ty));
        let is_callable =
            self.value_signature(present).is_some() || self.array_method(present, "get").is_some();
        if present != value.ty && present != Ty::NOTHING && is_callable {
            let message = format!("cannot apply a value of type `{shown}`, which may be `null`");
            self.error_with_help(
                DiagnosticCode::NullableAccess,
                span,
                message,
                "test it with a `match`, or assert it with `!`",
            );
        } else if !self.is_incomplete(value.ty) {
            let message = format!("expected a function or an `Array`, found `{shown}`");
            let mut diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, span, message);
            if self.types.is_subtype(value.ty, Ty::STRING) {
                diagnostic.help.push("a character of a string is `text.charAt(index)`".into());
            } else if self.types.ancestor_arguments(value.ty, self.prelude_class("List")).is_some()
            {
                diagnostic.help.push(
                    "a list has no index: match on it, or make an array with `.toArray()`".into(),
                );
            } else if matches!(value.kind, ExprKind::Field(..)) {
                diagnostic.help.push("a field is read without `()`".into());
            }
            self.report_with_reduction(diagnostic, &[value.ty]);
        }
        Expr::failed(vec![value], span)
    }

    fn constructor(&mut self, class: ClassId, span: Span) -> Result<(Callee, Signature), Expr> {
        let entry = &self.types.classes[class];
        let maker = match class {
            ClassId::ARRAY => self.prelude_symbol("newArray"),
            ClassId::REF => self.prelude_symbol("newRef"),
            _ => Symbol::Error,
        };
        if let Symbol::Function(function) = maker {
            let mut signature = self.function_signature(function, Substitution::default());
            signature.origin = Some((entry.name.clone(), self.functions[function].span));
            return Ok((Callee::Function(function), signature));
        }
        let what = match entry.kind {
            _ if class <= ClassId::REF => "built in",
            ClassKind::Abstract => "abstract",
            ClassKind::Trait => "a trait",
            ClassKind::Enum => "an enum",
            _ => return Ok((Callee::Constructor(class), self.constructor_signature(class))),
        };
        let message = format!("`{}` is {what}, so it has no constructor", entry.name);
        let mut diagnostic = Diagnostic::error(DiagnosticCode::TypeMismatch, span, message);
        let child = entry
            .children
            .iter()
            .map(|&child| &self.types.classes[child])
            .find(|child| child.is_concrete());
        if entry.name == "List" && entry.module == ModuleId::PRELUDE {
            diagnostic.help.push("a list is written in brackets, as in `[1, 2, 3]`".into());
        } else if let Some(child) = child.filter(|child| class > ClassId::REF && !child.is_private)
        {
            diagnostic.help.push(format!("build one of its classes, such as `{}`", child.name));
        }
        self.report(diagnostic);
        Err(Expr::error(span))
    }
}
