//! Reads fields again after a call, where saving the one object is cheaper than saving several of
//! its fields.
//!
//! Only a parameter is held longer for this, so nothing stays alive that the caller could not have
//! kept.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::calls_before;
use crate::ir::{ExitKind, Function, Inst, Op, Value};

/// A field of a parameter, and how many calls precede its load.
#[derive(Clone, Copy)]
struct Load {
    object: Value,
    index: u32,
    calls: u32,
}

pub(crate) fn run(function: &mut Function) {
    let calls = calls_before(function);
    let mut is_param = SecondaryMap::<Value, bool>::new();
    function.params().iter().for_each(|&param| is_param[param] = true);
    let entry = function.blocks.values().next().expect("a function has an entry");
    if let ExitKind::Jump(header) = entry.exit.kind {
        function.blocks[header].params.iter().for_each(|&param| is_param[param] = true);
    }
    let mut loads = SecondaryMap::<Value, Option<Load>>::new();
    // For each object, its fields that are used after a call.
    let mut saved = FxHashMap::<Value, Vec<Value>>::default();
    for (id, block) in &function.blocks {
        let mut passed = calls[id];
        for (args, inst) in block
            .insts
            .iter()
            .map(|inst| (&inst.args, Some(inst)))
            .chain([(&block.exit.args, None)])
        {
            for &arg in args {
                if let Some(load) = loads[arg].filter(|load| load.calls < passed) {
                    saved.entry(load.object).or_default().push(arg);
                }
            }
            match inst.map(|inst| (inst.op, inst)) {
                Some((Op::Field(index), inst)) if is_param[args[0]] => {
                    loads[inst.result()] = Some(Load { object: args[0], index, calls: passed });
                }
                Some((Op::Call(_), _)) => passed += 1,
                _ => {}
            }
        }
    }
    saved.retain(|_, fields| fields.iter().any(|&field| field != fields[0]));
    if saved.is_empty() {
        return;
    }
    for (id, block) in &mut function.blocks {
        let (mut passed, mut fresh) = (calls[id], FxHashMap::default());
        let mut insts = Vec::with_capacity(block.insts.len());
        let mut reload = |args: &mut [Value], passed: u32, span, insts: &mut Vec<Inst>| {
            for arg in args {
                let Some(load) = loads[*arg]
                    .filter(|load| load.calls < passed && saved.contains_key(&load.object))
                else {
                    continue;
                };
                *arg = *fresh.entry((*arg, passed)).or_insert_with(|| {
                    let value = function.reps.push(function.reps[*arg]);
                    insts.push(Inst::new(Op::Field(load.index), &[load.object], value, span));
                    value
                });
            }
        };
        for mut inst in block.insts.drain(..) {
            reload(&mut inst.args, passed, inst.span, &mut insts);
            passed += u32::from(inst.callee().is_some());
            insts.push(inst);
        }
        reload(&mut block.exit.args, passed, block.exit.span, &mut insts);
        block.insts = insts;
    }
}
