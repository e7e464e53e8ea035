//! Comparing, joining and indexing strings.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use fpat_core::ir::{BlockId, Const, ExitKind, Intrinsic, Op, Static, Value};
use fpat_runtime::Routine;
use fpat_runtime::word::string::{LENGTH_SHIFT, VIEW, WIDE};
use fpat_runtime::word::string_header;

use super::Translator;
use crate::builder::{Builder, Emit};
use crate::data::string_words;

/// The most words of a constant string that are compared in line.
const SHORT_STRING: usize = 4;

/// Whether its code calls a routine for the strings that it cannot settle in line.
pub(super) fn may_call(intrinsic: Intrinsic) -> bool {
    use Intrinsic::*;
    matches!(intrinsic, StringOrder | StringCompare(_) | StringHasAt)
}

impl Builder<'_> {
    /// A string's length less one; but a huge number if it is empty or has any flag, which the
    /// rotation brings to the top.
    fn last_index(&mut self, header: ir::Value) -> ir::Value {
        let lowered = self.ins().iadd_imm_s(header, -(string_header(1, false) as i64));
        self.ins().rotr_imm_s(lowered, i64::from(LENGTH_SHIFT))
    }
}

impl Translator<'_> {
    pub(super) fn string_length(&mut self, string: Value) -> ir::Value {
        let address = self.address(string);
        let header = self.builder.load(I64, address, 0);
        self.builder.ins().ushr_imm_s(header, i64::from(LENGTH_SHIFT))
    }

    fn constant_string(&self, string: Value) -> Option<&str> {
        let Const::Static(id) = self.definitions.constant(string)? else { return None };
        let Static::String(text) = &self.context.program.statics[id] else { return None };
        Some(text)
    }

    /// If one of two strings is a short constant: the other, and the constant's words.
    fn short_string(&self, strings: &[Value]) -> Option<(Value, Vec<u64>)> {
        [(strings[0], strings[1]), (strings[1], strings[0])].into_iter().find_map(
            |(other, constant)| {
                let text = self.constant_string(constant)?;
                let words = (text.len() < 8 * SHORT_STRING).then(|| string_words(text))?;
                (words.len() <= SHORT_STRING).then_some((other, words))
            },
        )
    }

    pub(super) fn string_equal(&mut self, strings: &[Value]) -> ir::Value {
        let Some((other, words)) = self.short_string(strings) else {
            return self.variable_strings_equal(strings);
        };
        // This may read past a shorter string, whose header then differs. Every space has mapped
        // memory after it.
        let address = self.address(other);
        let mut difference = None;
        for (word, offset) in words.into_iter().zip((0..).step_by(8)) {
            let actual = self.builder.load(I64, address, offset);
            let bits = self.builder.ins().bxor_imm_s(actual, word as i64);
            difference =
                Some(difference.map_or(bits, |others| self.builder.ins().bor(others, bits)));
        }
        let zero = self.builder.int(0);
        self.compare(IntCC::Equal, difference.unwrap_or(zero), zero)
    }

    fn variable_strings_equal(&mut self, strings: &[Value]) -> ir::Value {
        let operands = self.operands(strings);
        let (is_equal, slow) = self.compare_if_short(strings);
        self.or_call(is_equal, slow, Routine::StringEqual, &operands)
    }

    /// A string of 1 to 8 narrow characters, as most names are, is compared without a call. Gives
    /// that verdict, and the block for all other strings.
    fn compare_if_short(&mut self, strings: &[Value]) -> (ir::Value, ir::Block) {
        let left = self.address(strings[0]);
        let right = self.address(strings[1]);
        self.forget_dead(self.position + 1);
        let builder = &mut self.builder;
        let header = builder.load(I64, left, 0);
        let last = builder.last_index(header);
        let is_short = builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, last, 8);
        let (quick, slow) = builder.fork(is_short, false, true);
        builder.go_to(quick);
        let other_header = builder.load(I64, right, 0);
        let chars = builder.load(I64, left, 8);
        let other_chars = builder.load(I64, right, 8);
        let headers = builder.ins().bxor(header, other_header);
        let chars = builder.ins().bxor(chars, other_chars);
        let difference = builder.ins().bor(headers, chars);
        let zero = builder.int(0);
        (self.compare(IntCC::Equal, difference, zero), slow)
    }

    /// If the current instruction compares two strings, neither a short constant, or adds to a
    /// draft, just for the branch after it: where that goes.
    pub(super) fn string_branch(&self) -> Option<(BlockId, BlockId)> {
        let ([inst], &ExitKind::Branch(yes, no)) =
            (&self.block.insts[self.position..], &self.block.exit.kind)
        else {
            return None;
        };
        let is_only_for_branch = || {
            inst.results == self.block.exit.args
                && self.last_uses[inst.result()] != usize::MAX
                && self.liveness.residents[inst.result()].is_none()
        };
        let fuses = match inst.op {
            Op::StringEqual => self.short_string(&inst.args).is_none(),
            Op::Intrinsic(Intrinsic::DraftPutChar | Intrinsic::DraftPutString) => true,
            _ => false,
        };
        (fuses && is_only_for_branch()).then_some((yes, no))
    }

    /// Each way of comparing ends in a branch of its own. Names that came from one literal are
    /// settled first.
    pub(super) fn branch_on_strings(&mut self, strings: &[Value], (yes, no): (BlockId, BlockId)) {
        let operands = self.operands(strings);
        let is_same = self.builder.ins().icmp(IntCC::Equal, operands[0], operands[1]);
        let same = self.edge_to(yes);
        let distinct = self.builder.block(false);
        self.builder.branch(is_same, same, distinct);
        self.builder.go_to(distinct);
        let (is_equal, slow) = self.compare_if_short(strings);
        self.branch_to(is_equal, yes, no);
        self.builder.go_to(slow);
        let is_equal = self.call_routine(Routine::StringEqual, &operands, I64);
        self.branch_to(is_equal, yes, no);
    }

    pub(super) fn concat(&mut self, parts: &[Value]) -> ir::Value {
        let vm = self.builder.vm();
        let start = self.context.data.parts_offset();
        for (&part, offset) in parts.iter().zip((start..).step_by(8)) {
            let part = self.operand(part);
            self.builder.store(part, vm, offset);
        }
        let operands = [
            self.builder.ins().iadd_imm_s(vm, i64::from(start)),
            self.builder.int(parts.len() as i64),
        ];
        self.call_routine(Routine::Concat, &operands, I64)
    }

    /// Most pairs of strings differ in their first eight characters. Gives those as numbers in the
    /// strings' order, and the block for all other pairs.
    fn first_words(&mut self, strings: &[Value]) -> ([ir::Value; 2], ir::Block) {
        let addresses = [self.address(strings[0]), self.address(strings[1])];
        self.forget_dead(self.position + 1);
        let builder = &mut self.builder;
        let slow = builder.block(true);
        let lasts = addresses.map(|address| {
            let header = builder.load(I64, address, 0);
            builder.last_index(header)
        });
        let either = builder.ins().bor(lasts[0], lasts[1]);
        let are_plain = builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, either, i32::MAX as i64);
        builder.require(are_plain, slow);
        let words = addresses.map(|address| builder.load(I64, address, 8));
        let differ = builder.ins().icmp(IntCC::NotEqual, words[0], words[1]);
        builder.require(differ, slow);
        (words.map(|word| builder.ins().bswap(word)), slow)
    }

    pub(super) fn string_order(&mut self, strings: &[Value]) -> ir::Value {
        let operands = self.operands(strings);
        let ([left, right], slow) = self.first_words(strings);
        let is_greater = self.compare(IntCC::UnsignedGreaterThan, left, right);
        let doubled = self.builder.ins().iadd(is_greater, is_greater);
        let order = self.builder.ins().iadd_imm_s(doubled, -1);
        self.or_call(order, slow, Routine::StringOrder, &operands)
    }

    pub(super) fn string_compare(&mut self, condition: IntCC, strings: &[Value]) -> ir::Value {
        let operands = self.operands(strings);
        let ([left, right], slow) = self.first_words(strings);
        let holds = self.compare(condition.unsigned(), left, right);
        let quick = self.open_edge([holds].into_iter().collect());
        self.builder.go_to(slow);
        let order = self.call_routine(Routine::StringOrder, &operands, I64);
        let zero = self.builder.int(0);
        let holds = self.compare(condition, order, zero);
        self.rejoin([quick, self.open_edge([holds].into_iter().collect())])
    }

    /// A part of 1 to 8 narrow characters is compared as one word.
    pub(super) fn string_has_at(&mut self, string: Value, part: Value, at: Value) -> ir::Value {
        let operands = self.operands(&[string, part, at]);
        let constant = self.constant_string(part).filter(|text| text.len() <= 8).map(string_words);
        let string = self.address(string);
        let part = self.address(part);
        let shift = self.shift();
        self.forget_dead(self.position + 1);
        let builder = &mut self.builder;
        let slow = builder.block(true);
        let header = builder.load(I64, string, 0);
        let is_narrow = builder.lacks(header, WIDE);
        builder.require(is_narrow, slow);
        let (wanted, excess) = match constant.as_deref() {
            Some(&[header, word]) if header & WIDE == 0 => {
                (builder.int(word as i64), builder.int(64 - 8 * (header >> LENGTH_SHIFT) as i64))
            }
            _ => {
                let header = builder.load(I64, part, 0);
                let last = builder.last_index(header);
                let is_short = builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, last, 8);
                builder.require(is_short, slow);
                let missing = builder.ins().bxor_imm_s(last, 7);
                (builder.load(I64, part, 8), builder.ins().ishl_imm_s(missing, 3))
            }
        };
        let is_own = builder.lacks(header, VIEW);
        let origin = builder.usually(is_own, |_| string, |it| it.origin_of_view(string, shift));
        // This may read past the string, into mapped memory; the shift drops the excess.
        let place = builder.ins().iadd(origin, operands[2]);
        let actual = builder.ins().load(I64, MemFlagsData::new().with_notrap(), place, 8);
        let difference = builder.ins().bxor(actual, wanted);
        let difference = builder.ins().ishl(difference, excess);
        let zero = builder.int(0);
        let is_there = self.compare(IntCC::Equal, difference, zero);
        self.or_call(is_there, slow, Routine::StringHasAt, &operands)
    }

    pub(super) fn char_at(&mut self, string: Value, index: Value) -> ir::Value {
        let string = self.address(string);
        let index = self.operand(index);
        let shift = self.shift();
        let builder = &mut self.builder;
        let done = builder.block(false);
        let read = |builder: &mut Builder, block, origin, is_wide: bool| {
            builder.go_to(block);
            let c = if is_wide {
                let bytes = builder.ins().ishl_imm_s(index, 2);
                let address = builder.ins().iadd(origin, bytes);
                builder.ins().uload32(MemFlagsData::trusted(), address, 8)
            } else {
                let address = builder.ins().iadd(origin, index);
                builder.ins().uload8(I64, MemFlagsData::trusted(), address, 8)
            };
            builder.jump(done, &[c]);
        };
        let header = builder.load(I64, string, 0);
        let is_plain = builder.lacks(header, WIDE | VIEW);
        let (plain, other) = builder.fork(is_plain, false, true);
        read(builder, plain, string, false);

        builder.go_to(other);
        let is_view = builder.ins().band_imm_s(header, VIEW as i64);
        let (view, wide) = builder.fork(is_view, true, true);
        read(builder, wide, string, true);

        builder.go_to(view);
        let origin = builder.origin_of_view(string, shift);
        let is_wide = builder.ins().band_imm_s(header, WIDE as i64);
        let (wide, narrow) = builder.fork(is_wide, true, true);
        read(builder, narrow, origin, false);
        read(builder, wide, origin, true);
        builder.go_to(done);
        builder.param(done, I64)
    }
}
