//! Versions share their nodes in an arena that each round resets. That is faster than `Rc` with
//! updates in place.

mod arena;
mod support;

use Color::*;
use arena::Arena;
use support::{mix, rounds, seeds};

#[derive(Clone, Copy)]
enum Color {
    Red,
    Black,
}

type Tree<'a> = Option<&'a Node<'a>>;

#[derive(Clone, Copy)]
struct Node<'a>(Color, Tree<'a>, i64, Tree<'a>);

#[inline(always)]
fn node<'a>(arena: &'a Arena, color: Color, left: Tree<'a>, key: i64, right: Tree<'a>) -> Tree<'a> {
    Some(arena.alloc(Node(color, left, key, right)))
}

fn balance_left<'a>(arena: &'a Arena, left: Tree<'a>, key: i64, right: Tree<'a>) -> Tree<'a> {
    match left {
        Some(
            &Node(Red, Some(&Node(Red, a, x, b)), y, c)
            | &Node(Red, a, x, Some(&Node(Red, b, y, c))),
        ) => node(arena, Red, node(arena, Black, a, x, b), y, node(arena, Black, c, key, right)),
        _ => node(arena, Black, left, key, right),
    }
}

fn balance_right<'a>(arena: &'a Arena, left: Tree<'a>, key: i64, right: Tree<'a>) -> Tree<'a> {
    match right {
        Some(
            &Node(Red, Some(&Node(Red, b, y, c)), z, d)
            | &Node(Red, b, y, Some(&Node(Red, c, z, d))),
        ) => node(arena, Red, node(arena, Black, left, key, b), y, node(arena, Black, c, z, d)),
        _ => node(arena, Black, left, key, right),
    }
}

fn descend<'a>(arena: &'a Arena, tree: Tree<'a>, key: i64) -> Tree<'a> {
    let Some(&Node(color, left, here, right)) = tree else {
        return node(arena, Red, None, key, None);
    };
    match color {
        Red if key < here => node(arena, Red, descend(arena, left, key), here, right),
        Red if key > here => node(arena, Red, left, here, descend(arena, right, key)),
        Black if key < here => balance_left(arena, descend(arena, left, key), here, right),
        Black if key > here => balance_right(arena, left, here, descend(arena, right, key)),
        _ => tree,
    }
}

fn insert<'a>(arena: &'a Arena, tree: Tree<'a>, key: i64) -> Tree<'a> {
    match descend(arena, tree, key) {
        Some(&Node(Red, left, here, right)) => node(arena, Black, left, here, right),
        other => other,
    }
}

fn left_edge(sum: i64, tree: Tree) -> i64 {
    tree.map_or(sum, |&Node(_, left, key, _)| left_edge(mix(sum, key), left))
}

fn main() {
    let mut arena = Arena::default();
    rounds(|sum, round| {
        arena.reset();
        let (mut tree, mut kept) = (None, Vec::new());
        for (index, seed) in seeds(round).take(20_000).enumerate() {
            if index % 1000 == 0 {
                kept.push(tree);
            }
            tree = insert(&arena, tree, seed >> 8);
        }
        kept.push(tree);
        kept.into_iter().rev().fold(sum, left_edge)
    });
}
