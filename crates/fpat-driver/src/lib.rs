//! The FPat compiler as a library: it finds modules, runs the stages and links. File I/O starts
//! here.
//!
//! A [`Session`] takes one program through the stages, and keeps what they have to say about it.
//! The stages recurse over trees, so run them inside [`with_large_stack`].
//!
//! # Building a tool
//!
//! This checks a file that an editor has not saved, finds its error in the editor's own columns,
//! and applies the fix:
//!
//! ```
//! use fpat_diagnostics::Patch;
//! use fpat_driver::{Disk, MemoryFiles, Options, Root, Session, with_large_stack};
//! use fpat_syntax::Unit;
//!
//! let mut files = MemoryFiles::over(Disk);
//! files.insert("shapes.fpat", "class Dot(x: Int)\r\nval /* 😀 */ dot = new Dot(0)\r\n");
//! let mut session = Session::with_file_system(Options::default(), files);
//! with_large_stack(|| {
//!     // The trees are there in spite of the error.
//!     let analysis = session.analyse(Root::Module("shapes.fpat".as_ref())).unwrap();
//!     assert!(analysis.program.types.classes.values().any(|class| class.name == "Dot"));
//!
//!     let module = analysis.root();
//!     let error = &session.diagnostics[0];
//!     let start = module.saved.editor_range(error.span, Unit::Utf16).start;
//!     assert_eq!((start.line, start.column), (1, 23));
//!
//!     let mut patch = Patch::default();
//!     patch.add(&error.fixes[0]).unwrap();
//!     let bytes = module.saved.apply(module.file, &patch).unwrap();
//!     assert!(bytes.ends_with(b"dot = Dot(0)\r\n"));
//! })?;
//! # Ok::<(), fpat_driver::Error>(())
//! ```
//!
//! | a tool needs | it uses |
//! | --- | --- |
//! | files that are not on the disk | [`MemoryFiles`], or a [`FileSystem`] of its own |
//! | the syntax trees and the typed tree, even of a broken program | [`Session::analyse`] |
//! | definitions and uses of a name | [`Analysis::references`] |
//! | every token, comment and space | [`fpat_syntax::lexemes`] |
//! | an editor's positions, or the bytes of the file | [`fpat_syntax::SavedText`] |
//! | to apply fixes | [`fpat_diagnostics::Patch`] |
//! | to tell failures apart | the `try_` form of a function, which fails with a [`Cause`] |

mod analysis;
mod calculus;
mod cause;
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

pub use analysis::{AnalysedModule, Analysis, Root};
pub use cause::{Cause, IoAction, SymbolOwner};
pub use error::{Error, with_large_stack, write_file};
pub use file_system::{Disk, FileSystem, MemoryFiles};
pub use fpat_codegen as codegen;
pub use fpat_core::{MatchGraph, Node, NodeKind, Pass, PassError, Snapshot};
pub use fpat_match::Strategy;
pub use fpat_tree::Program as Checked;
pub use library::{Api, LibraryKind};
pub use link::Linker;
pub use output::try_write_file;
pub use session::{Lowering, Options, Session};
pub use stack::try_with_large_stack;
