//! `for` over a `String`, and over any class with a `foreach`.
//!
//! The body of the latter becomes a lambda, which cannot leave the enclosing function by itself. So
//! a `return` in it stores its value, and stops the loop:
//!
//! ```text
//! for (x <- xs) if (x > 0) return x
//!
//! var result = unset; var state = running
//! try xs.foreach(x => if (x > 0) {
//!   result = x
//!   if (state != running) throw Error(..)
//!   state = returning; throw LoopExit(..)
//! }) catch {
//!   case _: LoopExit if state == returning => ()
//!   case _ if { state = ended; false }     => ()
//! }
//! if (state == returning) { state = ended; return result }
//! state = ended
//! ```
//!
//! No other handler is tried on a `LoopExit`. While the state is `running`, the loop's own handler
//! is on the stack; a lambda that has outlived its loop throws a plain `Error`.
//!
//! A collection of the library needs no exception. Its `exists` visits the same items, stops when
//! it is told to, and keeps no function: `if (xs.exists(x => { ..; false })) return result`.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_tree::{
    Case, Destructuring, Expr, ExprKind, FunctionId, Intrinsic, Iteration, LocalId, Pattern,
    PatternKind, Safety, Stmt, TypeTest,
};
use fpat_types::{ClassId, Extension, Literal, Ty, reachable};

use super::Want;
use crate::body::{BodyChecker, Returns};
use crate::members::{self, Method};
use crate::signature::Signature;

pub(super) const FOREACH_FORM: &str =
    "a class works in a `for` if it has a method `def foreach(f: T => Unit): Unit`";

/// What a `for` runs over.
pub(super) enum Source {
    Direct(Iteration),
    Text(Expr),
    Foreach(Foreach),
}

pub(super) struct Foreach {
    receiver: Expr,
    method: FunctionId,
    /// Those of the function that it takes. Several make a tuple.
    params: Vec<Ty>,
    result: Ty,
    /// The `exists` that can stand in for it.
    exists: Option<FunctionId>,
}

/// How a `return` leaves the lambda of a `for`.
#[derive(Clone, Copy, Debug)]
pub struct LoopReturn {
    pub want: Want,
    /// It becomes a `var` when the first `return` is met.
    result: LocalId,
    /// Holds a [`State`], unless the loop runs by `exists`.
    state: Option<LocalId>,
}

#[derive(Clone, Copy)]
enum State {
    Running,
    Returning,
    Ended,
}

/// The pattern of a `for`, and its body.
type Round = (Destructuring, Expr);

fn bind(binding: Destructuring, item: Expr) -> Stmt {
    match binding.pattern.as_variable() {
        Some(local) => Stmt::Let(local, item),
        None => Stmt::Destructure(binding, item),
    }
}

fn only_if(condition: Expr, then: Expr) -> Stmt {
    let span = then.span;
    let kind = ExprKind::If(Box::new(condition), Box::new(then), Box::new(Expr::unit(span)));
    Stmt::Expr(Expr::new(kind, Ty::UNIT, span))
}

impl BodyChecker<'_, '_> {
    /// A loop over the indices of the text.
    pub(super) fn for_over_text(&mut self, text: Expr, (binding, body): Round, span: Span) -> Expr {
        let at = text.span;
        let held = self.add_temporary("text", Ty::STRING, at);
        let index = self.add_temporary("index", Ty::INT, at);
        let mut apply = |intrinsic, operands: &[LocalId], ty| {
            let operands = operands.iter().map(|&operand| self.read_local(operand, at)).collect();
            Expr::new(ExprKind::Intrinsic(intrinsic, operands), ty, at)
        };
        let end = apply(Intrinsic::StringLength, &[held], Ty::INT);
        let item = apply(Intrinsic::StringAt, &[held, index], Ty::CHAR);
        let start = Expr::new(ExprKind::Literal(Literal::Int(0)), Ty::INT, at);
        let any = Pattern { kind: PatternKind::Wildcard, ty: Ty::INT, span: at };
        let pattern =
            Pattern { kind: PatternKind::Bind(index, Box::new(any)), ty: Ty::INT, span: at };
        let kind = ExprKind::For(
            Box::new(Destructuring { pattern, ..binding }),
            Box::new(Iteration::Range { start, end, is_inclusive: false }),
            Box::new(Expr::block(vec![bind(binding, item)], body, span)),
        );
        Expr::block(vec![Stmt::Let(held, text)], Expr::new(kind, Ty::UNIT, span), span)
    }

