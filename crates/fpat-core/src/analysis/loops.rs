//! Which loops each block stands in.

use cranelift_entity::SecondaryMap;

use super::Cfg;
use crate::ir::{BlockId, Function};

pub struct Loops {
    /// The header of the innermost loop; a header has itself.
    innermost: SecondaryMap<BlockId, Option<BlockId>>,
    /// For a header, that of the loop around its own.
    outer: SecondaryMap<BlockId, Option<BlockId>>,
}

impl Loops {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let mut loops = Self { innermost: SecondaryMap::new(), outer: SecondaryMap::new() };
        // Inner loops first: their headers come later.
        for header in function.blocks.keys().rev().filter(|&block| cfg.is_loop_header(block)) {
            loops.innermost[header] = Some(header);
            // The body is what reaches a latch without passing the header.
            let mut pending: Vec<_> = cfg.latches(header).collect();
            while let Some(block) = pending.pop() {
                // An inner loop is passed over whole, by way of its header.
                let block = match loops.headers(block).last() {
                    Some(outermost) if outermost == header => continue,
                    Some(inner) => {
                        loops.outer[inner] = Some(header);
                        inner
                    }
                    None => {
                        loops.innermost[block] = Some(header);
                        block
                    }
                };
                pending.extend(cfg.predecessors[block].iter().filter(|&&from| from < block));
            }
        }
        loops
    }

    /// The headers of the loops that hold the block, from the innermost out.
    pub fn headers(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(self.innermost[block], |&header| self.outer[header])
    }

    pub(crate) fn contains(&self, header: BlockId, block: BlockId) -> bool {
        self.headers(block).any(|around| around == header)
    }
}
