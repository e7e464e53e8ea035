//! Restores the shape that analyses rely on: no block that is unreachable, empty, or the only way
//! into the next, and the rest in reverse post-order. Every pass that changes edges ends here.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use crate::analysis::use_counts;
use crate::ir::{BlockId, Case, Exit, ExitKind, Function, Op, Value};

pub(crate) fn run(function: &mut Function) {
    reorder(function);
    let changed = drop_idle_handlers(function) | skip_empty_blocks(function);
    if changed {
        reorder(function);
    }
    if merge_chains(function) {
        reorder(function);
    }
}

/// Sorts the blocks and drops those that nothing reaches.
pub(crate) fn reorder(function: &mut Function) {
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut is_seen = vec![false; function.blocks.len()];
    let mut stack = vec![(BlockId::ENTRY, false)];
    while let Some((block, is_finished)) = stack.pop() {
        if is_finished {
            order.push(block);
        } else if !std::mem::replace(&mut is_seen[block.index()], true) {
            stack.push((block, true));
            let successors = function.blocks[block].exit.kind.successors();
            stack
                .extend(successors.filter(|next| !is_seen[next.index()]).map(|next| (next, false)));
        }
    }
    order.reverse();
    if order.iter().copied().eq(function.blocks.keys()) {
        return;
    }
    let mut renamed = vec![None; function.blocks.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(index, old)| renamed[old.index()] = Some(BlockId::new(index)));
    let mut blocks = PrimaryMap::with_capacity(order.len());
    for old in order {
        let mut block = std::mem::take(&mut function.blocks[old]);
        block
            .exit
            .kind
            .retarget(|target| renamed[target.index()].expect("a successor is reachable"));
        block.handler = block
            .handler
            .map(|handler| renamed[handler.index()].expect("a `Try` leads to its body"));
        blocks.push(block);
    }
    function.blocks = blocks;
}

/// Removes each `Try` under which nothing can throw.
fn drop_idle_handlers(function: &mut Function) -> bool {
    let mut is_needed = SecondaryMap::<BlockId, bool>::new();
    for block in function.blocks.values() {
        if let Some(handler) = block.handler {
            is_needed[handler] |= matches!(block.exit.kind, ExitKind::Throw | ExitKind::Rethrow)
                || block.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
        }
    }
    let mut outer = SecondaryMap::<BlockId, Option<Option<BlockId>>>::new();
    let mut changed = false;
    for block in function.blocks.values_mut() {
        block.handler = block.handler.and_then(|handler| outer[handler].unwrap_or(Some(handler)));
        if let ExitKind::Try { body, handler } = block.exit.kind
            && !is_needed[handler]
        {
            outer[handler] = Some(block.handler);
            block.exit.kind = ExitKind::Jump(body);
            changed = true;
        }
    }
    changed
}

/// Sends each edge to an empty block on to where that block goes.
fn skip_empty_blocks(function: &mut Function) -> bool {
    let mut uses = use_counts(function);
    let mut changed = false;
    for id in function.blocks.keys().rev() {
        let mut exit = std::mem::take(&mut function.blocks[id].exit);
        let empty = |target: BlockId| {
            Some(&function.blocks[target]).filter(|block| target > id && block.insts.is_empty())
        };
        match &mut exit.kind {
            ExitKind::Jump(target) => {
                if let Some(next) = empty(*target)
                    && matches!(
                        next.exit.kind,
                        ExitKind::Jump(_) | ExitKind::Return | ExitKind::Unreachable
                    )
                    && next
                        .params
                        .iter()
                        .all(|param| uses[*param] as usize == count(&next.exit.args, *param))
                {
                    let passed = |arg: &Value| {
                        next.params.iter().position(|param| param == arg).map(|at| exit.args[at])
                    };
                    let args =
                        next.exit.args.iter().map(|arg| passed(arg).unwrap_or(*arg)).collect();
                    exit.args.iter().for_each(|&arg| uses[arg] -= 1);
                    exit = Exit { args, ..next.exit.clone() };
                    exit.args.iter().for_each(|&arg| uses[arg] += 1);
                    changed = true;
                }
            }
            kind @ (ExitKind::Branch(..) | ExitKind::Switch(_)) => {
                kind.retarget(|target| match empty(target).map(|next| &next.exit) {
                    Some(Exit { kind: ExitKind::Jump(next), args, .. }) if args.is_empty() => {
                        changed = true;
                        *next
                    }
                    _ => target,
                });
                let is_dead = |target| {
                    empty(target).is_some_and(|next| next.exit.kind == ExitKind::Unreachable)
                };
                changed |= drop_dead_edges(&mut exit, is_dead);
            }
            _ => {}
        }
        function.blocks[id].exit = exit;
    }
    changed
}

fn count(values: &[Value], wanted: Value) -> usize {
    values.iter().filter(|&&value| value == wanted).count()
}

/// Drops the edges of a branch or switch that are never taken; with one target left it is a jump.
fn drop_dead_edges(exit: &mut Exit, is_dead: impl Fn(BlockId) -> bool) -> bool {
    let had_dead_edge = exit.kind.successors().any(&is_dead);
    if let ExitKind::Switch(cases) = &mut exit.kind {
        cases.retain(|case| !is_dead(case.target));
        join_touching(cases);
    }
    let mut live = exit.kind.successors().filter(|&target| !is_dead(target));
    let first = live.next();
    if live.any(|target| Some(target) != first) {
        return had_dead_edge;
    }
    drop(live);
    *exit = Exit::new(first.map_or(ExitKind::Unreachable, ExitKind::Jump), &[], exit.span);
    true
}

fn join_touching(cases: &mut Vec<Case>) {
    cases.dedup_by(|next, kept| {
        let touches = next.target == kept.target && next.first - 1 == kept.last;
        if touches {
            kept.last = next.last;
        }
        touches
    });
}

/// Appends to each block the one that only it jumps to.
fn merge_chains(function: &mut Function) -> bool {
    let mut entries = vec![0u32; function.blocks.len()];
    function
        .blocks
        .values()
        .flat_map(|block| block.exit.kind.successors())
        .for_each(|to| entries[to.index()] += 1);
    let mut passed = SecondaryMap::<Value, Option<Value>>::new();
    let mut changed = false;
    for id in function.blocks.keys() {
        while let ExitKind::Jump(target) = function.blocks[id].exit.kind
            && entries[target.index()] == 1
            && function.blocks[target].handler == function.blocks[id].handler
        {
            let mut next = std::mem::take(&mut function.blocks[target]);
            let block = &mut function.blocks[id];
            for (&param, &arg) in next.params.iter().zip(&block.exit.args) {
                passed[param] = passed[arg].or(Some(arg));
            }
            block.insts.append(&mut next.insts);
            block.exit = next.exit;
            changed = true;
        }
    }
    if changed {
        function.map_uses(|value| passed[value].unwrap_or(value));
    }
    changed
}
