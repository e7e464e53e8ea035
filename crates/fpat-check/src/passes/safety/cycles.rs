//! Finds cycles of calls around which no one parameter shrinks.
//!
//! This is size-change termination (Lee, Jones and Ben-Amram, 2001), made stricter: every closed
//! walk of calls, not just every idempotent one, must take some parameter to a proper part of that
//! same parameter.

use indexmap::IndexMap;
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
    let (mut found, mut removed) = (Vec::new(), FxHashSet::default());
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
    let (start, members) = (component[0], component.iter().copied().collect::<FxHashSet<_>>());
    // Each way of arriving at a node, with the walk before it and the last edge. `None` is the
    // empty walk.
    let mut walks = IndexMap::<_, Option<(usize, EdgeId)>, FxBuildHasher>::default();
    walks.insert((start, None::<Arguments>), None);
    let mut next = 0;
    while let Some(((node, so_far), _)) = walks.get_index(next) {
        let (node, so_far) = (*node, so_far.clone());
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
            if edge.to == start && (!shrinks || walks.len() > MAX_WALKS)
                || walks.len() > 2 * MAX_WALKS
            {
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

fn then(first: &Arguments, second: &Arguments) -> Arguments {
    let follow = |part: &Option<Part>| {
        let later = (*part)?;
        let earlier = (*first.get(later.param)?)?;
        Some(if later.is_proper { earlier.field() } else { earlier })
    };
    second.iter().map(follow).collect()
}

/// The strongly connected components that hold a cycle, among the given nodes, by Tarjan's
/// algorithm.
fn components(
    edges: &[Vec<Edge>],
    nodes: &[usize],
    removed: &FxHashSet<EdgeId>,
) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // The least stack height that each node reaches, from 1.
    let mut low: FxHashMap<_, _> = nodes.iter().map(|&node| (node, UNSEEN)).collect();
    let (mut found, mut stack, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for &root in nodes {
        let mut entering = Some(root).filter(|root| low[root] == UNSEEN);
        loop {
            if let Some(node) = entering.take() {
                stack.push(node);
                low.insert(node, stack.len());
                path.push((node, stack.len(), 0));
            }
            let Some(&mut (node, height, ref mut next)) = path.last_mut() else { break };
            let Some(edge) = edges[node].get(*next) else {
                path.pop();
                if low[&node] == height {
                    let component = stack.split_off(height - 1);
                    low.extend(component.iter().map(|&member| (member, DONE)));
                    let is_loop = |(index, edge): (_, &Edge)| {
                        edge.to == node && !removed.contains(&(node, index))
                    };
                    if component.len() > 1 || edges[node].iter().enumerate().any(is_loop) {
                        found.push(component);
                    }
                }
                continue;
            };
            match low.get(&edge.to).copied().filter(|_| !removed.contains(&(node, *next))) {
                // The edge is looked at again when the search comes back.
                Some(UNSEEN) => entering = Some(edge.to),
                reached => {
                    low.insert(node, low[&node].min(reached.unwrap_or(DONE)));
                    *next += 1;
                }
            }
        }
    }
    found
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
