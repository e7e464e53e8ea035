//! Code sinking: moves each pure operation down to the paths that use it, so that the others do not
//! pay for it.
//!
//! ```text
//! b0(v0: Bool, v1: Int):                b0(v0: Bool, v1: Int):
//!   v2 = New Some v1                      branch v0 b1 b2
//!   branch v0 b1 b2               =>    b1():
//! b1():                                   v2 = New Some v1
//!   return v2                             return v2
//! b2():                                 b2():
//!   return None                           return None
//! ```
//!
//! An operation goes to the start of the lowest block that dominates its uses. Its old block
//! dominates that one, so its operands are defined and the tests that guard it have been passed. It
//! stops above a loop that it was not in, where it would run more often.
//!
//! Its operands are then held in place of its result. A field read that sank below a call or a loop
//! would keep the whole object alive meanwhile, which is not safe for space, so it stops above.

use cranelift_entity::SecondaryMap;

use crate::analysis::{Cfg, Loops, calls_before, count_calls, long_steps_before};
use crate::ir::{Block, BlockId, Effect, Function, Inst, Op, Rep, Value};

struct Sinker {
    cfg: Cfg,
    loops: Loops,
    calls_before: SecondaryMap<BlockId, u32>,
    long_steps_before: SecondaryMap<BlockId, u32>,
    is_movable: SecondaryMap<Value, bool>,
    /// The words that may reach any amount of the heap.
    holds_memory: SecondaryMap<Value, bool>,
    /// For a movable value, the lowest block that dominates the uses seen so far.
    needed_in: SecondaryMap<Value, Option<BlockId>>,
    /// The instructions that move to each block, last first.
    sunk: SecondaryMap<BlockId, Vec<Inst>>,
}

pub(crate) fn run(function: &mut Function) {
    let mut sinker = Sinker::new(function);
    // Backwards, so that every use of a value has found its place before the value does.
    for (id, block) in function.blocks.iter_mut().rev() {
        sinker.sink_from(id, block);
    }
    for (id, insts) in sinker.sunk.iter_mut() {
        function.blocks[id].insts.splice(0..0, insts.drain(..).rev());
    }
}

/// The back end makes constants where they are used.
fn is_movable(op: Op) -> bool {
    op.effect() == Effect::Pure && !matches!(op, Op::Const(_))
}

/// Across a call its operands would have to be saved in its place, which only an allocation repays.
fn is_worth_moving_past_call(op: Op) -> bool {
    matches!(op, Op::New(_) | Op::Box) || op.gives_string()
}

impl Sinker {
    fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        let mut movable = SecondaryMap::with_capacity(function.reps.len());
        let mut holds_memory = SecondaryMap::with_capacity(function.reps.len());
        for (value, &rep) in &function.reps {
            holds_memory[value] = rep == Rep::Word;
        }
        for inst in function.insts() {
            if is_movable(inst.op) {
                movable[inst.result()] = true;
            }
            if matches!(inst.op, Op::Const(_) | Op::GetGlobal(_)) {
                holds_memory[inst.result()] = false;
            }
        }
        Self {
            loops: Loops::new(function, &cfg),
            long_steps_before: long_steps_before(function, &cfg),
            cfg,
            holds_memory,
            calls_before: calls_before(function),
            is_movable: movable,
            needed_in: SecondaryMap::with_capacity(function.reps.len()),
            sunk: SecondaryMap::new(),
        }
    }

    fn sink_from(&mut self, id: BlockId, block: &mut Block) {
        self.note_uses(&block.exit.args, id);
        let mut calls = count_calls(&block.insts);
        let mut kept = Vec::with_capacity(block.insts.len());
        for inst in block.insts.drain(..).rev() {
            calls -= u32::from(inst.callee().is_some());
            let home = self.home(&inst, id, calls);
            self.note_uses(&inst.args, home);
            if home == id { kept.push(inst) } else { self.sunk[home].push(inst) }
        }
        kept.reverse();
        block.insts = kept;
    }

    fn note_uses(&mut self, values: &[Value], block: BlockId) {
        for &value in values.iter().filter(|&&value| self.is_movable[value]) {
            let others = self.needed_in[value].unwrap_or(block);
            self.needed_in[value] = Some(self.cfg.common_dominator(others, block));
        }
    }

    /// The block for an instruction that stands in `origin`, after `calls` of that block's calls.
    fn home(&self, inst: &Inst, origin: BlockId, calls: u32) -> BlockId {
        let needed_in = inst.results.first().and_then(|&result| self.needed_in[result]);
        let mut home = needed_in.unwrap_or(origin);
        while home != origin {
            let passes_call = self.calls_before[home] > self.calls_before[origin] + calls;
            let passes_long_step =
                self.long_steps_before[home] > self.long_steps_before[origin] + calls;
            if let Some(header) = self.loop_entered(origin, home) {
                home = self.cfg.dominator[header];
            } else if passes_call && !is_worth_moving_past_call(inst.op)
                || passes_long_step && self.operands_hold_more_than_result(inst)
            {
                home = self.cfg.dominator[home];
            } else {
                break;
            }
        }
        home
    }

    fn operands_hold_more_than_result(&self, inst: &Inst) -> bool {
        match inst.op {
            // The result holds the operands, or a copy of them.
            Op::New(_) | Op::Concat => false,
            // The operand holds one number.
            Op::Unbox | Op::Unpack => false,
            _ => inst.args.iter().any(|&arg| self.holds_memory[arg]),
        }
    }

    /// The header of the innermost loop around `to`, unless it holds `from` too.
    fn loop_entered(&self, from: BlockId, to: BlockId) -> Option<BlockId> {
        self.loops.headers(to).next().filter(|&header| !self.loops.contains(header, from))
    }
}
