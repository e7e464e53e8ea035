//! The checker of a module's declarations: their names first, then their signatures. Last it hands
//! each body to a [`BodyChecker`] of its own.

mod collect;
mod covers;
mod declared;
mod defaults;
mod extensions;
mod fields;
mod functions;
mod hierarchy;
mod initialiser;
mod namespace;
mod on_demand;
mod overrides;
mod parent_arguments;
mod variance;

use std::mem;

use fpat_syntax::ast;
use fpat_tree::FunctionId;
use fpat_types::{ClassId, Context, ModuleId};
use rustc_hash::FxHashMap;

pub use declared::{Declared, EnumCase, Interfaces};
pub use namespace::{Entry, Import, Space, Symbol};
pub use on_demand::{Deferred, OnDemand};

use crate::body::BodyChecker;
use crate::diagnostics::Diagnostics;
use crate::env::Env;
use crate::recorder::Recorder;
use crate::resolve::{Enclosing, Resolver, Scope};

struct DeclarationChecker<'a, 'p> {
    env: &'a mut Env<'p>,

    // The declaration at hand. Only type parameters are ever in this scope.
    scope: Scope,
    diagnostics: Diagnostics,
    references: Recorder,

    // The syntax that later stages have yet to read.
    class_declarations: Vec<ClassDeclaration<'p>>,
    defs: Vec<(FunctionId, &'p ast::Def)>,
    /// The `P(args)` of each class that says `extends P(args)`.
    parent_calls: FxHashMap<ClassId, &'p ast::Parent>,
    inferred_parents: FxHashMap<ClassId, parent_arguments::InferredParent<'p>>,
    deferred: Deferred<'p>,
}

/// A class, a trait, an enum or one of its cases.
struct ClassDeclaration<'p> {
    id: ClassId,
    name: &'p ast::Name,
    /// The source of the class's type parameters, which for a case may be some of its enum's.
    type_params: Vec<&'p ast::TypeParam>,
    params: &'p [ast::Param],
    parents: &'p [ast::Parent],
    members: &'p [ast::Member],
    case_of: Option<ClassId>,
    /// It only attaches methods to a predefined class.
    is_builtin: bool,
}

/// How far the checking of something that may be needed out of order has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

/// Checks the module of `env`. `imports` are the modules that its imports stand for.
pub fn check_module<'p>(env: &mut Env<'p>, syntax: &'p ast::Module, imports: &[Option<ModuleId>]) {
    let mut checker = DeclarationChecker {
        references: env.new_recorder(),
        env,
        scope: Scope::default(),
        diagnostics: Diagnostics::default(),
        class_declarations: Vec::new(),
        defs: Vec::new(),
        parent_calls: FxHashMap::default(),
        inferred_parents: FxHashMap::default(),
        deferred: Deferred::default(),
    };
    checker.open_namespace(&syntax.imports, imports);
    checker.collect(&syntax.items);
    let mut classes = mem::take(&mut checker.class_declarations);
    checker.resolve_declarations(&mut classes);
    for class in &classes {
        checker.check_ancestor_arguments(class);
        checker.check_overrides(class);
    }
    checker.check_bodies(&classes, &syntax.items);
    checker.env.commit(checker.diagnostics, checker.references);
}

impl<'p> DeclarationChecker<'_, 'p> {
    /// Gives every declaration its types, and sorts the classes so that ancestors come first. A
    /// type is held to its bounds only at the end, once every class has its parents.
    fn resolve_declarations(&mut self, classes: &mut [ClassDeclaration<'p>]) {
        self.resolver().postpone_demands();
        self.resolve_hierarchy(classes);
        self.resolver().define_remaining_aliases();
        for class in &*classes {
            self.declare_fields(class);
            self.declare_methods(class);
        }
        self.resolve_signatures();
        self.resolve_global_types();
        for class in &*classes {
            self.infer_parent(class.id);
        }
        self.resolver().check_postponed_demands();
    }

    fn check_bodies(&mut self, classes: &[ClassDeclaration<'p>], items: &[ast::Item]) {
        self.check_initialiser();
        self.on_demand().check_remaining_fields();
        for class in classes {
            self.check_parent_arguments(class);
            self.check_constructor_defaults(class);
            self.check_class_variance(class);
        }
        for (function, def) in mem::take(&mut self.defs) {
            self.check_function(function, def);
        }
        for item in items {
            match item {
                ast::Item::Extend(case) => self.check_extension(case),
                ast::Item::Cover(cover) => self.check_cover(cover),
                ast::Item::AssertType(span, assertion) => {
                    self.resolver().check_assertion(*span, assertion)
                }
                _ => {}
            }
        }
    }

    fn resolver(&mut self) -> Resolver<'_, 'p> {
        Resolver {
            env: self.env,
            scope: &mut self.scope,
            diagnostics: &mut self.diagnostics,
            references: &mut self.references,
        }
    }

    fn on_demand(&mut self) -> OnDemand<'_, 'p> {
        OnDemand::new(self.env, &mut self.deferred, &mut self.diagnostics)
    }

    /// Runs `work` for one declaration, with a scope and diagnostics of its own.
    fn in_declaration<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::take(&mut self.diagnostics);
        let result = work(self);
        self.scope = Scope::default();
        self.env.types.set_context(Context::EMPTY);
        let diagnostics = mem::replace(&mut self.diagnostics, outer);
        let references = mem::replace(&mut self.references, self.env.new_recorder());
        self.env.commit(diagnostics, references);
        result
    }

    /// Runs `work` on the checker of a new body, whose code belongs to `function`.
    fn in_body<T>(
        &mut self,
        enclosing: Enclosing,
        function: Option<FunctionId>,
        work: impl FnOnce(&mut BodyChecker<'_, 'p>) -> T,
    ) -> T {
        BodyChecker::run(self.env, &mut self.deferred, enclosing, function, work)
    }
}
