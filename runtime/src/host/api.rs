//! The C API of a library. The compiler adds a small function for each export and constructor,
//! which calls one of these.
//!
//! Each library has its own copy of the runtime, yet the functions named `fpat_*` are common to
//! all, and the linker keeps any one of each. So they only call what the vm itself names, which
//! belongs to the library that made it.

use alloc::boxed::Box;
use alloc::ffi::CString;
use core::ffi::c_char;
use core::ops::DerefMut;
use core::ptr;

use super::math::Math;
use crate::checked::CHECK_FAILED;
use crate::memory::MB;
use crate::vm::{Config, OwnedVm, Program, Status, Vm};

const DEFAULT_STACK: usize = 256 * MB;
const LEAST_HEAP: usize = MB;

/// C's `fpat_status`.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
enum Code {
    Ok,
    Threw,
    StackOverflow,
    OutOfMemory,
    Exited,
    OutputFailed,
    BadValue,
    BadHandle,
    BadVm,
    Busy,
}

/// C's `fpat_limits`. Zero asks for the default.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Limits {
    heap: usize,
    stack: usize,
}

/// What the compiler says of a library, in the frame of its constructor.
#[repr(C)]
struct Library {
    code: *const u8,
    tables: *const u8,
    open_math: Option<unsafe extern "C" fn(*const c_char, *mut usize) -> Math>,
    math_names: *const c_char,
    math_slots: *mut usize,
}

/// The start of every vm. Libraries from different compilers share it, so its layout never changes.
#[repr(C)]
struct Common {
    /// Tells the libraries apart.
    tables: *const u8,
    error: *const c_char,
    exit_code: i64,
    release: unsafe extern "C" fn(*mut Instance, u64) -> Code,
    free: unsafe extern "C" fn(*mut Instance),
}

/// C's `fpat_vm`. An `extern` may use it in the middle of a call, so no reference to it is held
/// across one.
#[repr(C)]
struct Instance {
    common: Common,
    state: State,
    vm: OwnedVm,
    /// What `common.error` points to, unless that is a constant.
    message: CString,
    _math: Option<Math>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Idle,
    Running,
    /// Running, and to be freed when the call ends.
    Doomed,
    /// Its globals are not all set, so none of its code may run.
    Unstarted,
}

/// # Safety
/// Each pointer is valid, or `limits` or `out` is null.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn fpat_lib_new_with(
    library: &Library,
    limits: Option<&Limits>,
    out: *mut *mut Instance,
) -> Code {
    // SAFETY: the caller's promise.
    let Some(out) = (unsafe { out.as_mut() }) else { return Code::BadValue };
    *out = ptr::null_mut();
    // SAFETY: the compiler gives the names and slots that the function asks for.
    let math =
        library.open_math.map(|open| unsafe { open(library.math_names, library.math_slots) });
    if math.as_ref().is_some_and(|math| math.library.is_null()) {
        return Code::BadVm;
    }
    let Limits { heap, stack } = limits.copied().unwrap_or_default();
    let config = Config {
        heap_limit: (heap > 0).then_some(heap.max(LEAST_HEAP)),
        stack_size: if stack > 0 { stack } else { DEFAULT_STACK },
        ..Config::default()
    };
    // SAFETY: both are parts of the library.
    let program = unsafe { Program::new(library.code, library.tables) };
    let Some(mut vm) = Vm::create(program, config) else { return Code::OutOfMemory };
    vm.io.is_guest = true;
    let common =
        Common { tables: library.tables, error: c"".as_ptr(), exit_code: 0, release, free };
    let instance =
        Instance { common, state: State::Running, vm, message: CString::default(), _math: math };
    let instance = Box::into_raw(Box::new(instance));
    // SAFETY: nothing else knows the instance yet.
    unsafe {
        let status = (*instance).vm.run();
        let code = finish(instance, status);
        if code != Code::Ok {
            (*instance).state = State::Unstarted;
        }
        *out = instance;
        code
    }
}

#[cfg_attr(standalone, unsafe(no_mangle))]
extern "C" fn fpat_lib_new(library: &Library) -> *mut Instance {
    let mut instance = ptr::null_mut();
    // SAFETY: the instance is null, or fresh.
    unsafe {
        if fpat_lib_new_with(library, None, &mut instance) != Code::Ok {
            fpat_free(core::mem::take(&mut instance));
        }
    }
    instance
}

