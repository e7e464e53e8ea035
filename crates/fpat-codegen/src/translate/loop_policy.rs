//! Where the values that a loop does not change wait between its rounds.
//!
//! If the loop makes a call they wait in the frame. Otherwise those that it uses are in registers,
//! and an object that it opens is there by its address. Where that would take more registers than
//! there are, the least used wait in the frame: left to itself, Cranelift's allocator may well
//! spill the loop's counters instead.

use std::cmp::Reverse;

use fpat_core::ir::{BlockId, Intrinsic, Op, Rep, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Translator;
use super::edges::Choice;

/// How many registers are left for what one round computes.
const TEMPORARIES: usize = 4;
/// A use in an inner loop counts as many as this, for each level.
const INNER_ROUNDS: u64 = 8;

/// What may take a register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Need {
    Value(Value),
    Address(Value),
}

#[derive(Default)]
pub(super) struct LoopPolicy {
    /// Whether a value that gets no register must go to the frame, even if it is not there yet.
    empties_registers: bool,
    in_registers: FxHashSet<Need>,
    /// The values that the code after the loop does not use.
    last_used: FxHashSet<Value>,
}

impl LoopPolicy {
    /// `usual` says where the value is on the way into the loop.
    pub fn choose(&self, value: Value, usual: Choice) -> Choice {
        let with_address = self.in_registers.contains(&Need::Address(value));
        // Cranelift drops a word that only its address stands for.
        let is_dropped = with_address && self.last_used.contains(&value);
        let choice = if self.in_registers.contains(&Need::Value(value)) || is_dropped {
            Choice { in_register: true, ..usual }
        } else if usual.in_slot || self.empties_registers {
            Choice::MEMORY
        } else {
            usual.or_register()
        };
        Choice { with_address, ..choice }
    }
}

impl Translator<'_> {
    pub(super) fn loop_policy(&self, header: BlockId, blocks: &[BlockId]) -> LoopPolicy {
        let hot: Vec<_> = blocks.iter().copied().filter(|&id| !self.flow.is_cold[id]).collect();
        let insts = || hot.iter().flat_map(|&id| &self.function.blocks[id].insts);
        if insts().any(|inst| self.makes_call(inst)) {
            // The loop of a recursive function is its last call. It goes round seldom, and often
            // not once.
            let recurses = insts().any(|inst| inst.op == Op::Call(self.id));
            return LoopPolicy { empties_registers: !recurses, ..LoopPolicy::default() };
        }
        let uses = self.count_uses(header, &hot);
        let is_integer = |value: &&Value| self.function.reps[**value] != Rep::Float;
        let live = &self.liveness.live_in[header];
        let successors =
            blocks.iter().flat_map(|&id| self.function.blocks[id].exit.kind.successors());
        let mut last_used: FxHashSet<Value> = live.iter().copied().collect();
        for exit in successors.filter(|next| blocks.binary_search(next).is_err()) {
            self.liveness.live_in[exit].iter().for_each(|value| _ = last_used.remove(value));
        }

        let needs =
            live.iter().filter(is_integer).flat_map(|&it| [Need::Value(it), Need::Address(it)]);
        let mut wanted: Vec<_> = needs.filter(|need| uses.contains_key(need)).collect();
        let is_idle = |value: &&Value| {
            !uses.contains_key(&Need::Value(**value)) && !last_used.contains(value)
        };
        let idle = live.iter().filter(is_integer).filter(is_idle).count();
        let carried = self.function.blocks[header].params.iter().filter(is_integer).count();
        let room = self.context.options.target.registers().saturating_sub(carried + TEMPORARIES);
        let is_crowded = wanted.len() + idle > room;
        wanted.sort_unstable_by_key(|need| (Reverse(uses[need]), *need));
        wanted.truncate(room);
        let floats = live.iter().filter(|value| !is_integer(value)).map(|&it| Need::Value(it));
        let in_registers = wanted.into_iter().chain(floats.filter(|it| uses.contains_key(it)));
        LoopPolicy {
            empties_registers: is_crowded,
            in_registers: in_registers.collect(),
            last_used,
        }
    }

    fn count_uses(&self, header: BlockId, blocks: &[BlockId]) -> FxHashMap<Need, u64> {
        // A collection moves objects, so a loop that allocates would find each address again
        // anyway.
        let mut insts = blocks.iter().flat_map(|&id| &self.function.blocks[id].insts);
        let allocates = insts.any(|it| matches!(it.op, Op::New(_) | Op::NewMutable(_) | Op::Box));
        let mut uses = FxHashMap::<Need, u64>::default();
        for &id in blocks {
            let block = &self.function.blocks[id];
            let weight = INNER_ROUNDS.pow(self.flow.depth[id] - self.flow.depth[header]);
            for inst in &block.insts {
                for (place, &arg) in inst.args.iter().enumerate() {
                    let is_opened = place == 0 && !allocates && opens_operand(inst.op);
                    let need = if is_opened { Need::Address(arg) } else { Need::Value(arg) };
                    *uses.entry(need).or_default() += weight;
                }
            }
            block
                .exit
                .args
                .iter()
                .for_each(|&arg| *uses.entry(Need::Value(arg)).or_default() += weight);
        }
        uses
    }
}

/// Whether it reads or writes the object that its first operand points to.
fn opens_operand(op: Op) -> bool {
    use Intrinsic::*;
    matches!(op, Op::Field(_) | Op::Load | Op::Store(_) | Op::Get(_) | Op::Set(_) | Op::ItemRep)
        || matches!(op, Op::Intrinsic(ArrayGet | ArraySet | ArrayLength | StringAt | StringLength))
}
