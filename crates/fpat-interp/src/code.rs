//! The instructions that a function is flattened to.
//!
//! A frame is a function's arguments, its captured variables and its other slots, with its operands
//! on top.

use fpat_diagnostics::Span;
use fpat_tree::{FunctionId, GlobalId, Intrinsic, OpenFunction, TypeTest};
use fpat_types::ClassId;

use crate::value::Value;

/// An index into [`Code::labels`].
#[derive(Clone, Copy)]
pub struct Label(pub usize);

#[derive(Default)]
pub struct Code<'p> {
    /// Each with the source that it comes from.
    pub ops: Vec<(Op<'p>, Span)>,
    /// Places in `ops`.
    pub labels: Vec<usize>,
    pub slot_count: usize,
    /// It is part of the library, so its errors are laid at the door of the program's call.
    pub is_builtin: bool,
}

/// A number is a slot, a field's index, or how many operands the instruction takes.
pub enum Op<'p> {
    Push(Value),
    Pop,
    Load(usize),
    Store(usize),
    LoadGlobal(GlobalId),
    StoreGlobal(GlobalId),
    Field(usize),
    /// Takes an object and a value, and gives `()`.
    SetField(usize),
    Allocate(ClassId, usize),
    Close(FunctionId, usize),
    Call {
        callee: CallTarget,
        count: usize,
        is_tail: bool,
    },
    CallExtern(FunctionId),
    Return,
    Intrinsic(Intrinsic, usize),
    Equal,
    Concat(usize),
    /// The next `Int` or `Char`.
    Successor,
    /// Jumps unless the value in the slot passes the test.
    Require(usize, Test<'p>, Label),
    /// Takes a value, and jumps to the branch whose class is its closest ancestor, if there is one.
    JumpToClosest(Vec<ClassId>, Vec<Label>),
    /// Takes a `Bool` for each case, and jumps to the most specific of those that accepted, if any
    /// did.
    JumpToMostSpecific(&'p OpenFunction, Vec<Label>),
    Jump(Label),
    /// Takes a value, and jumps unless it is `true`.
    JumpUnless(Label),
    /// Until the matching `EndTry`, an error comes to the label as an operand.
    Try(Label),
    EndTry,
    Throw,
    /// Throws an error on that no handler accepted, from where it was first thrown.
    Rethrow,
}

#[derive(Clone, Copy)]
pub enum CallTarget {
    Function(FunctionId),
    /// Dispatches on the first argument.
    Method(FunctionId),
    /// The constructor of a class that computes some of its fields.
    Constructor(ClassId),
    /// The operand below the arguments.
    Closure,
}

pub enum Test<'p> {
    Type(&'p TypeTest),
    Class(ClassId),
    NotNull,
    Is(Value),
    Within(std::ops::RangeInclusive<i64>),
}
