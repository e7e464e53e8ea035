//! The common cases of some routines, which their stubs settle without the runtime. Each shortcut
//! gives the answer, or falls through to the call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::Variable;
use fpat_core::ir::{Shape, ShapeKind};
use fpat_runtime::abi::YOUNG_BIT;
use fpat_runtime::word::string::{LENGTH_SHIFT, LONG, MOST_WASTE, VIEW, VIEW_WORDS, WIDE};
use fpat_runtime::word::{Format, Word, string_header, tag};

use crate::Context;
use crate::builder::{Emit, Glue};

/// Where the paths of a stub meet, and the variable that each has set by then.
#[derive(Clone, Copy)]
pub struct Answer {
    pub result: Variable,
    pub done: Block,
}

impl Glue<'_> {
    /// Ends the current path with this result.
    pub fn give(&mut self, answer: Answer, result: Value) {
        self.frontend.def_var(answer.result, result);
        self.jump(answer.done, &[]);
    }

    /// Makes a slice of 1 to 16 narrow characters, which is what a lexer takes, without the runtime.
    pub fn short_slice(&mut self, answer: Answer, format: Format, [string, from, to]: [Value; 3]) {
        let other = self.block(true);
        let string = self.ins().ushr_imm_s(string, i64::from(format.shift()));
        let header = self.load(I64, string, 0);
        let length = self.ins().isub(to, from);
        let origin = self.frontend.declare_var(I64);
        self.frontend.def_var(origin, string);
        let is_plain = self.lacks(header, WIDE | VIEW);
        let (narrow, unusual) = self.fork(is_plain, false, true);
        self.go_to(unusual);
        let is_view = self.lacks(header, WIDE);
        self.require(is_view, other);
        let in_base = self.origin_of_view(string, i64::from(format.shift()));
        self.frontend.def_var(origin, in_base);
        self.jump(narrow, &[]);

        self.go_to(narrow);
        let string = self.frontend.use_var(origin);
        let last = self.ins().iadd_imm_s(length, -1);
        let is_short = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, last, 16);
        self.require(is_short, other);
        // The offset of the last word of characters from the first, 0 or 8.
        let offset = self.ins().band_imm_s(last, 8);
        let (end, _) = self.bump(2);
        let start = self.ins().isub(end, offset);
        let fits = self.ins().band_imm_s(start, YOUNG_BIT as i64);
        self.require(fits, other);
        self.ins().set_pinned_reg(start);

        let header = self.ins().ishl_imm_s(length, i64::from(LENGTH_SHIFT));
        self.store(header, start, 0);
        let unaligned = MemFlagsData::new().with_notrap();
        let source = self.ins().iadd(string, from);
        let first_word = self.ins().load(I64, unaligned, source, 8);
        self.store(first_word, start, 8);
        // This reads past the slice, into mapped memory; the shifts, taken modulo 64, clear the
        // excess.
        let source = self.ins().iadd(source, offset);
        let last_word = self.ins().load(I64, unaligned, source, 8);
        let excess = self.ins().imul_imm_s(length, -8);
        let last_word = self.ins().ishl(last_word, excess);
        let last_word = self.ins().ushr(last_word, excess);
        self.store(last_word, end, 8);
        self.give_string(answer, format, start);
        self.go_to(other);
    }

    /// Makes a view of most of another view, which is what each step of a recursion on a string's
    /// rest takes.
    pub fn view_of_view(&mut self, answer: Answer, format: Format, [string, from, to]: [Value; 3]) {
        let other = self.block(true);
        let view = self.ins().ushr_imm_s(string, i64::from(format.shift()));
        let header = self.load(I64, view, 0);
        let is_view = self.ins().band_imm_s(header, VIEW as i64);
        self.require(is_view, other);
        let length = self.ins().isub(to, from);
        let is_long = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, length, LONG as i64);
        self.require(is_long, other);
        let base = self.load(I64, view, 8);
        let address = self.ins().ushr_imm_s(base, i64::from(format.shift()));
        let base_header = self.load(I64, address, 0);
        let base_length = self.ins().ushr_imm_s(base_header, i64::from(LENGTH_SHIFT));
        let base_size = self.bytes(base_length, base_header);
        let size = self.bytes(length, header);
        let largest_base = self.ins().ishl_imm_s(size, i64::from(MOST_WASTE.ilog2()));
        let is_large_share =
            self.ins().icmp(IntCC::UnsignedLessThanOrEqual, base_size, largest_base);
        self.require(is_large_share, other);
        let (start, fits) = self.bump(VIEW_WORDS as u32);
        self.require(fits, other);
        self.ins().set_pinned_reg(start);

        let flags = self.ins().band_imm_s(header, (1 << LENGTH_SHIFT) - 1);
        let length = self.ins().ishl_imm_s(length, i64::from(LENGTH_SHIFT));
        let skipped = self.bytes(from, header);
        let offset = self.load(I64, view, 16);
        let words = [self.ins().bor(length, flags), base, self.ins().iadd(offset, skipped)];
        words.into_iter().zip((0..).step_by(8)).for_each(|(word, at)| self.store(word, start, at));
        self.give_string(answer, format, start);
        self.go_to(other);
    }

    /// What `count` characters take in a string with this header.
    fn bytes(&mut self, count: Value, header: Value) -> Value {
        let is_wide = self.ins().band_imm_s(header, WIDE as i64);
        let shift = self.ins().iadd(is_wide, is_wide);
        self.ins().ishl(count, shift)
    }

    /// Makes the string of one narrow character.
    pub fn narrow_char(&mut self, answer: Answer, format: Format, c: Value) {
        let other = self.block(true);
        let is_narrow = self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, c, 0xFF);
        self.require(is_narrow, other);
        let (start, fits) = self.bump(2);
        self.require(fits, other);
        self.ins().set_pinned_reg(start);
        let header = self.int(string_header(1, false) as i64);
        self.store(header, start, 0);
        self.store(c, start, 8);
        self.give_string(answer, format, start);
        self.go_to(other);
    }

    fn give_string(&mut self, answer: Answer, format: Format, address: Value) {
        let payload = self.ins().ishl_imm_s(address, i64::from(format.shift()));
        let string = self.ins().iadd_imm_s(payload, Word::atom(tag::STRING).0 as i64);
        self.give(answer, string);
    }

    /// Two words of different classes, or of one whose values are not allocated, are equal only if
    /// they are the same. Floats and functions are the exceptions.
    pub fn evident_equality(
        &mut self,
        answer: Answer,
        context: &Context,
        left: Value,
        right: Value,
    ) {
        let other = self.block(false);
        let evident = self.block(false);
        let format = context.data.format;
        let is_float = self.ins().band_imm_s(left, 2);
        let is_not_float = self.negate(is_float);
        self.require(is_not_float, other);
        let bits = self.ins().band_imm_s(left, format.tag_mask() as i64);
        // Closures have one range of tags.
        let is_closure = |shape: &Shape| shape.kind == ShapeKind::Closure;
        let shapes = || context.program.shapes.iter();
        if let Some((first, last)) =
            shapes().position(is_closure).zip(shapes().rposition(is_closure))
        {
            let lowered = self.ins().iadd_imm_s(bits, -4 * first as i64);
            let is_data = self.ins().icmp_imm_s(
                IntCC::UnsignedGreaterThan,
                lowered,
                4 * (last - first) as i64,
            );
            self.require(is_data, other);
        }
        let other_bits = self.ins().band_imm_s(right, format.tag_mask() as i64);
        let is_same_class = self.ins().icmp(IntCC::Equal, bits, other_bits);
        self.require(is_same_class, evident);
        let has_payload = self.ins().icmp(IntCC::NotEqual, bits, left);
        self.require(has_payload, evident);
        let is_packed = self.ins().band_imm_s(left, 1 << format.shift());
        self.branch(is_packed, evident, other);

        self.go_to(evident);
        let is_equal = self.ins().icmp(IntCC::Equal, left, right);
        let result = self.ins().uextend(I64, is_equal);
        self.give(answer, result);
        self.go_to(other);
    }
}
