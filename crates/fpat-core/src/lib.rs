//! FPat's first-order intermediate representation and its optimiser.

pub mod analysis;
pub mod ir;
mod lower;
mod passes;
mod verify;
mod world;

use fpat_match::Strategy;
use fpat_tree as tree;
pub use lower::{MatchGraph, Node, NodeKind, explain};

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
    passes::run(&mut world, options);
    world.program
}
