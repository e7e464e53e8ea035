//! Predecessors, cold blocks and loops.

use cranelift_entity::SecondaryMap;
use fpat_core::analysis::{Cfg, Loops};
use fpat_core::ir::{BlockId, ExitKind, Function};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ReturnedErrors;

/// A loop lists the blocks of inner loops only to this depth, so that a deep nest takes linear
/// time.
const NESTING_SEEN: usize = 8;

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
    pub fn new(function: &Function, errors: &ReturnedErrors) -> Self {
        let cfg = Cfg::new(function);
        let nesting = Loops::new(function, &cfg);
        let mut flow = Self {
            predecessors: cfg.predecessors,
            is_cold: SecondaryMap::new(),
            loops: FxHashMap::default(),
            depth: SecondaryMap::new(),
        };
        flow.find_cold_blocks(function, errors);
        for block in function.blocks.keys() {
            nesting
                .headers(block)
                .take(NESTING_SEEN)
                .for_each(|header| flow.loops.entry(header).or_default().push(block));
            let around = nesting.headers(block).find(|&header| header != block);
            flow.depth[block] = around.map_or(0, |header| flow.depth[header])
                + u32::from(flow.loops.contains_key(&block));
        }
        flow
    }

    /// A block is cold if it is marked so, ends in a throw, handles only errors that the runtime
    /// brings, or can be reached only through cold blocks.
    fn find_cold_blocks(&mut self, function: &Function, errors: &ReturnedErrors) {
        let mut expects_errors = SecondaryMap::<BlockId, bool>::new();
        for block in function.blocks.values() {
            if let Some(handler) = block.handler {
                expects_errors[handler] |= block.exit.kind == ExitKind::Throw
                    || block.callees().any(|callee| errors.may_return_one(callee));
            }
        }
        for (id, block) in function.blocks.iter().skip(1) {
            let follows_cold = |&before: &BlockId| {
                let is_rare_handler = match function.blocks[before].exit.kind {
                    ExitKind::Try { handler, .. } => handler == id && !expects_errors[id],
                    _ => false,
                };
                // A back edge brings no heat that the loop's entry lacks.
                before >= id || is_rare_handler || self.is_cold[before]
            };
            self.is_cold[id] = block.is_cold
                || matches!(
                    block.exit.kind,
                    ExitKind::Throw | ExitKind::Rethrow | ExitKind::Unreachable
                )
                || self.predecessors[id].iter().all(follows_cold);
        }
    }
}
