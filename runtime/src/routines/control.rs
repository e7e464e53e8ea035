//! Collections that compiled code asks for, exceptions, and ways out of the vm.

use crate::failure::Trace;
use crate::machine;
use crate::vm::{Status, Vm};
use crate::word::Word;

pub fn collect(vm: &mut Vm) -> Word {
    let site = vm.frames().find_map(|frame| frame.site).expect("every allocation has a site");
    vm.with_heap(site.spills as usize, &mut [], |heap, roots| {
        heap.allocate_young(roots, site.request as usize)
    });
    Word::UNIT
}

pub fn take_log(vm: &mut Vm) -> Word {
    vm.heap.take_log(&mut vm.registers);
    Word::UNIT
}

pub fn throw(vm: &mut Vm, error: Word) -> ! {
    vm.registers.thrown = error;
    vm.trace = Trace::of(vm.frames());
    unwind(vm, error)
}

/// The error keeps its trace, unless a guard of the handler has thrown another since. Then it
/// starts from the handler.
pub fn rethrow(vm: &mut Vm, error: Word) -> ! {
    if error != vm.registers.thrown {
        throw(vm, error)
    }
    if let Some(trail) = vm.registers.trail.get(..vm.registers.trail_length) {
        // The trail ends with the frame that the error is in.
        vm.trace = Trace::after(trail, vm.frames().skip(1));
    }
    unwind(vm, error)
}

fn unwind(vm: &mut Vm, error: Word) -> ! {
    vm.registers.trail_length = usize::MAX;
    let mut frames = vm.frames();
    let handling = frames
        .find_map(|frame| Some((frame.pointer, frame.site.filter(|site| site.handler != 0)?)));
    let Some((frame, site)) = handling else { vm.leave(Status::Threw) };
    vm.registers.barriers_end = frames.barriers_end;
    let handler = vm.program.code + site.handler as usize;
    let stack = frame - site.frame_size as usize;
    // SAFETY: the site is a `try_call` of a waiting frame, and its handler expects no other
    // register to be kept.
    unsafe { machine::resume(handler, stack, frame, error.0, vm.registers.allocation_pointer) }
}

pub fn stack_overflow(vm: &mut Vm) -> ! {
    vm.leave(Status::StackOverflow)
}

pub fn out_of_memory(vm: &mut Vm) -> ! {
    vm.leave(Status::OutOfMemory)
}

pub fn exit(vm: &mut Vm, code: i64) -> ! {
    vm.leave(Status::Exited(code))
}
