//! Which calls are worth inlining or specialising. Sizes are those of [`Function::size`].

use rustc_hash::FxHashMap;

use super::residue::residue;
use super::splice::Site;
use super::{Inliner, Plan, State, Summary};
use crate::analysis::{Cfg, Definitions, Form, Loops, Usage, use_counts};
use crate::ir::{ExitKind, FuncId, Function, Op, ShapeKind, Tag, Value};
use crate::passes::cold_blocks;
use crate::world::Role;

/// Hardly more than the call, and so inlined even where the code runs once or rarely.
const TINY: usize = 6;
const SMALL: usize = 16;
/// For a call in a loop or a recursive function, or one with a fresh object that the callee takes
/// apart.
const PROMISING: usize = 48;
/// For a callee with no other caller, whose own code then goes.
const ONLY_CALL: usize = 200;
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
}

impl Inliner<'_, '_> {
    pub(super) fn plan(&mut self, function: &mut Function, id: FuncId) -> FxHashMap<Site, Plan> {
        let mut plans = FxHashMap::default();
        if function.callees().next().is_none() {
            return plans;
        }
        cold_blocks::run(function);
        let (definitions, loops) =
            (Definitions::new(function), Loops::new(function, &Cfg::new(function)));
        let role = self.pipeline.world.roles[id];
        let usual = match role {
            Role::RunsOnce => Heat::Cold,
            Role::Ordinary if !function.callees().any(|callee| callee == id) => Heat::Warm,
            _ => Heat::Hot,
        };
        let (mut size, uses) = (function.size(), use_counts(function));
        let mut makers = FxHashMap::<Value, Site>::default();
        for (block_id, block) in &function.blocks {
            let heat = match loops.headers(block_id).next() {
                _ if block.is_cold => Heat::Cold,
                Some(_) => Heat::Hot,
                None => usual,
            };
            let calls = block.insts.iter().map(|inst| (inst.callee(), &inst.args));
            for (index, (callee, args)) in
                calls.chain([(block.exit.kind.tail_callee(), &block.exit.args)]).enumerate()
            {
                let Some(callee) = callee else { continue };
                let is_fresh = |arg: &Value| {
                    let is_beside =
                        |(made_in, _): &&Site| loops.headers(*made_in).eq(loops.headers(block_id));
                    makers.get(arg).filter(is_beside).copied().filter(|_| uses[*arg] == 1)
                };
                let fresh: Vec<_> = args
                    .iter()
                    .enumerate()
                    .filter_map(|(at, arg)| Some((at, is_fresh(arg)?)))
                    .collect();
                if let Some(&[result]) = block.insts.get(index).map(|inst| &inst.results[..]) {
                    makers.insert(result, (block_id, index));
                }
                let known: Vec<_> =
                    args.iter().map(|&arg| self.argument(arg, function, &definitions)).collect();
                let mut plan =
                    self.plan_call(callee, &known, if size < FULL { heat } else { Heat::Cold });
                let ends_block =
                    index + 1 == block.insts.len() && block.exit.kind == ExitKind::Unreachable;
                if !ends_block && self.summary(callee).is_some_and(|summary| !summary.may_return) {
                    plan = Some(Plan::Diverge(callee));
                } else if !matches!(plan, Some(Plan::Specialise(..))) {
                    self.prefer_fusion(&mut plan, (callee, args), &fresh, function, &mut plans);
                }
                let Some(plan) = plan else { continue };
                size += match &plan {
                    Plan::Inline(callee) => self.summary(*callee).map_or(0, |summary| summary.size),
                    Plan::InlineResidue(residue) => residue.size(),
                    _ => 0,
                };
                plans.insert((block_id, index), plan);
            }
        }
        plans
    }

    fn argument(&self, value: Value, function: &Function, definitions: &Definitions) -> Argument {
        let world = &*self.pipeline.world;
        let Some(inst) = definitions.inst(value) else {
            return Argument { form: Form::Opaque, key: None };
        };
        let tag = match inst.op {
            Op::New(tag) => Some(tag),
            Op::Box => Tag::of_boxed(function.reps[inst.args[0]]),
            op => op.gives_string().then_some(Tag::STRING),
        };
        let key = definitions
            .constant(value)
            .map(|constant| world.switch_key(constant))
            .or(tag.map(|tag| tag.0.into()));
        Argument { form: Form::of(inst, function, world), key }
    }

