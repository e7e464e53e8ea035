//! Turns cells that never escape into SSA values, as LLVM's mem2reg does. This is how every `var`
//! gets into a register, and how other passes give one value several definitions.
//!
//! ```text
//! b0(v0: Bool, v1: Int, v2: Int):       b0(v0: Bool, v1: Int, v2: Int):
//!   v3 = New Cell v1                      branch v0 b1 b2
//!   branch v0 b1 b2                     b1():
//! b1():                                   jump b3(v2)
//!   v4 = Store(0) v3, v2          =>    b2():
//!   jump b2()                             jump b3(v1)
//! b2():                                 b3(v6: Int):
//!   v5 = Load v3                          return v6
//!   return v5
//! ```
//!
//! No other code has the cell's address, so a load gives the last value stored on the path taken.
//! Paths with different last stores meet in the iterated dominance frontier of the stores. Each
//! such block gets a parameter, if the cell is live there (pruned SSA). A walk down the dominator
//! tree then renames each load to the store or parameter above it.

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::tidy;
use crate::analysis::{Cfg, Visit};
use crate::ir::{BlockId, ExitKind, Function, Inst, Op, Rep, Value};

type BlockLists<T> = SecondaryMap<BlockId, SmallVec<[T; 2]>>;

struct Cell {
    rep: Rep,
    /// The blocks that make or write it, sorted.
    writers: Vec<BlockId>,
    /// The blocks that read it before they write it.
    readers: Vec<BlockId>,
}

/// A block parameter that stands for what a cell holds.
#[derive(Clone, Copy)]
struct Phi {
    cell: Value,
    param: Value,
}

#[derive(Default)]
struct Renamer {
    is_promoted: SecondaryMap<Value, bool>,
    phis: BlockLists<Phi>,
    /// What each cell holds at this point of the walk.
    contents: SecondaryMap<Value, Option<Value>>,
    /// What a cell held before a block wrote it.
    undo: Vec<(BlockId, Value, Option<Value>)>,
    /// For the result of each load that has been removed, the value that it read.
    loaded: SecondaryMap<Value, Option<Value>>,
}

pub(crate) fn run(function: &mut Function) -> bool {
    let cells = private_cells(function);
    if cells.is_empty() {
        return false;
    }
    let cfg = Cfg::new(function);
    let frontiers = dominance_frontiers(function, &cfg);
    let mut renamer = Renamer::default();
    let mut changed = false;
    for (&address, cell) in &cells {
        let live = live_blocks(cell, &cfg);
        if is_read_after_throw(cell, &live, function) {
            continue;
        }
        changed = true;
        renamer.is_promoted[address] = true;
        for join in joins_of_stores(cell, &live, &frontiers) {
            let param = function.add_param(join, cell.rep);
            renamer.phis[join].push(Phi { cell: address, param });
        }
    }
    renamer.rename(function, &cfg);
    tidy::reorder(function);
    changed
}

impl Renamer {
    fn rename(mut self, function: &mut Function, cfg: &Cfg) {
        for visit in cfg.walk() {
            match visit {
                Visit::Enter(id) => {
                    self.remove_accesses(function, id);
                    self.pass_contents(function, id);
                }
                Visit::Leave(id) => {
                    while let Some((_, cell, before)) = self.undo.pop_if(|(by, ..)| *by == id) {
                        self.contents[cell] = before;
                    }
                }
            }
        }
        function.map_uses(|value| self.loaded[value].unwrap_or(value));
    }

    fn remove_accesses(&mut self, function: &mut Function, id: BlockId) {
        for &Phi { cell, param } in &self.phis[id] {
            self.undo.push((id, cell, self.contents[cell].replace(param)));
        }
        function.blocks[id].insts.retain(|inst| {
            let Some((cell, written)) = access(inst).filter(|&(cell, _)| self.is_promoted[cell])
            else {
                return true;
            };
            match written {
                Some(value) => {
                    let value = self.loaded[value].unwrap_or(value);
                    self.undo.push((id, cell, self.contents[cell].replace(value)));
                }
                None => self.loaded[inst.result()] = self.contents[cell],
            }
            false
        });
    }