    /// `receiver` as the source of a `for`, and the type of its items.
    pub(super) fn foreach_source(&mut self, receiver: Expr, method: Method) -> (Source, Ty) {
        let function = method.function;
        let is_hidden = members::is_hidden_method(self.env, function);
        let signature = Signature::of_function(self.env, function, method.outer);
        let arguments = vec![Ty::UNIT; signature.type_params.len()];
        let params = self.visitor_params(&signature, &arguments, Ty::UNIT).filter(|_| !is_hidden);
        let Some(params) = params else {
            self.report_unfit_foreach(&signature, receiver.span, is_hidden);
            return (Source::Direct(Iteration::List(receiver)), Ty::ERROR);
        };
        let span = receiver.span;
        let (substitution, _) =
            self.require_valid_arguments(&signature, &arguments, span, |_| span);
        let result = self.env.types.substitute(signature.result, &substitution);
        let item = if let [only] = params[..] { only } else { self.env.types.tuple(&params) };
        if let Some(to_list) = self.safe_listing(receiver.ty, function) {
            let list = self.env.prelude_class("List");
            let ty = self.env.types.class_type(list, &[item]);
            let items = Expr::new(ExprKind::Dispatch(to_list, vec![receiver]), ty, span);
            return (Source::Direct(Iteration::List(items)), item);
        }
        let exists = self.library_exists(receiver.ty, function, &params);
        (Source::Foreach(Foreach { receiver, method: function, params, result, exists }), item)
    }

    /// In a `@safe` function, which may call no function value, the `toList` that stands in for the
    /// `foreach` of an immutable collection of the library.
    fn safe_listing(&mut self, receiver: Ty, foreach: FunctionId) -> Option<FunctionId> {
        let module = self.env.functions[foreach].module;
        if self.env.functions[self.function?].safety != Safety::Safe || !self.env.is_builtin(module)
        {
            return None;
        }
        let to_list = members::find_method(self.env, receiver, "toList")?.function;
        let found = &self.env.functions[to_list];
        (found.module == module && found.safety == Safety::Trusted).then_some(to_list)
    }

    /// The parameters of the function that a method takes, if that function may give `result`.
    fn visitor_params(
        &mut self,
        method: &Signature,
        arguments: &[Ty],
        result: Ty,
    ) -> Option<Vec<Ty>> {
        let [only] = &method.params[..] else { return None };
        let taken = self.env.types.substitute(only.ty, &method.with_arguments(arguments));
        let (params, _) = self.env.types.as_function(taken)?;
        let given = self.env.types.function(&params, result);
        (!params.is_empty() && self.env.types.is_subtype(given, taken)).then_some(params)
    }

    fn report_unfit_foreach(&mut self, signature: &Signature, span: Span, is_hidden: bool) {
        if signature.params.iter().any(|param| self.env.types.has_error(param.ty)) {
            return;
        }
        let diagnostic = if is_hidden {
            let message = "this value's `foreach` is private to its module";
            Diagnostic::error(DiagnosticCode::PrivateName, span, message)
        } else {
            let message = format!("`for` cannot call `{}`", signature.show(self.env.types));
            Diagnostic::error(DiagnosticCode::TypeMismatch, span, message).with_help(FOREACH_FORM)
        };
        self.diagnostics.report(diagnostic);
    }

