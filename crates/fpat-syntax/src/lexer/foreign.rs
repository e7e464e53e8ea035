//! Characters that are no part of the language, most of them put there by a word processor or a web
//! page.

use super::Lexer;
use crate::token::Kind;
use fpat_diagnostics::{Edit, Fix};
use unicode_ident::is_xid_continue;

/// How far to look for a closing quote, so that a long line of opening ones takes linear time.
const LONGEST_QUOTE: usize = 200;
/// How far a full-width character stands from its ASCII twin.
const FULL_WIDTH_SHIFT: u32 = 0xFEE0;

impl Lexer<'_> {
    /// Reports a run of one such character.
    pub(super) fn foreign_character(&mut self) {
        let start = self.at;
        let Some(found) = self.peek() else { return };
        self.skip_while(|character| character == found);
        match found {
            _ if found.is_whitespace() => self.unusual_space(start, found),
            '“' | '”' | '„' | '«' | '»' => {
                self.typographic_quote(start, &['“', '”', '«', '»', '"'], '"')
            }
            '‘' | '’' | '‚' | '´' => {
                self.typographic_quote(start, &['‘', '’', '´', '\''], '\'')
            }
            _ => {
                let (message, help) = describe(found);
                self.report_with_fix(start, message, &help, self.plain_form(start, found));
                self.push(Kind::Invalid, start);
            }
        }
    }

    /// It leaves no token, so the statement around it is parsed as usual.
    fn unusual_space(&mut self, start: usize, found: char) {
        let is_no_break = matches!(found, '\u{A0}' | '\u{2007}' | '\u{202F}');
        let what = if is_no_break { "a no-break" } else { "an unusual" };
        let help = "replace it with an ordinary space";
        let edits = [self.replace_run(start, " ")];
        // These are shown as the end of a line, which may be what the author meant.
        let breaks_line = matches!(found, '\x0B' | '\u{85}' | '\u{2028}' | '\u{2029}');
        let fix = if breaks_line { Fix::suggested(help, edits) } else { Fix::certain(help, edits) };
        let message = format!("this is {what} space ({})", code_point(found));
        self.report_with_fix(start, message, help, Some(fix));
    }

    /// Takes the quoted text too, so that its words cause no more errors.
    fn typographic_quote(&mut self, start: usize, closers: &[char], plain: char) {
        let opener = self.span_from(start);
        let message = format!("`{}` is a typographic quote", &self.text[start..self.at]);
        let help = format!("use the straight quote `{plain}`");
        let nearby = self.rest().char_indices().take(LONGEST_QUOTE);
        let mut line = nearby.take_while(|&(_, character)| character != '\n');
        let fix =
            line.find(|(_, character)| closers.contains(character)).map(|(offset, closer)| {
                let closer_start = self.at + offset;
                self.at = closer_start + closer.len_utf8();
                let quotes = [opener, self.span_from(closer_start)];
                Fix::suggested(&help, quotes.map(|quote| Edit::replace(quote, plain)))
            });
        self.report_with_fix(start, message, &help, fix);
        self.push(Kind::Invalid, start);
    }

    /// The fix for a run of `found` that looks like plain text, or like nothing.
    fn plain_form(&self, start: usize, found: char) -> Option<Fix> {
        let write = |text: &str| (format!("write `{text}`"), [self.replace_run(start, text)]);
        if is_invisible(found) {
            let edits = [Edit::delete(self.span_from(start))];
            return Some(if self.may_stand_for_space(start) {
                Fix::suggested("delete it", edits)
            } else {
                Fix::certain("delete it", edits)
            });
        }
        let (message, edits) = match found {
            '…' => write(".."),
            _ if is_dash(found) => write("-"),
            _ => write(&narrow(found)?.to_string()),
        };
        Some(Fix::suggested(message, edits))
    }

    /// Whether the text from `start` on is all that parts two words, such as `val` and a name.
    fn may_stand_for_space(&self, start: usize) -> bool {
        self.text[..start].ends_with(is_xid_continue) && self.rest().starts_with(is_xid_continue)
    }

    /// Puts `text` in the place of each character from `start` on.
    fn replace_run(&self, start: usize, text: &str) -> Edit {
        let count = self.text[start..self.at].chars().count();
        Edit::replace(self.span_from(start), text.repeat(count))
    }
}

/// The message and the help.
fn describe(found: char) -> (String, String) {
    let code = code_point(found);
    if let Some(plain) = narrow(found) {
        let message = format!("`{found}` is a full-width character ({code})");
        return (message, format!("write `{plain}`"));
    }
    let (message, help) = match found {
        _ if is_invisible(found) => {
            (format!("there is an invisible character here ({code})"), "delete it")
        }
        _ if is_dash(found) => {
            (format!("`{found}` is a typographic dash ({code})"), "write a minus sign as `-`")
        }
        '…' => (format!("`…` is a typographic ellipsis ({code})"), "write a range with `..`"),
        '$' => ("`$` stands outside a string".into(), "interpolate with `s\"... $name ...\"`"),
        '\\' => (
            "`\\` stands outside a string".into(),
            "a lambda is `x => body`; a line goes on after an operator",
        ),
        _ if found.is_control() => {
            (format!("there is a control character here ({code})"), "delete it")
        }
        _ => {
            (format!("`{found}` ({code}) has no meaning here"), "delete it, or put it in a string")
        }
    };
    (message, help.into())
}

fn code_point(character: char) -> String {
    format!("U+{:04X}", character as u32)
}

fn is_invisible(character: char) -> bool {
    let has_no_width = matches!(character, '\u{AD}' | '\u{200B}'..='\u{200D}' | '\u{FEFF}');
    let is_format_control = matches!(character, '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}');
    has_no_width || is_format_control
}

fn is_dash(character: char) -> bool {
    matches!(character, '‐'..='―' | '−')
}

/// The ASCII twin of a full-width character.
fn narrow(character: char) -> Option<char> {
    let is_full_width = matches!(character, '\u{FF01}'..='\u{FF5E}');
    is_full_width.then(|| char::from((character as u32 - FULL_WIDTH_SHIFT) as u8))
}
