//! Finds the block parameters that get one value on every edge, such as what a loop never changes,
//! and uses that value. `dead_code` then removes the parameters.
//!
//! ```text
//! b0(v0: Int, v1: Int):                 b0(v0: Int, v1: Int):
//!   jump b1(v0, v1)                       jump b1(v0, v1)
//! b1(v2: Int, v3: Int):           =>    b1(v2: Int, v3: Int):
//!   v4 = IntAdd v2, v3                    v4 = IntAdd v2, v1
//!   jump b1(v4, v3)                       jump b1(v4, v1)
//! ```
//!
//! A value that every forward edge passes is defined on every path to the block, so it may be used
//! there. The search is optimistic: it assumes that loops change nothing, and starts again with
//! each parameter for which a back edge shows otherwise. When none does, the assumption holds by
//! induction on the rounds of each loop.

use cranelift_entity::SecondaryMap;

use crate::analysis::jumps;
use crate::ir::{Function, Value};

/// The value that each parameter always has: itself, if it varies.
type Sources = SecondaryMap<Value, Option<Value>>;

pub(crate) fn run(function: &mut Function) -> bool {
    let mut forward = Vec::new();
    let mut backward = Vec::new();
    for jump in jumps(function) {
        let bindings = if jump.is_back_edge() { &mut backward } else { &mut forward };
        bindings.extend(jump.bindings());
    }
    let sources = solve(&forward, &backward);
    let changed = forward.iter().any(|&(param, _)| is_invariant(param, &sources));
    if changed {
        function.map_uses(|value| source(value, &sources));
    }
    changed
}

/// Takes the pairs of a parameter and its argument, on forward edges and on back edges.
fn solve(forward: &[(Value, Value)], backward: &[(Value, Value)]) -> Sources {
    let mut varying = Vec::new();
    loop {
        let sources = propagate(forward, &varying);
        let is_refuted = |&&(param, arg): &&(Value, Value)| {
            is_invariant(param, &sources) && sources[param] != Some(source(arg, &sources))
        };
        let before = varying.len();
        varying.extend(backward.iter().filter(is_refuted).map(|&(param, _)| param));
        if varying.len() == before {
            return sources;
        }
    }
}

/// The edges are in reverse post-order, so an argument's source is settled before it is passed on.
fn propagate(forward: &[(Value, Value)], varying: &[Value]) -> Sources {
    let mut sources = Sources::new();
    varying.iter().for_each(|&param| sources[param] = Some(param));
    for &(param, arg) in forward {
        let arg = source(arg, &sources);
        let edges_agree = sources[param].is_none_or(|other| other == arg);
        sources[param] = Some(if edges_agree { arg } else { param });
    }
    sources
}

fn source(value: Value, sources: &Sources) -> Value {
    sources[value].unwrap_or(value)
}

fn is_invariant(param: Value, sources: &Sources) -> bool {
    sources[param] != Some(param)
}
