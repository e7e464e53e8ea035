//! Jump threading, or case of case: an edge along which a block's test is already decided goes to a
//! copy of that block without the test. `simplify` finds such edges, and ends by calling this.
//!
//! ```text
//! b1(): jump b3(true)                   b1(): jump b6(true)
//! b2(): jump b3(v0)                     b2(): jump b3(v0)
//! b3(v1: Bool):                   =>    b3(v1: Bool):
//!   branch v1 b4 b5                       branch v1 b4 b5
//!                                       b6(v2: Bool):
//!                                         jump b4()
//! ```
//!
//! The copy runs the same instructions and goes where the test would have gone. A value of the
//! block then has two definitions, so the later blocks that use it get it through a cell, which
//! `promote_cells` turns into parameters.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Const, Exit, ExitKind, Function, Inst, Op, Rep, Tag, Value};

/// A block of more instructions is not worth copying.
const MOST_COPIED: usize = 10;

/// `from` jumps to `through`, which is then sure to go to `target`.
pub(crate) struct Shortcut {
    pub from: BlockId,
    pub through: BlockId,
    pub target: BlockId,
}

/// For each value of a block that is to be copied, that block.
pub(crate) type Homes = SecondaryMap<Value, Option<BlockId>>;

/// Leaves the blocks unsorted, and cells for `promote_cells` to remove.
pub(crate) fn run(function: &mut Function, mut shortcuts: Vec<Shortcut>) -> bool {
    let is_small = |block: BlockId| function.blocks[block].insts.len() <= MOST_COPIED;
    shortcuts.retain(|shortcut| is_small(shortcut.through));
    if shortcuts.is_empty() {
        return false;
    }
    let mut homes = Homes::new();
    for &Shortcut { through, .. } in &shortcuts {
        function.blocks[through].definitions().for_each(|value| homes[value] = Some(through));
    }
    demote_to_cells(function, &homes);
    // Edges that decide the test alike share one copy.
    let mut copies = FxHashMap::default();
    for Shortcut { from, through, target } in shortcuts {
        let copy = *copies.entry((through, target)).or_insert_with(|| {
            let copy = function.copy_block(through);
            function.blocks[copy].exit = Exit::jump(target, &[], function.blocks[copy].exit.span);
            copy
        });
        function.blocks[from].exit.kind = ExitKind::Jump(copy);
    }
    true
}

/// Makes each use of a value outside its home block read a cell, which the home writes. That block
/// can then be copied.
pub(crate) fn demote_to_cells(function: &mut Function, homes: &Homes) {
    let demoted = load_outside_homes(function, homes);
    let span = function.span;
    // The cells are made before all else.
    let code = std::mem::take(&mut function.blocks[BlockId::ENTRY].insts);
    for Demoted { value, home, cell } in demoted {
        let rep = function.reps[value];
        let unset = function.push_const(BlockId::ENTRY, Const::unset(rep), span);
        let new_cell = Inst::new(Op::New(Tag::of_cell(rep)), &[unset], cell, span);
        function.blocks[BlockId::ENTRY].insts.push(new_cell);
        function.push(home, Op::Store(0), &[cell, value], Rep::Word, span);
    }
    function.blocks[BlockId::ENTRY].insts.extend(code);
}

/// A value that is read from a cell, which has yet to be made and written.
struct Demoted {
    value: Value,
    home: BlockId,
    cell: Value,
}

fn load_outside_homes(function: &mut Function, homes: &Homes) -> Vec<Demoted> {
    let mut cells = SecondaryMap::<Value, Option<Value>>::new();
    let mut demoted = Vec::new();
    for (id, block) in &mut function.blocks {
        let mut loads = Vec::new();
        let span = block.exit.span;
        for operand in block.uses_mut() {
            let value = *operand;
            let Some(home) = homes[value].filter(|&home| home != id) else { continue };
            let cell = *cells[value].get_or_insert_with(|| {
                let cell = function.reps.push(Rep::Word);
                demoted.push(Demoted { value, home, cell });
                cell
            });
            *operand = function.reps.push(function.reps[value]);
            loads.push(Inst::new(Op::Load, &[cell], *operand, span));
        }
        block.insts.splice(0..0, loads);
    }
    demoted
}
