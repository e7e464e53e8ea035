//! Expressions share their parts, and live in an arena that each round resets.

mod arena;
mod support;

use Node::*;
use arena::Arena;
use support::{mix, rounds};

type Expr<'a> = &'a Node<'a>;

#[derive(Clone, Copy)]
enum Node<'a> {
    Num(i64),
    Var(i64),
    Add(Expr<'a>, Expr<'a>),
    Mul(Expr<'a>, Expr<'a>),
    Pow(Expr<'a>, Expr<'a>),
    Ln(Expr<'a>),
}

fn add<'a>(arena: &'a Arena, a: Expr<'a>, b: Expr<'a>) -> Expr<'a> {
    match (a, b) {
        (Num(m), Num(n)) => arena.alloc(Num((m + n) % 1009)),
        (Num(0), f) | (f, Num(0)) => f,
        (f, Num(_)) => add(arena, b, f),
        (Num(m), Add(Num(n), f)) => add(arena, arena.alloc(Num((m + n) % 1009)), f),
        (f, Add(n @ Num(_), g)) => add(arena, n, add(arena, f, g)),
        (Add(f, g), h) => add(arena, f, add(arena, g, h)),
        (f, g) => arena.alloc(Add(f, g)),
    }
}

fn mul<'a>(arena: &'a Arena, a: Expr<'a>, b: Expr<'a>) -> Expr<'a> {
    match (a, b) {
        (Num(m), Num(n)) => arena.alloc(Num(m * n % 1009)),
        (Num(0), _) => a,
        (_, Num(0)) => b,
        (Num(1), f) | (f, Num(1)) => f,
        (f, Num(_)) => mul(arena, b, f),
        (Num(m), Mul(Num(n), f)) => mul(arena, arena.alloc(Num(m * n % 1009)), f),
        (f, Mul(n @ Num(_), g)) => mul(arena, n, mul(arena, f, g)),
        (Mul(f, g), h) => mul(arena, f, mul(arena, g, h)),
        (f, g) => arena.alloc(Mul(f, g)),
    }
}

fn pow<'a>(arena: &'a Arena, a: Expr<'a>, b: Expr<'a>) -> Expr<'a> {
    match (a, b) {
        (_, Num(0)) => &Num(1),
        (f, Num(1)) => f,
        (Num(0), _) => a,
        (f, g) => arena.alloc(Pow(f, g)),
    }
}

fn ln<'a>(arena: &'a Arena, a: Expr<'a>) -> Expr<'a> {
    match a {
        Num(1) => &Num(0),
        f => arena.alloc(Ln(f)),
    }
}

fn derive<'a>(arena: &'a Arena, x: i64, e: Expr<'a>) -> Expr<'a> {
    match *e {
        Var(y) if x == y => &Num(1),
        Num(_) | Var(_) => &Num(0),
        Add(f, g) => add(arena, derive(arena, x, f), derive(arena, x, g)),
        Mul(f, g) => {
            add(arena, mul(arena, f, derive(arena, x, g)), mul(arena, g, derive(arena, x, f)))
        }
        Pow(f, g) => {
            let by_base = mul(arena, mul(arena, g, derive(arena, x, f)), pow(arena, f, &Num(-1)));
            mul(arena, e, add(arena, by_base, mul(arena, ln(arena, f), derive(arena, x, g))))
        }
        Ln(f) => mul(arena, derive(arena, x, f), pow(arena, f, &Num(-1))),
    }
}

fn leaves(e: Expr) -> i64 {
    match e {
        Num(_) | Var(_) => 1,
        Add(f, g) | Mul(f, g) | Pow(f, g) => leaves(f) + leaves(g),
        Ln(f) => leaves(f),
    }
}

fn main() {
    let mut arena = Arena::default();
    rounds(|sum, round| {
        arena.reset();
        mix(
            sum,
            leaves(
                (0..8).fold(&Pow(&Var(0), &Add(&Num(round), &Var(0))), |e, _| derive(&arena, 0, e)),
            ),
        )
    });
}
