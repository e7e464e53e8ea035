//! Turns a function's tail calls of itself into a loop.

use crate::ir::{ExitKind, FuncId, Function};

pub(crate) fn run(function: &mut Function, id: FuncId) -> bool {
    // Inlining leaves calls whose results are returned at once.
    for block in function
        .blocks
        .values_mut()
        .filter(|block| block.exit.kind == ExitKind::Return && block.handler.is_none())
    {
        if let Some(call) =
            block.insts.pop_if(|last| last.callee() == Some(id) && last.results == block.exit.args)
        {
            (block.exit.kind, block.exit.args) = (ExitKind::TailCall(id), call.args);
        }
    }
    if !function.blocks.values().any(|block| block.exit.kind == ExitKind::TailCall(id)) {
        return false;
    }
    let start = function.detach_entry();
    for block in
        function.blocks.values_mut().filter(|block| block.exit.kind == ExitKind::TailCall(id))
    {
        block.exit.kind = ExitKind::Jump(start);
    }
    super::tidy::reorder(function);
    true
}
