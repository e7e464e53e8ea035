//! The instructions of core.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use fpat_core::ir::{Comparison, Const, Inst, Intrinsic, Op, Rep, Value};
use fpat_runtime::Routine;

use super::{Translator, type_of};
use crate::builder::{Emit, Import, Values, register};

/// The function that does an intrinsic's work, if a few instructions cannot.
fn import_for(intrinsic: Intrinsic) -> Option<Import> {
    macro_rules! table {
        ($($math:ident = $name:literal,)* ; $($routine:ident)*) => {
            match intrinsic {
                $(Intrinsic::$math => Some(Import::Math($name)),)*
                $(Intrinsic::$routine => Some(Import::Routine(Routine::$routine)),)*
                _ => None,
            }
        };
    }
    table! {
        FloatExp = "exp", FloatLog = "log", FloatPow = "pow", FloatSin = "sin", FloatCos = "cos",
        FloatTan = "tan", FloatAtan2 = "atan2",;
        FloatToFixed StringFindLast DraftNew DraftExtend DraftFinish
        HashFrom StringCode StringQuickHash EqualRecall EqualRemember
        FloatRemainder IntToString FloatToString CharToString CharIsLetter CharIsWhitespace
        CharToUpper CharToLower StringSlice StringFind StringFromChars StringJoin StringToFloat
        ArrayNew ArrayCopy Hash ShowParts WriteOut WriteError ReadLine ReadAll ReadFile WriteFile
        FileRequest NaturalCompute
        IoFailure Argument EnvironmentVariable MonotonicTime WallTime Exit
    }
}

fn conditions(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Comparison::GreaterOrEqual => {
            (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
        }
    }
}