    /// The `exists` beside `foreach`, if both are the library's, and no program can override them.
    fn library_exists(
        &mut self,
        receiver: Ty,
        foreach: FunctionId,
        params: &[Ty],
    ) -> Option<FunctionId> {
        let owner = members::owner_of(self.env, foreach);
        let classes = &self.env.types.classes;
        let mut family = reachable([owner], |class, next| next.extend(&classes[class].children));
        let is_closed = family.all(|class| classes[class].extension != Extension::Open);
        drop(family);
        if !is_closed || !self.env.is_builtin(classes[owner].module) {
            return None;
        }
        let Method { function, outer } = members::find_method(self.env, receiver, "exists")?;
        let signature = Signature::of_function(self.env, function, outer);
        (self.visitor_params(&signature, &[], Ty::BOOL)? == params).then_some(function)
    }

    pub(super) fn for_over_foreach(
        &mut self,
        source: Foreach,
        span: Span,
        round: impl FnOnce(&mut Self) -> Round,
    ) -> Expr {
        let returns = self.returns_in_loop(source.exists.is_none(), span);
        let lambda = self.add_lambda(span);
        let (params, body) = self.in_function(lambda, returns, |this| {
            let params = this.unnamed_params(&source.params, source.receiver.span);
            let body = this.hoisting(|this| {
                let (binding, body) = round(this);
                let item = this.as_one_value(&params, binding.span);
                Expr::block(vec![bind(binding, item)], body, span)
            });
            (params, body)
        });
        let exit = match returns {
            Returns::FromLoop(exit) if self.env.locals[exit.result].is_mutable => Some(exit),
            _ => None,
        };
        let (method, body, gives, result) = match source.exists.filter(|_| exit.is_some()) {
            Some(exists) => {
                let go_on = self.literal(Literal::Bool(false), span);
                (exists, Expr::block(vec![Stmt::Expr(body)], go_on, span), Ty::BOOL, Ty::BOOL)
            }
            None => (source.method, body, Ty::UNIT, source.result),
        };
        let ty = self.finish_lambda(lambda, params, gives, body);
        let operands = vec![source.receiver, Expr::new(ExprKind::Closure(lambda), ty, span)];
        let call = Expr::new(ExprKind::Dispatch(method, operands), result, span);
        let statements = match exit {
            Some(exit) => self.until_return(call, exit),
            None => vec![Stmt::Expr(call)],
        };
        Expr::block(statements, Expr::unit(span), span)
    }

    /// What a `return` does in the lambda of a `for` that stands here.
    fn returns_in_loop(&mut self, unwinds: bool, span: Span) -> Returns {
        let (Returns::Value(want) | Returns::FromLoop(LoopReturn { want, .. })) = self.returns
        else {
            return self.returns;
        };
        let (_, held) = unset(want.ty);
        let result = self.add_temporary("result", held, span);
        let state = unwinds.then(|| self.add_temporary("state", Ty::INT, span));
        state.into_iter().for_each(|state| self.env.locals[state].is_mutable = true);
        Returns::FromLoop(LoopReturn { want, result, state })
    }

    /// Leaves the enclosing `def` with `value`, through each `for` in between.
    pub(super) fn returning(&mut self, value: Expr, span: Span) -> Expr {
        let leave = |value| Expr::new(ExprKind::Return(Box::new(value)), Ty::NOTHING, span);
        let Returns::FromLoop(exit) = self.returns else { return leave(value) };
        self.env.locals[exit.result].is_mutable = true;
        let stored = self.set_local(exit.result, value);
        let Some(state) = exit.state else {
            return Expr::block(vec![stored], leave(self.literal(Literal::Bool(true), span)), span);
        };
        let class = self.env.prelude_class("LoopExit");
        *self.env.loop_exit = Some(class);
        let is_running = self.is_in_state(state, State::Running, span);
        let is_late =
            Expr::new(ExprKind::Intrinsic(Intrinsic::BoolNot, vec![is_running]), Ty::BOOL, span);
        let refusal = self.throw_late_return(self.env.prelude_class("Error"), span);
        let statements =
            vec![only_if(is_late, refusal), self.enter_state(state, State::Returning, span)];
        let statements = [stored].into_iter().chain(statements).collect();
        Expr::block(statements, self.throw_late_return(class, span), span)
    }

