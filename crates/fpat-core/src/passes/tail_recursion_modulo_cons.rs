//! Tail recursion modulo cons: `x :: f(rest)` builds its cell first, with a hole, and a loop fills
//! the holes. The list then takes no stack.
//!
//! ```text
//! def f                                 def f
//!   b0(v0: Word): ...                     b0(v0: Word): ...
//!   b1():                                 b1():
//!     v3 = Call f v2                        v4 = New Cons v1, null
//!     v4 = New Cons v1, v3                  = Call filler v2, v4
//!     return v4                             return v4
//!   b2():                         =>      b2():
//!     return Nil                            return Nil
//!                                       def filler
//!                                         b1(v0: Word, v5: Word): ...
//!                                         b2():
//!                                           v4 = New Cons v1, null
//!                                           v6 = Store(1) v5, v4
//!                                           jump b1(v2, v4)
//!                                         b3():
//!                                           v7 = Store(1) v5, Nil
//!                                           return
//! ```
//!
//! The filler is the function in destination-passing style: it stores what the function would have
//! returned. No code can see a hole, since the object is used by nothing but the return, and is
//! lost if the call throws. What follows the call runs before it, so it must not rely on the
//! call's return. [`holes`] has the preconditions.
//!
//! The filled field is not immutable as the simplifier assumes, so this pass runs after it.

use fpat_diagnostics::Span;

use super::{dead_code, invariant_params, tidy};
use crate::analysis::holes;
use crate::ir::{BlockId, Exit, ExitKind, FuncId, Function, Op, Rep, Values};
use crate::world::World;

/// A recursive call that has been taken out of its block.
struct Deferred {
    block: BlockId,
    /// Its arguments, and then the object with the hole.
    args: Values,
    span: Span,
}

/// Rewrites `function` to make the first object, and gives the function, to be added next,
/// that makes the rest.
pub(crate) fn run(function: &mut Function, id: FuncId, world: &World) -> Option<Function> {
    let holes = holes(function, id, world)?;
    let filler = world.program.functions.next_key();
    let mut calls = Vec::new();
    for hole in &holes {
        let span = function.blocks[hole.block].insts[hole.call].span;
        let mut args = hole.open(function);
        args.push(hole.object);
        calls.push(Deferred { block: hole.block, args, span });
    }
    let mut filling = function.clone();
    store_first_result(&mut filling, holes[0].field);
    loop_back(&mut filling, &calls);
    for Deferred { block, args, span } in calls {
        let others = function.push_call(block, Op::Call(filler), &args, &filling.results, span);
        function.blocks[block].exit.args[1..].copy_from_slice(&others);
    }
    Some(filling)
}

/// Makes a function store its first result in a field of a new last parameter.
fn store_first_result(function: &mut Function, field: u32) {
    let results = function.results.clone();
    function.results.remove(0);
    let destination = function.add_param(BlockId::ENTRY, Rep::Word);
    for block in function.blocks.keys() {
        function.demote_tail_call(block, &results);
        if function.blocks[block].exit.kind == ExitKind::Return {
            let value = function.blocks[block].exit.args.remove(0);
            function.push(block, Op::Store(field), &[destination, value], Rep::Word, function.span);
        }
    }
}

/// Ends the block of each call with a jump to the function's start.
fn loop_back(function: &mut Function, calls: &[Deferred]) {
    let header = function.detach_entry();
    for call in calls {
        let block = if call.block == BlockId::ENTRY { header } else { call.block };
        function.blocks[block].exit = Exit::jump(header, &call.args, call.span);
    }
    tidy::reorder(function);
    invariant_params::run(function);
    dead_code::run(function);
    tidy::run(function);
}
