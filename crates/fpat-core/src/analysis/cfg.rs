//! Predecessors and dominators. Blocks stand in reverse post-order and every loop has one entry, so
//! an edge to an earlier block is a back edge, and one pass finds the dominators.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::{BlockId, ExitKind, Function, Inst, Value};

pub struct Cfg {
    /// In order, and each once.
    pub predecessors: SecondaryMap<BlockId, SmallVec<[BlockId; 2]>>,
    /// The closest strict dominator; the entry has itself.
    pub(crate) dominator: SecondaryMap<BlockId, BlockId>,
    block_count: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Visit {
    Enter(BlockId),
    Leave(BlockId),
}

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let block_count = function.blocks.len();
        let mut cfg = Self {
            predecessors: SecondaryMap::with_capacity(block_count),
            dominator: SecondaryMap::with_default(BlockId::ENTRY),
            block_count,
        };
        for (id, block) in &function.blocks {
            // From the last predecessor back, which keeps each climb short when a long chain of
            // tests meets here.
            let earlier = cfg.predecessors[id].iter().rev().copied();
            cfg.dominator[id] = earlier.reduce(|a, b| cfg.common_dominator(a, b)).unwrap_or(id);
            for successor in block.exit.kind.successors() {
                if cfg.predecessors[successor].last() != Some(&id) {
                    cfg.predecessors[successor].push(id);
                }
            }
        }
        cfg
    }

    pub(crate) fn common_dominator(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            if a > b { a = self.dominator[a] } else { b = self.dominator[b] }
        }
        a
    }

    pub(crate) fn is_loop_header(&self, block: BlockId) -> bool {
        self.predecessors[block].last().is_some_and(|&last| last >= block)
    }

    /// The blocks that loop back to `header`.
    pub(crate) fn latches(&self, header: BlockId) -> impl Iterator<Item = BlockId> {
        self.predecessors[header].iter().copied().filter(move |&from| from >= header)
    }

    pub(crate) fn has_one_predecessor(&self, block: BlockId) -> bool {
        self.predecessors[block].len() == 1
    }

    /// The block itself, and then all that dominate it, up to the entry.
    pub(crate) fn dominators(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(block), |&at| (at != BlockId::ENTRY).then(|| self.dominator[at]))
    }

    /// The dominator tree, depth first. A block comes after all its predecessors but those that
    /// loop back.
    pub(crate) fn walk(&self) -> Vec<Visit> {
        let mut children =
            SecondaryMap::<BlockId, SmallVec<[BlockId; 2]>>::with_capacity(self.block_count);
        for block in (1..self.block_count as u32).rev().map(BlockId::from_u32) {
            children[self.dominator[block]].push(block);
        }
        let mut order = Vec::with_capacity(2 * self.block_count);
        let mut stack = vec![Visit::Enter(BlockId::ENTRY)];
        while let Some(visit) = stack.pop() {
            order.push(visit);
            if let Visit::Enter(block) = visit {
                stack.push(Visit::Leave(block));
                stack.extend(children[block].iter().copied().map(Visit::Enter));
            }
        }
        order
    }
}

/// An edge that carries arguments.
#[derive(Clone, Copy)]
pub(crate) struct Jump<'f> {
    from: BlockId,
    pub target: BlockId,
    params: &'f [Value],
    args: &'f [Value],
}

impl<'f> Jump<'f> {
    pub fn is_back_edge(self) -> bool {
        self.target <= self.from
    }

    /// Each parameter of the target, with its argument.
    pub fn bindings(self) -> impl Iterator<Item = (Value, Value)> + 'f {
        self.params.iter().copied().zip(self.args.iter().copied())
    }
}

/// In the order of the blocks that they leave.
pub(crate) fn jumps(function: &Function) -> impl Iterator<Item = Jump<'_>> {
    function.blocks.iter().filter_map(|(from, block)| {
        let ExitKind::Jump(target) = block.exit.kind else { return None };
        Some(Jump { from, target, params: &function.blocks[target].params, args: &block.exit.args })
    })
}

pub(crate) fn count_calls(insts: &[Inst]) -> u32 {
    insts.iter().filter(|inst| inst.callee().is_some()).count() as u32
}

/// For each block, the most calls on a path to its start that takes no back edge. A value must be
/// saved on the way from its definition to a use just if this number has grown between them.
pub(crate) fn calls_before(function: &Function) -> SecondaryMap<BlockId, u32> {
    let mut calls = SecondaryMap::<BlockId, u32>::with_capacity(function.blocks.len());
    for (id, block) in &function.blocks {
        let after = calls[id] + count_calls(&block.insts);
        for next in block.exit.kind.successors().filter(|&next| next > id) {
            calls[next] = calls[next].max(after);
        }
    }
    calls
}
