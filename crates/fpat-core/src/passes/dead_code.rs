//! Removes instructions and block parameters that nothing with an effect depends on.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::ir::{BlockId, Effect, ExitKind, Function, Value};

pub(crate) fn run(function: &mut Function) -> bool {
    let is_live = live_values(function);
    let mut changed = false;
    let mut is_jumped_to = SecondaryMap::<BlockId, bool>::new();
    for id in function.blocks.keys() {
        let ExitKind::Jump(target) = function.blocks[id].exit.kind else { continue };
        is_jumped_to[target] = true;
        let params = function.blocks[target].params.clone();
        let mut params = params.iter();
        function.blocks[id].exit.args.retain(|_| params.next().is_some_and(|param| is_live[param.index()]));
    }
    for (id, block) in &mut function.blocks {
        let before = block.insts.len() + block.params.len();
        block.insts.retain(|inst| inst.op.effect() == Effect::Writes || is_live[inst.result().index()]);
        if is_jumped_to[id] {
            block.params.retain(|param| is_live[param.index()]);
        }
        changed |= block.insts.len() + block.params.len() != before;
    }
    changed
}

/// A loop that never ends and builds ever more must still run out of memory, so what it carries counts as used.
fn keep_endless_loops(function: &Function, is_live: &mut [bool]) {
    if !function.has_loop() {
        return;
    }
    let mut can_end = SecondaryMap::<BlockId, bool>::new();
    let mut is_stale = true;
    while std::mem::take(&mut is_stale) {
        for (id, block) in function.blocks.iter().rev() {
            let kind = &block.exit.kind;
            let ends = kind.successors().next().is_none() || kind.successors().any(|next| can_end[next]);
            is_stale |= std::mem::replace(&mut can_end[id], ends) != ends;
        }
    }
    let endless = function.blocks.iter().filter(|&(id, _)| !can_end[id]);
    endless.flat_map(|(_, block)| &block.params).for_each(|param| is_live[param.index()] = true);
}

/// Sweeps backwards, and again whenever a loop's parameter turns out to be live.
fn live_values(function: &Function) -> Vec<bool> {
    let mut is_live = vec![false; function.reps.len()];
    keep_endless_loops(function, &mut is_live);
    let mut back_edges: Vec<(Value, Value)> = Vec::new();
    loop {
        back_edges.clear();
        for (id, block) in function.blocks.iter().rev() {
            match block.exit.kind {
                ExitKind::Jump(target) => {
                    for (&param, &arg) in function.blocks[target].params.iter().zip(&block.exit.args) {
                        is_live[arg.index()] |= is_live[param.index()];
                        back_edges.extend((target <= id && !is_live[arg.index()]).then_some((param, arg)));
                    }
                }
                _ => block.exit.args.iter().for_each(|arg| is_live[arg.index()] = true),
            }
            for inst in block.insts.iter().rev() {
                if inst.op.effect() == Effect::Writes || is_live[inst.result().index()] {
                    inst.args.iter().for_each(|arg| is_live[arg.index()] = true);
                }
            }
        }
        if !back_edges.iter().any(|(param, _)| is_live[param.index()]) {
            return is_live;
        }
    }
}
