//! What compiled code knows of a vm.
//!
//! The pinned register is the allocation pointer. It runs down through the nursery, which lies in
//! the vm's *region*:
//!
//! ```text
//! region               + DATA_OFFSET          + YOUNG_BIT                          + REGION_SIZE
//! | Registers, the Vm  | globals, statics ... | <- nursery | survivors | survivors |
//! ```
//!
//! The region is aligned to its size. So masking the register finds the vm, the nursery is full
//! when `YOUNG_BIT` turns to zero, and an address is young if it agrees with the register from that
//! bit up.

use crate::word::Word;

pub const YOUNG_SHIFT: u32 = 27;
pub const YOUNG_BIT: usize = 1 << YOUNG_SHIFT;
pub const REGION_SIZE: usize = 2 * YOUNG_BIT;
pub const DATA_OFFSET: usize = 4096;
/// The most bytes of globals and statics. The stack for signals lies between them and the nursery.
pub const DATA_LIMIT: usize = YOUNG_BIT - DATA_OFFSET - SIGNAL_STACK_SIZE;
pub(crate) const SIGNAL_STACK_SIZE: usize = 31 * 4096;

pub const SPILL_LENGTH: usize = 16;
pub const LOG_LENGTH: usize = 128;
/// Compiled code adds a short string to a draft by copying this many bytes.
pub const DRAFT_SLACK: usize = 16;

/// Set in the allocation pointer while a function returns an error in place of its results.
pub const ERROR_BIT: usize = 1;
/// One more than a trace shows, which tells that it is cut.
pub const TRAIL_LENGTH: usize = 13;

/// The start of a vm.
#[repr(C)]
pub struct Registers {
    /// Words that were in machine registers when an allocation found the nursery full.
    pub spills: [Word; SPILL_LENGTH],
    /// The pinned register, whenever the runtime is in control.
    pub allocation_pointer: usize,
    /// The frame of the stub through which compiled code last called the runtime.
    pub frame_pointer: usize,
    /// A stack pointer below this is an overflow.
    pub stack_limit: usize,
    /// The most bytes that the heap may take.
    pub heap_limit: usize,
    /// Tests, extractor calls and allocations, in an instrumented program.
    pub counts: [u64; 3],
    /// The old slot that is about to be given a young word.
    pub written_slot: *mut Word,
    pub log_length: usize,
    /// Old slots that were given young words, until the collector takes them.
    pub log: [*mut Word; LOG_LENGTH],
    /// The `fpat_str` that an `extern` has just returned.
    pub returned_string: [usize; 2],
    /// The last error that was thrown.
    pub thrown: Word,
    /// How many places of `trail` are set; `usize::MAX` once the vm has the error's whole trace.
    pub trail_length: usize,
    /// The places, as in `Site::place`, of the frames that `thrown` has come to by returning.
    pub trail: [u32; TRAIL_LENGTH],
    pub(crate) host_stack_pointer: usize,
    /// The end of the return addresses that stack barriers stand in for.
    pub(crate) barriers_end: *mut usize,
}
