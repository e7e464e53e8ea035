//! The routines that take values from C, checking each, and give values to it.

use alloc::boxed::Box;
use alloc::string::String;
use core::fmt::{Arguments, Write};
use core::{ptr, slice};

use crate::vm::{Status, Vm};
use crate::word::Word;

/// A buffer that has grown beyond this is not kept for a shorter string.
const KEPT_BUFFER: usize = 1 << 16;

/// C's `fpat_str`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Str {
    start: *const u8,
    length: usize,
}

pub(super) struct Buffer {
    /// Ends in a NUL, which `view` leaves out.
    text: String,
    view: Str,
}

impl Vm {
    #[cold]
    fn refuse(&mut self, status: Status, what: Word, why: Arguments) -> ! {
        self.host.refusal = self.text(what).to_utf8();
        _ = write!(self.host.refusal, " {why}");
        self.leave(status)
    }
}

pub fn take_char(vm: &mut Vm, code: u64, what: Word) -> u64 {
    if char::from_u32(code as u32).is_none() {
        vm.refuse(
            Status::BadValue,
            what,
            format_args!("is {code:#X}, which is not a Unicode scalar value"),
        );
    }
    code
}

pub fn take_string(vm: &mut Vm, string: *const Str, what: Word) -> Word {
    // SAFETY: compiled code passes the place where it has stored one.
    let Str { start, length } = unsafe { *string };
    if length == 0 {
        return vm.new_string("");
    } else if start.is_null() {
        vm.refuse(
            Status::BadValue,
            what,
            format_args!("has a null pointer and a length of {length}"),
        );
    } else if length > isize::MAX as usize {
        vm.refuse(Status::BadValue, what, format_args!("has a negative length"));
    }
    // SAFETY: C vouches for the bytes, which are never in the vm's heap.
    let bytes = unsafe { slice::from_raw_parts(start, length) };
    if bytes.is_ascii() {
        return vm.new_ascii(bytes);
    }
    match str::from_utf8(bytes) {
        Ok(text) => vm.new_string(text),
        Err(error) => vm.refuse(
            Status::BadValue,
            what,
            format_args!("is not UTF-8 at byte {}", error.valid_up_to()),
        ),
    }
}

pub fn take_handle(vm: &mut Vm, handle: u64, what: Word, wanted: u64, is_nullable: u64) -> Word {
    let tables = &vm.program.tables;
    let types = tables.handle_types;
    let text = tables.text;
    let name = |ty: u64| str::from_utf8(types[ty as usize].name.of(text)).unwrap_or_default();
    let subtypes = types[wanted as usize].subtypes.of(tables.numbers);
    match vm.look_up(handle) {
        Some((value, ty)) if subtypes.binary_search(&ty).is_ok() => value,
        Some((_, ty)) => {
            let given = name(ty.into());
            let wanted = name(wanted);
            vm.refuse(
                Status::BadHandle,
                what,
                format_args!("is a handle of type `{given}`, not `{wanted}`"),
            )
        }
        None if handle == 0 && is_nullable != 0 => Word::NULL,
        None if handle == 0 => {
            vm.refuse(Status::BadHandle, what, format_args!("is null, not a `{}`", name(wanted)))
        }
        None => vm.refuse(
            Status::BadHandle,
            what,
            format_args!("is a released handle, or none of this vm's"),
        ),
    }
}

pub fn give_string(vm: &mut Vm, string: Word, index: usize) -> *const Str {
    let empty =
        || Box::new(Buffer { text: String::new(), view: Str { start: ptr::null(), length: 0 } });
    if vm.host.buffers.len() <= index {
        vm.host.buffers.resize_with(index + 1, empty);
    }
    let text = vm.text(string);
    let size = text.as_ascii().map_or_else(|| text.utf8_size(), str::len);
    let mut text = core::mem::take(&mut vm.host.buffers[index].text);
    text.clear();
    text.shrink_to(KEPT_BUFFER.max(2 * size));
    if text.try_reserve(size + 1).is_err() {
        drop(text);
        vm.leave(Status::OutOfMemory);
    }
    vm.text(string).push_to(&mut text);
    text.push('\0');
    *vm.host.buffers[index] = Buffer { view: Str { start: text.as_ptr(), length: size }, text };
    &vm.host.buffers[index].view
}

pub fn give_handle(vm: &mut Vm, value: Word, ty: u64) -> u64 {
    // A call that fails must not leave a handle that nobody holds.
    flush(vm);
    if value == Word::NULL { 0 } else { vm.new_handle(value, ty as u32) }
}

pub fn flush(vm: &mut Vm) -> Word {
    if vm.io.has_output() {
        vm.flush();
    }
    Word::UNIT
}
