//! Natural numbers of any size, on which `std.bigint` rests. The interpreter shares this code.
//!
//! A number is its 64-bit limbs, least first and with no zero at the top. A program holds them as
//! the bytes of a string, so that `==` and `hash` go by value.
//!
//! No crate does this work because `build.rs` compiles the runtime with a bare `rustc`, which has
//! neither the sources of other crates nor what their build scripts find out.

mod decimal;
mod divide;
mod multiply;

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// The result of an operation, as `std.bigint` holds it.
pub struct Answer(Form);

enum Form {
    Limbs(Vec<u64>),
    Digits(Vec<u8>),
}

impl Answer {
    pub fn bytes(&self) -> &[u8] {
        match &self.0 {
            // SAFETY: any byte of a limb is a valid `u8`, and both targets are little-endian.
            Form::Limbs(limbs) => unsafe { limbs.align_to().1 },
            Form::Digits(digits) => digits,
        }
    }
}

/// Performs the operation that `std.bigint` knows by this number. An operand is the bytes of its
/// limbs or, if there are none, the magnitude of the `i64`.
pub fn compute(operation: u64, left: (&[u8], i64), right: (&[u8], i64)) -> Answer {
    let a = &*limbs_of(left);
    let b = &*limbs_of(right);
    Answer(Form::Limbs(match operation {
        0 => sum(a, b),
        1 if order(a, b).is_lt() => difference(b, a),
        1 => difference(a, b),
        2 => multiply::product(a, b),
        3 => divide::divide(a, b).0,
        4 => divide::divide(a, b).1,
        5 => divide::gcd(a, b),
        6 => return Answer(Form::Digits(decimal::digits(a))),
        _ => decimal::parse(left.0),
    }))
}

fn limbs_of((bytes, small): (&[u8], i64)) -> Cow<'_, [u64]> {
    if bytes.is_empty() {
        return trim(alloc::vec![small.unsigned_abs()]).into();
    }
    // SAFETY: any eight bytes are a valid `u64`.
    match unsafe { bytes.align_to() } {
        ([], limbs, _) => trimmed(limbs).into(),
        _ => {
            trim(bytes.as_chunks().0.iter().map(|&limb| u64::from_le_bytes(limb)).collect()).into()
        }
    }
}

fn trimmed(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

fn trim(mut limbs: Vec<u64>) -> Vec<u64> {
    limbs.truncate(trimmed(&limbs).len());
    limbs
}

/// The remainder and the quotient by 2^(64 `at`).
fn split(limbs: &[u64], at: usize) -> (&[u64], &[u64]) {
    let (low, high) = limbs.split_at(at.min(limbs.len()));
    (trimmed(low), high)
}

/// The inverse of [`split`].
fn join(low: &[u64], at: usize, high: &[u64]) -> Vec<u64> {
    let mut limbs = low.to_vec();
    limbs.resize(at, 0);
    limbs.extend(high);
    trim(limbs)
}

fn order(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// Applies `step` limb by limb, and gives the carry that leaves `total`, which is no shorter.
#[inline(always)]
fn ripple(total: &mut [u64], other: &[u64], step: impl Fn(u64, u64, bool) -> (u64, bool)) -> bool {
    let (low, high) = total.split_at_mut(other.len());
    let mut carry = false;
    for (limb, &other) in low.iter_mut().zip(other) {
        (*limb, carry) = step(*limb, other, carry);
    }
    for limb in high {
        if !carry {
            break;
        }
        (*limb, carry) = step(*limb, 0, carry);
    }
    carry
}

fn add(total: &mut [u64], other: &[u64]) -> bool {
    ripple(total, other, u64::carrying_add)
}

fn subtract(total: &mut [u64], other: &[u64]) -> bool {
    ripple(total, other, u64::borrowing_sub)
}

fn sum(a: &[u64], b: &[u64]) -> Vec<u64> {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    let mut total = [long, &[0]].concat();
    add(&mut total, short);
    trim(total)
}

/// `a` is no less than `b`.
fn difference(a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut rest = a.to_vec();
    subtract(&mut rest, b);
    trim(rest)
}
