//! Long slices and concatenations, which share characters so that a chain of them takes linear
//! time.
//!
//! A view is at least a quarter of its base. So it keeps little else alive, and a string that is
//! taken apart from its ends is copied only each time it has shrunk to a quarter.
//!
//! A string that keeps growing lies in a *buffer*, a base with room around its used part. The
//! views on a buffer see only used characters, which never change. A view that reaches the end of
//! the used part grows in place.
//!
//! A view is slower to index, and most strings are trimmed or extended just once. So the first
//! such step copies, and leaves the flag `EDITED`.

use core::ops::Range;

use super::strings::{Builder, copy_parts, copy_slice, measure};
use crate::characters::BLOCK;
use crate::vm::Vm;
use crate::word::string::{BUFFER, EDITED, LONG, MOST_WASTE, VIEW, VIEW_WORDS, WIDE};
use crate::word::{Word, string_header, string_length, tag};

/// What a buffer holds in place of its first characters: the offsets of its used part.
#[repr(C)]
struct Used {
    start: usize,
    end: usize,
}

fn bytes(length: usize, is_wide: bool) -> usize {
    length << (2 * usize::from(is_wide))
}

impl Vm {
    fn flag(&mut self, string: Word, flag: u64) -> Word {
        // SAFETY: every string has a header, and the flags of a long one change no result.
        unsafe { *self.address(string) |= flag };
        string
    }

    #[inline(always)]
    fn new_view(&mut self, base: Word, offset: usize, length: usize, is_wide: bool) -> Word {
        let mut operands = [base];
        let view = self.allocate(VIEW_WORDS, &mut operands);
        let header = string_header(length, is_wide) | VIEW | EDITED;
        // SAFETY: these words were just allocated, and are young.
        unsafe { view.cast::<[u64; VIEW_WORDS]>().write([header, operands[0].0, offset as u64]) };
        self.format().pack(tag::STRING, view as u64)
    }

    fn used(&self, buffer: Word) -> *mut Used {
        self.address(buffer).wrapping_add(1).cast()
    }
}

#[inline(never)]
pub fn long_slice(vm: &mut Vm, string: Word, range: Range<usize>) -> Word {
    let header = vm.header(string);
    let is_wide = header & WIDE != 0;
    let (base, offset) = vm.base(string);
    let is_large_share = MOST_WASTE * bytes(range.len(), is_wide)
        >= bytes(string_length(vm.header(base)), vm.header(base) & WIDE != 0);
    if range.len() == string_length(header) {
        string
    } else if !is_large_share {
        copy_slice(vm, string, range)
    } else if header & EDITED != 0 {
        vm.new_view(base, offset + bytes(range.start, is_wide), range.len(), is_wide)
    } else {
        vm.flag(string, EDITED);
        let copy = copy_slice(vm, string, range);
        vm.flag(copy, EDITED)
    }
}

/// The commonest growth, of a view at the end of its buffer by a short narrow piece.
#[inline(always)]
pub fn quick_append(vm: &mut Vm, string: Word, piece: Word) -> Option<Word> {
    let header = vm.header(string);
    let piece_header = vm.header(piece);
    if header & VIEW == 0 || piece_header & WIDE != 0 || string_length(piece_header) >= LONG {
        return None;
    }
    let (buffer, offset) = vm.base(string);
    if vm.header(buffer) & BUFFER == 0 {
        return None;
    }
    let is_wide = header & WIDE != 0;
    let length = string_length(header) + string_length(piece_header);
    let end = offset + bytes(string_length(header), is_wide);
    let new_end = offset + bytes(length, is_wide);
    // SAFETY: a buffer starts with its used part, and has room up to its length.
    unsafe {
        let used = vm.used(buffer);
        if end != (*used).end || new_end + bytes(BLOCK, is_wide) > string_length(vm.header(buffer))
        {
            return None;
        }
        (*used).end = new_end;
        Builder::within(vm, buffer, end, is_wide).push_blocks(vm, piece);
    }
    Some(vm.new_view(buffer, offset, length, is_wide))
}

