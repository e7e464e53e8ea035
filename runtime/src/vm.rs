//! A vm: one running copy of a program, with its own stack, heap, globals and buffers.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;
use core::slice;

use crate::abi::{DATA_OFFSET, LOG_LENGTH, REGION_SIZE, Registers, SPILL_LENGTH, TRAIL_LENGTH};
use crate::failure::Trace;
use crate::heap::{Heap, OutOfMemory, Roots};
use crate::host::Host;
use crate::machine;
use crate::memory::{MB, Mapping};
use crate::routines::{EqualPairs, Io, Pending};
use crate::stack::{Frames, Stack};
use crate::tables::{IN_CODE, Tables};
use crate::word::{Format, Word};

/// Machine code, and the tables that describe it.
#[derive(Clone, Copy)]
pub struct Program {
    pub(crate) code: usize,
    pub(crate) tables: Tables<'static>,
}

impl Program {
    /// # Safety
    /// Both come from one compilation, for this machine, and outlive every use of the result.
    pub unsafe fn new(code: *const u8, tables: *const u8) -> Self {
        // SAFETY: the caller's promise.
        Self { code: code as usize, tables: unsafe { Tables::from_bytes(tables) } }
    }
}

#[derive(Clone, Debug)]
pub struct Config {
    /// In bytes; by default three quarters of the machine's memory.
    pub heap_limit: Option<usize>,
    /// The old space gets address space to grow this large; to grow further, it moves.
    pub heap_reserve: usize,
    pub stack_size: usize,
    /// Collect at every allocation, and poison what is freed.
    pub is_stressed: bool,
    pub keeps_stats: bool,
    pub arguments: Vec<String>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            heap_limit: None,
            heap_reserve: 256 * MB,
            stack_size: 1024 * MB,
            is_stressed: false,
            keeps_stats: false,
            arguments: Vec::new(),
        }
    }
}

/// How a call into a vm ended. After each the vm can be called again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Returned,
    Threw,
    StackOverflow,
    OutOfMemory,
    Exited(i64),
    /// Standard output could not be written.
    OutputFailed,
    /// C gave a string or character that is not valid.
    BadValue,
    /// C gave a handle that is stale, or of another vm or type.
    BadHandle,
    /// A check of a checked program has failed, for the reason in the vm's `text`.
    CheckFailed,
}

/// It stands at the start of its region.
#[repr(C)]
pub struct Vm {
    pub(crate) registers: Registers,
    pub(crate) program: Program,
    pub(crate) stack: Stack,
    pub(crate) heap: Heap,
    pub(crate) io: Io,
    pub(crate) host: Host,
    /// Where the last failure happened.
    pub(crate) trace: Trace,
    /// Roots of a routine that allocates more than once.
    pub(crate) held: Vec<Word>,
    // Routines keep their buffers here, since one that leaves the vm drops nothing.
    pub(crate) text: String,
    pub(crate) pending: Vec<Pending>,
    pub(crate) equal_pairs: EqualPairs,
    status: Status,
}

const _: () = assert!(size_of::<Vm>() <= DATA_OFFSET);

/// Owns a vm and its region.
pub struct OwnedVm {
    vm: NonNull<Vm>,
    _region: Mapping,
}

impl Vm {
    /// `None` if the system has no room for it.
    pub fn create(program: Program, config: Config) -> Option<OwnedVm> {
        let Tables { header, data, relocations, .. } = program.tables;
        let region = Mapping::for_objects(REGION_SIZE, REGION_SIZE, header.format)?;
        let stack = Stack::new(config.stack_size, header.largest_frame as usize)?;
        let heap = Heap::new(region.start, header.format, &config)?;
        let mut registers = Registers {
            spills: [Word::NULL; SPILL_LENGTH],
            allocation_pointer: heap.first_allocation_pointer(),
            frame_pointer: 0,
            stack_limit: stack.limit,
            heap_limit: heap.limit.min(isize::MAX as usize),
            counts: [0; 3],
            written_slot: core::ptr::null_mut(),
            log_length: 0,
            log: [core::ptr::null_mut(); LOG_LENGTH],
            returned_string: [0; 2],
            thrown: Word::NULL,
            trail_length: 0,
            trail: [0; TRAIL_LENGTH],
            host_stack_pointer: 0,
            barriers_end: core::ptr::null_mut(),
        };
        stack.reset(&mut registers);
        let vm = NonNull::new(region.start as *mut Self)?;
        // SAFETY: the region is fresh, and the compiler holds the data to `DATA_LIMIT`.
        unsafe {
            let copy =
                slice::from_raw_parts_mut((region.start + DATA_OFFSET) as *mut u64, data.len());
            copy.copy_from_slice(data);
            for &relocation in relocations {
                copy[(relocation & !IN_CODE) as usize] += match relocation & IN_CODE {
                    0 => (region.start as u64) << header.format.shift(),
                    _ => program.code as u64,
                };
            }
            vm.write(Self {
                registers,
                program,
                stack,
                heap,
                io: Io::new(config.arguments),
                host: Host::default(),
                trace: Trace::default(),
                held: Vec::new(),
                text: String::new(),
                pending: Vec::new(),
                equal_pairs: EqualPairs::default(),
                status: Status::Returned,
            });
        }
        Some(OwnedVm { vm, _region: region })
    }

