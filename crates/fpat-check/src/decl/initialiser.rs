//! A module's globals and statements, which make up its initialiser.
//!
//! They are checked in order, but a `val` whose type is not written is checked as soon as something
//! needs that type.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{
    Body, Expr, ExprKind, FunctionId, Global, GlobalId, Local, LocalId, Referent, Stmt,
};
use fpat_types::{Substitution, Ty};

use super::{DeclarationChecker, Declared, Progress, Space, Symbol};
use crate::body::BodyChecker;
use crate::checker::Role;
use crate::expr::{Expect, Want};
use crate::infer::Arguments;
use crate::pattern::bound_names;
use crate::resolve::Enclosing;
use crate::signature::Signature;

/// One top-level `val` or statement.
#[derive(Clone)]
pub(super) struct Step<'p> {
    pub source: Source<'p>,
    pub progress: Progress,
    /// The globals that a `val` sets.
    pub globals: Vec<GlobalId>,
    /// The type written on a `val`.
    pub want: Option<Want>,
    /// The variable that a `var` declares, once it has been checked.
    pub variable: Option<LocalId>,
    pub statements: Vec<Stmt>,
}

#[derive(Clone, Copy)]
pub(super) enum Source<'p> {
    Val(&'p ast::Val),
    Var(&'p ast::Var),
    Expr(&'p ast::Expr),
}

impl Source<'_> {
    pub fn span(self) -> Span {
        match self {
            Self::Val(val) => val.span,
            Self::Var(var) => var.span,
            Self::Expr(expr) => expr.span,
        }
    }
}

impl<'p> DeclarationChecker<'_, 'p> {
    fn add_step(&mut self, source: Source<'p>, globals: Vec<GlobalId>) {
        self.deferred.steps.push(Step {
            source,
            progress: Progress::Waiting,
            globals,
            want: None,
            variable: None,
            statements: Vec::new(),
        });
    }

    pub(super) fn collect_global(&mut self, val: &'p ast::Val) {
        self.resolver().check_annotations(&val.modifiers, &[]);
        let is_private = val.modifiers.private.is_some();
        let mut globals = Vec::new();
        for name in bound_names(&val.pattern) {
            let global = self.env.declared.globals.push(Global {
                name: name.text.clone(),
                module: self.env.module,
                span: name.span,
                is_private,
                ty: Ty::ERROR,
                constant: None,
            });
            self.declare_symbol(&[Space::Value], name, Symbol::Global(global), is_private);
            self.deferred.inferred_globals.insert(global, self.deferred.steps.len());
            globals.push(global);
        }
        self.add_step(Source::Val(val), globals);
    }

    pub(super) fn collect_statement(&mut self, statement: &'p ast::Stmt) {
        let source = match statement {
            ast::Stmt::Var(var) => {
                let symbol = Symbol::Variable(self.deferred.steps.len());
                self.declare_symbol(&[Space::Value], &var.name, symbol, true);
                Source::Var(var)
            }
            ast::Stmt::Expr(expr) => Source::Expr(expr),
            ast::Stmt::Error(_, names) => return self.declare_unparsed(&[Space::Value], names),
            ast::Stmt::Val(_) | ast::Stmt::Def(_) | ast::Stmt::AssertType(..) => return,
        };
        let is_unparsed = matches!(source, Source::Expr(expr) if expr.kind == ast::ExprKind::Error);
        if self.env.role != Role::Entry && !is_unparsed {
            let message = "only the entry file may hold statements";
            let help = "move it into a function, or write `val _ = ...` to run it when the module \
                        is loaded";
            let span = statement.span();
            self.diagnostics.error_with_help(DiagnosticCode::Misplaced, span, message, help);
        }
        self.add_step(source, Vec::new());
    }

    pub(super) fn resolve_global_types(&mut self) {
        for index in 0..self.deferred.steps.len() {
            let Source::Val(val) = self.deferred.steps[index].source else { continue };
            let want = self.resolver().wanted_type(val.ty.as_ref());
            self.deferred.steps[index].want = want;
            if let (Some(want), ast::PatternKind::Variable(_)) = (want, &val.pattern.kind) {
                for global in &self.deferred.steps[index].globals {
                    self.env.declared.globals[*global].ty = want.ty;
                    self.deferred.inferred_globals.remove(global);
                }
            }
        }
    }

    pub(super) fn check_initialiser(&mut self) {
        self.on_demand().check_remaining_steps();
        let steps = &mut self.deferred.steps;
        let has_statements = steps.iter().any(|step| !matches!(step.source, Source::Val(_)));
        let mut statements: Vec<_> =
            steps.iter_mut().flat_map(|step| step.statements.drain(..)).collect();
        if self.env.role == Role::Entry && !has_statements && !self.env.is_library {
            statements.extend(self.main_function().map(|main| Stmt::Expr(self.call_main(main))));
        }
        let initialiser = &mut self.env.functions[self.env.initialiser];
        let span = initialiser.span;
        initialiser.body = Body::Expr(Expr::block(statements, Expr::unit(span), span));
    }

    /// The module's `main`, if it has one that can be called.
    fn main_function(&mut self) -> Option<FunctionId> {
        let entry = self.env.declared.namespace(self.env.module).table(Space::Value).get("main")?;
        let Symbol::Function(main) = entry.symbol else { return None };
        let function = &self.env.functions[main];
        if !function.params.is_empty() {
            let message = "`main` takes no parameters";
            let help = "`args()` gives the program's arguments";
            self.diagnostics.error_with_help(DiagnosticCode::Arity, function.span, message, help);
            return None;
        }
        Some(main)
    }

    fn call_main(&mut self, main: FunctionId) -> Expr {
        let span = self.env.functions[main].span;
        let signature = Signature::of_function(self.env, main, Substitution::default());
        // A call without arguments still has to meet a `where` clause.
        let arguments = Arguments { types: None, values: Vec::new(), span };
        self.in_body(Enclosing::TopLevel, None, |body| {
            body.apply(&signature, &arguments, Expect::Anything)
        });
        Expr::new(ExprKind::Call(main, Vec::new()), signature.result, span)
    }
}

