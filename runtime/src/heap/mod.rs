//! The heap: a nursery and two survivor spaces in the vm's region, and one contiguous old space.
//! This file decides when to collect, and how large the old space may grow.

mod large;
mod major;
mod minor;
mod paging;
mod roots;
mod sizing;
mod stats;

use alloc::vec::Vec;
use core::ops::Range;

use large::{LARGE_OBJECT, LargeObjects};
use paging::Paging;
pub use roots::Roots;
use sizing::{LARGEST_NURSERY, SMALLEST_NURSERY, Sizing};
use stats::Stats;

use crate::abi::{Registers, YOUNG_BIT};
use crate::memory::{self, HUGE_PAGE, KB, MB, Mapping};
use crate::sys::{self, CLOCK_THREAD};
use crate::vm::Config;
use crate::word::{Format, Word};

const SURVIVOR_SPACE: usize = 16 * MB;
/// The least growth of the old space between two major collections.
const LEAST_GROWTH: usize = 8 * MB;
/// Under stress, what fills freed space: a word that leads nowhere.
const POISON: u8 = 0xD8;

pub struct OutOfMemory;

pub struct Heap {
    format: Format,
    /// The start of the young half of the region, which is the end of the nursery that fills last.
    young: usize,
    nursery_size: usize,
    /// The allocation pointer after the last collection.
    nursery_top: usize,
    /// The objects that have survived one minor collection.
    survivors: Range<usize>,
    /// For how many more minor collections survivors are promoted at once.
    ageing_pause: u32,
    sizing: Sizing,
    large: LargeObjects,
    old: Mapping,
    old_top: usize,
    /// The highest that `old_top` has been since memory was last returned.
    old_peak: usize,
    paging: Paging,
    /// The size of the old space that sets off a major collection.
    threshold: usize,
    /// How many major collections in a row found much garbage.
    churn: usize,
    /// The old slots that may hold young words, and the length at which repeats among them are
    /// dropped.
    remembered: Vec<*mut Word>,
    remembered_limit: usize,
    /// Scratch space for either kind of collection.
    work: Mapping,
    /// The most bytes that the heap may take.
    pub limit: usize,
    is_stressed: bool,
    /// Under stress, the minor collections until the next major one.
    stress_countdown: usize,
    is_timed: bool,
    stats: Stats,
}

impl Heap {
    pub fn new(region: usize, format: Format, config: &Config) -> Option<Self> {
        let young = region + YOUNG_BIT;
        let limit = config.heap_limit.unwrap_or_else(|| sys::memory_size() / 4 * 3);
        let reserve = |size: usize| map_old_space(room_for(size, config.stack_size), format);
        let old = reserve(config.heap_reserve.min(limit)).or_else(|| reserve(64 * MB))?;
        Some(Self {
            format,
            young,
            nursery_size: SMALLEST_NURSERY,
            nursery_top: young + if config.is_stressed { 0 } else { SMALLEST_NURSERY },
            survivors: young + LARGEST_NURSERY..young + LARGEST_NURSERY,
            ageing_pause: 0,
            sizing: Sizing::default(),
            large: LargeObjects::default(),
            old_top: old.start,
            old_peak: old.start,
            paging: Paging::new(old.start),
            old,
            threshold: LEAST_GROWTH.min(limit / 2),
            churn: 0,
            remembered: Vec::new(),
            remembered_limit: MB,
            work: Mapping::new(LARGEST_NURSERY + SURVIVOR_SPACE + KB)?,
            limit,
            is_stressed: config.is_stressed,
            stress_countdown: 0,
            is_timed: config.keeps_stats,
            stats: Stats::default(),
        })
    }

    pub fn first_allocation_pointer(&self) -> usize {
        self.nursery_top
    }

    /// Objects stay where they are for as long as this number does.
    pub fn collections(&self) -> usize {
        self.stats.minors + self.stats.majors
    }

    /// About the most objects of two words that the heap holds.
    pub fn most_objects(&self) -> usize {
        (self.old_size() + self.survivors.len() + self.nursery_size) / 16
    }

    pub fn stats(&self, registers: &Registers) -> Stats {
        Stats {
            allocated: self.stats.allocated
                + self.nursery_top.saturating_sub(registers.allocation_pointer),
            largest_nursery: self.stats.largest_nursery.max(self.nursery_size),
            largest_old: self.stats.largest_old.max(self.old_size()),
            ..self.stats
        }
    }

