//! Tokens borrow from the source, and are gathered in a vector.

mod support;

use Token::*;
use support::{mix, pick, rounds, seeds};

enum Token<'a> {
    Name(&'a [u8]),
    Number(i64),
    Text(&'a [u8]),
    Keyword(i64),
    Symbol(i64),
}

fn word(text: &[u8]) -> Token<'_> {
    match text {
        b"let" => Keyword(1),
        b"in" => Keyword(2),
        b"if" => Keyword(3),
        b"then" => Keyword(4),
        b"else" => Keyword(5),
        b"match" => Keyword(6),
        b"with" => Keyword(7),
        b"fun" => Keyword(8),
        b"while" => Keyword(9),
        b"return" => Keyword(10),
        b"true" => Keyword(11),
        b"false" => Keyword(12),
        _ => Name(text),
    }
}

fn span(source: &[u8], test: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    source.split_at(source.iter().position(|&byte| !test(byte)).unwrap_or(source.len()))
}

fn tokens(mut source: &[u8]) -> Vec<Token<'_>> {
    let mut found = Vec::new();
    loop {
        let token;
        (token, source) = match source {
            [] => return found,
            [b' ' | b'\n' | b'\t', rest @ ..] => {
                source = rest;
                continue;
            }
            [b'#', ..] => {
                source = span(source, |byte| byte != b'\n').1;
                continue;
            }
            [b'0'..=b'9', ..] => {
                let (digits, rest) = span(source, |byte| byte.is_ascii_digit());
                (
                    Number(
                        digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0')),
                    ),
                    rest,
                )
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                let (text, rest) =
                    span(source, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
                (word(text), rest)
            }
            [b'"', rest @ ..] => {
                let (text, rest) = span(rest, |byte| byte != b'"');
                (Text(text), rest.get(1..).unwrap_or_default())
            }
            [b'=', b'=', rest @ ..] => (Symbol(1), rest),
            [b'<', b'=', rest @ ..] => (Symbol(2), rest),
            [b'-', b'>', rest @ ..] => (Symbol(3), rest),
            [b'&', b'&', rest @ ..] => (Symbol(4), rest),
            [first, rest @ ..] => (Symbol(i64::from(*first)), rest),
        };
        found.push(token);
    }
}

fn weight(token: Token) -> i64 {
    match token {
        Name(text) => text.len() as i64,
        Number(value) => value,
        Text(text) => text.len() as i64 + 1,
        Keyword(id) => id + 2,
        Symbol(id) => id + 3,
    }
}

#[rustfmt::skip]
const VOCABULARY: [&str; 18] = [
    "let total_1 =", "in", "if (x <= 10)", "then", "else", "match shape with", "fun item ->", "while", "return", "true",
    "false", "lettuce", "width * 31415", "index == 7", "&& iffy", "\"some text\"", "# a comment\n", "f(a, b);\n\t",
];

fn main() {
    let source = seeds(1)
        .take(5000)
        .map(|seed| VOCABULARY[pick(seed, 18) as usize])
        .collect::<Vec<_>>()
        .join(" ");
    rounds(|sum, round| {
        tokens(&source.as_bytes()[round as usize % 2..]).into_iter().map(weight).fold(sum, mix)
    });
}
