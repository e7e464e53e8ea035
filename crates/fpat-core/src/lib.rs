//! FPat's first-order intermediate representation and its optimiser.

pub mod analysis;
pub mod ir;
mod lower;
mod passes;
mod text;
mod verify;
mod world;

use fpat_match::Strategy;
use fpat_tree as tree;
pub use lower::{MatchGraph, Node, NodeKind, explain};
pub use passes::{Pass, PassError};
pub use text::{ParseError, Snapshot};

#[derive(Clone, Debug)]
pub struct Options {
    pub strategy: Strategy,
    pub optimise: bool,
    /// Makes the program count its tests, extractor calls and allocations.
    pub count: bool,
    /// Checks the invariants of core after each pass.
    pub verify: bool,
}

/// Lowers a program that has no errors.
pub fn compile(tree: &tree::Program, options: &Options) -> ir::Program {
    let mut world = lower::lower(tree, options);
    passes::run(&mut world, options, None);
    world.program
}

/// Lowers a program that has no errors, and stops after a pass. A pass that takes turns with others
/// ends with the stage that they share.
pub fn compile_until(
    tree: &tree::Program,
    options: &Options,
    last: &Pass,
) -> Result<Snapshot, PassError> {
    last.check_runs(options)?;
    let mut world = lower::lower(tree, options);
    passes::run(&mut world, options, Some(last));
    Ok(Snapshot::new(world))
}
