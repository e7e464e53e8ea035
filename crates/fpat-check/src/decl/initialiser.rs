//! A module's globals and statements, which make up its initialiser.
//!
//! They are checked in order, but a `val` whose type is not written is checked as soon as something
//! needs that type.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{Body, Expr, ExprKind, FunctionKind, Global, GlobalId, LocalId, Stmt};
use fpat_types::Ty;

use super::Progress;
use crate::checker::{ModuleChecker, Role};
use crate::expr::{Expect, Want};
use crate::infer::Arguments;
use crate::names::{Place, Space, Symbol};
use crate::pattern::bound_names;

pub struct Step<'a> {
    source: Source<'a>,
    progress: Progress,
    /// The globals that a `val` sets.
    globals: Vec<GlobalId>,
    /// The type written on a `val`.
    want: Option<Want>,
    /// The variable that a `var` declares.
    variable: Option<LocalId>,
    statements: Vec<Stmt>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Val(&'a ast::Val),
    Var(&'a ast::Var),
    Expr(&'a ast::Expr),
}

impl<'a> ModuleChecker<'a> {
    pub fn add_initialiser(&mut self, span: Span) {
        self.add_function("<init>".into(), span, FunctionKind::Initialiser);
    }

    fn add_step(&mut self, source: Source<'a>, globals: Vec<GlobalId>) {
        let step = Step {
            source,
            progress: Progress::Waiting,
            globals,
            want: None,
            variable: None,
            statements: Vec::new(),
        };
        self.declared.steps.push(step);
    }

    pub(super) fn collect_global(&mut self, val: &'a ast::Val) {
        self.check_annotations(&val.modifiers, &[]);
        let is_private = val.modifiers.private.is_some();
        let mut globals = Vec::new();
        for name in bound_names(&val.pattern) {
            let (module, span) = (self.module, name.span);
            let global = Global {
                name: name.text.clone(),
                module,
                span,
                is_private,
                ty: Ty::ERROR,
                constant: None,
            };
            let global = self.globals.push(global);
            self.declare_symbol(&[Space::Value], name, Symbol::Global(global), is_private);
            self.declared.inferred_globals.insert(global, self.declared.steps.len());
            globals.push(global);
        }
        self.add_step(Source::Val(val), globals);
    }

    pub(super) fn collect_statement(&mut self, statement: &'a ast::Stmt) {
        let source = match statement {
            ast::Stmt::Var(var) => {
                self.declare_symbol(
                    &[Space::Value],
                    &var.name,
                    Symbol::Variable(self.declared.steps.len()),
                    true,
                );
                Source::Var(var)
            }
            ast::Stmt::Expr(expr) => Source::Expr(expr),
            ast::Stmt::Error(_, names) => {
                return names.iter().for_each(|name| {
                    self.declare_symbol(&[Space::Value], name, Symbol::Error, false)
                });
            }
            ast::Stmt::Val(_) | ast::Stmt::Def(_) | ast::Stmt::AssertType(..) => return,
        };
        if self.role != Role::Entry
            && !matches!(source, Source::Expr(ast::Expr { kind: ast::ExprKind::Error, .. }))
        {
            let help = "move it into a function, or write `val _ = ...` to run it when the module is loaded";
            self.error_with_help(
                DiagnosticCode::Misplaced,
                statement.span(),
                "only the entry file may hold statements",
                help,
            );
        }
        self.add_step(source, Vec::new());
    }

    pub(super) fn resolve_global_types(&mut self) {
        for index in 0..self.declared.steps.len() {
            let Source::Val(val) = self.declared.steps[index].source else { continue };
            let want = self.wanted_type(val.ty.as_ref());
            self.declared.steps[index].want = want;
            if let (Some(want), ast::PatternKind::Variable(_)) = (want, &val.pattern.kind) {
                for global in &self.declared.steps[index].globals {
                    self.globals[*global].ty = want.ty;
                    self.declared.inferred_globals.remove(global);
                }
            }
        }
    }

    /// The type of a global that `usage` reads.
    pub fn global_type(&mut self, global: GlobalId, usage: Span) -> Ty {
        if let Some(&index) = self.declared.inferred_globals.get(&global) {
            let progress = self.declared.steps[index].progress;
            match progress {
                Progress::Started => {
                    self.report_cyclic_inference(&self.globals[global].name.clone(), usage)
                }
                Progress::Waiting if self.may_interrupt(usage) => self.check_step(index),
                _ => {}
            }
        }
        self.globals[global].ty
    }

    /// Whether the step being checked is the one that sets `global`.
    pub fn is_being_set(&self, global: GlobalId) -> bool {
        matches!(self.scope.place, Place::Step(step) if self.declared.steps[step].globals.contains(&global))
    }

    /// The variable that the top-level `var` of this step declares; none if its own value needs it.
    pub fn top_level_variable(&mut self, index: usize, name: &ast::Name) -> Option<LocalId> {
        if self.declared.steps[index].progress == Progress::Waiting
            && !self.may_interrupt(name.span)
        {
            return None;
        }
        self.check_step(index);
        if self.declared.steps[index].variable.is_none() {
            self.report_cyclic_inference(&name.text, name.span);
        }
        self.declared.steps[index].variable
    }

    pub(super) fn check_initialiser(&mut self) {
        (0..self.declared.steps.len()).for_each(|index| self.check_step(index));
        let steps = &mut self.declared.steps;
        let has_statements = steps.iter().any(|step| !matches!(step.source, Source::Val(_)));
        let mut statements: Vec<_> =
            steps.iter_mut().flat_map(|step| step.statements.drain(..)).collect();
        if self.role == Role::Entry && !has_statements && !self.known.is_library {
            statements.extend(self.call_main().map(Stmt::Expr));
        }
        let span = self.functions[self.initialiser].span;
        self.functions[self.initialiser].body =
            Body::Expr(Expr::block(statements, Expr::unit(span), span));
    }

    fn call_main(&mut self) -> Option<Expr> {
        let Symbol::Function(main) =
            self.known.namespaces[self.module].table(Space::Value).get("main")?.symbol
        else {
            return None;
        };
        let (span, ty) = (self.functions[main].span, self.functions[main].result);
        if !self.functions[main].params.is_empty() {
            self.error_with_help(
                DiagnosticCode::Arity,
                span,
                "`main` takes no parameters",
                "`args()` gives the program's arguments",
            );
            return None;
        }
        let signature = self.function_signature(main, Default::default());
        self.apply(
            &signature,
            &Arguments { types: None, values: Vec::new(), span },
            Expect::Anything,
        );
        Some(Expr::new(ExprKind::Call(main, Vec::new()), ty, span))
    }

    fn check_step(&mut self, index: usize) {
        let Step { source, progress: Progress::Waiting, want, .. } = self.declared.steps[index]
        else {
            return;
        };
        self.declared.steps[index].progress = Progress::Started;
        let mut statements = Vec::new();
        self.in_declaration(Place::Step(index), |this| {
            this.scope.function = Some(this.initialiser);
            match source {
                Source::Val(val) => this.check_global(index, val, want, &mut statements),
                Source::Var(var) => {
                    this.declared.steps[index].variable = Some(this.check_var(var, &mut statements))
                }
                Source::Expr(expr) if index + 1 == this.declared.steps.len() => {
                    let value = this.infer(expr);
                    statements.push(Stmt::Expr(this.printed(value)));
                }
                Source::Expr(expr) => statements.push(Stmt::Expr(this.check(expr, Want::UNIT))),
            }
        });
        let step = &mut self.declared.steps[index];
        (step.progress, step.statements) = (Progress::Done, statements);
    }

    fn printed(&mut self, value: Expr) -> Expr {
        match self.prelude_symbol("println") {
            Symbol::Function(println) if !self.types.is_subtype(value.ty, Ty::UNIT) => {
                let span = value.span;
                Expr::new(ExprKind::Call(println, vec![value]), Ty::UNIT, span)
            }
            _ => value,
        }
    }

    fn check_global(
        &mut self,
        index: usize,
        val: &ast::Val,
        want: Option<Want>,
        statements: &mut Vec<Stmt>,
    ) {
        let globals = self.declared.steps[index].globals.clone();
        let set = |global, value| {
            Stmt::Expr(Expr::new(ExprKind::InitGlobal(global, Box::new(value)), Ty::UNIT, val.span))
        };
        if let (ast::PatternKind::Variable(_), &[global]) = (&val.pattern.kind, &globals[..]) {
            let (value, ty) = self.initial_value(&val.value, want);
            self.globals[global].ty = ty;
            self.globals[global].constant = self.is_constant(&value, global).then(|| value.clone());
            return statements.push(set(global, value));
        }
        for local in self.check_val(val, want, statements) {
            let (ty, span) = (self.locals[local].ty, self.locals[local].span);
            if let Some(&global) = globals.iter().find(|&&global| self.globals[global].span == span)
            {
                self.globals[global].ty = ty;
                statements.push(set(global, Expr::new(ExprKind::Local(local), ty, span)));
            }
        }
    }

    fn is_constant(&self, value: &Expr, global: GlobalId) -> bool {
        match &value.kind {
            ExprKind::Literal(_) => true,
            ExprKind::Global(other) => *other < global && self.globals[*other].constant.is_some(),
            ExprKind::New(_, parts) | ExprKind::List(parts) => {
                parts.iter().all(|part| self.is_constant(part, global))
            }
            _ => false,
        }
    }
}
