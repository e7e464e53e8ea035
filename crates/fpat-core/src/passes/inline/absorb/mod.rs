//! Runs a loop over a fresh list inside the function that builds the list, one round as each cell
//! is made. If nothing else uses the list, it is not built.
//!
//! ```text
//! def build(n) =                          def fused(n, sum) =
//!   if (n == 0) Nil                         if (n == 0) sum
//!   else f(n) :: build(n - 1)       =>      else fused(n - 1, sum + f(n))
//! var sum = 0
//! for (x <- build(n)) sum += x            val sum = fused(n, 0)
//! ```
//!
//! The builder makes the cells in the order in which the loop visits them, and the loop visits all
//! of them, so each round gets the same values. Only the order of the two's work changes: a round
//! runs before the rest of the builder, and before the code between the call and the loop. That
//! cannot be observed if one side is inert. Unlike [`deforest`](super::deforest), this allows a
//! builder that has effects or may throw, and a list with other uses.
//!
//! If the code that a round overtakes does not return, the round should never have run, and the
//! types that it relies on may not hold. [`early`] makes sure that it is safe all the same.

mod early;
mod fusion;
mod list_loop;

use super::Inliner;
use crate::analysis::{Builder, terminates, use_counts};
use crate::ir::{
    BlockId, Const, Effect, Exit, FuncId, Function, Inst, Op, Rep, Tag, Value, Values,
};
use crate::passes::tidy;
use fusion::{Fusion, ListUse};
use list_loop::{ListLoop, Round};

const LARGEST_BUILDER: usize = 600;
/// For all the copies of the loop's body together.
const LARGEST_ROUNDS: usize = 300;
/// More values would not stay in registers.
const MOST_CARRIED: usize = 5;

/// A loop and the builder of its list, in the shapes that can be fused.
struct Candidate {
    list_loop: ListLoop,
    /// The function that builds the list.
    source: FuncId,
    builder: Builder,
    round: Round,
    /// What the loop starts with, but for the list.
    carried: Values,
    /// Where it goes at the end of the list.
    after: BlockId,
}

impl Inliner<'_, '_> {
    /// Moves at most one loop.
    pub(super) fn absorb_loop(&mut self, function: &mut Function) -> bool {
        ListLoop::all(function).into_iter().any(|it| self.absorb(function, it).is_some())
    }

    fn absorb(&mut self, function: &mut Function, list_loop: ListLoop) -> Option<()> {
        let candidate = self.candidate(function, list_loop)?;
        if !candidate.operands_exist_at_call(function)
            || candidate.sets_global_before_loop(function)
            || !candidate.fits_in_registers(function)
            || candidate.growth() > LARGEST_ROUNDS
        {
            return None;
        }
        let list_use = self.list_use(&candidate, function);
        if !self.may_interleave(&candidate, list_use, function)
            || !candidate.round_is_safe_early(function, self.pipeline.world)
        {
            return None;
        }
        // The builder's arguments are held while the rounds run.
        let is_safe_for_space = self.holds_only_numbers(candidate.source)
            || self.is_confined(&candidate.round.function, None);
        if !is_safe_for_space {
            return None;
        }
        self.spend(self.summary(candidate.source)?.size + candidate.growth())?;
        let fused = self.add_fused_builder(&candidate, list_use, function);
        candidate.replace_loop(function, fused, list_use)
    }

    fn candidate(&self, function: &Function, list_loop: ListLoop) -> Option<Candidate> {
        let source = list_loop.call(function).callee().filter(|&id| self.is_small_recursion(id))?;
        let builder = Builder::new(self.function(source), source, self.pipeline.world)?;
        let switch = &function.blocks[list_loop.header].exit.kind;
        let target = |tag: Tag| switch.decide(tag.0.into(), tag.0.into());
        let after = target(builder.end)?;
        let round = list_loop.round(function, target(builder.cell)?, builder.link)?;
        let mut carried = function.blocks[list_loop.before].exit.args.clone();
        carried.remove(list_loop.position);
        Some(Candidate { list_loop, source, builder, round, carried, after })
    }

    fn is_small_recursion(&self, id: FuncId) -> bool {
        self.summary(id).is_some_and(|it| it.is_recursive && it.size <= LARGEST_BUILDER)
    }

