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
mod loops;
mod matching;
mod operators;
mod shapes;
mod tags;

use std::collections::VecDeque;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fpat_diagnostics::Span;
use fpat_match::Set;
use fpat_patterns::Callees;
use fpat_tree::{self as tree, FunctionId, FunctionKind, LocalId};
use fpat_types::ClassId;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Options;
use crate::ir::{Const, FuncId, Function, GlobalId, Op, Program, Rep};
use crate::world::{Role, World};
use body::{Body, Dest};
use dispatch::Dispatchers;
pub use matching::{MatchGraph, Node, NodeKind, explain};
use tags::Tags;

struct Lowerer<'t> {
    tree: &'t tree::Program,
    options: &'t Options,
    tags: Tags<'t>,
    world: World,
    /// By tag: whether the code lowered so far builds such a value.
    is_built: Vec<bool>,
    declared: FxHashMap<Source, FuncId>,
    pending: VecDeque<(Source, FuncId)>,
    dispatchers: Dispatchers,
    /// The function that does `==` for each set of tags.
    comparers: IndexMap<Set, FuncId, FxBuildHasher>,
    /// By open function and argument types: the one case that such a call can take.
    known_cases: FxHashMap<(FunctionId, Vec<fpat_types::Ty>), Option<usize>>,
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
    let mut functions = PrimaryMap::new();
    let entry = functions.push(Function::declare(
        "fpat.main".into(),
        Span::default(),
        true,
        &[],
        &[Rep::Word],
    ));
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
        ..Program::new(shapes::unbuilt(tree, &tags), functions)
    };
    let mut lowerer = Lowerer {
        tree,
        options,
        is_built: vec![false; tags.owners.len()],
        tags,
        world: World::new(program),
        declared: FxHashMap::default(),
        pending: VecDeque::new(),
        dispatchers: Dispatchers::default(),
        comparers: IndexMap::default(),
        known_cases: FxHashMap::default(),
        callees: Callees::default(),
        globals: SecondaryMap::new(),
    };
    lowerer.build_predefined();
    lowerer.define(entry, |body| body.run_initialisers());
    lowerer.declare_exports();
    lowerer.lower_pending();
    lowerer.define_comparers();
    lowerer.define_dispatchers();
    let built = (0..).zip(&lowerer.is_built).filter(|(_, is_built)| **is_built);
    lowerer.world.live_tags = built.map(|(tag, _)| (tag, tag)).collect();
    lowerer.world
}

impl<'t> Lowerer<'t> {
    /// Takes the source function's parameters, then its captures.
    fn function(&mut self, id: FunctionId) -> FuncId {
        self.declare(Source::Function(id))
    }

    fn declare(&mut self, source: Source) -> FuncId {
        if let Some(&id) = self.declared.get(&source) {
            return id;
        }
        let tree = self.tree;
        let (module, name, span, params, result): (_, _, _, Vec<_>, _) = match source {
            Source::Function(id) => {
                let function = &tree.functions[id];
                let params = function
                    .params
                    .iter()
                    .chain(&function.captures)
                    .map(|&local| self.local_rep(local));
                let params = params.collect();
                (
                    function.module,
                    self.name_of(id),
                    function.span,
                    params,
                    self.tags.rep(function.result),
                )
            }
            Source::Constructor(id) => {
                let fields = tree.types.constructor_fields(id).into_iter();
                let params =
                    fields.map(|field| self.tags.rep(tree.types.fields[field].ty)).collect();
                let class = &tree.types.classes[id];
                (class.module, class.name.to_string(), tree.classes[id].span, params, Rep::Word)
            }
        };
        let module = &tree.modules[module];
        let function = Function::declare(
            format!("{}.{name}", module.name),
            span,
            module.is_builtin,
            &params,
            &[result],
        );
        if let Source::Function(id) = source
            && let (tree::Body::Expr(body), false) = (&tree.functions[id].body, module.is_builtin)
        {
            let extent = Span { end: span.end.max(body.span.end), ..span };
            self.world.program.origins.push((extent, function.name.clone()));
        }
        let id = self.world.program.functions.push(function);
        self.declared.insert(source, id);
        self.pending.push_back((source, id));
        id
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
    fn local_rep(&mut self, local: LocalId) -> Rep {
        let local = &self.tree.locals[local];
        if local.is_mutable { Rep::Word } else { self.tags.rep(local.ty) }
    }

    fn lower_pending(&mut self) {
        while let Some((source, id)) = self.pending.pop_front() {
            self.define(id, |body| match source {
                Source::Function(function) => body.function_body(function),
                Source::Constructor(class) => body.constructor_body(class),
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
            self.lowerer.lower_pending();
            self.emit(Op::Call(initialiser), &[], Rep::Word);
        }
        let unit = self.constant(Const::UNIT);
        self.deliver(unit, Dest::Return);
    }
}
