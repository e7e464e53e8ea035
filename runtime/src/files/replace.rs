//! Replaces a file's content so that a failure leaves the old content whole.
//!
//! The new content goes into a file beside the old one, which then takes its name. Where that is
//! not allowed, or would lose an owner, an attribute or another name of the file, the content is
//! written in place, starting with the part that needs new room.

use alloc::vec::Vec;
use alloc::{format, vec};
use core::ffi::{c_char, c_int};

use super::{KEEP_LINKS, LINK, REGULAR, Status, move_file, on_path, remove};
use crate::sys::{self, Errno, O_CREAT, O_WRONLY, attempt};

const O_EXCL: c_int = 0o200;
const FILE_SIZE_LIMIT: c_int = 1;
const MOST_LINKS: usize = 40;
const LONGEST_PATH: usize = 4096;

unsafe extern "C" {
    fn readlink(path: *const c_char, into: *mut u8, size: usize) -> isize;
    fn listxattr(path: *const c_char, into: *mut u8, size: usize) -> isize;
    safe fn fchown(file: c_int, owner: u32, group: u32) -> c_int;
    safe fn fchmod(file: c_int, mode: u32) -> c_int;
    safe fn ftruncate(file: c_int, size: i64) -> c_int;
    safe fn lseek(file: c_int, offset: i64, from: c_int) -> i64;
    safe fn getrlimit(resource: c_int, limits: &mut [u64; 2]) -> c_int;
}

pub fn write(path: &[u8], bytes: &[u8]) -> Result<(), Errno> {
    let Some((target, old)) = regular_file(path) else { return sys::write_file(path, bytes) };
    // Opening the file shows that it may be written, which a rename would not ask.
    sys::with_file(&target, O_WRONLY, |file| {
        let mut limits = [u64::MAX; 2];
        getrlimit(FILE_SIZE_LIMIT, &mut limits);
        if bytes.len() as u64 > limits[0] {
            return Err(Errno::TOO_LARGE);
        }
        if is_plain(&target, &old) && write_beside(&target, &old, bytes)? {
            return Ok(());
        }
        write_in_place(file, old.size as usize, bytes)
    })
}

/// The regular file that `path` leads to.
fn regular_file(path: &[u8]) -> Option<(Vec<u8>, Status)> {
    let mut path = path.to_vec();
    for _ in 0..MOST_LINKS {
        let status = Status::of(&path, KEEP_LINKS).ok()?;
        // The system's own files are settings, or streams that are open, such as `/dev/stdout`.
        let is_on = |root| Status::of(root, KEEP_LINKS).is_ok_and(|it| it.device == status.device);
        if is_on(&b"/proc/self"[..]) || is_on(b"/sys/kernel") {
            return None;
        }
        if status.kind() != LINK {
            return (status.kind() == REGULAR).then_some((path, status));
        }
        let mut link = vec![0; LONGEST_PATH];
        // SAFETY: the path ends in NUL, and the pointer and size are a vector's.
        let read = on_path(&path, |path| unsafe { readlink(path, link.as_mut_ptr(), link.len()) });
        link.truncate(read.ok()?);
        path = if link.starts_with(b"/") { link } else { [folder_of(&path), &link].concat() };
    }
    None
}

/// With its last slash.
fn folder_of(path: &[u8]) -> &[u8] {
    &path[..path.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1)]
}

/// Whether the file has one name and no extended attributes.
fn is_plain(path: &[u8], status: &Status) -> bool {
    // SAFETY: the path ends in NUL, and a size of 0 only asks how much there is.
    let attributes = on_path(path, |path| unsafe { listxattr(path, core::ptr::null_mut(), 0) });
    status.links == 1 && attributes.unwrap_or(0) == 0
}

/// False if no new file can stand in for the old one.
fn write_beside(target: &[u8], old: &Status, bytes: &[u8]) -> Result<bool, Errno> {
    let name = format!(".fpat-{:x}", sys::nanoseconds(sys::CLOCK_REALTIME));
    let draft = [folder_of(target), name.as_bytes()].concat();
    let created = sys::with_file_of_mode(&draft, O_WRONLY | O_CREAT | O_EXCL, 0o600, |file| {
        if fchown(file, old.owner, old.group) != 0 {
            return Ok(Ok(false));
        }
        let mode = u32::from(old.mode) & 0o7777;
        Ok(sys::write(file, bytes).map(|()| fchmod(file, mode) == 0))
    });
    let Ok(written) = created else { return Ok(false) };
    let outcome = written.map(|is_ready| is_ready && move_file(&draft, target).is_ok());
    if outcome != Ok(true) {
        _ = remove(&draft);
    }
    outcome
}

fn write_in_place(file: c_int, old_size: usize, bytes: &[u8]) -> Result<(), Errno> {
    let write_at = |offset: usize, bytes| {
        attempt(|| lseek(file, offset as i64, 0) as isize).and_then(|_| sys::write(file, bytes))
    };
    let cut = |size: usize| attempt(|| ftruncate(file, size as i64) as isize).map(drop);
    let (front, back) = bytes.split_at(old_size.min(bytes.len()));
    write_at(old_size, back).inspect_err(|_| _ = cut(old_size))?;
    write_at(0, front)?;
    cut(bytes.len())
}
