//! Recursion under a constructor, as in `x :: f(rest)`.

use cranelift_entity::SecondaryMap;

use super::{may_overtake_recursion, use_counts};
use crate::ir::{Block, BlockId, Const, Effect, FuncId, Function, Op, Rep, Value, Values};
use crate::world::World;

/// A recursive call whose first result only completes the returned object, and whose others are
/// returned as they are.
pub(crate) struct Hole {
    pub block: BlockId,
    /// The index of the call.
    pub call: usize,
    /// The object that holds the result, and the field in which it does.
    pub object: Value,
    pub field: u32,
}

impl Hole {
    /// Leaves `null` in the hole, and gives the call's arguments. Any further results of the call
    /// are left undefined.
    pub fn open(&self, function: &mut Function) -> Values {
        let call = &mut function.blocks[self.block].insts[self.call];
        call.op = Op::Const(Const::NULL);
        call.results.truncate(1);
        std::mem::take(&mut call.args)
    }
}

/// Finds them only if every recursive call fills the same field, and each object may be built
/// before its call.
pub(crate) fn holes(function: &Function, id: FuncId, world: &World) -> Option<Vec<Hole>> {
    let calls = function.callees().filter(|&callee| callee == id).count();
    if calls == 0 || function.results.first() != Some(&Rep::Word) {
        return None;
    }
    let uses = use_counts(function);
    let holes: Vec<_> =
        function.blocks.iter().filter_map(|(at, block)| hole(at, block, id, &uses)).collect();
    let every_call_fills_one = holes.len() == calls;
    let are_in_same_field = holes.iter().all(|hole| hole.field == holes[0].field);
    let may_be_built_early =
        |hole: &Hole| may_overtake_recursion(function, id, (hole.block, hole.call), world);
    (every_call_fills_one && are_in_same_field && holes.iter().all(may_be_built_early))
        .then_some(holes)
}

fn hole(at: BlockId, block: &Block, id: FuncId, uses: &SecondaryMap<Value, u32>) -> Option<Hole> {
    let call = last_recursive_call(block, id)?;
    let steps = block.steps_to_return(call, uses)?;
    let &(innermost, field) = steps.first()?;
    let is_only_wrapped = steps.iter().all(|(step, _)| matches!(step.op, Op::New(_)));
    is_only_wrapped.then(|| Hole {
        block: at,
        call,
        object: innermost.result(),
        field: field as u32,
    })
}

/// The index of a call of `id` that only pure operations follow in its block.
pub(crate) fn last_recursive_call(block: &Block, id: FuncId) -> Option<usize> {
    let last = block.insts.iter().rposition(|inst| inst.op.effect() != Effect::Pure)?;
    (block.insts[last].callee() == Some(id)).then_some(last)
}
