//! The minor collection: copies the live young objects, depth first, so that each lies next to its
//! first field.
//!
//! An object that survives for the first time moves to a survivor space, and for the second time to
//! the old space. What an old object or a deep frame refers to is promoted at once, since it would
//! be reached again anyway.

use alloc::vec::Vec;
use core::ops::Range;
use core::ptr;

use super::Roots;
use super::large::LARGE_OBJECT;
use crate::abi::YOUNG_SHIFT;
use crate::array::{HEADER_WORDS, Header};
use crate::machine::prefetch;
use crate::memory::KB;
use crate::tables::{Field, Layout, Tables};
use crate::word::{Word, string, string_words, tag};

/// Objects up to this size are copied without a loop, as if all had this size.
const SMALL: usize = 4;
/// From this many words on, a string or array is copied at the speed of `memcpy`, which is so many
/// times that of small objects.
const BULK: usize = 128;
const BULK_SPEED: usize = 16;
/// No object counts for more bytes than this, as a nursery to suit it would cost too much memory.
const GREATEST_COST: usize = 32 * KB;

pub(super) struct Spaces<'a> {
    /// The start of the young half of the region.
    pub young: usize,
    /// Young objects from here up have survived before.
    pub aged: usize,
    /// The room in the empty survivor space.
    pub survivors: Range<usize>,
    /// The whole of the old space, and the end of its objects.
    pub old: Range<usize>,
    pub old_top: usize,
    /// Room for a pointer to each young word.
    pub work: *mut *mut Word,
    /// The old slots that may hold young words, before and after.
    pub remembered: &'a mut Vec<*mut Word>,
    /// How many of the copied bytes should not count towards a larger nursery.
    pub discount: usize,
    /// The bytes of the large objects that were promoted.
    pub large_promoted: usize,
}

/// Returns how many frames it settled.
///
/// # Safety
/// The roots and spaces describe a consistent heap whose words shift by `SHIFT`, and the old space
/// has room.
pub(super) unsafe fn collect<const SHIFT: u32>(spaces: &mut Spaces, roots: &mut Roots) -> usize {
    let remembered = core::mem::take(spaces.remembered);
    let mut scavenger = Scavenger::<SHIFT> { tables: &roots.program.tables, spaces };
    // SAFETY: every root and remembered slot holds a valid word. Nothing enters the survivor space
    // until all slots that may be visited twice are done, so each young word that is met has yet to
    // move.
    unsafe {
        for (at, &slot) in remembered.iter().enumerate() {
            remembered.get(at + 16).inspect(|&&later| prefetch(later as usize));
            remembered.get(at + 8).inspect(|&&soon| prefetch(((*soon).0 >> SHIFT) as usize));
            scavenger.trace::<false>(slot);
        }
        *scavenger.spaces.remembered = remembered;
        scavenger.spaces.remembered.clear();
        let settled =
            roots.frames().settle(roots.registers, &mut |slot| scavenger.trace::<false>(slot));
        let ages = !scavenger.spaces.survivors.is_empty();
        let mut trace = |slot| {
            if ages { scavenger.trace::<true>(slot) } else { scavenger.trace::<false>(slot) }
        };
        roots.frames().visit_recent(&mut trace);
        roots.visit_others(&mut trace);
        settled
    }
}

struct Scavenger<'a, 'b, const SHIFT: u32> {
    tables: &'a Tables<'static>,
    spaces: &'a mut Spaces<'b>,
}

impl<const SHIFT: u32> Scavenger<'_, '_, SHIFT> {
    const TAG_MASK: u64 = (1 << SHIFT) - 1;
    /// The low bits of a word that holds the new address of a moved object.
    const FORWARDED: u64 = Self::TAG_MASK & !3;
    /// The bits in which all young words agree.
    const YOUNG_MASK: u64 = !0 << (SHIFT + YOUNG_SHIFT) | 1 << SHIFT | 3;

    #[inline(always)]
    unsafe fn trace<const AGES: bool>(&mut self, root: *mut Word) {
        // SAFETY: the caller gives a slot with a valid word.
        unsafe {
            if (*root).0 & Self::YOUNG_MASK == (self.spaces.young as u64) << SHIFT {
                self.evacuate::<AGES>(root);
            }
        }
    }

