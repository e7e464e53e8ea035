//! Tail recursion modulo constructor: `x :: f(rest)` builds its cell first, with a hole, and a loop
//! fills the holes.
//!
//! The filled field is not immutable as the simplifier assumes, so this pass runs after it.

use super::{dead_code, invariant_params, tidy};
use crate::analysis::holes;
use crate::ir::{BlockId, Exit, ExitKind, FuncId, Function, Op, Rep};

/// Rewrites `function` to make the first object, and gives the function, to be added as `filler`,
/// that makes the rest.
pub(crate) fn run(function: &mut Function, id: FuncId, filler: FuncId) -> Option<Function> {
    let holes = holes(function, id)?;
    let (field, span, results) = (holes[0].field, function.span, function.results.clone());
    let mut arguments = Vec::new();
    for hole in &holes {
        let mut args = hole.open(function);
        args.push(hole.object);
        arguments.push((args, function.blocks[hole.block].insts[hole.call].span));
    }
    let mut fill = function.clone();
    for (hole, (args, span)) in holes.iter().zip(&arguments) {
        let others = function.push_call(hole.block, Op::Call(filler), args, &results[1..], *span);
        function.blocks[hole.block].exit.args[1..].copy_from_slice(&others);
    }
    fill.results.remove(0);
    let destination = fill.add_param(BlockId::ENTRY, Rep::Word);
    for block in fill.blocks.keys() {
        fill.demote_tail_call(block, &results);
        if fill.blocks[block].exit.kind == ExitKind::Return {
            let value = fill.blocks[block].exit.args.remove(0);
            fill.push(block, Op::Store(field), &[destination, value], Rep::Word, span);
        }
    }
    let start = fill.detach_entry();
    for (hole, (args, span)) in holes.iter().zip(&arguments) {
        let block = if hole.block == BlockId::ENTRY { start } else { hole.block };
        fill.blocks[block].exit = Exit::jump(start, args, *span);
    }
    tidy::reorder(&mut fill);
    invariant_params::run(&mut fill);
    dead_code::run(&mut fill);
    tidy::run(&mut fill);
    Some(fill)
}
