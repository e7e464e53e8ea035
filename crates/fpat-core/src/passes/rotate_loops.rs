//! Loop rotation: copies a loop's test to the end of its body, so that each round takes one branch
//! rather than two.
//!
//! ```text
//! b0(v0: Word):                         b0(v0: Word):
//!   jump b1(v0)                           switch v0 { Nil => b4, Cons => b1 }
//! b1(v1: Word):                         b1(): jump b2(v0)
//!   switch v1 { Nil => b3, Cons => b2 } b2(v1: Word):
//! b2():                           =>      v2 = Field(1) v1
//!   v2 = Field(1) v1                      switch v2 { Nil => b4, Cons => b3 }
//!   jump b1(v2)                         b3(): jump b2(v2)
//! b3(): ...                             b4(): ...
//! ```
//!
//! Each back edge gets its own copy of the header, so every path runs what it ran before. The
//! header's values reach other blocks through cells, which then become parameters.

use super::thread_jumps::{Homes, demote_to_cells};
use super::{promote_cells, tidy};
use crate::analysis::{Cfg, Loops};
use crate::ir::{Block, BlockId, ExitKind, Function, Inst, Op};

const LARGEST_TEST: usize = 4;
const MOST_COPIES: usize = 3;

pub(crate) fn run(function: &mut Function) {
    if !function.has_loop() {
        return;
    }
    hoist_constants(function);
    let cfg = Cfg::new(function);
    let loops = Loops::new(function, &cfg);
    let mut homes = Homes::new();
    let mut back_edges = Vec::new();
    for (header, block) in &function.blocks {
        if cfg.is_loop_header(header)
            && is_small_test(block)
            && has_few_latches_that_jump(function, &cfg, header)
            && has_one_way_into_body(function, &cfg, &loops, header)
        {
            block.definitions().for_each(|value| homes[value] = Some(header));
            back_edges.extend(cfg.latches(header).map(|latch| (latch, header)));
        }
    }
    demote_to_cells(function, &homes);
    for (latch, header) in back_edges {
        function.blocks[latch].exit.kind = ExitKind::Jump(function.copy_block(header));
    }
    tidy::reorder(function);
    promote_cells::run(function);
    tidy::run(function);
}

fn is_small_test(header: &Block) -> bool {
    matches!(header.exit.kind, ExitKind::Branch(..) | ExitKind::Switch(_))
        && header.size() <= LARGEST_TEST
}

/// A latch that ends in a test has its one branch already.
fn has_few_latches_that_jump(function: &Function, cfg: &Cfg, header: BlockId) -> bool {
    let jumps = |latch: BlockId| matches!(function.blocks[latch].exit.kind, ExitKind::Jump(_));
    cfg.latches(header).count() <= MOST_COPIES && cfg.latches(header).all(jumps)
}

/// The one way on becomes the header; with two, the loop would have two entries.
fn has_one_way_into_body(function: &Function, cfg: &Cfg, loops: &Loops, header: BlockId) -> bool {
    let successors = function.blocks[header].exit.kind.successors();
    let mut onward = successors.filter(|&next| loops.contains(header, next));
    let Some(body) = onward.next() else { return false };
    cfg.has_one_predecessor(body) && onward.all(|other| other == body)
}

/// A constant in a copied test would become a parameter of the loop, and be known no more.
fn hoist_constants(function: &mut Function) {
    let is_constant = |inst: &mut Inst| matches!(inst.op, Op::Const(_));
    let constants: Vec<_> = function
        .blocks
        .values_mut()
        .flat_map(|block| block.insts.extract_if(.., is_constant))
        .collect();
    function.blocks[BlockId::ENTRY].insts.splice(0..0, constants);
}
