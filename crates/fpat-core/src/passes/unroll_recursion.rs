//! Inlines a small recursive function into itself, which halves its calls.

use super::inline::splice;
use crate::ir::{FuncId, Function, Program};

/// The most code that this adds to a function.
const GROWTH: usize = 60;

pub(crate) fn run(function: &mut Function, id: FuncId, program: &Program) -> bool {
    let sites = splice::calls_of(function, id);
    if sites.is_empty() || sites.len() * function.size() > GROWTH {
        return false;
    }
    let original = function.clone();
    splice::rewrite_calls(function, sites, |function, call, ()| {
        call.inline(function, &original, program)
    });
    true
}
