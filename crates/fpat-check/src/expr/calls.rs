//! Calls, and functions, methods and constructors used as values.

use fpat_diagnostics::Span;
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_types::{ClassId, ClassKind, Substitution, Ty, TyKind};

use super::Expect;
use super::references::{Target, Use};
use crate::checker::ModuleChecker;
use crate::codes::{NULLABLE_ACCESS, TYPE_MISMATCH};
use crate::infer::{Arguments, Signature};
use crate::names::{Binding, ModuleName, Returns, Space, Symbol};
use crate::tree::{Body, Expr, ExprKind, FunctionId, FunctionKind, Stmt};

/// How a call is made once its arguments are there.
pub(super) enum Callee {
    Function(FunctionId),
    Method(FunctionId, Expr),
    Inherited(FunctionId, Expr),
    Constructor(ClassId),
    Value(Expr),
}

impl Callee {
    fn with(self, mut values: Vec<Expr>, ty: Ty, span: Span) -> Expr {
        let kind = match self {
            Self::Method(_, first) | Self::Inherited(_, first) | Self::Value(first) if ty == Ty::ERROR => {
                values.insert(0, first);
                return Expr::failed(values, span);
            }
            _ if ty == Ty::ERROR => return Expr::failed(values, span),
            Self::Function(function) => ExprKind::Call(function, values),
            Self::Method(method, receiver) => {
                ExprKind::Dispatch(method, [receiver].into_iter().chain(values).collect())
            }
            Self::Inherited(method, this) => ExprKind::Call(method, [this].into_iter().chain(values).collect()),
            Self::Constructor(class) => ExprKind::New(class, values),
            Self::Value(function) => ExprKind::Apply(Box::new(function), values),
        };
        Expr::new(kind, ty, span)
    }
}

