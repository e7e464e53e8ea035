//! Proves that a function's loops and recursion end, because each walks down an immutable object.

use cranelift_entity::SecondaryMap;

use crate::ir::{BlockId, ExitKind, FuncId, Function, Op, Value};

/// How a value stands to the one that a walk began with.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    #[default]
    Unrelated,
    AtOrBelow,
    Below,
}

/// Calls of other functions are not looked at.
pub(crate) fn descends(function: &Function, id: FuncId) -> bool {
    let back_edges = || {
        function.blocks.iter().flat_map(|(from, block)| {
            block.exit.kind.successors().filter(move |&to| to <= from).map(|to| (to, &block.exit.args[..]))
        })
    };
    let some_param_shrinks = |block: BlockId, passed: Vec<&[Value]>| {
        function.blocks[block].params.iter().enumerate().any(|(index, &param)| {
            depths(function, param).is_some_and(|depths| passed.iter().all(|args| depths[args[index]] == Depth::Below))
        })
    };
    let calls = function.insts().filter(|inst| inst.callee() == Some(id)).map(|inst| &inst.args[..]);
    some_param_shrinks(BlockId::ENTRY, calls.collect())
        && back_edges().all(|(header, _)| {
            some_param_shrinks(header, back_edges().filter(|&(to, _)| to == header).map(|(_, args)| args).collect())
        })
}

/// `None` if a loop passes back something that is not as deep as what it was entered with.
fn depths(function: &Function, root: Value) -> Option<SecondaryMap<Value, Depth>> {
    let (mut depths, mut is_entered) = (SecondaryMap::new(), SecondaryMap::<BlockId, bool>::new());
    depths[root] = Depth::AtOrBelow;
    for (id, block) in &function.blocks {
        for inst in &block.insts {
            if matches!(inst.op, Op::Field(_)) && depths[inst.args[0]] != Depth::Unrelated {
                depths[inst.result()] = Depth::Below;
            }
        }
        let ExitKind::Jump(target) = block.exit.kind else { continue };
        let is_first = !std::mem::replace(&mut is_entered[target], true);
        for (&param, &arg) in
            function.blocks[target].params.iter().zip(&block.exit.args).filter(|(param, _)| **param != root)
        {
            if target <= id && depths[arg] < depths[param] {
                return None;
            }
            depths[param] = if is_first { depths[arg] } else { depths[param].min(depths[arg]) };
        }
    }
    Some(depths)
}