    /// Moves all the young objects that `slot`, which holds a young word, leads to.
    #[inline(never)]
    unsafe fn evacuate<const AGES: bool>(&mut self, mut slot: *mut Word) {
        let Spaces { young, aged, mut old_top, work, .. } = *self.spaces;
        let Range { start: mut survivor_top, end: survivor_end } = self.spaces.survivors;
        let old_start = self.spaces.old.start;
        let old_size = self.spaces.old.len();
        let layouts = self.tables.layouts.as_ptr();
        let is_young = |word: u64| word & Self::YOUNG_MASK == (young as u64) << SHIFT;
        let mut work_top = work;
        // SAFETY: a young word has the tag of its object, whose layout says which fields are words.
        // Each space has slack for the words that are read and written beyond a small object.
        unsafe {
            let mut word = (*slot).0;
            loop {
                let tag_bits = word & Self::TAG_MASK;
                let from = (word >> SHIFT) as *mut u64;
                // The tag bits are four times the tag, which spares a shift.
                let layout = *layouts.byte_add(tag_bits as usize * (size_of::<Layout>() / 4));
                let size = layout.size as usize;
                let first = *from.add(layout.forward as usize);
                let is_slot_old = AGES && (slot as usize).wrapping_sub(old_start) < old_size;
                // Room for the copy: among the survivors if the object may still age, else old.
                let mut claim = |size: usize| {
                    if AGES
                        && !is_slot_old
                        && (from as usize) < aged
                        && survivor_top + 8 * size <= survivor_end
                    {
                        survivor_top += 8 * size;
                        (survivor_top - 8 * size) as *mut u64
                    } else {
                        old_top += 8 * size;
                        (old_top - 8 * size) as *mut u64
                    }
                };
                // The first young field is next, and stays in registers: the walk's speed is that
                // of this chain.
                let mut next = (ptr::null_mut::<Word>(), 0);
                let mut follow = |field: *mut u64, word: u64| {
                    if !next.0.is_null() {
                        prefetch((next.1 >> SHIFT) as usize);
                        *work_top = next.0;
                        work_top = work_top.add(1);
                    }
                    next = (field.cast(), word);
                };

                let moved_to = if layout.word_fields != 0 || size > 2 {
                    if first & Self::TAG_MASK == Self::FORWARDED {
                        first >> SHIFT
                    } else {
                        let to = claim(size);
                        let mut copy = |at: usize, is_word: bool| {
                            let field = *from.add(at);
                            *to.add(at) = field;
                            if is_word && is_young(field) {
                                follow(to.add(at), field);
                            }
                        };
                        if size <= SMALL {
                            (0..SMALL)
                                .rev()
                                .for_each(|at| copy(at, layout.word_fields >> at & 1 != 0));
                        } else if size <= 64 {
                            (0..size)
                                .rev()
                                .for_each(|at| copy(at, layout.word_fields >> at & 1 != 0));
                        } else {
                            let fields = self.tables.fields_of(tag_bits as u32 >> 2);
                            (0..size)
                                .rev()
                                .for_each(|at| copy(at, fields.get(at) == Some(&Field::Word)));
                        }
                        *from.add(layout.forward as usize) = (to as u64) << SHIFT | Self::FORWARDED;
                        to as u64
                    }
                } else if size > 0 {
                    // One or two raw fields leave no place for a new address, and need none.
                    let to = claim(size);
                    ptr::copy_nonoverlapping(from, to, 2);
                    to as u64
                } else if (first as i64) < 0 {
                    // A moved string or array holds the complement of its new address in place of
                    // its length.
                    !first
                } else {
                    let array = (tag_bits == Word::atom(tag::ARRAY).0).then(|| *from.cast());
                    let size = array.map_or_else(|| string_words(first), Header::words);
                    let to = claim(size);
                    if size <= SMALL {
                        ptr::copy_nonoverlapping(from, to, SMALL);
                    } else {
                        self.copy_whole(from, to, size);
                    }
                    if array.is_some_and(Header::holds_words) {
                        let items = (HEADER_WORDS..size).rev().map(|at| to.add(at));
                        items.filter(|&item| is_young(*item)).for_each(|item| follow(item, *item));
                    } else if array.is_none() && first & string::VIEW != 0 && is_young(*to.add(1)) {
                        follow(to.add(1), *to.add(1));
                    }
                    *from = !(to as u64);
                    to as u64
                };

                *slot = Word(moved_to << SHIFT | tag_bits);
                if is_slot_old && is_young(moved_to << SHIFT) {
                    self.remember(slot);
                }
                if !next.0.is_null() {
                    (slot, word) = next;
                } else if work_top != work {
                    work_top = work_top.sub(1);
                    slot = *work_top;
                    word = (**work_top).0;
                } else {
                    break;
                }
            }
        }
        self.spaces.old_top = old_top;
        self.spaces.survivors.start = survivor_top;
    }

    #[inline(never)]
    unsafe fn copy_whole(&mut self, from: *const u64, to: *mut u64, size: usize) {
        // SAFETY: the caller gives an object, and room for it.
        unsafe { ptr::copy_nonoverlapping(from, to, size) };
        if size >= BULK {
            self.spaces.discount += 8 * size - GREATEST_COST.min(8 * size / BULK_SPEED);
            if 8 * size >= LARGE_OBJECT && self.spaces.old.contains(&(to as usize)) {
                self.spaces.large_promoted += 8 * size;
            }
        }
    }

    #[cold]
    fn remember(&mut self, slot: *mut Word) {
        self.spaces.remembered.push(slot);
    }
}
