//! What an operation on an object asks of the object's layout, for a checked program to verify.

use fpat_core::ir::{Function, Inst, Op, Rep, Shape, ShapeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    /// A read of an immutable field in memory.
    Field(u32, Rep),
    /// A read of the field that stands in the word.
    Packed(Rep),
    /// A read of a cell.
    Cell(Rep),
    /// A write to a cell, or to a field that its allocation left open.
    Store(u32, Rep),
    /// A read of a mutable field.
    Get(u32, Rep),
    /// A write to one.
    Set(u32, Rep),
}

impl Access {
    /// The runtime reads an error's message from its first field.
    pub const ERROR: Self = Self::Field(0, Rep::Word);

    /// What an instruction asks of its first operand.
    pub fn of(function: &Function, inst: &Inst) -> Option<Self> {
        let result = || function.reps[inst.result()];
        match inst.op {
            Op::Field(at) => Some(Self::Field(at, result())),
            Op::Unpack => Some(Self::Packed(result())),
            Op::Load => Some(Self::Cell(result())),
            Op::Store(at) => Some(Self::Store(at, function.reps[inst.args[1]])),
            Op::Get(slot) => Some(Self::Get(slot.index, result())),
            Op::Set(slot) => Some(Self::Set(slot.index, function.reps[inst.args[1]])),
            _ => None,
        }
    }

    pub fn fits(self, shape: &Shape) -> bool {
        let has = |at: u32, rep: Rep| shape.fields.get(at as usize) == Some(&rep);
        let is_cell = shape.kind == ShapeKind::Cell;
        let is_mutable = |at: u32| shape.mutable_fields.contains(&at);
        match self {
            Self::Field(at, rep) => has(at, rep) && !shape.is_packed && !is_cell && !is_mutable(at),
            Self::Get(at, rep) | Self::Set(at, rep) => has(at, rep) && is_mutable(at),
            Self::Packed(rep) => has(0, rep) && shape.is_packed,
            Self::Cell(rep) => has(0, rep) && is_cell,
            Self::Store(at, rep) => has(at, rep) && !shape.is_packed,
        }
    }
}
