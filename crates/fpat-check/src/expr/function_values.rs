//! Names that are not called: variables, and functions, methods and constructors as values.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_tree::{Body, Expr, ExprKind, FunctionKind, Stmt};
use fpat_types::{ClassId, ClassKind, Literal, ParamId, Substitution, Ty, TyKind};

use super::calls::{CallForm, split_type_arguments};
use super::references::{Target, Use};
use super::{Expect, Want};
use crate::body::{BodyChecker, Returns};
use crate::decl::{Space, Symbol};
use crate::explain;
use crate::infer::Arguments;
use crate::resolve::{Binding, ModuleName};
use crate::signature::Signature;

/// How many levels, and how many items, of an argument are searched for a lambda.
const LOOKAHEAD: usize = 4;

impl BodyChecker<'_, '_> {
    /// A name or a member that is not called.
    pub(super) fn reference(&mut self, written: &ast::Expr, expect: Expect) -> Expr {
        let span = written.span;
        let (named, types) = split_type_arguments(written);
        let wants_function = expect.hint().is_some_and(|hint| self.is_function_type(hint));
        let usage = if wants_function { Use::FunctionValue } else { Use::Value };
        let target = match self.expected_target(named, usage, expect) {
            Target::Value(value) if types.is_none() => return value,
            Target::Value(value)
                if Signature::of_value(self.env.types, value.ty).is_none()
                    && value.ty != Ty::ERROR =>
            {
                let message = format!(
                    "a value of type `{}` takes no type arguments",
                    explain::show_widened(self.env.types, value.ty)
                );
                let help = "an array is indexed with parentheses: `a(i)`";
                self.diagnostics.error_with_help(DiagnosticCode::TypeMismatch, span, message, help);
                return Expr::failed(vec![value], span);
            }
            target => target,
        };
        match self.callable(target, span) {
            Ok((callee @ CallForm::Constructor(_), signature)) if signature.params.is_empty() => {
                let (values, ty) =
                    self.apply(&signature, &Arguments { types, values: Vec::new(), span }, expect);
                callee.with(values, ty, span)
            }
            Ok((callee, mut signature)) => {
                let class = self.env.types.function_class(signature.params.len());
                if let Some(&(first, _)) = self.optional_in_value(&callee).first()
                    && self.expected_arguments(expect, class).is_none()
                {
                    signature.params.truncate(first);
                }
                self.function_value(callee, &signature, types, span, expect)
            }
            Err(failed) => failed,
        }
    }

    /// The last parameters of a method of `String`, with their defaults. Its value leaves them out
    /// unless they are expected, so that `text.indexOf` is a `String => Int`, as in 0.1.0.
    fn optional_in_value(&self, callee: &CallForm) -> Vec<(usize, Literal)> {
        let &CallForm::Method(method, _) = callee else { return Vec::new() };
        if self.env.functions[method].kind != FunctionKind::Method(ClassId::STRING) {
            return Vec::new();
        }
        let facts = &self.env.signatures;
        let literals = facts
            .defaults_of(method)
            .iter()
            .map(|(index, default)| Some((*index, facts.literal_defaults.get(default)?.clone())));
        literals.collect::<Option<_>>().unwrap_or_default()
    }

    fn is_function_type(&mut self, ty: Ty) -> bool {
        let ty = self.env.types.reduce(ty);
        self.env.types.union_parts(&ty).iter().any(|&part| match self.env.types.kind(part) {
            TyKind::Class(class, _) => self.env.types.classes[*class].kind == ClassKind::Function,
            kind => matches!(kind, TyKind::Poly(..)),
        })
    }

    pub(super) fn is_polymorphic(&self, ty: Ty) -> bool {
        matches!(self.env.types.kind(ty), TyKind::Poly(..))
    }

    /// A polymorphic function takes type arguments where only a plain one is expected, as a generic
    /// `def` does.
    pub(super) fn instantiated(&mut self, value: Expr, expect: Expect) -> Expr {
        let Some(hint) = expect.hint().filter(|&hint| hint != Ty::ERROR) else { return value };
        let Some(signature) = Signature::of_value(self.env.types, value.ty) else { return value };
        let hint = self.env.types.reduce(hint);
        let class = self.env.types.function_class(signature.params.len());
        if self.env.types.union_parts(&hint).iter().any(|&part| self.is_polymorphic(part))
            || self.expected_arguments(expect, class).is_none()
        {
            return value;
        }
        let span = value.span;
        self.function_value(CallForm::Value(value), &signature, None, span, expect)
    }

    fn function_value(
        &mut self,
        callee: CallForm,
        signature: &Signature,
        types: Option<&[ast::Type]>,
        span: Span,
        expect: Expect,
    ) -> Expr {
        let class = self.env.types.function_class(signature.params.len());
        let expected = self.expected_arguments(expect, class);
        let Some((type_params, substitution)) =
            self.type_arguments_of_value(signature, types, expected.as_deref(), span)
        else {
            return Expr::error(span);
        };
        let params: Vec<_> = signature
            .params
            .iter()
            .map(|param| self.env.types.substitute(param.ty, &substitution))
            .collect();
        let mut result = self.env.types.substitute(signature.result, &substitution);
        let hoped = expected.and_then(|types| types.last().copied());
        if matches!(callee, CallForm::Constructor(_)) {
            result = self.env.hole.widen(self.env.types, result, hoped);
        }
        let discards = hoped == Some(Ty::UNIT) && !self.env.types.is_subtype(result, Ty::UNIT);
        let function = self.env.types.function(&params, if discards { Ty::UNIT } else { result });
        let ty = self.env.types.poly(&type_params, function);
        match callee {
            CallForm::Function(function) if !discards => {
                Expr::new(ExprKind::Closure(function), ty, span)
            }
            callee => self.wrap_in_lambda(callee, &params, result, discards, ty, span),
        }
    }

