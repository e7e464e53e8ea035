//! Where each live value is: in a register, in a slot of the frame, or both.
//!
//! No value stays in a register across a call. Words cannot, since the collector moves what they
//! point to; and raw values do not, since Cranelift would save the registers in the prologue, at a
//! cost to paths without calls. A value is stored once, just before the first call that it must
//! outlive, and loaded at its next use.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64X2, I64};
use cranelift_codegen::ir::{self, InstBuilder, StackSlotData, StackSlotKind};
use fpat_core::ir::{Const, Rep, Value};
use fpat_runtime::tables::Run;
use smallvec::SmallVec;

use super::{Translator, type_of};
use crate::Target;
use crate::builder::{Emit, Values};
use crate::data::Source;

#[derive(Clone, Copy)]
pub struct Home {
    pub value: Value,
    pub register: Option<ir::Value>,
    /// The payload of a word, once it has been computed. It is valid until the next safepoint.
    pub address: Option<ir::Value>,
    pub slot: Option<u32>,
}

pub type State = SmallVec<[Home; 6]>;

impl Home {
    pub fn in_memory(self) -> Self {
        Self { register: None, address: None, ..self }
    }
}

/// The slots that values hold.
pub struct Slots {
    taken: SmallVec<[u32; 16]>,
    next: u32,
}

impl Slots {
    pub fn new(first: u32, taken: impl Iterator<Item = u32>) -> Self {
        Self { taken: taken.collect(), next: first }
    }

    /// The preferred slot if it is free, and else the lowest.
    pub fn take(&mut self, preferred: Option<u32>) -> u32 {
        while self.taken.contains(&self.next) {
            self.next += 1;
        }
        let slot = preferred.filter(|slot| !self.taken.contains(slot)).unwrap_or(self.next);
        self.taken.push(slot);
        slot
    }
}

