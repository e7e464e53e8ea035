//! The typed tree to core.
//!
//! Only what is reachable is lowered: a function once something calls it, and a method or a
//! closure's code once its tag is built and its dispatcher is called.

mod body;
mod call;
mod dispatch;
mod equality;
mod expr;
mod foreign;
mod hashing;
mod instances;
mod loops;
mod matching;
mod operators;
mod ordering;
mod shapes;
mod storage;
mod tags;
mod type_arguments;
mod walkers;

use std::collections::VecDeque;

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::Span;
use fpat_patterns::Callees;
use fpat_patterns::contents::may_hold_proof;
use fpat_tree::{self as tree, FunctionId, FunctionKind, LocalId};
use fpat_types::{ClassId, FieldId, Ty};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Options;
use crate::ir::{Const, FuncId, Function, GlobalId, Op, Program, Rep, Tag};
use crate::world::{Role, World};
use body::{Body, Dest};
use dispatch::Dispatchers;
use instances::{Instance, Instances};
pub use matching::{MatchGraph, Node, NodeKind, explain};
use storage::Storage;
use tags::Tags;
use walkers::Walkers;

struct Lowerer<'t> {
    tree: &'t tree::Program,
    options: &'t Options,
    tags: Tags<'t>,
    world: World,
    /// By tag: whether the code lowered so far builds such a value.
    is_built: Vec<bool>,
    declared: FxHashMap<(Source, Instance), FuncId>,
    pending: VecDeque<(Source, Instance, FuncId)>,
    instances: Instances,
    /// The tags of the closures whose code is not generic, both ways.
    closure_tags: FxHashMap<(FunctionId, Instance), Tag>,
    closure_instances: FxHashMap<Tag, Instance>,
    /// The functions that stand in the program's `origins`.
    has_origin: FxHashSet<FunctionId>,
    storage: Storage,
    dispatchers: Dispatchers,
    walkers: Walkers,
    /// By open function and argument types: the one case that such a call can take.
    known_cases: FxHashMap<(FunctionId, Vec<Ty>), Option<usize>>,
    /// For each result type so far, whether it may prove something about other types.
    holds_proof: FxHashMap<Ty, bool>,
    /// The extractors that matches have met, and their bodies.
    callees: Callees,
    globals: SecondaryMap<tree::GlobalId, GlobalState>,
}

/// What a core function is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Function(FunctionId),
    /// That of a class which computes some of its fields.
    Constructor(ClassId),
}

#[derive(Clone, Copy, Default)]
struct GlobalState {
    slot: Option<GlobalId>,
    /// Says at run time whether it is set. Only a global that may be read too early has one.
    flag: Option<GlobalId>,
    /// All code that can run before it is set has been lowered.
    is_set: bool,
}

pub(crate) fn lower(tree: &tree::Program, options: &Options) -> World {
    let tags = Tags::new(tree);
    let mut own_files: Vec<_> = tree
        .modules
        .values()
        .filter(|module| !module.is_builtin)
        .map(|module| module.file)
        .collect();
    own_files.sort_unstable();
    let program = Program {
        own_files,
        handle_types: tree.boundary.handle_types.clone(),
        ..Program::new(shapes::unbuilt(tree, &tags))
    };
    let mut lowerer = Lowerer {
        tree,
        options,
        is_built: vec![false; tags.owners.len()],
        tags,
        world: World::new(program),
        declared: FxHashMap::default(),
        pending: VecDeque::new(),
        instances: Instances::new(),
        closure_tags: FxHashMap::default(),
        closure_instances: FxHashMap::default(),
        has_origin: FxHashSet::default(),
        storage: Storage::default(),
        dispatchers: Dispatchers::default(),
        walkers: Walkers::default(),
        known_cases: FxHashMap::default(),
        holds_proof: FxHashMap::default(),
        callees: Callees::default(),
        globals: SecondaryMap::new(),
    };
    let entry = lowerer.declare_synthetic("fpat.main".into(), &[], Rep::Word);
    lowerer.build_predefined();
    lowerer.define(entry, |body| body.run_initialisers());
    lowerer.declare_exports();
    lowerer.lower_pending();
    lowerer.define_walkers();
    lowerer.define_dispatchers();
    lowerer.define_accessors();
    let built = (0..).zip(&lowerer.is_built).filter(|(_, is_built)| **is_built);
    lowerer.world.live_tags = built.map(|(tag, _)| (tag, tag)).collect();
    lowerer.world
}

impl<'t> Lowerer<'t> {
    /// Takes the source function's parameters, then its captures.
    fn function(&mut self, id: FunctionId) -> FuncId {
        self.function_in(id, Instance::default())
    }