    fn list_use(&self, candidate: &Candidate, function: &Function) -> ListUse {
        if use_counts(function)[candidate.list_loop.call(function).result()] > 1 {
            ListUse::Kept
        } else if terminates(self.function(candidate.source), candidate.source) {
            ListUse::Dropped
        } else {
            ListUse::Counted
        }
    }

    /// Whether no one can tell that the rounds run early: either they are inert, or all that they
    /// overtake is. A kept list is built in place, which only an inert round leaves possible.
    fn may_interleave(
        &self,
        candidate: &Candidate,
        list_use: ListUse,
        function: &Function,
    ) -> bool {
        let source = candidate.source;
        let is_pure = |inst: &Inst| inst.op.effect() == Effect::Pure;
        let overtakes_only_inert_code = || {
            self.is_pure_but_for(self.function(source), Some(source))
                && candidate.list_loop.call_and_rest(function)[1..].iter().all(is_pure)
        };
        self.is_inert(&candidate.round.function)
            || list_use == ListUse::Dropped && overtakes_only_inert_code()
    }

    fn add_fused_builder(
        &mut self,
        candidate: &Candidate,
        list_use: ListUse,
        function: &Function,
    ) -> FuncId {
        let functions = &mut self.pipeline.world.program.functions;
        let round = functions.push(candidate.round.function.clone());
        let fusion = Fusion {
            id: functions.next_key(),
            round,
            builder: &candidate.builder,
            position: candidate.list_loop.position,
            carried: &function.reps_of(&candidate.carried),
            inputs: &function.reps_of(&candidate.round.inputs),
            list_use,
        };
        let fused = fusion.apply(functions[candidate.source].clone());
        let id = functions.push(fused);
        // What a round gives may be a proof, unless the round is sure to give it.
        self.pipeline.world.proves_nothing[id] = self.pipeline.world.proves_nothing
            [candidate.source]
            && self.is_inert(&candidate.round.function);
        self.optimise(id);
        id
    }
}

impl Candidate {
    /// Whether all that the loop takes from outside can be passed to the builder.
    fn operands_exist_at_call(&self, function: &Function) -> bool {
        let later = self.list_loop.call_and_rest(function);
        let is_late = |value: &Value| later.iter().any(|inst| inst.results.contains(value));
        !self.carried.iter().chain(&self.round.inputs).any(is_late)
    }

    /// An inert round may read globals, as each is set before its first read, and only once.
    fn sets_global_before_loop(&self, function: &Function) -> bool {
        let later = self.list_loop.call_and_rest(function);
        later.iter().any(|inst| matches!(inst.op, Op::SetGlobal(_)))
    }

    fn fits_in_registers(&self, function: &Function) -> bool {
        self.carried.len() + self.list_loop.call(function).results.len() <= MOST_CARRIED
    }

    /// The round is copied to each place where the builder makes a cell.
    fn growth(&self) -> usize {
        self.builder.holes.len() * self.round.function.size()
    }

    /// Calls `fused` in the builder's place. The loop then starts at the list's end, with what it
    /// carried last, and leaves at once.
    fn replace_loop(self, function: &mut Function, fused: FuncId, list_use: ListUse) -> Option<()> {
        let ListLoop { before, header, position, index } = self.list_loop;
        let mut finals: Values =
            self.carried.iter().map(|&value| function.reps.push(function.reps[value])).collect();
        let rest = function.blocks[before].insts.split_off(index + 1);
        let mut call = function.blocks[before].insts.pop()?;
        call.op = Op::Call(fused);
        call.args.extend(self.carried.into_iter().chain(self.round.inputs));
        if list_use == ListUse::Counted {
            call.args.push(function.push(before, Op::HeapLimit, &[], Rep::Int, call.span));
        }
        call.results.drain(..list_use.dropped_results());
        call.results.extend(finals.iter().copied());
        let end = function.push_const(before, Const::Atom(self.builder.end), call.span);
        finals.insert(position, end);
        function.blocks[header].exit = Exit::jump(self.after, &[], call.span);
        function.blocks[before].insts.extend([call].into_iter().chain(rest));
        function.blocks[before].exit.args = finals;
        tidy::reorder(function);
        Some(())
    }
}
