//! Tells Valgrind of a vm's stack. It would take a switch to one near the host's for a huge frame,
//! and report the host's own frames as undefined. Outside Valgrind a request does nothing.

use core::arch::asm;
use core::ops::Range;

const REGISTER_STACK: usize = 0x1501;
const DEREGISTER_STACK: usize = 0x1502;

pub struct KnownStack {
    id: usize,
}

impl KnownStack {
    pub fn new(stack: Range<usize>) -> Self {
        // Valgrind's range includes its end, where the pointer of an empty stack stands.
        Self { id: request(&[REGISTER_STACK, stack.start, stack.end, 0, 0, 0]) }
    }
}

impl Drop for KnownStack {
    fn drop(&mut self) {
        request(&[DEREGISTER_STACK, self.id, 0, 0, 0, 0]);
    }
}

fn request(arguments: &[usize; 6]) -> usize {
    let mut answer = 0;
    // SAFETY: the rotations add up to two full turns, and the last instruction changes nothing
    // either.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(), inout("rdx") answer, options(nostack),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "ror x12, x12, 3", "ror x12, x12, 13", "ror x12, x12, 51", "ror x12, x12, 61",
            "orr x10, x10, x10",
            in("x4") arguments.as_ptr(), inout("x3") answer, options(nostack),
        );
    }
    answer
}