impl Translator<'_> {
    /// Whether it empties the registers on every path.
    pub(super) fn makes_call(&self, inst: &Inst) -> bool {
        match inst.op {
            Op::Call(_) | Op::CallExtern(_) | Op::Concat | Op::Widen | Op::OutOfMemory => true,
            Op::Transfer(transfer) => transfer.makes_call(),
            Op::Intrinsic(intrinsic) => import_for(intrinsic).is_some(),
            _ => false,
        }
    }

    pub(super) fn instruction(&mut self, inst: &Inst) -> Values {
        let args = &inst.args[..];
        let result = || self.function.reps[inst.result()];
        let value = match inst.op {
            Op::Call(callee) => return self.call_function(callee, args),
            Op::Vectorised(kernel) => return self.vectorised(kernel, args),
            Op::CallExtern(id) => self.call_extern(id, args),
            Op::Transfer(transfer) => self.transfer(transfer, args, type_of(result())),
            Op::Const(constant) => self.materialise(constant),
            Op::Box => self.box_value(args[0]),
            Op::Unbox => self.unbox(args[0], result()),
            Op::New(tag) | Op::NewMutable(tag) => self.new_object(tag, args),
            Op::Get(slot) => self.field(args[0], slot.index, result()),
            Op::Set(slot) => {
                let object = self.address(args[0]);
                self.store_with_barrier(args[1], object, 8 * slot.index as i32, false);
                self.materialise(Const::UNIT)
            }
            Op::Field(at) => self.field(args[0], at, result()),
            Op::Unpack => self.unpack(args[0], result()),
            Op::Within(first, last) => self.within(args[0], first, last),
            Op::Lookup(table) => self.look_up(table, args[0], result()),
            Op::HeapLimit => {
                let vm = self.builder.vm();
                self.builder.load(I64, vm, register!(heap_limit))
            }
            Op::OutOfMemory => self.call_routine(Routine::OutOfMemory, &[], I64),
            Op::Load => self.field(args[0], 0, result()),
            Op::Store(at) => {
                // Only the field of a cell is written long after its object was made.
                let object = self.address(args[0]);
                self.store_with_barrier(args[1], object, 8 * at as i32, at > 0);
                self.materialise(Const::UNIT)
            }
            Op::GetGlobal(global) => {
                let ty = type_of(result());
                let vm = self.builder.vm();
                self.builder.load(ty, vm, self.context.data.global_offset(global))
            }
            Op::SetGlobal(global) => {
                let value = self.operand(args[0]);
                let vm = self.builder.vm();
                self.builder.store(value, vm, self.context.data.global_offset(global));
                self.materialise(Const::UNIT)
            }
            Op::Identical => {
                let operands = self.operands(args);
                self.compare(IntCC::Equal, operands[0], operands[1])
            }
            Op::FloatEqual => {
                let operands = self.operands(args);
                self.compare_floats(FloatCC::Equal, operands[0], operands[1])
            }
            Op::StringEqual => self.string_equal(args),
            Op::Equal => self.equal(args),
            Op::Concat => self.concat(args),
            Op::Select => self.select(args),
            Op::ItemRep => self.item_kind(args[0]),
            Op::Widen => {
                let array = self.operand(args[0]);
                self.call_routine(Routine::ArrayWiden, &[array], I64)
            }
            Op::Intrinsic(Intrinsic::ArrayNew) if !self.is_word(args[1]) => {
                self.new_raw_array(args[0], args[1])
            }
            Op::Intrinsic(Intrinsic::ArrayGet) => self.load_item(args[0], args[1], result()),
            Op::Intrinsic(intrinsic) => self.intrinsic(intrinsic, args),
            Op::Count(counter) => {
                let vm = self.builder.vm();
                let offset = register!(counts) + 8 * counter as i32;
                let count = self.builder.load(I64, vm, offset);
                let count = self.builder.ins().iadd_imm_s(count, 1);
                self.builder.store(count, vm, offset);
                self.materialise(Const::UNIT)
            }
        };
        [value].into_iter().collect()
    }

    fn field(&mut self, object: Value, at: u32, rep: Rep) -> ir::Value {
        let address = self.address(object);
        self.builder.load(type_of(rep), address, 8 * at as i32)
    }

    fn select(&mut self, args: &[Value]) -> ir::Value {
        let operands = self.operands(args);
        let is_float = self.function.reps[args[1]] == Rep::Float;
        match [args[1], args[2]].map(|arm| self.constant_int(arm).filter(|_| !is_float)) {
            // A `Bool` is held as 0 or 1.
            [Some(1), Some(0)] => operands[0],
            [Some(0), Some(1)] => {
                let negated = self.builder.negate(operands[0]);
                self.builder.ins().uextend(I64, negated)
            }
            _ => self.builder.ins().select(operands[0], operands[1], operands[2]),
        }
    }

    /// A branch on the result fuses with the comparison, and the extension is then dropped.
    pub(super) fn compare(
        &mut self,
        condition: IntCC,
        left: ir::Value,
        right: ir::Value,
    ) -> ir::Value {
        let holds = self.builder.ins().icmp(condition, left, right);
        self.builder.ins().uextend(I64, holds)
    }

    fn compare_floats(
        &mut self,
        condition: FloatCC,
        left: ir::Value,
        right: ir::Value,
    ) -> ir::Value {
        let holds = self.builder.ins().fcmp(condition, left, right);
        self.builder.ins().uextend(I64, holds)
    }

    /// Joins the current path, which gives `result`, with the block `slow`, which asks a routine.
    pub(super) fn or_call(
        &mut self,
        result: ir::Value,
        slow: ir::Block,
        routine: Routine,
        operands: &[ir::Value],
    ) -> ir::Value {
        let quick = self.open_edge([result].into_iter().collect());
        self.builder.go_to(slow);
        let result = self.call_routine(routine, operands, I64);
        self.rejoin([quick, self.open_edge([result].into_iter().collect())])
    }

    /// An immediate `Int` equals only the same word, which settles most generic comparisons without
    /// a call.
    fn equal(&mut self, args: &[Value]) -> ir::Value {
        let operands = self.operands(args);
        self.forget_dead(self.position + 1);
        let either = self.builder.ins().bor(operands[0], operands[1]);
        let has_int = self.builder.ins().band_imm_s(either, 1);
        let (quick, slow) = self.builder.fork(has_int, false, false);
        self.builder.go_to(quick);
        let result = self.compare(IntCC::Equal, operands[0], operands[1]);
        self.or_call(result, slow, Routine::Equal, &operands)
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, args: &[Value]) -> ir::Value {
        use Intrinsic::*;
        if let Some(import) = import_for(intrinsic) {
            let operands = self.operands(args);
            return match import {
                Import::Routine(routine) => {
                    self.call_routine(routine, &operands, type_of(Rep::signature(intrinsic).1))
                }
                _ => self.call_c(import, &operands, Some(F64))[0],
            };
        }
        match intrinsic {
            StringLength => self.string_length(args[0]),
            StringOrder => self.string_order(args),
            StringCompare(comparison) => self.string_compare(conditions(comparison).0, args),
            StringHasAt => self.string_has_at(args[0], args[1], args[2]),
            DraftPutChar | DraftPutString => self.put(intrinsic, args),
            StringAt => self.char_at(args[0], args[1]),
            ArrayLength => self.field(args[0], 0, Rep::Int),
            ArraySet => self.store_item(args[0], args[1], args[2]),
            _ => self.arithmetic(intrinsic, args),
        }
    }

    /// The intrinsics on raw values.
    fn arithmetic(&mut self, intrinsic: Intrinsic, args: &[Value]) -> ir::Value {
        use Intrinsic::*;
        let operands = self.operands(args);
        let a = operands[0];
        let b = operands[operands.len() - 1];
        let left = self.constant_int(args[0]);
        let right = self.constant_int(args[args.len() - 1]);
        let builder = &mut self.builder;
        match (intrinsic, left, right) {
            (IntAdd, ..) => builder.ins().iadd(a, b),
            // An addition has a form that spares its operand.
            (IntSubtract, _, Some(constant)) => {
                builder.ins().iadd_imm_s(a, constant.wrapping_neg())
            }
            (IntSubtract, ..) => builder.ins().isub(a, b),
            (IntMultiply, _, Some(factor)) => builder.multiply_by(a, factor),
            (IntMultiply, Some(factor), _) => builder.multiply_by(b, factor),
            (IntMultiply, ..) => builder.ins().imul(a, b),
            (IntDivide, _, Some(divisor)) => builder.divide_by(a, divisor),
            (IntDivide, ..) => builder.divide(a, b),
            (IntRemainder, _, Some(divisor)) => builder.remainder_by(a, divisor),
            (IntRemainder, ..) => builder.ins().srem(a, b),
            (IntNegate, ..) => builder.ins().ineg(a),
            (IntAnd | BoolAnd, ..) => builder.ins().band(a, b),
            (IntOr | BoolOr, ..) => builder.ins().bor(a, b),
            (IntXor | BoolXor, ..) => builder.ins().bxor(a, b),
            (IntNot, ..) => builder.ins().bnot(a),
            (IntShiftLeft, ..) => builder.ins().ishl(a, b),
            (IntShiftRight, ..) => builder.ins().sshr(a, b),
            (IntShiftRightUnsigned, ..) => builder.ins().ushr(a, b),
            (IntBitCount, ..) => builder.ins().popcnt(a),
            (IntToFloat, ..) => builder.ins().fcvt_from_sint(F64, a),
            (IntToChar | CharToInt, ..) => a,
            (IntBelow, ..) => self.compare(IntCC::UnsignedLessThan, a, b),
            (IntCompare(comparison) | CharCompare(comparison), ..) => {
                self.compare(conditions(comparison).0, a, b)
            }
            (BoolNot, ..) => {
                let negated = builder.negate(a);
                builder.ins().uextend(I64, negated)
            }
            (FloatAdd, ..) => builder.ins().fadd(a, b),
            (FloatSubtract, ..) => builder.ins().fsub(a, b),
            (FloatMultiply, ..) => builder.ins().fmul(a, b),
            (FloatDivide, ..) => builder.ins().fdiv(a, b),
            (FloatNegate, ..) => builder.ins().fneg(a),
            (FloatAbs, ..) => builder.ins().fabs(a),
            (FloatSqrt, ..) => builder.ins().sqrt(a),
            (FloatFloor, ..) => builder.ins().floor(a),
            (FloatCeil, ..) => builder.ins().ceil(a),
            (FloatCode, ..) => {
                let zero = builder.ins().f64const(0.0);
                let unsigned_zero = builder.ins().fadd(a, zero);
                let bits = builder.ins().bitcast(I64, ir::MemFlagsData::new(), unsigned_zero);
                let is_nan = builder.ins().fcmp(FloatCC::Unordered, a, a);
                let nan = builder.int(fpat_runtime::text::hash::float(f64::NAN) as i64);
                builder.ins().select(is_nan, nan, bits)
            }
            (FloatToInt, ..) => builder.ins().fcvt_to_sint_sat(I64, a),
            (FloatCompare(comparison), ..) => self.compare_floats(conditions(comparison).1, a, b),
            _ => unreachable!("core has no {intrinsic:?}"),
        }
    }
}