/// Splits `f[T]` into its parts.
fn split_type_arguments(written: &ast::Expr) -> (&ast::Expr, Option<&[ast::Type]>) {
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
    pub(super) fn call(&mut self, callee: &ast::Expr, args: &[ast::Expr], span: Span, expect: Expect) -> Expr {
        let (callee, types) = split_type_arguments(callee);
        let arguments = Arguments { types, values: args.iter().collect(), span: name_span(callee).to(span) };
        let (target, effects) = self.tracking(|this| this.target(callee, Use::Call));
        if let (Written::Member { object, .. }, Target::Method(receiver, method)) = (&callee.kind, &target)
            && (types.is_none() && self.functions[method.function].params.len() == args.len() + 1)
            && self.is_unfinished_receiver(object, receiver, method)
        {
            self.abandon(&effects);
            return self.call_with_receiver(object, method, arguments, span, expect);
        }
        self.call_target(target, &arguments, span, expect)
    }

    pub(super) fn call_target(&mut self, target: Target, arguments: &Arguments, span: Span, expect: Expect) -> Expr {
        match self.callable(target, arguments.span) {
            Ok((callee, signature)) => {
                let (values, ty) = self.apply(&signature, arguments, expect);
                callee.with(values, ty, span)
            }
            Err(never) if never.ty == Ty::NOTHING => self.never_reaching(never, &arguments.values),
            Err(failed) => {
                Expr::failed([failed].into_iter().chain(self.check_blindly(&arguments.values)).collect(), span)
            }
        }
    }

    /// An operation on `first`, which gives no value. The other operands are checked, and left out of the tree.
    pub(super) fn never_reaching(&mut self, first: Expr, others: &[&ast::Expr]) -> Expr {
        let (_, effects) = self.tracking(|this| this.check_blindly(others));
        self.abandon(&effects);
        first
    }

    /// How to call `target`; else an expression that gives no value, or whose fault has been reported.
    fn callable(&mut self, target: Target, span: Span) -> Result<(Callee, Signature), Expr> {
        Ok(match target {
            Target::Function(function) => {
                (Callee::Function(function), self.function_signature(function, Substitution::default()))
            }
            Target::Method(receiver, method) => {
                (Callee::Method(method.function, receiver), self.function_signature(method.function, method.outer))
            }
            Target::Inherited(this, method) => {
                (Callee::Inherited(method.function, this), self.function_signature(method.function, method.outer))
            }
            Target::Class(class) => return self.constructor(class, span),
            Target::Value(value) if value.ty == Ty::NOTHING || value.ty == Ty::ERROR => return Err(value),
            Target::Value(value) => match self.value_signature(value.ty) {
                Some(signature) => (Callee::Value(value), signature),
                None => match self.array_method(value.ty, "get") {
                    Some(get) => return self.callable(Target::Method(value, get), span),
                    None => return Err(self.report_not_callable(value)),
                },
            },
        })
    }

    pub(super) fn array_method(&mut self, ty: Ty, name: &str) -> Option<crate::names::Method> {
        self.types.ancestor_arguments(ty, ClassId::ARRAY)?;
        self.find_method(ty, name)
    }

    pub(super) fn report_not_callable(&mut self, value: Expr) -> Expr {
        let (span, shown, present) = (value.span, self.show_widened(value.ty), self.types.without_null(value.ty));
        let is_callable = self.value_signature(present).is_some() || self.array_method(present, "get").is_some();
        if present != value.ty && present != Ty::NOTHING && is_callable {
            let message = format!("cannot apply a value of type `{shown}`, which may be `null`");
            self.error_with_help(NULLABLE_ACCESS, span, message, "test it with a `match`, or assert it with `!`");
        } else if !self.is_incomplete(value.ty) {
            let message = format!("expected a function or an `Array`, found `{shown}`");
            let mut diagnostic = fpat_diagnostics::Diagnostic::error(TYPE_MISMATCH, span, message);
            if self.types.is_subtype(value.ty, Ty::STRING) {
                diagnostic.help.push("a character of a string is `text.charAt(index)`".into());
            } else if self.types.ancestor_arguments(value.ty, self.prelude_class("List")).is_some() {
                diagnostic.help.push("a list has no index: match on it, or make an array with `.toArray()`".into());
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
        let mut diagnostic = fpat_diagnostics::Diagnostic::error(TYPE_MISMATCH, span, message);
        let child = entry.children.iter().map(|&child| &self.types.classes[child]).find(|child| child.is_concrete());
        if entry.name == "List" && entry.module == fpat_types::ModuleId::PRELUDE {
            diagnostic.help.push("a list is written in brackets, as in `[1, 2, 3]`".into());
        } else if let Some(child) = child.filter(|child| class > ClassId::REF && !child.is_private) {
            diagnostic.help.push(format!("build one of its classes, such as `{}`", child.name));
        }
        self.report(diagnostic);
        Err(Expr::error(span))
    }

    /// A name or a member that is not called.
    pub(super) fn reference(&mut self, written: &ast::Expr, expect: Expect) -> Expr {
        let span = written.span;
        let (named, types) = split_type_arguments(written);
        let wants_function = expect.hint().is_some_and(|hint| self.is_function_type(hint));
        let target = match self.target(named, if wants_function { Use::FunctionValue } else { Use::Value }) {
            Target::Value(value) if types.is_none() => return value,
            Target::Value(value) if self.value_signature(value.ty).is_none() && value.ty != Ty::ERROR => {
                let message = format!("a value of type `{}` takes no type arguments", self.show_widened(value.ty));
                self.error_with_help(TYPE_MISMATCH, span, message, "an array is indexed with parentheses: `a(i)`");
                return Expr::failed(vec![value], span);
            }
            target => target,
        };
        match self.callable(target, span) {
            Ok((callee @ Callee::Constructor(_), signature)) if signature.params.is_empty() => {
                let (values, ty) = self.apply(&signature, &Arguments { types, values: Vec::new(), span }, expect);
                callee.with(values, ty, span)
            }
            Ok((callee, signature)) => self.function_value(callee, &signature, types, span, expect),
            Err(failed) => failed,
        }
    }

    fn is_function_type(&mut self, ty: Ty) -> bool {
        let ty = self.types.reduce(ty);
        self.types.union_parts(&ty).iter().any(|&part| match self.types.kind(part) {
            TyKind::Class(class, _) => self.types.classes[*class].kind == ClassKind::Function,
            kind => matches!(kind, TyKind::Poly(..)),
        })
    }

    fn function_value(
        &mut self,
        callee: Callee,
        signature: &Signature,
        types: Option<&[ast::Type]>,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let class = self.types.function_class(signature.params.len());
        let expected = self.expected_arguments(expect, class);
        let mut type_params = Vec::new();
        let substitution = match (types, expected.as_deref()) {
            (Some(written), _) => match self.instantiate(signature, written, span) {
                Some(substitution) => substitution,
                None => return Expr::error(span),
            },
            (None, None) if signature.constraints.is_empty() => {
                let mut substitution = signature.outer.clone();
                type_params = self.types.fresh_params(&signature.type_params, &mut substitution);
                substitution
            }
            (None, expected) => {
                let (result, given) = expected.and_then(|types| types.split_last()).unzip();
                let solution = self.infer_from_types(signature, given.unwrap_or_default(), result.copied());
                self.require_valid_arguments(signature, &solution, span, |_| span).0
            }
        };
        let params: Vec<_> =
            signature.params.iter().map(|param| self.types.substitute(param.ty, &substitution)).collect();
        let mut result = self.types.substitute(signature.result, &substitution);
        let hoped = expected.and_then(|types| types.last().copied());
        if matches!(callee, Callee::Constructor(_)) {
            result = self.known.placeholders.hole.widen(self.types, result, hoped);
        }
        let discards = hoped == Some(Ty::UNIT) && !self.types.is_subtype(result, Ty::UNIT);
        let function = self.types.function(&params, if discards { Ty::UNIT } else { result });
        let ty = if type_params.is_empty() { function } else { self.types.poly(&type_params, function) };
        match callee {
            Callee::Function(function) if !discards => Expr::new(ExprKind::Closure(function), ty, span),
            callee => self.wrap_in_lambda(callee, &params, result, discards, ty, span),
        }
    }

    /// `(a, b) => callee(a, b)`, with a method's receiver evaluated now.
    fn wrap_in_lambda(
        &mut self,
        mut callee: Callee,
        params: &[Ty],
        result: Ty,
        discards: bool,
        ty: Ty,
        span: Span,
    ) -> Expr {
        let mut statements = Vec::new();
        let mut held = None;
        if let Callee::Method(_, object) | Callee::Inherited(_, object) | Callee::Value(object) = &mut callee {
            let local = self.add_temporary("receiver", object.ty, object.span);
            let read = Expr::new(ExprKind::Local(local), object.ty, object.span);
            statements.push(Stmt::Let(local, std::mem::replace(object, read)));
            held = Some(local);
        }
        let lambda = self.add_lambda(span);
        self.in_function(lambda, Returns::FromLambda, |this| {
            held.into_iter().for_each(|local| this.captures.use_local(Some(lambda), local));
            if let Callee::Function(function) = callee
                && this.functions[function].kind == FunctionKind::Local
            {
                this.captures.use_function(Some(lambda), function, span);
            }
            let locals: Vec<_> = params.iter().map(|&ty| this.add_temporary("argument", ty, span)).collect();
            let values = locals.iter().map(|&local| this.read_local(local, span)).collect();
            let call = callee.with(values, result, span);
            let body = if discards { this.require(call, super::Want::UNIT) } else { call };
            let function = &mut this.functions[lambda];
            (function.params, function.result, function.body) = (locals, body.ty, Body::Expr(body));
        });
        Expr::block(statements, Expr::new(ExprKind::Closure(lambda), ty, span), span)
    }

    /// Whether an argument can be checked well only once the parameter types of a function are known.
    pub fn needs_context(&mut self, written: &ast::Expr) -> bool {
        self.needs_context_within(written, 4)
    }

    fn needs_context_within(&mut self, written: &ast::Expr, depth: usize) -> bool {
        let symbol = match &written.kind {
            Written::Lambda(_) => return true,
            _ if depth == 0 => return false,
            Written::Block(statements) => {
                return matches!(statements.last(), Some(ast::Stmt::Expr(last)) if self.needs_context_within(last, depth - 1));
            }
            Written::If { then, .. } => return self.needs_context_within(then, depth - 1),
            Written::List(parts) | Written::Tuple(parts) => {
                return parts.iter().take(4).any(|part| matches!(&part.kind, Written::Lambda(lambda) if lambda.params.iter().any(|it| it.ty.is_none())));
            }
            Written::Name(name) => match self.scope.find_value(&name.text) {
                Some(Binding::Function(function)) => Symbol::Function(function),
                Some(_) => return false,
                None => self.find_symbol(Space::Value, &name.text).unwrap_or(Symbol::Error),
            },
            Written::Member { object, name } => {
                let Written::Name(qualifier) = &object.kind else { return false };
                let Some(ModuleName::Module(module)) = self.qualifying_module(qualifier, &name.text) else {
                    return false;
                };
                self.known.namespaces[module].table(Space::Value).get(&name.text).map_or(Symbol::Error, |it| it.symbol)
            }
            _ => return false,
        };
        match symbol {
            Symbol::Function(function) => !self.functions[function].type_params.is_empty(),
            Symbol::Class(class) => !self.types.classes[class].params.is_empty() && !self.is_lone_object(class),
            _ => false,
        }
    }
}