    pub(super) fn summary(&self, id: FuncId) -> Option<&Summary> {
        match &self.states[id] {
            State::Done(summary) => Some(summary),
            _ => None,
        }
    }

    fn plan_call(&mut self, callee: FuncId, args: &[Argument], heat: Heat) -> Option<Plan> {
        let keys: Vec<_> = args.iter().map(|arg| arg.key).collect();
        if let Some(table) = self.dispatch_tables.get(&callee).filter(|_| keys[0].is_some()) {
            let resolved = residue(table, &keys, usize::MAX).unwrap_or_else(|| table.clone());
            if resolved.blocks.len() <= 2 {
                return Some(Plan::InlineResidue(Box::new(resolved)));
            }
        }
        if self.pipeline.world.roles[callee] == Role::ClosureDispatcher
            && !self.opens_closure_dispatchers
        {
            return None;
        }
        self.optimise(callee);
        let summary = self.summary(callee).filter(|summary| summary.may_return)?;
        let is_opened = |(arg, usage): (&Argument, &Usage)| {
            matches!(arg.form, Form::Object(_)) && usage.contains(Usage::OPENED)
        };
        let limit = match heat {
            _ if self.pipeline.world.roles[callee] == Role::RunsOnce => 0,
            Heat::Cold => TINY,
            _ if self.call_sites[callee] <= 1 => ONLY_CALL,
            Heat::Warm if !args.iter().zip(&summary.params).any(is_opened) => SMALL,
            Heat::Warm => PROMISING,
            Heat::Hot => PROMISING.max(ALL_HOT_CALLS / self.call_sites[callee] as usize),
        };
        if summary.size <= limit && !summary.is_recursive {
            return Some(Plan::Inline(callee));
        }
        if keys.iter().any(Option::is_some)
            && let Some(rest) =
                residue(&self.pipeline.world.program.functions[callee], &keys, limit.min(PROMISING))
            && rest.callees().all(|called| called != callee)
        {
            return Some(Plan::InlineResidue(Box::new(rest)));
        }
        self.plan_specialisation(callee, args)
    }

    /// Closures are the prize: the copy calls their code directly. Boxes and tuples that the callee
    /// only opens go too.
    fn plan_specialisation(&mut self, callee: FuncId, args: &[Argument]) -> Option<Plan> {
        let (summary, program) = (self.summary(callee)?, &self.pipeline.world.program);
        let is_kind =
            |form: Form, kind| matches!(form, Form::Object(tag) if program.shape(tag).kind == kind);
        let is_called = |form: Form, usage: &Usage| {
            is_kind(form, ShapeKind::Closure)
                && [Usage::PASSED, Usage::TESTED, Usage::OPENED]
                    .iter()
                    .any(|&kind| usage.contains(kind))
        };
        let is_copied_anyway = self.generations[callee] > 0
            || args.iter().zip(&summary.params).any(|(arg, usage)| is_called(arg.form, usage));
        let chosen = |(arg, usage): (&Argument, &Usage)| match arg.form {
            Form::Boxed(_) if is_copied_anyway || usage.contains(Usage::TESTED) => arg.form,
            form if is_called(form, usage) => form,
            form if is_kind(form, ShapeKind::Tuple)
                && usage.contains(Usage::OPENED)
                && !usage.contains(Usage::KEPT) =>
            {
                form
            }
            _ => Form::Opaque,
        };
        let key = (callee, args.iter().zip(&summary.params).map(chosen).collect::<Vec<_>>());
        if key.1.iter().all(|&form| form == Form::Opaque) {
            return None;
        }
        if let Some(&copy) = self.specialisations.get(&key) {
            return Some(Plan::Specialise(copy, key.1));
        }
        if summary.size > LARGEST_SPECIALISED || self.generations[callee] >= MOST_GENERATIONS {
            return None;
        }
        self.budget = self.budget.checked_sub(summary.size)?;
        Some(Plan::Specialise(self.specialise(callee, key.1.clone()), key.1))
    }
}
