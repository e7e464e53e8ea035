//! One line of core text as tokens, with a cursor.

use std::str::{Chars, FromStr};

use super::ParseError;

pub(super) type Parsed<T> = Result<T, ParseError>;

/// Longer marks stand before their prefixes.
const MARKS: [&str; 9] = ["..=", "=>", "=", "(", ")", "{", "}", ",", ":"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A name, a keyword, an operation or a number.
    Word(String),
    Mark(&'static str),
    String(String),
    Char(char),
}

#[derive(Clone)]
pub(super) struct Line {
    pub number: usize,
    pub is_indented: bool,
    tokens: Vec<Token>,
    next: usize,
}

/// The lines that hold any tokens.
pub(super) fn lines(text: &str) -> Parsed<Vec<Line>> {
    let mut lines = Vec::new();
    for (number, text) in (1..).zip(text.lines()) {
        let tokens = tokens(text).map_err(|message| ParseError { line: number, message })?;
        if !tokens.is_empty() {
            let is_indented = text.starts_with(char::is_whitespace);
            lines.push(Line { number, is_indented, tokens, next: 0 });
        }
    }
    Ok(lines)
}

/// A name as it must be written to be read as one word.
pub(super) fn quoted(name: &str) -> String {
    if !name.is_empty() && word_length(name) == name.len() {
        return name.into();
    }
    format!("`{}`", name.escape_debug().to_string().replace('`', "\\`"))
}

fn word_length(text: &str) -> usize {
    let ends_word = |&(at, c): &(usize, char)| {
        c.is_whitespace()
            || "\"'`".contains(c)
            || text[at..].starts_with("//")
            || MARKS.iter().any(|mark| text[at..].starts_with(mark))
    };
    text.char_indices().find(ends_word).map_or(text.len(), |(at, _)| at)
}

fn tokens(mut rest: &str) -> Result<Vec<Token>, String> {
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start();
        let mut chars = rest.chars();
        let Some(first) = chars.next().filter(|_| !rest.starts_with("//")) else {
            return Ok(tokens);
        };
        if "\"'`".contains(first) {
            tokens.push(quotation(first, &mut chars)?);
            rest = chars.as_str();
        } else if let Some(mark) = MARKS.into_iter().find(|mark| rest.starts_with(mark)) {
            tokens.push(Token::Mark(mark));
            rest = &rest[mark.len()..];
        } else {
            let (word, after) = rest.split_at(word_length(rest));
            tokens.push(Token::Word(word.into()));
            rest = after;
        }
    }
}

/// Reads up to and including the closing `quote`.
fn quotation(quote: char, chars: &mut Chars) -> Result<Token, String> {
    let mut text = String::new();
    loop {
        match chars.next().ok_or_else(|| format!("the closing {quote} is missing"))? {
            '\\' => text.push(escape(chars).ok_or("this escape is not valid")?),
            c if c == quote => break,
            c => text.push(c),
        }
    }
    match quote {
        '"' => Ok(Token::String(text)),
        '`' => Ok(Token::Word(text)),
        _ => text.parse().map(Token::Char).map_err(|_| "expected one character".into()),
    }
}

/// What follows a backslash, as in Rust.
fn escape(chars: &mut Chars) -> Option<char> {
    match chars.next()? {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        '0' => Some('\0'),
        'u' => {
            let (digits, rest) = chars.as_str().strip_prefix('{')?.split_once('}')?;
            *chars = rest.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        c => "\\\"'`".contains(c).then_some(c),
    }
}

impl Line {
    pub fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError { line: self.number, message: message.into() }
    }

    pub fn expected(&self, what: &str) -> ParseError {
        let found = match self.peek() {
            Some(Token::Word(word)) => format!("`{word}`"),
            Some(Token::Mark(mark)) => format!("`{mark}`"),
            Some(Token::String(text)) => format!("{text:?}"),
            Some(Token::Char(c)) => format!("{c:?}"),
            None => "the end of the line".into(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub fn peek(&self) -> Option<&Token> {
        self.tokens.get(self.next)
    }

    pub fn has_mark(&self, mark: &'static str) -> bool {
        self.tokens.contains(&Token::Mark(mark))
    }

    pub fn is_label(&self) -> bool {
        self.tokens.last() == Some(&Token::Mark(":"))
    }

    /// Takes the next token if `read` makes something of it.
    pub fn take<T>(&mut self, read: impl FnOnce(&Token) -> Option<T>) -> Option<T> {
        let value = read(self.peek()?)?;
        self.next += 1;
        Some(value)
    }

    pub fn take_word<T>(&mut self, read: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        self.take(|token| match token {
            Token::Word(word) => read(word),
            _ => None,
        })
    }

    /// Takes this keyword or mark if it is next.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = |token: &Token| match token {
            Token::Word(word) => word == text,
            Token::Mark(mark) => *mark == text,
            _ => false,
        };
        self.take(|token| is_next(token).then_some(())).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn end(&self) -> Parsed<()> {
        self.peek().map_or(Ok(()), |_| Err(self.expected("the end of the line")))
    }

    /// The next word, which must be `what` `read` knows.
    pub fn word<T>(&mut self, what: &str, read: impl FnOnce(&str) -> Option<T>) -> Parsed<T> {
        self.take_word(read).ok_or_else(|| self.expected(what))
    }

    pub fn name(&mut self) -> Parsed<String> {
        self.word("a name", |word| Some(word.into()))
    }

    pub fn number<T: FromStr>(&mut self) -> Parsed<T> {
        self.word("a number", |word| word.parse().ok())
    }

    /// Items with commas between them. There are none before a closing mark or the line's end.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if matches!(self.peek(), None | Some(Token::Mark(")" | "}"))) {
            return Ok(Vec::new());
        }
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list in parentheses, which may be left out if it is empty.
    pub fn tuple<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        match self.peek() {
            Some(Token::Mark("(")) => self.in_parentheses(|line| line.list(item)),
            _ => Ok(Vec::new()),
        }
    }

    pub fn in_parentheses<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        let value = inner(self)?;
        self.expect(")")?;
        Ok(value)
    }
}
