//! What a checked program verifies, and how it reports a check that fails.

use alloc::format;

use crate::tables::Kind;
use crate::vm::{Status, Vm};
use crate::word::Word;

/// The exit status of a program whose check has failed.
pub const CHECK_FAILED: i32 = 71;

/// An operation that trusts what the compiler has proved of its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub enum Check {
    FieldRead,
    FieldWrite,
    CellRead,
    UnboxInt,
    UnboxFloat,
    UnboxBool,
    UnboxChar,
    String,
    Array,
    Items,
    Throw,
    TagSwitch,
    NumberSwitch,
    Index,
    Divisor,
    Unreachable,
}

/// `operand` is the word or the number that the check has refused.
pub(crate) fn check_failed(vm: &mut Vm, check: Check, operand: u64) -> ! {
    let number = operand as i64;
    let tables = &vm.program.tables;
    let shape = tables.shapes.get(vm.format().tag(Word(operand)) as usize);
    let value = match shape {
        Some(shape) if shape.kind == Kind::Closure => "a function".into(),
        Some(shape) => format!("a value of class `{}`", tables.name(shape.name)),
        None => "a word that is no value".into(),
    };
    let met = |operation: &str| format!("{operation} met {value}");
    let reason = match check {
        Check::FieldRead => met("a field read"),
        Check::FieldWrite => met("a write to a field or cell"),
        Check::CellRead => met("a read of a cell"),
        Check::UnboxInt => met("a use of an `Int`"),
        Check::UnboxFloat => met("a use of a `Float`"),
        Check::UnboxBool => met("a use of a `Bool`"),
        Check::UnboxChar => met("a use of a `Char`"),
        Check::String => met("a use of a `String`"),
        Check::Array => met("a use of an `Array`"),
        Check::Items => "a use of an `Array` met items that are held in another way".into(),
        Check::Throw => met("a `throw`"),
        Check::TagSwitch => format!("a switch has no case for {value}"),
        Check::NumberSwitch => format!("a switch has no case for {number}"),
        Check::Index => format!("an unguarded index or count, {number}, is out of bounds"),
        Check::Divisor => "an unguarded divisor is zero".into(),
        Check::Unreachable => "the program reached code that was proved unreachable".into(),
    };
    vm.text = reason;
    vm.leave(Status::CheckFailed)
}
