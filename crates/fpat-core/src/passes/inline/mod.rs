//! Optimises functions, callees first, and decides which calls to inline or specialise.

mod absorb;
mod alone;
mod deforest;
mod policy;
mod residue;
pub(crate) mod splice;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Pipeline, constant_globals, reachability, self_tail_calls};
use crate::analysis::{Form, Usage, usages};
use crate::ir::{BlockId, Effect, ExitKind, FuncId, Function, Op, Values};
use crate::world::Role;
use splice::Call;

/// Each round can expose more calls: a dispatcher gives a closure's code, which is inlined in the
/// next.
const ROUNDS: usize = 10;
/// Each costs a pass over the function that it leaves.
const ABSORBED_LOOPS: usize = 16;

pub(super) struct Inliner<'a, 'w> {
    pipeline: &'a mut Pipeline<'w>,
    states: SecondaryMap<FuncId, State>,
    /// How often each function is called from others, as lowered.
    call_sites: SecondaryMap<FuncId, u32>,
    /// The dispatchers as lowered, with one call a case.
    dispatch_tables: FxHashMap<FuncId, Function>,
    specialisations: FxHashMap<(FuncId, Vec<Form>), FuncId>,
    /// How many specialisations lie between a function and one of the program's own.
    generations: SecondaryMap<FuncId, u8>,
    /// How much code specialisation may still add.
    budget: usize,
    /// At first a call of an unknown closure stays one, so that a specialised copy can resolve it.
    opens_closure_dispatchers: bool,
}

#[derive(Clone, Default)]
enum State {
    #[default]
    Pending,
    Active,
    Done(Summary),
}

#[derive(Clone)]
struct Summary {
    size: usize,
    is_recursive: bool,
    may_return: bool,
    is_inert: bool,
    params: Vec<Usage>,
}

type Plans = FxHashMap<splice::Site, Plan>;

enum Plan {
    Inline(FuncId),
    InlineResidue(Box<Function>),
    /// Calls a copy that takes these arguments in parts.
    Specialise(FuncId, Vec<Form>),
    /// Calls a function that also does the work of an earlier call, with these arguments.
    Fuse(FuncId, Values),
    /// This is that earlier call.
    Drop,
    /// The callee never returns.
    Diverge(FuncId),
}

impl<'a, 'w> Inliner<'a, 'w> {
    pub fn new(pipeline: &'a mut Pipeline<'w>) -> Self {
        let (mut call_sites, mut dispatch_tables, mut size) =
            (SecondaryMap::new(), FxHashMap::default(), 0);
        for (id, function) in &pipeline.world.program.functions {
            function
                .callees()
                .filter(|&callee| callee != id)
                .for_each(|callee| call_sites[callee] += 1);
            size += function.size();
            if matches!(pipeline.world.roles[id], Role::MethodDispatcher | Role::ClosureDispatcher)
            {
                dispatch_tables.insert(id, function.clone());
            }
        }
        Self {
            pipeline,
            states: SecondaryMap::new(),
            call_sites,
            dispatch_tables,
            specialisations: FxHashMap::default(),
            generations: SecondaryMap::new(),
            budget: policy::SPECIALISED_CODE + size,
            opens_closure_dispatchers: false,
        }
    }

    /// The first sweep resolves every closure that it can. The second opens the dispatchers of
    /// those that are left.
    pub fn run(mut self) {
        for id in self.pipeline.world.program.functions.keys() {
            if self.pipeline.world.roles[id] != Role::ClosureDispatcher {
                self.optimise(id);
            }
        }
        let world = &mut *self.pipeline.world;
        let (changed, reachable) = (constant_globals::run(world), reachability::prune(world));
        let calls_closure = |id: &&FuncId| {
            world.program.functions[**id]
                .callees()
                .any(|callee| world.roles[callee] == Role::ClosureDispatcher)
        };
        reachable
            .iter()
            .filter(calls_closure)
            .chain(&changed)
            .for_each(|&id| self.states[id] = State::Pending);
        // Code that is unreachable now may build tags whose cases have just been dropped, so
        // nothing may revive it.
        let is_reachable = |id: FuncId| reachable.binary_search(&id).is_ok();
        self.specialisations.retain(|_, copy| is_reachable(*copy));
        self.dispatch_tables.retain(|&id, table| {
            world.roles[id] == Role::ClosureDispatcher || table.callees().all(is_reachable)
        });
        self.opens_closure_dispatchers = true;
        reachable.iter().for_each(|&id| self.optimise(id));
    }

