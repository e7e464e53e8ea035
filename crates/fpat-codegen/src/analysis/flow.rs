//! Predecessors, cold blocks and loops.

use cranelift_entity::SecondaryMap;
use fpat_core::ir::{BlockId, ExitKind, Function};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub struct Flow {
    /// Each stands once.
    pub predecessors: SecondaryMap<BlockId, SmallVec<[BlockId; 2]>>,
    pub is_cold: SecondaryMap<BlockId, bool>,
    /// The blocks of the loop that each header starts.
    pub loops: FxHashMap<BlockId, Vec<BlockId>>,
    /// How many loops each block is in.
    pub depth: SecondaryMap<BlockId, u32>,
}

impl Flow {
    pub fn new(function: &Function) -> Self {
        let mut flow = Self {
            predecessors: SecondaryMap::new(),
            is_cold: SecondaryMap::new(),
            loops: FxHashMap::default(),
            depth: SecondaryMap::new(),
        };
        for (id, block) in &function.blocks {
            for successor in block.exit.kind.successors() {
                if flow.predecessors[successor].last() != Some(&id) {
                    flow.predecessors[successor].push(id);
                }
            }
        }
        flow.find_cold_blocks(function);
        let mut member_of = SecondaryMap::new();
        function.blocks.keys().for_each(|header| flow.find_loop(header, &mut member_of));
        flow
    }

    /// A block is cold if it is marked so, ends in a throw, handles one, or can be reached only through cold blocks.
    fn find_cold_blocks(&mut self, function: &Function) {
        for (id, block) in function.blocks.iter().skip(1) {
            let follows_cold = |&before: &BlockId| {
                let is_handler =
                    matches!(function.blocks[before].exit.kind, ExitKind::Try { handler, .. } if handler == id);
                before >= id || is_handler || self.is_cold[before]
            };
            self.is_cold[id] = block.is_cold
                || matches!(block.exit.kind, ExitKind::Throw | ExitKind::Rethrow | ExitKind::Unreachable)
                || self.predecessors[id].iter().all(follows_cold);
        }
    }

    fn find_loop(&mut self, header: BlockId, member_of: &mut SecondaryMap<BlockId, Option<BlockId>>) {
        let mut pending: Vec<_> = self.predecessors[header].iter().copied().filter(|&latch| latch >= header).collect();
        if pending.is_empty() {
            return;
        }
        let mut blocks = vec![header];
        while let Some(block) = pending.pop() {
            if block > header && member_of[block].replace(header) != Some(header) {
                blocks.push(block);
                pending.extend(&self.predecessors[block]);
            }
        }
        blocks.iter().for_each(|&block| self.depth[block] += 1);
        self.loops.insert(header, blocks);
    }
}
