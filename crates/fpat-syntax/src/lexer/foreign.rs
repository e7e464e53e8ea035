//! Characters that are no part of the language, most of them put there by a word processor or a web
//! page.

use super::Lexer;

/// How far to look for a closing quote, so that a long line of opening ones takes linear time.
const LONGEST_QUOTE: usize = 200;

impl Lexer<'_> {
    pub(super) fn foreign_character(&mut self) {
        let start = self.at;
        let Some(found) = self.peek() else { return };
        self.skip_while(|character| character == found);
        let code = format!("U+{:04X}", found as u32);
        match found {
            '\u{A0}' | '\u{2007}' | '\u{202F}' => {
                self.report(
                    start,
                    format!("this is a no-break space ({code})"),
                    "replace it with an ordinary space",
                );
            }
            '\u{AD}'
            | '\u{200B}'..='\u{200F}'
            | '\u{202A}'..='\u{202E}'
            | '\u{2060}'..='\u{2069}'
            | '\u{FEFF}' => {
                self.reject(
                    start,
                    format!("there is an invisible character here ({code})"),
                    "delete it",
                );
            }
            _ if found.is_whitespace() => {
                self.report(
                    start,
                    format!("this is an unusual space ({code})"),
                    "replace it with an ordinary space",
                );
            }
            '“' | '”' | '„' | '«' | '»' => {
                self.typographic_quote(start, &['“', '”', '«', '»', '"'], '"')
            }
            '‘' | '’' | '‚' | '´' => {
                self.typographic_quote(start, &['‘', '’', '´', '\''], '\'')
            }
            '‐'..='―' | '−' => {
                self.reject(
                    start,
                    format!("`{found}` is a typographic dash ({code})"),
                    "write a minus sign as `-`",
                );
            }
            '…' => self.reject(
                start,
                format!("`…` is a typographic ellipsis ({code})"),
                "write a range with `..`",
            ),
            '\u{FF01}'..='\u{FF5E}' => {
                let plain = char::from((found as u32 - 0xFEE0) as u8);
                self.reject(
                    start,
                    format!("`{found}` is a full-width character ({code})"),
                    &format!("write `{plain}`"),
                );
            }
            '$' => self.reject(
                start,
                "`$` stands outside a string",
                "interpolate with `s\"... $name ...\"`",
            ),
            '\\' => self.reject(
                start,
                "`\\` stands outside a string",
                "a lambda is `x => body`; a line goes on after an operator",
            ),
            _ if found.is_control() => self.reject(
                start,
                format!("there is a control character here ({code})"),
                "delete it",
            ),
            _ => self.reject(
                start,
                format!("`{found}` ({code}) has no meaning here"),
                "delete it, or put it in a string",
            ),
        }
    }

    /// Takes the quoted text too, so that its words cause no more errors.
    fn typographic_quote(&mut self, start: usize, closers: &[char], plain: char) {
        let found = &self.text[start..self.at];
        let line = self
            .rest()
            .char_indices()
            .take(LONGEST_QUOTE)
            .take_while(|&(_, character)| character != '\n');
        let mut ends = line.filter(|(_, character)| closers.contains(character));
        self.at += ends.next().map_or(0, |(offset, closer)| offset + closer.len_utf8());
        self.reject(
            start,
            format!("`{found}` is a typographic quote"),
            &format!("use the straight quote `{plain}`"),
        );
    }
}
