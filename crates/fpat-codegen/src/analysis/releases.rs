//! Where each resident word dies. The collector reads its slot at every safepoint, so the slot is
//! cleared there, or what it reaches would stay alive until the function returns.

use cranelift_entity::SecondaryMap;
use fpat_core::ir::{Block, BlockId, ExitKind, Function, Op, Value};
use rustc_hash::FxHashMap;

/// A slot to clear, once so many of a block's instructions have their operands.
#[derive(Clone, Copy)]
pub struct Release {
    pub after: usize,
    pub slot: u32,
}

/// By block, and in order within each.
pub type Releases = SecondaryMap<BlockId, Vec<Release>>;

/// What is known of one resident.
pub struct Resident<'a> {
    pub value: Value,
    pub slot: u32,
    pub home: BlockId,
    /// The other blocks at whose start it is live, sorted.
    pub live_in: &'a [BlockId],
}

/// For each block and each resident that it uses, how many steps it takes to pass the last use.
/// The exit is a step, after the instructions.
pub struct LastUses(FxHashMap<(BlockId, Value), usize>);

impl LastUses {
    pub fn new(function: &Function, is_resident: impl Fn(Value) -> bool) -> Self {
        let mut uses = FxHashMap::default();
        for (id, block) in &function.blocks {
            let operands = block.insts.iter().map(|inst| &inst.args).chain([&block.exit.args]);
            for (index, args) in operands.enumerate() {
                let residents = args.iter().filter(|&&arg| is_resident(arg));
                uses.extend(residents.map(|&arg| ((id, arg), index + 1)));
            }
        }
        Self(uses)
    }
}

impl Resident<'_> {
    pub fn releases(&self, function: &Function, last: &LastUses) -> Vec<(BlockId, Release)> {
        let is_live_in = |block: &BlockId| self.live_in.binary_search(block).is_ok();
        let mut points = Vec::new();
        for &id in self.live_in.iter().chain([&self.home]) {
            let block = &function.blocks[id];
            let onward = || block.exit.kind.successors().chain(block.handler);
            match last.0.get(&(id, self.value)) {
                Some(&after) if is_inside(block, after) && !onward().any(|it| is_live_in(&it)) => {
                    points.push((id, after));
                    points.extend(block.handler.map(|handler| (handler, 0)));
                }
                _ => points.extend(onward().filter(|it| !is_live_in(it)).map(|next| (next, 0))),
            }
        }
        // A parameter's slot has been written anew when its block starts.
        let is_param = function.blocks[self.home].params.contains(&self.value);
        points.retain(|&point| !(is_param && point == (self.home, 0)));
        points.retain(|&(block, _)| !ends_soon(&function.blocks[block]));
        points.sort_unstable();
        points.dedup();
        points.into_iter().map(|(id, after)| (id, Release { after, slot: self.slot })).collect()
    }
}

/// Whether there is a place in the block after so many steps. The last instruction, unless it is a
/// call, may be translated as one with the exit.
fn is_inside(block: &Block, after: usize) -> bool {
    after < block.insts.len() || after == block.insts.len() && ends_in_call(block)
}

fn ends_in_call(block: &Block) -> bool {
    block.insts.last().is_some_and(|last| matches!(last.op, Op::Call(_)))
}

/// Whether the block leaves the function with no call, or with just the one that raises an error.
fn ends_soon(block: &Block) -> bool {
    let calls = || block.insts.iter().filter(|inst| matches!(inst.op, Op::Call(_)));
    match block.exit.kind {
        ExitKind::Return | ExitKind::TailCall(_) => calls().next().is_none(),
        ExitKind::Unreachable => block.is_cold && calls().nth(1).is_none(),
        _ => false,
    }
}
