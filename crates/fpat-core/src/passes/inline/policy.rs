//! Which calls are worth inlining or specialising. Sizes are those of [`Function::size`].

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::residue::residue;
use super::splice::CallSite;
use super::{Inliner, Plan, Plans, State, Summary};
use crate::analysis::{Cfg, Definitions, Form, Loops, Usage, long_steps_before, use_counts};
use crate::ir::{BlockId, ExitKind, FuncId, Function, Op, Rep, ShapeKind, Value, Values};
use crate::passes::cold_blocks;
use crate::world::Role;

/// Hardly more than the call, and so inlined even where the code runs once or rarely.
const TINY: usize = 6;
pub(super) const SMALL: usize = 16;
/// For a call in a loop or a recursive function, or one with a fresh object that the callee takes
/// apart.
const PROMISING: usize = 48;
/// For a callee with no other caller, whose own code then goes.
const ONLY_CALL: usize = 200;
/// For such a callee that is given its caller's `var`, as the body of a `for` over a collection
/// is. The `var` can then leave its cell.
const ONLY_CALL_WITH_CELL: usize = 600;
/// For all the copies together of a callee with few callers, where the call is in a loop or a
/// recursive function.
const ALL_HOT_CALLS: usize = 320;
/// A function of this size takes in only tiny ones, as register allocation is worse than linear.
const FULL: usize = 2000;
const LARGEST_SPECIALISED: usize = 600;
const MOST_GENERATIONS: u8 = 4;
/// Specialisation may add this much to a program, and as much again as the program had.
pub(super) const SPECIALISED_CODE: usize = 20_000;

#[derive(Clone, Copy, PartialEq)]
enum Heat {
    Cold,
    Warm,
    Hot,
}

/// What is known of one argument.
struct Argument {
    form: Form,
    /// What a switch on it would see.
    key: Option<i64>,
    /// It is a cell that the caller makes, and the caller has room to take the call in.
    is_own_cell: bool,
}

/// The function whose calls are being planned.
struct Caller<'f> {
    id: FuncId,
    function: &'f Function,
    definitions: Definitions<'f>,
    loops: Loops,
    uses: SecondaryMap<Value, u32>,
    /// The heat of its code outside loops and cold blocks.
    usual_heat: Heat,
    /// With all that is to be inlined.
    size: usize,
    /// How many calls and loops precede the call in hand.
    long_steps: u32,
    /// The calls so far that have one result, by that result, each with `long_steps` after it.
    makers: FxHashMap<Value, (CallSite, u32)>,
    plans: Plans,
}

impl Caller<'_> {
    /// Whether more than a tiny function may be inlined in this block.
    fn has_room(&self, block: BlockId) -> bool {
        self.size < FULL && !self.function.blocks[block].is_cold
    }

    fn heat(&self, block: BlockId) -> Heat {
        if !self.has_room(block) {
            Heat::Cold
        } else if self.loops.headers(block).next().is_some() {
            Heat::Hot
        } else {
            self.usual_heat
        }
    }

    /// The place and the maker of each argument that an earlier call makes for this one alone.
    fn fresh_arguments(&self, block: BlockId, args: &[Value]) -> Vec<(usize, CallSite)> {
        let fresh = |(position, arg): (usize, &Value)| {
            let &(maker, long_steps) = self.makers.get(arg)?;
            let has_one_use = self.uses[*arg] == 1;
            let is_in_same_loop = || self.loops.headers(maker.0).eq(self.loops.headers(block));
            // If the maker ran here, its arguments would be held over all that lies between.
            let maker_args = &self.function.blocks[maker.0].insts[maker.1].args;
            let is_safe_for_space = long_steps == self.long_steps
                || maker_args.iter().all(|&arg| self.function.reps[arg] != Rep::Word);
            (has_one_use && is_safe_for_space && is_in_same_loop()).then_some((position, maker))
        };
        args.iter().enumerate().filter_map(fresh).collect()
    }

    /// Whether the code already says that nothing follows this call.
    fn ends_at(&self, (block, index): CallSite) -> bool {
        let block = &self.function.blocks[block];
        index + 1 == block.insts.len() && block.exit.kind == ExitKind::Unreachable
    }
}

