//! Counts the objects that an instrumented build allocates.
//!
//! ```text
//! v1 = New Some v0                        v1 = New Some v0
//! return v1                         =>    Count(Allocations)
//!                                         return v1
//! ```
//!
//! This is the last pass, so it counts what is really allocated, and only the counter changes.

use crate::ir::{Counter, Inst, Op, Program, Rep};

pub(crate) fn run(program: &mut Program) {
    let allocates = |inst: &&Inst| match inst.op {
        Op::New(tag) | Op::NewMutable(tag) => !program.shapes[tag.0 as usize].is_packed,
        _ => false,
    };
    for function in program.functions.values_mut() {
        for id in function.blocks.keys() {
            let made = function.blocks[id].insts.iter().filter(allocates).count();
            let span = function.blocks[id].exit.span;
            for _ in 0..made {
                function.push(id, Op::Count(Counter::Allocations), &[], Rep::Word, span);
            }
        }
    }
}