    pub fn starts_old(&self, words: usize) -> bool {
        words >= LARGE_OBJECT / 8 && !self.large.starts_young(words.saturating_mul(8))
    }

    /// The address of `words` fresh words, if they are few and the nursery has them.
    #[inline]
    pub fn try_allocate(&self, registers: &mut Registers, words: usize) -> Option<usize> {
        if words < LARGE_OBJECT / 8 { self.bump(registers, words) } else { None }
    }

    #[inline]
    fn bump(&self, registers: &mut Registers, words: usize) -> Option<usize> {
        (registers.allocation_pointer - 8 * words >= self.young).then(|| {
            registers.allocation_pointer -= 8 * words;
            registers.allocation_pointer
        })
    }

    /// The words of a string or array that `try_allocate` has refused. If it `starts_old`, the
    /// caller must remember each young word that it stores there.
    pub fn allocate(&mut self, roots: &mut Roots, words: usize) -> Result<usize, OutOfMemory> {
        if self.starts_old(words) {
            return self.allocate_old(roots, words);
        } else if 8 * words >= LARGE_OBJECT {
            self.large.note_young(8 * words);
        }
        self.bump(roots.registers, words).map_or_else(|| self.allocate_young(roots, words), Ok)
    }

    /// Collects, and takes `words` from the empty nursery.
    pub fn allocate_young(
        &mut self,
        roots: &mut Roots,
        words: usize,
    ) -> Result<usize, OutOfMemory> {
        if 8 * words > LARGEST_NURSERY {
            return Err(OutOfMemory);
        }
        let is_major =
            self.old_size() > self.threshold || self.is_stressed && self.stress_countdown == 0;
        self.minor(roots, !is_major);
        if is_major || self.lacks_room(roots) {
            self.major(roots, 0)?;
        }
        self.nursery_top = self.young
            + if self.is_stressed { 8 * words } else { self.nursery_size.max(8 * words) };
        roots.registers.allocation_pointer = self.nursery_top - 8 * words;
        Ok(roots.registers.allocation_pointer)
    }

    fn allocate_old(&mut self, roots: &mut Roots, words: usize) -> Result<usize, OutOfMemory> {
        let size = words.checked_mul(8).filter(|&size| size < 1 << 46).ok_or(OutOfMemory)?;
        if self.old_size() + size > self.threshold || self.is_stressed {
            self.major(roots, size)?;
        }
        self.prepare_pages(size);
        self.stats.allocated += size;
        self.large.note_old(self.old_top..self.old_top + size);
        self.old_top += size;
        Ok(self.old_top - size)
    }

    /// Makes every object old.
    pub fn promote_all(&mut self, roots: &mut Roots) {
        if roots.registers.allocation_pointer != self.nursery_top || !self.survivors.is_empty() {
            self.minor(roots, false);
        }
    }

    #[inline]
    pub fn is_young(&self, word: Word) -> bool {
        word.0 & self.format.immediate_mask() == 0
            && self.is_young_address(self.format.payload(word) as usize)
    }

    #[inline]
    pub fn is_young_address(&self, address: usize) -> bool {
        address ^ self.young < YOUNG_BIT
    }

    /// Notes old slots that hold young words.
    pub fn remember(&mut self, slots: &[*mut Word]) {
        self.remembered.extend(slots);
        // A slot that turns young and back over and over is noted each time, even if nothing is
        // allocated.
        if self.remembered.len() > self.remembered_limit {
            self.remembered.sort_unstable();
            self.remembered.dedup();
            self.remembered_limit = self.remembered_limit.max(2 * self.remembered.len());
        }
    }

    /// Writes to an object that may be old.
    ///
    /// # Safety
    /// `slot` is a word field or an item of a live object.
    pub unsafe fn store(&mut self, slot: *mut Word, word: Word) {
        // SAFETY: the caller's promise.
        unsafe { *slot = word };
        if self.is_young(word) && !self.is_young_address(slot as usize) {
            self.remember(&[slot]);
        }
    }

    pub fn take_log(&mut self, registers: &mut Registers) {
        self.remember(&registers.log[..core::mem::take(&mut registers.log_length)]);
    }

    fn old_size(&self) -> usize {
        self.old_top - self.old.start
    }

    fn prepare_pages(&mut self, request: usize) {
        // SAFETY: the objects end at `old_top`.
        unsafe {
            self.paging
                .prepare(self.old_top + request, self.old_peak.max(self.old_top)..self.old.end())
        };
    }

