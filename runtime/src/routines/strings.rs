//! Making, comparing and searching strings.

use core::ops::Range;
use core::{ptr, slice};

use crate::text::{to_lower, to_upper};
use crate::value::Text;
use crate::vm::Vm;
use crate::word::{Word, string_header, string_words, tag};

/// A fresh string, whose characters must be pushed before the next allocation.
struct Builder {
    string: Word,
    next: *mut u8,
    is_wide: bool,
}

impl Builder {
    #[inline(always)]
    fn new(vm: &mut Vm, length: usize, is_wide: bool, operands: &mut [Word]) -> Self {
        let header = string_header(length, is_wide);
        let size = string_words(header);
        let string = vm.allocate(size, operands);
        // SAFETY: these words were just allocated.
        unsafe {
            *string.add(size - 1) = 0;
            *string = header;
            Self {
                string: vm.format().pack(tag::STRING, string as u64),
                next: string.add(1).cast(),
                is_wide,
            }
        }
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
    fn push(&mut self, text: Text) {
        let (from, size) = match text {
            Text::Ascii(bytes) if !self.is_wide => (bytes.as_ptr(), bytes.len()),
            Text::Wide(chars) if self.is_wide => (chars.as_ptr().cast(), size_of_val(chars)),
            _ => return text.chars().for_each(|c| self.push_char(c)),
        };
        // SAFETY: as for `push_char`.
        unsafe {
            copy_bytes(from, self.next, size);
            self.next = self.next.add(size);
        }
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
            _ => ptr::copy_nonoverlapping(from, to, size),
        }
    }
}

impl Vm {
    #[inline]
    pub(crate) fn new_ascii(&mut self, bytes: &[u8]) -> Word {
        let mut builder = Builder::new(self, bytes.len(), false, &mut []);
        builder.push(Text::Ascii(bytes));
        builder.string
    }

    pub(crate) fn new_string(&mut self, text: &str) -> Word {
        if text.is_ascii() {
            return self.new_ascii(text.as_bytes());
        }
        let mut builder = Builder::new(self, text.chars().count(), true, &mut []);
        text.chars().for_each(|c| builder.push_char(c));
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
    let mut builder = Builder::new(vm, 1, code > 0x7F, &mut []);
    builder.push_char(char_of(code));
    builder.string
}

#[inline]
pub fn string_equal(vm: &Vm, left: Word, right: Word) -> u64 {
    let left = vm.string_words(left);
    let right = vm.string_words(right);
    (if left.len() <= 8 { left.iter().zip(right).all(|(a, b)| a == b) } else { left == right })
        .into()
}

pub fn string_order(vm: &Vm, left: Word, right: Word) -> i64 {
    match (vm.text(left), vm.text(right)) {
        (Text::Ascii(a), Text::Ascii(b)) => {
            // The padding is zeros, so only the lengths can tell a string from itself with NULs at
            // its end.
            let words = vm.string_words(left)[1..].iter().zip(&vm.string_words(right)[1..]);
            let difference =
                words.map(|(a, b)| a.to_be().cmp(&b.to_be())).find(|order| order.is_ne());
            difference.unwrap_or(a.len().cmp(&b.len())) as i64
        }
        (a, b) => a.chars().cmp(b.chars()) as i64,
    }
}

pub fn string_find(vm: &Vm, string: Word, part: Word, from: usize) -> i64 {
    let found = match (vm.text(string), vm.text(part)) {
        (Text::Ascii(_), Text::Wide(_)) => None,
        (Text::Ascii(bytes), Text::Ascii(&[wanted])) => {
            bytes[from..].iter().position(|&byte| byte == wanted)
        }
        (string @ Text::Ascii(_), part) => {
            string.as_ascii().zip(part.as_ascii()).and_then(|(a, b)| a[from..].find(b))
        }
        (Text::Wide(chars), Text::Ascii(part)) => find_wide(&chars[from..], part),
        (Text::Wide(chars), Text::Wide(part)) => find_wide(&chars[from..], part),
    };
    found.map_or(-1, |at| (from + at) as i64)
}

/// Rabin and Karp's search, which needs no table and is linear but for collisions.
fn find_wide<T: Copy + Into<u64>>(chars: &[char], part: &[T]) -> Option<usize> {
    const BASE: u64 = 0x9E37_79B9_7F4A_7C15;
    let roll = |hash: u64, code: u64| hash.wrapping_mul(BASE).wrapping_add(code);
    let wanted = part.iter().fold(0, |hash, &c| roll(hash, c.into()));
    let weight = part.iter().fold(1, |weight, _| roll(weight, 0));
    let mut hash = chars.get(..part.len())?.iter().fold(0, |hash, &c| roll(hash, c.into()));
    for at in 0.. {
        if hash == wanted && part.iter().zip(&chars[at..]).all(|(&a, &b)| a.into() == u64::from(b))
        {
            return Some(at);
        }
        hash = roll(hash, (*chars.get(at + part.len())?).into())
            .wrapping_sub(weight.wrapping_mul(chars[at].into()));
    }
    None
}

pub fn string_slice(vm: &mut Vm, string: Word, from: usize, to: usize) -> Word {
    let is_wide =
        matches!(vm.text(string), Text::Wide(chars) if !chars[from..to].iter().all(char::is_ascii));
    let mut operands = [string];
    let mut builder = Builder::new(vm, to - from, is_wide, &mut operands);
    builder.push(match vm.text(operands[0]) {
        Text::Ascii(bytes) => Text::Ascii(&bytes[from..to]),
        Text::Wide(chars) => Text::Wide(&chars[from..to]),
    });
    builder.string
}

pub fn string_from_chars(vm: &mut Vm, chars: Word, count: usize) -> Word {
    let is_wide = !vm.chars(chars)[..count].iter().all(char::is_ascii);
    let mut operands = [chars];
    let mut builder = Builder::new(vm, count, is_wide, &mut operands);
    vm.chars(operands[0])[..count].iter().for_each(|&c| builder.push_char(c));
    builder.string
}

pub fn concat(vm: &mut Vm, parts: *mut Word, count: usize) -> Word {
    // SAFETY: compiled code has stored this many strings there.
    let parts = unsafe { slice::from_raw_parts_mut(parts, count) };
    let (length, is_wide) = measure(vm, parts);
    let mut builder = Builder::new(vm, length, is_wide, parts);
    parts.iter().for_each(|&part| builder.push(vm.text(part)));
    builder.string
}

pub fn string_join(vm: &mut Vm, parts: Word, count: usize) -> Word {
    let (length, is_wide) = measure(vm, &vm.items(parts)[..count]);
    let mut operands = [parts];
    let mut builder = Builder::new(vm, length, is_wide, &mut operands);
    vm.items(operands[0])[..count].iter().for_each(|&part| builder.push(vm.text(part)));
    builder.string
}

/// The length of the parts together, held to one that can be refused without overflow, and whether
/// any is wide.
#[inline(always)]
fn measure(vm: &Vm, parts: &[Word]) -> (usize, bool) {
    parts.iter().map(|&part| vm.text(part)).fold((0, false), |(length, is_wide), part| {
        ((length + part.length()).min(1 << 56), is_wide | matches!(part, Text::Wide(_)))
    })
}
