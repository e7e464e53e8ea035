//! Blocks and the declarations in them.

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{Expr, ExprKind, FunctionId, FunctionKind, LocalId, Stmt};
use fpat_types::Ty;

use super::{Expect, Want};
use crate::body::BodyChecker;
use crate::infer::without_local_types;
use crate::pattern::bound_names;
use crate::resolve::Binding;

impl BodyChecker<'_, '_> {
    pub(super) fn block(&mut self, written: &[ast::Stmt], span: Span, expect: Expect) -> Expr {
        let first_type = self.env.types.params.len();
        let block = self.in_block(|this| {
            this.require_distinct_declarations(written);
            let functions = this.declare_local_functions(written);
            let context = this.env.types.context();
            let block = this.statements(written, span, expect);
            // A function sees every name of its block, but may run before any of them has a value.
            this.env.types.set_context(context);
            for (function, def) in functions {
                this.check_def(function, def);
            }
            block
        });
        if matches!(expect, Expect::Is(_)) { block } else { self.leaving_scope(block, first_type) }
    }

    /// A block without the bodies of its functions.
    fn statements(&mut self, written: &[ast::Stmt], span: Span, expect: Expect) -> Expr {
        let mut statements = Vec::new();
        let mut result = Expr::unit(span);
        for (index, statement) in written.iter().enumerate() {
            self.env.outline.note_statement(statement);
            match statement {
                ast::Stmt::Expr(last) if index + 1 == written.len() => {
                    result = self.expr(last, expect)
                }
                ast::Stmt::Expr(expr) => statements.push(Stmt::Expr(self.check(expr, Want::UNIT))),
                ast::Stmt::Val(val) => {
                    self.resolver().check_annotations(&val.modifiers, &[]);
                    let want = self.resolver().wanted_type(val.ty.as_ref());
                    self.check_val(val, want, &mut statements);
                }
                ast::Stmt::Var(var) => {
                    let local = self.check_var(var, &mut statements);
                    self.enter_local(local);
                }
                ast::Stmt::Def(_) => {}
                ast::Stmt::AssertType(span, assertion) => {
                    self.resolver().check_assertion(*span, assertion)
                }
                ast::Stmt::Error(span, names) => {
                    names.iter().for_each(|name| self.scope.bind_unparsed(&name.text));
                    result = Expr::error(*span);
                }
            }
        }
        Expr::block(statements, result, span)
    }

    /// `value`, with a type that means something outside the patterns checked since there were
    /// `first_type` parameters.
    pub(super) fn leaving_scope(&mut self, value: Expr, first_type: usize) -> Expr {
        let ty = without_local_types(self.env.types, value.ty, first_type);
        let span = value.span;
        if ty == value.ty {
            value
        } else {
            Expr::new(ExprKind::Block(Vec::new(), Box::new(value)), ty, span)
        }
    }

    fn require_distinct_declarations(&mut self, statements: &[ast::Stmt]) {
        let mut names = Vec::new();
        for statement in statements {
            match statement {
                ast::Stmt::Val(val) => names.extend(bound_names(&val.pattern)),
                ast::Stmt::Var(var) => names.push(&var.name),
                ast::Stmt::Def(def) => names.push(&def.name),
                ast::Stmt::AssertType(..) | ast::Stmt::Expr(_) | ast::Stmt::Error(..) => {}
            }
        }
        self.diagnostics.require_distinct(names.into_iter());
    }

    /// Local functions are in scope in their whole block, so that they may call each other.
    fn declare_local_functions<'s>(
        &mut self,
        statements: &'s [ast::Stmt],
    ) -> Vec<(FunctionId, &'s ast::Def)> {
        let mut functions = Vec::new();
        for statement in statements {
            if let ast::Stmt::Def(def) = statement {
                let function = self.resolver().add_def(def, FunctionKind::Local);
                self.closures.push(function);
                self.resolver().resolve_signature(function, def);
                self.scope.bind_value(&def.name.text, Binding::Function(function));
                functions.push((function, &**def));
            }
        }
        functions
    }

    /// The value of a `val` or `var`, and the type of its name.
    pub fn initial_value(&mut self, written: &ast::Expr, want: Option<Want>) -> (Expr, Ty) {
        let value = self.expr(written, want.map_or(Expect::Anything, Expect::Is));
        let ty = want.map_or_else(|| self.env.types.widen(value.ty), |want| want.ty);
        (value, ty)
    }

    /// Adds the statements of a `val`, and gives its variables, which are then in scope.
    pub fn check_val(
        &mut self,
        val: &ast::Val,
        want: Option<Want>,
        statements: &mut Vec<Stmt>,
    ) -> Vec<LocalId> {
        let (value, widened) = self.initial_value(&val.value, want);
        let locals = if let ast::PatternKind::Variable(name) = &val.pattern.kind {
            let local = self.add_local(name, widened);
            self.enter_local(local);
            self.val_keywords.push((local, val.keyword));
            statements.push(Stmt::Let(local, value));
            vec![local]
        } else {
            let hoisted = self.hoisted.position();
            let ty = want.map_or(value.ty, |want| want.ty);
            let (binding, locals) = self.check_destructuring(&val.pattern, ty, val.keyword);
            statements.extend(self.hoisted.take_from(hoisted));
            statements.push(Stmt::Destructure(binding, value));
            locals
        };
        locals.iter().for_each(|&local| self.captures.set_after(local, val.span));
        locals
    }

    pub fn check_var(&mut self, var: &ast::Var, statements: &mut Vec<Stmt>) -> LocalId {
        let want = self.resolver().wanted_type(var.ty.as_ref());
        let (value, ty) = self.initial_value(&var.value, want);
        // After `case n: Int` on a `T`, `var k = n` is meant to hold any `Int`, and not only a
        // `T & Int`.
        let proved = self.proved.get(&ty).filter(|_| want.is_none());
        let local = self.add_local(&var.name, proved.map_or(ty, |&proved| proved));
        self.env.locals[local].is_mutable = true;
        self.captures.set_after(local, var.span);
        statements.push(Stmt::Let(local, value));
        local
    }
}
