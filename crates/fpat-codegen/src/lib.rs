//! FPat's Cranelift back end, for object files and the JIT.
