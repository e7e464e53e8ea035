//! Pure functions on text that compiled programs and the interpreter share, so that they agree to
//! the byte.

pub mod hash;
mod input;

use alloc::string::String;
use core::fmt::Write;

pub use input::{DecodeError, Input, InputError, decode};

/// Appends `chars` as a literal between two `quote`s, which is how strings and characters print
/// inside other values.
pub fn push_quoted(out: &mut String, chars: impl IntoIterator<Item = char>, quote: char) {
    out.push(quote);
    for c in chars {
        match c {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            '\0' => out.push_str("\\0"),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            _ if c.is_control() => _ = write!(out, "\\u{{{:X}}}", c as u32),
            _ => out.push(c),
        }
    }
    out.push(quote);
}

/// The upper case of `c` where that is one character, else `c`.
pub fn to_upper(c: char) -> char {
    only(c.to_uppercase()).unwrap_or(c)
}

/// The lower case of `c` where that is one character, else `c`.
pub fn to_lower(c: char) -> char {
    only(c.to_lowercase()).unwrap_or(c)
}

fn only(mut chars: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if chars.len() == 1 { chars.next() } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_controls_and_only_the_quote_in_use() {
        let mut out = String::new();
        push_quoted(&mut out, "é'\"\\\n\u{1b}".chars(), '"');
        push_quoted(&mut out, ['\''], '\'');
        assert_eq!(out, r#""é'\"\\\n\u{1B}"'\''"#);
    }

    #[test]
    fn keeps_a_character_whose_other_case_is_longer() {
        assert_eq!([to_upper('é'), to_upper('ß'), to_lower('İ')], ['É', 'ß', 'İ']);
    }
}
