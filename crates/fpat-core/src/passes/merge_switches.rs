//! Joins a switch with those directly below it on the same value, so that a chain of `if`s can be
//! one jump table.
//!
//! ```text
//! b0(v0: Int):                            b0(v0: Int):
//!   switch v0 { 0 => b2, 1..=9 => b1 }      switch v0 { 0 => b2, 1 => b3, 2..=9 => b4 }
//! b1():                              =>
//!   switch v0 { 1 => b3, 2..=9 => b4 }
//! ```
//!
//! The inner block does nothing but test, so each value may go at once where it went in two steps.

use super::tidy;
use crate::analysis::Cfg;
use crate::ir::{BlockId, Case, Exit, ExitKind, Function};

pub(crate) fn run(function: &mut Function) -> bool {
    // Most functions have no chain, and so need no predecessors worked out.
    if !function.blocks.keys().any(|id| starts_chain(function, id)) {
        return false;
    }
    let cfg = Cfg::new(function);
    let mut changed = false;
    for id in function.blocks.keys() {
        changed |= merge_into(function, &cfg, id);
    }
    tidy::reorder(function);
    changed
}

fn starts_chain(function: &Function, id: BlockId) -> bool {
    let kind = &function.blocks[id].exit.kind;
    matches!(kind, ExitKind::Switch(_))
        && kind.successors().any(|inner| further_cases(function, id, inner).is_some())
}

/// The cases of `inner`, if all that it does is to switch again on what `outer` switches on.
fn further_cases(function: &Function, outer: BlockId, inner: BlockId) -> Option<&[Case]> {
    let block = &function.blocks[inner];
    let ExitKind::Switch(cases) = &block.exit.kind else { return None };
    let tests_same_value = block.exit.args == function.blocks[outer].exit.args;
    (block.insts.is_empty() && tests_same_value).then_some(cases)
}

fn merge_into(function: &mut Function, cfg: &Cfg, outer: BlockId) -> bool {
    let ExitKind::Switch(cases) = &function.blocks[outer].exit.kind else { return false };
    // A stack with the lowest case on top, so that the merged ones come out sorted.
    let mut pending: Vec<_> = cases.iter().rev().copied().collect();
    let mut merged = Vec::new();
    let mut absorbed = Vec::new();
    while let Some(case) = pending.pop() {
        match further_cases(function, outer, case.target) {
            Some(inner) if cfg.has_one_predecessor(case.target) => {
                pending.extend(Case::within(inner, case.first, case.last).rev());
                absorbed.push(case.target);
            }
            _ => merged.push(case),
        }
    }
    // Without their exits, they do not merge the rest of the chain over again.
    for &inner in &absorbed {
        function.blocks[inner].exit = Exit::default();
    }
    function.blocks[outer].exit.kind =
        if merged.is_empty() { ExitKind::Unreachable } else { ExitKind::Switch(merged) };
    !absorbed.is_empty()
}
