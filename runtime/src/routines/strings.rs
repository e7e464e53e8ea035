//! Making strings that hold their own characters.

use core::ops::Range;
use core::{ptr, slice};

use super::string_views::{long_concat, long_slice, quick_append};
use crate::characters::{BLOCK, Text, ascii_blocks};
use crate::text::{to_lower, to_upper};
use crate::vm::Vm;
use crate::word::string::{LONG, WIDE};
use crate::word::{Word, string_header, string_length, string_words, tag};

/// A length that the heap refuses, and that no sum or size overflows on.
pub(super) const TOO_LONG: usize = 1 << 48;

/// A place in a string, where characters must be pushed before the next allocation.
pub(super) struct Builder {
    pub string: Word,
    next: *mut u8,
    is_wide: bool,
}

impl Builder {
    /// At the start of a fresh string.
    #[inline(always)]
    pub fn new(vm: &mut Vm, length: usize, is_wide: bool, operands: &mut [Word]) -> Self {
        let header = string_header(length, is_wide);
        let size = string_words(header);
        let string = vm.allocate(size, operands);
        // SAFETY: these words were just allocated.
        unsafe {
            *string.add(size - 1) = 0;
            *string = header;
            Self::within(vm, vm.format().pack(tag::STRING, string as u64), 0, is_wide)
        }
    }

    /// At `offset` bytes from the first character of a string that is not a view.
    ///
    /// # Safety
    /// There is room from there for all that is pushed, and no value can see it yet.
    #[inline(always)]
    pub unsafe fn within(vm: &Vm, string: Word, offset: usize, is_wide: bool) -> Self {
        Self { string, next: vm.address(string).cast::<u8>().wrapping_add(8 + offset), is_wide }
    }

    #[inline(always)]
    fn push_char(&mut self, c: char) {
        // SAFETY: every caller pushes as many characters as it asked room for.
        unsafe {
            if self.is_wide {
                self.next.cast::<char>().write(c);
            } else {
                self.next.write(c as u8);
            }
            self.next = self.next.add(if self.is_wide { 4 } else { 1 });
        }
    }

    #[inline(always)]
    pub fn push(&mut self, text: Text) {
        let size = text.length() << (2 * usize::from(self.is_wide));
        // SAFETY: as for `push_char`. Nothing reads the place while it is written.
        unsafe {
            match text {
                Text::Narrow(bytes) if self.is_wide => convert(
                    bytes,
                    slice::from_raw_parts_mut(self.next.cast(), bytes.len()),
                    u32::from,
                ),
                Text::Wide(chars) if !self.is_wide => {
                    convert(chars, slice::from_raw_parts_mut(self.next, chars.len()), |c| c as u8)
                }
                Text::Narrow(bytes) => copy_bytes(bytes.as_ptr(), self.next, size),
                Text::Wide(chars) => copy_bytes(chars.as_ptr().cast(), self.next, size),
            }
            self.next = self.next.add(size);
        }
    }

    /// Pushes a short narrow string in whole blocks, since a branch on its length would often be
    /// mispredicted.
    ///
    /// # Safety
    /// A block of characters after it may be overwritten.
    #[inline(always)]
    pub unsafe fn push_blocks(&mut self, vm: &Vm, string: Word) {
        let length = string_length(vm.header(string));
        // SAFETY: the caller's promise; and every space has mapped memory after it.
        unsafe {
            for at in 0..length / BLOCK + 1 {
                // Volatile, or the loop would become a call of `memcpy`.
                let words = vm.address(string).add(1 + 2 * at);
                let block = [words.read_volatile(), words.add(1).read_volatile()];
                if self.is_wide {
                    let bytes: [u8; BLOCK] = core::mem::transmute(block);
                    let codes: [u32; BLOCK] = core::array::from_fn(|at| bytes[at].into());
                    self.next.cast::<[u32; BLOCK]>().add(at).write(codes);
                } else {
                    self.next.cast::<[u64; BLOCK / 8]>().add(at).write_unaligned(block);
                }
            }
            self.next = self.next.add(length << (2 * usize::from(self.is_wide)));
        }
    }

    #[inline(always)]
    pub fn push_all(&mut self, vm: &Vm, parts: &[Word]) {
        for &part in parts {
            self.push(vm.text(part));
        }
    }
}

/// Converts characters to another width. As in `copy_bytes`, the last group overlaps the one before
/// it, which spares a loop over the rest.
#[inline(always)]
fn convert<A: Copy, B>(from: &[A], to: &mut [B], each: impl Fn(A) -> B) {
    const GROUP: usize = 4;
    let length = from.len();
    if length >= GROUP {
        for at in [0, length - GROUP] {
            let from = &from[at..at + GROUP];
            let to = &mut to[at..at + GROUP];
            (0..GROUP).for_each(|i| to[i] = each(from[i]));
        }
        if length > 2 * GROUP {
            to.iter_mut().zip(from).for_each(|(place, &unit)| *place = each(unit));
        }
    } else if length > 0 {
        [0, length / 2, length - 1].into_iter().for_each(|at| to[at] = each(from[at]));
    }
}

/// Most strings are shorter than a call of `memcpy` is worth.
#[inline(always)]
unsafe fn copy_bytes(from: *const u8, to: *mut u8, size: usize) {
    // SAFETY: every copy lies within the `size` bytes that the caller vouches for.
    unsafe {
        let both_ends = |width: usize| {
            ptr::copy_nonoverlapping(from, to, width);
            ptr::copy_nonoverlapping(from.add(size - width), to.add(size - width), width);
        };
        match size {
            0 => {}
            1..4 => {
                *to.add(size / 2) = *from.add(size / 2);
                both_ends(1);
            }
            4..8 => both_ends(4),
            8..=16 => both_ends(8),
            17..=32 => both_ends(16),
            _ => ptr::copy_nonoverlapping(from, to, size),
        }
    }
}

