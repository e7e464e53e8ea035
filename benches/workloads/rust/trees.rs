//! The long-lived tree has one arena; the others share a second, which is reset for each.

mod arena;
mod support;

use arena::Arena;
use support::{mix, size};

type Tree<'a> = Option<&'a Node<'a>>;

#[derive(Clone, Copy)]
struct Node<'a>(Tree<'a>, i64, Tree<'a>);

fn build(arena: &Arena, depth: i64, value: i64) -> Tree<'_> {
    if depth == 0 {
        return None;
    }
    Some(arena.alloc(Node(
        build(arena, depth - 1, 2 * value),
        value,
        build(arena, depth - 1, 2 * value + 1),
    )))
}

fn total(tree: Tree) -> i64 {
    tree.map_or(0, |&Node(left, value, right)| total(left) + value + total(right))
}

fn main() {
    let deepest = size();
    let (lasting, mut scratch) = (Arena::default(), Arena::default());
    let long_lived = build(&lasting, deepest, 1);
    let mut sum = 0;
    for depth in (4..=deepest).step_by(2) {
        for round in 1..=1 << (deepest - depth + 3) {
            scratch.reset();
            sum = mix(sum, total(build(&scratch, depth, round)));
        }
    }
    println!("{}", mix(sum, total(long_lived)));
}
