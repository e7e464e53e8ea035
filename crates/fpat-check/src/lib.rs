//! The FPat type checker: syntax tree to typed tree.

pub mod tree;