impl Inliner<'_, '_> {
    pub(super) fn plan(&mut self, function: &mut Function, id: FuncId) -> Plans {
        if function.callees().next().is_none() {
            return Plans::default();
        }
        cold_blocks::run(function);
        let cfg = Cfg::new(function);
        let long_steps = long_steps_before(function, &cfg);
        let mut caller = Caller {
            id,
            function,
            definitions: Definitions::new(function),
            loops: Loops::new(function, &cfg),
            uses: use_counts(function),
            usual_heat: match self.role(id) {
                Role::RunsOnce => Heat::Cold,
                Role::Ordinary if !function.callees().any(|callee| callee == id) => Heat::Warm,
                _ => Heat::Hot,
            },
            size: function.size(),
            long_steps: 0,
            makers: FxHashMap::default(),
            plans: Plans::default(),
        };
        for (block_id, block) in &function.blocks {
            caller.long_steps = long_steps[block_id];
            let calls = block.insts.iter().map(|inst| (inst.callee(), &inst.args));
            let tail_call = (block.exit.kind.tail_callee(), &block.exit.args);
            for (index, (callee, args)) in calls.chain([tail_call]).enumerate() {
                let Some(callee) = callee else { continue };
                self.plan_site(&mut caller, (block_id, index), callee, args);
                caller.long_steps += 1;
                if let Some(&[result]) = block.insts.get(index).map(|inst| &inst.results[..]) {
                    caller.makers.insert(result, ((block_id, index), caller.long_steps));
                }
            }
        }
        caller.plans
    }

    fn plan_site(&mut self, caller: &mut Caller, site: CallSite, callee: FuncId, args: &Values) {
        let known: Vec<_> = args.iter().map(|&arg| self.argument(arg, caller, site.0)).collect();
        let heat = caller.heat(site.0);
        let mut plan = self.plan_call(callee, &known, heat);
        if plan.is_none() && heat != Heat::Cold {
            plan = self.wrapper_of(caller.id, callee).map(|it| Plan::InlineResidue(Box::new(it)));
        }
        if self.never_returns(callee) && !caller.ends_at(site) {
            plan = Some(Plan::Diverge(callee));
        } else if !matches!(plan, Some(Plan::Specialise(..))) {
            let fresh = caller.fresh_arguments(site.0, args);
            self.prefer_fusion(
                &mut plan,
                (callee, args),
                &fresh,
                caller.function,
                &mut caller.plans,
            );
            // A walker with an unknown closure is not confined, but a copy that knows it may be.
            if matches!(plan, Some(Plan::Inline(_)))
                && self.would_fuse_if_confined(callee, &fresh, caller.function)
            {
                plan = self.plan_specialisation(callee, &known).or(plan);
            }
        }
        let Some(plan) = plan else { return };
        caller.size += match &plan {
            Plan::Inline(callee) => self.summary(*callee).map_or(0, |summary| summary.size),
            Plan::InlineResidue(residue) => residue.size(),
            _ => 0,
        };
        caller.plans.insert(site, plan);
    }

    /// The code of a small callee that waits for `caller` to be optimised, and for nothing else.
    /// Without this, whether `eval` takes in `evalInt` would depend on which was met first.
    fn wrapper_of(&self, caller: FuncId, callee: FuncId) -> Option<Function> {
        let wrapper = self.unfinished.get(&callee).filter(|_| callee != caller)?;
        let waits_for_other = |it| it != caller && matches!(self.states[it], State::Active);
        let calls_back = wrapper.callees().any(|it| it == caller);
        let fits = calls_back && wrapper.may_return() && !wrapper.callees().any(waits_for_other);
        (fits && self.role(callee) == Role::Ordinary).then(|| wrapper.clone())
    }

    fn never_returns(&self, id: FuncId) -> bool {
        self.summary(id).is_some_and(|summary| !summary.may_return)
    }

    fn argument(&self, value: Value, caller: &Caller, block: BlockId) -> Argument {
        let function = caller.function;
        let world = &*self.pipeline.world;
        let Some(inst) = caller.definitions.inst(value) else {
            return Argument { form: Form::Opaque, key: None, is_own_cell: false };
        };
        let key = world.program.key_of(inst, function);
        let is_own_cell =
            matches!(inst.op, Op::New(tag) if tag.is_cell()) && caller.has_room(block);
        Argument { form: Form::of(inst, function, world), key, is_own_cell }
    }

    fn plan_call(&mut self, callee: FuncId, args: &[Argument], heat: Heat) -> Option<Plan> {
        let keys: Vec<_> = args.iter().map(|arg| arg.key).collect();
        if let Some(resolved) = self.resolve_dispatch(callee, &keys) {
            return Some(Plan::InlineResidue(Box::new(resolved)));
        }
        if self.waits_for_its_closure(callee) {
            return None;
        }
        self.optimise(callee);
        let summary = self.summary(callee).filter(|summary| summary.may_return)?;
        let limit = self.size_limit(callee, summary, args, heat);
        if summary.size <= limit && !summary.is_recursive {
            return Some(Plan::Inline(callee));
        }
        if let Some(rest) = self.small_residue(callee, &keys, limit.min(PROMISING)) {
            return Some(Plan::InlineResidue(Box::new(rest)));
        }
        self.plan_specialisation(callee, args)
    }

