//! Narrows each block's exit to the edges that can be taken.

use fpat_diagnostics::Span;
use fpat_match::Set;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Arrival, Simplifier};
use crate::ir::{BlockId, Case, Exit, ExitKind, Intrinsic, Op, Rep, Value};
use crate::passes::thread_jumps::Shortcut;

impl Simplifier<'_> {
    pub(super) fn rewrite_exit(&mut self, arrivals: &[Arrival]) {
        let mut exit = std::mem::take(&mut self.function.blocks[self.block].exit);
        // A jump keeps a narrowed value as it is, so that edges which pass the same one are seen
        // to.
        let is_jump = matches!(exit.kind, ExitKind::Jump(_));
        for arg in &mut exit.args {
            *arg =
                if is_jump { self.replacements[*arg].unwrap_or(*arg) } else { self.operand(*arg) };
        }
        match exit.kind {
            ExitKind::Branch(..) | ExitKind::Switch(_) => {
                let (tested, cases) = self.as_switch(exit.kind, exit.args[0]);
                exit = self.switch(tested, &cases, exit.span);
                self.find_shortcuts(&exit, arrivals);
            }
            ExitKind::Jump(target) if target > self.block => {
                let passed = self.function.blocks[target].params.iter().zip(&exit.args);
                let facts = passed.filter(|&(_, &arg)| self.function.reps[arg] != Rep::Float);
                let mut facts: Vec<_> =
                    facts.map(|(&param, &arg)| (param, self.known(arg))).collect();
                // The target may test again what was tested on the way here.
                let tested = self.function.blocks[target]
                    .exit
                    .args
                    .first()
                    .map(|&arg| self.replacements[arg].unwrap_or(arg));
                facts.extend(
                    tested.and_then(|tested| Some((tested, self.narrowed[tested].clone()?))),
                );
                self.arrive(target, facts);
            }
            ExitKind::Try { body, handler } => {
                [body, handler].into_iter().for_each(|to| self.arrive(to, Vec::new()))
            }
            _ => {}
        }
        self.function.blocks[self.block].exit = exit;
    }

    fn arrive(&mut self, target: BlockId, facts: Vec<(Value, Set)>) {
        self.arrivals[target].push(Arrival { from: self.block, facts });
    }

    /// A branch is a switch on its condition or, better, on the value that the condition compares
    /// with a constant.
    fn as_switch(&self, kind: ExitKind, tested: Value) -> (Value, Vec<Case>) {
        let (yes, no) = match kind {
            ExitKind::Branch(yes, no) => (yes, no),
            ExitKind::Switch(cases) => return (tested, cases),
            _ => unreachable!("only branches and switches test a value"),
        };
        let (tested, set) = match self.definition(tested) {
            Some((Op::Intrinsic(Intrinsic::BoolNot), &[negated])) => {
                return self.as_switch(ExitKind::Branch(no, yes), negated);
            }
            Some((op, args)) if let Some(membership) = self.as_membership(op, args) => membership,
            _ => (tested, Set::one(1)),
        };
        (tested, Case::all([(&set, yes), (&set.complement(), no)]))
    }

    fn switch(&mut self, tested: Value, cases: &[Case], span: Span) -> Exit {
        let (known, rep) = (self.known(tested), self.function.reps[tested]);
        let mut targets = IndexMap::<BlockId, Vec<(i64, i64)>, FxBuildHasher>::default();
        let mut kept = Vec::new();
        for case in cases {
            let is_live = |&(first, last): &(i64, i64)| {
                rep != Rep::Word || self.world.live_tags.meets(first, last)
            };
            let parts: Vec<_> = known.within(case.first, case.last).filter(is_live).collect();
            let (Some(&(first, _)), Some(&(_, last))) = (parts.first(), parts.last()) else {
                continue;
            };
            kept.push(Case { first, last, target: case.target });
            targets.entry(case.target).or_default().extend(parts);
        }
        let target_count = targets.len();
        for (target, parts) in targets {
            self.arrive(target, vec![(tested, parts.into_iter().collect())]);
        }
        match target_count {
            0 => Exit::new(ExitKind::Unreachable, &[], span),
            1 => Exit::jump(kept[0].target, &[], span),
            _ if rep == Rep::Bool => {
                Exit::new(ExitKind::Branch(kept[1].target, kept[0].target), &[tested], span)
            }
            _ => Exit::new(ExitKind::Switch(kept), &[tested], span),
        }
    }

    /// Finds the edges into this block along which its test is already decided.
    fn find_shortcuts(&mut self, exit: &Exit, arrivals: &[Arrival]) {
        let Some(tested) = exit.args.first().filter(|_| !self.cfg.is_loop_header(self.block))
        else {
            return;
        };
        for arrival in arrivals.iter().filter(|arrival| {
            matches!(self.function.blocks[arrival.from].exit.kind, ExitKind::Jump(_))
        }) {
            let known = arrival
                .facts
                .iter()
                .find(|(value, _)| value == tested)
                .and_then(|(_, known)| known.bounds());
            if let Some(target) =
                known.and_then(|(least, greatest)| exit.kind.decide(least, greatest))
            {
                self.shortcuts.push(Shortcut { from: arrival.from, through: self.block, target });
            }
        }
    }
}
