//! The output: an acyclic graph of blocks, ready to be lowered one by one.

use crate::{Constant, Function, Subject, Term, TermId};

/// A block's place in [`Graph::blocks`].
pub type BlockId = usize;

/// A compiled match. On every path:
/// - a term is computed before it is used, and a field only after the tests that show the object to
///   have it;
/// - a call that is not primitive is made at most once;
/// - the guards that run, and the case taken, are those of trying the cases one by one.
#[derive(Debug)]
pub struct Graph {
    pub(crate) terms: Vec<Term>,
    pub(crate) storage: Vec<Storage>,
    /// The first is the entry. A block comes after all that lead to it, and the blocks that it
    /// dominates follow it directly, so the latest `Compute` of a term is the one in scope.
    pub blocks: Vec<Block>,
    /// The functions whose bodies were opened.
    pub fused: Vec<Function>,
    /// More than one if the cases were cut into groups that fall through: for the size budget, a
    /// large guard or an ordered pattern.
    pub groups: usize,
    /// The work that it took, for tests of complexity.
    pub steps: u64,
}

#[derive(Debug)]
pub struct Block {
    pub steps: Vec<Step>,
    pub exit: Exit,
}

/// Inputs and constants are always at hand, and have no step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A field, constructor or call, whose operands are at hand.
    Compute(TermId),
    /// The same, unless this run has computed it already.
    ComputeIfNew(TermId),
    /// Sets a variable or a choice.
    Assign { target: TermId, value: TermId },
}

/// How a term's value gets from where it is computed to where it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Each use is dominated by the step that computes it.
    Value,
    /// Several steps may set it, so it needs a mutable variable.
    Variable,
    /// It needs a mutable variable, and a flag that starts false and says whether that is set.
    Flagged,
}

#[derive(Debug)]
pub enum Exit {
    Goto(BlockId),
    /// On a tag, an order, or an `Int`, `Char` or `Bool`. The edges are sorted and disjoint; no
    /// other key can occur.
    Switch {
        subject: Subject,
        edges: Vec<Edge>,
    },
    /// On a term that is known to be a string, or known to be a float.
    Lookup {
        term: TermId,
        literals: Vec<(Constant, BlockId)>,
        otherwise: BlockId,
    },
    /// Runs the guard of a case.
    Guard {
        case: usize,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Runs the body of a case, whose variables are set. No other block accepts that case.
    Accept(usize),
    /// No case accepts.
    Fail,
}

/// The keys from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub first: i64,
    pub last: i64,
    pub target: BlockId,
}

impl Graph {
    pub fn term(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }

    pub fn storage(&self, id: TermId) -> Storage {
        self.storage[id.index()]
    }

    /// The terms whose flags must be cleared on entry.
    pub fn flagged(&self) -> impl Iterator<Item = TermId> + '_ {
        (0..self.terms.len() as u32)
            .map(TermId)
            .filter(|&term| self.storage(term) == Storage::Flagged)
    }

    /// How many tests, guards and outcomes it has.
    pub fn node_count(&self) -> usize {
        self.blocks.iter().filter(|block| !matches!(block.exit, Exit::Goto(_))).count()
    }
}

impl Exit {
    /// A block stands once for each edge to it.
    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Self::Goto(next) => vec![*next],
            Self::Switch { edges, .. } => edges.iter().map(|edge| edge.target).collect(),
            Self::Lookup { literals, otherwise, .. } => {
                literals.iter().map(|pair| pair.1).chain([*otherwise]).collect()
            }
            Self::Guard { then, otherwise, .. } => vec![*then, *otherwise],
            Self::Accept(_) | Self::Fail => Vec::new(),
        }
    }
}
