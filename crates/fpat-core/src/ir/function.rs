//! Functions as graphs of blocks.

use cranelift_entity::{PrimaryMap, entity_impl};
use fpat_diagnostics::Span;
use smallvec::SmallVec;

use super::{FuncId, Op, Rep};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);
entity_impl!(Value, "v");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(u32);
entity_impl!(BlockId, "b");

impl BlockId {
    /// Its parameters are the function's, and nothing jumps to it.
    pub const ENTRY: Self = Self(0);
}

pub type Values = SmallVec<[Value; 4]>;

/// Between passes every block is reachable, and the blocks stand in reverse post-order.
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// Qualified by its module, and its class or enclosing function. Not unique.
    pub name: String,
    pub span: Span,
    /// It belongs to the library or the compiler, so an error inside it is reported at its caller.
    pub is_builtin: bool,
    pub results: SmallVec<[Rep; 4]>,
    pub blocks: PrimaryMap<BlockId, Block>,
    pub reps: PrimaryMap<Value, Rep>,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    /// Only the entry, targets of `Jump`, and handlers (the error) have any.
    pub params: Values,
    pub insts: Vec<Inst>,
    pub exit: Exit,
    /// Where an error goes that a call or throw in this block raises; `None` for the caller.
    pub handler: Option<BlockId>,
    pub is_cold: bool,
}

#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub args: Values,
    pub results: Values,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Exit {
    pub kind: ExitKind,
    pub args: Values,
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ExitKind {
    Jump(BlockId),
    /// On a `Bool`: where to go if true, and if false.
    Branch(BlockId, BlockId),
    /// On a word's tag, or on an `Int` or `Char`. The cases are sorted and disjoint, and values
    /// between them never occur.
    Switch(Vec<Case>),
    /// Goes to `body`. This is the handler's only edge, so it uses only values that are defined by
    /// now; those stay live in each block that names it as `handler`, directly or through an inner
    /// handler.
    Try {
        body: BlockId,
        handler: BlockId,
    },
    Return,
    /// Never under a handler. Until the last passes the callee's one result may differ in
    /// representation from the caller's, and is then converted.
    TailCall(FuncId),
    Throw,
    /// Throws on an error that a handler did not take, and keeps its position.
    Rethrow,
    #[default]
    Unreachable,
}

/// The values or tags from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Case {
    pub first: i64,
    pub last: i64,
    pub target: BlockId,
}

impl Function {
    pub fn params(&self) -> &[Value] {
        &self.blocks[BlockId::ENTRY].params
    }

    pub fn param_reps(&self) -> Vec<Rep> {
        self.params().iter().map(|&param| self.reps[param]).collect()
    }

    pub(crate) fn reps_of(&self, values: &[Value]) -> SmallVec<[Rep; 4]> {
        values.iter().map(|&value| self.reps[value]).collect()
    }
}

impl Inst {
    pub fn result(&self) -> Value {
        self.results[0]
    }
}

impl ExitKind {
    /// A block stands once for each edge to it.
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + '_ {
        let (pair, cases): (_, &[Case]) = match *self {
            Self::Jump(target) => ([Some(target), None], &[]),
            Self::Branch(first, second) | Self::Try { body: first, handler: second } => {
                ([Some(first), Some(second)], &[])
            }
            Self::Switch(ref cases) => ([None, None], cases),
            _ => ([None, None], &[]),
        };
        pair.into_iter().flatten().chain(cases.iter().map(|case| case.target))
    }

    pub(crate) fn retarget(&mut self, mut target_for: impl FnMut(BlockId) -> BlockId) {
        match self {
            Self::Jump(target) => *target = target_for(*target),
            Self::Branch(first, second) | Self::Try { body: first, handler: second } => {
                *first = target_for(*first);
                *second = target_for(*second);
            }
            Self::Switch(cases) => {
                cases.iter_mut().for_each(|case| case.target = target_for(case.target))
            }
            _ => {}
        }
    }
}
