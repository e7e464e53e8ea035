//! What each instruction does to mutable memory.
//!
//! Cells, items of arrays, globals and mutable fields never overlap each other, and nor do those
//! that are held in different representations. Within one sort, [`Aliases`] tells objects apart. A
//! call may read and write anything: no value stays in a register across one, so to know more would
//! gain little.

use fpat_diagnostics::Span;

use super::Aliases;
use crate::ir::{BlockId, Effect, Function, Inst, Intrinsic, Op, Rep, Value, Values};

const ARRAY_GET: Op = Op::Intrinsic(Intrinsic::ArrayGet);

/// A mutable place, named by the instruction that reads it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Location {
    pub read: Op,
    pub args: Values,
    pub rep: Rep,
}

pub(crate) enum Touch {
    Nothing,
    Reads(Location),
    /// With the value that it stores.
    Writes(Location, Value),
    ReadsAnything,
    /// It may also read anything, throw, or end the run.
    WritesAnything,
}

impl Touch {
    pub fn of(inst: &Inst, function: &Function) -> Self {
        let at = |read, args: &[Value], held| Location {
            read,
            args: args.into(),
            rep: function.reps[held],
        };
        let writes = |read| {
            let (&stored, args) = inst.args.split_last().expect("a write has a value");
            Self::Writes(at(read, args, stored), stored)
        };
        match inst.op {
            Op::Load | Op::ItemRep | Op::Get(_) | Op::GetGlobal(_) | ARRAY_GET => {
                Self::Reads(at(inst.op, &inst.args, inst.result()))
            }
            Op::Store(0) => writes(Op::Load),
            Op::Set(slot) => writes(Op::Get(slot)),
            Op::SetGlobal(global) => writes(Op::GetGlobal(global)),
            Op::Intrinsic(Intrinsic::ArraySet) => writes(ARRAY_GET),
            Op::New(_) | Op::NewMutable(_) | Op::Intrinsic(Intrinsic::ArrayNew) | Op::Count(_) => {
                Self::Nothing
            }
            op if op.writes_only_text() => Self::Nothing,
            op => match op.effect() {
                Effect::Pure => Self::Nothing,
                Effect::Reads => Self::ReadsAnything,
                Effect::Writes => Self::WritesAnything,
            },
        }
    }
}

impl Location {
    pub fn is_item(&self) -> bool {
        self.read == ARRAY_GET
    }

    pub fn may_overlap(&self, other: &Self, aliases: &Aliases) -> bool {
        let objects = self.args.first().zip(other.args.first());
        self.read == other.read
            && self.rep == other.rep
            && objects.is_none_or(|(&a, &b)| aliases.may_be_same(a, b))
    }

    /// The same where an access may run that the program would have skipped. Its object may then be
    /// of another class, with another field in that place.
    pub fn may_overlap_in_any_class(&self, other: &Self, aliases: &Aliases) -> bool {
        match (self.read, other.read) {
            (Op::Get(a), Op::Get(b)) => {
                a.index == b.index && aliases.may_be_same(self.args[0], other.args[0])
            }
            _ => self.may_overlap(other, aliases),
        }
    }

    /// Adds a read of it to the end of a block.
    pub fn push_read(&self, function: &mut Function, block: BlockId, span: Span) -> Value {
        function.push(block, self.read, &self.args, self.rep, span)
    }

    pub fn push_write(&self, function: &mut Function, block: BlockId, stored: Value, span: Span) {
        let write = match self.read {
            Op::Load => Op::Store(0),
            Op::Get(slot) => Op::Set(slot),
            Op::GetGlobal(global) => Op::SetGlobal(global),
            _ => Op::Intrinsic(Intrinsic::ArraySet),
        };
        function.push(block, write, &[&self.args[..], &[stored]].concat(), Rep::Word, span);
    }
}
