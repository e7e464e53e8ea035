//! Tail recursion modulo constructor: `x :: f(rest)` builds its cell first, with a hole, and a loop fills the holes.
//!
//! The filled field is not immutable as the simplifier assumes, so this pass runs after it.

use super::{dead_code, invariant_params, tidy};
use crate::analysis::use_counts;
use crate::ir::{Block, BlockId, Const, Effect, Exit, ExitKind, FuncId, Function, Op, Rep, Value};
use cranelift_entity::SecondaryMap;

/// A recursive call whose result only completes the returned object.
struct Hole {
    block: BlockId,
    call: usize,
    object: Value,
    field: u32,
}

/// Rewrites `function` to make the first object, and gives the function, to be added as `filler`, that makes the rest.
pub(crate) fn run(function: &mut Function, id: FuncId, filler: FuncId) -> Option<Function> {
    let holes = holes(function, id)?;
    let (field, span) = (holes[0].field, function.span);
    let mut arguments = Vec::new();
    for hole in &holes {
        let call = &mut function.blocks[hole.block].insts[hole.call];
        call.op = Op::Const(Const::NULL);
        let mut args = std::mem::take(&mut call.args);
        args.push(hole.object);
        arguments.push((args, call.span));
    }
    let mut fill = function.clone();
    for (hole, (args, span)) in holes.iter().zip(&arguments) {
        function.push_call(hole.block, Op::Call(filler), args, &[], *span);
    }
    fill.results.clear();
    let destination = fill.add_param(BlockId::ENTRY, Rep::Word);
    for block in fill.blocks.keys() {
        fill.demote_tail_call(block, &[Rep::Word]);
        if fill.blocks[block].exit.kind == ExitKind::Return {
            let value = std::mem::take(&mut fill.blocks[block].exit.args)[0];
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

/// Finds them only if every recursive call fills the same field.
fn holes(function: &Function, id: FuncId) -> Option<Vec<Hole>> {
    let calls = function.callees().filter(|&callee| callee == id).count();
    if calls == 0 || function.results[..] != [Rep::Word] {
        return None;
    }
    let uses = use_counts(function);
    let holes: Vec<_> = function.blocks.iter().filter_map(|(block, code)| hole(block, code, id, &uses)).collect();
    (holes.len() == calls && holes.iter().all(|hole| hole.field == holes[0].field)).then_some(holes)
}

fn hole(block: BlockId, code: &Block, id: FuncId, uses: &SecondaryMap<Value, u32>) -> Option<Hole> {
    let call = code.insts.iter().rposition(|inst| inst.op.effect() != Effect::Pure)?;
    if code.exit.kind != ExitKind::Return || code.handler.is_some() || code.insts[call].callee() != Some(id) {
        return None;
    }
    let (mut held, mut hole) = (code.insts[call].result(), None);
    for inst in &code.insts[call + 1..] {
        if let Some(field) = inst.args.iter().position(|&arg| arg == held) {
            if !matches!(inst.op, Op::New(_)) || uses[held] != 1 {
                return None;
            }
            held = inst.result();
            hole.get_or_insert(Hole { block, call, object: held, field: field as u32 });
        }
    }
    hole.filter(|_| code.exit.args[0] == held)
}
