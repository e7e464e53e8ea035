//! The characters of a string, in either width, and their conversion to and from UTF-8.
//!
//! Most text that is not ASCII is still mostly ASCII, so the conversions take it in blocks.

use alloc::string::String;
use core::ops::Range;

/// How many characters are tested at once.
pub const BLOCK: usize = 16;

#[derive(Clone, Copy)]
pub enum Text<'a> {
    /// Each byte is a character's code.
    Narrow(&'a [u8]),
    Wide(&'a [char]),
}

impl<'a> Text<'a> {
    pub fn length(self) -> usize {
        match self {
            Self::Narrow(bytes) => bytes.len(),
            Self::Wide(chars) => chars.len(),
        }
    }

    #[inline(always)]
    pub fn slice(self, range: Range<usize>) -> Self {
        match self {
            Self::Narrow(bytes) => Self::Narrow(&bytes[range]),
            Self::Wide(chars) => Self::Wide(&chars[range]),
        }
    }

    /// Whether some character does not fit a byte.
    #[inline(always)]
    pub fn needs_width(self) -> bool {
        matches!(self, Self::Wide(chars) if all_bits(chars) > 0xFF)
    }

    pub fn chars(self) -> impl Iterator<Item = char> + 'a {
        let (bytes, chars): (&[u8], &[char]) = match self {
            Self::Narrow(bytes) => (bytes, &[]),
            Self::Wide(chars) => (&[], chars),
        };
        bytes.iter().map(|&byte| byte as char).chain(chars.iter().copied())
    }

    #[inline]
    pub fn as_ascii(self) -> Option<&'a str> {
        match self {
            Self::Narrow(bytes) if bytes.is_ascii() => {
                // SAFETY: ASCII is UTF-8.
                Some(unsafe { str::from_utf8_unchecked(bytes) })
            }
            _ => None,
        }
    }

    pub fn utf8_size(self) -> usize {
        match self {
            Self::Narrow(bytes) => bytes.iter().map(|&byte| 1 + usize::from(byte >> 7)).sum(),
            Self::Wide(chars) => chars.iter().map(|c| c.len_utf8()).sum(),
        }
    }

    #[inline]
    pub fn push_to(self, out: &mut String) {
        match (self.as_ascii(), self) {
            (Some(text), _) => out.push_str(text),
            (_, Self::Narrow(bytes)) => encode(bytes, out),
            (_, Self::Wide(chars)) => encode(chars, out),
        }
    }

    pub fn to_utf8(self) -> String {
        let mut text = String::new();
        self.push_to(&mut text);
        text
    }
}

/// A character as a string holds it.
pub trait Unit: Copy + Ord + Into<u32> + Into<char> + TryFrom<char> {
    #[inline(always)]
    fn code(self) -> u32 {
        self.into()
    }

    /// Bit `i` is set if `block[i]` is `self`.
    fn places_in(self, block: &[Self; BLOCK]) -> u32 {
        (0..BLOCK).fold(0, |places, at| places | u32::from(block[at] == self) << at)
    }
}

impl Unit for u8 {
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn places_in(self, block: &[Self; BLOCK]) -> u32 {
        use core::arch::x86_64::*;
        // SAFETY: every x86-64 has SSE2, and the block is one vector long.
        unsafe {
            let bytes = _mm_loadu_si128(block.as_ptr().cast());
            _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(self as i8))) as u32
        }
    }
}

impl Unit for char {
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn places_in(self, block: &[Self; BLOCK]) -> u32 {
        use core::arch::x86_64::*;
        // SAFETY: every x86-64 has SSE2, and the block is four vectors long.
        unsafe {
            let quarter = |at: usize| {
                let chars = _mm_loadu_si128(block.as_ptr().add(4 * at).cast());
                _mm_cmpeq_epi32(chars, _mm_set1_epi32(self as i32))
            };
            let half = |at: usize| _mm_packs_epi32(quarter(at), quarter(at + 1));
            _mm_movemask_epi8(_mm_packs_epi16(half(0), half(2))) as u32
        }
    }
}

/// The bits that are set in any code. A loop without an exit becomes vector instructions.
#[inline(always)]
fn all_bits(units: &[impl Unit]) -> u32 {
    units.iter().fold(0, |bits, unit| bits | unit.code())
}

fn encode<T: Unit>(units: &[T], out: &mut String) {
    let push_each = |units: &[T], out: &mut String| {
        out.extend(units.iter().map(|&unit| Into::<char>::into(unit)))
    };
    out.reserve(units.len());
    let (blocks, rest) = units.as_chunks::<BLOCK>();
    for block in blocks {
        if all_bits(block) < 0x80 {
            let bytes: [u8; BLOCK] = core::array::from_fn(|at| block[at].code() as u8);
            // SAFETY: ASCII is UTF-8.
            out.push_str(unsafe { str::from_utf8_unchecked(&bytes) });
        } else {
            push_each(block, out);
        }
    }
    push_each(rest, out);
}

/// The start of `text` that is whole blocks of ASCII.
#[inline]
pub fn ascii_blocks(text: &str) -> &[u8] {
    let blocks = text.as_bytes().as_chunks::<BLOCK>().0;
    &text.as_bytes()[..BLOCK * blocks.iter().take_while(|block| block.is_ascii()).count()]
}
