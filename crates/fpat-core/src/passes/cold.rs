//! Marks the blocks that lead only to an error, so that the back end moves them out of the way.

use crate::ir::{BlockId, ExitKind, Function};

pub(crate) fn run(function: &mut Function) {
    for id in function.blocks.keys().rev() {
        let kind = &function.blocks[id].exit.kind;
        function.blocks[id].is_cold = match kind {
            ExitKind::Return | ExitKind::TailCall(_) => false,
            _ => kind.successors().all(|next| next > id && function.blocks[next].is_cold),
        };
    }
    // Where every path ends so, none is the rare one.
    if function.blocks[BlockId::ENTRY].is_cold {
        function.blocks.values_mut().for_each(|block| block.is_cold = false);
    }
}
