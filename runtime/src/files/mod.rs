//! Files and folders, for `std.fs` and the prelude. The interpreter shares this code.

mod names;
mod replace;

use alloc::ffi::CString;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int, c_void};

use crate::sys::{self, Errno, O_CREAT, O_WRONLY, attempt};

const O_APPEND: c_int = 0o2000;
const CURRENT_FOLDER: c_int = -100;
const FOLLOW_LINKS: c_int = 0;
const KEEP_LINKS: c_int = 0x100;
const BASIC_STATUS: u32 = 0x7FF;
/// Of the name in a `struct dirent`.
const NAME_OFFSET: usize = 19;

const FOLDER: u8 = 4;
const REGULAR: u8 = 8;
const LINK: u8 = 10;

/// `struct statx`, which unlike `struct stat` is the same on each target.
#[derive(Default)]
#[repr(C)]
struct Status {
    _start: [u32; 4],
    links: u32,
    owner: u32,
    group: u32,
    mode: u16,
    _inode: u64,
    size: u64,
    _times: [u64; 11],
    device: [u32; 2],
    _end: [u64; 14],
}

unsafe extern "C" {
    fn statx(at: c_int, path: *const c_char, flags: c_int, mask: u32, into: &mut Status) -> c_int;
    fn mkdir(path: *const c_char, mode: u32) -> c_int;
    fn unlink(path: *const c_char) -> c_int;
    fn rename(from: *const c_char, to: *const c_char) -> c_int;
    fn opendir(path: *const c_char) -> *mut c_void;
    fn readdir(folder: *mut c_void) -> *const c_char;
    fn closedir(folder: *mut c_void) -> c_int;
}

impl Status {
    fn of(path: &[u8], flags: c_int) -> Result<Self, Errno> {
        let mut status = Self::default();
        // SAFETY: the path ends in NUL, and `Status` has the size that the system writes.
        on_path(path, |path| unsafe {
            statx(CURRENT_FOLDER, path, flags, BASIC_STATUS, &mut status) as isize
        })?;
        Ok(status)
    }

    fn kind(&self) -> u8 {
        (self.mode >> 12) as u8
    }
}

/// Makes a system call on a path that ends in NUL.
fn on_path(path: &[u8], mut call: impl FnMut(*const c_char) -> isize) -> Result<usize, Errno> {
    let path = CString::new(path).map_err(|_| Errno::INVALID)?;
    attempt(|| call(path.as_ptr()))
}

/// A file's content, or the message of an `IoError`. It fails past `limit` bytes.
pub fn read(path: &str, limit: usize) -> Result<Vec<u8>, String> {
    sys::read_file(&names::bytes(path), limit).map_err(|why| failure("read", path, why))
}

/// Replaces a file's content. A failure leaves a regular file as it was.
pub fn write(path: &str, bytes: &[u8]) -> Result<(), String> {
    replace::write(&names::bytes(path), bytes).map_err(|why| failure("write", path, why))
}

/// Serves the request that `std.fs` knows by this number.
pub fn serve(request: u64, path: &str, data: &[u8], limit: usize) -> Result<Vec<u8>, String> {
    let name = &names::bytes(path);
    let (action, outcome) = match request {
        0 => return read(path, limit),
        1 => return write(path, data).map(|()| Vec::new()),
        2 => return Ok(Status::of(name, FOLLOW_LINKS).iter().map(Status::kind).collect()),
        3 => return list(name).map_err(|why| failure("list", path, why)),
        4 => {
            let flags = O_WRONLY | O_CREAT | O_APPEND;
            ("append to".into(), sys::with_file(name, flags, |file| sys::write(file, data)))
        }
        5 => ("make the folder".into(), make_folders(name)),
        6 => ("remove".into(), remove(name)),
        _ => {
            let from = String::from_utf8_lossy(data);
            (format!("rename `{from}` to"), move_file(&names::bytes(&from), name))
        }
    };
    outcome.map(|()| Vec::new()).map_err(|why| failure(&action, path, why))
}

fn failure(action: &str, path: &str, why: Errno) -> String {
    format!("cannot {action} `{path}`: {why}")
}

fn remove(path: &[u8]) -> Result<(), Errno> {
    // SAFETY: the path ends in NUL.
    on_path(path, |path| unsafe { unlink(path) as isize }).map(drop)
}

fn move_file(from: &[u8], to: &[u8]) -> Result<(), Errno> {
    let to = CString::new(to).map_err(|_| Errno::INVALID)?;
    // SAFETY: both paths end in NUL.
    on_path(from, |from| unsafe { rename(from, to.as_ptr()) as isize }).map(drop)
}

fn make_folders(path: &[u8]) -> Result<(), Errno> {
    // SAFETY: the path ends in NUL.
    let make = |path| on_path(path, |path| unsafe { mkdir(path, 0o777) as isize });
    for end in (1..path.len()).filter(|&end| path[end] == b'/') {
        match make(&path[..end]) {
            Err(why) if Status::of(&path[..end], KEEP_LINKS).is_err() => return Err(why),
            _ => {}
        }
    }
    let made = make(path).map(drop);
    let is_folder = Status::of(path, FOLLOW_LINKS).is_ok_and(|status| status.kind() == FOLDER);
    if is_folder { Ok(()) } else { made }
}

/// The names in a folder as UTF-8, each followed by a slash.
fn list(path: &[u8]) -> Result<Vec<u8>, Errno> {
    let mut folder = core::ptr::null_mut();
    on_path(path, |path| {
        // SAFETY: the path ends in NUL.
        folder = unsafe { opendir(path) };
        -isize::from(folder.is_null())
    })?;
    let mut text = String::new();
    let outcome = loop {
        Errno::clear();
        // SAFETY: the folder is open.
        let entry = unsafe { readdir(folder) };
        if entry.is_null() {
            break Errno::pending();
        }
        // SAFETY: an entry has a name that ends in NUL, and lasts until the next is read.
        let name = unsafe { CStr::from_ptr(entry.add(NAME_OFFSET)) }.to_bytes();
        if name != b"." && name != b".." {
            names::push_text(&mut text, name);
            text.push('/');
        }
    };
    // SAFETY: the folder is open, and not used again.
    unsafe { closedir(folder) };
    outcome.map(|()| text.into_bytes())
}
