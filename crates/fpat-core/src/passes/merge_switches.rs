//! Joins a switch with those directly below it on the same value, so that a chain of `if`s can be
//! one jump table.

use crate::analysis::Cfg;
use crate::ir::{BlockId, Case, ExitKind, Function};

pub(crate) fn run(function: &mut Function) -> bool {
    let tested = |function: &Function, id: BlockId| match &function.blocks[id].exit {
        exit if matches!(exit.kind, ExitKind::Switch(_)) => Some(exit.args[0]),
        _ => None,
    };
    let continues = |function: &Function, from: BlockId, to: BlockId| {
        to > from
            && function.blocks[to].insts.is_empty()
            && tested(function, to) == tested(function, from)
    };
    let has_chain = |id: BlockId| {
        function.blocks[id].exit.kind.successors().any(|to| continues(function, id, to))
    };
    if !function.blocks.keys().any(|id| tested(function, id).is_some() && has_chain(id)) {
        return false;
    }
    let cfg = Cfg::new(function);
    let mut changed = false;
    for id in function.blocks.keys() {
        let ExitKind::Switch(cases) = &function.blocks[id].exit.kind else { continue };
        let (mut pending, mut merged, mut absorbed) =
            (Vec::from_iter(cases.iter().rev().copied()), Vec::new(), Vec::new());
        while let Some(case) = pending.pop() {
            match &function.blocks[case.target].exit.kind {
                ExitKind::Switch(inner)
                    if continues(function, id, case.target)
                        && cfg.predecessors[case.target].len() == 1 =>
                {
                    pending.extend(Case::within(inner, case.first, case.last).rev());
                    absorbed.push(case.target);
                }
                _ => merged.push(case),
            }
        }
        changed |= !absorbed.is_empty();
        absorbed.into_iter().for_each(|block| function.blocks[block].exit = Default::default());
        function.blocks[id].exit.kind =
            if merged.is_empty() { ExitKind::Unreachable } else { ExitKind::Switch(merged) };
    }
    super::tidy::reorder(function);
    changed
}
