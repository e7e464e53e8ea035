//! The names that are in scope inside one declaration.

use std::mem;

use fpat_diagnostics::{Diagnostic, Span};
use fpat_syntax::ast;
use fpat_tree::{FunctionId, Local, LocalId, Stmt};
use fpat_types::{ClassId, Context, Name, ParamId, Ty};
use rustc_hash::FxHashMap;

use super::{Space, Symbol};
use crate::checker::ModuleChecker;
use crate::expr::Want;
use crate::infer::Effort;

/// The state that belongs to one top-level declaration. Checking one can interrupt another, whose
/// type it needs.
#[derive(Default)]
pub struct Scope {
    values: FxHashMap<Name, Binding>,
    /// What each binding hid, to restore when its block ends.
    hidden: Vec<(Name, Option<Binding>)>,
    types: Vec<(Name, Ty)>,
    pub place: Place,
    /// The innermost function; there is none in a constructor's expressions.
    pub function: Option<FunctionId>,
    pub returns: Returns,
    /// The lambdas and local functions made so far.
    pub closures: Vec<FunctionId>,
    /// Variables for the fields that patterns name, to be set before the construct that holds the
    /// patterns.
    pub hoisted: Vec<Stmt>,
    /// The subtypings that will hold if the pattern being checked matches.
    pub implied: Vec<(Ty, Ty)>,
    /// For each intersection that a pattern made, the type that the pattern itself names.
    pub proved: FxHashMap<Ty, Ty>,
    pub effort: Effort,
    /// The type found and the type wanted of each mismatch so far, from which inference may learn.
    pub mismatches: Vec<[Ty; 2]>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug)]
pub enum Binding {
    Local(LocalId),
    Function(FunctionId),
    /// Its declaration could not be parsed.
    Error,
}

/// What kind of declaration is being checked.
#[derive(Clone, Copy, Debug, Default)]
pub enum Place {
    #[default]
    TopLevel,
    Method {
        class: ClassId,
        this: LocalId,
    },
    /// A computed field, which sees the inherited fields and this many computed ones; or, with
    /// `None`, a parent's arguments, which see only the class's own parameters.
    Constructor {
        class: ClassId,
        computed: Option<usize>,
    },
    /// The top-level `val` or statement of this index.
    Step(usize),
}

/// What `return` would do.
#[derive(Clone, Copy, Debug, Default)]
pub enum Returns {
    #[default]
    Nowhere,
    FromLambda,
    Value(Want),
}

impl Scope {
    pub fn find_value(&self, name: &str) -> Option<Binding> {
        self.values.get(name).copied()
    }

    pub fn find_type(&self, name: &str) -> Option<Ty> {
        self.types.iter().rev().find(|(candidate, _)| candidate == name).map(|(_, ty)| *ty)
    }

    pub fn bind_value(&mut self, name: &Name, binding: Binding) {
        if name != "_" {
            self.hidden.push((name.clone(), self.values.insert(name.clone(), binding)));
        }
    }

    pub fn bind_type(&mut self, name: &Name, ty: Ty) {
        self.types.push((name.clone(), ty));
    }

    pub(super) fn names(&self, space: Space) -> Vec<&Name> {
        match space {
            Space::Type => self.types.iter().map(|(name, _)| name).collect(),
            Space::Value => self.values.keys().collect(),
        }
    }
}

impl ModuleChecker<'_> {
    /// Runs `work` where nothing local is in scope or assumed.
    pub fn in_declaration<T>(&mut self, place: Place, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.scope, Scope { place, ..Scope::default() });
        let context = self.types.context();
        self.types.set_context(Context::EMPTY);
        let result = work(self);
        self.types.set_context(context);
        self.diagnostics.extend(mem::replace(&mut self.scope, outer).diagnostics);
        result
    }

    /// Runs `work`, then forgets the names that it bound and what it assumed.
    pub fn in_block<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (values, types, context) =
            (self.scope.hidden.len(), self.scope.types.len(), self.types.context());
        let result = work(self);
        for (name, hidden) in self.scope.hidden.drain(values..).rev() {
            match hidden {
                Some(binding) => self.scope.values.insert(name, binding),
                None => self.scope.values.remove(&name),
            };
        }
        self.scope.types.truncate(types);
        self.types.set_context(context);
        result
    }

    /// Runs `work` as the body of `function`.
    pub fn in_function<T>(
        &mut self,
        function: FunctionId,
        returns: Returns,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer =
            (self.scope.function.replace(function), mem::replace(&mut self.scope.returns, returns));
        let result = self.in_block(work);
        (self.scope.function, self.scope.returns) = outer;
        result
    }

    pub fn enter_type_params(&mut self, params: &[ParamId]) {
        for &param in params {
            let ty = self.types.param(param);
            self.scope.bind_type(&self.types.params[param].name, ty);
        }
    }

    pub fn enter_class_params(&mut self, class: ClassId) {
        self.enter_type_params(&self.types.classes[class].params.clone());
    }

    /// A new immutable variable of the innermost function, which is not yet in scope.
    pub fn add_local(&mut self, name: &ast::Name, ty: Ty) -> LocalId {
        let local = Local {
            name: name.text.clone(),
            span: name.span,
            ty,
            is_mutable: false,
            is_captured: false,
        };
        let local = self.locals.push(local);
        self.captures.set_owner(local, self.scope.function);
        local
    }

    /// A variable that the source does not name.
    pub fn add_temporary(&mut self, name: &str, ty: Ty, span: Span) -> LocalId {
        self.add_local(&ast::Name { text: name.into(), span }, ty)
    }

    pub fn enter_local(&mut self, local: LocalId) {
        self.scope.bind_value(&self.locals[local].name, Binding::Local(local));
        self.types.assume_inhabited(self.locals[local].ty);
    }

    /// Whether `name` stands for a `var`.
    pub fn is_variable(&self, name: &str) -> bool {
        match self.scope.find_value(name) {
            Some(binding) => {
                matches!(binding, Binding::Local(local) if self.locals[local].is_mutable)
            }
            None => matches!(self.find_symbol(Space::Value, name), Ok(Symbol::Variable(_))),
        }
    }

    /// Reports each name that repeats an earlier one.
    pub fn require_distinct<'n>(&mut self, names: impl ExactSizeIterator<Item = &'n ast::Name>) {
        if names.len() < 2 {
            return;
        }
        let mut seen = FxHashMap::default();
        for name in names.filter(|name| !name.is_wildcard()) {
            let first = *seen.entry(&name.text).or_insert(name.span);
            if first != name.span {
                self.report_duplicate(name, first);
            }
        }
    }
}