    fn lacks_room(&self, roots: &Roots) -> bool {
        self.old.size < room_for(self.old_size(), roots.largest_size())
    }

    fn now(&self) -> i64 {
        if self.is_timed { sys::nanoseconds(CLOCK_THREAD) } else { 0 }
    }

    /// Empties the nursery.
    fn minor(&mut self, roots: &mut Roots, may_age: bool) {
        let started = self.now();
        self.take_log(roots.registers);
        let nursery = roots.registers.allocation_pointer..self.nursery_top;
        let aged = self.young + LARGEST_NURSERY;
        let empty =
            if self.survivors.start == aged { aged + SURVIVOR_SPACE + HUGE_PAGE } else { aged };
        let ages = may_age && self.ageing_pause == 0;
        let mut spaces = minor::Spaces {
            young: self.young,
            aged,
            survivors: empty..empty + if ages { self.nursery_size / 4 } else { 0 },
            old: self.old.start..self.old.end(),
            old_top: self.old_top,
            work: self.work.start as *mut *mut Word,
            remembered: &mut self.remembered,
            discount: 0,
            large_promoted: 0,
        };
        // SAFETY: the write barrier has kept `remembered`, and the old space has the room that
        // `room_for` gives.
        self.stats.settled_frames += unsafe {
            match self.format {
                Format::Narrow => minor::collect::<{ Format::Narrow.shift() }>(&mut spaces, roots),
                Format::Wide => minor::collect::<{ Format::Wide.shift() }>(&mut spaces, roots),
            }
        };
        let promoted = spaces.old_top - core::mem::replace(&mut self.old_top, spaces.old_top);
        let emptied = core::mem::replace(&mut self.survivors, empty..spaces.survivors.start);
        let copied = promoted + self.survivors.len();
        let cost = copied - spaces.discount;
        let least_size = self.large.after_minor(spaces.large_promoted);

        self.prepare_pages(0);
        self.stats.allocated += nursery.len();
        self.stats.copied += copied;
        self.stats.promoted += promoted;
        self.stats.minors += 1;
        if self.is_stressed {
            self.stress_countdown = self.stress_countdown.saturating_sub(1);
            poison(nursery);
            poison(emptied);
            self.nursery_top = self.young;
        } else {
            // Ageing is wasted work while most of what survives once survives twice.
            let is_wasted =
                ages && promoted > self.nursery_size / 64 && promoted > emptied.len() / 2;
            self.ageing_pause = if is_wasted && !emptied.is_empty() {
                16
            } else {
                self.ageing_pause.saturating_sub(1)
            };
            let mut size = self.nursery_size;
            if nursery.len() > size / 2 {
                size = self.sizing.next_size(size, cost, self.old_size(), self.limit / 8);
            }
            self.resize_nursery(size.max(least_size));
            self.nursery_top = self.young + self.nursery_size;
        }
        roots.registers.allocation_pointer = self.nursery_top;
        self.stats.minor_time += self.now() - started;
    }

    /// The nursery is empty.
    fn resize_nursery(&mut self, size: usize) {
        let before = core::mem::replace(&mut self.nursery_size, size);
        if self.nursery_size >= HUGE_PAGE && self.stats.largest_nursery < HUGE_PAGE {
            memory::prefer_huge_pages(self.young..self.young + YOUNG_BIT);
            // SAFETY: the nursery is empty. Its small pages must go before a huge one can come.
            unsafe { memory::release(self.young..self.young + HUGE_PAGE) };
        } else if self.nursery_size < before {
            // SAFETY: the nursery is empty.
            unsafe {
                memory::release(self.young + self.nursery_size.max(HUGE_PAGE)..self.young + before)
            };
        }
        self.stats.largest_nursery = self.stats.largest_nursery.max(self.nursery_size);
    }

    /// Collects everything, and makes room for `request` more bytes in the old space.
    fn major(&mut self, roots: &mut Roots, request: usize) -> Result<(), OutOfMemory> {
        self.promote_all(roots);
        let started = self.now();
        self.stats.majors += 1;
        self.stats.largest_old = self.stats.largest_old.max(self.old_size());
        let result = match self.format {
            Format::Narrow => self.mark_and_compact::<{ Format::Narrow.shift() }>(roots, request),
            Format::Wide => self.mark_and_compact::<{ Format::Wide.shift() }>(roots, request),
        };
        self.stats.major_time += self.now() - started;
        result
    }

