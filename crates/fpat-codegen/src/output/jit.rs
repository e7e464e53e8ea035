//! Runs an image in this process.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char};

use cranelift_jit::{JITBuilder, JITModule};
use fpat_runtime::{Program, process};

use crate::builder::Import;
use crate::{Error, Image};

unsafe extern "C" {
    fn dlopen(file: *const c_char, flags: i32) -> *mut u8;
    fn dlsym(library: *mut u8, name: *const c_char) -> *const u8;
}

impl Image {
    /// Runs a program that was compiled with [`Options::in_memory`](crate::Options).
    pub fn run(&self, arguments: Vec<String>) -> Result<process::Outcome, Error> {
        self.load_and(process::run, arguments)
    }

    /// Like [`Image::run`], but collects at every allocation, to test the compiler.
    pub fn run_stressed(&self, arguments: Vec<String>) -> Result<process::Outcome, Error> {
        self.load_and(process::run_stressed, arguments)
    }

    fn load_and(
        &self,
        run: fn(Program, Vec<String>) -> process::Outcome,
        arguments: Vec<String>,
    ) -> Result<process::Outcome, Error> {
        assert!(
            self.options.in_memory && self.options.target == Default::default(),
            "the image is for an object file"
        );
        let mut builder = JITBuilder::with_isa(
            self.options.target.isa(false),
            cranelift_module::default_libcall_names(),
        );
        for (import, name) in &self.imports {
            let address = match import {
                Import::Routine(routine) => Some(routine.address()),
                Import::Math(_) | Import::Extern(_) => find_in_c_library(name),
            };
            let missing = || {
                Error::Extern(format!(
                    "the C library has no function `{name}`, which an `extern def` names"
                ))
            };
            builder.symbol(name, address.ok_or_else(missing)?);
        }
        let mut module = JITModule::new(builder);
        let (code, tables) = self.define(&mut module)?;
        module.finalize_definitions()?;
        // SAFETY: the code and tables are one image's, for this machine, and are freed only after
        // the program has ended.
        unsafe {
            let program = Program::new(
                module.get_finalized_function(code),
                module.get_finalized_data(tables).0,
            );
            let outcome = run(program, arguments);
            module.free_memory();
            Ok(outcome)
        }
    }
}

/// Whether this machine's libc or libm defines the name.
pub fn is_in_c_library(name: &str) -> bool {
    find_in_c_library(name).is_some()
}

/// Looks where an executable would: in libm, and the libc that it depends on.
fn find_in_c_library(name: &str) -> Option<*const u8> {
    const RTLD_LAZY: i32 = 1;
    let name = CString::new(name).ok()?;
    // SAFETY: both names end in NUL. If libm is missing, the null handle stands for the whole
    // process.
    let address = unsafe { dlsym(dlopen(c"libm.so.6".as_ptr(), RTLD_LAZY), name.as_ptr()) };
    (!address.is_null()).then_some(address)
}
