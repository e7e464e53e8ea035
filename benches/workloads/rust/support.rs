//! See `../fpat/support.fpat`.

pub fn size() -> i64 {
    std::env::args()
        .nth(1)
        .and_then(|size| size.parse().ok())
        .expect("the first argument is the size")
}

pub fn mix(sum: i64, x: i64) -> i64 {
    (sum * 31 + x) & 0x3FFF_FFFF
}

pub fn next_seed(seed: i64) -> i64 {
    (seed * 1103515245 + 12345) & 0x7FFF_FFFF
}

pub fn seeds(first: i64) -> impl Iterator<Item = i64> {
    std::iter::successors(Some(first), |&seed| Some(next_seed(seed)))
}

pub fn pick(seed: i64, bound: i64) -> i64 {
    (seed >> 8) % bound
}

/// Prints the checksum that `step` builds over the rounds.
pub fn rounds(step: impl FnMut(i64, i64) -> i64) {
    println!("{}", (1..size() + 1).fold(0, step));
}

pub fn draw(seed: &mut i64, bound: i64) -> i64 {
    *seed = next_seed(*seed);
    (*seed * bound) >> 31
}
