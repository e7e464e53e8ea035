//! Finds the block parameters that get one value on every edge, such as what a loop never changes,
//! and uses that value.

use cranelift_entity::SecondaryMap;

use crate::ir::{ExitKind, Function, Value};

/// Assumes that loops change nothing, until a back edge shows otherwise.
pub(crate) fn run(function: &mut Function) -> bool {
    let jumps = function.blocks.iter().filter_map(|(id, block)| match block.exit.kind {
        ExitKind::Jump(target) => {
            Some((target <= id, &function.blocks[target].params, &block.exit.args))
        }
        _ => None,
    });
    let (mut forward, mut backward) = (Vec::new(), Vec::new());
    for (is_back, params, args) in jumps {
        let edges = if is_back { &mut backward } else { &mut forward };
        edges.extend(params.iter().copied().zip(args.iter().copied()));
    }
    let mut varying = Vec::new();
    let same = loop {
        let mut same = SecondaryMap::<Value, Option<Value>>::new();
        varying.iter().for_each(|&param| same[param] = Some(param));
        for &(param, arg) in &forward {
            let arg = same[arg].unwrap_or(arg);
            same[param] =
                Some(if same[param].is_none_or(|other| other == arg) { arg } else { param });
        }
        let known = varying.len();
        let changes = |&&(param, arg): &&(Value, Value)| {
            same[param] != Some(param) && same[param] != same[arg].or(Some(arg))
        };
        varying.extend(backward.iter().filter(changes).map(|&(param, _)| param));
        if varying.len() == known {
            break same;
        }
    };
    let changed = forward.iter().any(|&(param, _)| same[param] != Some(param));
    if changed {
        function.map_uses(|value| same[value].unwrap_or(value));
    }
    changed
}