/// A concatenation, seen as its longest part with something before and after it.
struct Growth {
    /// The index of the longest part.
    longest: usize,
    /// In characters.
    before: usize,
    after: usize,
    length: usize,
    is_wide: bool,
}

#[inline(never)]
pub fn long_concat(vm: &mut Vm, parts: &mut [Word], length: usize, is_wide: bool) -> Word {
    // Unless a part is over half of the whole, the copies of a chain add up to linear time.
    let is_most = |&part: &Word| string_length(vm.header(part)) > length / 2;
    let Some(longest) = parts.iter().position(is_most) else {
        return copy_parts(vm, parts, length, is_wide);
    };
    let header = vm.header(parts[longest]);
    let before = measure(vm, &parts[..longest]).0;
    let after = length.saturating_sub(before + string_length(header));
    let growth = Growth { longest, before, after, length, is_wide };
    let (base, offset) = vm.base(parts[longest]);
    if vm.header(base) & BUFFER != 0 {
        grow_in_buffer(vm, parts, growth, base, offset)
    } else if header & EDITED != 0 {
        move_to_buffer(vm, parts, &growth, [0, 0])
    } else {
        copy_edited(vm, parts, &growth)
    }
}

fn copy_edited(vm: &mut Vm, parts: &mut [Word], growth: &Growth) -> Word {
    let copy = copy_parts(vm, parts, growth.length, growth.is_wide);
    vm.flag(copy, EDITED)
}

/// The longest part is a view at `offset` in `buffer`.
#[inline(always)]
fn grow_in_buffer(
    vm: &mut Vm,
    parts: &mut [Word],
    growth: Growth,
    buffer: Word,
    offset: usize,
) -> Word {
    let Growth { longest, before, after, length, is_wide } = growth;
    let header = vm.header(parts[longest]);
    let was_wide = header & WIDE != 0;
    let end = offset + bytes(string_length(header), was_wide);
    // SAFETY: a buffer starts with this.
    let used = unsafe { &mut *vm.used(buffer) };
    // Another string has grown from this one, which may be a prefix that many share.
    if before > 0 && offset != used.start || after > 0 && end != used.end {
        return copy_edited(vm, parts, &growth);
    }
    let room = [used.start - size_of::<Used>(), string_length(vm.header(buffer)) - used.end];
    let [front, back] = [before, after].map(|count| bytes(count, is_wide));
    if is_wide != was_wide || front > room[0] || back > room[1] {
        return move_to_buffer(vm, parts, &growth, room);
    }
    used.start -= front;
    used.end += back;
    // SAFETY: both places were unused.
    unsafe {
        Builder::within(vm, buffer, offset - front, is_wide).push_all(vm, &parts[..longest]);
        Builder::within(vm, buffer, end, is_wide).push_all(vm, &parts[longest + 1..]);
    }
    vm.new_view(buffer, offset - front, length, is_wide)
}

/// Each end that grows gets new room. The other keeps the bytes of `room` that it had, as the two
/// may take turns.
#[inline(never)]
fn move_to_buffer(vm: &mut Vm, parts: &mut [Word], growth: &Growth, room: [usize; 2]) -> Word {
    let &Growth { before, after, length, is_wide, .. } = growth;
    let size = bytes(length, is_wide);
    let room_for = |added: usize, kept: usize| {
        if added > 0 { size / 2 } else { kept.min(size / 2) }.next_multiple_of(8)
    };
    let start = size_of::<Used>() + room_for(before, room[0]);
    let capacity = start + size + room_for(after, room[1]);
    let buffer = Builder::new(vm, capacity, false, parts).string;
    vm.flag(buffer, BUFFER);
    // SAFETY: the buffer is fresh, and has room for both.
    unsafe {
        vm.used(buffer).write(Used { start, end: start + size });
        Builder::within(vm, buffer, start, is_wide).push_all(vm, parts);
    }
    vm.new_view(buffer, start, length, is_wide)
}
