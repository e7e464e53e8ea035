//! x86-64, where the pinned register is `r15`.

use core::arch::naked_asm;

use super::{ALLOCATION_POINTER, BARRIERS_END, HOST_STACK_POINTER, REGION_MASK, Registers};

/// Where a signal's context holds the frame pointer.
pub const CONTEXT_FRAME_POINTER: usize = 120;

#[unsafe(naked)]
pub unsafe extern "C" fn enter(
    registers: *mut Registers,
    code: usize,
    stack_end: usize,
    argument: usize,
) {
    naked_asm!(
        "push rbp", "mov rbp, rsp", "push rbx", "push r12", "push r13", "push r14", "push r15",
        "mov [rdi + {host}], rsp",
        "mov r15, [rdi + {allocation}]",
        "mov rsp, rdx",
        "mov rdi, rcx",
        "call rsi",
        "mov rdi, r15",
        "and rdi, {mask}",
        "mov [rdi + {allocation}], r15",
        "jmp {leave}",
        host = const HOST_STACK_POINTER,
        allocation = const ALLOCATION_POINTER,
        mask = const REGION_MASK,
        leave = sym leave,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn leave(registers: *mut Registers) -> ! {
    naked_asm!(
        "mov rsp, [rdi + {host}]",
        "pop r15", "pop r14", "pop r13", "pop r12", "pop rbx", "pop rbp",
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
    naked_asm!("mov rsp, rsi", "mov rbp, rdx", "mov rax, rcx", "mov r15, r8", "jmp rdi")
}

#[unsafe(naked)]
pub unsafe extern "C" fn barrier() {
    naked_asm!(
        "mov r11, r15",
        "and r11, {mask}",
        "sub qword ptr [r11 + {end}], 8",
        "mov r11, [r11 + {end}]",
        "jmp [r11]",
        mask = const REGION_MASK,
        end = const BARRIERS_END,
    )
}

#[inline(always)]
pub fn prefetch(address: usize) {
    use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: a prefetch never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address as *const i8) }
}
