//! Writing to the standard streams, which C code in the process uses too.

use core::ffi::c_int;

use crate::sys::{self, Errno};

const SIGPIPE: u32 = 13;
const SIG_BLOCK: c_int = 0;
const SIG_SETMASK: c_int = 2;

type Signals = [u64; 16];

unsafe extern "C" {
    static stdout: *mut u8;
    fn fflush(stream: *mut u8) -> c_int;
    safe fn sigprocmask(how: c_int, new: &Signals, old: Option<&mut Signals>) -> c_int;
    safe fn sigtimedwait(
        signals: &Signals,
        info: Option<&mut Signals>,
        timeout: &[i64; 2],
    ) -> c_int;
}

/// Writes after all that C has printed. For a guest in another's process a broken pipe is an error,
/// and never a signal.
pub fn write(file: c_int, bytes: &[u8], is_guest: bool) -> Result<(), Errno> {
    let write = || {
        // SAFETY: the stream is libc's own.
        unsafe { fflush(stdout) };
        sys::write(file, bytes)
    };
    if !is_guest {
        return write();
    }
    let mut pipe = Signals::default();
    let mut before = Signals::default();
    pipe[0] = 1 << (SIGPIPE - 1);
    // On Linux the mask is the thread's.
    sigprocmask(SIG_BLOCK, &pipe, Some(&mut before));
    let outcome = write();
    if before[0] & pipe[0] == 0 {
        sigtimedwait(&pipe, None, &[0, 0]);
        sigprocmask(SIG_SETMASK, &before, None);
    }
    outcome
}
