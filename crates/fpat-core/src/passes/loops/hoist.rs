//! Loop-invariant code motion: what gives the same in every round is computed before the loop.
//!
//! ```text
//! b0(v0: Word):                         b0(v0: Word):
//!   jump b1(0)                            v2 = Field(0) v0
//! b1(v1: Int):                            v3 = ArrayLength v2
//!   v2 = Field(0) v0              =>      jump b1(0)
//!   v3 = ArrayLength v2                 b1(v1: Int):
//!   ...                                   ...
//! ```
//!
//! Its operands must be defined before the loop, and a read of mutable memory needs a loop that
//! cannot write there. It then runs even if the loop would not have come to it, so it must rely on
//! no test or call (`analysis/speculation.rs`). That holds if it is total, if it is at the start of
//! the header, or if the whole program shows what its operand is (`analysis/aliases.rs`).
//!
//! This is safe for space. The word that is read is a part of an object which the loop holds, and
//! nothing that makes a string or an object is moved.

use rustc_hash::FxHashMap;

use super::Facts;
use super::nest::{Footprint, Loop, Nest};
use crate::analysis::{SetInBlocks, Touch};
use crate::ir::{Const, Effect, Function, Inst, Intrinsic, Op, Rep, Value, Values};
use crate::world::World;

/// The most values that are moved out of one loop, where each wants a register.
const MOST_HOISTED: usize = 32;

/// Judges the instructions of one loop.
pub(super) struct Mover<'a> {
    pub within: &'a Loop,
    pub footprint: Footprint,
    pub set_globals: &'a SetInBlocks,
    pub world: &'a World,
}

pub(crate) fn run(function: &mut Function, facts: &mut Facts, world: &World) -> bool {
    if !function.has_loop() {
        return false;
    }
    let mut nest = Nest::new(function);
    let set_globals = facts.globals.in_blocks(facts.id, function);
    let mut replacements = FxHashMap::default();
    let mut changed = false;
    for within in std::mem::take(&mut nest.loops).iter().rev() {
        let footprint = within.footprint(function);
        if gains_by_hoisting(&footprint) {
            let mover = Mover { within, footprint, set_globals: &set_globals, world };
            changed |= mover.hoist(function, &mut nest, facts, &mut replacements);
        }
    }
    function.map_uses(|value| resolve(value, &replacements));
    changed
}

/// Across a call a value waits in the frame, which is no closer than the object that it came from.
/// That pays only for the longer ways to mutable memory, and only if some rounds make no call.
fn gains_by_hoisting(footprint: &Footprint) -> bool {
    !footprint.calls || !footprint.always_calls && !footprint.writes.is_empty()
}

fn resolve(mut value: Value, replacements: &FxHashMap<Value, Value>) -> Value {
    while let Some(&other) = replacements.get(&value) {
        value = other;
    }
    value
}

impl Mover<'_> {
    /// Each instruction that repeats one which has moved is dropped, and noted in `replacements`.
    fn hoist(
        &self,
        function: &mut Function,
        nest: &mut Nest,
        facts: &Facts,
        replacements: &mut FxHashMap<Value, Value>,
    ) -> bool {
        let within = self.within;
        let mut moved = FxHashMap::<(Op, Rep, Values), Value>::default();
        for &id in &within.blocks {
            let mut is_certain = id == within.header;
            let mut kept = Vec::new();
            for mut inst in std::mem::take(&mut function.blocks[id].insts) {
                inst.args.iter_mut().for_each(|arg| *arg = resolve(*arg, replacements));
                is_certain &= !matches!(Touch::of(&inst, function), Touch::WritesAnything);
                let can_move = inst.args.iter().all(|&arg| nest.is_invariant(arg, within))
                    && self.gives_the_same(&inst, function, facts)
                    && (is_certain || self.may_run_early(&inst, function, nest, facts));
                if !can_move {
                    kept.push(inst);
                    continue;
                }
                let result = inst.result();
                let operation = (inst.op, function.reps[result], inst.args.clone());
                if let Some(&first) = moved.get(&operation) {
                    replacements.insert(result, first);
                } else if moved.len() < MOST_HOISTED {
                    moved.insert(operation, result);
                    nest.homes[result] = within.preheader;
                    function.blocks[within.preheader].insts.push(inst);
                } else {
                    kept.push(inst);
                }
            }
            function.blocks[id].insts = kept;
        }
        !moved.is_empty()
    }

    /// Whether it has one result for the same operands throughout the loop, and makes nothing that
    /// would be held meanwhile.
    pub fn gives_the_same(&self, inst: &Inst, function: &Function, facts: &Facts) -> bool {
        match (inst.op, Touch::of(inst, function)) {
            (Op::GetGlobal(global), _)
                if !self.world.is_variable[global]
                    && self.set_globals.contains(self.within.header, global) =>
            {
                true
            }
            (_, Touch::Reads(location)) => !self.footprint.may_change(&location, &facts.aliases),
            (Op::Const(_) | Op::Box | Op::Field(_), _) => true,
            (op, _) => op.effect() == Effect::Pure && function.reps[inst.result()] != Rep::Word,
        }
    }

    /// Whether it is safe and cheap to run before the loop, whatever the loop would do first.
    pub fn may_run_early(
        &self,
        inst: &Inst,
        function: &Function,
        nest: &Nest,
        facts: &Facts,
    ) -> bool {
        let rep = function.reps[inst.result()];
        match (inst.op, &inst.args[..]) {
            // Until it is set it holds `null`, which is not what the whole program shows of it.
            (Op::GetGlobal(global), _) if rep == Rep::Word => {
                self.set_globals.contains(self.within.header, global)
            }
            _ if !is_quick(inst, function) => false,
            (op, _) if op.is_total() => true,
            (Op::Intrinsic(Intrinsic::IntDivide | Intrinsic::IntRemainder), &[_, divisor]) => {
                nest.constants[divisor].is_some_and(|divisor| divisor != Const::int(0))
            }
            (op, &[word]) if function.reps[word] == Rep::Word => {
                facts.allows_read(op, word, rep, &self.world.program)
            }
            _ => false,
        }
    }
}

/// Whether it takes so little time that it does not matter if the loop never needs it. Other
/// operations call the runtime, and some take time by the size of their operands.
fn is_quick(inst: &Inst, function: &Function) -> bool {
    use Intrinsic::*;
    match inst.op {
        Op::Intrinsic(ArrayLength | ArrayGet | StringLength | StringAt) => true,
        Op::Intrinsic(FloatRemainder | FloatPow | FloatAtan2 | FloatExp | FloatLog) => false,
        Op::Intrinsic(FloatSin | FloatCos | FloatTan) | Op::Equal | Op::StringEqual => false,
        Op::Intrinsic(_) => inst.args.iter().all(|&arg| function.reps[arg] != Rep::Word),
        _ => true,
    }
}
