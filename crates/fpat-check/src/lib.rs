//! The FPat type checker: syntax tree to typed tree.
//!
//! A [`Checker`] takes one module at a time, each after its imports. Three types share the work:
//!
//! | type | job | its own state |
//! | --- | --- | --- |
//! | `decl::DeclarationChecker` | names, parents, signatures, overrides | what is yet to check |
//! | `body::BodyChecker` | one body: `expr`, `pattern`, `infer` | variables, captures, attempts |
//! | `resolve::Resolver` | names and written types, for both | none: it borrows their scope |
//!
//! All three see the program so far as an `env::Env`, in which only `decl` can declare. A body that
//! needs the inferred type of another declaration asks `decl::OnDemand`. Then come the passes over
//! the typed tree. Whatever is reported leaves an `Error` node or type behind, which fits
//! everywhere, so no error follows from another.

mod body;
mod checker;
mod constraints;
mod decl;
mod defaults;
mod diagnostics;
mod env;
mod explain;
mod expr;
mod foreign;
mod infer;
mod journal;
pub mod matching;
mod members;
pub mod open;
mod passes;
mod pattern;
mod recorder;
mod resolve;
mod signature;
mod unreported;
mod warnings;
mod wording;

pub use checker::{Checker, ModuleInput, Options, Role};
pub use fpat_tree::{self as tree, c_names};
