//! The hierarchy is flattened to a kind in each node, in pre-order, so that a class's descendants
//! are a range.

mod support;

use Kind::*;
use support::{mix, pick, rounds, seeds};

#[rustfmt::skip]
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Kind {
    L0, A0, B0, C0, D0, L1, A1, B1, C1, D1, L2, A2, B2, C2, D2, L3, A3, B3, C3, D3, L4, A4, B4, C4, D4, L5, A5, B5,
    C5, D5, L6, A6, B6, C6, D6, L7, A7, B7, C7, D7, L8, A8, B8, C8, D8, L9, A9, B9, C9, D9, L10, A10, B10, C10, D10,
    L11, A11, B11, C11, D11, L12, A12, B12, C12, D12, L13, A13, B13, C13, D13, L14, A14, B14, C14, D14, L15, A15, B15,
    C15, D15, L16, A16, B16, C16, D16, L17, A17, B17, C17, D17, L18, A18, B18, C18, D18, L19, A19, B19, C19, D19,
}

#[rustfmt::skip]
const KINDS: [Kind; 100] = [
    L0, A0, B0, C0, D0, L1, A1, B1, C1, D1, L2, A2, B2, C2, D2, L3, A3, B3, C3, D3, L4, A4, B4, C4, D4, L5, A5, B5,
    C5, D5, L6, A6, B6, C6, D6, L7, A7, B7, C7, D7, L8, A8, B8, C8, D8, L9, A9, B9, C9, D9, L10, A10, B10, C10, D10,
    L11, A11, B11, C11, D11, L12, A12, B12, C12, D12, L13, A13, B13, C13, D13, L14, A14, B14, C14, D14, L15, A15, B15,
    C15, D15, L16, A16, B16, C16, D16, L17, A17, B17, C17, D17, L18, A18, B18, C18, D18, L19, A19, B19, C19, D19,
];

struct Node {
    kind: Kind,
    value: i64,
}

fn score(&Node { kind, value: v }: &Node) -> i64 {
    match kind {
        L0 | A0 | B0 | C0 | D0 | L1 | B1 | C1 | D1 | L2 | A2 | B2 | C2 | D2 => v,
        L3 | A3 | B3 | C3 | D3 | L4 | A4 | C4 | D4 | L5 | A5 | B5 | C5 | D5 => v + 3,
        L6 | A6 | B6 | C6 | D6 | L7 | A7 | B7 | D7 | L8 | A8 | B8 | C8 | D8 => v * 2,
        L9 | A9 | B9 | C9 | D9 | L10 | A10 | B10 | C10 | L11 | A11 | B11 | C11 | D11 => v + 9,
        L12 | A12 | B12 | C12 | D12 | L13 | B13 | C13 | D13 | L14 | A14 | B14 | C14 | D14 => v - 12,
        L15 | A15 | B15 | C15 | D15 | L16 | A16 | C16 | D16 | L17 | A17 | B17 | C17 | D17 => v * 3,
        L18 | A18 | B18 | C18 | D18 | L19 | A19 | B19 | D19 => v + 18,
        A1 => v * 5,
        B4 => v - 4,
        C7 => v + 70,
        D10 => v * 7,
        A13 => v - 13,
        B16 => v + 160,
        C19 => v * 9,
    }
}

fn depth_bonus(node: &Node) -> i64 {
    i64::from(node.kind >= L10)
}

fn main() {
    let nodes: Vec<_> = seeds(1)
        .zip(0..100_000)
        .map(|(seed, value)| Node { kind: KINDS[pick(seed, 100) as usize], value })
        .collect();
    rounds(|sum, _| nodes.iter().map(|node| score(node) + depth_bonus(node)).fold(sum, mix));
}
