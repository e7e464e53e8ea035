//! The major collection: marks the old space, then slides its live words down.
//!
//! Objects have no headers, so marking writes down all that compaction needs, two bits a word:
//! whether it is live, and whether it is a word field. An object's new address is then the number
//! of live words before it, and compaction is one pass that knows nothing of objects. A dense start
//! of the space stays where it is; so a heap that only grows is only marked.

use core::ops::Range;
use core::{ptr, slice};

use super::Roots;
use crate::array::{HEADER_WORDS, Header};
use crate::machine::prefetch;
use crate::memory::{self, MB, Mapping};
use crate::tables::{Field, Tables};
use crate::word::{Word, string, string_words, tag};

/// The marks of 64 words.
#[derive(Clone, Copy)]
struct Chunk {
    live: u64,
    word_fields: u64,
    /// How many words before these are live.
    rank: usize,
}

const CHUNK_BYTES: usize = 64 * 8;
/// Up to this size of the old space, fresh pages for the marks would cost more than the marking.
const SMALL_SPACE: usize = 32 * MB;

/// The marks of the old space, whose words shift by `SHIFT`.
pub(super) struct Marks<const SHIFT: u32> {
    objects: Range<usize>,
    chunks: *mut Chunk,
    /// The memory of the chunks, unless it is borrowed.
    _mapping: Option<Mapping>,
    /// The number of chunks at the start that stay in place, garbage and all.
    dense: usize,
}

impl<const SHIFT: u32> Marks<SHIFT> {
    /// `None` if there is no memory for the marks.
    ///
    /// # Safety
    /// The roots are valid, and every object that they lead to is static or lies in `objects`.
    /// Nothing else uses `scratch` while the marks last.
    pub unsafe fn trace(
        objects: Range<usize>,
        roots: &mut Roots,
        scratch: &Mapping,
    ) -> Option<Self> {
        let marks_size = (objects.len() / CHUNK_BYTES + 2) * size_of::<Chunk>();
        // A word is pushed only from a field of an object that is being marked.
        let work_size = objects.len() + 8;
        let is_small = objects.len() <= SMALL_SPACE && marks_size + work_size <= scratch.size;
        let mut mappings = None;
        let (chunks, work) = if is_small {
            // SAFETY: the caller's promise.
            unsafe { (scratch.start as *mut u8).write_bytes(0, marks_size) };
            (scratch.start as *mut Chunk, scratch.start + marks_size)
        } else {
            let (chunks, work) =
                mappings.insert((Mapping::new(marks_size)?, Mapping::new(work_size)?));
            memory::prefer_huge_pages(chunks.start..chunks.end());
            (chunks.start as *mut Chunk, work.start)
        };
        let marker = Marker::<SHIFT> {
            tables: &roots.program.tables,
            objects: Words::<SHIFT>::of(&objects),
            chunks,
            work: work as *mut u64,
        };
        // SAFETY: the caller's promise.
        roots.visit_all(&mut |slot| unsafe {
            if marker.objects.hold((*slot).0) {
                marker.mark_from((*slot).0);
            }
        });
        Some(Self { objects, chunks, _mapping: mappings.map(|(chunks, _)| chunks), dense: 0 })
    }

    fn chunks(&mut self) -> &mut [Chunk] {
        // SAFETY: the mapping has this many, and zeros are a valid chunk.
        unsafe { slice::from_raw_parts_mut(self.chunks, self.objects.len().div_ceil(CHUNK_BYTES)) }
    }

    /// Of an address among the objects.
    pub fn is_live(&self, address: usize) -> bool {
        let at = (address - self.objects.start) / 8;
        // SAFETY: each word of the objects has a chunk.
        let chunk = unsafe { *self.chunks.add(at / 64) };
        chunk.live >> (at % 64) & 1 != 0
    }

    /// The bytes that are live.
    #[cfg_attr(target_arch = "x86_64", target_feature(enable = "popcnt"))]
    pub unsafe fn live_size(&mut self) -> usize {
        8 * self.chunks().iter().map(|chunk| chunk.live.count_ones() as usize).sum::<usize>()
    }

    /// Leaves in place the longest start of the space that is nearly all live and has at most
    /// `allowance` bytes of garbage.
    #[cfg_attr(target_arch = "x86_64", target_feature(enable = "popcnt"))]
    pub unsafe fn keep_dense_start(&mut self, allowance: usize) {
        let mut garbage = 0;
        let mut dense = 0;
        for (at, chunk) in self.chunks().iter().enumerate() {
            garbage += 8 * chunk.live.count_zeros() as usize;
            if garbage > allowance {
                break;
            }
            if garbage <= at * CHUNK_BYTES / 8 && chunk.live != 0 {
                dense = at + 1;
            }
        }
        self.dense = dense;
    }