    /// The same for an instance, if the budget allows.
    fn function_in(&mut self, id: FunctionId, instance: Instance) -> FuncId {
        self.declare(Source::Function(id), instance)
    }

    fn declare(&mut self, source: Source, instance: Instance) -> FuncId {
        if let Some(&id) = self.declared.get(&(source, instance)) {
            return id;
        } else if !self.instances.afford(self.tree, source) && instance != Instance::default() {
            return self.declare(source, Instance::default());
        }
        let function = match source {
            Source::Function(id) => self.declare_function(id, instance),
            Source::Constructor(class) => self.declare_constructor(class),
        };
        let id = self.world.program.functions.push(function);
        if let Source::Function(function) = source {
            let result = self.known(self.tree.functions[function].result, instance);
            self.world.proves_nothing[id] = !self.may_hold_proof(result);
        }
        self.declared.insert((source, instance), id);
        self.pending.push_back((source, instance, id));
        id
    }

    fn may_hold_proof(&mut self, ty: Ty) -> bool {
        *self.holds_proof.entry(ty).or_insert_with(|| may_hold_proof(self.tree, ty))
    }

    fn declare_function(&mut self, id: FunctionId, instance: Instance) -> Function {
        let source = &self.tree.functions[id];
        let module = &self.tree.modules[source.module];
        let name = format!("{}.{}", module.name, self.name_of(id));
        if let tree::Body::Expr(body) = &source.body
            && !module.is_builtin
            && self.has_origin.insert(id)
        {
            let extent = Span { end: source.span.end.max(body.span.end), ..source.span };
            self.world.program.origins.push((extent, name.clone()));
        }
        let locals = source.params.iter().chain(&source.captures);
        let params: Vec<_> = locals.map(|&local| self.local_rep(local, instance)).collect();
        let result = self.rep_in(source.result, instance);
        Function::declare(name, source.span, module.is_builtin, &params, &[result])
    }

    fn declare_constructor(&mut self, id: ClassId) -> Function {
        let tree = self.tree;
        let class = &tree.types.classes[id];
        let module = &tree.modules[class.module];
        let name = format!("{}.{}", module.name, class.name);
        let params = self.field_reps(&tree.types.constructor_fields(id));
        Function::declare(name, tree.classes[id].span, module.is_builtin, &params, &[Rep::Word])
    }

    /// Adds a function of the compiler's own, which has no source and no code yet.
    fn declare_synthetic(&mut self, name: String, params: &[Rep], result: Rep) -> FuncId {
        let function = Function::declare(name, Span::default(), true, params, &[result]);
        self.world.program.functions.push(function)
    }

    fn field_reps(&mut self, fields: &[FieldId]) -> Vec<Rep> {
        fields.iter().map(|&field| self.tags.rep(self.tree.types.fields[field].ty)).collect()
    }

    fn name_of(&self, id: FunctionId) -> String {
        let function = &self.tree.functions[id];
        match function.kind {
            FunctionKind::Method(class) => {
                format!("{}.{}", self.tree.types.classes[class].name, function.name)
            }
            FunctionKind::Lambda => "lambda".into(),
            FunctionKind::Initialiser => "init".into(),
            _ => function.name.to_string(),
        }
    }

    /// A `var` stands for its cell.
    fn local_rep(&mut self, local: LocalId, instance: Instance) -> Rep {
        let local = &self.tree.locals[local];
        if local.is_mutable { Rep::Word } else { self.rep_in(local.ty, instance) }
    }

    fn rep_in(&mut self, ty: Ty, instance: Instance) -> Rep {
        self.tags.rep(self.known(ty, instance))
    }

    fn lower_pending(&mut self) {
        while let Some((source, instance, id)) = self.pending.pop_front() {
            self.define(id, |body| {
                body.instance = instance;
                match source {
                    Source::Function(function) => body.function_body(function),
                    Source::Constructor(class) => body.constructor_body(class),
                }
            });
        }
    }

    fn define(&mut self, id: FuncId, fill: impl FnOnce(&mut Body<'_, 't>)) {
        let declaration = self.world.program.functions[id].clone();
        let mut body = Body::new(self, declaration);
        fill(&mut body);
        self.world.program.functions[id] = body.function;
    }
}

impl Body<'_, '_> {
    fn run_initialisers(&mut self) {
        for module in self.tree.modules.values() {
            let initialiser = self.lowerer.function(module.initialiser);
            self.lowerer.world.roles[initialiser] = Role::RunsOnce;
            // Modules are lowered in the order in which they run, to learn which globals are set.
            self.lowerer.lower_pending();
            self.emit(Op::Call(initialiser), &[], Rep::Word);
        }
        let unit = self.constant(Const::UNIT);
        self.deliver(unit, Dest::Return);
    }
}
