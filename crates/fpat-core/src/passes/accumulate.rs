//! Turns the last call of `f(left) + f(right)` into a loop with a running total.
//!
//! Runaway recursion must still end in a stack overflow, so the function must be proved to end.

use cranelift_entity::SecondaryMap;

use super::tidy;
use crate::analysis::{terminates, use_counts};
use crate::ir::{
    Block, BlockId, Const, Effect, Exit, ExitKind, FuncId, Function, Intrinsic, Op, Rep, Value,
};

/// The operations that may be regrouped, with their identities.
const MONOIDS: [(Intrinsic, i64); 2] = [(Intrinsic::IntAdd, 0), (Intrinsic::IntMultiply, 1)];

pub(crate) fn run(function: &mut Function, id: FuncId) -> bool {
    // A tail call would stop being one, since the total is added after it.
    let has_tail_call =
        function.blocks.values().any(|block| block.exit.kind.tail_callee().is_some());
    if function.results[..] != [Rep::Int]
        || has_tail_call
        || function.callees().all(|callee| callee != id)
    {
        return false;
    }
    let uses = use_counts(function);
    let sites_for = |(operation, identity)| {
        let sites = function
            .blocks
            .iter()
            .filter_map(|(block, code)| Some((block, last_call(code, id, operation, &uses)?)));
        let sites: Vec<_> = sites.collect();
        (!sites.is_empty()).then_some((operation, identity, sites))
    };
    let found = MONOIDS.into_iter().find_map(sites_for).filter(|_| terminates(function, id));
    let Some((operation, identity, sites)) = found else { return false };

    let (span, start) = (function.span, function.detach_entry());
    let (total, identity) = (function.add_param(start, Rep::Int), Const::int(identity));
    let first = function.push_const(BlockId::ENTRY, identity, span);
    function.blocks[BlockId::ENTRY].exit.args.push(first);
    for block in function.blocks.keys() {
        if let Exit { kind: ExitKind::Return, ref args, span } = function.blocks[block].exit {
            let operands = [total, args[0]];
            function.blocks[block].exit.args[0] =
                function.push(block, Op::Intrinsic(operation), &operands, Rep::Int, span);
        }
    }
    for (block, index) in sites {
        let block = &mut function.blocks[if block == BlockId::ENTRY { start } else { block }];
        block.insts[index].op = Op::Const(identity);
        block.exit.args.insert_many(0, std::mem::take(&mut block.insts[index].args));
        block.exit.kind = ExitKind::Jump(start);
    }
    tidy::reorder(function);
    true
}

/// The index of a recursive call whose result reaches the block's return by `operation` alone.
fn last_call(
    block: &Block,
    id: FuncId,
    operation: Intrinsic,
    uses: &SecondaryMap<Value, u32>,
) -> Option<usize> {
    let call = block.insts.iter().rposition(|inst| inst.op.effect() != Effect::Pure)?;
    let steps =
        block.steps_to_return(call, uses).filter(|_| block.insts[call].callee() == Some(id))?;
    steps.iter().all(|(step, _)| step.op == Op::Intrinsic(operation)).then_some(call)
}
