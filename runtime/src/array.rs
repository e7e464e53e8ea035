//! The layout of arrays.
//!
//! ```text
//! | length | room << 8 | how the items are held | items, in `room` words |
//! ```
//!
//! An array holds its items as it holds the value that first fills it: raw for an `Int`, `Float`,
//! `Bool` or `Char`, and else as words. So every `Array[Int]` is raw, whatever code made it. An
//! `Array[Obj]` may start raw too, and is *widened* to words in place when it is given another kind
//! of value. For that, an array whose type was not known has a whole word of room for each item.

use crate::tables::Field;

pub const HEADER_WORDS: usize = 2;
/// In bytes, of the byte that is a [`Field`].
pub const KIND_OFFSET: usize = 8;
/// In bytes.
pub const ITEMS_OFFSET: usize = 8 * HEADER_WORDS;

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Header {
    pub length: usize,
    room_and_kind: u64,
}

impl Header {
    pub fn new(length: usize, kind: Field, room: usize) -> Self {
        Self { length, room_and_kind: (room as u64) << 8 | kind as u64 }
    }

    #[inline(always)]
    pub fn kind(self) -> Field {
        match self.room_and_kind as u8 {
            0 => Field::Word,
            1 => Field::Int,
            2 => Field::Float,
            3 => Field::Bool,
            _ => Field::Char,
        }
    }

    #[inline(always)]
    pub fn holds_words(self) -> bool {
        self.room_and_kind as u8 == Field::Word as u8
    }

    /// The size of the whole array in words.
    #[inline(always)]
    pub fn words(self) -> usize {
        HEADER_WORDS + (self.room_and_kind >> 8) as usize
    }
}

impl Field {
    /// The bytes that an item of an array takes.
    pub const fn item_size(self) -> usize {
        match self {
            Self::Bool => 1,
            Self::Char => 4,
            Self::Word | Self::Int | Self::Float => 8,
        }
    }
}

/// Some items of an array, which borrow the vm.
#[derive(Clone, Copy)]
pub struct Items<'a> {
    pub kind: Field,
    pub bytes: &'a [u8],
}

impl Items<'_> {
    /// The bits of the item at `index`, which must be there.
    pub fn bits(self, index: usize) -> u64 {
        let size = self.kind.item_size();
        let mut bits = [0; 8];
        bits[..size].copy_from_slice(&self.bytes[index * size..][..size]);
        u64::from_le_bytes(bits)
    }

    /// The bits of the first item, and the other items.
    pub fn split_first(self) -> Option<(u64, Self)> {
        let bytes = self.bytes.get(self.kind.item_size()..)?;
        Some((self.bits(0), Self { bytes, ..self }))
    }
}
