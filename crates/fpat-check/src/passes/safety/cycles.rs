//! Finds cycles of calls around which no one parameter shrinks.
//!
//! This is size-change termination (Lee, Jones and Ben-Amram, 2001), made stricter: every closed
//! walk of calls, not just every idempotent one, must take some parameter to a proper part of that
//! same parameter.

use indexmap::IndexMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// A value that is one of the running function's parameters, or a part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub param: usize,
    pub is_proper: bool,
}

impl Part {
    pub fn whole(param: usize) -> Self {
        Self { param, is_proper: false }
    }

    pub fn field(self) -> Self {
        Self { is_proper: true, ..self }
    }
}

/// For each parameter of a callee, how its argument comes from the caller's parameters.
pub(super) type Arguments = Vec<Option<Part>>;

pub(super) struct Edge {
    pub to: usize,
    pub arguments: Arguments,
}

/// A node, and the index of one of its edges.
pub(super) type EdgeId = (usize, usize);

/// The ways of passing parameters round one set of mutually recursive functions, beyond which it is
/// refused.
const MAX_WALKS: usize = 200_000;

/// Calls whose removal leaves only cycles that end. Of a cycle's calls, one that `blame` ranks
/// highest is chosen.
pub(super) fn endless_calls(edges: &[Vec<Edge>], blame: impl Fn(EdgeId) -> u32) -> Vec<EdgeId> {
    let mut found = Vec::new();
    let mut removed = FxHashSet::default();
    let mut pending = components(edges, &(0..edges.len()).collect::<Vec<_>>(), &removed);
    while let Some(mut component) = pending.pop() {
        match endless_walk(edges, &component, &removed) {
            Some(walk) => {
                let shrinks = |(node, edge): EdgeId| {
                    edges[node][edge].arguments.iter().flatten().any(|p| p.is_proper)
                };
                let culprit = walk.into_iter().max_by_key(|&edge| (blame(edge), !shrinks(edge)));
                found.extend(culprit);
                removed.extend(culprit);
            }
            // Every cycle through the first node ends, wherever on it one starts.
            None => _ = component.remove(0),
        }
        pending.extend(components(edges, &component, &removed));
    }
    found
}

/// A shortest closed walk from the component's first node that need not end.
fn endless_walk(
    edges: &[Vec<Edge>],
    component: &[usize],
    removed: &FxHashSet<EdgeId>,
) -> Option<Vec<EdgeId>> {
    let start = component[0];
    let members = component.iter().copied().collect::<FxHashSet<_>>();
    // Each way of arriving at a node, with the walk before it and the last edge. `None` is the
    // empty walk.
    let mut walks = IndexMap::<_, Option<(usize, EdgeId)>, FxBuildHasher>::default();
    walks.insert((start, None::<Arguments>), None);
    let mut next = 0;
    while let Some(((node, so_far), _)) = walks.get_index(next) {
        let node = *node;
        let so_far = so_far.clone();
        for (index, edge) in edges[node].iter().enumerate() {
            if !members.contains(&edge.to) || removed.contains(&(node, index)) {
                continue;
            }
            let arguments = so_far
                .as_ref()
                .map_or_else(|| edge.arguments.clone(), |so_far| then(so_far, &edge.arguments));
            let shrinks = arguments
                .iter()
                .enumerate()
                .any(|(param, part)| *part == Some(Part::whole(param).field()));
            // Past the limit, a walk that closes is the better one to blame, so one is awaited.
            let is_endless = edge.to == start && (!shrinks || walks.len() > MAX_WALKS);
            if is_endless || walks.len() > 2 * MAX_WALKS {
                let steps = std::iter::successors(Some((next, (node, index))), |&(before, _)| {
                    walks[before]
                });
                return Some(steps.map(|(_, edge)| edge).collect());
            }
            walks.entry((edge.to, Some(arguments))).or_insert(Some((next, (node, index))));
        }
        next += 1;
    }
    None
}

