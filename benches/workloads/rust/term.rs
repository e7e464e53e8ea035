//! Terms share their parts, and live in an arena that each round resets.

use crate::arena::Arena;
use crate::support::{mix, next_seed, pick, rounds};
pub use Node::*;

pub type Term<'a> = &'a Node<'a>;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Const(i64),
    Var(i64),
    Neg(Term<'a>),
    Add(Term<'a>, Term<'a>),
    Mul(Term<'a>, Term<'a>),
    AddConst(Term<'a>, i64),
    MulConst(Term<'a>, i64),
}

pub fn wrap(k: i64) -> i64 {
    k % 1009
}

fn generate(arena: &Arena, depth: i64, seed: i64) -> Term<'_> {
    let first = next_seed(seed);
    let second = next_seed(first ^ depth);
    if depth == 0 {
        return arena.alloc(if pick(seed, 3) == 0 {
            Const(pick(first, 4))
        } else {
            Var(pick(first, 2))
        });
    }
    let left = generate(arena, depth - 1, first);
    arena.alloc(match pick(seed, 10) {
        0..4 => Add(left, generate(arena, depth - 1, second)),
        4..7 => Mul(left, generate(arena, depth - 1, second)),
        7 => AddConst(left, pick(second, 4)),
        8 => MulConst(left, 1 + pick(second, 3)),
        _ => Neg(left),
    })
}

fn digest(sum: i64, term: Term) -> i64 {
    match *term {
        Const(k) => mix(sum, k),
        Var(id) => mix(sum, id + 1),
        Neg(a) => digest(mix(sum, 2), a),
        Add(a, b) => digest(digest(mix(sum, 3), a), b),
        Mul(a, b) => digest(digest(mix(sum, 4), a), b),
        AddConst(a, k) => digest(mix(sum, k + 5), a),
        MulConst(a, k) => digest(mix(sum, k + 6), a),
    }
}

fn simplify<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let node = match *term {
        Const(_) | Var(_) => return term,
        Neg(a) => Neg(simplify(arena, a)),
        Add(a, b) => Add(simplify(arena, a), simplify(arena, b)),
        Mul(a, b) => Mul(simplify(arena, a), simplify(arena, b)),
        AddConst(a, k) => AddConst(simplify(arena, a), k),
        MulConst(a, k) => MulConst(simplify(arena, a), k),
    };
    crate::rewrite(arena, node)
}

pub fn measure() {
    let (lasting, mut scratch) = (Arena::default(), Arena::default());
    let term = generate(&lasting, 17, 7);
    rounds(|sum, round| {
        scratch.reset();
        digest(sum, simplify(&scratch, &AddConst(term, round)))
    });
}
