//! The FPat compiler as a library.
