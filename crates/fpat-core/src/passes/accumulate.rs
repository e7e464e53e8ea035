//! Accumulator introduction: turns the last call of `f(left) + f(right)` into a loop with a running
//! total.
//!
//! ```text
//! def f                                 def f
//!   b0(v0: Word): ...                     b0(v6: Word):
//!   b1():                                   jump b1(v6, 0)
//!     v3 = Call f v1                      b1(v0: Word, v7: Int): ...
//!     v4 = Call f v2                      b2():
//!     v5 = IntAdd v3, v4          =>        v3 = Call f v1
//!     return v5                             v5 = IntAdd v3, 0
//!   b2():                                   v8 = IntAdd v7, v5
//!     return 1                              jump b1(v2, v8)
//!                                         b3():
//!                                           v9 = IntAdd v7, 1
//!                                           return v9
//! ```
//!
//! Wrapping `+` and `*` are associative and commutative, so the call's share can be added last: the
//! identity takes its place, and each return adds the total. Runaway recursion must still end in a
//! stack overflow, so the function must be proved to end. What follows the call runs before
//! it, so it must not rely on the call's return.

use cranelift_entity::SecondaryMap;

use super::tidy;
use crate::analysis::{last_recursive_call, may_overtake_recursion, terminates, use_counts};
use crate::ir::{BlockId, Const, Exit, ExitKind, FuncId, Function, Intrinsic, Op, Rep, Value};
use crate::world::World;

/// An operation that may be regrouped.
#[derive(Clone, Copy)]
struct Monoid {
    op: Op,
    identity: Const,
}

const MONOIDS: [Monoid; 2] = [
    Monoid { op: Op::Intrinsic(Intrinsic::IntAdd), identity: Const::Raw(Rep::Int, 0) },
    Monoid { op: Op::Intrinsic(Intrinsic::IntMultiply), identity: Const::Raw(Rep::Int, 1) },
];

pub(crate) fn run(function: &mut Function, id: FuncId, world: &World) -> bool {
    let returns_int = function.results[..] == [Rep::Int];
    if !returns_int || has_tail_call(function) || function.callees().all(|callee| callee != id) {
        return false;
    }
    let uses = use_counts(function);
    let found = MONOIDS
        .into_iter()
        .map(|monoid| (monoid, combined_calls(function, id, monoid, &uses, world)))
        .find(|(_, calls)| !calls.is_empty());
    match found {
        Some((monoid, calls)) if terminates(function, id) => {
            rewrite(function, monoid, &calls);
            true
        }
        _ => false,
    }
}

/// A tail call would stop being one, since the total is added after it.
fn has_tail_call(function: &Function) -> bool {
    function.blocks.values().any(|block| block.exit.kind.tail_callee().is_some())
}

/// The block and index of each recursive call whose result reaches a return by `monoid` alone.
fn combined_calls(
    function: &Function,
    id: FuncId,
    monoid: Monoid,
    uses: &SecondaryMap<Value, u32>,
    world: &World,
) -> Vec<(BlockId, usize)> {
    let calls = function.blocks.iter().filter_map(|(block_id, block)| {
        let call = last_recursive_call(block, id)?;
        let steps = block.steps_to_return(call, uses)?;
        let is_only_combined = steps.iter().all(|(step, _)| step.op == monoid.op);
        (is_only_combined && may_overtake_recursion(function, id, (block_id, call), world))
            .then_some((block_id, call))
    });
    calls.collect()
}

fn rewrite(function: &mut Function, monoid: Monoid, calls: &[(BlockId, usize)]) {
    let header = function.detach_entry();
    let total = function.add_param(header, Rep::Int);
    let initial = function.push_const(BlockId::ENTRY, monoid.identity, function.span);
    function.blocks[BlockId::ENTRY].exit.args.push(initial);
    for block in function.blocks.keys() {
        if let Exit { kind: ExitKind::Return, ref args, span } = function.blocks[block].exit {
            let operands = [total, args[0]];
            function.blocks[block].exit.args[0] =
                function.push(block, monoid.op, &operands, Rep::Int, span);
        }
    }
    // What such a block would return is the next total.
    for &(block, call) in calls {
        let block = &mut function.blocks[if block == BlockId::ENTRY { header } else { block }];
        block.insts[call].op = Op::Const(monoid.identity);
        block.exit.args.insert_many(0, std::mem::take(&mut block.insts[call].args));
        block.exit.kind = ExitKind::Jump(header);
    }
    tidy::reorder(function);
}
