//! The minor collection: copies the live young objects, depth first, so that each lies next to its first field.
//!
//! An object that survives for the first time moves to a survivor space, and for the second time to the old space. What
//! an old object or a deep frame refers to is promoted at once, since it would be reached again anyway.

use alloc::vec::Vec;
use core::ops::Range;
use core::ptr;

use super::{Roots, word_fields_of_long};
use crate::abi::YOUNG_SHIFT;
use crate::tables::{Layout, Tables};
use crate::word::{Word, string_words, tag};

/// Objects up to this size are copied without a loop, as if all had this size.
const SMALL: usize = 4;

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
}

/// Returns how many frames it settled.
///
/// # Safety
/// The roots and spaces describe a consistent heap whose words shift by `SHIFT`, and the old space has room.
pub(super) unsafe fn collect<const SHIFT: u32>(spaces: &mut Spaces, roots: &mut Roots) -> usize {
    let remembered = core::mem::take(spaces.remembered);
    let mut scavenger = Scavenger::<SHIFT> { tables: &roots.program.tables, spaces };
    // SAFETY: every root and remembered slot holds a valid word. Nothing enters the survivor space until all slots
    // that may be visited twice are done, so each young word that is met has yet to move.
    unsafe {
        remembered.iter().for_each(|&slot| scavenger.trace::<false>(slot));
        *scavenger.spaces.remembered = remembered;
        scavenger.spaces.remembered.clear();
        let settled = roots.frames().settle(roots.registers, &mut |slot| scavenger.trace::<false>(slot));
        let ages = !scavenger.spaces.survivors.is_empty();
        let mut trace = |slot| if ages { scavenger.trace::<true>(slot) } else { scavenger.trace::<false>(slot) };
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
        let (old_start, old_size) = (self.spaces.old.start, self.spaces.old.len());
        let layouts = self.tables.layouts.as_ptr();
        let is_young = |word: u64| word & Self::YOUNG_MASK == (young as u64) << SHIFT;
        let mut work_top = work;
        // SAFETY: a young word has the tag of its object, whose layout says which fields are words. Each space has
        // slack for the words that are read and written beyond a small object.
        unsafe {
            loop {
                let word = (*slot).0;
                let tag_bits = word & Self::TAG_MASK;
                let from = (word >> SHIFT) as *mut u64;
                let layout = *layouts.add(tag_bits as usize >> 2);
                let first = *from.add(layout.forward as usize);
                let is_slot_old = (slot as usize).wrapping_sub(old_start) < old_size;
                let mut claim = |size: usize| {
                    let stays =
                        AGES && !is_slot_old && (from as usize) < aged && survivor_top + 8 * size <= survivor_end;
                    let top = if stays { &mut survivor_top } else { &mut old_top };
                    core::mem::replace(top, *top + 8 * size) as *mut u64
                };
                let mut push_if = |condition: bool, field: *mut u64| {
                    *work_top = field.cast();
                    work_top = work_top.add(condition as usize);
                };

                let size = layout.size as usize;
                let moved_to = if layout.word_fields != 0 && size <= SMALL {
                    if first & Self::TAG_MASK == Self::FORWARDED {
                        first >> SHIFT
                    } else {
                        let to = claim(size);
                        for at in (0..SMALL).rev() {
                            let field = *from.add(at);
                            *to.add(at) = field;
                            push_if((layout.word_fields >> at & 1 != 0) & is_young(field), to.add(at));
                        }
                        *from.add(layout.forward as usize) = (to as u64) << SHIFT | Self::FORWARDED;
                        to as u64
                    }
                } else if size > 2 {
                    if first & Self::TAG_MASK == Self::FORWARDED {
                        first >> SHIFT
                    } else {
                        let to = claim(size);
                        self.copy_long(from, to, layout, tag_bits as u32 >> 2, |at| push_if(is_young(*at), at));
                        *from.add(layout.forward as usize) = (to as u64) << SHIFT | Self::FORWARDED;
                        to as u64
                    }
                } else if size > 0 {
                    let to = claim(size);
                    ptr::copy_nonoverlapping(from, to, 2);
                    to as u64
                } else if (first as i64) < 0 {
                    // A moved string or array holds the complement of its new address in place of its length.
                    !first
                } else {
                    let is_array = tag_bits == Word::atom(tag::ARRAY).0;
                    let size = if is_array { 1 + first as usize } else { string_words(first) };
                    let to = claim(size);
                    if size <= SMALL {
                        ptr::copy_nonoverlapping(from, to, SMALL);
                    } else {
                        ptr::copy_nonoverlapping(from, to, size);
                    }
                    if is_array {
                        (1..size).rev().for_each(|at| push_if(is_young(*to.add(at)), to.add(at)));
                    }
                    *from = !(to as u64);
                    to as u64
                };

                *slot = Word(moved_to << SHIFT | tag_bits);
                if AGES && is_slot_old && is_young(moved_to << SHIFT) {
                    self.spaces.remembered.push(slot);
                }
                if work_top == work {
                    break;
                }
                work_top = work_top.sub(1);
                slot = *work_top;
            }
        }
        (self.spaces.old_top, self.spaces.survivors.start) = (old_top, survivor_top);
    }

    /// Copies an object of any size, and visits the copy's word fields from last to first.
    #[inline(always)]
    unsafe fn copy_long(
        &self,
        from: *mut u64,
        to: *mut u64,
        layout: Layout,
        tag: u32,
        mut visit: impl FnMut(*mut u64),
    ) {
        let size = layout.size as usize;
        // SAFETY: both objects have this size.
        unsafe {
            if size > 64 {
                ptr::copy_nonoverlapping(from, to, size);
                return word_fields_of_long(self.tables, tag).rev().for_each(|at| visit(to.add(at)));
            }
            for at in (0..size).rev() {
                *to.add(at) = *from.add(at);
                if layout.word_fields >> at & 1 != 0 {
                    visit(to.add(at));
                }
            }
        }
    }
}