    /// The one case of a dispatcher that a known receiver takes.
    fn resolve_dispatch(&self, callee: FuncId, keys: &[Option<i64>]) -> Option<Function> {
        let table = self.dispatch_tables.get(&callee).filter(|_| keys[0].is_some())?;
        let resolved = residue(table, keys, usize::MAX).unwrap_or_else(|| table.clone());
        let has_one_case = resolved.blocks.len() <= 2;
        has_one_case.then_some(resolved)
    }

    fn waits_for_its_closure(&self, callee: FuncId) -> bool {
        self.role(callee) == Role::ClosureDispatcher && !self.opens_closure_dispatchers
    }

    /// The largest callee that this call takes in.
    fn size_limit(
        &self,
        callee: FuncId,
        summary: &Summary,
        args: &[Argument],
        heat: Heat,
    ) -> usize {
        let is_opened = |(arg, usage): (&Argument, &Usage)| {
            matches!(arg.form, Form::Object(_)) && usage.contains(Usage::OPENED)
        };
        match heat {
            _ if self.role(callee) == Role::RunsOnce => 0,
            _ if self.call_sites[callee] <= 1 && args.iter().any(|arg| arg.is_own_cell) => {
                ONLY_CALL_WITH_CELL
            }
            Heat::Cold => TINY,
            _ if self.call_sites[callee] <= 1 => ONLY_CALL,
            Heat::Warm if args.iter().zip(&summary.params).any(is_opened) => PROMISING,
            Heat::Warm => SMALL,
            Heat::Hot => PROMISING.max(ALL_HOT_CALLS / self.call_sites[callee] as usize),
        }
    }

    /// What known arguments leave of the callee. One that still recursed would unroll for ever.
    fn small_residue(
        &self,
        callee: FuncId,
        keys: &[Option<i64>],
        limit: usize,
    ) -> Option<Function> {
        if keys.iter().all(Option::is_none) {
            return None;
        }
        let is_recursive = |rest: &Function| rest.callees().any(|called| called == callee);
        residue(self.function(callee), keys, limit).filter(|rest| !is_recursive(rest))
    }

    fn plan_specialisation(&mut self, callee: FuncId, args: &[Argument]) -> Option<Plan> {
        let summary = self.summary(callee)?;
        let forms = self.forms_worth_a_copy(callee, args, &summary.params);
        if forms.iter().all(|&form| form == Form::Opaque) {
            return None;
        }
        if let Some(&copy) = self.specialisations.get(&(callee, forms.clone())) {
            return Some(Plan::Specialise(copy, forms));
        }
        if !self.may_be_copied(callee, summary) {
            return None;
        }
        self.spend(summary.size)?;
        Some(Plan::Specialise(self.specialise(callee, forms.clone()), forms))
    }

    /// A recursion that wraps its closure at each level would ask for copies without end.
    fn may_be_copied(&self, callee: FuncId, summary: &Summary) -> bool {
        summary.size <= LARGEST_SPECIALISED && self.generations[callee] < MOST_GENERATIONS
    }

    /// The form of each argument that a copy should take in parts, and `Opaque` for the others.
    /// Closures are the prize: the copy calls their code directly. Boxes and tuples that the callee
    /// only opens go too.
    fn forms_worth_a_copy(&self, callee: FuncId, args: &[Argument], usages: &[Usage]) -> Vec<Form> {
        let program = &self.pipeline.world.program;
        let is_kind =
            |form: Form, kind| matches!(form, Form::Object(tag) if program.shape(tag).kind == kind);
        let is_called_closure = |form: Form, usage: Usage| {
            let calls = [Usage::PASSED, Usage::TESTED, Usage::OPENED];
            is_kind(form, ShapeKind::Closure) && calls.into_iter().any(|it| usage.contains(it))
        };
        let is_opened_tuple = |form: Form, usage: Usage| {
            is_kind(form, ShapeKind::Tuple)
                && usage.contains(Usage::OPENED)
                && !usage.contains(Usage::KEPT)
        };
        let passed = || args.iter().map(|arg| arg.form).zip(usages.iter().copied());
        let is_copied_anyway = self.generations[callee] > 0
            || passed().any(|(form, usage)| is_called_closure(form, usage));
        let is_worth_it = |form: Form, usage: Usage| match form {
            Form::Boxed(_) => is_copied_anyway || usage.contains(Usage::TESTED),
            _ => is_called_closure(form, usage) || is_opened_tuple(form, usage),
        };
        passed()
            .map(|(form, usage)| if is_worth_it(form, usage) { form } else { Form::Opaque })
            .collect()
    }
}
