//! The loops of a function, each with its blocks and with what it does to memory.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::analysis::{Aliases, Cfg, Location, Loops, Touch};
use crate::ir::{BlockId, Const, Exit, ExitKind, Function, Inst, Op, Value, Values};
use crate::passes::{cold_blocks, tidy};

/// A loop with more levels of loops inside it is left alone, so that a deep nest takes linear time.
const MOST_LEVELS: usize = 6;
/// A loop that reads or writes more places is taken to read or write any.
const MOST_LOCATIONS: usize = 64;

pub(super) struct Nest {
    pub cfg: Cfg,
    /// A loop comes before those inside it.
    pub loops: Vec<Loop>,
    /// The block that defines each value.
    pub homes: SecondaryMap<Value, BlockId>,
    pub constants: SecondaryMap<Value, Option<Const>>,
}

pub(super) struct Loop {
    pub header: BlockId,
    /// The one block outside the loop that leads to the header. It does so by a jump.
    pub preheader: BlockId,
    /// In order, and so from the header on.
    pub blocks: Vec<BlockId>,
    /// The blocks that every complete round passes, in order.
    pub spine: Vec<BlockId>,
    pub is_innermost: bool,
}

/// What the rounds of a loop may do to memory.
#[derive(Default)]
pub(super) struct Footprint {
    pub reads: FxHashSet<Location>,
    pub writes: FxHashSet<Location>,
    /// It may read places that are not listed.
    pub reads_more: bool,
    /// It may write places that are not listed, though it makes no call.
    pub writes_more: bool,
    /// It calls a function, or does something else that may write anything.
    pub calls: bool,
    /// Every round makes such a call.
    pub always_calls: bool,
}

impl Nest {
    /// Gives each loop a preheader, and marks the cold blocks.
    pub fn new(function: &mut Function) -> Self {
        let mut cfg = Cfg::new(function);
        if add_preheaders(function, &cfg) {
            tidy::reorder(function);
            cfg = Cfg::new(function);
        }
        cold_blocks::run(function);
        let nesting = Loops::new(function, &cfg);
        let mut members = SecondaryMap::<BlockId, Vec<BlockId>>::new();
        let mut levels = SecondaryMap::<BlockId, usize>::new();
        let mut homes = SecondaryMap::with_default(BlockId::ENTRY);
        for (id, block) in &function.blocks {
            block.definitions().for_each(|value| homes[value] = id);
            nesting.headers(id).take(MOST_LEVELS).for_each(|header| members[header].push(id));
        }
        let headers = || function.blocks.keys().filter(|&id| cfg.is_loop_header(id));
        for header in headers().rev() {
            if let Some(outer) = nesting.headers(header).nth(1) {
                levels[outer] = levels[outer].max(levels[header] + 1);
            }
        }
        let describe = |header: BlockId| {
            let latches = cfg.latches(header).reduce(|a, b| cfg.common_dominator(a, b));
            let above = cfg.dominators(latches.unwrap_or(header));
            let mut spine: Vec<_> = above.take_while(|&id| id >= header).collect();
            spine.reverse();
            Loop {
                header,
                preheader: cfg.dominator[header],
                blocks: std::mem::take(&mut members[header]),
                spine,
                is_innermost: levels[header] == 0,
            }
        };
        let loops = headers().filter(|&id| levels[id] < MOST_LEVELS).map(describe).collect();
        let constants = function.insts().filter_map(|inst| match inst.op {
            Op::Const(constant) => Some((inst.result(), Some(constant))),
            _ => None,
        });
        Self { constants: constants.collect(), cfg, loops, homes }
    }

    pub fn number(&self, value: Value) -> Option<i64> {
        if let Const::Raw(_, number) = self.constants[value]? { Some(number) } else { None }
    }

    /// Whether a value that the loop uses is defined before it. Such a definition dominates the
    /// header, and so stands in an earlier block.
    pub fn is_invariant(&self, value: Value, within: &Loop) -> bool {
        self.homes[value] < within.header
    }
}

fn add_preheaders(function: &mut Function, cfg: &Cfg) -> bool {
    let count = function.blocks.len();
    for header in function.blocks.keys().filter(|&id| cfg.is_loop_header(id)) {
        let entries = cfg.predecessors[header].iter().copied().filter(|&from| from < header);
        let entries: Vec<_> = entries.collect();
        if matches!(entries[..], [only] if function.blocks[only].exit.kind == ExitKind::Jump(header))
        {
            continue;
        }
        let preheader = function.add_block(function.blocks[header].handler);
        let reps = function.reps_of(&function.blocks[header].params);
        let args: Values = reps.into_iter().map(|rep| function.add_param(preheader, rep)).collect();
        function.blocks[preheader].exit =
            Exit::jump(header, &args, function.blocks[header].exit.span);
        for from in entries {
            function.blocks[from]
                .exit
                .kind
                .retarget(|to| if to == header { preheader } else { to });
        }
    }
    function.blocks.len() > count
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    pub fn always_passes(&self, block: BlockId) -> bool {
        self.spine.binary_search(&block).is_ok()
    }

    pub fn insts<'f>(&self, function: &'f Function) -> impl Iterator<Item = &'f Inst> {
        self.blocks.iter().flat_map(|&id| &function.blocks[id].insts)
    }

    /// Each edge that leaves the loop, once. All of them start at a branch, a switch or a `try`.
    pub fn exits(&self, function: &Function) -> Vec<(BlockId, BlockId)> {
        let edges = |&from: &BlockId| {
            function.blocks[from].exit.kind.successors().map(move |to| (from, to))
        };
        let mut exits: Vec<_> =
            self.blocks.iter().flat_map(edges).filter(|&(_, to)| !self.contains(to)).collect();
        exits.sort_unstable();
        exits.dedup();
        exits
    }

    /// Whether its blocks are joined by jumps and tests alone, so that no handler starts in it.
    pub fn has_plain_edges(&self, function: &Function) -> bool {
        use ExitKind::*;
        let mut exits = self.blocks.iter().map(|&id| &function.blocks[id].exit.kind);
        exits.all(|kind| matches!(kind, Jump(_) | Branch(..) | Switch(_)))
    }

    pub fn footprint(&self, function: &Function) -> Footprint {
        // What runs under a handler may come back into the loop, from a block that seems to leave.
        let mut footprint = Footprint { calls: !self.has_plain_edges(function), ..<_>::default() };
        for &id in &self.blocks {
            for inst in &function.blocks[id].insts {
                match Touch::of(inst, function) {
                    Touch::Nothing => {}
                    Touch::Reads(location) if footprint.reads.len() < MOST_LOCATIONS => {
                        footprint.reads.insert(location);
                    }
                    Touch::Writes(location, _) if footprint.writes.len() < MOST_LOCATIONS => {
                        footprint.writes.insert(location);
                    }
                    Touch::Reads(_) | Touch::ReadsAnything => footprint.reads_more = true,
                    Touch::Writes(..) => footprint.writes_more = true,
                    Touch::WritesAnything => {
                        footprint.calls = true;
                        footprint.always_calls |= self.always_passes(id);
                    }
                }
            }
        }
        footprint
    }
}

impl Footprint {
    pub fn may_change(&self, location: &Location, aliases: &Aliases) -> bool {
        self.calls
            || self.writes_more
            || self.writes.iter().any(|written| written.may_overlap(location, aliases))
    }
}
