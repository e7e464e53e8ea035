//! Finds the loops over the result of a call, and makes a function of one round of such a loop.

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::LARGEST_ROUNDS;
use crate::analysis::{Cfg, Definitions, followed_link};
use crate::ir::{Block, BlockId, Exit, ExitKind, Function, Inst, Value, Values};
use crate::passes::tidy;

/// A loop that switches on the result of a call in the block before it.
pub(super) struct ListLoop {
    pub before: BlockId,
    /// The call's index in that block.
    pub index: usize,
    pub header: BlockId,
    /// The place of the cell in hand among the header's parameters.
    pub position: usize,
}

/// One round of the loop. It takes the header's parameters and then `inputs`, and gives the next of
/// all but the cell.
pub(super) struct Round {
    pub function: Function,
    /// The values from outside the loop that it uses, other than constants.
    pub inputs: Values,
}

impl ListLoop {
    /// The last comes first.
    pub fn all(function: &Function) -> Vec<Self> {
        if !function.has_loop() {
            return Vec::new();
        }
        let cfg = Cfg::new(function);
        function.blocks.keys().rev().filter_map(|header| Self::at(header, function, &cfg)).collect()
    }

    fn at(header: BlockId, function: &Function, cfg: &Cfg) -> Option<Self> {
        let block = &function.blocks[header];
        let [before, latch, ..] = cfg.predecessors[header][..] else { return None };
        let has_one_way_in = latch >= header;
        if !has_one_way_in || !matches!(block.exit.kind, ExitKind::Switch(_)) {
            return None;
        }
        let position = block.params.iter().position(|&param| param == block.exit.args[0])?;
        let list = function.blocks[before].exit.args[position];
        let makes_list = |inst: &Inst| inst.results.first() == Some(&list);
        let index = function.blocks[before].insts.iter().position(makes_list)?;
        Some(Self { before, index, header, position })
    }

    pub fn call<'f>(&self, function: &'f Function) -> &'f Inst {
        &function.blocks[self.before].insts[self.index]
    }

    /// The call, and the instructions between it and the loop.
    pub fn call_and_rest<'f>(&self, function: &'f Function) -> &'f [Inst] {
        &function.blocks[self.before].insts[self.index..]
    }

    /// The round that starts at `body`. `None` if the loop may stop early, goes on to another list,
    /// or does more with its cell than to read it and follow `link`.
    pub fn round(&self, function: &Function, body: BlockId, link: u32) -> Option<Round> {
        let (mut blocks, next_cells) = self.copy_body(function, body)?;
        let params = &function.blocks[self.header].params;
        if !self.has_only_latches(function, next_cells.len())
            || followed_link(function, params[self.position], &next_cells) != Some(link)
        {
            return None;
        }
        let inputs = close_over(&mut blocks, function);
        let mut round = function.with_blocks(blocks);
        round.results = function.reps_of(params);
        round.results.remove(self.position);
        tidy::reorder(&mut round);
        Some(Round { function: round, inputs })
    }

    /// The header and all that `body` leads to, with a return for each jump back, and the cells
    /// that those jumps pass.
    fn copy_body(&self, function: &Function, body: BlockId) -> Option<(Vec<Block>, Vec<Value>)> {
        let mut reached = IndexSet::<BlockId, FxBuildHasher>::from_iter([self.header, body]);
        let mut blocks = Vec::new();
        let mut next_cells = Vec::new();
        while let Some(&id) = reached.get_index(blocks.len()) {
            if !self.stays_in_loop(function, id) || blocks.len() > LARGEST_ROUNDS {
                return None;
            }
            let mut block = Block { handler: None, ..function.blocks[id].clone() };
            if id == self.header {
                block.exit = Exit::jump(body, &[], block.exit.span);
            } else if block.exit.kind == ExitKind::Jump(self.header) {
                next_cells.push(block.exit.args.remove(self.position));
                block.exit.kind = ExitKind::Return;
            }
            let renumber = |target| BlockId::from_u32(reached.insert_full(target).0 as u32);
            block.exit.kind.retarget(renumber);
            blocks.push(block);
        }
        Some((blocks, next_cells))
    }

    /// Whether a block that the body reaches is left only for the loop, or by an error that goes
    /// where one from the call would.
    fn stays_in_loop(&self, function: &Function, id: BlockId) -> bool {
        let block = &function.blocks[id];
        let returns = matches!(block.exit.kind, ExitKind::Return | ExitKind::TailCall(_));
        let has_own_handler = matches!(block.exit.kind, ExitKind::Try { .. })
            || block.handler != function.blocks[self.before].handler;
        let is_in_outer_loop = id < self.header;
        !returns && !has_own_handler && !is_in_outer_loop
    }

    /// Whether the body's `count` jumps back are all that there are. Another would start over when
    /// the list has ended.
    fn has_only_latches(&self, function: &Function, count: usize) -> bool {
        let jumps =
            function.blocks.values().filter(|it| it.exit.kind == ExitKind::Jump(self.header));
        jumps.count() == count + 1
    }
}

/// Defines in the first block what `blocks` take from the rest of `function`: a constant by a copy,
/// and any other value as a parameter. Gives those parameters.
fn close_over(blocks: &mut [Block], function: &Function) -> Values {
    let definitions = Definitions::new(function);
    let mut is_known = SecondaryMap::<Value, bool>::new();
    blocks.iter().flat_map(Block::definitions).for_each(|value| is_known[value] = true);
    let used = blocks.iter().flat_map(Block::uses);
    let outside = used.filter(|&value| !std::mem::replace(&mut is_known[value], true));
    let (constants, inputs): (Values, Values) =
        outside.partition(|&value| definitions.constant(value).is_some());
    let copies = constants.iter().filter_map(|&value| definitions.inst(value).cloned());
    blocks[0].insts.splice(0..0, copies);
    blocks[0].params.extend(inputs.iter().copied());
    inputs
}
