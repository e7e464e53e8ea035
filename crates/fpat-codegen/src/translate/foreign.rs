//! Calls of C functions, and the values that pass to and from C.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, Type};
use cranelift_codegen::isa::CallConv;
use fpat_core::ir::{Const, Crossing, ExternId, Transfer, Value};
use fpat_runtime::Routine;

use super::Translator;
use crate::builder::{CallTarget, Emit, Import, Values, register, signature};
use crate::c_abi;

impl Translator<'_> {
    pub(super) fn call_extern(&mut self, id: ExternId, args: &[Value]) -> ir::Value {
        let foreign = &self.context.program.externs[id];
        let params = || {
            foreign
                .params
                .iter()
                .map(|param| param.1)
                .filter(|&crossing| crossing != Crossing::Unit)
        };
        let mut words = Values::new();
        for (crossing, &arg) in params().zip(args) {
            let arg = self.operand(arg);
            match crossing {
                Crossing::String => {
                    words.extend([0, 8].map(|offset| self.builder.load(I64, arg, offset)))
                }
                _ => words.push(arg),
            }
        }
        // A `Bool` or `Char` goes in all 64 bits, which extends it as any C compiler may expect.
        let parts = c_abi::parts(params(), self.context.options.target).into_iter();
        let args: Values = parts
            .map(|part| part.slot.map_or_else(|| self.builder.int(0), |at| words[at as usize]))
            .collect();
        let types: Vec<_> = args.iter().map(|&arg| self.builder.type_of(arg)).collect();
        let results = c_abi::types(foreign.result).iter().copied();
        self.prepare_call();
        let callee = self.builder.callee(CallTarget::Import(Import::Extern(id)), || {
            signature(CallConv::SystemV, types, results)
        });
        match self.builder.call(callee, &args)[..] {
            [] => self.materialise(Const::UNIT),
            [result] => self.builder.widen(result),
            [start, length, ..] => {
                let vm = self.builder.vm();
                self.builder.store(start, vm, register!(returned_string));
                self.builder.store(length, vm, register!(returned_string) + 8);
                self.builder.ins().iadd_imm_s(vm, i64::from(register!(returned_string)))
            }
        }
    }

    pub(super) fn transfer(
        &mut self,
        transfer: Transfer,
        args: &[Value],
        result: Type,
    ) -> ir::Value {
        let mut operands = self.operands(args);
        let (routine, constants): (_, &[u32]) = match transfer {
            Transfer::Argument(slot) => {
                return self.builder.load(result, operands[0], 8 * slot as i32);
            }
            Transfer::SlotAddress(slot) => {
                return self.builder.ins().iadd_imm_s(operands[0], 8 * i64::from(slot));
            }
            Transfer::Result => {
                self.builder.store(operands[1], operands[0], 0);
                return self.materialise(Const::UNIT);
            }
            Transfer::Flush => (Routine::Flush, &[]),
            Transfer::TakeChar => (Routine::TakeChar, &[]),
            Transfer::TakeString => (Routine::TakeString, &[]),
            Transfer::TakeHandle { ty, is_nullable } => {
                (Routine::TakeHandle, &[ty, is_nullable.into()])
            }
            Transfer::GiveString { buffer } => (Routine::GiveString, &[buffer]),
            Transfer::GiveHandle { ty } => (Routine::GiveHandle, &[ty]),
        };
        operands.extend(constants.iter().map(|&constant| self.builder.int(constant.into())));
        self.call_routine(routine, &operands, I64)
    }
}
