//! The checks of a checked program, which verify what core takes on trust.
//!
//! They are added here, after every pass, so the program that they watch is the one that would run
//! without them. Each is a branch to a cold block that never returns, and so leaves every value
//! where it is.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use cranelift_entity::EntityRef;
use fpat_core::ir::{BlockId, Case, Inst, Intrinsic, Op, Rep, TableId, Tag, Transfer, Value};
use fpat_runtime::Routine;
use fpat_runtime::array::ITEMS_OFFSET;
use fpat_runtime::checked::Check;
use fpat_runtime::word::Word;

use super::{Safepoint, Translator};
use crate::access::Access;
use crate::builder::Emit;
use crate::data;
use crate::stubs::Stub;

impl Translator<'_> {
    pub(super) fn check_operands(&mut self, inst: &Inst) {
        let args = &inst.args[..];
        if let Some(access) = Access::of(self.function, inst) {
            let check = match access {
                Access::Field(..) | Access::Packed(_) | Access::Get(..) => Check::FieldRead,
                Access::Cell(_) => Check::CellRead,
                Access::Store(..) | Access::Set(..) => Check::FieldWrite,
            };
            return self.check_access(args[0], access, check);
        }
        match inst.op {
            Op::Unbox => self.check_boxed(args[0], self.function.reps[inst.result()]),
            Op::Lookup(table) => self.check_key(args[0], table),
            Op::StringEqual | Op::Concat | Op::Transfer(Transfer::GiveString { .. }) => {
                self.check_strings(args)
            }
            Op::ItemRep | Op::Widen => self.check_tag(args[0], Tag::ARRAY, Check::Array),
            Op::Intrinsic(Intrinsic::ArrayGet) => {
                self.check_item(args[0], args[1], self.function.reps[inst.result()])
            }
            Op::Intrinsic(intrinsic) => self.check_intrinsic(intrinsic, args),
            _ => {}
        }
    }

    pub(super) fn check_error(&mut self, error: Value) {
        self.check_access(error, Access::ERROR, Check::Throw);
    }

    pub(super) fn report_unreachable(&mut self) {
        let nothing = self.builder.int(0);
        self.report(Check::Unreachable, nothing);
    }

    /// A switch in which the values between and around the cases have a case too, which fails.
    pub(super) fn checked_switch(&mut self, subject: Value, cases: &[Case]) {
        let (check, least, greatest) = match self.function.reps[subject] {
            Rep::Word => (Check::TagSwitch, 0, self.context.program.shapes.len() as i64 - 1),
            _ => (Check::NumberSwitch, i64::MIN, i64::MAX),
        };
        let missed = BlockId::new(self.function.blocks.len());
        let cases = without_gaps(cases, least, greatest, missed);
        if cases.iter().all(|case| case.target != missed) {
            return self.switch(subject, &cases);
        }
        let operand = self.operand(subject);
        let failure = self.builder.block(true);
        self.switch_with_edges(subject, &cases, [(missed, failure)].into_iter().collect());
        self.builder.go_to(failure);
        self.report(check, operand);
    }

    fn check_intrinsic(&mut self, intrinsic: Intrinsic, args: &[Value]) {
        use Intrinsic::*;
        match (intrinsic, args) {
            (IntDivide | IntRemainder, &[_, divisor]) => {
                let divisor = self.operand(divisor);
                self.require(divisor, Check::Divisor, divisor);
            }
            (
                StringLength | StringCompare(_) | StringToFloat | WriteOut | WriteError | ReadFile
                | WriteFile | EnvironmentVariable,
                _,
            ) => self.check_strings(args),
            (StringCode | StringQuickHash, _) => self.check_strings(args),
            (NaturalCompute, &[_, a, _, b, _]) => self.check_strings(&[a, b]),
            (FileRequest, &[_, path, _]) => self.check_strings(&[path]),
            (StringAt, &[string, index]) => {
                let length = self.checked_string_length(string);
                self.check_bound(index, IntCC::UnsignedLessThan, length);
            }
            (StringSlice, &[string, from, to]) => {
                let length = self.checked_string_length(string);
                let to = self.check_at_most(to, length);
                self.check_at_most(from, to);
            }
            (StringFind, &[string, part, from]) => {
                self.check_strings(&[part]);
                let length = self.checked_string_length(string);
                self.check_at_most(from, length);
            }
            (StringOrder | StringFindLast, _) => self.check_strings(args),
            (StringHasAt, &[string, part, at]) => {
                let length = self.checked_string_length(string);
                let at = self.check_at_most(at, length);
                let room = self.builder.ins().isub(length, at);
                let needed = self.checked_string_length(part);
                let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, needed, room);
                self.require(fits, Check::Index, at);
            }
            (DraftPutChar | DraftPutString | DraftExtend | DraftFinish, &[draft, count, ..]) => {
                let capacity = self.checked_string_length(draft);
                self.check_at_most(count, capacity);
                if matches!(intrinsic, DraftPutString | DraftExtend) {
                    self.check_strings(&args[2..]);
                }
            }
            (StringFromChars, &[array, count]) => _ = self.check_start(array, count, Rep::Char),
            (StringJoin, &[array, count]) => self.check_string_items(array, count),
            (ArrayLength, &[array]) => self.check_tag(array, Tag::ARRAY, Check::Array),
            (ArraySet, &[array, index, item]) => {
                self.check_item(array, index, self.function.reps[item])
            }
            (ArrayCopy, &[from, start, to, at, count]) => {
                for (array, first) in [(from, start), (to, at)] {
                    let length = self.checked_array_length(array);
                    let first = self.check_at_most(first, length);
                    let room = self.builder.ins().isub(length, first);
                    self.check_at_most(count, room);
                }
            }
            _ => {}
        }
    }

    fn check_access(&mut self, object: Value, access: Access, check: Check) {
        let word = self.operand(object);
        let bits = self.tag_bits(word);
        let builder = &mut self.builder;
        // The rotation puts an immediate above every tag, where the table's last byte refuses it.
        let tag = builder.ins().rotr_imm_s(bits, 2);
        let last = builder.ins().iconst(I32, self.context.program.shapes.len() as i64);
        let index = builder.ins().umin(tag, last);
        let index = builder.ins().uextend(I64, index);
        let vm = builder.vm();
        let entry = builder.ins().iadd(vm, index);
        let table = self.context.data.access_offset(access);
        let fits = builder.ins().uload8(I32, MemFlagsData::trusted(), entry, table);
        self.require(fits, check, word);
    }

    fn check_boxed(&mut self, word: Value, rep: Rep) {
        match rep {
            Rep::Word => {}
            Rep::Int => self.check_tag(word, Tag::INT, Check::UnboxInt),
            Rep::Float => self.check_tag(word, Tag::FLOAT, Check::UnboxFloat),
            Rep::Bool => self.check_tag(word, Tag::BOOL, Check::UnboxBool),
            Rep::Char => self.check_tag(word, Tag::CHAR, Check::UnboxChar),
        }
    }

    fn check_strings(&mut self, strings: &[Value]) {
        for &string in strings {
            self.check_tag(string, Tag::STRING, Check::String);
        }
    }

    fn check_tag(&mut self, word: Value, tag: Tag, check: Check) {
        let has_tag = self.within(word, tag.0.into(), tag.0.into());
        let word = self.operand(word);
        self.require(has_tag, check, word);
    }

    /// A table stands for a switch, and has entries only from its first key to its last.
    fn check_key(&mut self, key: Value, table: TableId) {
        let table = &self.context.program.tables[table];
        let has_entry =
            self.within(key, table.first, table.first + (table.entries.len() as i64 - 1));
        let operand = self.operand(key);
        if !self.is_word(key) {
            return self.require(has_entry, Check::NumberSwitch, operand);
        }
        self.require(has_entry, Check::TagSwitch, operand);
        // An immediate number has no tag bits to index with.
        let is_immediate = self.builder.ins().band_imm_s(operand, 3);
        let has_tag_bits = self.builder.negate(is_immediate);
        self.require(has_tag_bits, Check::TagSwitch, operand);
    }

    fn checked_string_length(&mut self, string: Value) -> ir::Value {
        self.check_tag(string, Tag::STRING, Check::String);
        self.string_length(string)
    }

    fn checked_array_length(&mut self, array: Value) -> ir::Value {
        self.check_tag(array, Tag::ARRAY, Check::Array);
        let address = self.address(array);
        self.builder.load(I64, address, 0)
    }

    /// Gives the number, which is from 0 to `bound`.
    fn check_at_most(&mut self, number: Value, bound: ir::Value) -> ir::Value {
        self.check_bound(number, IntCC::UnsignedLessThanOrEqual, bound)
    }

    fn check_bound(&mut self, number: Value, relation: IntCC, bound: ir::Value) -> ir::Value {
        let number = self.operand(number);
        let holds = self.builder.ins().icmp(relation, number, bound);
        self.require(holds, Check::Index, number);
        number
    }

    fn check_item(&mut self, array: Value, index: Value, rep: Rep) {
        let length = self.checked_array_length(array);
        self.check_bound(index, IntCC::UnsignedLessThan, length);
        self.check_kind(array, length, rep);
    }

    /// The array must have `count` items from `first` on, which are held as `rep`.
    pub(super) fn check_run_of_items(
        &mut self,
        array: Value,
        first: Value,
        count: ir::Value,
        rep: Rep,
    ) {
        self.check_item(array, first, rep);
        let length = self.checked_array_length(array);
        let first = self.operand(first);
        let room = self.builder.ins().isub(length, first);
        let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, count, room);
        self.require(fits, Check::Index, length);
    }

    /// The array must have `count` items that are held as `rep`. Gives the count.
    fn check_start(&mut self, array: Value, count: Value, rep: Rep) -> ir::Value {
        let length = self.checked_array_length(array);
        self.check_kind(array, length, rep);
        self.check_at_most(count, length)
    }

    /// An empty array may be of any kind.
    fn check_kind(&mut self, array: Value, length: ir::Value, rep: Rep) {
        let kind = self.item_kind(array);
        let is_right = self.builder.ins().icmp_imm_s(IntCC::Equal, kind, data::field(rep) as i64);
        let is_empty = self.builder.negate(length);
        let fits = self.builder.ins().bor(is_right, is_empty);
        let word = self.operand(array);
        self.require(fits, Check::Items, word);
    }

    /// The first `count` items of an array, which the runtime will read, must be strings.
    fn check_string_items(&mut self, array: Value, count: Value) {
        let count = self.check_start(array, count, Rep::Word);
        let address = self.address(array);
        let header = self.builder.block(false);
        self.builder.jump(header, &[count]);
        self.builder.go_to(header);
        let left = self.builder.param(header, I64);
        let (round, done) = self.builder.fork(left, false, false);

        self.builder.go_to(round);
        let bytes = self.builder.ins().ishl_imm_s(left, 3);
        let slot = self.builder.ins().iadd(address, bytes);
        let item = self.builder.load(I64, slot, ITEMS_OFFSET as i32 - 8);
        let bits = self.tag_bits(item);
        let string = Word::atom(Tag::STRING.0).0 as i64;
        let is_string = self.builder.ins().icmp_imm_s(IntCC::Equal, bits, string);
        self.require(is_string, Check::String, item);
        let left = self.builder.ins().iadd_imm_s(left, -1);
        self.builder.jump(header, &[left]);
        self.builder.go_to(done);
    }

    /// Goes on only if `condition` is not zero.
    fn require(&mut self, condition: ir::Value, check: Check, operand: ir::Value) {
        let (passed, failed) = self.builder.fork(condition, false, true);
        self.builder.go_to(failed);
        self.report(check, operand);
        self.builder.go_to(passed);
    }

    /// Ends the block, and the program. The call has no handler, and nothing is collected after it.
    fn report(&mut self, check: Check, operand: ir::Value) {
        let check = self.builder.int(check as i64);
        let callee = self.builder.stub(Stub::Call(Routine::CheckFailed));
        self.at_safepoint(Safepoint::default(), |builder| builder.call(callee, &[check, operand]));
        self.builder.unreachable();
    }
}

/// The cases, and one that leads to `missed` for each run from `least` to `greatest` that has none.
fn without_gaps(cases: &[Case], least: i64, greatest: i64, missed: BlockId) -> Vec<Case> {
    let mut all = Vec::new();
    // The least value without a case so far; `None` after the last `Int`.
    let mut next = Some(least);
    for &case in cases {
        if let Some(first) = next.filter(|&first| first < case.first) {
            all.push(Case { first, last: case.first - 1, target: missed });
        }
        all.push(case);
        next = case.last.checked_add(1).map(|next| next.max(least));
    }
    let rest = next.filter(|&first| first <= greatest);
    all.extend(rest.map(|first| Case { first, last: greatest, target: missed }));
    all
}
