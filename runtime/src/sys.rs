//! The part of libc that the runtime uses, as Linux has it on x86-64 and aarch64.
//!
//! It is declared here because `build.rs` compiles the runtime with a bare `rustc`, which knows no
//! crates.

use alloc::ffi::CString;
use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int, c_long};
use core::fmt::{self, Display, Formatter};

pub const STDIN: c_int = 0;
pub const STDOUT: c_int = 1;
pub const STDERR: c_int = 2;
pub const CLOCK_REALTIME: c_int = 0;
pub const CLOCK_MONOTONIC: c_int = 1;
/// Processor time.
pub const CLOCK_THREAD: c_int = 3;

pub const O_WRONLY: c_int = 0o1;
pub const O_CREAT: c_int = 0o100;
const O_TRUNC: c_int = 0o1000;
const O_CLOEXEC: c_int = 0o2000000;
const SC_PAGESIZE: c_int = 30;
const SC_PHYS_PAGES: c_int = 85;

unsafe extern "C" {
    pub fn mmap(
        at: usize,
        size: usize,
        protection: c_int,
        flags: c_int,
        file: c_int,
        offset: i64,
    ) -> usize;
    pub fn munmap(at: usize, size: usize) -> c_int;
    pub fn mprotect(at: usize, size: usize, protection: c_int) -> c_int;
    pub fn madvise(at: usize, size: usize, advice: c_int) -> c_int;
    pub safe fn isatty(file: c_int) -> c_int;
    safe fn sysconf(name: c_int) -> c_long;
    safe fn clock_gettime(clock: c_int, time: &mut [i64; 2]) -> c_int;
    safe fn __errno_location() -> *mut c_int;
    fn __xpg_strerror_r(number: c_int, text: *mut u8, size: usize) -> c_int;
    fn getenv(name: *const c_char) -> *const c_char;
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn close(file: c_int) -> c_int;
    #[link_name = "read"]
    fn read_some(file: c_int, bytes: *mut u8, size: usize) -> isize;
    #[link_name = "write"]
    fn write_some(file: c_int, bytes: *const u8, size: usize) -> isize;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errno(c_int);

impl Errno {
    const INTERRUPTED: Self = Self(4);
    pub const NO_MEMORY: Self = Self(12);
    pub const INVALID: Self = Self(22);
    pub const TOO_LARGE: Self = Self(27);
    pub const BROKEN_PIPE: Self = Self(32);

    /// Comes before a call whose result does not tell a failure from an end.
    pub fn clear() {
        // SAFETY: libc gives the address of this thread's `errno`.
        unsafe { *__errno_location() = 0 };
    }

    /// The failure since [`Self::clear`], if any.
    pub fn pending() -> Result<(), Self> {
        // SAFETY: libc gives the address of this thread's `errno`.
        match unsafe { *__errno_location() } {
            0 => Ok(()),
            number => Err(Self(number)),
        }
    }
}

impl Display for Errno {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut text = [0; 128];
        // SAFETY: it writes no more than the size given.
        unsafe { __xpg_strerror_r(self.0, text.as_mut_ptr(), text.len()) };
        f.write_str(&CStr::from_bytes_until_nul(&text).unwrap_or_default().to_string_lossy())
    }
}

/// Repeats a system call for as long as signals interrupt it.
pub fn attempt(mut call: impl FnMut() -> isize) -> Result<usize, Errno> {
    loop {
        // SAFETY: libc gives the address of this thread's `errno`.
        match usize::try_from(call()).map_err(|_| Errno(unsafe { *__errno_location() })) {
            Err(Errno::INTERRUPTED) => {}
            result => return result,
        }
    }
}

pub fn read(file: c_int, into: &mut [u8]) -> Result<usize, Errno> {
    // SAFETY: the pointer and size are a slice's.
    attempt(|| unsafe { read_some(file, into.as_mut_ptr(), into.len()) })
}

pub fn write(file: c_int, mut bytes: &[u8]) -> Result<(), Errno> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and size are a slice's.
        bytes = &bytes[attempt(|| unsafe { write_some(file, bytes.as_ptr(), bytes.len()) })?..];
    }
    Ok(())
}

pub fn with_file<T>(
    path: &[u8],
    flags: c_int,
    work: impl FnOnce(c_int) -> Result<T, Errno>,
) -> Result<T, Errno> {
    with_file_of_mode(path, flags, 0o666, work)
}

/// `mode` is that of a file that this creates.
pub fn with_file_of_mode<T>(
    path: &[u8],
    flags: c_int,
    mode: c_int,
    work: impl FnOnce(c_int) -> Result<T, Errno>,
) -> Result<T, Errno> {
    let path = CString::new(path).map_err(|_| Errno::INVALID)?;
    // SAFETY: the path ends in NUL.
    let file =
        attempt(|| unsafe { open(path.as_ptr(), flags | O_CLOEXEC, mode) } as isize)? as c_int;
    let result = work(file);
    // SAFETY: the descriptor is this function's own.
    unsafe { close(file) };
    result
}

/// A file of more than `limit` bytes is a failure, so that an endless one ends.
pub fn read_file(path: &[u8], limit: usize) -> Result<Vec<u8>, Errno> {
    const ROOM: usize = 1 << 16;
    with_file(path, 0, |file| {
        let mut bytes = Vec::new();
        loop {
            let length = bytes.len();
            if length > limit || bytes.try_reserve(ROOM).is_err() {
                return Err(Errno::NO_MEMORY);
            }
            bytes.resize(length + ROOM, 0);
            let count = read(file, &mut bytes[length..])?;
            bytes.truncate(length + count);
            if count == 0 {
                return Ok(bytes);
            }
        }
    })
}

pub fn write_file(path: &[u8], bytes: &[u8]) -> Result<(), Errno> {
    with_file(path, O_WRONLY | O_CREAT | O_TRUNC, |file| write(file, bytes))
}

pub fn variable(name: &CStr) -> Option<Vec<u8>> {
    // SAFETY: the name ends in NUL, as does a result that is not null.
    unsafe { getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value).to_bytes().into()) }
}

pub fn nanoseconds(clock: c_int) -> i64 {
    let mut time = [0; 2];
    clock_gettime(clock, &mut time);
    time[0] * 1_000_000_000 + time[1]
}

/// The bytes of memory that the machine has, or that the process's control group may use.
pub fn memory_size() -> usize {
    let physical = (sysconf(SC_PHYS_PAGES) as usize).saturating_mul(sysconf(SC_PAGESIZE) as usize);
    let group = read_file(b"/sys/fs/cgroup/memory.max", 64).ok();
    group
        .and_then(|text| str::from_utf8(&text).ok()?.trim().parse().ok())
        .unwrap_or(physical)
        .min(physical)
}
