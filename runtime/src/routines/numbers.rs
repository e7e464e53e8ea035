//! Numbers to and from text, and the one operator on them that processors lack.

use core::fmt::Write;

use crate::vm::Vm;
use crate::word::{Word, string_header, tag};

pub fn int_to_string(vm: &mut Vm, value: i64) -> Word {
    if !(0..100_000_000).contains(&value) {
        return vm.new_ascii(decimal(value, &mut [0; 20]));
    }
    let digits = eight_digits(value as u64);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    let words = [string_header(8 - zeros as usize, false), (digits | ASCII_ZEROS) >> (8 * zeros)];
    let string = vm.allocate(words.len(), &mut []);
    // SAFETY: these words were just allocated.
    unsafe { string.cast::<[u64; 2]>().write(words) };
    vm.format().pack(tag::STRING, string as u64)
}

const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The digits of a number below 10^8, one to a byte, with the first in the lowest. Each step halves
/// all groups of digits at once; it divides by multiplying, which is exact for such small groups.
fn eight_digits(value: u64) -> u64 {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | (pairs - 10 * tens) << 8
}

pub fn decimal(value: i64, buffer: &mut [u8; 20]) -> &[u8] {
    let mut rest = value.unsigned_abs();
    let mut start = buffer.len();
    while rest >= 100_000_000 {
        start -= 8;
        let digits = eight_digits(rest % 100_000_000) | ASCII_ZEROS;
        buffer[start..start + 8].copy_from_slice(&digits.to_le_bytes());
        rest /= 100_000_000;
    }
    loop {
        start -= 1;
        buffer[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    if value < 0 {
        start -= 1;
        buffer[start] = b'-';
    }
    &buffer[start..]
}

pub fn float_to_string(vm: &mut Vm, value: f64) -> Word {
    vm.text.clear();
    _ = write!(vm.text, "{value:?}");
    vm.string_from_buffer(0..vm.text.len())
}

pub fn float_to_fixed(vm: &mut Vm, value: f64, digits: usize) -> Word {
    vm.text.clear();
    _ = write!(vm.text, "{value:.digits$}");
    vm.string_from_buffer(0..vm.text.len())
}

pub fn string_to_float(vm: &mut Vm, string: Word) -> Word {
    let text = vm.text(string);
    let parsed = text.as_ascii().map_or_else(|| text.to_utf8().parse(), str::parse);
    let Ok(value) = parsed else { return Word::NULL };
    Word::float(value).unwrap_or_else(|| {
        let bits = vm.allocate(1, &mut []);
        // SAFETY: the word was just allocated.
        unsafe { *bits = value.to_bits() };
        vm.format().pack(tag::FLOAT, bits as u64)
    })
}

/// C's `fmod`, which is exact. It is here so that a library that uses `%` does not make its host
/// link libm.
pub fn float_remainder(_: &Vm, dividend: f64, divisor: f64) -> f64 {
    remainder(dividend, divisor)
}

fn remainder(dividend: f64, divisor: f64) -> f64 {
    if !dividend.is_finite() || divisor.is_nan() || divisor == 0.0 {
        return f64::NAN;
    } else if dividend.abs() < divisor.abs() {
        return dividend;
    }
    // Each magnitude is an integer times 2^(exponent - 1075).
    let parts = |value: f64| {
        let exponent = (value.abs().to_bits() >> 52).max(1);
        (value.abs().to_bits() - ((exponent - 1) << 52), exponent)
    };
    let (mut rest, mut exponent) = parts(dividend);
    let (modulus, scale) = parts(divisor);
    rest %= modulus;
    while exponent > scale {
        let step = (exponent - scale).min(11);
        rest = (rest << step) % modulus;
        exponent -= step;
    }
    let unit = f64::from_bits(if scale > 52 { (scale - 52) << 52 } else { 1 << (scale - 1) });
    (rest as f64 * unit).copysign(dividend)
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::{decimal, remainder};

    #[test]
    fn every_group_of_digits_is_spelled_in_every_place() {
        let groups = (0..10_000).map(|group| group * 1_0001_0001_0001 + 1_0000_0000_0000_0000);
        for value in groups.chain([0, -1, 99_999_999, 100_000_000, i64::MIN, i64::MAX]) {
            assert_eq!(decimal(value, &mut [0; 20]), value.to_string().as_bytes());
        }
    }

    #[test]
    fn the_remainder_is_that_of_the_system() {
        let values = [
            0.0,
            5e-324,
            3e-310,
            2.3e-308,
            1e-300,
            0.1,
            1.0,
            5.5,
            360.0,
            1e22,
            f64::MAX,
            f64::INFINITY,
        ];
        let values = || values.into_iter().flat_map(|value| [value, -value]);
        for (a, b) in values().flat_map(|a| values().map(move |b| (a, b))) {
            let ours = remainder(a, b);
            let theirs = a % b;
            assert!(
                ours.to_bits() == theirs.to_bits() || ours.is_nan() && theirs.is_nan(),
                "{a} % {b}"
            );
        }
    }
}