    fn mark_and_compact<const SHIFT: u32>(
        &mut self,
        roots: &mut Roots,
        request: usize,
    ) -> Result<(), OutOfMemory> {
        let objects = self.old.start..self.old_top;
        // SAFETY: no object is young. Compiled code needs the same processor features as these
        // functions.
        let (mut marks, live) = unsafe {
            let mut marks = major::Marks::<SHIFT>::trace(objects.clone(), roots, &self.work)
                .ok_or(OutOfMemory)?;
            let live = marks.live_size();
            (marks, live)
        };
        self.stats.marked += live;
        // The more that marking costs, the larger the nursery that is worth it.
        let largest = (live / 4).clamp(2 * MB, 8 * MB).min(self.limit / 64);
        let gives_way = self
            .large
            .after_marking(self.stats.allocated, largest, |address| marks.is_live(address));
        // Close to the limit, collections would take all the time.
        let ceiling = self.limit.saturating_sub(self.nursery_size);
        let headroom =
            ceiling.checked_sub(live + request).filter(|&headroom| headroom >= live / 32);
        // A heap that keeps filling with garbage earns more room, as its pages are paid for once
        // and marking each time.
        self.churn = if live < objects.len() / 4 * 3 { self.churn + 1 } else { 0 };
        // So does one that is only being built up, where a collection finds nothing to free.
        let bonus = match self.churn {
            0 if self.sizing.is_building => live,
            0 | 1 => 0,
            _ => live / 2,
        };
        if live < objects.len() / 8 * 5 {
            self.sizing.note_churn();
        }
        let growth = (live + bonus + roots.size()).max(LEAST_GROWTH).min(headroom.unwrap_or(0));
        let needed = live + headroom.map_or(0, |_| request) + growth;
        let room = room_for(needed + live / 4, roots.largest_size());
        let larger = (self.old.size < room).then(|| {
            map_old_space(room + 12 * needed, self.format)
                .or_else(|| map_old_space(room, self.format))
                .ok_or(OutOfMemory)
        });
        let larger = larger.transpose()?;

        // SAFETY: the roots are as they were, and a larger space takes every object.
        self.old_top = unsafe {
            if larger.is_none() && !self.is_stressed {
                marks.keep_dense_start(headroom.unwrap_or(0) / 2);
            }
            marks.compact(larger.as_ref().unwrap_or(&self.old).start, roots)
        };
        let garbage = self.old_top - larger.as_ref().unwrap_or(&self.old).start - live;
        self.threshold = (garbage + needed).min(ceiling);
        if let Some(larger) = larger {
            self.old = larger;
            self.old_peak = self.old_top;
        } else if self.is_stressed {
            poison(self.old_top..objects.end);
        } else {
            // The nursery takes over the large objects, and with them their memory.
            let used = if gives_way { live + request } else { self.threshold + self.nursery_size };
            let kept = (self.old.start + used).next_multiple_of(HUGE_PAGE);
            self.old_peak = self.old_peak.max(objects.end);
            // SAFETY: the objects end below the threshold, or else at `old_top`.
            unsafe {
                memory::release(kept.max(self.old_top)..self.old_peak.next_multiple_of(HUGE_PAGE))
            };
            self.old_peak = self.old_peak.min(kept);
        }
        self.paging = Paging::new(self.old_peak.max(self.old_top));
        self.stress_countdown = 4 + (live + roots.size()) / 256;
        headroom.map(drop).ok_or(OutOfMemory)
    }
}

/// The address space that an old space of `size` needs, so that no minor collection overruns it. At
/// worst each word that is young, old or a root gets a copy of its own of a two-word object.
fn room_for(size: usize, largest_roots: usize) -> usize {
    3 * size + 2 * largest_roots + 3 * (LARGEST_NURSERY + SURVIVOR_SPACE)
}

fn map_old_space(size: usize, format: Format) -> Option<Mapping> {
    let space = Mapping::for_objects(size, HUGE_PAGE, format)?;
    // A small program never pays for a huge page.
    memory::prefer_huge_pages(space.start + HUGE_PAGE..space.end());
    Some(space)
}

fn poison(freed: Range<usize>) {
    // SAFETY: the callers pass space that a collection has just emptied.
    unsafe { (freed.start as *mut u8).write_bytes(POISON, freed.len()) }
}
