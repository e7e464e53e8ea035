//! The map to the saved text, against a model that builds both texts piece by piece.

use fastrand::Rng;
use fpat_diagnostics::{Edit, FileId, Fix, Patch, Sources, Span};
use fpat_syntax::{EditorPosition, Encoding, LineEnd, SavedText, Unit};

/// Each as it is saved, and as the compiler sees it.
const PIECES: &[(&str, &str)] = &[
    ("a", "a"),
    (" ", " "),
    ("\n", "\n"),
    ("\r\n", "\n"),
    ("\r;", "\n;"),
    ("é", "é"),
    ("e\u{301}", "é"),
    ("😀", "😀"),
    ("語", "語"),
    ("\u{212A}", "K"),
    ("\u{1112}\u{1161}\u{11AB}", "한"),
    ("d\u{307}\u{323}", "\u{1E0D}\u{307}"),
    ("\u{958}", "\u{915}\u{93C}"),
];
const ENCODINGS: [Encoding; 4] =
    [Encoding::Utf8, Encoding::Utf8Bom, Encoding::Utf16Le, Encoding::Utf16Be];
const UNITS: [Unit; 3] = [Unit::Utf8, Unit::Utf16, Unit::Utf32];

fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let marked = format!("\u{FEFF}{text}");
    match encoding {
        Encoding::Utf8 => text.into(),
        Encoding::Utf8Bom => marked.into(),
        Encoding::Utf16Le => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    }
}

fn decode(bytes: &[u8]) -> String {
    let mut sources = Sources::default();
    let file = fpat_syntax::decode(&mut sources, String::new(), bytes).unwrap();
    sources.get(file).text.clone()
}

fn span(start: usize, end: usize) -> Span {
    Span { file: FileId::default(), start: start as u32, end: end as u32 }
}

fn random_pieces(rng: &mut Rng) -> Vec<(&'static str, &'static str)> {
    (0..rng.usize(..24)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect()
}

/// The saved text and the compiler's.
fn texts(pieces: &[(&str, &str)]) -> (String, String) {
    pieces.iter().copied().unzip()
}

/// Where an editor's cursor is after it has typed `saved`.
fn cursor_after(saved: &str, unit: Unit) -> EditorPosition {
    let unix = saved.replace("\r\n", "\n").replace('\r', "\n");
    let last = unix.rsplit('\n').next().unwrap();
    let column = match unit {
        Unit::Utf8 => last.len(),
        Unit::Utf16 => last.encode_utf16().count(),
        Unit::Utf32 => last.chars().count(),
    };
    EditorPosition { line: unix.matches('\n').count() as u32, column: column as u32 }
}

fn replace(file: &SavedText, span: Span, text: &str) -> (Vec<u8>, String) {
    let mut patch = Patch::default();
    patch.add(&Fix::certain("", [Edit::replace(span, text)])).unwrap();
    (file.apply(span.file, &patch).unwrap(), patch.apply(span.file, file.text()).unwrap())
}

#[test]
fn every_boundary_maps_both_ways() {
    let mut rng = Rng::with_seed(1);
    for encoding in ENCODINGS.repeat(60) {
        let pieces = random_pieces(&mut rng);
        let (saved, text) = texts(&pieces);
        let bytes = encode(&saved, encoding);
        let file = SavedText::new(&bytes).unwrap();
        assert_eq!((file.text(), file.encoding()), (text.as_str(), encoding));
        assert_eq!(decode(&bytes), text);
        for count in 0..=pieces.len() {
            let (saved, text) = texts(&pieces[..count]);
            let point = span(text.len(), text.len());
            let byte = encode(&saved, encoding).len();
            assert_eq!(file.byte_range(point), byte..byte, "{pieces:?}");
            assert_eq!(file.offset_of_byte(byte), point.start, "{pieces:?}");
            for unit in UNITS {
                let cursor = cursor_after(&saved, unit);
                assert_eq!(file.editor_range(point, unit), cursor..cursor, "{pieces:?}");
                assert_eq!(file.offset_at(cursor, unit), point.start, "{pieces:?}");
            }
        }
    }
}

#[test]
fn a_place_that_does_not_exist_gives_the_one_before() {
    let file = SavedText::new("😀e\u{301}\r\nx".as_bytes()).unwrap();
    let offset = |line, column| file.offset_at(EditorPosition { line, column }, Unit::Utf16);
    assert_eq!([0, 1, 2, 3, 4, 5, u32::MAX].map(|column| offset(0, column)), [0, 0, 4, 4, 6, 6, 6]);
    assert_eq!([offset(1, 0), offset(1, u32::MAX), offset(2, 0)], [7, 8, 8]);
    assert_eq!([3, 6, 8, usize::MAX].map(|byte| file.offset_of_byte(byte)), [0, 4, 6, 8]);
    assert!(SavedText::new(b"caf\xE9").is_none());
}

#[test]
fn an_edit_leaves_the_other_bytes_alone() {
    let mut rng = Rng::with_seed(2);
    for encoding in ENCODINGS.repeat(100) {
        let pieces = random_pieces(&mut rng);
        let file = SavedText::new(&encode(&texts(&pieces).0, encoding)).unwrap();
        let end = rng.usize(..=pieces.len());
        let (saved_before, before) = texts(&pieces[..rng.usize(..=end)]);
        let (saved_after, after) = texts(&pieces[end..]);
        let edited = span(before.len(), file.text().len() - after.len());
        let (bytes, text) = replace(&file, edited, "<\n>");
        let line_end = file.line_end().as_str();
        assert_eq!(bytes, encode(&format!("{saved_before}<{line_end}>{saved_after}"), encoding));
        assert_eq!(decode(&bytes), text);
    }
}

#[test]
fn an_edit_between_any_two_characters_means_the_same_in_both_texts() {
    let alphabet: Vec<_> =
        "\r\n\r\n=(ex\u{301}\u{323}\u{338}\u{340}\u{344}\u{958}\u{1112}\u{1161}\u{11AB}\u{37E}😀"
            .chars()
            .collect();
    let mut rng = Rng::with_seed(3);
    for _ in 0..3_000 {
        let saved: String = (0..8).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
        let file = SavedText::new(saved.as_bytes()).unwrap();
        let end = file.text().floor_char_boundary(rng.usize(..=file.text().len()));
        let start = file.text().floor_char_boundary(rng.usize(..=end));
        let (bytes, text) = replace(&file, span(start, end), ["", "\n", "z"][rng.usize(..3)]);
        assert_eq!(decode(&bytes), decode(text.as_bytes()), "{saved:?} at {start}..{end}");
    }
}

#[test]
fn new_text_takes_the_commonest_line_end() {
    for (saved, line_end) in [
        ("a", LineEnd::Lf),
        ("a\r\nb\nc\r\n", LineEnd::CrLf),
        ("a\rb\r\r\n", LineEnd::Cr),
        ("a\r\nb\n", LineEnd::Lf),
    ] {
        let file = SavedText::new(&encode(saved, Encoding::Utf16Be)).unwrap();
        assert_eq!(file.line_end(), line_end, "{saved:?}");
        let expected = format!("x{}", line_end.as_str());
        assert_eq!(file.encode("x\n"), encode(&expected, Encoding::Utf16Be));
    }
}
