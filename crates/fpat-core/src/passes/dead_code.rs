//! Removes instructions and block parameters that nothing with an effect depends on.
//!
//! ```text
//! b0(v0: Int):                          b0(v0: Int):
//!   v1 = IntNegate v0                     jump b1(v0)
//!   jump b1(v0, v1)               =>    b1(v2: Int):
//! b1(v2: Int, v3: Int):                   return v2
//!   return v2
//! ```
//!
//! It marks and sweeps. The roots are the operands of writes, calls, tests, returns and throws. A
//! live result makes its operands live, and a live parameter its arguments, so values that only
//! feed each other round a loop are dead. What is left unmarked cannot fail and writes nothing, so
//! no run can tell that it is gone.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::analysis::{Cfg, Definitions, jumps};
use crate::ir::{BlockId, Effect, ExitKind, Function, Inst, Value, Values};

pub(crate) fn run(function: &mut Function) -> bool {
    let live = live_values(function);
    let is_live = |value: Value| live[value.index()];
    // The parameters of the entry and of a handler are fixed; nothing jumps to those.
    let mut is_jumped_to = SecondaryMap::<BlockId, bool>::new();
    for id in function.blocks.keys() {
        let ExitKind::Jump(target) = function.blocks[id].exit.kind else { continue };
        is_jumped_to[target] = true;
        let bindings = function.blocks[target].params.iter().zip(&function.blocks[id].exit.args);
        function.blocks[id].exit.args =
            bindings.filter(|&(&param, _)| is_live(param)).map(|(_, &arg)| arg).collect();
    }
    let mut changed = false;
    for (id, block) in &mut function.blocks {
        let before = block.insts.len() + block.params.len();
        block.insts.retain(|inst| has_effect(inst) || is_live(inst.result()));
        if is_jumped_to[id] {
            block.params.retain(|param| is_live(*param));
        }
        changed |= block.insts.len() + block.params.len() != before;
    }
    changed
}

fn has_effect(inst: &Inst) -> bool {
    inst.op.effect() == Effect::Writes
}

fn live_values(function: &Function) -> Vec<bool> {
    let definitions = Definitions::new(function);
    let mut arguments = SecondaryMap::<Value, Values>::new();
    for (param, arg) in jumps(function).flat_map(|jump| jump.bindings()) {
        arguments[param].push(arg);
    }
    let mut is_live = vec![false; function.reps.len()];
    let mut pending = roots(function);
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut is_live[value.index()], true) {
            pending.extend(definitions.inst(value).map_or(&arguments[value], |inst| &inst.args));
        }
    }
    is_live
}

fn roots(function: &Function) -> Vec<Value> {
    let mut roots = carried_for_ever(function);
    for block in function.blocks.values() {
        roots.extend(block.insts.iter().filter(|it| has_effect(it)).flat_map(|inst| &inst.args));
        if !matches!(block.exit.kind, ExitKind::Jump(_)) {
            roots.extend(&block.exit.args);
        }
    }
    roots
}

/// A loop that never ends and builds ever more must still run out of memory, so what it carries
/// counts as used.
fn carried_for_ever(function: &Function) -> Vec<Value> {
    if !function.has_loop() {
        return Vec::new();
    }
    let cfg = Cfg::new(function);
    let leaves = |&id: &BlockId| function.blocks[id].exit.kind.successors().next().is_none();
    let mut can_end = SecondaryMap::<BlockId, bool>::new();
    let mut pending: Vec<_> = function.blocks.keys().filter(leaves).collect();
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut can_end[block], true) {
            pending.extend(&cfg.predecessors[block]);
        }
    }
    let endless = function.blocks.iter().filter(|&(id, _)| !can_end[id]);
    endless.flat_map(|(_, block)| &block.params).copied().collect()
}
