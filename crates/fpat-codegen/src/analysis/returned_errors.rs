//! Chooses the functions that an error leaves by a return.
//!
//! That is many times faster than the runtime's search for a handler, but each call of such a
//! function is followed by a test. So a function is chosen only if it may throw an error that a
//! handler above it seems meant for, and that handler may be entered again and again.
//!
//! The choice is a guess at what is fast, and any would be correct, given two rules: what
//! tail-calls a chosen function is chosen too, and nothing is chosen that the runtime calls.

use cranelift_entity::SecondaryMap;
use fpat_core::analysis::{Cfg, Definitions, Loops, components};
use fpat_core::ir::{Block, BlockId, ExitKind, FuncId, Function, Op, Program, Value};
use fpat_diagnostics::Span;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::origins::traced_span;

/// A set of error classes. Tags that are 32 apart share a bit. The low half is for errors that the
/// program throws itself, and the high half for the library's, such as an `IndexError`.
type Errors = u64;
const OWN: Errors = u32::MAX as u64;

type Edges = SecondaryMap<FuncId, Vec<FuncId>>;

#[derive(Default)]
pub struct ReturnedErrors {
    is_chosen: SecondaryMap<FuncId, bool>,
    /// The places that code may note in a trail.
    places: IndexSet<(FuncId, Span), FxBuildHasher>,
}

impl ReturnedErrors {
    pub fn new(program: &Program) -> Self {
        let mut blocks = program.functions.values().flat_map(|function| function.blocks.values());
        if blocks.all(|block| block.handler.is_none()) {
            return Self::default();
        }
        let mut errors = Self { is_chosen: choose(program), ..Self::default() };
        for (id, function) in &program.functions {
            for block in function.blocks.values() {
                let calls = block
                    .insts
                    .iter()
                    .filter(|inst| matches!(inst.op, Op::Call(callee) if errors.is_chosen[callee]));
                let spans = calls.map(|it| it.span).chain(throws(block).then_some(block.exit.span));
                let traced = spans.filter_map(|span| traced_span(program, id, span));
                errors.places.extend(traced.map(|span| (id, span)));
            }
        }
        errors
    }

    pub fn may_return_one(&self, function: FuncId) -> bool {
        self.is_chosen[function]
    }

    /// The number of a throw's or a call's place, from 1; or 0 inside the library.
    pub fn place(&self, program: &Program, function: FuncId, span: Span) -> u32 {
        let index = |span| self.places.get_index_of(&(function, span));
        traced_span(program, function, span).and_then(index).map_or(0, |index| index as u32 + 1)
    }

    pub fn places(&self) -> impl Iterator<Item = (FuncId, Span)> {
        self.places.iter().copied()
    }
}

fn choose(program: &Program) -> SecondaryMap<FuncId, bool> {
    let mut callees = Edges::new();
    let mut callers = Edges::new();
    let mut tail_callees = Edges::new();
    let mut tail_callers = Edges::new();
    for (id, function) in &program.functions {
        for callee in function.callees() {
            callees[id].push(callee);
            callers[callee].push(id);
        }
        for callee in function.blocks.values().filter_map(|block| block.exit.kind.tail_callee()) {
            tail_callees[id].push(callee);
            tail_callers[callee].push(id);
        }
    }
    let thrown = program.functions.iter().map(|(id, it)| (id, thrown_by(it, program)));
    let thrown = spread(thrown, &callers);
    let wanted = spread(wanted_by_handlers(program, &callees), &callees);
    let roots = program.exports.iter().map(|&(_, entry)| entry).chain([program.entry]);
    let returns_to_runtime = spread(roots.map(|root| (root, 1)), &tail_callees);
    let ids = || program.functions.keys();
    // Whatever tail-calls one of these does not return to the runtime either.
    let free = ids().filter(|&id| returns_to_runtime[id] == 0);
    let returned = spread(free.map(|id| (id, thrown[id] & wanted[id])), &tail_callers);
    ids().map(|id| (id, returned[id] != 0)).collect()
}

