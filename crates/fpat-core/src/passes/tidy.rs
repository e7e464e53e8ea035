//! Simplifies the graph of blocks, to the shape that analyses rely on: no block that is
//! unreachable, empty, or the only way into the next, and the rest in reverse post-order. Every
//! pass that changes edges ends here, or at least with [`reorder`].
//!
//! ```text
//! b0(v0: Int):                          b0(v0: Int):
//!   try b1 catch b3                       v1 = IntNegate v0
//! b1() under b3:                          return v1
//!   v1 = IntNegate v0             =>
//!   jump b2(v1)
//! b2(v2: Int):
//!   return v2
//! b3(v3: Word):
//!   return v0
//! ```
//!
//! Every path that can be taken still runs the same instructions, in the same order, and each that
//! can throw stays under the same handler.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use crate::analysis::use_counts;
use crate::ir::{Block, BlockId, Case, Exit, ExitKind, Function, Value};

type UseCounts = SecondaryMap<Value, u32>;

pub(crate) fn run(function: &mut Function) {
    reorder(function);
    let mut changed = drop_idle_handlers(function);
    changed |= skip_empty_blocks(function);
    if changed {
        reorder(function);
    }
    if merge_chains(function) {
        reorder(function);
    }
}

/// Sorts the blocks and drops those that nothing reaches.
pub(crate) fn reorder(function: &mut Function) {
    let order = reverse_post_order(function);
    if order.iter().copied().eq(function.blocks.keys()) {
        return;
    }
    let mut renamed = vec![None; function.blocks.len()];
    for (index, old) in order.iter().enumerate() {
        renamed[old.index()] = Some(BlockId::new(index));
    }
    // A handler is reached by the `Try` that leads to the blocks under it.
    let rename = |old: BlockId| renamed[old.index()].expect("a live block names only live ones");
    let mut blocks = PrimaryMap::with_capacity(order.len());
    for old in order {
        let mut block = std::mem::take(&mut function.blocks[old]);
        block.exit.kind.retarget(rename);
        block.handler = block.handler.map(rename);
        blocks.push(block);
    }
    function.blocks = blocks;
}

fn reverse_post_order(function: &Function) -> Vec<BlockId> {
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut is_seen = vec![false; function.blocks.len()];
    let mut stack = vec![(BlockId::ENTRY, false)];
    while let Some((block, is_finished)) = stack.pop() {
        if is_finished {
            order.push(block);
        } else if !std::mem::replace(&mut is_seen[block.index()], true) {
            stack.push((block, true));
            let successors = function.blocks[block].exit.kind.successors();
            let unseen = successors.filter(|next| !is_seen[next.index()]);
            stack.extend(unseen.map(|next| (next, false)));
        }
    }
    order.reverse();
    order
}

