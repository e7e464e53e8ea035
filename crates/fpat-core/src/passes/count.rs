//! Counts the objects that an instrumented build allocates.

use crate::ir::{Counter, Function, Op, Rep};

pub(crate) fn run(function: &mut Function) {
    for id in function.blocks.keys() {
        let block = &function.blocks[id];
        let (made, span) = (block.insts.iter().filter(|inst| matches!(inst.op, Op::New(_))).count(), block.exit.span);
        for _ in 0..made {
            function.push(id, Op::Count(Counter::Allocations), &[], Rep::Word, span);
        }
    }
}
