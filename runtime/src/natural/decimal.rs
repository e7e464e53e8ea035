//! Decimal text, by halves, so that it costs little more than a product.

use alloc::vec;
use alloc::vec::Vec;

use super::divide::{divide, divide_by_limb};
use super::multiply::product;
use super::{sum, trim};

/// The digits that a limb always holds.
const GROUP: usize = 19;
const GROUP_BASE: u64 = 10u64.pow(GROUP as u32);
/// The most limbs that are quicker to take a group at a time.
const SHORT: usize = 16;

/// 10^(`GROUP` 2^n), for each n that gives a power of fewer than `digits` zeros.
fn powers(digits: usize) -> Vec<Vec<u64>> {
    let mut powers = vec![vec![GROUP_BASE]];
    while GROUP << powers.len() < digits {
        let last = &powers[powers.len() - 1];
        powers.push(product(last, last));
    }
    powers
}

/// The place among the powers of the greatest with fewer than `digits` zeros.
fn level(digits: usize) -> usize {
    ((digits - 1) / GROUP).ilog2() as usize
}

pub fn digits(limbs: &[u64]) -> Vec<u8> {
    // A limb is worth a little less than 19.27 digits.
    let mut text = vec![b'0'; limbs.len() * 1927 / 100 + 1];
    let powers = if limbs.len() > SHORT { powers(text.len()) } else { Vec::new() };
    write(limbs.to_vec(), &mut text, &powers);
    let zeros = text.iter().position(|&digit| digit != b'0').unwrap_or(text.len() - 1);
    text.split_off(zeros)
}

/// `text` is all zeros, and long enough.
fn write(mut limbs: Vec<u64>, text: &mut [u8], powers: &[Vec<u64>]) {
    if limbs.len() > SHORT {
        let level = level(text.len());
        let (high, low) = divide(&limbs, &powers[level]);
        let (front, back) = text.split_at_mut(text.len() - (GROUP << level));
        write(high, front, powers);
        return write(low, back, powers);
    }
    for group in text.rchunks_mut(GROUP) {
        let mut value = divide_by_limb(&mut limbs, GROUP_BASE);
        limbs = trim(limbs);
        for digit in group.iter_mut().rev() {
            *digit += (value % 10) as u8;
            value /= 10;
        }
    }
}

/// `text` has only digits.
pub fn parse(text: &[u8]) -> Vec<u64> {
    read(text, &powers(text.len()))
}

fn read(text: &[u8], powers: &[Vec<u64>]) -> Vec<u64> {
    if text.len() <= GROUP {
        return trim(vec![text.iter().fold(0, |value, digit| value * 10 + u64::from(digit & 15))]);
    }
    let level = level(text.len());
    let (front, back) = text.split_at(text.len() - (GROUP << level));
    sum(&product(&read(front, powers), &powers[level]), &read(back, powers))
}
