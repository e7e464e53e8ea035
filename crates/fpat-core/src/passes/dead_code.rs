//! Removes instructions and block parameters that nothing with an effect depends on.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::analysis::{Cfg, Definitions};
use crate::ir::{BlockId, Effect, ExitKind, Function, Value, Values};

pub(crate) fn run(function: &mut Function) -> bool {
    let is_live = live_values(function);
    let mut changed = false;
    let mut is_jumped_to = SecondaryMap::<BlockId, bool>::new();
    for id in function.blocks.keys() {
        let ExitKind::Jump(target) = function.blocks[id].exit.kind else { continue };
        is_jumped_to[target] = true;
        let params = function.blocks[target].params.clone();
        let mut params = params.iter();
        function.blocks[id]
            .exit
            .args
            .retain(|_| params.next().is_some_and(|param| is_live[param.index()]));
    }
    for (id, block) in &mut function.blocks {
        let before = block.insts.len() + block.params.len();
        block
            .insts
            .retain(|inst| inst.op.effect() == Effect::Writes || is_live[inst.result().index()]);
        if is_jumped_to[id] {
            block.params.retain(|param| is_live[param.index()]);
        }
        changed |= block.insts.len() + block.params.len() != before;
    }
    changed
}

/// A loop that never ends and builds ever more must still run out of memory, so what it carries
/// counts as used.
fn carried_for_ever(function: &Function) -> Vec<Value> {
    if !function.has_loop() {
        return Vec::new();
    }
    let (cfg, mut can_end) = (Cfg::new(function), SecondaryMap::<BlockId, bool>::new());
    let is_last = |&id: &BlockId| function.blocks[id].exit.kind.successors().next().is_none();
    let mut pending: Vec<_> = function.blocks.keys().filter(is_last).collect();
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut can_end[block], true) {
            pending.extend(&cfg.predecessors[block]);
        }
    }
    function
        .blocks
        .iter()
        .filter(|&(id, _)| !can_end[id])
        .flat_map(|(_, block)| block.params.clone())
        .collect()
}

fn live_values(function: &Function) -> Vec<bool> {
    let (definitions, mut pending) = (Definitions::new(function), carried_for_ever(function));
    let mut passed = SecondaryMap::<Value, Values>::new();
    for block in function.blocks.values() {
        if let ExitKind::Jump(target) = block.exit.kind {
            function.blocks[target]
                .params
                .iter()
                .zip(&block.exit.args)
                .for_each(|(&param, &arg)| passed[param].push(arg));
        } else {
            pending.extend(&block.exit.args);
        }
        pending.extend(
            block
                .insts
                .iter()
                .filter(|inst| inst.op.effect() == Effect::Writes)
                .flat_map(|inst| &inst.args),
        );
    }
    let mut is_live = vec![false; function.reps.len()];
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut is_live[value.index()], true) {
            pending.extend(definitions.inst(value).map_or(&passed[value], |inst| &inst.args));
        }
    }
    is_live
}
