//! Each pass rewrites a vector in place: a replacement is written over the end of what it replaces.

mod support;

use Instr::*;
use support::{mix, next_seed, pick, rounds, seeds};

#[derive(Clone, Copy)]
enum Instr {
    Push(i64),
    Load(i64),
    Store(i64),
    AddImm(i64),
    Shift(i64),
    Jump(i64),
    Branch(i64),
    Label(i64),
    Add,
    Sub,
    Mul,
    Neg,
    Dup,
    Pop,
    Swap,
    Nop,
}

#[inline(always)]
fn replace<const N: usize>(code: &mut [Instr], old_length: usize, new: [Instr; N]) -> usize {
    code[old_length - N..old_length].copy_from_slice(&new);
    old_length - N
}

fn optimise(code: &mut Vec<Instr>) {
    let (mut read, mut written) = (0, 0);
    loop {
        let rest = &mut code[read..];
        read += match *rest {
            [Push(a), Push(b), Add, ..] => replace(rest, 3, [Push(a + b)]),
            [Push(a), Push(b), Sub, ..] => replace(rest, 3, [Push(a - b)]),
            [Push(a), Push(b), Mul, ..] => replace(rest, 3, [Push(a * b % 1009)]),
            [Push(a), Push(b), Swap, ..] => replace(rest, 3, [Push(b), Push(a)]),
            [Push(0), Add | Sub, ..] => 2,
            [Push(1), Mul, ..] => 2,
            [Push(2), Mul, ..] => replace(rest, 2, [Shift(1)]),
            [Push(a), Add, ..] => replace(rest, 2, [AddImm(a)]),
            [Push(a), Sub, ..] => replace(rest, 2, [AddImm(-a)]),
            [Push(a), Neg, ..] => replace(rest, 2, [Push(-a)]),
            [Push(a), AddImm(b), ..] => replace(rest, 2, [Push(a + b)]),
            [Push(0), Branch(_), ..] => 2,
            [Push(_), Branch(l), ..] => replace(rest, 2, [Jump(l)]),
            [Push(_) | Load(_) | Dup, Pop, ..] => 2,
            [Load(x), Store(y), ..] if x == y => 2,
            [Load(x), Load(y), ..] if x == y => replace(rest, 2, [Load(x), Dup]),
            [Store(x), Load(y), ..] if x == y => replace(rest, 2, [Dup, Store(x)]),
            [AddImm(a), AddImm(b), ..] => replace(rest, 2, [AddImm(a + b)]),
            [Shift(a), Shift(b), ..] => replace(rest, 2, [Shift(a + b)]),
            [Neg, Neg, ..] => 2,
            [Neg, Add, ..] => replace(rest, 2, [Sub]),
            [Swap, Swap, ..] => 2,
            [Swap, Add | Mul, ..] => 1,
            [Jump(l), Label(m), ..] if l == m => 1,
            [Nop | AddImm(0), ..] => 1,
            [instr, ..] => {
                code[written] = instr;
                written += 1;
                1
            }
            [] => return code.truncate(written),
        };
    }
}

fn instruction(kind: i64, operand: i64) -> Instr {
    match kind as usize {
        0..5 => Push(operand),
        kind @ 5..13 => [Load, Load, Store, AddImm, Shift, Jump, Branch, Label][kind - 5](operand),
        kind => [Add, Sub, Mul, Neg, Dup, Pop, Swap, Nop][kind - 13],
    }
}

fn weight(instr: Instr) -> i64 {
    match instr {
        Push(a) | AddImm(a) => a,
        Load(x) | Store(x) => x + 3,
        _ => 1,
    }
}

fn main() {
    let random_instruction = |seed| instruction(pick(seed, 21), pick(next_seed(seed), 3));
    let program: Vec<_> = seeds(1).step_by(2).take(10_000).map(random_instruction).collect();
    rounds(|sum, round| {
        let mut code = [&[Push(round)], &program[..]].concat();
        (0..3).for_each(|_| optimise(&mut code));
        code.into_iter().map(weight).fold(sum, mix)
    });
}
