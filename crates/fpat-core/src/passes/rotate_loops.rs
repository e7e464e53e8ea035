//! Copies a loop's test to the end of its body, so that each round takes one branch rather than
//! two.

use cranelift_entity::SecondaryMap;

use super::thread_jumps::pass_through_cells;
use super::{promote_cells, tidy};
use crate::analysis::{Cfg, Loops};
use crate::ir::{BlockId, ExitKind, Function, Inst, Op};

const LARGEST_TEST: usize = 4;
const MOST_COPIES: usize = 3;

pub(crate) fn run(function: &mut Function) {
    if !function.has_loop() {
        return;
    }
    hoist_constants(function);
    let cfg = Cfg::new(function);
    let loops = Loops::new(function, &cfg);
    let (mut homes, mut back_edges) = (SecondaryMap::new(), Vec::new());
    for (header, block) in function.blocks.iter().filter(|&(block, _)| cfg.is_loop_header(block)) {
        let latches: Vec<_> =
            cfg.predecessors[header].iter().copied().filter(|&from| from >= header).collect();
        // The one way on becomes the header; with two, the loop would have two entries.
        let mut onward = block.exit.kind.successors().filter(|&next| loops.contains(header, next));
        let is_sole =
            |body: BlockId| cfg.predecessors[body].len() == 1 && onward.all(|other| other == body);
        if matches!(block.exit.kind, ExitKind::Branch(..) | ExitKind::Switch(_))
            && block.size() <= LARGEST_TEST
            && latches.len() <= MOST_COPIES
            && latches
                .iter()
                .all(|&latch| matches!(function.blocks[latch].exit.kind, ExitKind::Jump(_)))
            && block
                .exit
                .kind
                .successors()
                .find(|&next| loops.contains(header, next))
                .is_some_and(is_sole)
        {
            block.definitions().for_each(|value| homes[value] = Some(header));
            back_edges.extend(latches.into_iter().map(|latch| (latch, header)));
        }
    }
    pass_through_cells(function, &homes);
    for (latch, header) in back_edges {
        function.blocks[latch].exit.kind = ExitKind::Jump(function.copy_block(header));
    }
    tidy::reorder(function);
    promote_cells::run(function);
    tidy::run(function);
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
