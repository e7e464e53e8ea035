//! Numbers are unboxed. Environments are shared by `Rc`, since an interpreter cannot know when a closure dies.

mod support;

use Expr::*;
use std::rc::Rc;
use support::{mix, rounds};

enum Expr {
    Num(i64),
    Var(usize),
    Add(Box<[Expr; 2]>),
    Sub(Box<[Expr; 2]>),
    Less(Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Lambda(Box<Expr>),
    Fix(Box<Expr>),
    Apply(Box<[Expr; 2]>),
    Let(Box<[Expr; 2]>),
}

#[derive(Clone)]
enum Value<'a> {
    Number(i64),
    Truth(bool),
    Closure(&'a Expr, Env<'a>),
    Recursive(&'a Expr, Env<'a>),
}

type Env<'a> = Option<Rc<Binding<'a>>>;

struct Binding<'a>(Value<'a>, Env<'a>);

fn bind<'a>(value: Value<'a>, env: Env<'a>) -> Env<'a> {
    Some(Rc::new(Binding(value, env)))
}

fn lookup<'a>(env: &Env<'a>, index: usize) -> Value<'a> {
    let Binding(value, rest) = env.as_deref().expect("unbound variable");
    if index == 0 { value.clone() } else { lookup(rest, index - 1) }
}

fn number(value: Value) -> i64 {
    match value {
        Value::Number(n) => n,
        _ => panic!("not a number"),
    }
}

fn eval<'a>(e: &'a Expr, env: &Env<'a>) -> Value<'a> {
    match e {
        Num(n) => Value::Number(*n),
        Var(index) => lookup(env, *index),
        Add(parts) => Value::Number(number(eval(&parts[0], env)) + number(eval(&parts[1], env))),
        Sub(parts) => Value::Number(number(eval(&parts[0], env)) - number(eval(&parts[1], env))),
        Less(parts) => Value::Truth(number(eval(&parts[0], env)) < number(eval(&parts[1], env))),
        If(parts) => {
            let Value::Truth(holds) = eval(&parts[0], env) else { panic!("not a truth value") };
            if holds { eval(&parts[1], env) } else { eval(&parts[2], env) }
        }
        Lambda(body) => Value::Closure(body, env.clone()),
        Fix(body) => Value::Recursive(body, env.clone()),
        Apply(parts) => match eval(&parts[0], env) {
            Value::Closure(body, captured) => eval(body, &bind(eval(&parts[1], env), captured)),
            Value::Recursive(body, captured) => {
                eval(body, &bind(eval(&parts[1], env), bind(Value::Recursive(body, captured.clone()), captured)))
            }
            _ => panic!("not a function"),
        },
        Let(parts) => eval(&parts[1], &bind(eval(&parts[0], env), env.clone())),
    }
}

fn main() {
    let apply = |f, argument| Apply([f, argument].into());
    let add = |a, b| Add([a, b].into());
    let call3 = |f, a, b, c| apply(apply(apply(f, a), b), c);
    let fib_step = |by| apply(Var(1), Sub([Var(0), Num(by)].into()));
    let tak_step = |a, b, c| call3(Var(3), Sub([Var(a), Num(1)].into()), Var(b), Var(c));
    let fib = Fix(If([Less([Var(0), Num(2)].into()), Var(0), add(fib_step(1), fib_step(2))].into()).into());
    let tak_steps = call3(Var(3), tak_step(2, 1, 0), tak_step(1, 0, 2), tak_step(0, 2, 1));
    let tak = Fix(Lambda(Lambda(If([Less([Var(1), Var(2)].into()), tak_steps, Var(0)].into()).into()).into()).into());
    let program = Let([apply(fib, Num(23)), add(add(Var(0), Var(1)), call3(tak, Num(18), Num(12), Num(6)))].into());
    rounds(|sum, round| mix(sum, number(eval(&program, &bind(Value::Number(round), None)))));
}
