//! Walks over graphs: of bounds, of the parts of unions and intersections, and of classes.
//!
//! These look like trees and are not. In `[A <: B | C, B <: D | E, C <: D | E, ...]` the paths
//! double at each level, and a `where` clause can close a cycle. Both walks here look at a node
//! once, however many paths lead to it. [`reachable`] lists nodes, and [`Walk`] computes a value
//! for each from those of its successors.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Ty, Types, with_stack};

/// The nodes that can be reached from `starts`, those included, once each and depth first.
/// `successors` pushes those of one node.
///
/// ```
/// let halves = fpat_types::reachable([12, 3], |n, next| next.push(n / 2));
/// assert_eq!(halves.collect::<Vec<_>>(), [12, 6, 3, 1, 0]);
/// ```
pub fn reachable<N: Copy + Eq + Hash>(
    starts: impl IntoIterator<Item = N>,
    mut successors: impl FnMut(N, &mut Vec<N>),
) -> impl Iterator<Item = N> {
    let mut pending = Vec::from_iter(starts);
    pending.reverse();
    let mut seen = FxHashSet::default();
    std::iter::from_fn(move || {
        let node = std::iter::from_fn(|| pending.pop()).find(|&node| seen.insert(node))?;
        let first = pending.len();
        successors(node, &mut pending);
        pending[first..].reverse();
        Some(node)
    })
}

/// The memory of a recursive function over a finite graph.
///
/// The function wraps its body in [`visit`](Self::visit), and passes the walk on to its recursive
/// calls. A graph without cycles then costs one step for each node.
///
/// ```
/// use fpat_types::Walk;
///
/// fn paths(level: u32, walk: &mut Walk<u32, u64>) -> u64 {
///     walk.visit(level, 0, |walk| match level {
///         0 => 1,
///         _ => paths(level - 1, walk) + paths(level - 1, walk),
///     })
/// }
/// assert_eq!(paths(60, &mut Walk::default()), 1 << 60);
/// ```
///
/// A type that computes can unfold without end, so a function that reduces types as it goes should
/// start from [`Types::concrete_bound`], whose graph is finite.
#[derive(Debug)]
pub struct Walk<N, V> {
    entries: FxHashMap<N, Entry<V>>,
    /// The nodes that have been finished in this round.
    finished: Vec<N>,
    is_running: bool,
    /// A cycle was given a value that has since been improved on.
    is_outdated: bool,
}

#[derive(Debug)]
struct Entry<V> {
    value: V,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// Its value is that of the round before, or the fallback.
    Waiting,
    Active,
    /// It is active, and a cycle has read its value.
    Reentered,
    Finished,
}

/// Values need not settle, and those of every round are true, so the rounds may stop anywhere.
const MAX_ROUNDS: usize = 16;

impl<N, V> Default for Walk<N, V> {
    fn default() -> Self {
        Self {
            entries: FxHashMap::default(),
            finished: Vec::new(),
            is_running: false,
            is_outdated: false,
        }
    }
}

impl<N: Clone + Eq + Hash, V: Clone + PartialEq> Walk<N, V> {
    /// The value of `node`, which `compute` gives unless it is known.
    ///
    /// `fallback` must be true of any node, as "it may be anything" is. A path that comes back to
    /// a node gets that. The outermost visit then goes round again with what has been found, so
    /// that a node's value does not depend on where its cycle was entered.
    pub fn visit(&mut self, node: N, fallback: V, mut compute: impl FnMut(&mut Self) -> V) -> V {
        if self.is_running {
            return self.visit_once(node, fallback, &mut compute);
        }
        self.is_running = true;
        let mut value = self.visit_once(node.clone(), fallback, &mut compute);
        for _ in 1..MAX_ROUNDS {
            if !std::mem::take(&mut self.is_outdated) {
                break;
            }
            for node in self.finished.drain(..) {
                self.entries.entry(node).and_modify(|entry| entry.state = State::Waiting);
            }
            value = self.visit_once(node.clone(), value, &mut compute);
        }
        self.finished.clear();
        self.is_outdated = false;
        self.is_running = false;
        value
    }

    /// What an active node came to in the round before, or its fallback in the first.
    pub(crate) fn earlier_value(&self, node: &N) -> Option<&V> {
        self.entries.get(node).map(|entry| &entry.value)
    }

    fn visit_once(&mut self, node: N, fallback: V, compute: &mut dyn FnMut(&mut Self) -> V) -> V {
        let fresh = Entry { value: fallback, state: State::Waiting };
        let entry = self.entries.entry(node.clone()).or_insert(fresh);
        match entry.state {
            State::Waiting => entry.state = State::Active,
            State::Active | State::Reentered => {
                entry.state = State::Reentered;
                return entry.value.clone();
            }
            State::Finished => return entry.value.clone(),
        }
        let value = with_stack(|| compute(self));
        let finished = Entry { value: value.clone(), state: State::Finished };
        let before = self.entries.insert(node.clone(), finished);
        self.is_outdated |=
            before.is_some_and(|before| before.state == State::Reentered && before.value != value);
        self.finished.push(node);
        value
    }
}

impl Types {
    /// Visits a node as one level of a question, whose budget ends a graph that has no end.
    pub(crate) fn visit<N: Clone + Eq + Hash, V: Clone + PartialEq>(
        &mut self,
        walk: &mut Walk<N, V>,
        node: N,
        fallback: V,
        mut compute: impl FnMut(&mut Self, &mut Walk<N, V>) -> V,
    ) -> V {
        self.nested(fallback.clone(), |types| {
            walk.visit(node, fallback, |walk| compute(types, walk))
        })
    }

    /// Visits an abstract type, and gives it the value that `look` finds for its upper bound.
    pub(crate) fn visit_bound<V: Clone + PartialEq>(
        &mut self,
        walk: &mut Walk<Ty, V>,
        ty: Ty,
        fallback: V,
        mut look: impl FnMut(&mut Self, Ty, &mut Walk<Ty, V>) -> V,
    ) -> V {
        self.visit(walk, ty, fallback.clone(), |types, walk| {
            // To reduce the bound in `X <: F[X]` starts another walk, which comes to `X` again.
            if types.queries.climbing.contains(&ty) {
                return fallback.clone();
            }
            let bound = types.upper_bound(ty);
            types.queries.climbing.insert(ty);
            let value = look(types, bound, walk);
            types.queries.climbing.remove(&ty);
            value
        })
    }
}