impl Step<'_> {
    /// The value of the last statement is printed.
    pub fn check(&mut self, body: &mut BodyChecker, is_last: bool) {
        match self.source {
            Source::Val(val) => self.check_globals(body, val),
            Source::Var(var) => self.variable = Some(body.check_var(var, &mut self.statements)),
            Source::Expr(expr) if is_last => {
                let value = body.infer(expr);
                self.statements.push(Stmt::Expr(printed(body, value)));
            }
            Source::Expr(expr) => self.statements.push(Stmt::Expr(body.check(expr, Want::UNIT))),
        }
    }

    fn check_globals(&mut self, body: &mut BodyChecker, val: &ast::Val) {
        let set = |global, value| {
            Stmt::Expr(Expr::new(ExprKind::InitGlobal(global, Box::new(value)), Ty::UNIT, val.span))
        };
        if let (ast::PatternKind::Variable(_), &[global]) = (&val.pattern.kind, &self.globals[..]) {
            let (value, ty) = body.initial_value(&val.value, self.want);
            let declared = &mut body.env.declared;
            declared.globals[global].ty = ty;
            declared.globals[global].constant =
                is_constant(declared, &value, global).then(|| value.clone());
            return self.statements.push(set(global, value));
        }
        // The pattern binds variables, and each is then copied to the global of its name.
        for local in body.check_val(val, self.want, &mut self.statements) {
            let Local { ty, span, .. } = body.env.locals[local];
            let globals = &mut body.env.declared.globals;
            if let Some(&global) = self.globals.iter().find(|&&it| globals[it].span == span) {
                globals[global].ty = ty;
                body.references.redirect(Referent::Local(local), Referent::Global(global));
                self.statements.push(set(global, Expr::new(ExprKind::Local(local), ty, span)));
            }
        }
    }
}

fn printed(body: &mut BodyChecker, value: Expr) -> Expr {
    match body.env.prelude_symbol("println") {
        Symbol::Function(println) if !body.env.types.is_subtype(value.ty, Ty::UNIT) => {
            let span = value.span;
            Expr::new(ExprKind::Call(println, vec![value]), Ty::UNIT, span)
        }
        _ => value,
    }
}

/// Whether `value`, which sets `global`, is known before the program runs.
fn is_constant(declared: &Declared, value: &Expr, global: GlobalId) -> bool {
    match &value.kind {
        ExprKind::Literal(_) => true,
        &ExprKind::Global(other) => other < global && declared.global(other).constant.is_some(),
        ExprKind::New(_, parts) | ExprKind::List(parts) => {
            parts.iter().all(|part| is_constant(declared, part, global))
        }
        _ => false,
    }
}
