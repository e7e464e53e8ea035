//! Deforestation: removes the list between a function that builds one and a function that walks it
//! once, as in `xs.filter(p).map(f).foldLeft(z, g)`. No library function is named: any two of these
//! shapes fuse.
//!
//! ```text
//! def build(n) =                          def fused(n, total) =
//!   if (n == 0) Nil                         if (n == 0) total
//!   else n :: build(n - 1)          =>      else fused(n - 1, total + n)
//! sum(build(n), 0)                        fused(n, 0)
//! ```
//!
//! The walker carries the builder's arguments in place of the list, and runs one step of the
//! builder whenever it would have looked at a cell. It sees the same cells, but for their links,
//! which it only follows. The builder's work is done later, or never, so the builder must have no
//! effect and must end.
//!
//! The builder's arguments are held for as long as the walk lasts, which must be safe for space
//! (`analysis/space.rs`).

use rustc_hash::FxHashMap;

use super::splice::{CallSite, rewrite_calls};
use super::{Inliner, Plan, Plans};
use crate::analysis::{Builder, followed_link, terminates, use_counts};
use crate::ir::{BlockId, ExitKind, FuncId, Function, Inst, Op, Rep, Value, Values};
use crate::world::World;

const LARGEST_FUSED: usize = 300;

/// How a function walks one of its parameters.
struct Walk {
    /// The block whose parameter, at `position`, is the cell in hand: the entry, or the loop that
    /// it leads to.
    block: BlockId,
    position: usize,
    /// The field that leads to the next cell.
    link: u32,
}

impl Inliner<'_, '_> {
    /// Replaces a call's plan by a fusion with one of the calls that make its `fresh` arguments.
    /// While such a call is still changing, the walker waits a round.
    pub(super) fn prefer_fusion(
        &mut self,
        plan: &mut Option<Plan>,
        (walker, args): (FuncId, &Values),
        fresh: &[(usize, CallSite)],
        caller: &Function,
        plans: &mut Plans,
    ) {
        for &(position, site) in fresh {
            let Some(walk) = self.small_walk(walker, position) else { continue };
            let is_maker_changing = plans.contains_key(&site);
            if is_maker_changing {
                *plan = None;
                return;
            }
            let made = &caller.blocks[site.0].insts[site.1];
            if let Some(fused) =
                made.callee().and_then(|builder| self.fuse(builder, walker, position, &walk))
            {
                plans.insert(site, Plan::Drop);
                *plan = Some(Plan::Fuse(fused, replaced(args, position, &made.args)));
                return;
            }
        }
    }

    /// Whether the walker is not confined, and walks a `fresh` list whose builder could run late.
    pub(super) fn would_fuse_if_confined(
        &self,
        walker: FuncId,
        fresh: &[(usize, CallSite)],
        caller: &Function,
    ) -> bool {
        let could_fuse = |&(position, (block, index)): &(usize, CallSite)| {
            let builder = caller.blocks[block].insts[index].callee();
            self.small_walk(walker, position).is_some()
                && builder.is_some_and(|id| self.summary(id).is_some() && self.may_be_delayed(id))
        };
        self.summary(walker).is_some_and(|it| !it.is_confined) && fresh.iter().any(could_fuse)
    }

    fn small_walk(&self, walker: FuncId, position: usize) -> Option<Walk> {
        self.summary(walker).filter(|summary| summary.size <= LARGEST_FUSED)?;
        walk(self.function(walker), walker, position)
    }

    /// Whether no one can tell if the builder's steps run late, or not at all.
    fn may_be_delayed(&self, builder: FuncId) -> bool {
        let source = self.function(builder);
        self.is_pure_but_for(source, Some(builder)) && terminates(source, builder)
    }

