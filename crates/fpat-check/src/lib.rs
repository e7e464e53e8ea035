//! The FPat type checker: syntax tree to typed tree.
//!
//! A [`Checker`] takes one module at a time, each after its imports. For each it collects the names
//! (`names`), resolves the declarations (`decl`), types the bodies (`expr`, `pattern`, `infer`),
//! and then runs the passes that need the typed tree. Whatever is reported leaves an `Error` node
//! or type behind, which fits everywhere, so no error follows from another.

mod bounds;
mod captures;
mod checker;
mod constraints;
mod decl;
mod expr;
mod foreign;
mod infer;
pub mod matching;
mod mismatch;
mod names;
pub mod open;
mod passes;
mod pattern;
mod unreported;
mod wording;
mod written;

pub use checker::{Checker, ModuleInput, Options, Role};
pub use fpat_tree::{self as tree, c_names};
