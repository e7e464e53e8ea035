//! Text to tokens. Line breaks leave no token here, only a mark on the token that follows.

mod foreign;
mod literal;

use crate::syntax_error;
use crate::token::{Kind, Token, Value};
use fpat_diagnostics::{Diagnostic, DiagnosticCode, FileId, Fix, Span};
use unicode_ident::{is_xid_continue, is_xid_start};

/// How many tokens a file may have, with one for each line that has any. It bounds the memory of
/// the later stages.
const MAX_TOKENS: usize = 3_000_000;

#[derive(Default)]
pub struct Lexed {
    /// The last is [`Kind::End`].
    pub tokens: Vec<Token>,
    pub values: Vec<Value>,
    pub comments: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
    /// The file has too many tokens, which is the one diagnostic.
    pub is_cut_short: bool,
}

pub fn lex(file: FileId, text: &str) -> Lexed {
    let out = Lexed { tokens: Vec::with_capacity(text.len() / 4), ..Lexed::default() };
    let mut lexer = Lexer {
        file,
        text,
        at: 0,
        first_on_line: true,
        indent: 0,
        lines: 0,
        splices: Vec::new(),
        out,
    };
    if text.starts_with("#!") {
        lexer.at = lexer.line_end();
    }
    while lexer.at < text.len() {
        let start = lexer.at;
        lexer.step();
        if lexer.out.tokens.len() + lexer.lines > MAX_TOKENS {
            lexer.give_up(start);
        }
    }
    if !lexer.splices.is_empty() {
        lexer.unterminated_string(lexer.at);
    }
    lexer.push(Kind::End, text.len());
    lexer.out
}

/// An open `${` in an interpolated string.
struct Splice {
    /// The index of the string's first token.
    string: usize,
    open_braces: u32,
}

struct Lexer<'t> {
    file: FileId,
    text: &'t str,
    at: usize,
    first_on_line: bool,
    indent: u16,
    /// How many have had a token.
    lines: usize,
    splices: Vec<Splice>,
    out: Lexed,
}

fn starts_word(character: char) -> bool {
    character == '_' || is_xid_start(character)
}

impl<'t> Lexer<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn line_end(&self) -> usize {
        self.rest().find('\n').map_or(self.text.len(), |offset| self.at + offset)
    }

    fn skip_while(&mut self, accept: impl Fn(char) -> bool) {
        self.at = self
            .rest()
            .find(|character| !accept(character))
            .map_or(self.text.len(), |offset| self.at + offset);
    }

    fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    fn push(&mut self, kind: Kind, start: usize) {
        let first_on_line = std::mem::take(&mut self.first_on_line);
        self.lines += usize::from(first_on_line);
        let link = self.out.values.len() as u32;
        let start = start as u32;
        let end = self.at as u32;
        self.out.tokens.push(Token { kind, first_on_line, indent: self.indent, start, end, link });
    }

    fn report(&mut self, start: usize, message: impl Into<String>, help: &str) {
        self.report_with_fix(start, message.into(), help, None);
    }

    fn report_with_fix(&mut self, start: usize, message: String, help: &str, fix: Option<Fix>) {
        let mut diagnostic = syntax_error(self.span_from(start), message).with_help(help);
        diagnostic.fixes.extend(fix);
        crate::report(&mut self.out.diagnostics, diagnostic);
    }

    /// Reports the text from `start` on, and leaves a token that makes the parser skip its
    /// statement in silence.
    fn reject(&mut self, start: usize, message: impl Into<String>, help: &str) {
        self.report(start, message, help);
        self.push(Kind::Invalid, start);
    }

    fn give_up(&mut self, start: usize) {
        let message = format!("this file has more than {MAX_TOKENS} tokens");
        let help = "split it into modules, or read its data from a file";
        self.out.diagnostics = vec![
            Diagnostic::error(DiagnosticCode::Limit, self.span_from(start), message)
                .with_help(help),
        ];
        self.out.is_cut_short = true;
        self.splices.clear();
        self.at = self.text.len();
    }

    fn step(&mut self) {
        let start = self.at;
        match &self.text.as_bytes()[start..] {
            [b' ' | b'\t' | b'\x0C', ..] => {
                self.at += 1;
                self.indent = self.indent.saturating_add(self.first_on_line.into());
            }
            [b'\n', ..] => {
                self.at += 1;
                self.start_line();
            }
            [b's', b'"', ..] => self.interpolation(),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
            [b'0'..=b'9', ..] => self.number(),
            [b'"', ..] => self.string(),
            [b'\'', ..] => self.character(),
            [b'`', ..] => self.quoted_name(),
            [b'/', b'/', ..] => {
                self.at = self.line_end();
                self.out.comments.push(self.span_from(start));
            }
            [b'/', b'*', ..] => self.block_comment(),
            // `x!==y` asserts and compares, but with a space before it `!==` is another language's
            // operator.
            [b'!', b'=', b'=', ..] if !self.text[..start].ends_with(char::is_whitespace) => {
                self.symbol(Kind::Bang, 1)
            }
            bytes => match symbol(bytes) {
                Some((kind, length)) => self.symbol(kind, length),
                None if self.rest().starts_with(starts_word) => self.word(),
                None => self.foreign_character(),
            },
        }
    }

    fn start_line(&mut self) {
        self.first_on_line = true;
        self.indent = 0;
    }

    fn symbol(&mut self, kind: Kind, length: usize) {
        self.at += length;
        self.push(kind, self.at - length);
        let Some(splice) = self.splices.last_mut() else { return };
        match kind {
            Kind::LBrace => splice.open_braces += 1,
            Kind::RBrace if splice.open_braces > 0 => splice.open_braces -= 1,
            Kind::RBrace => {
                let string = splice.string;
                self.splices.pop();
                self.interpolated_text(string);
            }
            _ => {}
        }
    }

    fn word(&mut self) {
        let start = self.at;
        let bytes = self.text.as_bytes();
        while self.at < bytes.len()
            && matches!(bytes[self.at], b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_')
        {
            self.at += 1;
        }
        if self.at < bytes.len() && !bytes[self.at].is_ascii() {
            self.skip_while(is_xid_continue);
        }
        self.push(Kind::of_word(&self.text[start..self.at]), start);
    }

    fn quoted_name(&mut self) {
        let start = self.at;
        self.at += 1;
        let named = self.rest().starts_with(starts_word);
        self.skip_while(is_xid_continue);
        let closed = self.rest().starts_with('`');
        self.at += usize::from(closed);
        if named && closed {
            self.push(Kind::QuotedName, start);
        } else {
            self.reject(
                start,
                "expected one name between backticks",
                "a pattern compares with a variable as `` `limit` ``",
            );
        }
    }

    fn block_comment(&mut self) {
        let start = self.at;
        let mut depth = 0;
        loop {
            match &self.text.as_bytes()[self.at..] {
                [] => {
                    self.at = start + 2;
                    self.reject(
                        start,
                        "this comment is never closed",
                        "end it with `*/`; comments nest",
                    );
                    self.at = self.text.len();
                    return;
                }
                [b'/', b'*', ..] => {
                    depth += 1;
                    self.at += 2;
                }
                [b'*', b'/', ..] => {
                    depth -= 1;
                    self.at += 2;
                }
                [byte, ..] => {
                    self.at += 1;
                    if *byte == b'\n' {
                        self.start_line();
                    }
                }
            }
            if depth == 0 {
                return self.out.comments.push(self.span_from(start));
            }
        }
    }
}

