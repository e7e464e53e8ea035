//! The FPat runtime: heap, collector, strings, I/O and the C API.