impl Vm {
    #[inline]
    pub(crate) fn new_ascii(&mut self, bytes: &[u8]) -> Word {
        let mut builder = Builder::new(self, bytes.len(), false, &mut []);
        builder.push(Text::Narrow(bytes));
        builder.string
    }

    pub(crate) fn new_string(&mut self, text: &str) -> Word {
        if text.is_ascii() {
            return self.new_ascii(text.as_bytes());
        }
        // The characters from U+0100 on start with this byte, or a greater.
        let is_wide = text.bytes().fold(0, u8::max) >= 0xC4;
        let mut builder = Builder::new(self, text.chars().count(), is_wide, &mut []);
        let mut rest = text.chars();
        while !rest.as_str().is_empty() {
            let ascii = ascii_blocks(rest.as_str());
            builder.push(Text::Narrow(ascii));
            rest = rest.as_str()[ascii.len()..].chars();
            rest.by_ref().take(BLOCK).for_each(|c| builder.push_char(c));
        }
        builder.string
    }

    /// A string of part of `self.text`.
    pub(crate) fn string_from_buffer(&mut self, part: Range<usize>) -> Word {
        let text: *const str = &self.text[part];
        // SAFETY: allocating leaves the buffer alone.
        self.new_string(unsafe { &*text })
    }
}

fn char_of(code: u64) -> char {
    char::from_u32(code as u32).unwrap_or_default()
}

pub fn char_is_letter(_: &Vm, code: u64) -> u64 {
    char_of(code).is_alphabetic().into()
}

pub fn char_is_whitespace(_: &Vm, code: u64) -> u64 {
    char_of(code).is_whitespace().into()
}

pub fn char_to_upper(_: &Vm, code: u64) -> u64 {
    to_upper(char_of(code)).into()
}

pub fn char_to_lower(_: &Vm, code: u64) -> u64 {
    to_lower(char_of(code)).into()
}

pub fn char_to_string(vm: &mut Vm, code: u64) -> Word {
    let mut builder = Builder::new(vm, 1, code > 0xFF, &mut []);
    builder.push_char(char_of(code));
    builder.string
}

pub fn string_slice(vm: &mut Vm, string: Word, from: usize, to: usize) -> Word {
    if to - from < LONG {
        copy_slice(vm, string, from..to)
    } else {
        long_slice(vm, string, from..to)
    }
}

#[inline(always)]
pub(super) fn copy_slice(vm: &mut Vm, string: Word, range: Range<usize>) -> Word {
    let is_wide = vm.text(string).slice(range.clone()).needs_width();
    let mut operands = [string];
    let mut builder = Builder::new(vm, range.len(), is_wide, &mut operands);
    builder.push(vm.text(operands[0]).slice(range));
    builder.string
}

pub fn string_from_chars(vm: &mut Vm, chars: Word, count: usize) -> Word {
    let is_wide = Text::Wide(&vm.chars(chars)[..count]).needs_width();
    let mut operands = [chars];
    let mut builder = Builder::new(vm, count, is_wide, &mut operands);
    builder.push(Text::Wide(&vm.chars(operands[0])[..count]));
    builder.string
}

pub fn concat(vm: &mut Vm, parts: *mut Word, count: usize) -> Word {
    // SAFETY: compiled code has stored this many strings there.
    let parts = unsafe { slice::from_raw_parts_mut(parts, count) };
    if let [string, piece] = *parts
        && let Some(longer) = quick_append(vm, string, piece)
    {
        return longer;
    }
    let (length, is_wide) = measure(vm, parts);
    if length >= LONG {
        return long_concat(vm, parts, length, is_wide);
    } else if !is_wide && let Some(string) = quick_concat(vm, parts, length) {
        return string;
    }
    copy_parts(vm, parts, length, is_wide)
}

/// Joins short narrow strings, if the nursery has room.
#[inline(always)]
fn quick_concat(vm: &mut Vm, parts: &[Word], length: usize) -> Option<Word> {
    let header = string_header(length, false);
    let words = string_words(header) + BLOCK / 8;
    let string = vm.heap.try_allocate(&mut vm.registers, words)? as *mut u64;
    let word = vm.format().pack(tag::STRING, string as u64);
    // SAFETY: these words were just allocated, with a block to spare.
    unsafe {
        *string = header;
        let mut builder = Builder::within(vm, word, 0, false);
        for &part in parts {
            builder.push_blocks(vm, part);
        }
        builder.next.cast::<u64>().write_unaligned(0);
    }
    Some(word)
}

#[inline(never)]
pub(super) fn copy_parts(vm: &mut Vm, parts: &mut [Word], length: usize, is_wide: bool) -> Word {
    let mut builder = Builder::new(vm, length, is_wide, parts);
    builder.push_all(vm, parts);
    builder.string
}

pub fn string_join(vm: &mut Vm, parts: Word, count: usize) -> Word {
    let (length, is_wide) = measure(vm, &vm.items(parts)[..count]);
    let mut operands = [parts];
    let mut builder = Builder::new(vm, length, is_wide, &mut operands);
    vm.items(operands[0])[..count].iter().for_each(|&part| builder.push(vm.text(part)));
    builder.string
}

/// The length of the parts together, and whether any is wide.
#[inline(always)]
pub(super) fn measure(vm: &Vm, parts: &[Word]) -> (usize, bool) {
    parts.iter().map(|&part| vm.header(part)).fold((0, false), |(length, is_wide), header| {
        ((length + string_length(header)).min(TOO_LONG), is_wide | (header & WIDE != 0))
    })
}