    /// The statements that make `call`, which runs a loop, and then any `return` that stopped it.
    fn until_return(&mut self, call: Expr, exit: LoopReturn) -> Vec<Stmt> {
        let span = call.span;
        let (start, _) = unset(exit.want.ty);
        let result = Stmt::Let(exit.result, self.literal(start, span));
        // It is read only once a `return` has set it.
        let value = Expr { ty: exit.want.ty, ..self.read_local(exit.result, span) };
        let leave = self.returning(value, span);
        let Some(state) = exit.state else { return vec![result, only_if(call, leave)] };
        let running = self.literal(Literal::Int(State::Running as i64), span);
        let call = Expr::block(vec![Stmt::Expr(call)], Expr::unit(span), span);
        let handlers = self.loop_handlers(state, span);
        let has_returned = self.is_in_state(state, State::Returning, span);
        let end = self.enter_state(state, State::Ended, span);
        vec![
            result,
            Stmt::Let(state, running),
            Stmt::Expr(Expr::new(ExprKind::Try(Box::new(call), handlers), Ty::UNIT, span)),
            only_if(has_returned, Expr::block(vec![end.clone()], leave, span)),
            end,
        ]
    }

    /// One that stops the loop's own exit, and one that notes any other error as it passes.
    fn loop_handlers(&mut self, state: LocalId, span: Span) -> Vec<Case> {
        let ty = self.env.types.class_type(self.env.prelude_class("Error"), &[]);
        let handler = |kind, guard| Case {
            span,
            pattern: Pattern { kind, ty, span },
            guard: Some(guard),
            body: Expr::unit(span),
        };
        let exit = PatternKind::Type(TypeTest::Class(self.env.prelude_class("LoopExit")));
        let end = self.enter_state(state, State::Ended, span);
        let passing = Expr::block(vec![end], self.literal(Literal::Bool(false), span), span);
        vec![
            handler(exit, self.is_in_state(state, State::Returning, span)),
            handler(PatternKind::Wildcard, passing),
        ]
    }

    /// A `LoopExit` has this message too, for a host program whose call it unwinds.
    fn throw_late_return(&mut self, class: ClassId, span: Span) -> Expr {
        let message = "this `return` has outlived its `for`";
        let message = self.literal(Literal::String(message.into()), span);
        let error =
            Expr::new(ExprKind::New(class, vec![message]), self.env.types.exact(class, &[]), span);
        Expr::new(ExprKind::Throw(Box::new(error)), Ty::NOTHING, span)
    }

    fn is_in_state(&mut self, variable: LocalId, state: State, span: Span) -> Expr {
        let current = self.read_local(variable, span);
        let asked = self.literal(Literal::Int(state as i64), span);
        Expr::new(ExprKind::Equal(Box::new(current), Box::new(asked)), Ty::BOOL, span)
    }

    fn enter_state(&mut self, variable: LocalId, state: State, span: Span) -> Stmt {
        let value = self.literal(Literal::Int(state as i64), span);
        self.set_local(variable, value)
    }

    fn set_local(&mut self, variable: LocalId, value: Expr) -> Stmt {
        self.captures.use_local(self.function, variable);
        let span = value.span;
        Stmt::Expr(Expr::new(ExprKind::Assign(variable, Box::new(value)), Ty::UNIT, span))
    }
}

/// The first value and the type of a variable that will hold a `ty`. A primitive needs no box.
fn unset(ty: Ty) -> (Literal, Ty) {
    match ty {
        Ty::INT => (Literal::Int(0), ty),
        Ty::FLOAT => (Literal::Float(0), ty),
        Ty::BOOL => (Literal::Bool(false), ty),
        Ty::CHAR => (Literal::Char('\0'), ty),
        _ => (Literal::Null, Ty::OBJ),
    }
}
