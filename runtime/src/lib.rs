//! The FPat runtime.

#![no_std]

extern crate alloc;

pub mod text;
