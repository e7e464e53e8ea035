//! Rust has no view patterns, so a view is a function to a second type, applied once at each level.

mod arena;
mod support;
mod term;

use {Operand::*, View::*, arena::Arena, term::*};

#[derive(Clone, Copy)]
enum Operand<'a> {
    Literal(i64),
    Other(Term<'a>),
}

#[derive(Clone, Copy)]
enum View<'a> {
    Sum(Term<'a>, Operand<'a>),
    Product(Term<'a>, Operand<'a>),
    Plain(Node<'a>),
}

#[inline(always)]
fn view<'a>(node: &Node<'a>) -> View<'a> {
    match *node {
        Add(a, &Const(k)) | AddConst(a, k) => Sum(a, Literal(k)),
        Add(a, b) => Sum(a, Other(b)),
        Mul(a, &Const(k)) | MulConst(a, k) => Product(a, Literal(k)),
        Mul(a, b) => Product(a, Other(b)),
        other => Plain(other),
    }
}

fn rewrite<'a>(arena: &'a Arena, node: Node<'a>) -> Term<'a> {
    let again = |node| rewrite(arena, node);
    match view(&node) {
        Sum(left, right) => match (view(left), right) {
            (Plain(Const(a)), Literal(b)) => arena.alloc(Const(wrap(a + b))),
            (_, Literal(0)) => left,
            (Plain(Const(a)), Other(x)) => again(AddConst(x, a)),
            (Sum(x, Literal(a)), Literal(b)) => again(AddConst(x, wrap(a + b))),
            (Sum(x, Literal(a)), Other(y)) => again(AddConst(again(Add(x, y)), a)),
            (seen, Other(right)) => match (seen, view(right)) {
                (_, Sum(y, Literal(a))) => again(AddConst(again(Add(left, y)), a)),
                (Plain(Neg(x)), Plain(Neg(y))) => arena.alloc(Neg(again(Add(x, y)))),
                (Product(x @ Var(i), Literal(a)), Product(Var(j), Literal(b))) if i == j => {
                    again(MulConst(x, wrap(a + b)))
                }
                _ => arena.alloc(node),
            },
            _ => arena.alloc(node),
        },
        Product(left, right) => match (view(left), right) {
            (Plain(Const(a)), Literal(b)) => arena.alloc(Const(wrap(a * b))),
            (_, Literal(0)) => &Const(0),
            (_, Literal(1)) => left,
            (Plain(Const(a)), Other(x)) => again(MulConst(x, a)),
            (Product(x, Literal(a)), Literal(b)) => again(MulConst(x, wrap(a * b))),
            (Sum(x, Literal(a)), Literal(b)) => {
                arena.alloc(AddConst(again(MulConst(x, b)), wrap(a * b)))
            }
            (Plain(Neg(x)), Other(Neg(y))) => again(Mul(x, y)),
            _ => arena.alloc(node),
        },
        Plain(Neg(operand)) => match view(operand) {
            Plain(Const(a)) => arena.alloc(Const(-a)),
            Plain(Neg(x)) => x,
            Product(x, Literal(a)) => arena.alloc(MulConst(x, -a)),
            _ => arena.alloc(node),
        },
        Plain(_) => arena.alloc(node),
    }
}

fn main() {
    measure();
}
