//! The compiler of FPat, a language built around pattern matching.
fn main() {}
