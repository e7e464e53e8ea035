//! The words outside the heap that keep objects alive.

use crate::abi::Registers;
use crate::stack::{Frames, Stack};
use crate::vm::Program;
use crate::word::Word;

pub struct Roots<'a> {
    pub program: &'a Program,
    pub stack: &'a Stack,
    pub registers: &'a mut Registers,
    /// How many of the registers' spills are live.
    pub spills: usize,
    /// Globals, words that the runtime holds, the array of handles, and the operands of the routine
    /// that allocates.
    pub others: [&'a mut [Word]; 4],
}

impl<'a> Roots<'a> {
    pub(super) fn frames(&self) -> Frames<'a> {
        self.stack.frames(self.registers, self.program)
    }

    /// Visits all but those in frames.
    pub(super) fn visit_others(&mut self, visit: &mut impl FnMut(*mut Word)) {
        let others = self.others.iter_mut().flat_map(|words| words.iter_mut());
        self.registers.spills[..self.spills].iter_mut().chain(others).for_each(|word| visit(word));
        visit(&mut self.registers.thrown);
    }

    pub(super) fn visit_all(&mut self, visit: &mut impl FnMut(*mut Word)) {
        self.frames().visit_all(visit);
        self.visit_others(visit);
    }

    /// The bytes that a major collection reads to find them all.
    pub(super) fn size(&self) -> usize {
        self.stack.depth(self.registers) + self.size_of_others()
    }

    /// The same, were the stack full.
    pub(super) fn largest_size(&self) -> usize {
        self.stack.end() - self.stack.limit + self.size_of_others()
    }

    fn size_of_others(&self) -> usize {
        self.others.iter().map(|words| size_of_val(*words)).sum()
    }
}
