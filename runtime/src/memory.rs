//! Address space, which costs memory only where it is touched.

use core::ffi::c_int;
use core::ops::Range;

use crate::sys;
use crate::word::Format;

pub const KB: usize = 1 << 10;
pub const MB: usize = 1 << 20;
/// A multiple of every page size.
pub const PAGE: usize = 64 * KB;
pub const HUGE_PAGE: usize = 2 * MB;

const READ_WRITE: c_int = 3;
const PRIVATE_ANONYMOUS_UNRESERVED: c_int = 0x4022;
const MADV_DONTNEED: c_int = 4;
const MADV_HUGEPAGE: c_int = 14;
const MADV_NOHUGEPAGE: c_int = 15;

/// Zeroed memory, unmapped on drop.
pub struct Mapping {
    pub start: usize,
    pub size: usize,
}

impl Mapping {
    pub fn new(size: usize) -> Option<Self> {
        Self::near(0, size)
    }

    /// Memory whose addresses fit the payload of a word.
    pub fn for_objects(size: usize, alignment: usize, format: Format) -> Option<Self> {
        let size = size.checked_next_multiple_of(PAGE)?;
        let padded = size.checked_add(alignment)?;
        let ceiling = 1 << (64 - format.shift());
        let hints = match format {
            Format::Narrow => 0..1,
            Format::Wide => 1 << 33..ceiling,
        };
        let mut whole =
            hints.step_by(padded.max(1 << 30)).map_while(|hint| Self::near(hint, padded));
        let whole = core::mem::ManuallyDrop::new(whole.find(|whole| whole.end() <= ceiling)?);
        let start = whole.start.next_multiple_of(alignment);
        drop(Self { start: whole.start, size: start - whole.start });
        drop(Self { start: start + size, size: whole.end() - (start + size) });
        Some(Self { start, size })
    }

    fn near(hint: usize, size: usize) -> Option<Self> {
        let size = size.max(1).checked_next_multiple_of(PAGE)?;
        // SAFETY: a mapping that is not fixed replaces nothing.
        let start =
            unsafe { sys::mmap(hint, size, READ_WRITE, PRIVATE_ANONYMOUS_UNRESERVED, -1, 0) };
        (start != usize::MAX).then(|| Self { start, size })
    }

    pub fn end(&self) -> usize {
        self.start + self.size
    }

    /// Makes any access to the first `size` bytes a fault.
    pub fn guard(&self, size: usize) -> Option<()> {
        // SAFETY: the pages are this mapping's.
        (unsafe { sys::mprotect(self.start, size.min(self.size), 0) } == 0).then_some(())
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        if self.size > 0 {
            // SAFETY: the pages are this mapping's.
            unsafe { sys::munmap(self.start, self.size) };
        }
    }
}

/// Gives the whole pages of `range` back to the system.
///
/// # Safety
/// Nothing in the range is needed any more.
pub unsafe fn release(range: Range<usize>) {
    let start = range.start.next_multiple_of(PAGE);
    let end = range.end / PAGE * PAGE;
    if start < end {
        // SAFETY: the caller's promise.
        unsafe { sys::madvise(start, end - start, MADV_DONTNEED) };
    }
}

/// Fewer faults and TLB misses, for memory that fills densely.
pub fn prefer_huge_pages(range: Range<usize>) {
    // SAFETY: this advice changes no content.
    unsafe { sys::madvise(range.start, range.len(), MADV_HUGEPAGE) };
}

pub fn avoid_huge_pages(range: Range<usize>) {
    // SAFETY: this advice changes no content.
    unsafe { sys::madvise(range.start, range.len(), MADV_NOHUGEPAGE) };
}
