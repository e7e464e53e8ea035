//! Tests for a function's base cases before it calls itself. Most calls on a tree are for its
//! leaves, and Cranelift sets up the whole frame even for those.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::inline::splice::{self, Site};
use super::tidy;
use crate::analysis::calls_before;
use crate::ir::{Block, BlockId, Effect, Exit, ExitKind, FuncId, Function, Program};

/// The most work on the way to a base case, and in all of them together.
const LONGEST_PATH: usize = 8;
const LARGEST_HEAD: usize = 20;
/// The most code that peeling adds to a function.
const GROWTH: usize = 400;

pub(crate) fn run(function: &mut Function, id: FuncId, program: &Program) -> bool {
    let sites = splice::calls_of(function, id);
    if !branches(function, &sites) {
        return false;
    }
    let fits = |head: &Function| head.size() <= LARGEST_HEAD && head.size() * sites.len() <= GROWTH;
    let heads = [LONGEST_PATH, LONGEST_PATH / 2]
        .into_iter()
        .filter_map(|longest| head(function, id, longest));
    let Some(head) = heads.into_iter().find(fits) else { return false };
    splice::rewrite_calls(function, sites, |function, call, ()| {
        call.inline(function, &head, program)
    });
    true
}

/// Whether one call can make several. A chain of calls meets its base case only once.
fn branches(function: &Function, sites: &FxHashMap<Site, ()>) -> bool {
    let calls = calls_before(function);
    let follows_another = |&(block, at): &Site| {
        calls[block] > 0
            || function.blocks[block].insts[..at].iter().any(|inst| inst.callee().is_some())
    };
    !sites.is_empty() && function.has_loop() || sites.len() > 1 && sites.keys().any(follows_another)
}

/// The paths that return soon and without an effect. Every other path calls the function, which
/// starts again.
fn head(function: &Function, id: FuncId, longest: usize) -> Option<Function> {
    let mut work = SecondaryMap::<BlockId, Option<usize>>::new();
    work[BlockId::ENTRY] = Some(0);
    for (block, code) in &function.blocks {
        let is_plain = !matches!(code.exit.kind, ExitKind::Try { .. })
            && code.insts.iter().all(|inst| inst.op.effect() != Effect::Writes);
        let tests = usize::from(code.exit.kind.successors().nth(1).is_some());
        work[block] = work[block]
            .map(|before| before + code.code_size() + tests)
            .filter(|&sum| is_plain && sum <= longest);
        for next in code.exit.kind.successors().filter(|&next| next > block) {
            work[next] = work[next].max(work[block]);
        }
    }
    let mut returns = SecondaryMap::<BlockId, bool>::new();
    for (block, code) in function.blocks.iter().rev().filter(|(block, _)| work[*block].is_some()) {
        returns[block] = code.exit.kind == ExitKind::Return
            || code.exit.kind.successors().any(|next| returns[next]);
    }
    if !returns[BlockId::ENTRY] {
        return None;
    }
    let call = BlockId::from_u32(function.blocks.len() as u32);
    let blocks = function.blocks.iter().map(|(block, code)| {
        let mut code = if returns[block] { code.clone() } else { Block::default() };
        code.exit.kind.retarget(|next| if next > block && returns[next] { next } else { call });
        code
    });
    let exit = Exit::new(ExitKind::TailCall(id), function.params(), Default::default());
    let mut head = function.with_blocks(blocks.chain([Block { exit, ..Block::default() }]));
    tidy::run(&mut head);
    Some(head)
}
