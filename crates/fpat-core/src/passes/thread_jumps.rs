//! Case of case: an edge along which a block's test is already decided goes to a copy of that block
//! without the test.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Const, Exit, Function, Inst, Op, Rep, Tag, Value};

/// A larger block is not worth copying.
const MOST_COPIED: usize = 10;

/// `from` jumps to `through`, which is then sure to go to `target`.
pub(crate) struct Shortcut {
    pub from: BlockId,
    pub through: BlockId,
    pub target: BlockId,
}

/// Leaves the blocks unsorted, and cells for `promote_cells` to remove.
pub(crate) fn run(function: &mut Function, mut shortcuts: Vec<Shortcut>) -> bool {
    shortcuts.retain(|shortcut| function.blocks[shortcut.through].insts.len() <= MOST_COPIED);
    if shortcuts.is_empty() {
        return false;
    }
    let mut homes = SecondaryMap::<Value, Option<BlockId>>::new();
    for shortcut in &shortcuts {
        function.blocks[shortcut.through]
            .definitions()
            .for_each(|value| homes[value] = Some(shortcut.through));
    }
    pass_through_cells(function, &homes);
    let mut copies = FxHashMap::default();
    for Shortcut { from, through, target } in shortcuts {
        let copy = *copies.entry((through, target)).or_insert_with(|| {
            let copy = function.copy_block(through);
            function.blocks[copy].exit = Exit::jump(target, &[], function.blocks[copy].exit.span);
            copy
        });
        function.blocks[from].exit.kind.retarget(|_| copy);
    }
    true
}

/// Makes each use of a value outside its home block read a cell, which the home writes. That block
/// can then be copied.
pub(crate) fn pass_through_cells(
    function: &mut Function,
    homes: &SecondaryMap<Value, Option<BlockId>>,
) {
    let mut cells = SecondaryMap::<Value, Option<Value>>::new();
    let mut shared = Vec::new();
    for (id, block) in &mut function.blocks {
        let mut loads: Vec<Inst> = Vec::new();
        let span = block.exit.span;
        for value in block.uses_mut().filter(|value| homes[**value].is_some_and(|home| home != id))
        {
            let cell = *cells[*value].get_or_insert_with(|| {
                shared.push(*value);
                function.reps.push(Rep::Word)
            });
            *value = function.reps.push(function.reps[*value]);
            loads.push(Inst::new(Op::Load, &[cell], *value, span));
        }
        block.insts.splice(0..0, loads);
    }
    let code = std::mem::take(&mut function.blocks[BlockId::ENTRY].insts);
    for value in shared {
        let (Some(cell), Some(home)) = (cells[value], homes[value]) else { continue };
        let (rep, span) = (function.reps[value], function.span);
        let unset = function.push_const(BlockId::ENTRY, Const::unset(rep), span);
        function.blocks[BlockId::ENTRY].insts.push(Inst::new(
            Op::New(Tag::of_cell(rep)),
            &[unset],
            cell,
            span,
        ));
        function.push(home, Op::Store(0), &[cell, value], Rep::Word, span);
    }
    function.blocks[BlockId::ENTRY].insts.extend(code);
}
