//! Recursion under a constructor, as in `x :: f(rest)`.

use cranelift_entity::SecondaryMap;

use super::use_counts;
use crate::ir::{Block, BlockId, Const, Effect, FuncId, Function, Op, Rep, Value, Values};

/// A recursive call whose first result only completes the returned object, and whose others are
/// returned as they are.
pub(crate) struct Hole {
    pub block: BlockId,
    /// The index of the call.
    pub call: usize,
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

/// Finds them only if every recursive call fills the same field.
pub(crate) fn holes(function: &Function, id: FuncId) -> Option<Vec<Hole>> {
    let calls = function.callees().filter(|&callee| callee == id).count();
    if calls == 0 || function.results.first() != Some(&Rep::Word) {
        return None;
    }
    let uses = use_counts(function);
    let holes: Vec<_> =
        function.blocks.iter().filter_map(|(block, code)| hole(block, code, id, &uses)).collect();
    (holes.len() == calls && holes.iter().all(|hole| hole.field == holes[0].field)).then_some(holes)
}

fn hole(block: BlockId, code: &Block, id: FuncId, uses: &SecondaryMap<Value, u32>) -> Option<Hole> {
    let call = code.insts.iter().rposition(|inst| inst.op.effect() != Effect::Pure)?;
    let steps =
        code.steps_to_return(call, uses).filter(|_| code.insts[call].callee() == Some(id))?;
    let &(first, field) =
        steps.first().filter(|_| steps.iter().all(|(step, _)| matches!(step.op, Op::New(_))))?;
    Some(Hole { block, call, object: first.result(), field: field as u32 })
}
