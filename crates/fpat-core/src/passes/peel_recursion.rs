//! Partial inlining of a function into itself: tests for its base cases before it calls itself.
//! Most calls on a tree are for its leaves, and Cranelift sets up the whole frame even for those.
//!
//! ```text
//! def f                                 def f
//!   b0(v0: Word):                         b0(v0: Word):
//!     switch v0 { Leaf => b1, .. }          switch v0 { Leaf => b1, .. }
//!   b1(): return 1                        b1(): return 1
//!   b2():                                 b2():
//!     v1 = Field(0) v0            =>        v1 = Field(0) v0
//!     v2 = Call f v1                        switch v1 { Leaf => b3, Node => b4 }
//!     ...                                 b3(): jump b5(1)
//!                                         b4():
//!                                           v3 = Call f v1
//!                                           jump b5(v3)
//!                                         b5(v2: Int): ...
//! ```
//!
//! What is inlined is the function's *head*: the paths that return soon. Every other path gives up
//! and calls the function, which starts again. The head writes nothing, so running a part of it
//! twice changes nothing.

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::Span;

use super::inline::splice;
use super::tidy;
use crate::analysis::{calls_before, count_calls};
use crate::ir::{Block, BlockId, Effect, Exit, ExitKind, FuncId, Function, Program};

/// The most work on the way to a base case, and in all of them together.
const LONGEST_PATH: usize = 8;
const LARGEST_HEAD: usize = 20;
/// The most code that peeling adds to a function.
const MOST_GROWTH: usize = 400;

pub(crate) fn run(function: &mut Function, id: FuncId, program: &Program) -> bool {
    let calls = splice::calls_of(function, id);
    if calls.is_empty() || !is_tree_recursive(function, calls.keys().copied()) {
        return false;
    }
    let is_small =
        |head: &Function| head.size() <= LARGEST_HEAD && head.size() * calls.len() <= MOST_GROWTH;
    // Where all the base cases are too much, the nearest may still fit.
    let limits = [LONGEST_PATH, LONGEST_PATH / 2];
    let mut heads = limits.into_iter().filter_map(|longest| head(function, id, longest));
    let Some(head) = heads.find(is_small) else { return false };
    splice::rewrite_calls(function, calls, |function, call, ()| {
        call.inline(function, &head, program)
    });
    true
}

/// Whether one call can make several. A chain of calls meets its base case only once.
fn is_tree_recursive(
    function: &Function,
    mut calls: impl ExactSizeIterator<Item = (BlockId, usize)>,
) -> bool {
    let before = calls_before(function);
    let follows_a_call = |(block, index): (BlockId, usize)| {
        before[block] + count_calls(&function.blocks[block].insts[..index]) > 0
    };
    function.has_loop() || calls.len() > 1 && calls.any(follows_a_call)
}

/// The function with only the paths that return after at most `longest` work, if there are any.
fn head(function: &Function, id: FuncId, longest: usize) -> Option<Function> {
    let is_in_head = blocks_of_base_cases(function, longest);
    if !is_in_head[BlockId::ENTRY] {
        return None;
    }
    let give_up = function.blocks.next_key();
    let blocks = function.blocks.iter().map(|(from, block)| {
        let mut block = if is_in_head[from] { block.clone() } else { Block::default() };
        block.exit.kind.retarget(|to| if to > from && is_in_head[to] { to } else { give_up });
        block
    });
    let exit = Exit::new(ExitKind::TailCall(id), function.params(), Span::default());
    let mut head = function.with_blocks(blocks.chain([Block { exit, ..Block::default() }]));
    tidy::run(&mut head);
    Some(head)
}

/// The blocks on a path from the entry to a return that is short and can be run twice.
fn blocks_of_base_cases(function: &Function, longest: usize) -> SecondaryMap<BlockId, bool> {
    // The work up to the end of each block; `None` where no such path leads.
    let mut work = SecondaryMap::<BlockId, Option<usize>>::new();
    work[BlockId::ENTRY] = Some(0);
    for (id, block) in &function.blocks {
        let tests = usize::from(block.exit.kind.successors().nth(1).is_some());
        work[id] = work[id]
            .map(|before| before + block.code_size() + tests)
            .filter(|&sum| sum <= longest && is_repeatable(block));
        for next in block.exit.kind.successors().filter(|&next| next > id) {
            work[next] = work[next].max(work[id]);
        }
    }
    let mut returns = SecondaryMap::new();
    for (id, block) in function.blocks.iter().rev().filter(|&(id, _)| work[id].is_some()) {
        returns[id] = block.exit.kind == ExitKind::Return
            || block.exit.kind.successors().any(|next| returns[next]);
    }
    returns
}

/// Under a `Try`, the call that starts again would have its errors caught twice.
fn is_repeatable(block: &Block) -> bool {
    !matches!(block.exit.kind, ExitKind::Try { .. })
        && block.insts.iter().all(|inst| inst.op.effect() != Effect::Writes)
}
