//! The FPat parser: text to syntax tree.