    /// Initialises the program's modules and runs its statements.
    pub fn run(&mut self) -> Status {
        // SAFETY: the entry takes nothing.
        unsafe { self.call(self.program.code + self.program.tables.header.entry as usize, 0) }
    }

    /// Calls compiled code on the vm's stack.
    ///
    /// # Safety
    /// `code` is a function of the vm's program that takes nothing or `argument`, and the vm is not
    /// already running.
    #[inline(always)]
    pub unsafe fn call(&mut self, code: usize, argument: usize) -> Status {
        let stack_end = self.stack.end();
        self.status = Status::Returned;
        // SAFETY: the caller's promise. The pointer covers the whole vm, which routines reach
        // through it.
        unsafe { machine::enter((&raw mut *self).cast(), code, stack_end, argument) };
        self.stack.reset(&mut self.registers);
        if self.status == Status::StackOverflow {
            self.recover_from_overflow();
        }
        self.status
    }

    #[cold]
    #[inline(never)]
    fn recover_from_overflow(&mut self) {
        self.stack.shrink();
        // The overflow may have struck just as a full log was to be emptied.
        self.heap.take_log(&mut self.registers);
    }

    /// Ends the running `call`. Nothing on the vm's stack is dropped.
    pub(crate) fn leave(&mut self, status: Status) -> ! {
        if matches!(status, Status::StackOverflow | Status::OutOfMemory | Status::CheckFailed) {
            self.trace = Trace::of(self.frames());
        }
        self.status = status;
        self.held.clear();
        // SAFETY: routines run only inside `call`.
        unsafe { machine::leave((&raw mut *self).cast()) }
    }

    #[inline(always)]
    pub(crate) fn format(&self) -> Format {
        self.program.tables.header.format
    }

    pub(crate) fn frames(&self) -> Frames<'_> {
        self.stack.frames(&self.registers, &self.program)
    }

    /// The words of a string or array, which the caller must fill in. A collection updates
    /// `operands`.
    #[inline]
    pub(crate) fn allocate(&mut self, words: usize, operands: &mut [Word]) -> *mut u64 {
        let address = self.heap.try_allocate(&mut self.registers, words).unwrap_or_else(|| {
            self.with_heap(0, operands, |heap, roots| heap.allocate(roots, words))
        });
        address as *mut u64
    }

    /// Lends the heap and every root, and leaves the vm if memory runs out.
    #[inline(never)]
    pub(crate) fn with_heap<T>(
        &mut self,
        spills: usize,
        operands: &mut [Word],
        work: impl FnOnce(&mut Heap, &mut Roots) -> Result<T, OutOfMemory>,
    ) -> T {
        let globals = (&raw const *self as usize + DATA_OFFSET) as *mut Word;
        // SAFETY: the data starts with this many words.
        let globals = unsafe {
            slice::from_raw_parts_mut(globals, self.program.tables.header.global_words as usize)
        };
        let Self { program, stack, registers, heap, held, host, .. } = self;
        let handles = slice::from_mut(&mut host.handles.values);
        let mut roots =
            Roots { program, stack, registers, spills, others: [globals, held, handles, operands] };
        work(heap, &mut roots).unwrap_or_else(|OutOfMemory| self.leave(Status::OutOfMemory))
    }
}

impl Deref for OwnedVm {
    type Target = Vm;

    fn deref(&self) -> &Vm {
        // SAFETY: the vm lives as long as its region.
        unsafe { self.vm.as_ref() }
    }
}

impl DerefMut for OwnedVm {
    fn deref_mut(&mut self) -> &mut Vm {
        // SAFETY: the vm lives as long as its region, and this is its only owner.
        unsafe { self.vm.as_mut() }
    }
}

impl Drop for OwnedVm {
    fn drop(&mut self) {
        // SAFETY: `create` wrote it, and the region is unmapped only afterwards.
        unsafe { self.vm.drop_in_place() }
    }
}
