//! A node is passed by value, and allocated only if no rule rewrites it.

mod arena;
mod support;
mod term;

use {arena::Arena, term::*};

fn rewrite<'a>(arena: &'a Arena, node: Node<'a>) -> Term<'a> {
    let again = |node| rewrite(arena, node);
    match node {
        Add(&Const(a), &Const(b)) | AddConst(&Const(a), b) => arena.alloc(Const(wrap(a + b))),
        Add(x, Const(0)) | AddConst(x, 0) => x,
        Add(&Const(a), x) => again(AddConst(x, a)),
        Add(&Add(x, &Const(a)) | &AddConst(x, a), &Const(b))
        | AddConst(&Add(x, &Const(a)) | &AddConst(x, a), b) => again(AddConst(x, wrap(a + b))),
        Add(&Add(x, &Const(a)) | &AddConst(x, a), y) => again(AddConst(again(Add(x, y)), a)),
        Add(x, &Add(y, &Const(a)) | &AddConst(y, a)) => again(AddConst(again(Add(x, y)), a)),
        Add(Neg(x), Neg(y)) => arena.alloc(Neg(again(Add(x, y)))),
        Add(
            Mul(x @ Var(i), Const(a)) | MulConst(x @ Var(i), a),
            Mul(Var(j), Const(b)) | MulConst(Var(j), b),
        ) if i == j => again(MulConst(x, wrap(a + b))),
        Mul(&Const(a), &Const(b)) | MulConst(&Const(a), b) => arena.alloc(Const(wrap(a * b))),
        Mul(_, Const(0)) | MulConst(_, 0) => &Const(0),
        Mul(x, Const(1)) | MulConst(x, 1) => x,
        Mul(&Const(a), x) => again(MulConst(x, a)),
        Mul(&Mul(x, &Const(a)) | &MulConst(x, a), &Const(b))
        | MulConst(&Mul(x, &Const(a)) | &MulConst(x, a), b) => again(MulConst(x, wrap(a * b))),
        Mul(&Add(x, &Const(a)) | &AddConst(x, a), &Const(b))
        | MulConst(&Add(x, &Const(a)) | &AddConst(x, a), b) => {
            arena.alloc(AddConst(again(MulConst(x, b)), wrap(a * b)))
        }
        Mul(Neg(x), Neg(y)) => again(Mul(x, y)),
        Neg(Const(a)) => arena.alloc(Const(-a)),
        Neg(Neg(x)) => x,
        Neg(Mul(x, Const(a)) | MulConst(x, a)) => arena.alloc(MulConst(x, -a)),
        _ => arena.alloc(node),
    }
}

fn main() {
    measure();
}
