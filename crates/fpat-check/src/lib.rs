//! The FPat type checker: syntax tree to typed tree.

pub mod open;
pub mod safety;
pub mod tree;