    /// Gives the new parameters of a block's successors their arguments.
    fn pass_contents(&self, function: &mut Function, id: BlockId) {
        let kind = &function.blocks[id].exit.kind;
        let is_jump = matches!(kind, ExitKind::Jump(_));
        let mut joins: Vec<_> = kind.successors().filter(|&to| !self.phis[to].is_empty()).collect();
        joins.sort_unstable();
        joins.dedup();
        for join in joins {
            // Only a jump carries arguments.
            let from = if is_jump { id } else { function.split_edge(id, join) };
            let contents = self.phis[join]
                .iter()
                .map(|phi| self.contents[phi.cell].expect("a cell is made before it is read"));
            function.blocks[from].exit.args.extend(contents);
        }
    }
}

fn makes_cell(inst: &Inst) -> bool {
    matches!(inst.op, Op::New(tag) if tag.is_cell())
}

/// The cell that an instruction may make, read or write, and the value written.
fn access(inst: &Inst) -> Option<(Value, Option<Value>)> {
    match inst.op {
        Op::Load => Some((inst.args[0], None)),
        Op::Store(_) => Some((inst.args[0], Some(inst.args[1]))),
        _ => makes_cell(inst).then(|| (inst.result(), Some(inst.args[0]))),
    }
}

/// The cells that are made here, and only read and written, by their addresses.
fn private_cells(function: &Function) -> IndexMap<Value, Cell, FxBuildHasher> {
    let mut cells = IndexMap::<_, _, FxBuildHasher>::default();
    for inst in function.insts().filter(|inst| makes_cell(inst)) {
        let rep = function.reps[inst.args[0]];
        cells.insert(inst.result(), Cell { rep, writers: Vec::new(), readers: Vec::new() });
    }
    if cells.is_empty() {
        return cells;
    }
    let escapes = escaping_values(function);
    cells.retain(|&address, _| !escapes[address]);
    for (id, block) in &function.blocks {
        for (address, written) in block.insts.iter().filter_map(access) {
            let Some(cell) = cells.get_mut(&address) else { continue };
            let is_written_above = cell.writers.last() == Some(&id);
            if !is_written_above {
                if written.is_some() { cell.writers.push(id) } else { cell.readers.push(id) }
            }
        }
    }
    cells
}

/// The values that are used as anything but the address of a load or a store.
fn escaping_values(function: &Function) -> SecondaryMap<Value, bool> {
    let mut escapes = SecondaryMap::new();
    for block in function.blocks.values() {
        for inst in &block.insts {
            let addresses = usize::from(matches!(inst.op, Op::Load | Op::Store(_)));
            inst.args[addresses..].iter().for_each(|&arg| escapes[arg] = true);
        }
        block.exit.args.iter().for_each(|&arg| escapes[arg] = true);
    }
    escapes
}

/// The blocks at whose start the cell's content matters.
fn live_blocks(cell: &Cell, cfg: &Cfg) -> FxHashSet<BlockId> {
    let leaves_unwritten = |block: &&BlockId| cell.writers.binary_search(block).is_err();
    let mut live = FxHashSet::default();
    let mut pending = cell.readers.clone();
    while let Some(block) = pending.pop() {
        if live.insert(block) {
            pending.extend(cfg.predecessors[block].iter().filter(leaves_unwritten));
        }
    }
    live
}

/// A handler is entered from the middle of a block, where no edge could bring it the latest value.
fn is_read_after_throw(cell: &Cell, live: &FxHashSet<BlockId>, function: &Function) -> bool {
    let handlers = |&writer: &BlockId| {
        std::iter::successors(Some(writer), |&block| function.blocks[block].handler).skip(1)
    };
    cell.writers.iter().flat_map(handlers).any(|handler| live.contains(&handler))
}

/// The iterated dominance frontier of a cell's writers, as far as the cell is live.
fn joins_of_stores(
    cell: &Cell,
    live: &FxHashSet<BlockId>,
    frontiers: &BlockLists<BlockId>,
) -> Vec<BlockId> {
    let mut joins = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = cell.writers.clone();
    while let Some(block) = pending.pop() {
        for &join in &frontiers[block] {
            if live.contains(&join) && seen.insert(join) {
                joins.push(join);
                pending.push(join);
            }
        }
    }
    joins
}

/// For each block, the joins at which its dominance ends.
fn dominance_frontiers(function: &Function, cfg: &Cfg) -> BlockLists<BlockId> {
    let mut frontiers = BlockLists::<BlockId>::new();
    for join in function.blocks.keys() {
        for mut block in cfg.predecessors[join].iter().copied() {
            while block != cfg.dominator[join] && frontiers[block].last() != Some(&join) {
                frontiers[block].push(join);
                block = cfg.dominator[block];
            }
        }
    }
    frontiers
}
