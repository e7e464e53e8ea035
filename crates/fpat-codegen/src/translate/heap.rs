//! Allocation, boxes and the write barrier.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use fpat_core::ir::{Const, Inst, Intrinsic, Op, Rep, Tag, Value};
use fpat_runtime::Routine;
use fpat_runtime::abi::SPILL_LENGTH;
use fpat_runtime::word::{FLOAT_BIAS, FLOAT_ROTATION, Word};
use smallvec::SmallVec;

use super::{Safepoint, Translator};
use crate::builder::{Builder, Emit, register};
use crate::stubs::Stub;

/// The most words that one heap check takes for several objects.
const LARGEST_GROUP: u32 = 256;

/// A reason why a store need not be remembered.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exemption {
    YoungObject,
    Immediate,
    OldValue,
}

impl Translator<'_> {
    pub(super) fn new_object(&mut self, tag: Tag, fields: &[Value]) -> ir::Value {
        if self.is_packed(tag) {
            return self.new_packed(tag, fields[0]);
        }
        let size = self.size_of(tag);
        let (start, free) = self.reserved.take().unwrap_or_else(|| {
            let words = self.group_size(size);
            (self.allocate(words), words)
        });
        // Later objects lie lower, as they would after a check each.
        let offset = 8 * (free - size) as i32;
        self.reserved = (free > size).then_some((start, free - size));
        for at in 0..size as usize {
            let field = match fields.get(at) {
                Some(&field) => self.operand(field),
                None => self.builder.int(Word::NULL.0 as i64),
            };
            self.builder.store(field, start, offset + 8 * at as i32);
        }
        self.pack(tag, start, offset)
    }

    fn is_packed(&self, tag: Tag) -> bool {
        self.context.program.shape(tag).is_packed
    }

    fn size_of(&self, tag: Tag) -> u32 {
        self.context.data.layouts[tag.0 as usize].size
    }

    /// The words of this object, and of those that follow it with no collection or call between.
    fn group_size(&self, mut words: u32) -> u32 {
        for inst in &self.block.insts[self.position + 1..] {
            match inst.op {
                _ if self.may_need_box(inst) => break,
                Op::New(tag) if self.is_packed(tag) => {}
                Op::New(tag) | Op::NewMutable(tag)
                    if words + self.size_of(tag) <= LARGEST_GROUP =>
                {
                    words += self.size_of(tag)
                }
                Op::New(_) | Op::NewMutable(_) | Op::Equal | Op::StringEqual => break,
                Op::Intrinsic(intrinsic) if super::strings::may_call(intrinsic) => break,
                _ if self.makes_call(inst) => break,
                _ => {}
            }
        }
        words
    }

    fn pack(&mut self, tag: Tag, payload: ir::Value, offset: i32) -> ir::Value {
        let shift = self.shift();
        let shifted = self.builder.ins().ishl_imm_s(payload, shift);
        self.builder
            .ins()
            .iadd_imm_s(shifted, self.context.data.format.pack(tag.0, offset as u64).0 as i64)
    }

    fn allocate(&mut self, words: u32) -> ir::Value {
        self.limit_spills();
        let (lowered, fits) = self.builder.bump(words);
        let start = self.or_allocate(
            fits,
            lowered,
            Stub::Interrupt(Routine::Collect),
            words,
            |_, start| start,
        );
        self.builder.ins().set_pinned_reg(start);
        start
    }

    /// Gives `usual` if `condition` holds. Otherwise it has `stub` allocate, and gives what `fill`
    /// makes of the memory.
    fn or_allocate(
        &mut self,
        condition: ir::Value,
        usual: ir::Value,
        stub: Stub,
        request: u32,
        fill: impl FnOnce(&mut Self, ir::Value) -> ir::Value,
    ) -> ir::Value {
        let (hot, cold) = self.builder.fork(condition, false, true);
        self.builder.go_to(hot);
        let hot = self.open_edge([usual].into_iter().collect());

        // Words that are only in registers wait in the vm, not the frame, which would have to grow
        // for them.
        self.builder.go_to(cold);
        let is_word = |at: &usize| self.is_word(self.state[*at].value);
        let words: SmallVec<[usize; 8]> = (0..self.state.len()).filter(is_word).collect();
        let spilled: SmallVec<[usize; 8]> =
            words.iter().copied().filter(|&at| self.state[at].slot.is_none()).collect();
        let offsets = || spilled.iter().copied().zip((register!(spills)..).step_by(8));
        let vm = self.builder.vm();
        for (at, offset) in offsets() {
            let register = self.register_of(self.state[at]);
            self.builder.store(register, vm, offset);
        }
        let callee = self.builder.stub(stub);
        let safepoint = Safepoint { roots: self.roots(), request, spills: spilled.len() as u32 };
        self.at_safepoint(safepoint, |builder| builder.call(callee, &[]));
        words.into_iter().for_each(|at| self.state[at] = self.state[at].in_memory());
        for (at, offset) in offsets() {
            self.state[at].register = Some(self.builder.load(I64, vm, offset));
        }
        let start = self.builder.allocation_pointer();
        let result = fill(self, start);
        let cold = self.open_edge([result].into_iter().collect());
        self.rejoin([hot, cold])
    }

    /// Saves in the frame those words for which the vm has no room.
    fn limit_spills(&mut self) {
        let reps = &self.function.reps;
        let mut count = 0;
        self.save(|home| {
            count += usize::from(reps[home.value] == Rep::Word);
            count > SPILL_LENGTH
        });
    }

    /// Whether it makes a word that is nearly always an immediate, but may have to allocate.
    fn may_need_box(&self, inst: &Inst) -> bool {
        let room = match inst.op {
            Op::Box => 63,
            Op::New(tag) if self.is_packed(tag) => 63 - self.shift() as u32,
            _ => return false,
        };
        self.signed_bits(inst.args[0]) > room
    }

    /// How many bits a raw value is known to fit.
    fn signed_bits(&self, value: Value) -> u32 {
        use Intrinsic::*;
        let bits_of = |number: i64| 65 - (number ^ (number >> 63)).leading_zeros();
        let inst = match (self.function.reps[value], self.definitions.inst(value)) {
            (Rep::Bool | Rep::Char | Rep::Word, _) => return 22,
            (Rep::Int, Some(inst)) => inst,
            _ => return 64,
        };
        match (inst.op, inst.args.get(1).and_then(|&right| self.constant_int(right))) {
            (Op::Const(Const::Raw(_, number)), _) => bits_of(number),
            (Op::Intrinsic(CharToInt | IntBitCount), _) => 22,
            (op, _) if op.gives_length() => 47,
            (Op::Intrinsic(IntAnd | IntRemainder), Some(right @ 0..)) => bits_of(right),
            (Op::Intrinsic(IntDivide), Some(right @ 1..)) => 64 - right.ilog2(),
            (Op::Intrinsic(IntShiftRight), Some(count)) => 64 - (count & 63) as u32,
            (Op::Intrinsic(IntShiftRightUnsigned), Some(count)) => 65 - (count & 63) as u32,
            _ => 64,
        }
    }

    fn new_packed(&mut self, tag: Tag, field: Value) -> ir::Value {
        let raw = self.operand(field);
        let shift = self.shift() + 1;
        let shifted = self.builder.ins().ishl_imm_s(raw, shift);
        let restored = self.builder.ins().sshr_imm_s(shifted, shift);
        let fits = self.builder.ins().icmp(IntCC::Equal, restored, raw);
        let word = self
            .builder
            .ins()
            .iadd_imm_s(shifted, self.context.data.format.pack(tag.0, 1).0 as i64);
        self.or_box(fits, word, tag, raw)
    }

    pub(super) fn unpack(&mut self, object: Value, rep: Rep) -> ir::Value {
        let word = self.operand(object);
        let shift = self.shift();
        let unpack = |builder: &mut Builder| builder.ins().sshr_imm_s(word, shift + 1);
        if rep != Rep::Int {
            return unpack(&mut self.builder);
        }
        let is_packed = self.builder.ins().band_imm_s(word, 1 << shift);
        self.builder.usually(is_packed, unpack, |builder| load_box(builder, I64, word, shift))
    }

    pub(super) fn box_value(&mut self, value: Value) -> ir::Value {
        let raw = self.operand(value);
        let rep = self.function.reps[value];
        let Some(tag) = Tag::of_boxed(rep) else { return raw };
        let builder = &mut self.builder;
        let (word, fits) = match rep {
            Rep::Int => {
                let doubled = builder.ins().iadd(raw, raw);
                let word = builder.ins().iadd_imm_s(doubled, 1);
                let lost = builder.ins().bxor(word, raw);
                (word, builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, lost, 0))
            }
            Rep::Float => {
                let bits = builder.ins().bitcast(I64, MemFlagsData::new(), raw);
                let biased = builder.ins().iadd_imm_s(bits, FLOAT_BIAS as i64);
                let word = builder.ins().rotl_imm_s(biased, i64::from(FLOAT_ROTATION));
                let low = builder.ins().band_imm_s(word, 3);
                (word, builder.ins().icmp_imm_s(IntCC::Equal, low, 2))
            }
            _ => return self.pack(tag, raw, 0),
        };
        self.or_box(fits, word, tag, raw)
    }

    /// Gives `word` if the value `fits` it, and else an object that holds `raw`.
    fn or_box(&mut self, fits: ir::Value, word: ir::Value, tag: Tag, raw: ir::Value) -> ir::Value {
        if !self.may_need_box(&self.block.insts[self.position]) {
            return word;
        }
        self.limit_spills();
        self.or_allocate(fits, word, Stub::Box, 1, |this, start| {
            this.builder.store(raw, start, 0);
            this.pack(tag, start, 0)
        })
    }

    pub(super) fn unbox(&mut self, value: Value, rep: Rep) -> ir::Value {
        let word = self.operand(value);
        let shift = self.shift();
        let (bit, ty) = match rep {
            Rep::Word => return word,
            Rep::Bool | Rep::Char => return self.builder.ins().ushr_imm_s(word, shift),
            Rep::Int => (1, I64),
            Rep::Float => (2, F64),
        };
        let is_immediate = self.builder.ins().band_imm_s(word, bit);
        self.builder.usually(
            is_immediate,
            |builder| {
                if rep == Rep::Int {
                    return builder.ins().sshr_imm_s(word, 1);
                }
                let biased = builder.ins().rotr_imm_s(word, i64::from(FLOAT_ROTATION));
                let bits = builder.ins().iadd_imm_s(biased, FLOAT_BIAS.wrapping_neg() as i64);
                builder.ins().bitcast(F64, MemFlagsData::new(), bits)
            },
            |builder| load_box(builder, ty, word, shift),
        )
    }

    /// Stores into an object that may be old, and tells the collector if an old object gets a young
    /// word.
    pub(super) fn store_with_barrier(
        &mut self,
        value: Value,
        base: ir::Value,
        offset: i32,
        is_fresh: bool,
    ) {
        let word = self.operand(value);
        let exemptions = self.exemptions(value, is_fresh);
        if exemptions.is_empty() {
            return self.builder.store(word, base, offset);
        }
        let shift = self.shift();
        let builder = &mut self.builder;
        let done = builder.block(false);
        for &exemption in exemptions {
            let is_exempt = match exemption {
                Exemption::YoungObject => builder.is_young(base),
                Exemption::Immediate => {
                    builder.ins().band_imm_s(word, self.context.data.format.immediate_mask() as i64)
                }
                Exemption::OldValue => {
                    let address = builder.ins().ushr_imm_s(word, shift);
                    let is_young = builder.is_young(address);
                    builder.negate(is_young)
                }
            };
            let next = builder.block(exemption != Exemption::OldValue);
            builder.branch(is_exempt, done, next);
            builder.go_to(next);
        }
        let vm = builder.vm();
        let slot = builder.ins().iadd_imm_s(base, i64::from(offset));
        builder.store(slot, vm, register!(written_slot));
        let callee = builder.stub(Stub::Remember);
        builder.call(callee, &[]);
        builder.jump(done, &[]);
        builder.go_to(done);
        builder.store(word, base, offset);
    }

    /// The tests of a barrier, the most promising first; none if the value cannot be young.
    fn exemptions(&self, value: Value, is_fresh: bool) -> &'static [Exemption] {
        use Exemption::*;
        match self.definitions.inst(value) {
            _ if !self.is_word(value) => &[],
            Some(Inst { op: Op::Const(_), .. }) => &[],
            Some(inst) if self.may_need_box(inst) => &[Immediate, YoungObject],
            Some(&Inst { op: Op::New(tag) | Op::NewMutable(tag), .. }) if !self.is_packed(tag) => {
                &[YoungObject]
            }
            Some(Inst { op: Op::Box | Op::New(_), .. }) => &[],
            _ if is_fresh => &[YoungObject, OldValue],
            _ => &[OldValue, YoungObject],
        }
    }
}

fn load_box(builder: &mut Builder, ty: ir::Type, word: ir::Value, shift: i64) -> ir::Value {
    let address = builder.ins().ushr_imm_s(word, shift);
    builder.load(ty, address, 0)
}