    /// Moves the objects to `destination`, and returns where they end.
    ///
    /// # Safety
    /// The roots are those that were traced. `destination` is the start of the objects or, if no
    /// dense start is kept, of another space with room.
    #[cfg_attr(target_arch = "x86_64", target_feature(enable = "popcnt"))]
    pub unsafe fn compact(mut self, destination: usize, roots: &mut Roots) -> usize {
        let objects = self.objects.clone();
        let dense = self.dense;
        let chunks = self.chunks();
        let mut rank = 64 * dense;
        for chunk in &mut chunks[dense..] {
            chunk.rank = rank;
            rank += chunk.live.count_ones() as usize;
        }
        // Nothing above the dense start is live, so nothing moves.
        if rank == 64 * dense {
            return destination + (8 * rank).min(objects.len());
        }
        let moving = Words::<SHIFT>::of(&(objects.start + dense * CHUNK_BYTES..objects.end));
        // SAFETY: a word that is moving has a chunk. Marked words lie in the space, and none is
        // overwritten before it is read, as words only move down.
        unsafe {
            let relocated = |word: u64| {
                let at = ((word >> SHIFT) as usize - objects.start) / 8;
                let chunk = chunks.get_unchecked(at / 64);
                let rank = chunk.rank + (chunk.live & !(!0 << (at % 64))).count_ones() as usize;
                ((destination + 8 * rank) as u64) << SHIFT | word & ((1 << SHIFT) - 1)
            };
            let mut update = |slot: *mut Word| {
                if moving.hold((*slot).0) {
                    *slot = Word(relocated((*slot).0));
                }
            };
            roots.visit_all(&mut update);
            let mut to = (destination as *mut u64).add(64 * dense);
            for (at, chunk) in chunks.iter().enumerate() {
                let from = (objects.start as *mut u64).add(64 * at);
                each_bit(chunk.word_fields, |field| update(from.add(field).cast()));
                if at < dense {
                    continue;
                } else if chunk.live == !0 {
                    ptr::copy(from, to, 64);
                    to = to.add(64);
                } else {
                    each_bit(chunk.live, |word| {
                        *to = *from.add(word);
                        to = to.add(1);
                    });
                }
                // Pages go back as they empty, so that a move does not double the memory in use.
                if destination != objects.start && (at * CHUNK_BYTES).is_multiple_of(4 * MB) {
                    memory::release(
                        (from as usize).saturating_sub(4 * MB).max(objects.start)..from as usize,
                    );
                }
            }
            to as usize
        }
    }
}

/// The words that point into a range of addresses.
#[derive(Clone, Copy)]
struct Words<const SHIFT: u32> {
    first: u64,
    span: u64,
}

impl<const SHIFT: u32> Words<SHIFT> {
    fn of(addresses: &Range<usize>) -> Self {
        Self { first: (addresses.start as u64) << SHIFT, span: (addresses.len() as u64) << SHIFT }
    }

    #[inline(always)]
    fn hold(self, word: u64) -> bool {
        (word.wrapping_sub(self.first) < self.span) & (word & (1 << SHIFT | 3) == 0)
    }
}

#[inline(always)]
fn each_bit(mut bits: u64, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(bits.trailing_zeros() as usize);
        bits &= bits - 1;
    }
}

/// Words whose objects are on their way from memory. While each waits its turn, the misses of many
/// overlap.
#[derive(Default)]
struct Queue {
    words: [u64; Self::LENGTH],
    pushed: usize,
    popped: usize,
}

impl Queue {
    const LENGTH: usize = 32;

    /// Gives the oldest word if there was no room for it any more.
    #[inline(always)]
    fn push(&mut self, word: u64) -> Option<u64> {
        let oldest = if self.pushed - self.popped == Self::LENGTH { self.pop() } else { None };
        self.words[self.pushed % Self::LENGTH] = word;
        self.pushed += 1;
        oldest
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u64> {
        (self.popped < self.pushed).then(|| {
            self.popped += 1;
            self.words[(self.popped - 1) % Self::LENGTH]
        })
    }
}

#[derive(Clone, Copy)]
struct Marker<'a, const SHIFT: u32> {
    tables: &'a Tables<'static>,
    objects: Words<SHIFT>,
    chunks: *mut Chunk,
    /// Words whose objects may need marking, and the rests of long arrays.
    work: *mut u64,
}