/// Gives each function its seeds, and those of every function that leads to it.
fn spread(
    seeds: impl IntoIterator<Item = (FuncId, Errors)>,
    edges: &Edges,
) -> SecondaryMap<FuncId, Errors> {
    let mut sets = SecondaryMap::<FuncId, Errors>::new();
    let mut pending = Vec::from_iter(seeds);
    while let Some((id, errors)) = pending.pop() {
        let new = errors & !sets[id];
        if new != 0 {
            sets[id] |= new;
            pending.extend(edges[id].iter().map(|&next| (next, new)));
        }
    }
    sets
}

fn throws(block: &Block) -> bool {
    matches!(block.exit.kind, ExitKind::Throw | ExitKind::Rethrow)
}

/// Both kinds of error, for the tags from `first` to `last`.
fn with_tags(first: i64, last: i64) -> Errors {
    let own = (first..=last).take(32).fold(0, |set, tag| set | 1 << (tag % 32));
    own << 32 | own
}

/// The errors that start in a function.
fn thrown_by(function: &Function, program: &Program) -> Errors {
    let definitions = Definitions::new(function);
    let classes = |error: Value| {
        let tag = definitions.inst(error).and_then(|inst| program.key_of(inst, function));
        tag.map_or(Errors::MAX, |tag| with_tags(tag, tag))
    };
    let exits = function.blocks.values().map(|block| &block.exit);
    let errors = exits.filter(|exit| exit.kind == ExitKind::Throw).map(|it| classes(it.args[0]));
    errors.fold(0, |all, errors| all | errors) & if function.is_builtin { !OWN } else { OWN }
}

/// For each call under a handler that may be entered often: the callee, and what is caught.
fn wanted_by_handlers(program: &Program, callees: &Edges) -> Vec<(FuncId, Errors)> {
    let loops = program.functions.iter().map(|(_, it)| Loops::new(it, &Cfg::new(it)));
    let loops: Vec<_> = loops.collect();
    let is_in_loop =
        |id: FuncId, block| loops[id.as_u32() as usize].headers(block).next().is_some();
    let mut repeated = Vec::from_iter(program.exports.iter().map(|&(_, entry)| entry));
    for (id, function) in &program.functions {
        let in_loops = function.blocks.iter().filter(|&(block, _)| is_in_loop(id, block));
        repeated.extend(in_loops.flat_map(|(_, block)| block.callees()));
    }
    let is_cycle = |group: &Vec<FuncId>| group.len() > 1 || callees[group[0]].contains(&group[0]);
    repeated.extend(components(program, Function::callees).into_iter().filter(is_cycle).flatten());
    let repeats = spread(repeated.into_iter().map(|id| (id, 1)), callees);

    let mut wanted = Vec::new();
    for (id, function) in &program.functions {
        // By handler, with those around it. A `Try` comes before the blocks under it.
        let mut caught = SecondaryMap::<BlockId, Errors>::new();
        for (block_id, block) in &function.blocks {
            let around = block.handler.map_or(0, |handler| caught[handler]);
            if let ExitKind::Try { handler, .. } = block.exit.kind {
                let is_frequent = repeats[id] != 0 || is_in_loop(id, block_id);
                caught[handler] =
                    around | if is_frequent { meant_for(function, handler) } else { 0 };
            }
            for callee in block.callees().filter(|_| around != 0) {
                // A test costs nothing after a call that only throws.
                let is_free = !program.functions[callee].may_return();
                wanted.push((callee, if is_free { Errors::MAX } else { around }));
            }
        }
    }
    wanted
}

/// Nearly any function may throw one of the library's errors, so a handler counts as meant for
/// those only if it picks them out.
fn meant_for(function: &Function, handler: BlockId) -> Errors {
    let block = &function.blocks[handler];
    match &block.exit.kind {
        ExitKind::Switch(cases) if block.exit.args == block.params => {
            let passes_on =
                |target: BlockId| function.blocks[target].exit.kind == ExitKind::Rethrow;
            let accepted = cases.iter().filter(|case| !passes_on(case.target));
            let errors = accepted.fold(0, |all, case| all | with_tags(case.first, case.last));
            let is_selective = cases.iter().any(|case| passes_on(case.target));
            if is_selective { errors } else { errors & OWN }
        }
        _ => OWN,
    }
}
