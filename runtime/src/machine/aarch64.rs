//! aarch64, where the pinned register is `x21`.

use core::arch::{asm, naked_asm};

use super::{ALLOCATION_POINTER, BARRIERS_END, HOST_STACK_POINTER, REGION_MASK, Registers};

/// Where a signal's context holds the frame pointer.
pub const CONTEXT_FRAME_POINTER: usize = 416;

#[unsafe(naked)]
pub unsafe extern "C" fn enter(
    registers: *mut Registers,
    code: usize,
    stack_end: usize,
    argument: usize,
) {
    naked_asm!(
        "stp x29, x30, [sp, -160]!", "mov x29, sp",
        "stp x19, x20, [sp, 16]", "stp x21, x22, [sp, 32]", "stp x23, x24, [sp, 48]",
        "stp x25, x26, [sp, 64]", "stp x27, x28, [sp, 80]",
        "stp d8, d9, [sp, 96]", "stp d10, d11, [sp, 112]",
        "stp d12, d13, [sp, 128]", "stp d14, d15, [sp, 144]",
        "str x29, [x0, {host}]",
        "ldr x21, [x0, {allocation}]",
        "mov sp, x2",
        // Cranelift's tail convention starts at `x2`.
        "mov x2, x3",
        "blr x1",
        "and x0, x21, {mask}",
        "str x21, [x0, {allocation}]",
        "b {leave}",
        host = const HOST_STACK_POINTER,
        allocation = const ALLOCATION_POINTER,
        mask = const REGION_MASK,
        leave = sym leave,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn leave(registers: *mut Registers) -> ! {
    naked_asm!(
        "ldr x2, [x0, {host}]",
        "mov sp, x2",
        "ldp x19, x20, [sp, 16]", "ldp x21, x22, [sp, 32]", "ldp x23, x24, [sp, 48]",
        "ldp x25, x26, [sp, 64]", "ldp x27, x28, [sp, 80]",
        "ldp d8, d9, [sp, 96]", "ldp d10, d11, [sp, 112]",
        "ldp d12, d13, [sp, 128]", "ldp d14, d15, [sp, 144]",
        "ldp x29, x30, [sp], 160",
        "ret",
        host = const HOST_STACK_POINTER,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn resume(
    handler: usize,
    stack: usize,
    frame: usize,
    error: u64,
    allocation: usize,
) -> ! {
    naked_asm!("mov x16, x0", "mov sp, x1", "mov x29, x2", "mov x0, x3", "mov x21, x4", "br x16")
}

#[unsafe(naked)]
pub unsafe extern "C" fn barrier() {
    naked_asm!(
        "and x16, x21, {mask}",
        "ldr x17, [x16, {end}]",
        "ldr x30, [x17, -8]!",
        "str x17, [x16, {end}]",
        "br x30",
        mask = const REGION_MASK,
        end = const BARRIERS_END,
    )
}

#[inline(always)]
pub fn prefetch(address: usize) {
    // SAFETY: a prefetch never faults.
    unsafe {
        asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags))
    }
}
