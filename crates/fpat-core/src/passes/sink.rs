//! Moves each pure operation down to the paths that use it, so that the others do not pay for it.

use cranelift_entity::SecondaryMap;

use crate::analysis::{Cfg, Loops, calls_before};
use crate::ir::{BlockId, Effect, Function, Inst, Op, Value};

pub(crate) fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    let (loops, calls) = (Loops::new(function, &cfg), calls_before(function));
    let mut needed_in = SecondaryMap::<Value, Option<BlockId>>::with_capacity(function.reps.len());
    // The back end makes constants where they are used.
    let mut is_movable = SecondaryMap::<Value, bool>::with_capacity(function.reps.len());
    let movable = function
        .insts()
        .filter(|inst| inst.op.effect() == Effect::Pure && !matches!(inst.op, Op::Const(_)));
    movable.for_each(|inst| is_movable[inst.result()] = true);
    let mut arrivals = SecondaryMap::<BlockId, Vec<Inst>>::new();
    for (id, block) in function.blocks.iter_mut().rev() {
        let need = |values: &[Value],
                    at: BlockId,
                    needed_in: &mut SecondaryMap<Value, Option<BlockId>>| {
            for &value in values.iter().filter(|&&value| is_movable[value]) {
                needed_in[value] =
                    Some(needed_in[value].map_or(at, |other| cfg.common_dominator(other, at)));
            }
        };
        need(&block.exit.args, id, &mut needed_in);
        let mut calls_here =
            calls[id] + block.insts.iter().filter(|inst| inst.callee().is_some()).count() as u32;
        let mut kept = Vec::with_capacity(block.insts.len());
        for inst in block.insts.drain(..).rev() {
            calls_here -= u32::from(inst.callee().is_some());
            let mut home = inst.results.first().and_then(|&result| needed_in[result]).unwrap_or(id);
            // Across a call its operands would have to be saved in its place, which only an
            // allocation repays.
            let may_cross = matches!(inst.op, Op::New(_) | Op::Box) || inst.op.gives_string();
            while home != id {
                match loops.headers(home).next().filter(|&header| !loops.contains(header, id)) {
                    Some(header) => home = cfg.dominator[header],
                    None if calls[home] > calls_here && !may_cross => home = cfg.dominator[home],
                    None => break,
                }
            }
            need(&inst.args, home, &mut needed_in);
            if home == id { kept.push(inst) } else { arrivals[home].push(inst) }
        }
        kept.reverse();
        block.insts = kept;
    }
    for (id, insts) in arrivals.iter_mut() {
        function.blocks[id].insts.splice(0..0, insts.drain(..).rev());
    }
}
