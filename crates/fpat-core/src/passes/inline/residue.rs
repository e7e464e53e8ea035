//! What is left of a callee once the tags or values of some arguments are known.
//!
//! ```text
//! def area(s) = s match {                 with s known to be a Dot:
//!   case Dot => 0                   =>    def area(s) = 0
//!   case Polygon(points) => ...
//! }
//! ```
//!
//! A parameter never changes, so each test of it goes the way that its key says.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::ir::{Block, BlockId, Exit, Function};

/// The callee without the tests that `keys` decide, and without what those rule out. `None` if no
/// test is decided, or more than `limit` is left. Its blocks are not sorted, and the work is
/// bounded by the limit, not by the callee.
pub(super) fn residue(callee: &Function, keys: &[Option<i64>], limit: usize) -> Option<Function> {
    let key_of = |exit: &Exit| {
        keys[callee.params().iter().position(|param| Some(param) == exit.args.first())?]
    };
    let mut reached = IndexSet::<BlockId, FxBuildHasher>::from_iter([BlockId::ENTRY]);
    let mut blocks = Vec::new();
    let mut size = 0;
    let mut is_pruned = false;
    while let Some(&id) = reached.get_index(blocks.len()) {
        let block = &callee.blocks[id];
        let decided = key_of(&block.exit).and_then(|key| block.exit.kind.decide(key, key));
        is_pruned |= decided.is_some();
        size += if decided.is_some() { block.code_size() } else { block.size() };
        if size > limit {
            return None;
        }
        let mut exit = decided
            .map_or_else(|| block.exit.clone(), |target| Exit::jump(target, &[], block.exit.span));
        let mut renumber = |target| BlockId::from_u32(reached.insert_full(target).0 as u32);
        exit.kind.retarget(&mut renumber);
        let handler = block.handler.map(renumber);
        blocks.push(Block {
            params: block.params.clone(),
            insts: block.insts.clone(),
            exit,
            handler,
            is_cold: false,
        });
    }
    is_pruned.then(|| callee.with_blocks(blocks))
}