/// Runs the entry of an export, which takes its arguments from `slots` and leaves its result there.
///
/// # Safety
/// `instance` is null or a live vm of any library, which no other thread is using. `entry` belongs
/// with `tables`.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn fpat_lib_call(
    instance: *mut Instance,
    tables: *const u8,
    entry: usize,
    slots: *mut u64,
) -> Code {
    // SAFETY: the caller's promise. Only the common part is read until the vm is known to be this
    // library's.
    unsafe {
        if instance.is_null()
            || (*instance).common.tables != tables
            || (*instance).state != State::Idle
        {
            return refuse(instance, tables);
        }
        (*instance).state = State::Running;
        let vm: *mut Vm = OwnedVm::deref_mut(&mut (*instance).vm);
        let status = (*vm).call(entry, slots as usize);
        if matches!(status, Status::Returned)
            && !(*vm).io.has_output()
            && (*instance).state == State::Running
        {
            (*instance).state = State::Idle;
            return Code::Ok;
        }
        finish(instance, status)
    }
}

#[cold]
#[inline(never)]
unsafe fn refuse(instance: *mut Instance, tables: *const u8) -> Code {
    // SAFETY: as in `fpat_lib_call`.
    unsafe {
        let (code, message) = match instance.cast::<Common>().as_ref() {
            None => return Code::BadVm,
            Some(common) if common.tables != tables => {
                (Code::BadVm, c"the vm was made by another library")
            }
            _ if (*instance).state == State::Unstarted => (Code::BadVm, c"the vm failed to start"),
            _ => (
                Code::Busy,
                c"the vm is in a call already, and an `extern` cannot call back into it",
            ),
        };
        (*instance).common.error = message.as_ptr();
        code
    }
}

/// Ends a call: writes out what it printed, and says what went wrong.
#[cold]
#[inline(never)]
unsafe fn finish(pointer: *mut Instance, mut status: Status) -> Code {
    // SAFETY: the instance is this library's, and its call has ended.
    let instance = unsafe { &mut *pointer };
    if instance.vm.io.has_output() && instance.vm.io.flush().is_err() && status == Status::Returned
    {
        status = Status::OutputFailed;
    }
    if core::mem::replace(&mut instance.state, State::Idle) == State::Doomed {
        // SAFETY: the host has asked for this.
        unsafe { free(pointer) };
        return Code::BadVm;
    }
    let code = match status {
        Status::Returned => return Code::Ok,
        Status::Threw => Code::Threw,
        Status::StackOverflow => Code::StackOverflow,
        Status::OutOfMemory => Code::OutOfMemory,
        Status::OutputFailed => Code::OutputFailed,
        Status::BadValue => Code::BadValue,
        Status::BadHandle => Code::BadHandle,
        Status::Exited(code) => {
            instance.common.exit_code = code;
            Code::Exited
        }
        Status::CheckFailed => {
            instance.common.exit_code = CHECK_FAILED.into();
            Code::Exited
        }
    };
    instance.message =
        CString::new(instance.vm.describe(status).replace('\0', "\\0")).unwrap_or_default();
    instance.common.error = instance.message.as_ptr();
    instance.vm.io.output_failure = None;
    code
}

unsafe extern "C" fn release(instance: *mut Instance, handle: u64) -> Code {
    // SAFETY: only this library's vms name this function.
    unsafe {
        if handle == 0 || (*instance).vm.release(handle) {
            return Code::Ok;
        }
        (*instance).common.error = c"the handle is released already, or none of this vm's".as_ptr();
    }
    Code::BadHandle
}

unsafe extern "C" fn free(instance: *mut Instance) {
    // SAFETY: only this library's vms name this function, and each is a box.
    unsafe {
        match (*instance).state {
            State::Running | State::Doomed => (*instance).state = State::Doomed,
            State::Idle | State::Unstarted => drop(Box::from_raw(instance)),
        }
    }
}

#[cfg_attr(standalone, unsafe(no_mangle))]
extern "C" fn fpat_error(vm: Option<&Common>) -> *const c_char {
    vm.map_or(
        c"there is no vm: the system lacks the memory or the libm for one, or it failed to start"
            .as_ptr(),
        |vm| vm.error,
    )
}

#[cfg_attr(standalone, unsafe(no_mangle))]
extern "C" fn fpat_exit_code(vm: Option<&Common>) -> i64 {
    vm.map_or(0, |vm| vm.exit_code)
}

/// # Safety
/// `vm` is null or live.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn fpat_release(vm: *mut Instance, handle: u64) -> Code {
    // SAFETY: the caller's promise.
    unsafe { if vm.is_null() { Code::BadVm } else { ((*vm).common.release)(vm, handle) } }
}

/// # Safety
/// `vm` is null or live.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn fpat_free(vm: *mut Instance) {
    if !vm.is_null() {
        // SAFETY: the caller's promise.
        unsafe { ((*vm).common.free)(vm) }
    }
}
