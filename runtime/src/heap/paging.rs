//! Chooses the size of the old space's fresh pages.
//!
//! A huge page usually costs a fifth of the small ones that it replaces. But where the kernel must
//! compact memory to find one, or a hypervisor must supply it first, it costs three times as much.
//! So now and then one is timed.

use core::ops::Range;

use crate::memory::{self, HUGE_PAGE, MB};
use crate::sys::{self, CLOCK_THREAD};

/// About what the small pages in a huge one cost, in nanoseconds.
const SLOW_FAULT: i64 = 1_500_000;
const PROBE_SPACING: usize = 16 * MB;

pub struct Paging {
    next_probe: usize,
}

impl Paging {
    /// For a space whose memory is untouched from `fresh` on.
    pub fn new(fresh: usize) -> Self {
        Self { next_probe: fresh + HUGE_PAGE / 2 }
    }

    /// Says that the space's objects will soon reach `top`.
    ///
    /// # Safety
    /// `fresh` is mapped, and holds nothing.
    pub unsafe fn prepare(&mut self, top: usize, fresh: Range<usize>) {
        let page = fresh.start.next_multiple_of(HUGE_PAGE);
        if top < self.next_probe || page + HUGE_PAGE > fresh.end {
            return;
        }
        memory::prefer_huge_pages(page..fresh.end);
        let started = sys::nanoseconds(CLOCK_THREAD);
        // SAFETY: the caller's promise.
        unsafe { (page as *mut u8).write_volatile(0) };
        if sys::nanoseconds(CLOCK_THREAD) - started > SLOW_FAULT {
            memory::avoid_huge_pages(page + HUGE_PAGE..fresh.end);
        }
        self.next_probe = page + PROBE_SPACING;
    }
}
