//! Handles: the numbers by which C holds values.
//!
//! A handle is an index and a *stamp*, which is valid while the entry at that index has the same
//! stamp. Each vm counts its stamps from a start of its own, so another vm's handle is refused like
//! a stale one, with no state shared.

use alloc::vec::Vec;

use crate::routines::arrays::{array_copy, array_new};
use crate::sys::{self, CLOCK_MONOTONIC};
use crate::vm::{Status, Vm};
use crate::word::Word;

const INDEX_BITS: u32 = 26;
const STAMP_STEP: u64 = 1 << INDEX_BITS;
const FIRST_CAPACITY: usize = 16;

pub struct Handles {
    /// The values, by index. Being an ordinary array, it counts towards the heap's limit, and a
    /// minor collection reads only its new items.
    pub values: Word,
    entries: Vec<Entry>,
    free: Vec<u32>,
    /// In its place in a handle.
    stamp: u64,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// 0 while the entry is free.
    handle: u64,
    ty: u32,
}

impl Default for Handles {
    fn default() -> Self {
        Self { values: Word::NULL, entries: Vec::new(), free: Vec::new(), stamp: 0 }
    }
}

impl Handles {
    fn index_of(&self, handle: u64) -> Option<usize> {
        let index = (handle % STAMP_STEP) as usize;
        (handle != 0 && self.entries.get(index)?.handle == handle).then_some(index)
    }
}

impl Vm {
    pub(super) fn new_handle(&mut self, mut value: Word, ty: u32) -> u64 {
        if self.host.handles.free.is_empty() {
            self.held.push(value);
            self.grow_handles();
            value = self.held.pop().unwrap_or(Word::NULL);
        }
        let handles = &mut self.host.handles;
        let index = handles.free.pop().unwrap_or_default() as usize;
        handles.stamp = handles.stamp.wrapping_add(STAMP_STEP).max(STAMP_STEP);
        let handle = handles.stamp | index as u64;
        handles.entries[index] = Entry { handle, ty };
        self.set_handle(index, value);
        handle
    }

    /// The value and its type.
    pub(super) fn look_up(&self, handle: u64) -> Option<(Word, u32)> {
        let handles = &self.host.handles;
        handles
            .index_of(handle)
            .map(|index| (self.items(handles.values)[index], handles.entries[index].ty))
    }

    /// Says whether the handle was valid. It allocates nothing, so it may run while the vm waits
    /// for an `extern`.
    pub(super) fn release(&mut self, handle: u64) -> bool {
        let Some(index) = self.host.handles.index_of(handle) else { return false };
        self.host.handles.entries[index] = Entry::default();
        self.host.handles.free.push(index as u32);
        self.set_handle(index, Word::NULL);
        true
    }

    fn set_handle(&mut self, index: usize, value: Word) {
        let slot = self.item_slot(self.host.handles.values, index);
        // SAFETY: the array has an item for each entry.
        unsafe { self.heap.store(slot, value) };
    }

    #[cold]
    fn grow_handles(&mut self) {
        let length = self.host.handles.entries.len();
        let capacity = FIRST_CAPACITY.max(2 * length);
        let Handles { entries, free, .. } = &mut self.host.handles;
        if capacity as u64 > STAMP_STEP
            || entries.try_reserve(length).and(free.try_reserve(capacity)).is_err()
        {
            self.leave(Status::OutOfMemory);
        }
        let values = array_new(self, capacity, Word::NULL);
        if length == 0 {
            // Live vms differ in address, and vms at one address differ in time.
            let seed = (&raw const *self as u64).rotate_left(16)
                ^ sys::nanoseconds(CLOCK_MONOTONIC) as u64;
            self.host.handles.stamp = scramble(scramble(seed)) << INDEX_BITS;
        } else {
            array_copy(self, self.host.handles.values, 0, values, 0, length);
        }
        let handles = &mut self.host.handles;
        handles.values = values;
        handles.entries.resize(capacity, Entry::default());
        handles.free.extend((length as u32..capacity as u32).rev());
    }
}

fn scramble(bits: u64) -> u64 {
    let product = bits.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    product ^ product >> 32
}
