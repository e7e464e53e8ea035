//! Makes short arrays, such as an interpreter's frames, without the runtime.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use fpat_runtime::abi::YOUNG_BIT;
use fpat_runtime::array::{HEADER_WORDS, KIND_OFFSET};
use fpat_runtime::tables::Field;
use fpat_runtime::word::{Format, Word, tag};

use crate::builder::{Emit, Glue};
use crate::shortcuts::Answer;

/// The runtime fills a longer one faster, with vectors.
const LONGEST: i64 = 16;

impl Glue<'_> {
    /// For a `fill` that no array holds raw.
    pub fn short_array(&mut self, answer: Answer, format: Format, length: Value, fill: Value) {
        let other = self.block(false);
        let is_object = self.lacks(fill, 3);
        self.require(is_object, other);
        let bits = self.ins().band_imm_s(fill, format.tag_mask() as i64);
        let lowered = self.ins().iadd_imm_s(bits, -(Word::atom(tag::BOOL).0 as i64));
        let raw_tags = Word::atom(tag::FLOAT - tag::BOOL).0 as i64;
        let is_word = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, lowered, raw_tags);
        self.require(is_word, other);
        let kind = self.int(Field::Word as i64);
        self.fill_short(answer, format, [length, fill, kind], other);
    }

    /// For the kinds of item that take a whole word.
    pub fn short_raw_array(&mut self, answer: Answer, format: Format, operands: [Value; 3]) {
        let other = self.block(false);
        let [.., kind] = operands;
        let is_wide = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, kind, Field::Bool as i64);
        self.require(is_wide, other);
        self.fill_short(answer, format, operands, other);
    }

    /// Gives the array if it is short and the nursery has room, and goes on in `other`.
    fn fill_short(&mut self, answer: Answer, format: Format, operands: [Value; 3], other: Block) {
        let [length, fill, kind] = operands;
        let is_short = self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, length, LONGEST);
        self.require(is_short, other);
        let bytes = self.ins().ishl_imm_s(length, 3);
        let (end, _) = self.bump(HEADER_WORDS as u32);
        let start = self.ins().isub(end, bytes);
        let fits = self.ins().band_imm_s(start, YOUNG_BIT as i64);
        self.require(fits, other);
        self.ins().set_pinned_reg(start);

        // Two words a round, from the end. The last round may reach the header, which comes after.
        let pair = self.frontend.declare_var(I64);
        self.frontend.def_var(pair, end);
        let round = self.block(false);
        let filled = self.block(false);
        self.jump(round, &[]);
        self.go_to(round);
        let address = self.frontend.use_var(pair);
        self.store(fill, address, 0);
        self.store(fill, address, 8);
        let next = self.ins().iadd_imm_s(address, -16);
        self.frontend.def_var(pair, next);
        let has_more = self.ins().icmp(IntCC::UnsignedGreaterThan, next, start);
        self.branch(has_more, round, filled);

        self.go_to(filled);
        self.store(length, start, 0);
        let room = self.ins().ishl_imm_s(length, 8);
        let room_and_kind = self.ins().bor(room, kind);
        self.store(room_and_kind, start, KIND_OFFSET as i32);
        let payload = self.ins().ishl_imm_s(start, i64::from(format.shift()));
        let array = self.ins().iadd_imm_s(payload, Word::atom(tag::ARRAY).0 as i64);
        self.give(answer, array);
        self.go_to(other);
    }
}
