//! Runs a program as the whole job of a process: as an executable, or under `fpat run`.
//!
//! Only here does the runtime read its environment variables, or handle a signal.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ffi::{CStr, c_int};

use crate::abi::{REGION_SIZE, SIGNAL_STACK_SIZE, YOUNG_BIT};
use crate::checked::CHECK_FAILED;
use crate::machine::CONTEXT_FRAME_POINTER;
use crate::memory::MB;
use crate::sys::{self, Errno, STDERR};
use crate::vm::{Config, OwnedVm, Program, Status, Vm};

const FAILURE: i32 = 70;
const WRONG_CALL: i32 = 2;
/// As a shell reports death by `SIGPIPE`.
const BROKEN_PIPE: i32 = 141;

#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// For the process to exit with.
    pub status: i32,
    /// Tests, extractor calls and allocations, if the program counts them.
    pub counts: [u64; 3],
}

/// Reports any failure on standard error.
pub fn run(program: Program, arguments: Vec<String>) -> Outcome {
    run_with(program, config(arguments))
}

/// Like [`run`], but collects at every allocation whatever `FPAT_GC_STRESS` says.
pub fn run_stressed(program: Program, arguments: Vec<String>) -> Outcome {
    run_with(program, config(arguments).map(|config| Config { is_stressed: true, ..config }))
}

fn run_with(program: Program, config: Result<Config, String>) -> Outcome {
    let refuse =
        |message: &str, status| Outcome { status: complain(message, status), counts: [0; 3] };
    let config = match config {
        Ok(config) => config,
        Err(message) => return refuse(&message, WRONG_CALL),
    };
    let keeps_stats = config.keeps_stats;
    let Some(mut vm) = create(program, config) else { return refuse("out of memory", FAILURE) };
    let handler = OverflowHandler::install(&vm);
    let mut status = vm.run();
    drop(handler);
    if vm.io.flush().is_err() && matches!(status, Status::Returned | Status::Exited(_)) {
        status = Status::OutputFailed;
    }
    let code = match status {
        Status::Returned => 0,
        Status::Exited(code) => code as u8 as i32,
        Status::OutputFailed if vm.io.output_failure == Some(Errno::BROKEN_PIPE) => BROKEN_PIPE,
        Status::CheckFailed => complain(&vm.describe(status), CHECK_FAILED),
        _ => complain(&vm.describe(status), FAILURE),
    };
    if keeps_stats {
        _ = sys::write(STDERR, vm.heap.stats(&vm.registers).to_string().as_bytes());
    }
    Outcome { status: code, counts: vm.registers.counts }
}

/// Where address space is rationed, a smaller stack is better than none.
fn create(program: Program, mut config: Config) -> Option<OwnedVm> {
    loop {
        let vm = Vm::create(program, config.clone());
        if vm.is_some() || config.stack_size <= 32 * MB {
            return vm;
        }
        config.stack_size /= 8;
    }
}

fn complain(message: &str, code: i32) -> i32 {
    _ = sys::write(STDERR, format!("error: {message}\n").as_bytes());
    code
}

/// The settings that the environment variables ask for.
pub fn config(arguments: Vec<String>) -> Result<Config, String> {
    let is_on = |name| sys::variable(name).is_some_and(|value| !matches!(&value[..], b"" | b"0"));
    Ok(Config {
        heap_limit: size_variable(c"FPAT_MAX_HEAP")?,
        heap_reserve: 4096 * MB,
        stack_size: size_variable(c"FPAT_MAX_STACK")?.unwrap_or(Config::default().stack_size),
        is_stressed: is_on(c"FPAT_GC_STRESS"),
        keeps_stats: is_on(c"FPAT_STATS"),
        arguments,
    })
}

fn size_variable(name: &CStr) -> Result<Option<usize>, String> {
    let Some(value) = sys::variable(name).filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    let name = name.to_string_lossy();
    let value = String::from_utf8_lossy(&value);
    parse_size(&value)
        .map(Some)
        .ok_or_else(|| format!("{name} is `{value}`, but must be a size such as 64M or 2G"))
}

fn parse_size(text: &str) -> Option<usize> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.strip_suffix(['B', 'b']).unwrap_or(unit);
    let power =
        ["", "K", "M", "G", "T"].iter().position(|known| known.eq_ignore_ascii_case(unit))?;
    digits.parse::<usize>().ok()?.checked_mul(1 << (10 * power))
}

const SIGSEGV: c_int = 11;
const SA_SIGINFO: c_int = 4;
const SA_ONSTACK: c_int = 0x0800_0000;
const SA_NODEFER: c_int = 0x4000_0000;

#[derive(Default)]
#[repr(C)]
struct SignalAction {
    handler: usize,
    mask: [u64; 16],
    flags: c_int,
    restorer: usize,
}

#[derive(Default)]
#[repr(C)]
struct SignalStack {
    start: usize,
    flags: c_int,
    size: usize,
}

unsafe extern "C" {
    fn sigaction(
        signal: c_int,
        new: Option<&SignalAction>,
        old: Option<&mut SignalAction>,
    ) -> c_int;
    fn sigaltstack(new: Option<&SignalStack>, old: Option<&mut SignalStack>) -> c_int;
}

/// Turns a fault in the stack's guard into a status, so that compiled code need check nothing.
struct OverflowHandler {
    previous_stack: SignalStack,
}

impl OverflowHandler {
    /// The handler stays afterwards, as other threads may be running programs; it leaves foreign
    /// faults fatal.
    fn install(vm: &Vm) -> Self {
        let start = &raw const *vm as usize + YOUNG_BIT - SIGNAL_STACK_SIZE;
        let flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
        let action = SignalAction {
            handler: on_fault as *const () as usize,
            flags,
            ..SignalAction::default()
        };
        let mut previous_stack = SignalStack::default();
        // SAFETY: the region keeps this place for signals, and outlives the result.
        unsafe {
            sigaltstack(
                Some(&SignalStack { start, flags: 0, size: SIGNAL_STACK_SIZE }),
                Some(&mut previous_stack),
            );
            sigaction(SIGSEGV, Some(&action), None);
        }
        Self { previous_stack }
    }
}

impl Drop for OverflowHandler {
    fn drop(&mut self) {
        // SAFETY: this is the stack that the thread had.
        unsafe { sigaltstack(Some(&self.previous_stack), None) };
    }
}

unsafe extern "C" fn on_fault(_: c_int, info: *const [usize; 3], context: *const u8) {
    let mut stack = SignalStack::default();
    // SAFETY: a signal stack of this size and place lies in the region of the vm that this thread
    // is running. The kernel passes the faulting address as the third word of `info`.
    unsafe {
        sigaltstack(None, Some(&mut stack));
        if stack.size == SIGNAL_STACK_SIZE && (stack.start + stack.size) % REGION_SIZE == YOUNG_BIT
        {
            let vm = &mut *((stack.start & !(REGION_SIZE - 1)) as *mut Vm);
            if vm.stack.is_in_guard((*info)[2]) {
                vm.registers.frame_pointer =
                    context.add(CONTEXT_FRAME_POINTER).cast::<usize>().read();
                vm.leave(Status::StackOverflow);
            }
        }
        // The instruction faults again, and ends the process.
        sigaction(SIGSEGV, Some(&SignalAction::default()), None);
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn reads_sizes() {
        assert_eq!(
            ["64M", "2gb", "512"].map(parse_size),
            [Some(64 << 20), Some(2 << 30), Some(512)]
        );
        assert_eq!(["M", "1.5G", "-1", "99999999T"].map(parse_size), [None; 4]);
    }
}
