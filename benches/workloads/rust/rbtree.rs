//! Nodes are shared by `Rc`, and updated in place unless a kept version holds them too.

mod support;

use std::rc::Rc;
use support::{mix, rounds, seeds};

type Tree = Option<Rc<Node>>;

#[derive(Clone)]
struct Node {
    is_red: bool,
    key: i64,
    children: [Tree; 2],
}

fn is_red(tree: &Tree) -> bool {
    tree.as_ref().is_some_and(|node| node.is_red)
}

/// Makes the child on `side` the root.
fn rotate(root: &mut Rc<Node>, side: usize) {
    let node = Rc::make_mut(root);
    let mut child = node.children[side].take().expect("a red child");
    node.children[side] = Rc::make_mut(&mut child).children[1 - side].take();
    let old_root = std::mem::replace(root, child);
    Rc::make_mut(root).children[1 - side] = Some(old_root);
}

fn descend(tree: &mut Tree, key: i64) {
    let Some(root) = tree else {
        *tree = Some(Rc::new(Node { is_red: true, key, children: [None, None] }));
        return;
    };
    if key == root.key {
        return;
    }
    let side = usize::from(key > root.key);
    let node = Rc::make_mut(root);
    descend(&mut node.children[side], key);
    let Some(child) = node.children[side].as_mut().filter(|child| !node.is_red && child.is_red) else { return };
    if is_red(&child.children[1 - side]) {
        rotate(child, 1 - side);
    } else if !is_red(&child.children[side]) {
        return;
    }
    rotate(root, side);
    if let Some(outer) = &mut Rc::make_mut(root).children[side] {
        Rc::make_mut(outer).is_red = false;
    }
}

fn insert(tree: &mut Tree, key: i64) {
    descend(tree, key);
    if let Some(root) = tree.as_mut().filter(|root| root.is_red) {
        Rc::make_mut(root).is_red = false;
    }
}

fn left_edge(sum: i64, tree: &Tree) -> i64 {
    tree.as_ref().map_or(sum, |node| left_edge(mix(sum, node.key), &node.children[0]))
}

fn main() {
    rounds(|sum, round| {
        let (mut tree, mut kept) = (None, Vec::new());
        for (index, seed) in seeds(round).take(20_000).enumerate() {
            if index % 1000 == 0 {
                kept.push(tree.clone());
            }
            insert(&mut tree, seed >> 8);
        }
        kept.push(tree);
        kept.iter().rev().fold(sum, left_edge)
    });
}
