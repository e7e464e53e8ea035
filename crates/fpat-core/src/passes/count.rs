//! Counts the objects that an instrumented build allocates.

use crate::ir::{Counter, Inst, Op, Program, Rep};

pub(crate) fn run(program: &mut Program) {
    let allocates =
        |inst: &&Inst| matches!(inst.op, Op::New(tag) if !program.shapes[tag.0 as usize].is_packed);
    for function in program.functions.values_mut() {
        for id in function.blocks.keys() {
            let (made, span) = (
                function.blocks[id].insts.iter().filter(allocates).count(),
                function.blocks[id].exit.span,
            );
            for _ in 0..made {
                function.push(id, Op::Count(Counter::Allocations), &[], Rep::Word, span);
            }
        }
    }
}
