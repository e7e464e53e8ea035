//! Optimises functions, callees first, and inlines or specialises their calls.
//!
//! ```text
//! def twice(x) = x + x                    def f(n) = (n + n) * 3
//! def f(n) = twice(n) * 3           =>
//!
//! xs.map(x => x + k)                      map'(xs, k), a copy that calls the lambda directly
//! ```
//!
//! A call means its callee's body, with the arguments for the parameters, so a copy of that body
//! does the same. A specialised copy rebuilds the arguments that it takes in parts, and none of
//! those has an identity. [`policy`] decides only what is worth doing, and [`splice`] does it.
//! Lists between two functions go by [`deforest`] and [`absorb`].

mod absorb;
mod alone;
mod deforest;
mod policy;
mod residue;
pub(crate) mod splice;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Pipeline, constant_globals, reachability, self_tail_calls};
use crate::analysis::{Form, Usage, links_objects, usages};
use crate::ir::{Block, BlockId, Effect, ExitKind, FuncId, Function, Op, Rep, Values};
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
    /// The small functions that are being optimised, as they were before any call was inlined.
    unfinished: FxHashMap<FuncId, Function>,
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

/// What its callers need to know of an optimised function.
#[derive(Clone)]
struct Summary {
    size: usize,
    is_recursive: bool,
    may_return: bool,
    is_inert: bool,
    is_confined: bool,
    params: Vec<Usage>,
}

type Plans = FxHashMap<splice::CallSite, Plan>;

/// What to do with one call.
enum Plan {
    Inline(FuncId),
    /// Inlines what is left of the callee for these arguments.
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
        let mut call_sites = SecondaryMap::new();
        let mut dispatch_tables = FxHashMap::default();
        let mut size = 0;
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
            unfinished: FxHashMap::default(),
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
            if self.role(id) != Role::ClosureDispatcher {
                self.optimise(id);
            }
        }
        let changed = constant_globals::run(self.pipeline.world);
        let reachable = reachability::prune(self.pipeline.world);
        self.forget_all_but(&reachable);
        for &id in &reachable {
            if self.calls_unknown_closure(id) {
                self.states[id] = State::Pending;
            }
        }
        changed.iter().for_each(|&id| self.states[id] = State::Pending);
        self.opens_closure_dispatchers = true;
        reachable.iter().for_each(|&id| self.optimise(id));
    }

    fn calls_unknown_closure(&self, id: FuncId) -> bool {
        self.function(id).callees().any(|callee| self.role(callee) == Role::ClosureDispatcher)
    }

    /// Unreachable code may build tags whose cases have been dropped, so nothing may revive it.
    fn forget_all_but(&mut self, reachable: &[FuncId]) {
        let roles = &self.pipeline.world.roles;
        let is_reachable = |id: FuncId| reachable.binary_search(&id).is_ok();
        self.specialisations.retain(|_, copy| is_reachable(*copy));
        self.dispatch_tables.retain(|&id, table| {
            roles[id] == Role::ClosureDispatcher || table.callees().all(is_reachable)
        });
    }

    fn function(&self, id: FuncId) -> &Function {
        &self.pipeline.world.program.functions[id]
    }

    fn role(&self, id: FuncId) -> Role {
        self.pipeline.world.roles[id]
    }

    /// `None` until the function has been optimised, as when it is in a cycle with the one in hand.
    fn summary(&self, id: FuncId) -> Option<&Summary> {
        match &self.states[id] {
            State::Done(summary) => Some(summary),
            _ => None,
        }
    }

    /// Takes `size` from the budget for copies, if it is there.
    fn spend(&mut self, size: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(size)?;
        Some(())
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
        if function.size() <= policy::SMALL {
            self.unfinished.insert(id, function.clone());
        }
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
        self.unfinished.remove(&id);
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
            is_confined: self.is_confined(function, Some(id)),
            params: function.params().iter().map(|&param| usages[param]).collect(),
        }
    }

    /// Whether it has no loop, recursion, effect or read of mutable state, and cannot throw.
    fn is_inert(&self, function: &Function) -> bool {
        !function.has_loop() && self.is_pure_but_for(function, None)
    }

    /// Whether garbage that is held while it runs stays as it is: the function cannot make an old
    /// object point to more, nor call back into the code that holds the garbage, to hold it anew.
    fn is_confined(&self, function: &Function, itself: Option<FuncId>) -> bool {
        // A function that has a summary by now is not in a cycle with the one in hand.
        let is_confined = |callee| {
            Some(callee) == itself || self.summary(callee).is_some_and(|it| it.is_confined)
        };
        function.callees().all(is_confined) && !links_objects(function)
    }

    /// Whether a list's builder has no words, which it would hold while its list is being used.
    fn holds_only_numbers(&self, builder: FuncId) -> bool {
        !self.function(builder).param_reps().contains(&Rep::Word)
    }

    /// Whether it can neither throw nor touch mutable state, if its calls of `itself` cannot.
    fn is_pure_but_for(&self, function: &Function, itself: Option<FuncId>) -> bool {
        let is_inert = |callee| {
            Some(callee) == itself || self.summary(callee).is_some_and(|summary| summary.is_inert)
        };
        // A global is set once, before any read of it, so reading one is as good as a constant.
        let is_harmless =
            |op: Op| op.effect() == Effect::Pure || matches!(op, Op::Call(_) | Op::GetGlobal(_));
        let throws = |block: &Block| matches!(block.exit.kind, ExitKind::Throw | ExitKind::Rethrow);
        function.callees().all(is_inert)
            && function.insts().all(|inst| is_harmless(inst.op))
            && !function.blocks.values().any(throws)
    }

    /// A copy of `callee` that takes the parts of some arguments and rebuilds them, so that it
    /// knows what they are.
    fn specialise(&mut self, callee: FuncId, forms: Vec<Form>) -> FuncId {
        let world = &mut *self.pipeline.world;
        let mut copy = world.program.functions[callee].clone();
        Form::split_params(&mut copy, BlockId::ENTRY, &forms, world);
        let id = world.program.functions.push(copy);
        world.proves_nothing[id] = world.proves_nothing[callee];
        self.generations[id] = self.generations[callee] + 1;
        self.specialisations.insert((callee, forms), id);
        self.optimise(id);
        id
    }
}
