//! The FPat parser: text to syntax tree. This crate knows nothing of names and types.

pub mod ast;
