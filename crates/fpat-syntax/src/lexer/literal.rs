//! Numbers, characters and strings.

use super::{Lexer, Splice, starts_word};
use crate::token::{Kind, Value};
use unicode_ident::is_xid_continue;

const ESCAPES: &str = r#"the escapes are \n \r \t \0 \\ \' \" and \u{1F600}"#;
const TRIPLE_QUOTE: &str = "\"\"\"";

impl Lexer<'_> {
    fn push_value(&mut self, kind: Kind, start: usize, value: Value) {
        self.push(kind, start);
        self.out.values.push(value);
    }

    pub(super) fn number(&mut self) {
        let start = self.at;
        let radix = match self.rest().as_bytes() {
            [b'0', b'x' | b'X', ..] => 16,
            [b'0', b'b' | b'B', ..] => 2,
            _ => 10,
        };
        self.at += if radix == 10 { 0 } else { 2 };
        let digits_start = self.at;
        self.digits(radix);
        let integer_end = self.at;
        if radix == 10 {
            self.fraction_and_exponent();
        }
        let end = self.at;
        let digits = self.text[digits_start..end].replace('_', "");
        self.skip_while(is_xid_continue);
        if self.at > end || digits.is_empty() || self.text[..end].ends_with('_') {
            let message = format!("`{}` is not a number", &self.text[start..self.at]);
            return self.reject(
                start,
                message,
                "numbers take no suffix: write `1_000`, `0xFF`, `0b101`, `1.5` or `2e-3`",
            );
        }
        let value = if end == integer_end {
            Value::Int(u64::from_str_radix(&digits, radix).unwrap_or(u64::MAX))
        } else {
            Value::Float(digits.parse().unwrap_or(f64::INFINITY))
        };
        self.push_value(Kind::Number, start, value);
    }

    fn digits(&mut self, radix: u32) {
        self.skip_while(|character| character == '_' || character.is_digit(radix));
    }

    fn fraction_and_exponent(&mut self) {
        if let [b'.', b'0'..=b'9', ..] = self.rest().as_bytes() {
            self.at += 1;
            self.digits(10);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            self.rest().as_bytes()
        {
            self.at += 2;
            self.digits(10);
        }
    }

    pub(super) fn character(&mut self) {
        let start = self.at;
        self.at += 1;
        let text = self.quoted_text(&['\'']);
        if !self.rest().starts_with('\'') {
            let help = "a character is `'a'`; a type parameter is a plain name, as in `def \
                 id[T](x: T): T`";
            return self.reject(start, "this character literal is never closed", help);
        }
        self.at += 1;
        let mut characters = text.chars();
        match (characters.next(), characters.next()) {
            (Some(only), None) => self.push_value(Kind::Char, start, Value::Char(only)),
            _ => self.reject(
                start,
                "single quotes hold exactly one character",
                "write a string in double quotes",
            ),
        }
    }

    pub(super) fn string(&mut self) {
        let start = self.at;
        if self.rest().starts_with(TRIPLE_QUOTE) {
            return self.triple_quoted(start);
        }
        self.at += 1;
        let text = self.quoted_text(&['"']);
        if !self.rest().starts_with('"') {
            return self.unterminated_string(start);
        }
        self.at += 1;
        self.push_value(Kind::String, start, Value::String(text.into()));
    }

    fn triple_quoted(&mut self, start: usize) {
        self.at += TRIPLE_QUOTE.len();
        let text = self.raw_text(&['"']);
        if self.rest().is_empty() {
            return self.unterminated_string(start);
        }
        self.at += TRIPLE_QUOTE.len();
        self.push_value(Kind::String, start, Value::String(text.into()));
    }

    /// Reads up to the three quotes that end a string, another of `stops`, or the end of the file.
    /// Of a longer run of quotes, the last three end the string.
    fn raw_text(&mut self, stops: &[char]) -> String {
        let start = self.at;
        loop {
            self.skip_while(|character| !stops.contains(&character));
            let quotes = self.rest().len() - self.rest().trim_start_matches('"').len();
            let is_text = (1..TRIPLE_QUOTE.len()).contains(&quotes);
            self.at += if is_text { quotes } else { quotes.saturating_sub(TRIPLE_QUOTE.len()) };
            if !is_text {
                return self.text[start..self.at].into();
            }
        }
    }

    pub(super) fn interpolation(&mut self) {
        let start = self.at;
        self.at += 1;
        self.at += if self.rest().starts_with(TRIPLE_QUOTE) { TRIPLE_QUOTE.len() } else { 1 };
        self.push(Kind::InterpolationStart, start);
        self.interpolated_text(self.out.tokens.len() - 1);
    }

    /// Goes on with the string whose first token is at index `string`, up to its end or its next
    /// `${`.
    pub(super) fn interpolated_text(&mut self, string: usize) {
        let is_raw = self.out.tokens[string].text(self.text).ends_with(TRIPLE_QUOTE);
        loop {
            let start = self.at;
            let stops = ['"', '$'];
            let text = if is_raw { self.raw_text(&stops) } else { self.quoted_text(&stops) };
            if !text.is_empty() {
                self.push_value(Kind::String, start, Value::String(text.into()));
            }
            let start = self.at;
            match self.rest().as_bytes() {
                [b'"', ..] => {
                    self.at += if is_raw { TRIPLE_QUOTE.len() } else { 1 };
                    return self.push(Kind::InterpolationEnd, start);
                }
                [b'$', b'{', ..] => {
                    self.at += 2;
                    self.splices.push(Splice { string, open_braces: 0 });
                    return self.push(Kind::LBrace, start);
                }
                [b'$', b'$', ..] => {
                    self.at += 2;
                    self.push_value(Kind::String, start, Value::String("$".into()));
                }
                [b'$', ..] => {
                    self.at += 1;
                    if self.rest().starts_with(starts_word) {
                        self.word();
                    } else {
                        self.report(
                            start,
                            "expected a name or `{` after `$`",
                            "write a dollar sign as `$$`",
                        );
                    }
                }
                _ => {
                    self.splices.push(Splice { string, open_braces: 0 });
                    return self.unterminated_string(start);
                }
            }
        }
    }

    /// Gives up the string at `start`, or the outermost interpolated string that is open.
    pub(super) fn unterminated_string(&mut self, mut start: usize) {
        if let Some(outermost) = self.splices.first() {
            let first = self.out.tokens[outermost.string];
            self.out.tokens.truncate(outermost.string);
            self.splices.clear();
            start = first.start as usize;
            self.first_on_line = first.first_on_line;
        }
        let text = &self.text[start..self.at];
        if text.trim_start_matches('s').starts_with(TRIPLE_QUOTE) {
            // It has taken the rest of the file, so only its opening is pointed at.
            let end = std::mem::replace(&mut self.at, start + text.find('"').unwrap_or(0));
            self.at += TRIPLE_QUOTE.len();
            self.reject(start, "this string is never closed", "close it with `\"\"\"`");
            self.at = end;
            return;
        }
        let help = if text.contains(['“', '”']) {
            "a typographic quote does not close it: use the straight quote `\"`"
        } else {
            "close it with `\"` on the same line; write a line break as `\\n`"
        };
        self.reject(start, "this string is never closed", help);
    }

    /// Reads up to one of `stops` or the end of the line.
    fn quoted_text(&mut self, stops: &[char]) -> String {
        let mut text = String::new();
        loop {
            let start = self.at;
            self.skip_while(|character| {
                character != '\\' && character != '\n' && !stops.contains(&character)
            });
            text.push_str(&self.text[start..self.at]);
            if !self.rest().starts_with('\\') {
                return text;
            }
            text.push(self.escape().unwrap_or(char::REPLACEMENT_CHARACTER));
        }
    }

    fn escape(&mut self) -> Option<char> {
        let start = self.at;
        self.at += 1;
        let letter = self.peek().filter(|&letter| letter != '\n')?;
        self.at += letter.len_utf8();
        let escaped = match letter {
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            '0' => Some('\0'),
            '\\' | '\'' | '"' => Some(letter),
            'u' => self.scalar_in_braces(),
            _ => None,
        };
        if escaped.is_none() {
            self.report(
                start,
                format!("`{}` is not a valid escape", &self.text[start..self.at]),
                ESCAPES,
            );
        }
        escaped
    }

    fn scalar_in_braces(&mut self) -> Option<char> {
        self.rest().strip_prefix('{')?;
        self.at += 1;
        let start = self.at;
        self.skip_while(|digit| digit.is_ascii_hexdigit());
        let digits = &self.text[start..self.at];
        self.rest().strip_prefix('}')?;
        self.at += 1;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    }
}
