//! Names that are not called: variables, and functions, methods and constructors as values.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_tree::{Body, Expr, ExprKind, FunctionKind, Stmt};
use fpat_types::{ClassKind, Ty, TyKind};

use super::calls::{Callee, split_type_arguments};
use super::references::{Target, Use};
use super::{Expect, Want};
use crate::checker::ModuleChecker;
use crate::infer::{Arguments, Signature};
use crate::names::{Binding, ModuleName, Returns, Space, Symbol};

/// How many levels, and how many items, of an argument are searched for a lambda.
const LOOKAHEAD: usize = 4;

impl ModuleChecker<'_> {
    /// A name or a member that is not called.
    pub(super) fn reference(&mut self, written: &ast::Expr, expect: Expect) -> Expr {
        let span = written.span;
        let (named, types) = split_type_arguments(written);
        let wants_function = expect.hint().is_some_and(|hint| self.is_function_type(hint));
        let target = match self
            .target(named, if wants_function { Use::FunctionValue } else { Use::Value })
        {
            Target::Value(value) if types.is_none() => return value,
            Target::Value(value)
                if self.value_signature(value.ty).is_none() && value.ty != Ty::ERROR =>
            {
                let message = format!(
                    "a value of type `{}` takes no type arguments",
                    self.show_widened(value.ty)
                );
                self.error_with_help(
                    DiagnosticCode::TypeMismatch,
                    span,
                    message,
                    "an array is indexed with parentheses: `a(i)`",
                );
                return Expr::failed(vec![value], span);
            }
            target => target,
        };
        match self.callable(target, span) {
            Ok((callee @ Callee::Constructor(_), signature)) if signature.params.is_empty() => {
                let (values, ty) =
                    self.apply(&signature, &Arguments { types, values: Vec::new(), span }, expect);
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

    pub(super) fn is_polymorphic(&self, ty: Ty) -> bool {
        matches!(self.types.kind(ty), TyKind::Poly(..))
    }

    /// A polymorphic function takes type arguments where only a plain one is expected, as a generic
    /// `def` does.
    pub(super) fn instantiated(&mut self, value: Expr, expect: Expect) -> Expr {
        let Some(hint) = expect.hint().filter(|&hint| hint != Ty::ERROR) else { return value };
        let Some(signature) = self.value_signature(value.ty) else { return value };
        let (hint, class) =
            (self.types.reduce(hint), self.types.function_class(signature.params.len()));
        if self.types.union_parts(&hint).iter().any(|&part| self.is_polymorphic(part))
            || self.expected_arguments(expect, class).is_none()
        {
            return value;
        }
        let span = value.span;
        self.function_value(Callee::Value(value), &signature, None, span, expect)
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
                let solution =
                    self.infer_from_types(signature, given.unwrap_or_default(), result.copied());
                self.require_valid_arguments(signature, &solution, span, |_| span).0
            }
        };
        let params: Vec<_> = signature
            .params
            .iter()
            .map(|param| self.types.substitute(param.ty, &substitution))
            .collect();
        let mut result = self.types.substitute(signature.result, &substitution);
        let hoped = expected.and_then(|types| types.last().copied());
        if matches!(callee, Callee::Constructor(_)) {
            result = self.known.placeholders.hole.widen(self.types, result, hoped);
        }
        let discards = hoped == Some(Ty::UNIT) && !self.types.is_subtype(result, Ty::UNIT);
        let function = self.types.function(&params, if discards { Ty::UNIT } else { result });
        let ty = self.types.poly(&type_params, function);
        match callee {
            Callee::Function(function) if !discards => {
                Expr::new(ExprKind::Closure(function), ty, span)
            }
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
        if let Callee::Method(_, object) | Callee::Inherited(_, object) | Callee::Value(object) =
            &mut callee
        {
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
            let locals: Vec<_> =
                params.iter().map(|&ty| this.add_temporary("argument", ty, span)).collect();
            let values = locals.iter().map(|&local| this.read_local(local, span)).collect();
            let call = callee.with(values, result, span);
            let body = if discards { this.require(call, Want::UNIT) } else { call };
            let function = &mut this.functions[lambda];
            (function.params, function.result, function.body) = (locals, body.ty, Body::Expr(body));
        });
        Expr::block(statements, Expr::new(ExprKind::Closure(lambda), ty, span), span)
    }

    /// Whether an argument can be checked well only once the parameter types of a function are
    /// known.
    pub fn needs_context(&mut self, written: &ast::Expr) -> bool {
        self.needs_context_within(written, LOOKAHEAD)
    }

    fn needs_context_within(&mut self, written: &ast::Expr, depth: usize) -> bool {
        let symbol = match &written.kind {
            Written::Lambda(_) => return true,
            _ if depth == 0 => return false,
            Written::Block(statements) => {
                let Some(ast::Stmt::Expr(last)) = statements.last() else { return false };
                return self.needs_context_within(last, depth - 1);
            }
            Written::If { then, .. } => return self.needs_context_within(then, depth - 1),
            Written::List(parts) | Written::Tuple(parts) => {
                return parts.iter().take(LOOKAHEAD).any(|part| {
                    matches!(&part.kind, Written::Lambda(lambda) if lambda.params.iter().any(|it| it.ty.is_none()))
                });
            }
            Written::Name(name) => match self.scope.find_value(&name.text) {
                Some(Binding::Function(function)) => Symbol::Function(function),
                Some(Binding::Local(local)) => return self.is_polymorphic(self.locals[local].ty),
                Some(Binding::Error) => return false,
                None => self.find_symbol(Space::Value, &name.text).unwrap_or(Symbol::Error),
            },
            Written::Member { object, name } => {
                let Written::Name(qualifier) = &object.kind else { return false };
                let Some(ModuleName::Module(module)) =
                    self.qualifying_module(qualifier, &name.text)
                else {
                    return false;
                };
                self.known.namespaces[module]
                    .table(Space::Value)
                    .get(&name.text)
                    .map_or(Symbol::Error, |it| it.symbol)
            }
            _ => return false,
        };
        match symbol {
            Symbol::Function(function) => !self.functions[function].type_params.is_empty(),
            Symbol::Global(global) => self.is_polymorphic(self.globals[global].ty),
            Symbol::Class(class) => {
                !self.types.classes[class].params.is_empty() && !self.is_lone_object(class)
            }
            _ => false,
        }
    }
}