/// Removes each `Try` under which nothing can throw.
fn drop_idle_handlers(function: &mut Function) -> bool {
    let mut is_needed = SecondaryMap::<BlockId, bool>::new();
    for block in function.blocks.values() {
        if let Some(handler) = block.handler {
            is_needed[handler] |= may_throw(block);
        }
    }
    // For each handler that is dropped, the one around its `Try`, if any.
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

fn may_throw(block: &Block) -> bool {
    matches!(block.exit.kind, ExitKind::Throw | ExitKind::Rethrow)
        || block.insts.iter().any(|inst| inst.callee().is_some())
}

/// Sends each edge to an empty block on to where that block goes.
fn skip_empty_blocks(function: &mut Function) -> bool {
    let mut uses = use_counts(function);
    let mut changed = false;
    // From the last block back, so that a chain of empty blocks is skipped in one step.
    for id in function.blocks.keys().rev() {
        let mut exit = std::mem::take(&mut function.blocks[id].exit);
        // A loop's header stays, even if it is empty.
        let empty = |target: BlockId| {
            Some(&function.blocks[target]).filter(|block| target > id && block.insts.is_empty())
        };
        match exit.kind {
            ExitKind::Jump(target) => {
                if let Some(next) = empty(target).filter(|next| only_passes_on(next, &uses)) {
                    take_exit_of(next, &mut exit, &mut uses);
                    changed = true;
                }
            }
            ExitKind::Branch(..) | ExitKind::Switch(_) => {
                exit.kind.retarget(|target| {
                    let onward = empty(target).and_then(bare_jump_target);
                    changed |= onward.is_some();
                    onward.unwrap_or(target)
                });
                changed |= drop_dead_edges(&mut exit, |target| {
                    empty(target).is_some_and(|next| next.exit.kind == ExitKind::Unreachable)
                });
            }
            _ => {}
        }
        function.blocks[id].exit = exit;
    }
    changed
}

/// Whether an empty block makes no test, and no later block uses its parameters.
fn only_passes_on(block: &Block, uses: &UseCounts) -> bool {
    let is_used_only_by_exit = |&param: &Value| {
        block.exit.args.iter().filter(|&&arg| arg == param).count() == uses[param] as usize
    };
    matches!(block.exit.kind, ExitKind::Jump(_) | ExitKind::Return | ExitKind::Unreachable)
        && block.params.iter().all(is_used_only_by_exit)
}

/// Replaces a jump to `next` by the exit of `next`, with the jump's arguments for its parameters.
fn take_exit_of(next: &Block, jump: &mut Exit, uses: &mut UseCounts) {
    let substitute = |&value: &Value| {
        next.params.iter().position(|&param| param == value).map_or(value, |at| jump.args[at])
    };
    let args = next.exit.args.iter().map(substitute).collect();
    jump.args.iter().for_each(|&arg| uses[arg] -= 1);
    *jump = Exit { args, ..next.exit.clone() };
    jump.args.iter().for_each(|&arg| uses[arg] += 1);
}

/// Where a block jumps without arguments, which the edge of a test could not carry.
fn bare_jump_target(block: &Block) -> Option<BlockId> {
    match block.exit.kind {
        ExitKind::Jump(target) if block.exit.args.is_empty() => Some(target),
        _ => None,
    }
}

/// Drops the edges of a branch or switch that are never taken; with one target left it is a jump.
fn drop_dead_edges(exit: &mut Exit, is_dead: impl Fn(BlockId) -> bool) -> bool {
    let had_dead_edge = exit.kind.successors().any(&is_dead);
    if let ExitKind::Switch(cases) = &mut exit.kind {
        cases.retain(|case| !is_dead(case.target));
        join_touching(cases);
    }
    let live_targets = || exit.kind.successors().filter(|&target| !is_dead(target));
    let first = live_targets().next();
    let still_chooses = live_targets().any(|target| Some(target) != first);
    if still_chooses {
        return had_dead_edge;
    }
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
    let mut edges_into = vec![0u32; function.blocks.len()];
    for target in function.blocks.values().flat_map(|block| block.exit.kind.successors()) {
        edges_into[target.index()] += 1;
    }
    let has_one_edge = |target: BlockId| edges_into[target.index()] == 1;
    let mut arguments = SecondaryMap::<Value, Option<Value>>::new();
    let mut changed = false;
    for id in function.blocks.keys() {
        while let ExitKind::Jump(target) = function.blocks[id].exit.kind
            && has_one_edge(target)
            && have_same_handler(&function.blocks[id], &function.blocks[target])
        {
            let mut next = std::mem::take(&mut function.blocks[target]);
            let block = &mut function.blocks[id];
            for (&param, &arg) in next.params.iter().zip(&block.exit.args) {
                arguments[param] = arguments[arg].or(Some(arg));
            }
            block.insts.append(&mut next.insts);
            block.exit = next.exit;
            changed = true;
        }
    }
    if changed {
        function.map_uses(|value| arguments[value].unwrap_or(value));
    }
    changed
}

fn have_same_handler(first: &Block, second: &Block) -> bool {
    first.handler == second.handler
}
