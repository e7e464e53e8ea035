//! Runs a loop over a fresh list inside the function that builds the list, one round as each cell
//! is made. If nothing else uses the list, it is not built.
//!
//! This reorders the work of the two, so one of them must be inert. Unlike
//! [`deforest`](super::deforest), it allows a builder that has effects or may throw, and a list
//! with other uses.

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Inliner;
use crate::analysis::{Builder, Cfg, Definitions, followed_link, terminates, use_counts};
use crate::ir::{
    Block, BlockId, Comparison, Const, Effect, Exit, ExitKind, FuncId, Function, Inst, Intrinsic,
    Op, Rep, Value, Values,
};
use crate::passes::tidy;

const LARGEST_BUILDER: usize = 600;
/// For all the copies of the loop's body together.
const LARGEST_ROUNDS: usize = 300;
/// More values would not stay in registers.
const MOST_CARRIED: usize = 5;
/// A builder that may never end must still run out of memory, so it counts this much for each cell
/// that it leaves out.
const CELL_BYTES: i64 = 16;

/// A loop over the result of a call in the block before it.
struct Site {
    before: BlockId,
    /// The call's index in that block.
    call: usize,
    header: BlockId,
    /// The place of the cell in hand among the header's parameters.
    position: usize,
}

/// One round of the loop. It takes the header's parameters and then `inputs`, and gives the next of
/// all but the cell.
struct Round {
    function: Function,
    inputs: Values,
}

impl Inliner<'_, '_> {
    /// Moves at most one loop.
    pub(super) fn absorb_loop(&mut self, function: &mut Function) -> bool {
        sites(function).iter().any(|site| self.absorb(function, site).is_some())
    }

    fn absorb(&mut self, function: &mut Function, site: &Site) -> Option<()> {
        let (before, header) = (&function.blocks[site.before], &function.blocks[site.header]);
        let (call, later) = (&before.insts[site.call], &before.insts[site.call..]);
        let source_id = call.callee()?;
        let size = self
            .summary(source_id)
            .filter(|it| it.is_recursive && it.size <= LARGEST_BUILDER)?
            .size;
        let source = &self.pipeline.world.program.functions[source_id];
        let builder = Builder::new(source, source_id)?;
        let [body, after] = [builder.cell, builder.end]
            .map(|tag| header.exit.kind.decide(tag.0.into(), tag.0.into()));
        let (after, round) = (after?, round(function, site, body?, builder.link)?);

        let mut carried = before.exit.args.clone();
        carried.remove(site.position);
        let is_late = |value: &Value| later.iter().any(|inst| inst.results.contains(value));
        let growth = builder.holes.len() * round.function.size();
        if carried.iter().chain(&round.inputs).any(is_late)
            || later.iter().any(|inst| matches!(inst.op, Op::SetGlobal(_)))
            || carried.len() + call.results.len() > MOST_CARRIED
            || growth > LARGEST_ROUNDS
        {
            return None;
        }
        let (keeps_list, ends) =
            (use_counts(function)[call.result()] > 1, terminates(source, source_id));
        let is_builder_inert = || {
            ends && self.is_pure_but_for(source, Some(source_id))
                && later[1..].iter().all(|inst| inst.op.effect() == Effect::Pure)
        };
        if !self.is_inert(&round.function) && (keeps_list || !is_builder_inert()) {
            return None;
        }
        self.budget = self.budget.checked_sub(size + growth)?;

        let functions = &mut self.pipeline.world.program.functions;
        let mut fused = functions[source_id].clone();
        let reps = |values: &[Value]| -> Vec<Rep> {
            values.iter().map(|&value| function.reps[value]).collect()
        };
        let (round_id, counts_cells) = (functions.push(round.function), !keeps_list && !ends);
        let fusion = Fusion {
            id: functions.next_key(),
            round: round_id,
            position: site.position,
            keeps_list,
        };
        fusion.rewrite(&mut fused, &builder, [&reps(&carried), &reps(&round.inputs)], counts_cells);
        functions.push(fused);
        self.optimise(fusion.id);

        let mut finals: Values =
            carried.iter().map(|&value| function.reps.push(function.reps[value])).collect();
        let rest = function.blocks[site.before].insts.split_off(site.call + 1);
        let mut call = function.blocks[site.before].insts.pop()?;
        call.op = Op::Call(fusion.id);
        call.args.extend(carried.into_iter().chain(round.inputs));
        call.args.extend(
            counts_cells
                .then(|| function.push(site.before, Op::HeapLimit, &[], Rep::Int, call.span)),
        );
        call.results.drain(..usize::from(!keeps_list));
        call.results.extend(finals.iter().copied());
        finals.insert(
            site.position,
            function.push_const(site.before, Const::Atom(builder.end), call.span),
        );
        function.blocks[site.header].exit = Exit::jump(after, &[], call.span);
        function.blocks[site.before].insts.extend([call].into_iter().chain(rest));
        function.blocks[site.before].exit.args = finals;
        tidy::reorder(function);
        Some(())
    }
}

