//! The reference interpreter of FPat.
