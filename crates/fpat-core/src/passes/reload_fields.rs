//! Rematerialises fields: reads them again after a call, where saving the one object is cheaper
//! than saving several of its fields.
//!
//! ```text
//! b0(v0: Word):                         b0(v0: Word):
//!   v1 = Field(0) v0                      v3 = Call g
//!   v2 = Field(1) v0              =>      v5 = Field(0) v0
//!   v3 = Call g                           v6 = Field(1) v0
//!   v4 = IntAdd v1, v2                    v4 = IntAdd v5, v6
//! ```
//!
//! A field is immutable, so a second read gives the same; `dead_code` removes the first if it is
//! left unused. Only a parameter is held longer for this.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fpat_diagnostics::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::calls_before;
use crate::ir::{Block, BlockId, ExitKind, Function, Inst, Op, Rep, Value};

/// The read of a parameter's field.
#[derive(Clone, Copy)]
struct FieldRead {
    object: Value,
    index: u32,
    /// How many calls precede it.
    calls: u32,
}

/// The reads of parameters' fields, by their results.
struct FieldReads(SecondaryMap<Value, Option<FieldRead>>);

pub(crate) fn run(function: &mut Function) {
    let calls = calls_before(function);
    let (reads, objects) = find_saved_fields(function, &calls);
    if objects.is_empty() {
        return;
    }
    for (id, block) in &mut function.blocks {
        reload_in(block, calls[id], &reads, &objects, &mut function.reps);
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

/// Gives the reads, and the objects of which several fields are saved across a call.
fn find_saved_fields(
    function: &Function,
    calls_before: &SecondaryMap<BlockId, u32>,
) -> (FieldReads, FxHashSet<Value>) {
    let is_param = parameters(function);
    let mut reads = FieldReads(SecondaryMap::new());
    let mut first_saved = FxHashMap::default();
    let mut objects = FxHashSet::default();
    let mut note_uses = |args: &[Value], calls: u32, reads: &FieldReads| {
        for &arg in args {
            if let Some(FieldRead { object, .. }) = reads.across_call(arg, calls)
                && *first_saved.entry(object).or_insert(arg) != arg
            {
                objects.insert(object);
            }
        }
    };
    for (id, block) in &function.blocks {
        let mut calls = calls_before[id];
        for inst in &block.insts {
            note_uses(&inst.args, calls, &reads);
            match inst.op {
                Op::Field(index) if is_param[inst.args[0]] => {
                    reads.0[inst.result()] = Some(FieldRead { object: inst.args[0], index, calls });
                }
                Op::Call(_) => calls += 1,
                _ => {}
            }
        }
        note_uses(&block.exit.args, calls, &reads);
    }
    (reads, objects)
}

/// Reads each saved field of `objects` again, just before its first use after each call.
fn reload_in(
    block: &mut Block,
    mut calls: u32,
    reads: &FieldReads,
    objects: &FxHashSet<Value>,
    reps: &mut PrimaryMap<Value, Rep>,
) {
    let mut reloaded = FxHashMap::default();
    let mut reload = |args: &mut [Value], calls: u32, span: Span, insts: &mut Vec<Inst>| {
        for arg in args {
            if let Some(read) = reads.across_call(*arg, calls)
                && objects.contains(&read.object)
            {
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
