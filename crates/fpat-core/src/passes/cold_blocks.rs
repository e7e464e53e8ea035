//! Marks the blocks that lead only to an error, so that the back end moves them out of the way and
//! the inliner spends little on them.
//!
//! ```text
//! b0(v0: Bool, v1: Word):               b0(v0: Bool, v1: Word):
//!   branch v0 b1 b2                       branch v0 b1 b2
//! b1(): return v1                 =>    b1(): return v1
//! b2(): throw v1                        b2() cold: throw v1
//! ```
//!
//! A block that extends the draft of a string is marked too: it is the slow way, for when there is
//! no room or the piece is long.
//!
//! The mark is only a hint: the code means the same with it or without.

use crate::ir::{BlockId, ExitKind, Function, Intrinsic, Op};

pub(crate) fn run(function: &mut Function) {
    // Backwards, so that a block's later successors are marked before it.
    for id in function.blocks.keys().rev() {
        function.blocks[id].is_cold =
            leads_only_to_errors(function, id) || extends_a_draft(function, id);
    }
    // Where every path ends so, none is the rare one.
    let always_fails = function.blocks[BlockId::ENTRY].is_cold;
    if always_fails {
        function.blocks.values_mut().for_each(|block| block.is_cold = false);
    }
}

fn extends_a_draft(function: &Function, id: BlockId) -> bool {
    function.blocks[id].insts.iter().any(|inst| inst.op == Op::Intrinsic(Intrinsic::DraftExtend))
}

/// A loop may run long before it fails, so a back edge is never cold.
fn leads_only_to_errors(function: &Function, id: BlockId) -> bool {
    let kind = &function.blocks[id].exit.kind;
    let returns = matches!(kind, ExitKind::Return | ExitKind::TailCall(_));
    !returns && kind.successors().all(|next| next > id && function.blocks[next].is_cold)
}