fn sites(function: &Function) -> Vec<Site> {
    if !function.has_loop() {
        return Vec::new();
    }
    let cfg = Cfg::new(function);
    let site = |header: BlockId| {
        let (block, &[before, latch, ..]) =
            (&function.blocks[header], &cfg.predecessors[header][..])
        else {
            return None;
        };
        let position =
            block.params.iter().position(|param| Some(param) == block.exit.args.first())?;
        let entry = &function.blocks[before];
        let call = entry
            .insts
            .iter()
            .position(|inst| inst.results.first() == Some(&entry.exit.args[position]))?;
        (latch >= header && matches!(block.exit.kind, ExitKind::Switch(_))).then_some(Site {
            before,
            call,
            header,
            position,
        })
    };
    function.blocks.keys().rev().filter_map(site).collect()
}

/// `None` if the loop may stop early, goes on to another list, or does more with its cell than to
/// read it and follow `link`.
fn round(function: &Function, site: &Site, body: BlockId, link: u32) -> Option<Round> {
    let mut reached = IndexSet::<BlockId, FxBuildHasher>::from_iter([site.header, body]);
    let (mut blocks, mut links) = (Vec::<Block>::new(), Vec::new());
    while let Some(&id) = reached.get_index(blocks.len()) {
        let mut block = function.blocks[id].clone();
        let leaves = matches!(
            block.exit.kind,
            ExitKind::Return | ExitKind::TailCall(_) | ExitKind::Try { .. }
        );
        let has_own_handler = block.handler.take() != function.blocks[site.before].handler;
        if leaves || has_own_handler || id < site.header || blocks.len() > LARGEST_ROUNDS {
            return None;
        } else if id == site.header {
            block.exit = Exit::jump(body, &[], block.exit.span);
        } else if block.exit.kind == ExitKind::Jump(site.header) {
            links.push(block.exit.args.remove(site.position));
            block.exit.kind = ExitKind::Return;
        }
        block.exit.kind.retarget(|target| BlockId::from_u32(reached.insert_full(target).0 as u32));
        blocks.push(block);
    }
    let entries = function
        .blocks
        .values()
        .filter(|block| block.exit.kind == ExitKind::Jump(site.header))
        .count();
    if entries != links.len() + 1 {
        return None;
    }
    let params = &function.blocks[site.header].params;
    followed_link(function, params[site.position], &links).filter(|&followed| followed == link)?;

    let (definitions, mut is_known) =
        (Definitions::new(function), SecondaryMap::<Value, bool>::new());
    blocks.iter().flat_map(Block::definitions).for_each(|value| is_known[value] = true);
    let outside = blocks
        .iter()
        .flat_map(Block::uses)
        .filter(|&value| !std::mem::replace(&mut is_known[value], true));
    let (constants, inputs): (Values, Values) =
        outside.partition(|&value| definitions.constant(value).is_some());
    blocks[0].params.extend(inputs.iter().copied());
    blocks[0]
        .insts
        .splice(0..0, constants.iter().filter_map(|&value| definitions.inst(value).cloned()));
    let mut round = function.with_blocks(blocks);
    round.results = params.iter().map(|&param| function.reps[param]).collect();
    round.results.remove(site.position);
    tidy::reorder(&mut round);
    Some(Round { function: round, inputs })
}

