//! Rematerialises fields: reads them again after a call, where the object is saved across that call
//! anyway. Its fields then need no slots of their own.
//!
//! ```text
//! b0(v0: Word):                         b0(v0: Word):
//!   v1 = Field(0) v0                      v2 = Call g
//!   v2 = Call g                   =>      v4 = Field(0) v0
//!   v3 = Call h v0, v1                    v3 = Call h v0, v4
//! ```
//!
//! A field is immutable, so a second read gives the same; `dead_code` removes the first if it is
//! left unused. An object that the code has done with is never held for this, as its other fields
//! would stay alive with it, which is not safe for space. Only parameters are looked at.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fpat_diagnostics::Span;
use rustc_hash::FxHashMap;

use crate::analysis::{Cfg, LiveRange, calls_before};
use crate::ir::{Block, BlockId, ExitKind, Function, Inst, Op, Rep, Value};

/// The read of a parameter's field.
#[derive(Clone, Copy)]
struct FieldRead {
    object: Value,
    index: u32,
    /// How many calls precede it.
    calls: u32,
}

/// Reads, by their results.
struct FieldReads(SecondaryMap<Value, Option<FieldRead>>);

/// The use of a field, with a call between it and the read.
struct LateUse {
    field: Value,
    object: Value,
    block: BlockId,
    /// The instruction's index; the exit comes after the last.
    index: usize,
}

pub(crate) fn run(function: &mut Function) {
    let calls = calls_before(function);
    let (mut reads, late_uses) = find_late_uses(function, &calls);
    if late_uses.is_empty() {
        return;
    }
    let cfg = Cfg::new(function);
    let mut ranges = FxHashMap::default();
    for LateUse { field, object, block, index } in late_uses {
        let range = ranges.entry(object).or_insert_with(|| LiveRange::new(function, &cfg, object));
        let is_held_anyway = range.reaches(block, index);
        if !is_held_anyway {
            reads.0[field] = None;
        }
    }
    for (id, block) in &mut function.blocks {
        reload_in(block, calls[id], &reads, &mut function.reps);
    }
}

impl FieldReads {
    /// The read that gave `value`, if a call lies between it and a use that `calls` precede.
    fn across_call(&self, value: Value, calls: u32) -> Option<FieldRead> {
        self.0[value].filter(|read| read.calls < calls)
    }
}

/// The function's parameters, and those of the loop that its tail calls have become.
fn parameters(function: &Function) -> SecondaryMap<Value, bool> {
    let mut is_param = SecondaryMap::new();
    function.params().iter().for_each(|&param| is_param[param] = true);
    if let ExitKind::Jump(header) = function.blocks[BlockId::ENTRY].exit.kind {
        function.blocks[header].params.iter().for_each(|&param| is_param[param] = true);
    }
    is_param
}

fn find_late_uses(
    function: &Function,
    calls_before: &SecondaryMap<BlockId, u32>,
) -> (FieldReads, Vec<LateUse>) {
    let is_param = parameters(function);
    let mut reads = FieldReads(SecondaryMap::new());
    let mut late_uses = Vec::new();
    for (id, block) in &function.blocks {
        let mut note_uses = |args: &[Value], index: usize, calls: u32, reads: &FieldReads| {
            for &field in args {
                if let Some(FieldRead { object, .. }) = reads.across_call(field, calls) {
                    late_uses.push(LateUse { field, object, block: id, index });
                }
            }
        };
        let mut calls = calls_before[id];
        for (at, inst) in block.insts.iter().enumerate() {
            note_uses(&inst.args, at, calls, &reads);
            match inst.op {
                Op::Field(index) if is_param[inst.args[0]] => {
                    reads.0[inst.result()] = Some(FieldRead { object: inst.args[0], index, calls });
                }
                Op::Call(_) => calls += 1,
                _ => {}
            }
        }
        note_uses(&block.exit.args, block.insts.len(), calls, &reads);
    }
    (reads, late_uses)
}

/// Repeats each of `reads` just before the first use of its result after each call.
fn reload_in(
    block: &mut Block,
    mut calls: u32,
    reads: &FieldReads,
    reps: &mut PrimaryMap<Value, Rep>,
) {
    let mut reloaded = FxHashMap::default();
    let mut reload = |args: &mut [Value], calls: u32, span: Span, insts: &mut Vec<Inst>| {
        for arg in args {
            if let Some(read) = reads.across_call(*arg, calls) {
                *arg = *reloaded.entry((*arg, calls)).or_insert_with(|| {
                    let value = reps.push(reps[*arg]);
                    insts.push(Inst::new(Op::Field(read.index), &[read.object], value, span));
                    value
                });
            }
        }
    };
    let mut insts = Vec::with_capacity(block.insts.len());
    for mut inst in block.insts.drain(..) {
        reload(&mut inst.args, calls, inst.span, &mut insts);
        calls += u32::from(inst.callee().is_some());
        insts.push(inst);
    }
    reload(&mut block.exit.args, calls, block.exit.span, &mut insts);
    block.insts = insts;
}
