//! Counts a text in the code units of UTF-8, UTF-16 or UTF-32, without reading it again.

/// What an editor counts its columns in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Bytes.
    Utf8,
    /// 16-bit units, of which an emoji has two.
    Utf16,
    /// Characters.
    Utf32,
}

/// The length of a text up to some place, by [`Unit`].
type Lengths = [u32; 3];

/// The lengths up to the end of each character outside ASCII. Between those, the units agree.
#[derive(Clone, Debug)]
pub struct UnitTable(Vec<Lengths>);

impl UnitTable {
    pub fn of(text: &str) -> Self {
        let mut table = Vec::new();
        let mut utf16 = 0;
        for (index, (at, character)) in text.char_indices().enumerate() {
            utf16 += character.len_utf16();
            if !character.is_ascii() {
                table.push([at + character.len_utf8(), utf16, index + 1].map(|n| n as u32));
            }
        }
        Self(table)
    }

    /// How many units precede `offset`, at which a character starts.
    pub fn count(&self, offset: u32, unit: Unit) -> u32 {
        self.convert(offset, Unit::Utf8, unit)
    }

    /// The offset after `count` units. If they end inside a character, so does the offset.
    pub fn offset(&self, count: u32, unit: Unit) -> u32 {
        self.convert(count, unit, Unit::Utf8)
    }

    fn convert(&self, count: u32, from: Unit, to: Unit) -> u32 {
        let passed = self.0.partition_point(|lengths| lengths[from as usize] <= count);
        let lengths = self.0[..passed].last().copied().unwrap_or_default();
        lengths[to as usize].saturating_add(count - lengths[from as usize])
    }
}
