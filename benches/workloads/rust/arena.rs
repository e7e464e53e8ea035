//! A bump allocator in the manner of the `bumpalo` crate, so that the workloads build with `rustc`
//! alone.

use std::cell::{Cell, RefCell};
use std::mem::MaybeUninit;

const CHUNK_WORDS: usize = 1 << 15;

#[derive(Default)]
pub struct Arena {
    next: Cell<*mut u64>,
    end: Cell<*mut u64>,
    chunks: RefCell<Vec<Vec<MaybeUninit<u64>>>>,
    chunks_used: Cell<usize>,
}

impl Arena {
    #[inline(always)]
    pub fn alloc<T: Copy>(&self, value: T) -> &T {
        const { assert!(align_of::<T>() == 8 && size_of::<T>() <= CHUNK_WORDS) };
        if self.next.get().addr() + size_of::<T>() > self.end.get().addr() {
            self.next_chunk();
        }
        let place = self.next.get().cast::<T>();
        // SAFETY: the chunk has aligned room for a `T` at `place`, which is handed out once until
        // `reset` ends the borrow.
        unsafe {
            self.next.set(place.add(1).cast());
            place.write(value);
            &*place
        }
    }

    /// Frees every value and keeps the memory.
    pub fn reset(&mut self) {
        self.chunks_used.set(0);
        self.next_chunk();
    }

    #[cold]
    fn next_chunk(&self) {
        let mut chunks = self.chunks.borrow_mut();
        let index = self.chunks_used.replace(self.chunks_used.get() + 1);
        if index == chunks.len() {
            chunks.push(Vec::with_capacity(CHUNK_WORDS));
        }
        self.next.set(chunks[index].as_mut_ptr().cast());
        self.end.set(self.next.get().wrapping_add(CHUNK_WORDS));
    }
}
