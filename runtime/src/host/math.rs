//! Finds libm when a vm is made, so that a static library links without `-lm`.

use core::ffi::{CStr, c_char, c_int};
use core::sync::atomic::{AtomicUsize, Ordering};

const RTLD_NOW: c_int = 2;

unsafe extern "C" {
    fn dlopen(file: *const c_char, flags: c_int) -> *mut u8;
    fn dlsym(library: *mut u8, name: *const c_char) -> usize;
    fn dlclose(library: *mut u8) -> c_int;
}

/// Keeps libm loaded. Only a library that needs one links the function that makes it, and so refers
/// to `dlopen`.
#[repr(C)]
pub struct Math {
    pub library: *mut u8,
    close: unsafe extern "C" fn(*mut u8) -> c_int,
}

/// Writes the address of each name's function to its slot. The result's `library` is null on
/// failure.
///
/// # Safety
/// Each name ends in NUL and has a slot, and an empty one follows the last.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn fpat_lib_open_math(
    mut names: *const c_char,
    mut slots: *const AtomicUsize,
) -> Math {
    // SAFETY: the caller's promise. While any vm lives libm stays where it is, so a slot in use
    // never changes.
    unsafe {
        let math = Math { library: dlopen(c"libm.so.6".as_ptr(), RTLD_NOW), close: dlclose };
        while *names != 0 && !math.library.is_null() {
            match dlsym(math.library, names) {
                0 => return Math { library: core::ptr::null_mut(), close: dlclose },
                address => (*slots).store(address, Ordering::Relaxed),
            }
            names = names.add(CStr::from_ptr(names).count_bytes() + 1);
            slots = slots.add(1);
        }
        math
    }
}

impl Drop for Math {
    fn drop(&mut self) {
        if !self.library.is_null() {
            // SAFETY: `dlopen` gave it.
            unsafe { (self.close)(self.library) };
        }
    }
}
