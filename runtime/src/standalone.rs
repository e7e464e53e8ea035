//! What the runtime needs to stand without Rust's standard library, and the start of an executable.

use alloc::format;
use core::alloc::{GlobalAlloc, Layout};
use core::ffi::{CStr, c_char, c_int};
use core::panic::PanicInfo;

use crate::{Program, process, sys};

unsafe extern "C" {
    fn malloc(size: usize) -> *mut u8;
    fn realloc(block: *mut u8, size: usize) -> *mut u8;
    fn free(block: *mut u8);
    safe fn abort() -> !;
}

/// # Safety
/// The first two are those of C's `main`, and the others are as `Program::new` asks.
#[unsafe(no_mangle)]
unsafe extern "C" fn fpat_main(
    count: c_int,
    values: *const *const c_char,
    code: *const u8,
    tables: *const u8,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        let arguments = (1..count as usize)
            .map(|at| CStr::from_ptr(*values.add(at)).to_string_lossy().into_owned());
        process::run(Program::new(code, tables), arguments.collect()).status
    }
}

struct Malloc;

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

// SAFETY: no type in the runtime needs more alignment than `malloc` gives.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: any size will do.
        unsafe { malloc(layout.size()) }
    }

    unsafe fn realloc(&self, block: *mut u8, _: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block is `malloc`'s.
        unsafe { realloc(block, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block is `malloc`'s.
        unsafe { free(block) }
    }
}

#[panic_handler]
fn panic(info: &PanicInfo) -> ! {
    _ = sys::write(sys::STDERR, format!("error: the FPat runtime failed: {info}\n").as_bytes());
    abort()
}

/// The prebuilt `alloc` names it, though nothing unwinds.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