    fn optimise(&mut self, id: FuncId) {
        if !matches!(self.states[id], State::Pending) {
            return;
        }
        self.states[id] = State::Active;
        let mut function = self.pipeline.take(id);
        self.pipeline.apply("self_tail_calls", &mut function, |function, _| {
            self_tail_calls::run(function, id)
        });
        self.pipeline.simplify(&mut function);
        for _ in 0..ROUNDS {
            let plans = self.plan(&mut function, id);
            if plans.is_empty() {
                break;
            }
            self.carry_out(plans, &mut function, id);
            self.pipeline.simplify(&mut function);
        }
        for _ in 0..ABSORBED_LOOPS {
            if !self.absorb_loop(&mut function) {
                break;
            }
            self.pipeline.verify("absorb", &function);
            self.pipeline.simplify(&mut function);
        }
        self.states[id] = State::Done(self.summarise(&function, id));
        self.pipeline.put(id, function);
    }

    fn carry_out(&mut self, plans: Plans, function: &mut Function, id: FuncId) {
        self.pipeline.apply("inline", function, |function, world| {
            splice::rewrite_calls(function, plans, |function, mut call, plan| match plan {
                Plan::Inline(callee) => {
                    call.inline(function, &world.program.functions[callee], &world.program)
                }
                Plan::InlineResidue(callee) => call.inline(function, &callee, &world.program),
                Plan::Specialise(copy, forms) => {
                    call.args = Form::split_all(function, call.block, &call.args, &forms, world);
                    call.emit(function, copy)
                }
                Plan::Fuse(fused, args) => Call { args, ..call }.emit(function, fused),
                Plan::Drop => call.block,
                Plan::Diverge(callee) => call.diverge(function, callee, &world.program),
            });
            super::tidy::run(function);
            self_tail_calls::run(function, id);
        });
    }

    fn summarise(&self, function: &Function, id: FuncId) -> Summary {
        let usages = usages(function);
        Summary {
            size: function.size(),
            is_recursive: function.callees().any(|callee| callee == id),
            may_return: function.may_return(),
            is_inert: self.is_inert(function),
            params: function.params().iter().map(|&param| usages[param]).collect(),
        }
    }

    /// Whether it has no loop, recursion, effect or read of mutable state, and cannot throw.
    fn is_inert(&self, function: &Function) -> bool {
        !function.has_loop() && self.is_pure_but_for(function, None)
    }

    /// Whether it can neither throw nor touch mutable state, if its calls of `itself` cannot.
    fn is_pure_but_for(&self, function: &Function, itself: Option<FuncId>) -> bool {
        let is_inert = |callee| {
            Some(callee) == itself || self.summary(callee).is_some_and(|summary| summary.is_inert)
        };
        function.callees().all(is_inert)
            && function.insts().all(|inst| {
                inst.op.effect() == Effect::Pure
                    || matches!(inst.op, Op::Call(_) | Op::GetGlobal(_))
            })
            && function
                .blocks
                .values()
                .all(|block| !matches!(block.exit.kind, ExitKind::Throw | ExitKind::Rethrow))
    }

    /// A copy of `callee` that takes the parts of some arguments and rebuilds them, so that it
    /// knows what they are.
    fn specialise(&mut self, callee: FuncId, forms: Vec<Form>) -> FuncId {
        let world = &mut *self.pipeline.world;
        let mut copy = world.program.functions[callee].clone();
        Form::split_params(&mut copy, BlockId::ENTRY, &forms, world);
        let id = world.program.functions.push(copy);
        self.generations[id] = self.generations[callee] + 1;
        self.specialisations.insert((callee, forms), id);
        self.optimise(id);
        id
    }
}
