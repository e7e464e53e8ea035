//! Turns cells that never escape into SSA values. This is how every `var` gets into a register, and
//! how other passes give one value several definitions.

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
    /// The blocks that make or write it.
    writers: Vec<BlockId>,
    /// The blocks that read it before they write it.
    readers: Vec<BlockId>,
}

pub(crate) fn run(function: &mut Function) -> bool {
    let cells = private_cells(function);
    if cells.is_empty() {
        return false;
    }
    let cfg = Cfg::new(function);
    let frontiers = dominance_frontiers(function, &cfg);
    let mut merged = BlockLists::<(Value, Value)>::new();
    let mut current = SecondaryMap::<Value, Option<Value>>::new();
    let mut is_promoted = SecondaryMap::<Value, bool>::new();
    for (&value, cell) in &cells {
        let live = live_blocks(cell, &cfg);
        if is_read_after_throw(cell, &live, function) {
            continue;
        }
        is_promoted[value] = true;
        let (mut pending, mut seen) = (cell.writers.clone(), FxHashSet::default());
        while let Some(block) = pending.pop() {
            for &merge in
                frontiers[block].iter().filter(|merge| live.contains(merge) && seen.insert(**merge))
            {
                merged[merge].push((value, function.add_param(merge, cell.rep)));
                pending.push(merge);
            }
        }
    }
    let mut loaded = SecondaryMap::<Value, Option<Value>>::new();
    let (mut undo, mut marks) = (Vec::new(), Vec::new());
    for visit in cfg.walk() {
        let Visit::Enter(id) = visit else {
            let mark = marks.pop().expect("each block is entered before it is left");
            undo.drain(mark..).rev().for_each(|(cell, held)| current[cell] = held);
            continue;
        };
        marks.push(undo.len());
        for &(cell, param) in &merged[id] {
            undo.push((cell, current[cell].replace(param)));
        }
        function.blocks[id].insts.retain(|inst| {
            let Some((cell, written)) = access(inst).filter(|&(cell, _)| is_promoted[cell]) else {
                return true;
            };
            match written {
                Some(value) => {
                    undo.push((cell, current[cell].replace(loaded[value].unwrap_or(value))))
                }
                None => loaded[inst.result()] = current[cell],
            }
            false
        });
        let mut successors: Vec<_> = function.blocks[id]
            .exit
            .kind
            .successors()
            .filter(|&next| !merged[next].is_empty())
            .collect();
        successors.sort_unstable();
        successors.dedup();
        for next in successors {
            let is_jump = matches!(function.blocks[id].exit.kind, ExitKind::Jump(_));
            let from = if is_jump { id } else { function.split_edge(id, next) };
            let held = merged[next]
                .iter()
                .map(|&(cell, _)| current[cell].expect("a cell is made before it is read"));
            function.blocks[from].exit.args.extend(held);
        }
    }
    function.map_uses(|value| loaded[value].unwrap_or(value));
    tidy::reorder(function);
    cells.keys().any(|&cell| is_promoted[cell])
}

/// The cell that an instruction may make, read or write, and the value written.
fn access(inst: &Inst) -> Option<(Value, Option<Value>)> {
    match inst.op {
        Op::New(tag) if tag.is_cell() => Some((inst.result(), Some(inst.args[0]))),
        Op::Load => Some((inst.args[0], None)),
        Op::Store(_) => Some((inst.args[0], Some(inst.args[1]))),
        _ => None,
    }
}

/// The cells that are only read and written.
fn private_cells(function: &Function) -> IndexMap<Value, Cell, FxBuildHasher> {
    let made = function.insts().filter(|inst| matches!(inst.op, Op::New(tag) if tag.is_cell()));
    let unused = |inst: &Inst| Cell {
        rep: function.reps[inst.args[0]],
        writers: Vec::new(),
        readers: Vec::new(),
    };
    let mut cells: IndexMap<_, _, FxBuildHasher> =
        made.map(|inst| (inst.result(), unused(inst))).collect();
    if cells.is_empty() {
        return cells;
    }
    let mut escapes = SecondaryMap::<Value, bool>::new();
    for (id, block) in &function.blocks {
        for inst in &block.insts {
            let addresses = usize::from(matches!(inst.op, Op::Load | Op::Store(_)));
            inst.args[addresses..].iter().for_each(|&arg| escapes[arg] = true);
            let Some((value, written)) = access(inst) else { continue };
            let Some(cell) = cells.get_mut(&value) else { continue };
            if cell.writers.last() != Some(&id) {
                if written.is_some() { cell.writers.push(id) } else { cell.readers.push(id) }
            }
        }
        block.exit.args.iter().for_each(|&arg| escapes[arg] = true);
    }
    cells.retain(|&value, _| !escapes[value]);
    cells
}

/// The blocks at whose start the cell's content matters.
fn live_blocks(cell: &Cell, cfg: &Cfg) -> FxHashSet<BlockId> {
    let (mut live, mut pending) = (FxHashSet::default(), cell.readers.clone());
    while let Some(block) = pending.pop() {
        if live.insert(block) {
            pending.extend(
                cfg.predecessors[block]
                    .iter()
                    .filter(|from| cell.writers.binary_search(from).is_err()),
            );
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

fn dominance_frontiers(function: &Function, cfg: &Cfg) -> BlockLists<BlockId> {
    let mut frontiers = BlockLists::<BlockId>::new();
    for merge in function.blocks.keys() {
        for mut block in cfg.predecessors[merge].iter().copied() {
            while block != cfg.dominator[merge] && frontiers[block].last() != Some(&merge) {
                frontiers[block].push(merge);
                block = cfg.dominator[block];
            }
        }
    }
    frontiers
}
