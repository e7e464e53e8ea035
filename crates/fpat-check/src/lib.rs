//! The FPat type checker: syntax tree to typed tree.