    fn fuse(
        &mut self,
        builder: FuncId,
        walker: FuncId,
        position: usize,
        walk: &Walk,
    ) -> Option<FuncId> {
        let size = self.summary(builder)?.size + self.summary(walker)?.size;
        if size > LARGEST_FUSED {
            return None;
        }
        let step = step(self.function(builder), builder, walk.link, self.pipeline.world)?;
        let is_safe_for_space =
            self.holds_only_numbers(builder) || self.summary(walker)?.is_confined;
        if !is_safe_for_space || !self.may_be_delayed(builder) {
            return None;
        }
        self.spend(size)?;
        let program = &self.pipeline.world.program;
        let id = program.functions.next_key();
        let mut fused =
            carry_state(&program.functions[walker], (walker, id), position, walk, &step);
        let site = FxHashMap::from_iter([((walk.block, 0), ())]);
        rewrite_calls(&mut fused, site, |fused, call, ()| call.inline(fused, &step, program));
        let world = &mut *self.pipeline.world;
        world.program.functions.push(fused);
        world.proves_nothing[id] = world.proves_nothing[walker];
        self.optimise(id);
        Some(id)
    }
}

/// One step of a builder: gives the next cell, whose link is `null`, and the arguments that would
/// make the rest.
fn step(source: &Function, id: FuncId, link: u32, world: &World) -> Option<Function> {
    let builder = Builder::new(source, id, world)?;
    let gives_only_list = source.results.len() == 1;
    if builder.link != link || !gives_only_list {
        return None;
    }
    let mut step = source.clone();
    step.results.extend(source.param_reps());
    for (block, _) in source.blocks.iter().filter(|(_, code)| code.exit.kind == ExitKind::Return) {
        let hole = builder.holes.iter().find(|hole| hole.block == block);
        let state = hole.map_or_else(|| source.params().into(), |hole| hole.open(&mut step));
        step.blocks[block].exit.args.extend(state);
    }
    Some(step)
}

/// The link of the cell in hand may only be passed back to where the cell came in.
fn walk(function: &Function, id: FuncId, position: usize) -> Option<Walk> {
    let param = function.params()[position];
    if function.reps[param] != Rep::Word {
        return None;
    }
    let uses = use_counts(function);
    let entry = &function.blocks[BlockId::ENTRY].exit;
    let (block, at) = match (&entry.kind, entry.args.iter().position(|&arg| arg == param)) {
        (&ExitKind::Jump(header), Some(at)) if uses[param] == 1 => (header, at),
        _ => (BlockId::ENTRY, position),
    };
    let cell = function.blocks[block].params[at];
    let jumps =
        function.blocks.values().skip(1).filter(|code| code.exit.kind == ExitKind::Jump(block));
    let calls = function.insts().filter(|inst| inst.callee() == Some(id));
    let links: Vec<_> =
        jumps.map(|code| code.exit.args[at]).chain(calls.map(|call| call.args[position])).collect();
    Some(Walk { block, position: at, link: followed_link(function, cell, &links)? })
}

/// The walker with the builder's state in place of its list, and a call that stands for `step`
/// where it needs a cell.
fn carry_state(
    walker: &Function,
    (old, new): (FuncId, FuncId),
    position: usize,
    walk: &Walk,
    step: &Function,
) -> Function {
    let mut fused = walker.clone();
    let mut state =
        || -> Values { step.param_reps().into_iter().map(|rep| fused.reps.push(rep)).collect() };
    let first = state();
    let current = state();
    let next = state();
    for (id, block) in &mut fused.blocks {
        if block.exit.kind == ExitKind::Jump(walk.block) {
            let state = if id == BlockId::ENTRY { &first } else { &next };
            block.exit.args = replaced(&block.exit.args, walk.position, state);
        }
        for call in block.insts.iter_mut().filter(|inst| inst.callee() == Some(old)) {
            call.op = Op::Call(new);
            call.args = replaced(&call.args, position, &next);
        }
    }
    if walk.block != BlockId::ENTRY {
        fused.blocks[BlockId::ENTRY].params = replaced(walker.params(), position, &first);
    }
    let block = &mut fused.blocks[walk.block];
    let results = std::iter::once(block.params[walk.position]).chain(next).collect();
    block.params = replaced(&block.params, walk.position, &current);
    block.insts.insert(0, Inst { op: Op::Call(new), args: current, results, span: walker.span });
    fused
}

/// `values`, with `parts` for the one at `position`.
fn replaced(values: &[Value], position: usize, parts: &[Value]) -> Values {
    values[..position].iter().chain(parts).chain(&values[position + 1..]).copied().collect()
}
