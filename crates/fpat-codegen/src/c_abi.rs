//! Where C puts the arguments of a function, given that Cranelift knows no structs.

use cranelift_codegen::ir::Type;
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use fpat_core::ir::{Crossing, Transfer};

use crate::Target;

/// One parameter of the machine's function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub ty: Type,
    /// Its place among the words of all the arguments, or `None` for a register that is skipped.
    pub slot: Option<u32>,
}

/// The words of a value.
pub fn types(crossing: Crossing) -> &'static [Type] {
    match crossing {
        Crossing::Unit => &[],
        Crossing::Int | Crossing::Handle { .. } => &[I64],
        Crossing::Float => &[F64],
        Crossing::Bool => &[I8],
        Crossing::Char => &[I32],
        Crossing::String => &[I64, I64],
    }
}

/// The parameters that come out as those of a C function would. A string is never split between the
/// last register and the stack; x86-64 gives that register to a later argument, and aarch64 to
/// none.
pub fn parts(params: impl IntoIterator<Item = Crossing>, target: Target) -> Vec<Part> {
    let mut registers: usize = match target {
        Target::X86_64 => 6,
        Target::Aarch64 => 8,
    };
    let mut parts = Vec::new();
    let mut slot = 0;
    let mut skipped = None;
    for crossing in params {
        let own =
            types(crossing).iter().zip(slot..).map(|(&ty, slot)| Part { ty, slot: Some(slot) });
        let integers = if crossing == Crossing::Float { 0 } else { types(crossing).len() };
        if (integers, registers) == (2, 1) {
            skipped = (target == Target::X86_64).then_some(parts.len());
            parts.push(Part { ty: I64, slot: None });
        }
        match skipped.take_if(|_| integers == 1) {
            Some(at) => drop(parts.splice(at..=at, own)),
            None => parts.extend(own),
        }
        registers = registers.saturating_sub(integers);
        slot += Transfer::slots(crossing);
    }
    parts
}
