//! Scalar promotion: keeps a cell, a global or a mutable field in a register through a loop.
//!
//! ```text
//! b0(v0: Word):                         b0(v0: Word):
//!   jump b1                               v1: Int = Load v0
//! b1():                                   jump b1(v1)
//!   v1: Int = Load v0             =>    b1(v4: Int):
//!   v2 = IntAdd v1, 1                     v2 = IntAdd v4, 1
//!   Store(0) v0, v2                       branch v3 b3 b2
//!   branch v3 b1 b2                     b3(): jump b1(v2)
//! b2(): ...                             b2(): Store(0) v0, v2 ...
//! ```
//!
//! The loop gets a private cell for the place, which `promote_cells` turns into parameters. The two
//! hold the same, as the loop writes the place by no other name, and reads it again after each
//! call.
//!
//! The writes move to the loop's exits, those that lead to an error included, if nothing could see
//! the old content meanwhile. Otherwise they stay, and only the reads are saved. The writes of a
//! word always stay, since the old one would keep its objects alive.

use rustc_hash::FxHashSet;

use super::Facts;
use super::nest::{Footprint, Loop, Nest};
use crate::analysis::{Location, Touch};
use crate::ir::{BlockId, Function, Inst, Op, Rep, Tag, Value};
use crate::passes::{promote_cells, tidy};
use crate::world::World;

/// The most places for one loop, and the most writes that its exits may get for each.
const MOST_PROMOTED: usize = 8;
const MOST_EXITS: usize = 128;

struct Promotion {
    location: Location,
    cell: Value,
    delays_writes: bool,
}

pub(crate) fn run(function: &mut Function, facts: &mut Facts, world: &World) -> bool {
    if !function.has_loop() {
        return false;
    }
    let nest = Nest::new(function);
    let mut private = FxHashSet::default();
    for within in &nest.loops {
        let mut footprint = within.footprint(function);
        for locations in [&mut footprint.reads, &mut footprint.writes] {
            locations.retain(|it| it.args.first().is_none_or(|cell| !private.contains(cell)));
        }
        if footprint.always_calls || footprint.writes_more || !within.has_plain_edges(function) {
            continue;
        }
        let is_fit = |location: &&Location| {
            !location.is_item()
                && location.args.iter().all(|&arg| nest.is_invariant(arg, within))
                && is_only_name_written(location, &footprint, facts)
                && can_read_first(location, within, function, facts, world)
        };
        let fit: Vec<_> = footprint.writes.iter().filter(is_fit).take(MOST_PROMOTED).collect();
        let can_delay = !fit.is_empty() && can_delay_writes(within, &footprint, function, world);
        let mut promotions = Vec::new();
        for location in fit {
            let delays_writes = can_delay
                && location.rep != Rep::Word
                && is_only_name_used(location, &footprint, facts);
            if delays_writes || footprint.reads.contains(location) {
                let cell = make_cell(function, within, location);
                private.insert(cell);
                promotions.push(Promotion { location: location.clone(), cell, delays_writes });
            }
        }
        within.blocks.iter().for_each(|&id| redirect(function, id, &promotions));
        write_at_exits(function, within, &promotions);
    }
    if private.is_empty() {
        return false;
    }
    tidy::reorder(function);
    promote_cells::run(function);
    true
}

fn is_only_name_written(location: &Location, footprint: &Footprint, facts: &Facts) -> bool {
    let mut others = footprint.writes.iter().filter(|&other| other != location);
    !others.any(|other| other.may_overlap(location, &facts.aliases))
}

/// An exit writes the place even if no round has.
fn is_only_name_used(location: &Location, footprint: &Footprint, facts: &Facts) -> bool {
    let mut others = footprint.reads.iter().chain(&footprint.writes).filter(|&it| it != location);
    !others.any(|other| other.may_overlap_in_any_class(location, &facts.aliases))
}

/// Whether the place is sure to exist before the loop.
fn can_read_first(
    location: &Location,
    within: &Loop,
    function: &Function,
    facts: &Facts,
    world: &World,
) -> bool {
    let touches = function.blocks[within.header].insts.iter().map(|it| Touch::of(it, function));
    let mut certain = touches.take_while(|touch| !matches!(touch, Touch::WritesAnything));
    location
        .args
        .iter()
        .all(|&it| facts.allows_read(location.read, it, location.rep, &world.program))
        || certain
            .any(|it| matches!(it, Touch::Reads(at) | Touch::Writes(at, _) if at == *location))
}

/// Whether only the listed reads can see memory before the loop is left by an edge.
fn can_delay_writes(
    within: &Loop,
    footprint: &Footprint,
    function: &Function,
    world: &World,
) -> bool {
    // A library is called again after its heap has been full.
    let may_allocate = |inst: &Inst| {
        inst.op.field().is_none()
            && matches!(Touch::of(inst, function), Touch::Nothing)
            && function.reps[inst.result()] == Rep::Word
    };
    !footprint.calls
        && !footprint.reads_more
        && within.exits(function).len() <= MOST_EXITS
        && (world.program.exports.is_empty() || !within.insts(function).any(may_allocate))
}

fn make_cell(function: &mut Function, within: &Loop, location: &Location) -> Value {
    let span = function.blocks[within.preheader].exit.span;
    let first = location.push_read(function, within.preheader, span);
    function.push(within.preheader, Op::New(Tag::of_cell(location.rep)), &[first], Rep::Word, span)
}

/// Makes a block use the private cells.
fn redirect(function: &mut Function, id: BlockId, promotions: &[Promotion]) {
    let promoted = |location: &Location| promotions.iter().find(|it| it.location == *location);
    for inst in std::mem::take(&mut function.blocks[id].insts) {
        let span = inst.span;
        match Touch::of(&inst, function) {
            Touch::Reads(location) if let Some(promotion) = promoted(&location) => {
                let read = Inst::new(Op::Load, &[promotion.cell], inst.result(), span);
                function.blocks[id].insts.push(read);
            }
            Touch::Writes(location, stored) if let Some(promotion) = promoted(&location) => {
                function.push(id, Op::Store(0), &[promotion.cell, stored], Rep::Word, span);
                function.blocks[id].insts.extend((!promotion.delays_writes).then_some(inst));
            }
            Touch::WritesAnything => {
                function.blocks[id].insts.push(inst);
                for Promotion { location, cell, .. } in promotions {
                    let content = location.push_read(function, id, span);
                    function.push(id, Op::Store(0), &[*cell, content], Rep::Word, span);
                }
            }
            _ => function.blocks[id].insts.push(inst),
        }
    }
}

fn write_at_exits(function: &mut Function, within: &Loop, promotions: &[Promotion]) {
    let delayed = || promotions.iter().filter(|promotion| promotion.delays_writes);
    if delayed().next().is_none() {
        return;
    }
    for (from, to) in within.exits(function) {
        let edge = function.split_edge(from, to);
        let span = function.blocks[edge].exit.span;
        for Promotion { location, cell, .. } in delayed() {
            let last = function.push(edge, Op::Load, &[*cell], location.rep, span);
            location.push_write(function, edge, last, span);
        }
    }
}
