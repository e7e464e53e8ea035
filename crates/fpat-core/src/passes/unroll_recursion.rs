//! Inlines a small recursive function into itself, which halves its calls.
//!
//! ```text
//! def f                                 def f
//!   b0(v0: Word):                         b0(v0: Word):
//!     v1 = Field(0) v0            =>        v1 = Field(0) v0
//!     v2 = Call f v1                        v3 = Field(0) v1
//!     ...                                   v4 = Call f v3
//!                                           ...
//! ```
//!
//! This is ordinary inlining, of a copy taken beforehand. The calls in the copy stay calls, so a
//! runaway recursion still overflows the stack.

use super::inline::splice;
use crate::ir::{FuncId, Function, Program};

/// The most code that this adds to a function.
const MOST_GROWTH: usize = 60;

pub(crate) fn run(function: &mut Function, id: FuncId, program: &Program) -> bool {
    let calls = splice::calls_of(function, id);
    let stays_small = || calls.len() * function.size() <= MOST_GROWTH;
    if calls.is_empty() || !stays_small() {
        return false;
    }
    let original = function.clone();
    splice::rewrite_calls(function, calls, |function, call, ()| {
        call.inline(function, &original, program)
    });
    true
}
