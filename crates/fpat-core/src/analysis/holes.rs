//! Recursion under a constructor, as in `x :: f(rest)`.

use cranelift_entity::SecondaryMap;

use super::use_counts;
use crate::ir::{Block, BlockId, Const, Effect, ExitKind, FuncId, Function, Op, Rep, Value, Values};

/// A recursive call whose result only completes the returned object.
pub(crate) struct Hole {
    pub block: BlockId,
    /// The index of the call.
    pub call: usize,
    pub object: Value,
    pub field: u32,
}

impl Hole {
    /// Leaves `null` in the hole, and gives the call's arguments.
    pub fn open(&self, function: &mut Function) -> Values {
        let call = &mut function.blocks[self.block].insts[self.call];
        call.op = Op::Const(Const::NULL);
        std::mem::take(&mut call.args)
    }
}

/// Finds them only if every recursive call fills the same field.
pub(crate) fn holes(function: &Function, id: FuncId) -> Option<Vec<Hole>> {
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