/// What a call passes, in terms of the parameters before the call `first`.
fn then(first: &Arguments, second: &Arguments) -> Arguments {
    let follow = |part: &Option<Part>| {
        let later = (*part)?;
        let earlier = (*first.get(later.param)?)?;
        Some(if later.is_proper { earlier.field() } else { earlier })
    };
    second.iter().map(follow).collect()
}

/// The strongly connected components that hold a cycle, among the given nodes. Each lists its
/// nodes in the order in which the calls reach them, so that a cycle is reported from its entry.
fn components(
    edges: &[Vec<Edge>],
    nodes: &[usize],
    removed: &FxHashSet<EdgeId>,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<usize, ()>::default();
    let indices: FxHashMap<_, _> = nodes.iter().map(|&node| (node, graph.add_node(node))).collect();
    for &node in nodes {
        for (index, edge) in edges[node].iter().enumerate() {
            if let Some(&to) = indices.get(&edge.to)
                && !removed.contains(&(node, index))
            {
                graph.add_edge(indices[&node], to, ());
            }
        }
    }
    // Kosaraju's algorithm, because petgraph's Tarjan recurses as deep as the longest chain of
    // calls.
    let mut components = kosaraju_scc(&graph);
    components.retain(|members| members.len() > 1 || graph.contains_edge(members[0], members[0]));
    let ranks = preorder_ranks(&graph);
    let in_order = |mut members: Vec<NodeIndex>| {
        members.sort_unstable_by_key(|member| ranks[member.index()]);
        members.into_iter().map(|member| graph[member]).collect()
    };
    components.into_iter().map(in_order).collect()
}

/// By node: how many nodes a depth-first search meets before it.
fn preorder_ranks(graph: &DiGraph<usize, ()>) -> Vec<usize> {
    let mut ranks = vec![0; graph.node_count()];
    let mut search = Dfs::empty(graph);
    let mut met = 0;
    for root in graph.node_indices() {
        search.move_to(root);
        while let Some(node) = search.next(graph) {
            ranks[node.index()] = met;
            met += 1;
        }
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each argument is a parameter's letter, in upper case for a proper part of it, or `?`.
    fn endless(calls: &[(usize, usize, &str)]) -> Vec<EdgeId> {
        let mut edges: Vec<Vec<Edge>> = Vec::new();
        edges.resize_with(
            calls.iter().map(|call| call.0.max(call.1) + 1).max().unwrap_or(0),
            Vec::new,
        );
        for &(from, to, arguments) in calls {
            let part = |letter: u8| {
                let param = letter.to_ascii_lowercase().checked_sub(b'a')?.into();
                Some(Part { param, is_proper: letter.is_ascii_uppercase() })
            };
            edges[from].push(Edge { to, arguments: arguments.bytes().map(part).collect() });
        }
        endless_calls(&edges, |_| 0)
    }

    #[test]
    fn accepts_recursion_that_shrinks_around_every_cycle() {
        assert_eq!(endless(&[(0, 0, "A?")]), []);
        assert_eq!(endless(&[(0, 1, "ba"), (1, 0, "B?")]), []);
        assert_eq!(endless(&[(0, 0, "A?"), (0, 0, "aB")]), []);
    }

    #[test]
    fn refuses_cycles_that_undo_each_other_or_swap_parameters() {
        assert_eq!(endless(&[(0, 0, "A?"), (0, 0, "?B")]).len(), 1);
        assert_eq!(endless(&[(0, 0, "bA")]), [(0, 0)]);
    }

    #[test]
    fn finds_a_cycle_that_avoids_the_first_function() {
        assert_eq!(
            endless(&[(0, 1, "A"), (1, 0, "a"), (1, 2, "a"), (2, 2, "a"), (2, 1, "A")]),
            [(2, 0)]
        );
    }

    #[test]
    fn follows_a_ring_of_twenty_thousand_functions() {
        let ring = |last| {
            (0..20_000)
                .map(|i| (i, (i + 1) % 20_000, if i == 0 { last } else { "a" }))
                .collect::<Vec<_>>()
        };
        assert_eq!(endless(&ring("A")), []);
        assert_eq!(endless(&ring("a")).len(), 1);
    }
}