/// A builder that also runs a loop. It takes its own arguments, what the loop carries, the loop's
/// inputs, and perhaps the room that is left. It gives its own results, with or without the list,
/// and what the loop carried last.
struct Fusion {
    id: FuncId,
    round: FuncId,
    position: usize,
    keeps_list: bool,
}

impl Fusion {
    fn rewrite(
        &self,
        fused: &mut Function,
        builder: &Builder,
        [carried, inputs]: [&[Rep]; 2],
        counts_cells: bool,
    ) {
        let mut params = |reps: &[Rep]| -> Values {
            reps.iter().map(|&rep| fused.add_param(BlockId::ENTRY, rep)).collect()
        };
        let (current, inputs, room) =
            (params(carried), params(inputs), params(counts_cells.then_some(Rep::Int).as_slice()));
        let skipped = usize::from(!self.keeps_list);
        fused.results.drain(..skipped);
        fused.results.extend(carried.iter().copied());
        let results = fused.results.clone();
        for block in fused.blocks.values_mut().filter(|block| block.exit.kind == ExitKind::Return) {
            block.exit.args.drain(..skipped);
            block.exit.args.extend(current.iter().copied());
        }
        for hole in &builder.holes {
            let (mut block, span) = (hole.block, fused.blocks[hole.block].insts[hole.call].span);
            let mut args = hole.open(fused);
            let mut operands: Values = current.iter().chain(&inputs).copied().collect();
            operands.insert(self.position, hole.object);
            args.extend(fused.push_call(block, Op::Call(self.round), &operands, carried, span));
            args.extend(inputs.iter().copied());
            if let [room] = room[..] {
                let left;
                (block, left) = take_cell(fused, block, room);
                args.push(left);
            }
            let mut returned = fused.push_call(block, Op::Call(self.id), &args, &results, span);
            if self.keeps_list {
                let made = |inst: &&Inst| inst.results[..] == [hole.object];
                let mut fields = fused.blocks[block]
                    .insts
                    .iter()
                    .find(made)
                    .expect("a hole has its cell")
                    .args
                    .clone();
                fields[builder.link as usize] = returned[0];
                returned[0] = fused.push(block, Op::New(builder.cell), &fields, Rep::Word, span);
            }
            fused.blocks[block].exit = Exit::new(ExitKind::Return, &returned, span);
        }
        tidy::reorder(fused);
    }
}

/// Ends `block` by taking a cell from the `room` that is left. Gives the block that goes on, and
/// the room there.
fn take_cell(fused: &mut Function, block: BlockId, room: Value) -> (BlockId, Value) {
    let (span, [full, onward]) = (fused.span, [(); 2].map(|()| fused.add_block(None)));
    let [step, zero] =
        [-CELL_BYTES, 0].map(|number| fused.push_const(block, Const::int(number), span));
    let left = fused.push(block, Op::Intrinsic(Intrinsic::IntAdd), &[room, step], Rep::Int, span);
    let is_full = fused.push(
        block,
        Op::Intrinsic(Intrinsic::IntCompare(Comparison::Less)),
        &[left, zero],
        Rep::Bool,
        span,
    );
    fused.blocks[block].exit = Exit::new(ExitKind::Branch(full, onward), &[is_full], span);
    fused.push(full, Op::OutOfMemory, &[], Rep::Word, span);
    (onward, left)
}
