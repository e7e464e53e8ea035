//! Narrows each block's exit to the edges that can be taken, and tells their targets what holds
//! along them.

use fpat_diagnostics::Span;
use fpat_match::Set;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Arrival, Shortcut, Simplifier};
use crate::ir::{BlockId, Case, Exit, ExitKind, Intrinsic, Op, Rep, Value};

impl Simplifier<'_> {
    pub(super) fn rewrite_exit(&mut self, arrivals: &[Arrival]) {
        let mut exit = std::mem::take(&mut self.function.blocks[self.block].exit);
        // A jump does not turn a narrowed value into a constant, so that `invariant_params` can see
        // which edges pass the same one.
        let is_jump = matches!(exit.kind, ExitKind::Jump(_));
        for arg in &mut exit.args {
            *arg = if is_jump { self.resolve(*arg) } else { self.operand(*arg) };
        }
        match exit.kind {
            ExitKind::Branch(yes, no) => {
                let (tested, cases) = self.branch_as_switch(exit.args[0], yes, no);
                exit = self.narrow_switch(tested, &cases, exit.span);
            }
            ExitKind::Switch(cases) => exit = self.narrow_switch(exit.args[0], &cases, exit.span),
            ExitKind::Jump(target) if target > self.block => {
                self.arrive(target, self.facts_for_jump(target, &exit.args));
            }
            ExitKind::Try { body, handler } => {
                self.arrive(body, Vec::new());
                self.arrive(handler, Vec::new());
            }
            _ => {}
        }
        self.find_shortcuts(&exit, arrivals);
        self.function.blocks[self.block].exit = exit;
    }

    fn arrive(&mut self, target: BlockId, facts: Vec<(Value, Set)>) {
        self.arrivals[target].push(Arrival { from: self.block, facts });
    }

    fn facts_for_jump(&self, target: BlockId, args: &[Value]) -> Vec<(Value, Set)> {
        let target = &self.function.blocks[target];
        let mut facts: Vec<_> = std::iter::zip(&target.params, args)
            .filter(|&(_, &arg)| self.function.reps[arg] != Rep::Float)
            .map(|(&param, &arg)| (param, self.known(arg)))
            .collect();
        // The target may test again what was tested on the way here.
        if let Some(tested) = target.exit.args.first().map(|&arg| self.resolve(arg))
            && let Some(set) = &self.narrowed[tested]
        {
            facts.push((tested, set.clone()));
        }
        facts
    }

    /// A branch is a switch on its condition or, better, on the value that the condition compares
    /// with a constant.
    fn branch_as_switch(&self, condition: Value, yes: BlockId, no: BlockId) -> (Value, Vec<Case>) {
        let (tested, set) = match self.definition(condition) {
            Some((Op::Intrinsic(Intrinsic::BoolNot), &[negated])) => {
                return self.branch_as_switch(negated, no, yes);
            }
            Some((op, args))
                if let Some((compared, set)) = self.as_membership(op, args)
                    && self.can_hold_until_here(compared) =>
            {
                (compared, set)
            }
            _ => (condition, Set::one(1)),
        };
        (tested, Case::all([(&set, yes), (&set.complement(), no)]))
    }

    /// A word that was compared before a call may be garbage during the call.
    fn can_hold_until_here(&self, value: Value) -> bool {
        self.function.reps[value] != Rep::Word || self.stretches.is_in_hand(value)
    }

    /// The simplest exit that takes each value that `tested` may have where `cases` takes it.
    fn narrow_switch(&mut self, tested: Value, cases: &[Case], span: Span) -> Exit {
        let known = self.known(tested);
        let rep = self.function.reps[tested];
        let may_occur = |&(first, last): &(i64, i64)| {
            rep != Rep::Word || self.world.live_tags.meets(first, last)
        };
        let mut targets = IndexMap::<BlockId, Vec<(i64, i64)>, FxBuildHasher>::default();
        let mut kept = Vec::new();
        for case in cases {
            let parts: Vec<_> = known.within(case.first, case.last).filter(may_occur).collect();
            if let Some((&(first, _), &(_, last))) = parts.first().zip(parts.last()) {
                kept.push(Case { first, last, target: case.target });
                targets.entry(case.target).or_default().extend(parts);
            }
        }
        let exit = match targets.len() {
            0 => Exit::new(ExitKind::Unreachable, &[], span),
            1 => Exit::jump(kept[0].target, &[], span),
            // The cases are sorted, and `false` is 0.
            _ if rep == Rep::Bool => {
                Exit::new(ExitKind::Branch(kept[1].target, kept[0].target), &[tested], span)
            }
            _ => Exit::new(ExitKind::Switch(kept), &[tested], span),
        };
        for (target, parts) in targets {
            self.arrive(target, vec![(tested, parts.into_iter().collect())]);
        }
        exit
    }

    /// Finds the jumps to this block along which its test is already decided.
    fn find_shortcuts(&mut self, exit: &Exit, arrivals: &[Arrival]) {
        let is_test = matches!(exit.kind, ExitKind::Branch(..) | ExitKind::Switch(_));
        // A way round a header would give its loop a second entry.
        if !is_test || self.cfg.is_loop_header(self.block) {
            return;
        }
        for arrival in arrivals {
            let is_jump = matches!(self.function.blocks[arrival.from].exit.kind, ExitKind::Jump(_));
            if is_jump && let Some(target) = arrival.decide(exit) {
                self.shortcuts.push(Shortcut { from: arrival.from, through: self.block, target });
            }
        }
    }
}

impl Arrival {
    /// Where a branch or switch is sure to go after this edge.
    fn decide(&self, test: &Exit) -> Option<BlockId> {
        let (_, known) = self.facts.iter().find(|&&(value, _)| value == test.args[0])?;
        let (least, greatest) = known.bounds()?;
        test.kind.decide(least, greatest)
    }
}
