//! The checker of one body: a function's, a case of an open function, a top-level `val` or
//! statement, a computed field, or a parent's arguments. Its lambdas and local functions are part
//! of it.
//!
//! The rules for each construct are in `expr`, `pattern` and `infer`.

mod captures;
mod checkpoint;
mod require;

use std::mem;

use fpat_diagnostics::Span;
use fpat_syntax::ast;
use fpat_tree::{Body, FunctionId, LocalId, Referent, Stmt};
use fpat_types::{ClassId, Context, Name, Ty};
use rustc_hash::FxHashMap;

use captures::Captures;
pub use checkpoint::{Effort, Keep, Trail};

use crate::decl::{Deferred, OnDemand};
use crate::diagnostics::Diagnostics;
use crate::env::Env;
use crate::expr::{LoopReturn, Want};
use crate::journal::Journal;
use crate::pattern::Refinements;
use crate::recorder::Recorder;
use crate::resolve::{Binding, Enclosing, Resolver, Scope};

/// All but `env` and `deferred` begins and ends with the body.
pub struct BodyChecker<'a, 'p> {
    pub env: &'a mut Env<'p>,
    /// The declarations that may have to be checked first, through [`Self::on_demand`].
    deferred: &'a mut Deferred<'p>,

    // Where checking stands. Each construct restores what it changes here.
    pub scope: Scope,
    /// The innermost function; there is none in a constructor's expressions.
    pub function: Option<FunctionId>,
    pub returns: Returns,
    /// How many loops enclose this point.
    pub loops: usize,
    /// The subtypings that will hold if the pattern being checked matches.
    pub implied: Vec<(Ty, Ty)>,
    pub refinements: Refinements,

    // What checking leaves behind, and a rollback takes back.
    pub diagnostics: Diagnostics,
    pub references: Recorder,
    pub captures: Captures,
    /// The lambdas and local functions.
    pub closures: Journal<FunctionId>,
    /// Variables for the fields that patterns name, to be set before the construct that holds the
    /// patterns.
    pub hoisted: Journal<Stmt>,

    // What has been learnt, even from attempts that were rolled back.
    pub effort: Effort,
    /// The type found and the type wanted of each mismatch, from which inference may learn.
    pub mismatches: Vec<[Ty; 2]>,
    /// For each intersection that a pattern made, the type that the pattern itself names.
    pub proved: FxHashMap<Ty, Ty>,
    /// The keyword of each `val` that could be made a `var`.
    pub val_keywords: Vec<(LocalId, Span)>,
}

/// What `return` would do.
#[derive(Clone, Copy, Debug)]
pub enum Returns {
    Nowhere,
    FromLambda,
    Value(Want),
    /// It stands in the function that a `for` gives to a `foreach`.
    FromLoop(LoopReturn),
}

impl<'p> BodyChecker<'_, 'p> {
    /// Runs `work` on a new checker for code that belongs to `function`. Nothing local is in scope
    /// or assumed, even if this interrupts another body.
    pub fn run<T>(
        env: &mut Env<'p>,
        deferred: &mut Deferred<'p>,
        enclosing: Enclosing,
        function: Option<FunctionId>,
        work: impl FnOnce(&mut BodyChecker<'_, 'p>) -> T,
    ) -> T {
        let context = env.types.context();
        env.types.set_context(Context::EMPTY);
        let mut body = BodyChecker {
            references: env.new_recorder(),
            env,
            deferred,
            scope: Scope::new(enclosing),
            function,
            returns: Returns::Nowhere,
            loops: 0,
            implied: Vec::new(),
            refinements: Refinements::default(),
            diagnostics: Diagnostics::default(),
            captures: Captures::new(function),
            closures: Journal::default(),
            hoisted: Journal::default(),
            effort: Effort::default(),
            mismatches: Vec::new(),
            proved: FxHashMap::default(),
            val_keywords: Vec::new(),
        };
        let result = work(&mut body);
        body.captures.settle(body.env, &mut body.diagnostics);
        body.env.commit(body.diagnostics, body.references);
        env.types.set_context(context);
        result
    }

    pub fn resolver(&mut self) -> Resolver<'_, 'p> {
        Resolver {
            env: self.env,
            scope: &mut self.scope,
            diagnostics: &mut self.diagnostics,
            references: &mut self.references,
        }
    }

    /// The one way from a body into another declaration.
    pub fn on_demand(&mut self) -> OnDemand<'_, 'p> {
        OnDemand::new(self.env, self.deferred, &mut self.diagnostics)
    }

    /// Checks one level of an expression or a pattern.
    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.env.depth += 1;
        let result = work(self);
        self.env.depth -= 1;
        result
    }

    /// Runs `work`, then forgets the names that it bound and what it assumed.
    pub fn in_block<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let block = self.scope.open_block(self.env.types);
        let result = work(self);
        self.scope.close_block(self.env.types, block);
        result
    }

    /// Runs `work` as the body of `function`.
    pub fn in_function<T>(
        &mut self,
        function: FunctionId,
        returns: Returns,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer_function = self.function.replace(function);
        let outer_returns = mem::replace(&mut self.returns, returns);
        let result = self.in_block(work);
        self.function = outer_function;
        self.returns = outer_returns;
        result
    }

    /// Brings the type parameters of a class into scope, for code that runs once its own parameters
    /// have values.
    pub fn enter_class(&mut self, class: ClassId) {
        self.scope.enter_class_params(self.env, class);
        let types = &mut *self.env.types;
        if !types.classes[class].params.is_empty() {
            for field in types.classes[class].case_fields.clone() {
                types.assume_inhabited(types.fields[field].ty);
            }
        }
    }

    /// Checks the body of a `def`, if it has one, against its signature.
    pub fn check_def(&mut self, function: FunctionId, def: &ast::Def) {
        self.check_defaults_of(function, def);
        let entry = &self.env.functions[function];
        let Some(written) = &def.body else { return };
        let may_have_body = matches!(entry.body, Body::Expr(_));
        let want = Want { ty: entry.result, origin: def.result.as_ref().map(|ty| ty.span) };
        let type_params = entry.type_params.clone();
        self.in_function(function, Returns::Value(want), |this| {
            this.scope.enter_type_params(this.env, &type_params);
            this.env.assume_constraints(function);
            for index in 0..this.env.functions[function].params.len() {
                let param = this.env.functions[function].params[index];
                this.captures.set_owner(param, Some(function));
                this.enter_local(param);
            }
            if may_have_body {
                this.env.functions[function].body = Body::Expr(this.check(written, want));
            } else {
                this.record_names_in(&[written]);
            }
        });
    }

    /// A new immutable variable of the innermost function, which is not yet in scope.
    pub fn add_local(&mut self, name: &ast::Name, ty: Ty) -> LocalId {
        let local = self.add_temporary(name.text.clone(), ty, name.span);
        self.references.define(name, Referent::Local(local));
        local
    }

    /// A variable that the source does not name.
    pub fn add_temporary(&mut self, name: impl Into<Name>, ty: Ty, span: Span) -> LocalId {
        let local = self.env.add_local(name.into(), ty, span);
        self.captures.set_owner(local, self.function);
        local
    }

    pub fn enter_local(&mut self, local: LocalId) {
        self.scope.bind_value(&self.env.locals[local].name, Binding::Local(local));
        self.env.types.assume_inhabited(self.env.locals[local].ty);
    }
}
