//! Rust has no GADTs, and cannot instantiate a function at ever larger pairs. So there is an
//! evaluator for each primitive type, and one for any term, which gives a tagged value.

mod support;

use support::{draw, mix};

enum Type<'t> {
    Int,
    Bool,
    Float,
    Pair(&'t Type<'t>, &'t Type<'t>),
}

enum Term {
    Input,
    Whole(i64),
    Real(f64),
    Add(Box<Term>, Box<Term>),
    Times(Box<Term>, Box<Term>),
    Floor(Box<Term>),
    Mean(Box<Term>, Box<Term>),
    Widen(Box<Term>),
    Less(Box<Term>, Box<Term>),
    Below(Box<Term>, Box<Term>),
    And(Box<Term>, Box<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    Pair(Box<Term>, Box<Term>),
    First(Box<Term>),
    Second(Box<Term>),
}

enum Value {
    Int(i64),
    Bool(bool),
    Float(f64),
    Pair(Box<(Value, Value)>),
}

fn int(term: &Term, input: i64) -> i64 {
    match term {
        Term::Input => input,
        Term::Whole(n) => *n,
        Term::Add(l, r) => (int(l, input) + int(r, input)) & 0xFFFF,
        Term::Times(l, r) => (int(l, input) * int(r, input)) & 0xFFFF,
        Term::Floor(x) => float(x, input) as i64,
        Term::If(test, yes, no) => int(if truth(test, input) { yes } else { no }, input),
        _ => match eval(term, input) {
            Value::Int(n) => n,
            _ => unreachable!("the term is well typed"),
        },
    }
}

fn float(term: &Term, input: i64) -> f64 {
    match term {
        Term::Real(x) => *x,
        Term::Mean(l, r) => (float(l, input) + float(r, input)) * 0.5,
        Term::Widen(n) => int(n, input) as f64,
        Term::If(test, yes, no) => float(if truth(test, input) { yes } else { no }, input),
        _ => match eval(term, input) {
            Value::Float(x) => x,
            _ => unreachable!("the term is well typed"),
        },
    }
}

fn truth(term: &Term, input: i64) -> bool {
    match term {
        Term::Less(l, r) => int(l, input) < int(r, input),
        Term::Below(l, r) => float(l, input) < float(r, input),
        Term::And(l, r) => truth(l, input) && truth(r, input),
        Term::If(test, yes, no) => truth(if truth(test, input) { yes } else { no }, input),
        _ => matches!(eval(term, input), Value::Bool(true)),
    }
}

fn pair(term: &Term, input: i64) -> (Value, Value) {
    match term {
        Term::Pair(a, b) => (eval(a, input), eval(b, input)),
        Term::If(test, yes, no) => pair(if truth(test, input) { yes } else { no }, input),
        _ => match eval(term, input) {
            Value::Pair(parts) => *parts,
            _ => unreachable!("the term is well typed"),
        },
    }
}

fn eval(term: &Term, input: i64) -> Value {
    use Term::*;
    match term {
        Input | Whole(_) | Add(..) | Times(..) | Floor(_) => Value::Int(int(term, input)),
        Real(_) | Mean(..) | Widen(_) => Value::Float(float(term, input)),
        Less(..) | Below(..) | And(..) => Value::Bool(truth(term, input)),
        If(test, yes, no) => eval(if truth(test, input) { yes } else { no }, input),
        Pair(..) => Value::Pair(Box::new(pair(term, input))),
        First(parts) => pair(parts, input).0,
        Second(parts) => pair(parts, input).1,
    }
}

fn grow(ty: &Type, depth: i64, seed: &mut i64) -> Term {
    let choice = if depth > 0 { draw(seed, 12) } else { -1 };
    let mut part = |of: &Type| Box::new(grow(of, depth - 1, seed));
    match (ty, choice) {
        (_, 0) => Term::If(part(&Type::Bool), part(ty), part(ty)),
        (_, 1) => Term::First(part(&Type::Pair(ty, &Type::Float))),
        (_, 2) => Term::Second(part(&Type::Pair(&Type::Bool, ty))),
        (Type::Int, -1) => match draw(seed, 2) {
            0 => Term::Input,
            _ => Term::Whole(draw(seed, 100)),
        },
        (Type::Int, ..7) => Term::Add(part(ty), part(ty)),
        (Type::Int, ..10) => Term::Times(part(ty), part(ty)),
        (Type::Int, _) => Term::Floor(part(&Type::Float)),
        (Type::Float, -1) => Term::Real(draw(seed, 1000) as f64 / 8.0),
        (Type::Float, ..9) => Term::Mean(part(ty), part(ty)),
        (Type::Float, _) => Term::Widen(part(&Type::Int)),
        (Type::Bool, ..7) => Term::Less(part(&Type::Int), part(&Type::Int)),
        (Type::Bool, ..10) => Term::Below(part(&Type::Float), part(&Type::Float)),
        (Type::Bool, _) => Term::And(part(ty), part(ty)),
        (Type::Pair(a, b), _) => Term::Pair(part(a), part(b)),
    }
}

fn main() {
    let seed = &mut 1;
    support::rounds(|sum, _| {
        let term = grow(&Type::Pair(&Type::Int, &Type::Pair(&Type::Bool, &Type::Float)), 10, seed);
        (0..200).fold(sum, |sum, input| {
            let (Value::Int(n), Value::Pair(rest)) = pair(&term, input) else { unreachable!() };
            let (Value::Bool(truth), Value::Float(x)) = *rest else { unreachable!() };
            mix(mix(sum, n), if truth { x as i64 } else { 1 })
        })
    });
}
