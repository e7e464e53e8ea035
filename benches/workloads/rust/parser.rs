//! The tree is boxed, and its names are slices of the text.

mod support;

use std::fmt::Write;
use support::{draw, mix};

enum Expr<'a> {
    Num(i64),
    Name(&'a str),
    Call(&'a str, Vec<Expr<'a>>),
    Binary(u8, Box<(Expr<'a>, Expr<'a>)>),
}
use Expr::*;

#[derive(Debug)]
struct SyntaxError {
    expected: u8,
    position: usize,
}

const NAMES: [&str; 8] = ["x", "y", "total", "width", "count", "scale", "offset", "f"];

fn precedence(op: u8) -> i64 {
    match op {
        b'<' | b'=' => 1,
        b'+' | b'-' => 2,
        b'*' | b'/' => 3,
        _ => 0,
    }
}

struct Parser<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Parser<'a> {
    fn current(&self) -> u8 {
        self.text.as_bytes().get(self.position).copied().unwrap_or(0)
    }

    fn peek(&mut self) -> u8 {
        while self.current() == b' ' {
            self.position += 1;
        }
        self.current()
    }

    fn accept(&mut self, c: u8) -> bool {
        let is_next = self.peek() == c;
        if is_next {
            self.position += 1;
        }
        is_next
    }

    fn expect(&mut self, expected: u8) -> Result<(), SyntaxError> {
        self.accept(expected).then_some(()).ok_or(SyntaxError { expected, position: self.position })
    }

    fn span(&mut self, test: impl Fn(&u8) -> bool) -> &'a str {
        let start = self.position;
        while test(&self.current()) {
            self.position += 1;
        }
        &self.text[start..self.position]
    }

    fn arguments(&mut self) -> Result<Vec<Expr<'a>>, SyntaxError> {
        let mut arguments = Vec::new();
        loop {
            arguments.push(self.expression(1)?);
            if !self.accept(b',') {
                return self.expect(b')').map(|()| arguments);
            }
        }
    }

    fn atom(&mut self) -> Result<Expr<'a>, SyntaxError> {
        Ok(match self.peek() {
            b'0'..=b'9' => Num(self.span(u8::is_ascii_digit).parse().unwrap()),
            b'a'..=b'z' => {
                let name = self.span(u8::is_ascii_lowercase);
                if self.accept(b'(') { Call(name, self.arguments()?) } else { Name(name) }
            }
            _ => {
                self.expect(b'(')?;
                let inner = self.expression(1)?;
                self.expect(b')')?;
                inner
            }
        })
    }

    fn expression(&mut self, weakest: i64) -> Result<Expr<'a>, SyntaxError> {
        let mut left = self.atom()?;
        while precedence(self.peek()) >= weakest {
            let op = self.current();
            self.position += 1;
            left = Binary(op, Box::new((left, self.expression(precedence(op) + 1)?)));
        }
        Ok(left)
    }
}

fn show(out: &mut String, e: &Expr, context: i64) {
    match e {
        Num(value) => write!(out, "{value}").unwrap(),
        Name(name) => out.push_str(name),
        Call(name, arguments) => {
            out.push_str(name);
            for (i, argument) in arguments.iter().enumerate() {
                out.push_str(if i == 0 { "(" } else { ", " });
                show(out, argument, 0);
            }
            out.push(')');
        }
        Binary(op, sides) => {
            let strength = precedence(*op);
            if strength < context {
                out.push('(');
            }
            show(out, &sides.0, strength);
            out.push(' ');
            out.push(char::from(*op));
            out.push(' ');
            show(out, &sides.1, strength + 1);
            if strength < context {
                out.push(')');
            }
        }
    }
}

fn source(seed: &mut i64, depth: i64) -> String {
    match draw(seed, if depth == 0 { 2 } else { 12 }) {
        0 => draw(seed, 10000).to_string(),
        1 => NAMES[draw(seed, 8) as usize].into(),
        2 | 3 => {
            let name = NAMES[draw(seed, 8) as usize];
            format!("{name}({},{})", source(seed, depth - 1), source(seed, depth - 1))
        }
        _ => {
            let left = source(seed, depth - 1);
            let op = char::from(b"<=+-*/"[draw(seed, 6) as usize]);
            format!("({left} {op}{})", source(seed, depth - 1))
        }
    }
}

fn main() {
    let seed = &mut 1;
    let texts: Vec<_> = (0..200).map(|_| source(seed, 8)).collect();
    support::rounds(|sum, round| {
        texts.iter().fold(sum, |sum, text| {
            let mut pretty = String::new();
            show(&mut pretty, &Parser { text, position: 0 }.expression(1).unwrap(), 0);
            let sample = pretty.as_bytes()[round as usize % pretty.len()];
            mix(mix(sum, pretty.len() as i64), sample.into())
        })
    });
}