impl Translator<'_> {
    pub(super) fn define(&mut self, value: Value, register: ir::Value) {
        match self.liveness.residents[value] {
            Some(slot) => self.store_slot(register, slot),
            None => {
                self.state.push(Home { value, register: Some(register), address: None, slot: None })
            }
        }
    }

    /// Drops the values that no instruction from `position` on uses.
    pub(super) fn forget_dead(&mut self, position: usize) {
        self.state.retain(|home| self.last_uses[home.value] > position);
    }

    /// Clears the slots of the resident words that no instruction from `position` on uses.
    pub(super) fn release_residents(&mut self, position: usize) {
        while let [release, later @ ..] = self.releases
            && release.after <= position
        {
            self.releases = later;
            let null = self.builder.int(0);
            self.store_slot(null, release.slot);
        }
    }

    fn home_of(&self, value: Value) -> Option<usize> {
        self.state.iter().rposition(|home| home.value == value)
    }

    /// The value in a register. It is valid until the next safepoint.
    pub(super) fn operand(&mut self, value: Value) -> ir::Value {
        if let Some(constant) = self.definitions.constant(value) {
            return self.materialise(constant);
        } else if let Some(slot) = self.liveness.residents[value] {
            return self.load_slot(value, slot);
        }
        let at = self.home_of(value).expect("a value is live where it is used");
        let register = self.register_of(self.state[at]);
        self.state[at].register = Some(register);
        register
    }

    pub(super) fn operands(&mut self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    /// The address of the object that a word points to.
    pub(super) fn address(&mut self, value: Value) -> ir::Value {
        let at = self.home_of(value);
        let address = at.and_then(|at| self.state[at].address).unwrap_or_else(|| {
            let word = self.operand(value);
            let shift = self.shift();
            self.builder.ins().ushr_imm_s(word, shift)
        });
        if let Some(at) = at {
            self.state[at].address = Some(address);
        }
        address
    }

    pub(super) fn register_of(&mut self, home: Home) -> ir::Value {
        home.register.unwrap_or_else(|| {
            self.load_slot(home.value, home.slot.expect("a live value is somewhere"))
        })
    }

    pub(super) fn materialise(&mut self, constant: Const) -> ir::Value {
        match self.context.data.source(constant) {
            Source::Bits(bits) if constant.rep() == Rep::Float => self.float(bits),
            Source::Bits(bits) => self.builder.int(bits as i64),
            Source::Vm(offset) => {
                let vm = self.builder.vm();
                self.builder.load(I64, vm, offset)
            }
        }
    }

    /// On x86-64 Cranelift would make a `Float` in an integer register, and move it. It loads a
    /// vector in one instruction.
    fn float(&mut self, bits: u64) -> ir::Value {
        if bits == 0 || self.context.options.target != Target::X86_64 {
            return self.builder.ins().f64const(f64::from_bits(bits));
        }
        let vector = self.builder.vector_of(bits, F64X2);
        self.builder.ins().extractlane(vector, 0)
    }

    /// Gives a slot to each value that passes `test` and has none.
    pub(super) fn save(&mut self, mut test: impl FnMut(Home) -> bool) {
        let mut slots = Slots::new(
            self.liveness.resident_count,
            self.state.iter().filter_map(|home| home.slot),
        );
        for at in 0..self.state.len() {
            let home = self.state[at];
            if let Home { register: Some(register), slot: None, .. } = home
                && test(home)
            {
                let slot = slots.take(self.last_slots[home.value]);
                self.store_slot(register, slot);
                self.state[at].slot = Some(slot);
                self.last_slots[home.value] = Some(slot);
            }
        }
    }

    pub(super) fn is_word(&self, value: Value) -> bool {
        self.function.reps[value] == Rep::Word
    }

    /// The slots that hold live words.
    pub(super) fn roots(&self) -> SmallVec<[Run; 2]> {
        let words = self.state.iter().filter(|home| self.is_word(home.value));
        let mut slots: SmallVec<[u32; 16]> = words.filter_map(|home| home.slot).collect();
        slots.sort_unstable();
        let residents = Some(Run { start: 0, length: self.liveness.resident_words })
            .filter(|run| run.length > 0);
        let runs = slots
            .chunk_by(|a, b| a + 1 == *b)
            .map(|run| Run { start: run[0], length: run.len() as u32 });
        residents.into_iter().chain(runs).collect()
    }

    fn slot_address(&mut self, slot: u32) -> ir::Value {
        let function = &mut *self.builder.cursor.func;
        let empty = StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3);
        let frame = *self.frame.get_or_insert_with(|| function.create_sized_stack_slot(empty));
        let size = &mut function.sized_stack_slots[frame].size;
        *size = (*size).max(8 * (slot + 1));
        self.builder.ins().stack_addr(I64, frame, 8 * slot as i32)
    }

    pub(super) fn load_slot(&mut self, value: Value, slot: u32) -> ir::Value {
        let address = self.slot_address(slot);
        self.builder.load(type_of(self.function.reps[value]), address, 0)
    }

    pub(super) fn store_slot(&mut self, register: ir::Value, slot: u32) {
        let address = self.slot_address(slot);
        self.builder.store(register, address, 0);
    }

    /// The collector reads every resident word at every safepoint, so each starts as `null`.
    pub(super) fn clear_residents(&mut self) {
        let Some(last) = self.liveness.resident_words.checked_sub(1) else { return };
        let first = self.slot_address(0);
        let last = self.slot_address(last);
        let builder = &mut self.builder;
        let clear = builder.block(false);
        let again = builder.block(false);
        let done = builder.block(false);
        builder.jump(clear, &[first]);
        builder.go_to(clear);
        let slot = builder.param(clear, I64);
        let null = builder.int(0);
        builder.store(null, slot, 0);
        let is_last = builder.ins().icmp(IntCC::Equal, slot, last);
        builder.branch(is_last, done, again);
        builder.go_to(again);
        let next = builder.ins().iadd_imm_s(slot, 8);
        builder.jump(clear, &[next]);
        builder.go_to(done);
    }
}