    /// The type parameters that a function keeps as a value, and the arguments for its own. It
    /// stays polymorphic if none are `written` and no parameter and result types are `expected`.
    fn type_arguments_of_value(
        &mut self,
        signature: &Signature,
        written: Option<&[ast::Type]>,
        expected: Option<&[Ty]>,
        span: Span,
    ) -> Option<(Vec<ParamId>, Substitution)> {
        if let Some(written) = written {
            return Some((Vec::new(), self.instantiate(signature, written, span)?));
        }
        // A polymorphic type has no room for a `where` clause.
        if expected.is_none() && signature.constraints.is_empty() {
            let mut substitution = signature.outer.clone();
            let type_params =
                self.env.types.fresh_params(&signature.type_params, &mut substitution);
            return Some((type_params, substitution));
        }
        let (result, given) = expected.and_then(|types| types.split_last()).unzip();
        let solution = self.infer_from_types(signature, given.unwrap_or_default(), result.copied());
        Some((Vec::new(), self.require_valid_arguments(signature, &solution, span, |_| span).0))
    }

    /// `(a, b) => callee(a, b)`, with a method's receiver evaluated now.
    fn wrap_in_lambda(
        &mut self,
        mut callee: CallForm,
        params: &[Ty],
        result: Ty,
        discards: bool,
        ty: Ty,
        span: Span,
    ) -> Expr {
        let mut statements = Vec::new();
        let mut held = None;
        if let CallForm::Method(_, object)
        | CallForm::Inherited(_, object)
        | CallForm::Value(object) = &mut callee
        {
            let local = self.add_temporary("receiver", object.ty, object.span);
            let read = Expr::new(ExprKind::Local(local), object.ty, object.span);
            statements.push(Stmt::Let(local, std::mem::replace(object, read)));
            held = Some(local);
        }
        let lambda = self.add_lambda(span);
        self.in_function(lambda, Returns::FromLambda, |this| {
            if let Some(local) = held {
                this.captures.use_local(Some(lambda), local);
            }
            if let CallForm::Function(function) = callee
                && this.env.functions[function].kind == FunctionKind::Local
            {
                this.captures.use_function(Some(lambda), function, span);
            }
            let locals: Vec<_> =
                params.iter().map(|&ty| this.add_temporary("argument", ty, span)).collect();
            let mut values: Vec<_> =
                locals.iter().map(|&local| this.read_local(local, span)).collect();
            for (index, default) in this.optional_in_value(&callee) {
                if index >= params.len() {
                    values.push(this.literal(default, span));
                }
            }
            let call = callee.with(values, result, span);
            let body = if discards { this.require(call, Want::UNIT) } else { call };
            let function = &mut this.env.functions[lambda];
            function.params = locals;
            function.result = body.ty;
            function.body = Body::Expr(body);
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
            Written::Lambda(_) | Written::Cases(_) => return true,
            _ if depth == 0 => return false,
            Written::Block(statements) => {
                let Some(ast::Stmt::Expr(last)) = statements.last() else { return false };
                return self.needs_context_within(last, depth - 1);
            }
            Written::If { then, .. } => return self.needs_context_within(then, depth - 1),
            Written::List(parts) | Written::Tuple(parts) => {
                return parts.iter().take(LOOKAHEAD).any(is_unannotated_lambda);
            }
            Written::Name(name) => match self.scope.find_value(&name.text) {
                Some(Binding::Function(function)) => Symbol::Function(function),
                Some(Binding::Local(local)) => {
                    return self.is_polymorphic(self.env.locals[local].ty);
                }
                Some(Binding::StandIn(_) | Binding::Error) => return false,
                None => self
                    .scope
                    .find_symbol(self.env, Space::Value, &name.text)
                    .unwrap_or(Symbol::Error),
            },
            Written::Member { object, name } => {
                let Written::Name(qualifier) = &object.kind else { return false };
                let Some(ModuleName::Module(module)) =
                    self.qualifying_module(qualifier, &name.text)
                else {
                    let owner = self.qualifying_enum(qualifier);
                    let case = owner.and_then(|owner| self.resolver().find_case(owner, &name.text));
                    return case.is_some_and(|case| self.is_generic_constructor(case));
                };
                self.env
                    .declared
                    .namespace(module)
                    .table(Space::Value)
                    .get(&name.text)
                    .map_or(Symbol::Error, |it| it.symbol)
            }
            _ => return false,
        };
        match symbol {
            Symbol::Function(function) => !self.env.functions[function].type_params.is_empty(),
            Symbol::Global(global) => self.is_polymorphic(self.env.declared.global(global).ty),
            Symbol::Class(class) => self.is_generic_constructor(class),
            _ => false,
        }
    }

    fn is_generic_constructor(&self, class: ClassId) -> bool {
        !self.env.types.classes[class].params.is_empty() && !self.env.is_lone_object(class)
    }
}

/// Whether this is a lambda with a parameter whose type is not written.
fn is_unannotated_lambda(written: &ast::Expr) -> bool {
    match &written.kind {
        Written::Lambda(lambda) => lambda.params.iter().any(|param| param.ty.is_none()),
        kind => matches!(kind, Written::Cases(_)),
    }
}
