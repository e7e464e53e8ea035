//! Small functions between compiled code and the runtime.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilderContext;
use fpat_runtime::Routine;
use fpat_runtime::abi::{LOG_LENGTH, YOUNG_BIT};
use fpat_runtime::word::Format;

use crate::Context;
use crate::builder::{CallTarget, Emit, Glue, Import, Values, register, signature};
use crate::shortcuts::Answer;

/// All but the first take nothing and keep every register, so that a cold call of one costs the
/// code around it nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    /// Hands the vm to a routine that takes control.
    Call(Routine),
    Interrupt(Routine),
    /// Allocates one word, for a number that fits no immediate.
    Box,
    /// The write barrier's slow path, before the store: logs the vm's `written_slot`, unless it is
    /// young already.
    Remember,
}

impl Stub {
    pub fn name(self) -> String {
        match self {
            Self::Call(routine) | Self::Interrupt(routine) => {
                routine.symbol().replace("_rt_", "_stub_")
            }
            Self::Box => "fpat_stub_box".into(),
            Self::Remember => "fpat_stub_remember".into(),
        }
    }

    pub fn signature(self) -> Signature {
        match self {
            Self::Call(routine) => {
                let params = routine
                    .float_operands()
                    .iter()
                    .map(|&is_float| if is_float { F64 } else { I64 });
                signature(CallConv::Tail, params, [I64])
            }
            _ => signature(CallConv::PreserveAll, [], []),
        }
    }

    pub fn build(self, function: &mut ir::Function, context: &Context) -> Vec<CallTarget> {
        let mut scratch = FunctionBuilderContext::new();
        let (mut glue, params) = Glue::new(function, &mut scratch, self.signature());
        let mut result = None;
        match self {
            Self::Call(routine) => {
                result = Some(glue.settle_or_hand_over(context, routine, &params))
            }
            Self::Interrupt(routine) => _ = glue.hand_over(routine, &[]),
            Self::Box => {
                let (lowered, fits) = glue.bump(1);
                glue.return_by_interrupt_unless(fits, Routine::Collect);
                glue.ins().set_pinned_reg(lowered);
            }
            Self::Remember => glue.remember(context.data.format),
        }
        glue.ins().return_(result.as_slice());
        glue.finish(context.isa.frontend_config())
    }
}

impl Glue<'_> {
    /// A routine's result, from its shortcut if it has one that applies.
    fn settle_or_hand_over(
        &mut self,
        context: &Context,
        routine: Routine,
        operands: &[Value],
    ) -> Value {
        let answer = Answer { result: self.frontend.declare_var(I64), done: self.block(false) };
        match (routine, operands) {
            (Routine::StringSlice, &[string, from, to]) => {
                self.short_slice(answer, context.data.format, [string, from, to]);
                self.view_of_view(answer, context.data.format, [string, from, to]);
            }
            (Routine::CharToString, &[c]) => self.narrow_char(answer, context.data.format, c),
            (Routine::ArrayNew, &[length, fill]) => {
                self.short_array(answer, context.data.format, length, fill)
            }
            (Routine::RawArrayNew, &[length, bits, kind]) => {
                self.short_raw_array(answer, context.data.format, [length, bits, kind])
            }
            (Routine::Equal, &[left, right]) => self.evident_equality(answer, context, left, right),
            _ => {}
        }
        let result = self.hand_over(routine, operands);
        self.give(answer, result);
        self.go_to(answer.done);
        self.frontend.use_var(answer.result)
    }

    /// Calls a routine that may collect, and so must see the frames and move the allocation pointer.
    fn hand_over(&mut self, routine: Routine, operands: &[Value]) -> Value {
        let vm = self.vm();
        let pointer = self.allocation_pointer();
        let frame = self.ins().get_frame_pointer(I64);
        self.store(pointer, vm, register!(allocation_pointer));
        self.store(frame, vm, register!(frame_pointer));
        let args: Values = std::iter::once(vm).chain(operands.iter().copied()).collect();
        let callee = self.import(Import::Routine(routine), &args, Some(I64));
        let result = self.call(callee, &args)[0];
        let vm = self.vm();
        let pointer = self.load(I64, vm, register!(allocation_pointer));
        self.ins().set_pinned_reg(pointer);
        result
    }

    fn return_by_interrupt_unless(&mut self, condition: Value, routine: Routine) {
        let (usual, rare) = self.fork(condition, false, true);
        self.go_to(rare);
        let callee = self.stub(Stub::Interrupt(routine));
        self.call(callee, &[]);
        self.ins().return_(&[]);
        self.go_to(usual);
    }

    fn remember(&mut self, format: Format) {
        let vm = self.vm();
        let slot = self.load(I64, vm, register!(written_slot));
        let old = self.load(I64, slot, 0);
        // This test must be exact: an immediate that looks young has not been logged.
        let immediate = self.ins().band_imm_s(old, format.immediate_mask() as i64);
        let immediate = self.ins().ishl_imm_s(immediate, 32);
        let address = self.ins().ushr_imm_s(old, i64::from(format.shift()));
        let pointer = self.allocation_pointer();
        let difference = self.ins().bxor(address, pointer);
        let difference = self.ins().bor(difference, immediate);
        let is_logged =
            self.ins().icmp_imm_s(IntCC::UnsignedLessThan, difference, YOUNG_BIT as i64);
        let (done, log) = self.fork(is_logged, false, false);
        self.go_to(done);
        self.ins().return_(&[]);

        self.go_to(log);
        let length = self.load(I64, vm, register!(log_length));
        let bytes = self.ins().ishl_imm_s(length, 3);
        let entry = self.ins().iadd(vm, bytes);
        self.store(slot, entry, register!(log));
        let length = self.ins().iadd_imm_s(length, 1);
        self.store(length, vm, register!(log_length));
        let has_room = self.ins().icmp_imm_s(IntCC::NotEqual, length, LOG_LENGTH as i64);
        self.return_by_interrupt_unless(has_room, Routine::TakeLog);
    }
}
