//! Bytes to text: the one place that knows how people save files.

use crate::Unit;
use fpat_diagnostics::{Diagnostic, DiagnosticCode, FileId, Sources, Span};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The size of the largest source file.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// How a file that the compiler accepts may be saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    Utf8,
    /// With a byte-order mark.
    Utf8Bom,
    /// Little-endian, with a byte-order mark.
    Utf16Le,
    /// Big-endian, with a byte-order mark.
    Utf16Be,
}

impl Encoding {
    pub(crate) fn byte_order_mark(self) -> &'static [u8] {
        match self {
            Self::Utf8 => &[],
            Self::Utf8Bom => &[0xEF, 0xBB, 0xBF],
            Self::Utf16Le => &[0xFF, 0xFE],
            Self::Utf16Be => &[0xFE, 0xFF],
        }
    }

    /// Its code unit, and how many bytes one takes.
    pub(crate) fn unit(self) -> (Unit, usize) {
        match self {
            Self::Utf8 | Self::Utf8Bom => (Unit::Utf8, 1),
            Self::Utf16Le | Self::Utf16Be => (Unit::Utf16, 2),
        }
    }

    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let mut bytes = self.byte_order_mark().to_vec();
        match self {
            Self::Utf8 | Self::Utf8Bom => bytes.extend(text.as_bytes()),
            Self::Utf16Le => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Self::Utf16Be => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
        }
        bytes
    }
}

/// Why a file cannot be read, and the text on each side of that point.
pub(crate) struct Fault {
    code: DiagnosticCode,
    before: String,
    after: String,
    message: String,
    help: &'static str,
}

impl Fault {
    fn in_whole_file(code: DiagnosticCode, message: impl Into<String>, help: &'static str) -> Self {
        Self { code, before: String::new(), after: String::new(), message: message.into(), help }
    }
}

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// Adds a file to `sources` as NFC text with `\n` line ends and no byte-order mark.
pub fn decode(
    sources: &mut Sources,
    name: String,
    bytes: &[u8],
) -> Result<FileId, Box<Diagnostic>> {
    let normalised = |text: String| normalise(&text).unwrap_or(text);
    match to_unicode(bytes) {
        Ok((text, _)) => Ok(sources.add(name, normalised(text))),
        Err(fault) => {
            let before = normalised(fault.before);
            let start = before.len() as u32;
            let end = start + fault.after.chars().next().map_or(0, char::len_utf8) as u32;
            let file = sources.add(name, before + &normalised(fault.after));
            Err(Box::new(
                Diagnostic::error(fault.code, Span { file, start, end }, fault.message)
                    .with_help(fault.help),
            ))
        }
    }
}

/// The text as it was saved, without a byte-order mark.
pub(crate) fn to_unicode(bytes: &[u8]) -> Result<(String, Encoding), Fault> {
    if bytes.len() > MAX_FILE_BYTES {
        let message = format!("this file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Fault::in_whole_file(DiagnosticCode::Limit, message, "split it into modules"));
    }
    let unreadable =
        |message| Err(Fault::in_whole_file(DiagnosticCode::Encoding, message, SAVE_AS_UTF8));
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..] => {
            unreadable("this file is in UTF-32, or is not text")
        }
        [0xFF, 0xFE, rest @ ..] => Ok((from_utf16(rest, u16::from_le_bytes)?, Encoding::Utf16Le)),
        [0xFE, 0xFF, rest @ ..] => Ok((from_utf16(rest, u16::from_be_bytes)?, Encoding::Utf16Be)),
        [0, _, ..] | [_, 0, ..] => {
            unreadable("this file is in UTF-16 without a byte-order mark, or is not text")
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => Ok((from_utf8(rest)?, Encoding::Utf8Bom)),
        _ => Ok((from_utf8(bytes)?, Encoding::Utf8)),
    }
}

fn from_utf8(bytes: &[u8]) -> Result<String, Fault> {
    let valid = match std::str::from_utf8(bytes) {
        Ok(text) => return Ok(text.to_owned()),
        Err(error) => error.valid_up_to(),
    };
    if bytes.contains(&0) {
        return Err(Fault::in_whole_file(
            DiagnosticCode::Encoding,
            "this file is not text",
            "give the path of an FPat source file",
        ));
    }
    Err(Fault {
        code: DiagnosticCode::Encoding,
        before: String::from_utf8_lossy(&bytes[..valid]).into_owned(),
        after: String::from_utf8_lossy(&bytes[valid..]).into_owned(),
        message: format!(
            "byte 0x{:02X} is not UTF-8: the file seems to be in a legacy code page, such as \
             Windows-1252 or Latin-1",
            bytes[valid]
        ),
        help: SAVE_AS_UTF8,
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Fault> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let fault = |before, message: &str| Fault {
        code: DiagnosticCode::Encoding,
        before,
        after: char::REPLACEMENT_CHARACTER.into(),
        message: message.into(),
        help: SAVE_AS_UTF8,
    };
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(character) => text.push(character),
            Err(_) => return Err(fault(text, "this UTF-16 file has half of a surrogate pair")),
        }
    }
    if odd_byte.is_empty() {
        Ok(text)
    } else {
        Err(fault(text, "this UTF-16 file ends in the middle of a character"))
    }
}

/// The text in NFC with `\n` line ends; `None` if it is so already.
pub(crate) fn normalise(saved: &str) -> Option<String> {
    let unix = saved.contains('\r').then(|| saved.replace("\r\n", "\n").replace('\r', "\n"));
    let text = unix.as_deref().unwrap_or(saved);
    if text.is_ascii() || is_nfc(text) { unix } else { Some(text.nfc().collect()) }
}
