//! Values are unboxed. Environments live in an arena that each round resets, which is faster than
//! `Rc`.

mod arena;
mod support;

use Node::*;
use arena::Arena;
use support::{mix, rounds};

type Expr<'a> = &'a Node<'a>;

#[derive(Clone, Copy)]
enum Node<'a> {
    Num(i64),
    Var(usize),
    Add(Expr<'a>, Expr<'a>),
    Sub(Expr<'a>, Expr<'a>),
    Less(Expr<'a>, Expr<'a>),
    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Lambda(Expr<'a>),
    Fix(Expr<'a>),
    Apply(Expr<'a>, Expr<'a>),
    Let(Expr<'a>, Expr<'a>),
}

/// Every payload is one word, so that a value is returned in two registers.
#[derive(Clone, Copy)]
enum Value<'a> {
    Number(i64),
    Truth(i64),
    Closure(&'a (Expr<'a>, Env<'a>)),
    Recursive(&'a (Expr<'a>, Env<'a>)),
}

type Env<'a> = Option<&'a Binding<'a>>;

#[derive(Clone, Copy)]
struct Binding<'a>(Value<'a>, Env<'a>);

fn lookup(env: Env<'_>, index: usize) -> Value<'_> {
    let &Binding(value, rest) = env.expect("unbound variable");
    if index == 0 { value } else { lookup(rest, index - 1) }
}

fn number(value: Value) -> i64 {
    match value {
        Value::Number(n) => n,
        _ => panic!("not a number"),
    }
}

fn eval<'a>(arena: &'a Arena, mut e: Expr<'a>, mut env: Env<'a>) -> Value<'a> {
    let bind = |value, env| Some(arena.alloc(Binding(value, env)));
    loop {
        (e, env) = match *e {
            Num(n) => return Value::Number(n),
            Var(index) => return lookup(env, index),
            Add(a, b) => {
                return Value::Number(number(eval(arena, a, env)) + number(eval(arena, b, env)));
            }
            Sub(a, b) => {
                return Value::Number(number(eval(arena, a, env)) - number(eval(arena, b, env)));
            }
            Less(a, b) => {
                return Value::Truth(
                    (number(eval(arena, a, env)) < number(eval(arena, b, env))).into(),
                );
            }
            Lambda(body) => return Value::Closure(arena.alloc((body, env))),
            Fix(body) => return Value::Recursive(arena.alloc((body, env))),
            If(condition, yes, no) => match eval(arena, condition, env) {
                Value::Truth(0) => (no, env),
                Value::Truth(_) => (yes, env),
                _ => panic!("not a truth value"),
            },
            Apply(function, argument) => match eval(arena, function, env) {
                Value::Closure(&(body, captured)) => {
                    (body, bind(eval(arena, argument, env), captured))
                }
                this @ Value::Recursive(&(body, captured)) => {
                    (body, bind(eval(arena, argument, env), bind(this, captured)))
                }
                _ => panic!("not a function"),
            },
            Let(value, body) => (body, bind(eval(arena, value, env), env)),
        };
    }
}

fn main() {
    let (syntax, mut heap) = (Arena::default(), Arena::default());
    let new = |node| syntax.alloc(node);
    let call3 = |f, a, b, c| new(Apply(new(Apply(new(Apply(f, a)), b)), c));
    let fib_step = |by| new(Apply(&Var(1), new(Sub(&Var(0), new(Num(by))))));
    let tak_step =
        |a, b, c| call3(&Var(3), new(Sub(new(Var(a)), &Num(1))), new(Var(b)), new(Var(c)));
    let fib =
        new(Fix(new(If(&Less(&Var(0), &Num(2)), &Var(0), new(Add(fib_step(1), fib_step(2)))))));
    let tak_steps = call3(&Var(3), tak_step(2, 1, 0), tak_step(1, 0, 2), tak_step(0, 2, 1));
    let tak =
        new(Fix(new(Lambda(new(Lambda(new(If(&Less(&Var(1), &Var(2)), tak_steps, &Var(0)))))))));
    let total = new(Add(&Add(&Var(0), &Var(1)), call3(tak, &Num(18), &Num(12), &Num(6))));
    let program = new(Let(new(Apply(fib, &Num(23))), total));
    rounds(|sum, round| {
        heap.reset();
        mix(sum, number(eval(&heap, program, Some(&Binding(Value::Number(round), None)))))
    });
}
