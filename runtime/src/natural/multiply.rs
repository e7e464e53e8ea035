//! Products: by rows for short numbers, and by Karatsuba's method for long ones.

use alloc::vec;
use alloc::vec::Vec;

use super::{add, split, subtract, sum, trim, trimmed};

/// The fewest limbs for which three half products beat the rows.
const KARATSUBA: usize = 32;

pub fn product(a: &[u64], b: &[u64]) -> Vec<u64> {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    if let &[factor] = short {
        return scaled(long, factor);
    }
    let mut total = vec![0; long.len() + short.len()];
    if short.len() < KARATSUBA {
        for (at, &factor) in short.iter().enumerate() {
            let mut carry = 0;
            for (limb, &other) in total[at..].iter_mut().zip(long) {
                (*limb, carry) = other.carrying_mul_add(factor, *limb, carry);
            }
            total[at + long.len()] = carry;
        }
    } else if long.len() >= 2 * short.len() {
        for (at, piece) in long.chunks(short.len()).enumerate() {
            add(&mut total[at * short.len()..], &product(trimmed(piece), short));
        }
    } else {
        let half = long.len() / 2;
        let (long_low, long_high) = split(long, half);
        let (short_low, short_high) = split(short, half);
        let low = product(long_low, short_low);
        let high = product(long_high, short_high);
        let mut middle = product(&sum(long_low, long_high), &sum(short_low, short_high));
        subtract(&mut middle, &low);
        subtract(&mut middle, &high);
        add(&mut total, &low);
        add(&mut total[half..], trimmed(&middle));
        add(&mut total[2 * half..], &high);
    }
    trim(total)
}

pub fn scaled(limbs: &[u64], factor: u64) -> Vec<u64> {
    let mut total = Vec::with_capacity(limbs.len() + 1);
    let mut carry = 0;
    total.extend(limbs.iter().map(|limb| {
        let low;
        (low, carry) = limb.carrying_mul(factor, carry);
        low
    }));
    total.push(carry);
    trim(total)
}
