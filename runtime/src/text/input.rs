//! Decodes files and standard input: UTF-8, with or without a byte order mark, or UTF-16 with one.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Display, Formatter};

use crate::characters::{BLOCK, Unit};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Where input stops being text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecodeError {
    encoding: &'static str,
    line: usize,
    column: usize,
}

impl DecodeError {
    fn after(valid: &str, encoding: &'static str) -> Self {
        let breaks = valid.matches(['\n', '\r']).count() - valid.matches("\r\n").count();
        let column = valid.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count() + 1;
        Self { encoding, line: breaks + 1, column }
    }
}

impl Display for DecodeError {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "invalid {} at line {}, column {}", self.encoding, self.line, self.column)
    }
}

/// The text of a whole file, without its byte order mark. Line ends stay as they are.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes).map(Cow::Owned),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes).map(Cow::Owned),
        _ => utf8(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)).map(Cow::Borrowed),
    }
}

fn utf8(bytes: &[u8]) -> Result<&str, DecodeError> {
    let valid = || bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    str::from_utf8(bytes).map_err(|_| DecodeError::after(valid(), "UTF-8"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    for c in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        text.push(c.map_err(|_| DecodeError::after(&text, "UTF-16"))?);
    }
    if odd_byte.is_empty() { Ok(text) } else { Err(DecodeError::after(&text, "UTF-16")) }
}

fn first_line_end(bytes: &[u8]) -> Option<usize> {
    let (blocks, rest) = bytes.as_chunks::<BLOCK>();
    let in_blocks = blocks.iter().enumerate().find_map(|(at, block)| {
        let places = b'\n'.places_in(block) | b'\r'.places_in(block);
        (places != 0).then(|| at * BLOCK + places.trailing_zeros() as usize)
    });
    let in_rest = || rest.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
    in_blocks.or_else(|| Some(blocks.len() * BLOCK + in_rest()?))
}

#[derive(Debug, PartialEq, Eq)]
pub enum InputError<E> {
    Read(E),
    Decode(DecodeError),
}

impl<E: Display> Display for InputError<E> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Read(error) => write!(f, "cannot read standard input: {error}"),
            Self::Decode(error) => write!(f, "cannot read standard input: {error}"),
        }
    }
}

/// Standard input. It asks for more only when it must, so that a program can converse.
///
/// The `read` that its methods take fills the start of a buffer and says how much, or 0 at the end.
#[derive(Debug, Default)]
pub struct Input {
    /// UTF-8 from `start` to `end`, then room for more.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    lines: usize,
    has_begun: bool,
    has_ended: bool,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    is_after_return: bool,
}

impl Input {
    /// The next line without its end (LF, CRLF or CR), or `None` after the last.
    pub fn line<E>(
        &mut self,
        mut read: impl FnMut(&mut [u8]) -> Result<usize, E>,
    ) -> Result<Option<&str>, InputError<E>> {
        self.prepare(&mut read)?;
        let mut length = 0;
        let line_end = loop {
            let unseen = &self.pending()[length..];
            if let Some(at) = first_line_end(unseen) {
                length += at;
                break Some(unseen[at]);
            }
            length += unseen.len();
            if !self.fill(&mut read)? {
                break None;
            }
        };
        if length == 0 && line_end.is_none() {
            return Ok(None);
        }
        self.is_after_return = line_end == Some(b'\r');
        self.take(length, line_end.is_some().into()).map(Some)
    }

    /// All that is left.
    pub fn rest<E>(
        &mut self,
        mut read: impl FnMut(&mut [u8]) -> Result<usize, E>,
    ) -> Result<&str, InputError<E>> {
        self.prepare(&mut read)?;
        while self.fill(&mut read)? {}
        self.take(self.end - self.start, 0)
    }

    fn pending(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    fn take<E>(&mut self, length: usize, line_ends: usize) -> Result<&str, InputError<E>> {
        let start = self.start;
        let lines = self.lines;
        self.start += length + line_ends;
        self.lines += line_ends;
        utf8(&self.buffer[start..start + length])
            .map_err(|error| InputError::Decode(DecodeError { line: error.line + lines, ..error }))
    }

    /// Passes a byte order mark, or the second half of a CRLF.
    fn prepare<E>(
        &mut self,
        read: &mut impl FnMut(&mut [u8]) -> Result<usize, E>,
    ) -> Result<(), InputError<E>> {
        if !self.has_begun {
            while matches!(self.pending(), [] | [0xEF | 0xFE | 0xFF] | [0xEF, 0xBB])
                && self.fill(read)?
            {}
            self.has_begun = true;
            if matches!(self.pending(), [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
                while self.fill(read)? {}
                let text = decode(self.pending()).map(Cow::into_owned);
                self.end = 0;
                self.buffer = text.map_err(InputError::Decode)?.into_bytes();
                self.end = self.buffer.len();
            } else if self.pending().starts_with(UTF8_MARK) {
                self.start += UTF8_MARK.len();
            }
        }
        if core::mem::take(&mut self.is_after_return)
            && (self.start < self.end || self.fill(read)?)
        {
            self.start += usize::from(self.buffer[self.start] == b'\n');
        }
        Ok(())
    }

    /// Reads once more; false at the end of input.
    fn fill<E>(
        &mut self,
        read: &mut impl FnMut(&mut [u8]) -> Result<usize, E>,
    ) -> Result<bool, InputError<E>> {
        const ROOM: usize = 1 << 16;
        if self.has_ended {
            return Ok(false);
        }
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        self.buffer.resize(self.buffer.len().max(self.end + ROOM), 0);
        let count = read(&mut self.buffer[self.end..]).map_err(InputError::Read)?;
        self.end += count;
        self.has_ended = count == 0;
        Ok(count > 0)
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;

    /// Feeds one byte at a time, which splits every mark and line end.
    fn lines(mut bytes: &[u8]) -> Vec<String> {
        let mut read = |into: &mut [u8]| {
            Ok::<_, fmt::Error>(bytes.split_off_first().map(|&byte| into[0] = byte).iter().count())
        };
        let mut input = Input::default();
        let next = || {
            input
                .line(&mut read)
                .transpose()
                .map(|line| line.map_or_else(|e| e.to_string(), String::from))
        };
        core::iter::from_fn(next).collect()
    }

    #[test]
    fn splits_lines_at_every_kind_of_end() {
        assert_eq!(lines(b"\xEF\xBB\xBFa\r\n\rb\n\nc"), ["a", "", "b", "", "c"]);
        assert_eq!(lines(b"\xFF\xFE\xE9\0\r\0\n\0"), ["é"]);
    }

    #[test]
    fn finds_the_first_line_end_at_every_place() {
        for (at, end) in (0..40).flat_map(|at| [(at, b'\n'), (at, b'\r')]) {
            let mut bytes = [b'a'; 41];
            bytes[at] = end;
            bytes[40] = b'\n';
            assert_eq!(first_line_end(&bytes), Some(at));
            assert_eq!(first_line_end(&bytes[..at]), None);
        }
    }

    #[test]
    fn says_where_text_ends_and_reads_on() {
        assert_eq!(
            lines(b"a\nb\xFF\nc"),
            ["a", "cannot read standard input: invalid UTF-8 at line 2, column 2", "c"]
        );
        assert_eq!(
            decode(b"\xFE\xFF\0a\0\n\xD8\0").unwrap_err().to_string(),
            "invalid UTF-16 at line 2, column 1"
        );
    }
}
