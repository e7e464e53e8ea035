//! Quotients, remainders and greatest common divisors.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::{replace, swap};

use super::multiply::{product, scaled};
use super::{add, difference, join, order, split, sum, trim};

/// The fewest limbs, of both divisor and quotient, for which halving beats long division.
const HALVING: usize = 64;

/// The quotient and the remainder. A divisor of zero gives zero and `a`.
pub fn divide(a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
    match *b {
        _ if b.is_empty() || order(a, b).is_lt() => (Vec::new(), a.to_vec()),
        [divisor] => {
            let mut quotient = a.to_vec();
            let rest = divide_by_limb(&mut quotient, divisor);
            (trim(quotient), trim(vec![rest]))
        }
        _ => {
            let scale = 1 << b[b.len() - 1].leading_zeros();
            let (quotient, mut rest) = by_halves(&scaled(a, scale), &scaled(b, scale));
            divide_by_limb(&mut rest, scale);
            (quotient, trim(rest))
        }
    }
}

/// Leaves the quotient in `limbs`, and gives the remainder.
pub fn divide_by_limb(limbs: &mut [u64], divisor: u64) -> u64 {
    let mut rest = 0;
    for limb in limbs.iter_mut().rev() {
        let quotient = (wide(rest, *limb) / u128::from(divisor)) as u64;
        rest = limb.wrapping_sub(quotient.wrapping_mul(divisor));
        *limb = quotient;
    }
    rest
}

fn wide(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// Recursive division, after Burnikel and Ziegler. The top bit of `b` is set.
fn by_halves(a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
    let places = a.len().saturating_sub(b.len());
    if places.min(b.len()) < HALVING {
        return long_division(a, b);
    }
    if places + 1 >= b.len() {
        let half = places / 2;
        let (low, high) = split(a, half);
        let (upper, rest) = by_halves(high, b);
        let (lower, rest) = by_halves(&join(low, half, &rest), b);
        return (join(&lower, half, &upper), rest);
    }
    // The top of a long divisor gives a quotient that is at most two too large.
    let cut = b.len() - places - 1;
    let (a_low, a_high) = split(a, cut);
    let (b_low, b_high) = split(b, cut);
    let (mut quotient, rest) = by_halves(a_high, b_high);
    let mut rest = join(a_low, cut, &rest);
    let owed = product(&quotient, b_low);
    while order(&rest, &owed).is_lt() {
        rest = sum(&rest, b);
        quotient = difference(&quotient, &[1]);
    }
    (quotient, difference(&rest, &owed))
}

/// Knuth's algorithm D. The top bit of `b` is set.
fn long_division(a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
    let length = b.len();
    let mut rest = [a, &[0]].concat();
    let mut quotient = vec![0; rest.len().saturating_sub(length)];
    for (at, digit) in quotient.iter_mut().enumerate().rev() {
        let window = &mut rest[at..=at + length];
        let guess = wide(window[length], window[length - 1]) / u128::from(b[length - 1]);
        *digit = u64::try_from(guess).unwrap_or(u64::MAX);
        let mut carry = 0;
        for (limb, &other) in window.iter_mut().zip(b) {
            let (low, high) = other.carrying_mul(*digit, carry);
            let (left, borrows) = limb.overflowing_sub(low);
            *limb = left;
            carry = high + u64::from(borrows);
        }
        let mut is_negative;
        (window[length], is_negative) = window[length].overflowing_sub(carry);
        while is_negative {
            *digit -= 1;
            is_negative = !add(window, b);
        }
    }
    (trim(quotient), trim(rest))
}

/// Lehmer's form of Euclid's algorithm: the leading bits predict many steps at once.
pub fn gcd(a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut a = a.to_vec();
    let mut b = b.to_vec();
    if order(&a, &b).is_lt() {
        swap(&mut a, &mut b);
    }
    while !b.is_empty() {
        if let Some([first, second]) = predicted_steps(&a, &b) {
            let next = combination(&a, &b, second);
            a = combination(&a, &b, first);
            b = next;
        } else {
            let rest = divide(&a, &b).1;
            a = replace(&mut b, rest);
        }
    }
    a
}

/// The factors of `a` and `b` in two later terms of Euclid's sequence, if any step is certain.
fn predicted_steps(a: &[u64], b: &[u64]) -> Option<[[i64; 2]; 2]> {
    let top = a.len() - 1;
    let below = top.checked_sub(1)?;
    let leading = |limbs: &[u64]| {
        let limb = |at: usize| limbs.get(at).copied().unwrap_or(0);
        (wide(limb(top), limb(below)) << a[top].leading_zeros() >> 67) as i64
    };
    let mut x = leading(a);
    let mut y = leading(b);
    let mut first = [1, 0];
    let mut second = [0, 1];
    while y + second[0] > 0 && y + second[1] > 0 {
        let quotient = (x + first[0]) / (y + second[0]);
        if quotient != (x + first[1]) / (y + second[1]) {
            break;
        }
        let next = [0, 1].map(|at| first[at] - quotient * second[at]);
        first = replace(&mut second, next);
        let rest = x - quotient * y;
        x = replace(&mut y, rest);
    }
    (first[1] != 0).then_some([first, second])
}

/// The two factors differ in sign, and the result is not negative.
fn combination(a: &[u64], b: &[u64], factors: [i64; 2]) -> Vec<u64> {
    let of_a = scaled(a, factors[0].unsigned_abs());
    let of_b = scaled(b, factors[1].unsigned_abs());
    if factors[1] > 0 { difference(&of_b, &of_a) } else { difference(&of_a, &of_b) }
}
