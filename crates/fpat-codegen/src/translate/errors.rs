//! Throwing an error, and taking one that a call has returned.
//!
//! An error goes to a handler of its own function by a jump. It leaves a function by a return, with
//! `ERROR_BIT` set in the allocation pointer, where [`ReturnedErrors`] says so; and else through
//! the runtime, which searches the frames. A frame that returns is gone by the time that a trace
//! may be wanted, so each frame that the error comes to notes its place in the vm's *trail*.
//!
//! [`ReturnedErrors`]: crate::analysis::ReturnedErrors

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use fpat_core::ir::{Const, Value};
use fpat_runtime::Routine;
use fpat_runtime::abi::{ERROR_BIT, TRAIL_LENGTH};

use super::calls::Callee;
use super::{Safepoint, Translator};
use crate::builder::{Emit, Values, register};
use crate::stubs::Stub;

impl Translator<'_> {
    /// Ends the block. An error that `passes_on` from a handler keeps its trace.
    pub(super) fn throw(&mut self, error: Value, passes_on: bool) {
        if self.context.is_checked {
            self.check_error(error);
        }
        let error = self.operand(error);
        if self.block.handler.is_none() && !self.returns_errors() {
            let routine = if passes_on { Routine::Rethrow } else { Routine::Throw };
            let callee = self.builder.stub(Stub::Call(routine));
            self.call_that_throws(Callee::Direct(callee), &[error]);
            return self.builder.unreachable();
        }
        self.release_residents(self.position + 1);
        if passes_on {
            let vm = self.builder.vm();
            let last = self.builder.load(I64, vm, register!(thrown));
            let is_last = self.builder.ins().icmp(IntCC::Equal, error, last);
            let (kept, lost) = self.builder.fork(is_last, false, true);
            self.builder.go_to(kept);
            self.send_error(error);
            self.builder.go_to(lost);
        }
        self.start_trail(error);
        self.send_error(error);
    }

    /// Goes on only if the call that has just been made returned its results.
    pub(super) fn test_for_error(&mut self) {
        let pointer = self.builder.allocation_pointer();
        let has_failed = self.builder.ins().band_imm_s(pointer, ERROR_BIT as i64);
        let (failed, returned) = self.builder.fork(has_failed, true, false);
        self.builder.go_to(failed);
        // A frame of the library has no place.
        let place = Some(self.place()).filter(|&place| place != 0);
        let args: Values =
            place.iter().map(|&it| self.builder.ins().iconst(I32, i64::from(it))).collect();
        let key = (self.block.handler, place.is_some());
        match self.receivers.get(&key) {
            Some(&receiver) => self.builder.jump(receiver, &args),
            None => {
                let receiver = self.builder.block(true);
                self.receivers.insert(key, receiver);
                self.builder.jump(receiver, &args);
                self.builder.go_to(receiver);
                if place.is_some() {
                    let place = self.builder.param(receiver, I32);
                    self.extend_trail(place);
                }
                self.receive_error();
            }
        }
        self.builder.go_to(returned);
    }

    fn returns_errors(&self) -> bool {
        self.context.returned_errors.may_return_one(self.id)
    }

    fn place(&self) -> u32 {
        self.context.returned_errors.place(self.context.program, self.id, self.span)
    }

    /// Ends the block by sending on the error that a call has returned.
    fn receive_error(&mut self) {
        if self.block.handler.is_none() && self.returns_errors() {
            return self.return_without_results();
        }
        let pointer = self.builder.allocation_pointer();
        let cleared = self.builder.ins().band_imm_s(pointer, !(ERROR_BIT as i64));
        self.builder.ins().set_pinned_reg(cleared);
        let vm = self.builder.vm();
        let error = self.builder.load(I64, vm, register!(thrown));
        if let Some(landing_pad) = self.landing_pad() {
            return self.builder.jump(landing_pad, &[error]);
        }
        let callee = self.builder.stub(Stub::Call(Routine::Rethrow));
        self.at_safepoint(Safepoint::default(), |builder| builder.call(callee, &[error]));
        self.builder.unreachable();
    }

    fn start_trail(&mut self, error: ir::Value) {
        let place = self.place();
        let builder = &mut self.builder;
        let vm = builder.vm();
        builder.store(error, vm, register!(thrown));
        let length = builder.int((place != 0).into());
        builder.store(length, vm, register!(trail_length));
        let place = builder.ins().iconst(I32, i64::from(place));
        builder.store(place, vm, register!(trail));
    }

    fn extend_trail(&mut self, place: ir::Value) {
        let builder = &mut self.builder;
        let vm = builder.vm();
        let length = builder.load(I64, vm, register!(trail_length));
        let is_full = builder.ins().icmp_imm_s(
            IntCC::UnsignedGreaterThanOrEqual,
            length,
            TRAIL_LENGTH as i64,
        );
        let (done, has_room) = builder.fork(is_full, false, false);
        builder.go_to(has_room);
        let bytes = builder.ins().ishl_imm_s(length, 2);
        let entry = builder.ins().iadd(vm, bytes);
        builder.store(place, entry, register!(trail));
        let length = builder.ins().iadd_imm_s(length, 1);
        builder.store(length, vm, register!(trail_length));
        builder.jump(done, &[]);
        builder.go_to(done);
    }

    /// Ends the block with a jump to its handler, or else by returning the error.
    fn send_error(&mut self, error: ir::Value) {
        if let Some(landing_pad) = self.landing_pad() {
            return self.builder.jump(landing_pad, &[error]);
        }
        let pointer = self.builder.allocation_pointer();
        let marked = self.builder.ins().bor_imm_s(pointer, ERROR_BIT as i64);
        self.builder.ins().set_pinned_reg(marked);
        self.return_without_results();
    }

    fn return_without_results(&mut self) {
        let function = self.function;
        let unused = function.results.iter().map(|&rep| self.materialise(Const::Raw(rep, 0)));
        let unused: Values = unused.collect();
        self.return_with(&unused);
    }
}
