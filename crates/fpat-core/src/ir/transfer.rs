//! The operations that pass values between FPat and C.
//!
//! On C's side a string is the address of an `fpat_str`, and a handle is an `Int`. The host's
//! arguments stand in *slots* of 64 bits, in order, and the result takes the place of the first.

use super::{Crossing, Rep};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Transfer {
    /// `(slots)`: what stands in one, in any raw representation.
    Argument(u32),
    SlotAddress(u32),
    /// `(slots, raw value)`.
    Result,
    /// Writes out what has been printed, as C may print next.
    Flush,
    /// Each `Take` has C's value and a string that names it. It ends the call into the vm if the
    /// value is not valid.
    TakeChar,
    TakeString,
    TakeHandle {
        ty: u32,
        is_nullable: bool,
    },
    /// The text lasts until this buffer is used again.
    GiveString {
        buffer: u32,
    },
    GiveHandle {
        ty: u32,
    },
}

impl Transfer {
    /// How many an argument takes.
    pub fn slots(crossing: Crossing) -> u32 {
        match crossing {
            Crossing::Unit => 0,
            Crossing::String => 2,
            _ => 1,
        }
    }

    pub fn makes_call(self) -> bool {
        !matches!(self, Self::Argument(_) | Self::SlotAddress(_) | Self::Result)
    }

    pub(crate) fn result(self) -> Rep {
        match self {
            Self::Argument(_)
            | Self::SlotAddress(_)
            | Self::GiveString { .. }
            | Self::GiveHandle { .. } => Rep::Int,
            Self::TakeChar => Rep::Char,
            Self::Result | Self::Flush | Self::TakeString | Self::TakeHandle { .. } => Rep::Word,
        }
    }

    pub(crate) fn fits(self, args: &[Rep], result: Rep) -> bool {
        let takes = match self {
            Self::Argument(_) => return args == [Rep::Int] && result != Rep::Word,
            Self::SlotAddress(_) => args == [Rep::Int],
            Self::Flush => args.is_empty(),
            Self::Result => matches!(args, [Rep::Int, raw] if *raw != Rep::Word),
            Self::TakeChar | Self::TakeString | Self::TakeHandle { .. } => {
                args == [Rep::Int, Rep::Word]
            }
            Self::GiveString { .. } | Self::GiveHandle { .. } => args == [Rep::Word],
        };
        takes && result == self.result()
    }
}

impl Rep {
    /// How a value from C is held before it is checked.
    pub(crate) fn in_c(crossing: Crossing) -> Self {
        match crossing {
            Crossing::Unit => Self::Word,
            Crossing::Float => Self::Float,
            Crossing::Bool => Self::Bool,
            Crossing::Int | Crossing::Char | Crossing::String | Crossing::Handle { .. } => {
                Self::Int
            }
        }
    }
}
