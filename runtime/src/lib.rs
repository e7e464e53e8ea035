//! The FPat runtime: values, the heap and its collector, the stack, and the routines that compiled
//! code calls.
//!
//! It is built twice: as this library, for the compiler and its JIT, and by `build.rs` as one
//! object file for each target (with `--cfg standalone`), which the compiler links into programs.
//! It needs only libc and has no process-wide state: a vm owns everything.

#![no_std]
#![allow(unsafe_code)]

extern crate alloc;

pub mod abi;
pub mod array;
mod characters;
pub mod checked;
mod failure;
pub mod files;
mod heap;
mod host;
mod machine;
mod memory;
pub mod natural;
pub mod process;
mod routines;
mod stack;
#[cfg(standalone)]
mod standalone;
mod sys;
pub mod tables;
pub mod text;
mod valgrind;
mod value;
mod vm;
pub mod word;

pub use routines::Routine;
pub use vm::{Config, Program};
