//! The language's `hash`.
//!
//! Start from [`SEED`] and [`mix`] in the code of each value in pre-order, fields from first to
//! last; then [`finish`]. The code of an `Int` is its bits, of a `Char` its scalar value, of a
//! `Bool` 0 or 1, and of a `Float` or `String` what [`float`] or [`chars`] gives. That of any other
//! value is [`name`] of its class; `null`, `()`, tuples, functions, arrays and references have the
//! constants here. The last three stand for themselves alone: nothing in them is visited.

pub const SEED: u64 = 0x243F_6A88_85A3_08D3;
pub const NULL: u64 = 0x1319_8A2E_0370_7344;
pub const UNIT: u64 = 0xA409_3822_299F_31D0;
pub const TUPLE: u64 = 0x082E_FA98_EC4E_6C89;
pub const FUNCTION: u64 = 0x4528_21E6_38D0_1377;
pub const ARRAY: u64 = 0xBE54_66CF_34E9_0C6C;
pub const REF: u64 = 0xC0AC_29B7_C97C_50DD;

pub const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
pub const ROTATION: u32 = 26;
pub const FINISHING_SHIFTS: [u32; 2] = [32, 29];

#[inline]
pub fn mix(state: u64, code: u64) -> u64 {
    (state.rotate_left(ROTATION) ^ code).wrapping_mul(MULTIPLIER)
}

/// Spreads the state over all bits, so that any of them can index a table.
#[inline]
pub fn finish(state: u64) -> i64 {
    let spread = (state ^ (state >> FINISHING_SHIFTS[0])).wrapping_mul(MULTIPLIER);
    (spread ^ (spread >> FINISHING_SHIFTS[1])) as i64
}

/// `0.0` and `-0.0` are equal, so they have one code; so have all `NaN`s, whose bits differ between
/// processors.
#[inline]
pub fn float(value: f64) -> u64 {
    if value.is_nan() { f64::NAN.to_bits() } else { (value + 0.0).to_bits() }
}

#[inline]
pub fn chars(chars: impl IntoIterator<Item = char>) -> u64 {
    chars.into_iter().fold(SEED, |state, c| mix(state, c as u64))
}

/// The code of a class, from its name as it prints.
pub fn name(name: &str) -> u64 {
    !chars(name.chars())
}
