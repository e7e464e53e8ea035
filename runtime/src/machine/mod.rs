//! What Cranelift cannot express: switching stacks, and landing in a handler.
//!
//! Each target has the same four functions.
//!
//! - `enter(registers, code, stack_end, argument)` calls `code` on the vm's stack with the
//!   allocation pointer in the pinned register.
//! - `leave(registers)` abandons the vm's stack and returns from `enter`.
//! - `resume(handler, stack_pointer, frame_pointer, error, allocation_pointer)` continues at the
//!   landing pad of a `try_call`.
//! - `barrier` stands in for a return address (see `stack.rs`). It pops the true one and goes
//!   there, and changes no register that may hold a result.

use core::mem::offset_of;

use crate::abi::{REGION_SIZE, Registers};

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
mod target;

pub use target::*;

const REGION_MASK: isize = -(REGION_SIZE as isize);
const ALLOCATION_POINTER: usize = offset_of!(Registers, allocation_pointer);
const HOST_STACK_POINTER: usize = offset_of!(Registers, host_stack_pointer);
const BARRIERS_END: usize = offset_of!(Registers, barriers_end);
