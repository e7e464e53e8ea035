//! Cycles among functions.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::ir::{FuncId, Function, Program};

/// The strongly connected components of the graph that `edges` give: groups of functions that reach
/// each other. A group comes after every other that it reaches.
pub fn components<'p, I: Iterator<Item = FuncId>>(
    program: &'p Program,
    edges: impl Fn(&'p Function) -> I,
) -> Vec<Vec<FuncId>> {
    let mut graph = DiGraph::<FuncId, ()>::with_capacity(program.functions.len(), 0);
    program.functions.keys().for_each(|id| _ = graph.add_node(id));
    let node = |id: FuncId| NodeIndex::from(id.as_u32());
    for (id, function) in &program.functions {
        edges(function).for_each(|callee| _ = graph.add_edge(node(id), node(callee), ()));
    }
    // Unlike petgraph's `tarjan_scc` this does not recurse, and a chain of calls may be long.
    let groups = kosaraju_scc(&graph).into_iter();
    groups.map(|group| group.into_iter().map(|node| graph[node]).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_chain_comes_callees_first_with_its_cycle_in_one_group() {
        const LAST: u32 = 50_000;
        let mut program = Program::new(Vec::new());
        let blank = Function::declare(String::new(), Default::default(), false, &[], &[]);
        for callee in (1..=LAST).chain([LAST - 1]) {
            program.functions.push(blank.forwarder(FuncId::from_u32(callee)));
        }
        let groups = components(&program, Function::callees);
        assert_eq!(groups[0].len(), 2);
        assert!(groups[1..].concat().into_iter().map(FuncId::as_u32).eq((0..LAST - 1).rev()));
    }
}
