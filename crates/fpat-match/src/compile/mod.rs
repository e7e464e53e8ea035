//! Clauses to decision nodes, by each strategy.

mod backtrack;
mod decide;
mod emit;
mod heuristic;

pub(crate) use heuristic::Heuristic;
use rustc_hash::FxHashMap;

use crate::matrix::{Matrix, Rows};
use crate::store::{Interner, Subject, TermId};
use crate::translate::{Clause, Purpose, Translator};
use crate::{Case, Graph, Host, Match, Strategy, schedule};

/// A node is made after those that it leads to, so ids fall along every path.
pub(crate) type NodeId = u32;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// Sorted, disjoint intervals of keys.
    Switch {
        subject: Subject,
        edges: Box<[(i64, i64, NodeId)]>,
    },
    Assign {
        target: TermId,
        value: TermId,
        next: NodeId,
    },
    Guard {
        case: usize,
        then: NodeId,
        otherwise: NodeId,
    },
    /// Does nothing, but keeps two edges to one node apart, so that the test before them stays.
    Pass(NodeId),
    Accept(usize),
    Fail,
}

const FAIL: NodeId = 0;

struct Builder<'m> {
    cases: &'m [Case],
    clauses: &'m [Clause],
    matrix: Matrix,
    heuristic: Heuristic,
    nodes: Interner<Node>,
    /// The states of the group being built.
    states: FxHashMap<Rows, NodeId>,
    /// Edges and assignments made so far.
    size: u64,
    size_limit: u64,
    groups: usize,
}

/// The decision graph of a match.
pub fn compile(host: &mut dyn Host, input: &Match, strategy: Strategy) -> Graph {
    let heuristic =
        if strategy == Strategy::Fused { Heuristic::default() } else { Heuristic::Leftmost };
    compile_with(host, input, strategy, heuristic)
}

/// As [`compile`], with another choice of columns for `Pettersson` or `Fused`.
pub(crate) fn compile_with(
    host: &mut dyn Host,
    input: &Match,
    strategy: Strategy,
    heuristic: Heuristic,
) -> Graph {
    let purpose = match strategy {
        Strategy::Naive => Purpose::Naive,
        Strategy::Backtrack => Purpose::Backtrack,
        Strategy::Pettersson => Purpose::Decide,
        Strategy::Fused => Purpose::Fuse,
    };
    let mut translator = Translator::new(host, purpose);
    let (_, clauses) = translator.cases(&input.scrutinee, &input.cases);
    let mut builder = Builder {
        cases: &input.cases,
        clauses: &clauses,
        matrix: Matrix::new(translator.store),
        heuristic,
        nodes: Interner::from_iter([Node::Fail]),
        states: FxHashMap::default(),
        size: 0,
        size_limit: 0,
        groups: 0,
    };
    let root = match strategy {
        Strategy::Naive => (0..clauses.len())
            .rfold(FAIL, |otherwise, clause| builder.alone(clause, otherwise, otherwise)),
        Strategy::Backtrack => builder.automaton(),
        Strategy::Pettersson | Strategy::Fused => builder.decision_graph(),
    };
    let steps = builder.matrix.steps + builder.size;
    let fused = Interner::from_iter(translator.opened).into_iter().collect();
    let (blocks, storage) = schedule::schedule(&builder.matrix.store, &builder.nodes, root);
    Graph {
        terms: builder.matrix.store.into_terms(),
        storage,
        blocks,
        fused,
        groups: builder.groups.max(1),
        steps,
    }
}
