//! The FPat compiler as a library: it finds modules, runs the stages and links. File I/O starts
//! here.
//!
//! A [`Session`] takes one program through the stages, and keeps what they have to say about it.
//! The stages recurse over trees, so run them inside [`with_large_stack`].

mod calculus;
mod error;
mod explain;
mod file_system;
mod library;
mod link;
mod load;
mod native;
mod output;
mod search;
mod session;
mod stack;
mod standard;

pub use error::Error;
pub use file_system::{Disk, FileSystem, MemoryFiles};
pub use fpat_codegen as codegen;
pub use fpat_core::{MatchGraph, Node, NodeKind};
pub use fpat_match::Strategy;
pub use fpat_tree::Program as Checked;
pub use library::{Api, LibraryKind};
pub use link::Linker;
pub use output::write_file;
pub use session::{Lowering, Options, Session};
pub use stack::with_large_stack;
