//! Bytes to text: the one place that knows how people save files.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, FileId, Sources, Span};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The size of the largest source file.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// Why a file cannot be read, and the text before that point.
struct Fault {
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
    match to_unicode(bytes) {
        Ok(text) => Ok(sources.add(name, normalise(text))),
        Err(fault) => {
            let before = normalise(fault.before);
            let start = before.len() as u32;
            let end = start + fault.after.chars().next().map_or(0, char::len_utf8) as u32;
            let file = sources.add(name, before + &normalise(fault.after));
            Err(Box::new(
                Diagnostic::error(fault.code, Span { file, start, end }, fault.message)
                    .with_help(fault.help),
            ))
        }
    }
}

fn to_unicode(bytes: &[u8]) -> Result<String, Fault> {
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
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [0, _, ..] | [_, 0, ..] => {
            unreadable("this file is in UTF-16 without a byte-order mark, or is not text")
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => from_utf8(rest),
        _ => from_utf8(bytes),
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
            "byte 0x{:02X} is not UTF-8: the file seems to be in a legacy code page, such as Windows-1252 or Latin-1",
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

fn normalise(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}
