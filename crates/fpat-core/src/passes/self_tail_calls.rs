//! Turns a function's tail calls of itself into a loop.
//!
//! ```text
//! def f                                 def f
//!   b0(v0: Word):                         b0(v2: Word):
//!     ...                                   jump b1(v2)
//!     v1 = Field(1) v0            =>      b1(v0: Word):
//!     tail call f v1                        ...
//!                                           v1 = Field(1) v0
//!                                           jump b1(v1)
//! ```
//!
//! Nothing of a frame is needed after a tail call, so the next call can have the same one.

use super::tidy;
use crate::ir::{Block, ExitKind, FuncId, Function};

pub(crate) fn run(function: &mut Function, id: FuncId) -> bool {
    // Inlining leaves calls whose results are returned at once.
    for block in function.blocks.values_mut() {
        if let Some(call) = ends_in_call_of(block, id).then(|| block.insts.pop()).flatten() {
            block.exit.kind = ExitKind::TailCall(id);
            block.exit.args = call.args;
        }
    }
    let loops_back = |block: &Block| block.exit.kind == ExitKind::TailCall(id);
    if !function.blocks.values().any(loops_back) {
        return false;
    }
    let header = function.detach_entry();
    for block in function.blocks.values_mut().filter(|block| loops_back(block)) {
        block.exit.kind = ExitKind::Jump(header);
    }
    tidy::reorder(function);
    true
}

/// Whether the block returns just what its last instruction, a call of `id`, gives. Under a handler
/// the frame is still needed, to catch what the call throws.
fn ends_in_call_of(block: &Block, id: FuncId) -> bool {
    let Some(last) = block.insts.last() else { return false };
    let is_returned = block.exit.kind == ExitKind::Return && last.results == block.exit.args;
    last.callee() == Some(id) && is_returned && block.handler.is_none()
}
