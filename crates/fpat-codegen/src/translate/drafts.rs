//! The quick ways of adding to a draft. Where one does not apply, it adds nothing.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use fpat_core::ir::{BlockId, Intrinsic, Value};
use fpat_runtime::abi::DRAFT_SLACK;
use fpat_runtime::word::string::{LENGTH_SHIFT, WIDE};
use fpat_runtime::word::string_header;

use super::Translator;
use crate::builder::{Builder, Emit, Values};

impl Translator<'_> {
    pub(super) fn put(&mut self, put: Intrinsic, args: &[Value]) -> ir::Value {
        let operands = self.put_operands(put, args);
        let builder = &mut self.builder;
        let failed = builder.block(true);
        let done = builder.block(false);
        builder.put(put, operands, failed);
        let yes = builder.int(1);
        builder.jump(done, &[yes]);
        builder.go_to(failed);
        let no = builder.int(0);
        builder.jump(done, &[no]);
        builder.go_to(done);
        builder.param(done, I64)
    }

    pub(super) fn branch_on_put(
        &mut self,
        put: Intrinsic,
        args: &[Value],
        (yes, no): (BlockId, BlockId),
    ) {
        let operands = self.put_operands(put, args);
        let failed = self.edge_to(no);
        self.builder.put(put, operands, failed);
        self.leave_for(yes, Values::new());
    }

    fn put_operands(&mut self, put: Intrinsic, args: &[Value]) -> [ir::Value; 3] {
        let is_char = put == Intrinsic::DraftPutChar;
        let added = if is_char { self.operand(args[2]) } else { self.address(args[2]) };
        [self.address(args[0]), self.operand(args[1]), added]
    }
}

impl Builder<'_> {
    /// Goes on if it has added, and else leaves for `failed`.
    fn put(&mut self, put: Intrinsic, [draft, count, added]: [ir::Value; 3], failed: ir::Block) {
        match put {
            Intrinsic::DraftPutChar => self.put_char(draft, count, added, failed),
            _ => self.put_string(draft, count, added, failed),
        }
    }

    /// Leaves for `full` unless the draft has a place at `index`. Gives its header.
    fn require_place(&mut self, draft: ir::Value, index: ir::Value, full: ir::Block) -> ir::Value {
        let header = self.load(I64, draft, 0);
        let capacity = self.ins().ushr_imm_s(header, i64::from(LENGTH_SHIFT));
        let has_place = self.ins().icmp(IntCC::UnsignedLessThan, index, capacity);
        self.require(has_place, full);
        header
    }

    fn put_char(&mut self, draft: ir::Value, count: ir::Value, c: ir::Value, failed: ir::Block) {
        let header = self.require_place(draft, count, failed);
        let stored = self.block(false);
        let is_narrow = self.lacks(header, WIDE);
        let (narrow, wide) = self.fork(is_narrow, false, true);
        self.go_to(narrow);
        let fits = self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, c, 0xFF);
        self.require(fits, failed);
        let place = self.ins().iadd(draft, count);
        self.ins().istore8(MemFlagsData::trusted(), c, place, 8);
        self.jump(stored, &[]);

        self.go_to(wide);
        let bytes = self.ins().ishl_imm_s(count, 2);
        let place = self.ins().iadd(draft, bytes);
        self.ins().istore32(MemFlagsData::trusted(), c, place, 8);
        self.jump(stored, &[]);
        self.go_to(stored);
    }

    /// Copies the same number of bytes from any short narrow string. Those past its end are in
    /// mapped memory, and land where nothing is yet.
    fn put_string(
        &mut self,
        draft: ir::Value,
        count: ir::Value,
        string: ir::Value,
        failed: ir::Block,
    ) {
        let last = self.ins().iadd_imm_s(count, DRAFT_SLACK as i64 - 1);
        let draft_header = self.require_place(draft, last, failed);
        let header = self.load(I64, string, 0);
        let longest = string_header(DRAFT_SLACK, false) as i64;
        let is_short = self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, header, longest);
        self.require(is_short, failed);
        let is_narrow = self.lacks(header, WIDE);
        self.require(is_narrow, failed);
        let stored = self.block(false);
        let is_narrow = self.lacks(draft_header, WIDE);
        let (narrow, wide) = self.fork(is_narrow, false, true);
        let unaligned = MemFlagsData::new().with_notrap();
        self.go_to(narrow);
        let place = self.ins().iadd(draft, count);
        for offset in (8..=DRAFT_SLACK as i32).step_by(8) {
            let word = self.load(I64, string, offset);
            self.ins().store(unaligned, word, place, offset);
        }
        self.jump(stored, &[]);

        self.go_to(wide);
        let bytes = self.ins().ishl_imm_s(count, 2);
        let place = self.ins().iadd(draft, bytes);
        for at in (0..DRAFT_SLACK as i32).step_by(8) {
            let halves = self.ins().uload8x8(unaligned, string, 8 + at);
            let low = self.ins().uwiden_low(halves);
            self.ins().store(unaligned, low, place, 8 + 4 * at);
            let high = self.ins().uwiden_high(halves);
            self.ins().store(unaligned, high, place, 24 + 4 * at);
        }
        self.jump(stored, &[]);
        self.go_to(stored);
    }
}
