//! Makes the copy of a builder that also runs a loop.

use fpat_diagnostics::Span;

use crate::analysis::{Builder, Hole};
use crate::ir::{
    BlockId, Comparison, Const, Exit, ExitKind, FuncId, Function, Inst, Intrinsic, Op, Rep, Value,
    Values,
};
use crate::passes::tidy;

/// What a cell that is left out counts against the heap's limit.
const CELL_BYTES: i64 = 16;

/// What becomes of the list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ListUse {
    /// It has other uses, and is still built.
    Kept,
    Dropped,
    /// It is not built, but its cells are counted: a builder that may never end must still run out
    /// of memory.
    Counted,
}

impl ListUse {
    /// How many of the builder's results go. The list is the first.
    pub fn dropped_results(self) -> usize {
        usize::from(self != Self::Kept)
    }
}

/// A builder that also runs a loop. It takes its own arguments, what the loop carries, the loop's
/// inputs, and perhaps the room that is left. It gives its own results, with or without the list,
/// and what the loop carried last.
pub(super) struct Fusion<'a> {
    pub id: FuncId,
    pub round: FuncId,
    pub builder: &'a Builder,
    /// The place of the cell among the round's parameters.
    pub position: usize,
    pub carried: &'a [Rep],
    pub inputs: &'a [Rep],
    pub list_use: ListUse,
}

/// The parameters that the builder gains.
struct LoopParams {
    carried: Values,
    inputs: Values,
    room: Option<Value>,
}

impl Fusion<'_> {
    pub fn apply(&self, mut fused: Function) -> Function {
        let mut add_param = |rep: &Rep| fused.add_param(BlockId::ENTRY, *rep);
        let params = LoopParams {
            carried: self.carried.iter().map(&mut add_param).collect(),
            inputs: self.inputs.iter().map(&mut add_param).collect(),
            room: (self.list_use == ListUse::Counted).then(|| add_param(&Rep::Int)),
        };
        let dropped = self.list_use.dropped_results();
        fused.results.drain(..dropped);
        fused.results.extend(self.carried.iter().copied());
        for block in fused.blocks.values_mut().filter(|block| block.exit.kind == ExitKind::Return) {
            block.exit.args.drain(..dropped);
            block.exit.args.extend(params.carried.iter().copied());
        }
        self.builder.holes.iter().for_each(|hole| self.run_round_at(hole, &mut fused, &params));
        tidy::reorder(&mut fused);
        fused
    }

    /// Makes the cell with no link, gives it to the round, and only then recurses.
    fn run_round_at(&self, hole: &Hole, fused: &mut Function, params: &LoopParams) {
        let mut block = hole.block;
        let span = fused.blocks[block].insts[hole.call].span;
        let mut args = hole.open(fused);
        let mut operands: Values = params.carried.iter().chain(&params.inputs).copied().collect();
        operands.insert(self.position, hole.object);
        args.extend(fused.push_call(block, Op::Call(self.round), &operands, self.carried, span));
        args.extend(params.inputs.iter().copied());
        if let Some(room) = params.room {
            let left;
            (block, left) = count_cell(fused, block, room);
            args.push(left);
        }
        let results = fused.results.clone();
        let mut returned = fused.push_call(block, Op::Call(self.id), &args, &results, span);
        if self.list_use == ListUse::Kept {
            returned[0] = self.linked_cell(hole, returned[0], fused, span);
        }
        fused.blocks[block].exit = Exit::new(ExitKind::Return, &returned, span);
    }

    /// Makes the hole's cell again, with `rest` as its link.
    fn linked_cell(&self, hole: &Hole, rest: Value, fused: &mut Function, span: Span) -> Value {
        let makes_cell = |inst: &&Inst| inst.results[..] == [hole.object];
        let cell = fused.blocks[hole.block].insts.iter().find(makes_cell);
        let mut fields = cell.expect("a hole has its cell").args.clone();
        fields[self.builder.link as usize] = rest;
        fused.push(hole.block, Op::New(self.builder.cell), &fields, Rep::Word, span)
    }
}

/// Ends `block` by taking a cell from the `room` that is left. Gives the block that goes on, and
/// the room there.
fn count_cell(fused: &mut Function, block: BlockId, room: Value) -> (BlockId, Value) {
    let span = fused.span;
    let full = fused.add_block(None);
    let onward = fused.add_block(None);
    let step = fused.push_const(block, Const::int(-CELL_BYTES), span);
    let zero = fused.push_const(block, Const::int(0), span);
    let left = fused.push(block, Op::Intrinsic(Intrinsic::IntAdd), &[room, step], Rep::Int, span);
    let less = Op::Intrinsic(Intrinsic::IntCompare(Comparison::Less));
    let is_full = fused.push(block, less, &[left, zero], Rep::Bool, span);
    fused.blocks[block].exit = Exit::new(ExitKind::Branch(full, onward), &[is_full], span);
    fused.push(full, Op::OutOfMemory, &[], Rep::Word, span);
    (onward, left)
}