/// The longest symbol at the start of `bytes`, and its length.
fn symbol(bytes: &[u8]) -> Option<(Kind, usize)> {
    use Kind::*;
    Some(match bytes {
        [b'(', ..] => (LParen, 1),
        [b')', ..] => (RParen, 1),
        [b'[', ..] => (LBracket, 1),
        [b']', ..] => (RBracket, 1),
        [b'{', ..] => (LBrace, 1),
        [b'}', ..] => (RBrace, 1),
        [b',', ..] => (Comma, 1),
        [b';', ..] => (Semicolon, 1),
        [b'@', ..] => (At, 1),
        [b'#', ..] => (Hash, 1),
        [b'?', b'?', ..] => (Coalesce, 2),
        [b'?', ..] => (Question, 1),
        [b'~', ..] => (Tilde, 1),
        [b'^', ..] => (Caret, 1),
        [b'%', ..] => (Percent, 1),
        [b'/', ..] => (Slash, 1),
        [b':', b':', ..] => (Cons, 2),
        [b':', ..] => (Colon, 1),
        [b'.', b'.', b'=', b'>', ..] => (Range, 2),
        [b'.', b'.', b'=', ..] => (RangeInclusive, 3),
        [b'.', b'.', ..] => (Range, 2),
        [b'.', ..] => (Dot, 1),
        [b'=', b':', b'=', ..] => (SameType, 3),
        [b'=', b'=', ..] => (Eq, 2),
        [b'=', b'>', ..] => (Arrow, 2),
        [b'=', ..] => (Equals, 1),
        [b'!', b'=', ..] => (Ne, 2),
        [b'!', ..] => (Bang, 1),
        [b'+', b'+', ..] => (PlusPlus, 2),
        [b'+', b'=', ..] => (PlusEquals, 2),
        [b'+', ..] => (Plus, 1),
        [b'-', b'=', ..] => (MinusEquals, 2),
        [b'-', b'>', ..] => (ThinArrow, 2),
        [b'-', ..] => (Minus, 1),
        [b'*', b'=', ..] => (StarEquals, 2),
        [b'*', ..] => (Star, 1),
        [b'<', b'<', ..] => (Shl, 2),
        [b'<', b'=', ..] => (Le, 2),
        [b'<', b':', ..] => (Subtype, 2),
        [b'<', b'-', ..] => (LeftArrow, 2),
        [b'<', ..] => (Lt, 1),
        [b'>', b'>', b'>', ..] => (UnsignedShr, 3),
        [b'>', b'>', ..] => (Shr, 2),
        [b'>', b'=', ..] => (Ge, 2),
        [b'>', b':', ..] => (Supertype, 2),
        [b'>', ..] => (Gt, 1),
        [b'&', b'&', ..] => (And, 2),
        [b'&', ..] => (Ampersand, 1),
        [b'|', b'|', ..] => (Or, 2),
        [b'|', ..] => (Bar, 1),
        _ if bytes.starts_with("⇒".as_bytes()) => (Arrow, "⇒".len()),
        _ if bytes.starts_with("◁".as_bytes()) => (Extends, "◁".len()),
        _ => return None,
    })
}
