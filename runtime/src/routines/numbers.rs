//! Numbers to and from text, and the one operator on them that processors lack.

use core::fmt::Write;

use crate::vm::Vm;
use crate::word::{Word, tag};

pub fn int_to_string(vm: &mut Vm, value: i64) -> Word {
    vm.new_ascii(decimal(value, &mut [0; 20]))
}

pub fn decimal(value: i64, buffer: &mut [u8; 20]) -> &[u8] {
    let mut rest = value.unsigned_abs();
    let mut start = buffer.len();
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

pub fn string_to_float(vm: &mut Vm, string: Word) -> Word {
    let Some(value) = vm.text(string).as_ascii().and_then(|text| text.parse().ok()) else {
        return Word::NULL;
    };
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
    use super::remainder;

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
