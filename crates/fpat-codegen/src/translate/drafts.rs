//! The quick ways of adding to a draft. Each gives false, and adds nothing, where it does not apply.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use fpat_core::ir::Value;
use fpat_runtime::abi::DRAFT_SLACK;
use fpat_runtime::word::string::{LENGTH_SHIFT, WIDE};
use fpat_runtime::word::string_header;

use super::Translator;
use crate::builder::{Builder, Emit};

impl Builder<'_> {
    /// True where `attempt` goes on, and false where it leaves for the block that it is given.
    fn succeeds(&mut self, attempt: impl FnOnce(&mut Self, ir::Block)) -> ir::Value {
        let failed = self.block(true);
        let done = self.block(false);
        attempt(self, failed);
        let yes = self.int(1);
        self.jump(done, &[yes]);
        self.go_to(failed);
        let no = self.int(0);
        self.jump(done, &[no]);
        self.go_to(done);
        self.param(done, I64)
    }

    /// Leaves for `full` unless the draft has a place at `index`. Gives its header.
    fn require_place(&mut self, draft: ir::Value, index: ir::Value, full: ir::Block) -> ir::Value {
        let header = self.load(I64, draft, 0);
        let capacity = self.ins().ushr_imm_s(header, i64::from(LENGTH_SHIFT));
        let has_place = self.ins().icmp(IntCC::UnsignedLessThan, index, capacity);
        self.require(has_place, full);
        header
    }
}

impl Translator<'_> {
    pub(super) fn put_char(&mut self, draft: Value, count: Value, c: Value) -> ir::Value {
        let draft = self.address(draft);
        let count = self.operand(count);
        let c = self.operand(c);
        self.builder.succeeds(|builder, failed| {
            let header = builder.require_place(draft, count, failed);
            let stored = builder.block(false);
            let is_narrow = builder.lacks(header, WIDE);
            let (narrow, wide) = builder.fork(is_narrow, false, true);
            builder.go_to(narrow);
            let fits = builder.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, c, 0xFF);
            builder.require(fits, failed);
            let place = builder.ins().iadd(draft, count);
            builder.ins().istore8(MemFlagsData::trusted(), c, place, 8);
            builder.jump(stored, &[]);

            builder.go_to(wide);
            let bytes = builder.ins().ishl_imm_s(count, 2);
            let place = builder.ins().iadd(draft, bytes);
            builder.ins().istore32(MemFlagsData::trusted(), c, place, 8);
            builder.jump(stored, &[]);
            builder.go_to(stored);
        })
    }

    /// Copies the same number of bytes from any short narrow string. Those past its end are in
    /// mapped memory, and land where nothing is yet.
    pub(super) fn put_string(&mut self, draft: Value, count: Value, string: Value) -> ir::Value {
        let draft = self.address(draft);
        let count = self.operand(count);
        let string = self.address(string);
        self.builder.succeeds(|builder, failed| {
            let last = builder.ins().iadd_imm_s(count, DRAFT_SLACK as i64 - 1);
            let draft_header = builder.require_place(draft, last, failed);
            let header = builder.load(I64, string, 0);
            let longest = string_header(DRAFT_SLACK, false) as i64;
            let is_short =
                builder.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, header, longest);
            builder.require(is_short, failed);
            let is_narrow = builder.lacks(header, WIDE);
            builder.require(is_narrow, failed);
            let stored = builder.block(false);
            let is_narrow = builder.lacks(draft_header, WIDE);
            let (narrow, wide) = builder.fork(is_narrow, false, true);
            let unaligned = MemFlagsData::new().with_notrap();
            builder.go_to(narrow);
            let place = builder.ins().iadd(draft, count);
            for offset in (8..=DRAFT_SLACK as i32).step_by(8) {
                let word = builder.load(I64, string, offset);
                builder.ins().store(unaligned, word, place, offset);
            }
            builder.jump(stored, &[]);

            builder.go_to(wide);
            let bytes = builder.ins().ishl_imm_s(count, 2);
            let place = builder.ins().iadd(draft, bytes);
            for at in (0..DRAFT_SLACK as i32).step_by(8) {
                let halves = builder.ins().uload8x8(unaligned, string, 8 + at);
                let low = builder.ins().uwiden_low(halves);
                builder.ins().store(unaligned, low, place, 8 + 4 * at);
                let high = builder.ins().uwiden_high(halves);
                builder.ins().store(unaligned, high, place, 24 + 4 * at);
            }
            builder.jump(stored, &[]);
            builder.go_to(stored);
        })
    }
}
