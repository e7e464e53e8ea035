//! Comparing, joining and indexing strings.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use fpat_core::ir::{BlockId, Const, ExitKind, Op, Static, Value};
use fpat_runtime::Routine;
use fpat_runtime::word::string_header;

use super::Translator;
use crate::builder::Emit;
use crate::data::string_words;

/// The most words of a constant string that are compared in line.
const SHORT_STRING: usize = 4;

impl Translator<'_> {
    /// If one of two strings is a short constant: the other, and the constant's words.
    fn short_string(&self, strings: &[Value]) -> Option<(Value, Vec<u64>)> {
        [(strings[0], strings[1]), (strings[1], strings[0])].into_iter().find_map(
            |(other, constant)| {
                let Const::Static(id) = self.definitions.constant(constant)? else { return None };
                let Static::String(text) = &self.context.program.statics[id] else { return None };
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

    /// A string of 1 to 8 ASCII characters, as most names are, is compared without a call. Gives
    /// that verdict, and the block for all other strings.
    fn compare_if_short(&mut self, strings: &[Value]) -> (ir::Value, ir::Block) {
        let left = self.address(strings[0]);
        let right = self.address(strings[1]);
        self.forget_dead(self.position + 1);
        let builder = &mut self.builder;
        let header = builder.load(I64, left, 0);
        let lowered = builder.ins().iadd_imm_s(header, -(string_header(1, false) as i64));
        // The rotation brings the bit for a wide string to the top, so one test does for both.
        let last = builder.ins().rotr_imm_s(lowered, 1);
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

    /// If the current instruction compares two strings, neither a short constant, just for the
    /// branch after it: where that goes.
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
        let fuses = inst.op == Op::StringEqual
            && is_only_for_branch()
            && self.short_string(&inst.args).is_none();
        fuses.then_some((yes, no))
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

    pub(super) fn char_at(&mut self, string: Value, index: Value) -> ir::Value {
        let string = self.address(string);
        let index = self.operand(index);
        let header = self.builder.load(I64, string, 0);
        let is_wide = self.builder.ins().band_imm_s(header, 1);
        let is_ascii = self.builder.negate(is_wide);
        self.builder.usually(
            is_ascii,
            |builder| {
                let address = builder.ins().iadd(string, index);
                builder.ins().uload8(I64, MemFlagsData::trusted(), address, 8)
            },
            |builder| {
                let bytes = builder.ins().ishl_imm_s(index, 2);
                let address = builder.ins().iadd(string, bytes);
                builder.ins().uload32(MemFlagsData::trusted(), address, 8)
            },
        )
    }
}