impl<const SHIFT: u32> Marker<'_, SHIFT> {
    /// How many items of an array are pushed at once.
    const STRIDE: usize = 256;

    #[inline(never)]
    unsafe fn mark_from(self, root: u64) {
        let start = (self.objects.first >> SHIFT) as usize;
        let mut word = root;
        let mut top = self.work;
        let mut queue = Queue::default();
        // SAFETY: each word on the work stack leads to an object of its tag, whose layout says
        // which fields are words.
        unsafe {
            loop {
                let object = (word >> SHIFT) as *const u64;
                let tag = (word & ((1 << SHIFT) - 1)) as u32 >> 2;
                let at = (object as usize - start) / 8;
                let chunk = self.chunks.add(at / 64);
                let bit = at % 64;
                if word & 1 != 0 {
                    // The rest of a long array, with its count beneath it.
                    top = top.sub(1);
                    top = self.push_items(top, object, *top as usize);
                } else if (*chunk).live >> bit & 1 == 0 {
                    let layout = *self.tables.layouts.get_unchecked(tag as usize);
                    let size = layout.size as usize;
                    if (1..=64).contains(&size) {
                        let live = !0 >> (64 - size);
                        (*chunk).live |= live << bit;
                        (*chunk).word_fields |= layout.word_fields << bit;
                        if bit + size > 64 {
                            (*chunk.add(1)).live |= live >> (64 - bit);
                            (*chunk.add(1)).word_fields |= layout.word_fields >> (64 - bit);
                        }
                        // The first field that needs marking is next, and stays in a register.
                        let mut next = 0;
                        let follow = |at: usize| {
                            if layout.word_fields >> at & 1 != 0
                                && self.objects.hold(*object.add(at))
                            {
                                if next != 0 {
                                    top = self.push(top, next);
                                }
                                next = *object.add(at);
                            }
                        };
                        if size <= 4 {
                            (0..4).rev().for_each(follow)
                        } else {
                            (0..size).rev().for_each(follow)
                        }
                        if next != 0 && Self::are_near(next, word) {
                            word = next;
                            continue;
                        }
                        top = self.push(top, next);
                    } else if tag == tag::STRING {
                        self.set(at..at + string_words(*object), false);
                        if *object & string::VIEW != 0 {
                            self.set(at + 1..at + 2, true);
                            top = self.push(top, *object.add(1));
                        }
                    } else if tag == tag::ARRAY {
                        let header = *object.cast::<Header>();
                        self.set(at..at + HEADER_WORDS, false);
                        self.set(at + HEADER_WORDS..at + header.words(), header.holds_words());
                        if header.holds_words() {
                            top = self.push_items(top, object.add(HEADER_WORDS), header.length);
                        }
                    } else {
                        // The object is longer than its layout's mask.
                        self.set(at..at + size, false);
                        let fields = self.tables.fields_of(tag);
                        for field in (0..fields.len()).rev().filter(|&at| fields[at] == Field::Word)
                        {
                            self.set(at + field..at + field + 1, true);
                            top = self.push(top, *object.add(field));
                        }
                    }
                }
                word = loop {
                    if top == self.work {
                        let Some(oldest) = queue.pop() else { return };
                        break oldest;
                    }
                    top = top.sub(1);
                    if *top & 1 != 0 || Self::are_near(*top, word) {
                        break *top;
                    }
                    self.prefetch(*top);
                    if let Some(oldest) = queue.push(*top) {
                        break oldest;
                    }
                };
            }
        }
    }

    /// A minor collection lays objects out in the order of this walk, and the processor fetches
    /// ahead by itself there.
    #[inline(always)]
    fn are_near(word: u64, other: u64) -> bool {
        const NEAR: u64 = 512;
        word.wrapping_sub(other).wrapping_add(NEAR << SHIFT) < (2 * NEAR) << SHIFT
    }

    #[inline(always)]
    fn prefetch(self, word: u64) {
        let chunk = ((word - self.objects.first) >> SHIFT) as usize / CHUNK_BYTES;
        prefetch((word >> SHIFT) as usize);
        // The object, or the one next to it that it leads to, may reach into the next cache line.
        prefetch((word >> SHIFT) as usize + 40);
        prefetch(self.chunks.wrapping_add(chunk) as usize);
    }

    #[inline(always)]
    unsafe fn push(self, top: *mut u64, word: u64) -> *mut u64 {
        if !self.objects.hold(word) {
            return top;
        }
        // SAFETY: the work stack has a place for each word of the space.
        unsafe {
            *top = word;
            top.add(1)
        }
    }

    /// Pushes the first of `count` items, above a count and an odd word that stand for the rest.
    unsafe fn push_items(self, mut top: *mut u64, items: *const u64, count: usize) -> *mut u64 {
        let stride = if count < 2 * Self::STRIDE { count } else { Self::STRIDE };
        // SAFETY: the items are words, and the rest have more places on the work stack than the two
        // that they take.
        unsafe {
            if stride < count {
                top.cast::<[u64; 2]>()
                    .write([(count - stride) as u64, (items.add(stride) as u64) << SHIFT | 1]);
                top = top.add(2);
            }
            (0..stride).rev().fold(top, |top, at| self.push(top, *items.add(at)))
        }
    }

    unsafe fn set(self, mut words: Range<usize>, are_word_fields: bool) {
        while !words.is_empty() {
            let count = words.len().min(64 - words.start % 64);
            let bits = (!0 >> (64 - count)) << (words.start % 64);
            // SAFETY: the caller's words lie in the space.
            let chunk = unsafe { &mut *self.chunks.add(words.start / 64) };
            chunk.live |= bits;
            chunk.word_fields |= if are_word_fields { bits } else { 0 };
            words.start += count;
        }
    }
}
