//! The vm's own stack, and walks over its frames.
//!
//! A minor collection promotes all that the deep frames refer to, and then puts *barriers* among
//! them: a return address is replaced by that of a stub, which goes to the true one. While a
//! barrier stands, no frame beyond it has run, so none holds a young word and the next minor
//! collection stops there.

use core::ops::Range;

use crate::abi::Registers;
use crate::machine;
use crate::memory::{self, KB, Mapping, PAGE};
use crate::tables::Site;
use crate::valgrind::KnownStack;
use crate::vm::Program;
use crate::word::Word;

/// The frames between barriers, and above the first.
const BARRIER_SPACING: usize = 64;
const GUARD_SIZE: usize = 256 * KB;
/// What the runtime and C functions may use below the limit.
const RESERVE_SIZE: usize = 256 * KB;
/// Most programs stay within this much, which then costs less than a huge page.
const SHALLOW_SIZE: usize = 512 * KB;

pub struct Stack {
    _known: KnownStack,
    memory: Mapping,
    /// The true return addresses, the deepest first.
    barriers: Mapping,
    pub limit: usize,
}

/// What a frame pointer points to.
#[repr(C)]
struct Link {
    caller: *mut Link,
    return_address: usize,
}

/// A frame that waits for a call to return.
#[derive(Clone, Copy)]
pub struct Frame {
    pub pointer: usize,
    /// `None` in a stub, or at a call during which no collection can happen.
    pub site: Option<&'static Site>,
    callee: *mut Link,
    is_behind_barrier: bool,
}

/// Frames from the newest to the oldest.
#[derive(Clone)]
pub struct Frames<'a> {
    program: &'a Program,
    bounds: Range<usize>,
    link: *mut Link,
    /// The end of the barriers that the walk has not passed.
    pub barriers_end: *mut usize,
}

impl Stack {
    pub fn new(size: usize, largest_frame: usize) -> Option<Self> {
        // A function checks the limit after it has made its frame, and one that makes no calls
        // never does.
        let below_limit = GUARD_SIZE + RESERVE_SIZE + (2 * largest_frame).next_multiple_of(PAGE);
        let memory = Mapping::new(size.checked_add(below_limit)?)?;
        memory.guard(GUARD_SIZE)?;
        memory::prefer_huge_pages(memory.start..memory.end() - SHALLOW_SIZE);
        // At least every other gap between barriers is a full one.
        let barriers = Mapping::new(
            2 * size_of::<usize>() * memory.size / (size_of::<Link>() * BARRIER_SPACING),
        )?;
        let _known = KnownStack::new(memory.start..memory.end());
        Some(Self { _known, limit: memory.start + below_limit, memory, barriers })
    }

    pub fn end(&self) -> usize {
        self.memory.end()
    }

    pub fn is_in_guard(&self, address: usize) -> bool {
        (self.memory.start..self.memory.start + GUARD_SIZE).contains(&address)
    }

    /// Makes `registers` describe an empty stack.
    pub fn reset(&self, registers: &mut Registers) {
        registers.frame_pointer = 0;
        registers.barriers_end = self.barriers.start as *mut usize;
    }

    /// Returns the memory of deep frames, on an empty stack.
    pub fn shrink(&mut self) {
        // SAFETY: no frame is live.
        unsafe { memory::release(self.memory.start + GUARD_SIZE..self.end() - SHALLOW_SIZE) }
    }

    /// The bytes in use.
    pub fn depth(&self, registers: &Registers) -> usize {
        if registers.frame_pointer == 0 { 0 } else { self.end() - registers.frame_pointer }
    }

    pub fn frames<'a>(&self, registers: &Registers, program: &'a Program) -> Frames<'a> {
        let bounds = self.memory.start + GUARD_SIZE..self.end() - size_of::<Link>() + 1;
        Frames {
            program,
            bounds,
            link: registers.frame_pointer as *mut Link,
            barriers_end: registers.barriers_end,
        }
    }
}

impl Iterator for Frames<'_> {
    type Item = Frame;

    #[inline]
    fn next(&mut self) -> Option<Frame> {
        // After an overflow inside a C function the chain may start anywhere, so it is held to the
        // stack, and to rise.
        let callee = self.link;
        if !self.bounds.contains(&(callee as usize)) || !callee.is_aligned() {
            return None;
        }
        self.bounds.start = callee as usize + size_of::<Link>();
        // SAFETY: the link lies in the stack.
        let Link { caller, mut return_address } = unsafe { callee.read() };
        let is_behind_barrier = return_address == barrier_address();
        if is_behind_barrier {
            // SAFETY: each barrier has its true address, in the order of the frames.
            unsafe {
                self.barriers_end = self.barriers_end.sub(1);
                return_address = *self.barriers_end;
            }
        }
        self.link = caller;
        let site = self.program.tables.site_at(return_address.wrapping_sub(self.program.code));
        Some(Frame { pointer: caller as usize, site, callee, is_behind_barrier })
    }
}

impl Frames<'_> {
    /// Visits the live words of every frame.
    pub fn visit_all(self, visit: &mut impl FnMut(*mut Word)) {
        let program = self.program;
        self.for_each(|frame| frame.visit(program, visit));
    }

    /// Visits the live words of the frames before the first barrier.
    pub fn visit_recent(self, visit: &mut impl FnMut(*mut Word)) {
        let program = self.program;
        self.take_while(|frame| !frame.is_behind_barrier)
            .for_each(|frame| frame.visit(program, visit));
    }

    /// If many frames stand before the first barrier, puts all but the newest behind barriers, and
    /// visits their live words, which `promote` must make old. Returns the number of those frames.
    pub fn settle(self, registers: &mut Registers, promote: &mut impl FnMut(*mut Word)) -> usize {
        let program = self.program;
        let recent = self.take_while(|frame| !frame.is_behind_barrier);
        if recent.clone().nth(2 * BARRIER_SPACING).is_none() {
            return 0;
        }
        let added = registers.barriers_end;
        let mut count = 0_usize;
        for frame in recent.skip(BARRIER_SPACING) {
            frame.visit(program, promote);
            if count.is_multiple_of(BARRIER_SPACING) && frame.site.is_some() {
                // SAFETY: the table has room for the barriers of a full stack, and the link is a
                // waiting frame's.
                unsafe {
                    *registers.barriers_end = (*frame.callee).return_address;
                    (*frame.callee).return_address = barrier_address();
                    registers.barriers_end = registers.barriers_end.add(1);
                }
            }
            count += 1;
        }
        // SAFETY: these entries were just written.
        unsafe {
            core::slice::from_raw_parts_mut(
                added,
                registers.barriers_end.offset_from_unsigned(added),
            )
        }
        .reverse();
        count
    }
}

impl Frame {
    #[inline]
    fn visit(&self, program: &Program, visit: &mut impl FnMut(*mut Word)) {
        let Some(site) = self.site else { return };
        for &[distance, count] in site.roots.of(program.tables.numbers).as_chunks().0 {
            let first = (self.pointer as *mut Word).wrapping_sub(distance as usize);
            (0..count as usize).for_each(|at| visit(first.wrapping_add(at)));
        }
    }
}

fn barrier_address() -> usize {
    machine::barrier as *const () as usize
}
