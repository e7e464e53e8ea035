//! Source as people save it.

use crate::{parse, shape};

const PROGRAM: &str = "val café = \"é\"\nif (true)\n  println(café, 'é')\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_usual_form_gives_one_tree() {
    let marked = format!("\u{FEFF}{}", PROGRAM.replace('\n', "\r\n"));
    let forms = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into(),
        PROGRAM.replace('\n', "\r").into(),
        PROGRAM.replace(' ', "\t").into(),
        PROGRAM.replace('é', "e\u{301}").into(),
        PROGRAM.trim_end().into(),
    ];
    for form in forms {
        assert_eq!(shape(form), shape(PROGRAM));
    }
}

#[test]
fn other_forms_name_their_cause() {
    let utf32: Vec<u8> =
        "\u{FEFF}1".chars().flat_map(|character| u32::from(character).to_le_bytes()).collect();
    let forms = [
        (b"// ok\r\nval caf\xE9 = 1".to_vec(), "encoding", 2, "legacy code page"),
        (utf16(PROGRAM, u16::to_le_bytes), "encoding", 1, "UTF-16 without a byte-order mark"),
        (utf32, "encoding", 1, "UTF-32"),
        (vec![0xFF, 0xFE, b'a', 0, b'\n', 0, 0x00, 0xD8], "encoding", 2, "surrogate"),
        (vec![0xFF, 0xFE, b'a', 0, b'b'], "encoding", 1, "middle of a character"),
        (b"\x7FELF\x02\x01\x00\xFF".to_vec(), "encoding", 1, "not text"),
        ("val x =\u{A0}1".into(), "syntax", 1, "no-break space"),
        ("\nprintln(“a b”)".into(), "syntax", 2, "typographic quote"),
        ("println(„a)".into(), "syntax", 1, "typographic quote"),
        ("println(‘a’)".into(), "syntax", 1, "typographic quote"),
        ("println(2 – 1)".into(), "syntax", 1, "typographic dash"),
        ("val a\u{200B}b = 1".into(), "syntax", 1, "invisible"),
        (vec![b' '; fpat_syntax::MAX_FILE_BYTES + 1], "limit", 1, "16 MiB"),
    ];
    for (bytes, code, line, cause) in forms {
        let (_, diagnostics, sources) = parse(bytes);
        let [only] = &diagnostics[..] else { panic!("{cause}: {diagnostics:?}") };
        assert_eq!((only.code.0, sources.position(only.span).line), (code, line), "{cause}");
        assert!(only.message.contains(cause), "{}", only.message);
    }
}
