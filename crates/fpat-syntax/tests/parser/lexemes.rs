//! Lexemes spell their text exactly, and say what each piece is.

use fpat_diagnostics::{FileId, Sources};
use fpat_syntax::LexemeKind::{self, *};
use std::fs;
use std::path::Path;

/// Checks that the lexemes leave no gap and do not overlap.
fn cut(text: &str) -> Vec<(LexemeKind, &str)> {
    let mut at = 0;
    let mut pieces = Vec::new();
    for lexeme in fpat_syntax::lexemes(FileId::default(), text) {
        assert_eq!(lexeme.span.start as usize, at, "in {text:?}");
        let piece = &text[at..lexeme.span.end as usize];
        assert_eq!(piece.is_empty(), lexeme.kind == Separator, "in {text:?}");
        pieces.push((lexeme.kind, piece));
        at += piece.len();
    }
    assert_eq!(at, text.len(), "in {text:?}");
    pieces
}

#[test]
fn each_piece_has_its_kind() {
    let text = "#!/bin/fpat\nopen def f() // a\nif (open<-1) 'c'; else /* b */ s\"n$x${`y`}\" +\n§";
    let pieces: Vec<_> = cut(text).into_iter().filter(|(kind, _)| *kind != Space).collect();
    #[rustfmt::skip]
    let expected = [
        (Shebang, "#!/bin/fpat"), (Newline, "\n"),
        (Keyword, "open"), (Keyword, "def"), (Name, "f"), (Symbol, "("), (Symbol, ")"),
        (Separator, ""), (LineComment, "// a"), (Newline, "\n"),
        (Keyword, "if"), (Symbol, "("), (Name, "open"), (Symbol, "<"), (Symbol, "-"),
        (Number, "1"), (Symbol, ")"), (Char, "'c'"), (Symbol, ";"), (Keyword, "else"),
        (BlockComment, "/* b */"), (InterpolationStart, "s\""), (String, "n"), (Symbol, "$"),
        (Name, "x"), (Symbol, "${"), (QuotedName, "`y`"), (Symbol, "}"), (InterpolationEnd, "\""),
        (Symbol, "+"), (Newline, "\n"), (Invalid, "§"),
    ];
    assert_eq!(pieces, expected);
}

#[test]
fn a_keyword_in_context_is_a_name_elsewhere() {
    for (text, keywords) in [
        ("language calculus\nval calculus = 1", &["language", "calculus", "val"][..]),
        ("val exact: exact C = exact\nexact\nf(exact)", &["val", "exact"]),
        ("cover[T] List[T] by a, by\nf(a).by(by)\nby", &["cover", "by"]),
        ("cover exact C by by", &["cover", "exact", "by"]),
        ("cover m.by by exact", &["cover", "by"]),
    ] {
        let found = cut(text).into_iter().filter(|(kind, _)| *kind == Keyword);
        assert_eq!(found.map(|(_, word)| word).collect::<Vec<_>>(), keywords, "{text}");
    }
}

/// Gives the number of files.
fn cut_all_in(folder: &Path) -> usize {
    let mut count = 0;
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            count += cut_all_in(&path);
        } else if path.extension().is_some_and(|extension| extension == "fpat") {
            let mut sources = Sources::default();
            let bytes = fs::read(&path).unwrap();
            let Ok(file) = fpat_syntax::decode(&mut sources, "".into(), &bytes) else { continue };
            let text = &sources.get(file).text;
            if cut(text).iter().any(|(kind, _)| *kind == Invalid) {
                assert_ne!(fpat_syntax::parse(file, text).1, [], "{}", path.display());
            }
            count += 1;
        }
    }
    count
}

#[test]
fn every_case_and_example_is_spelt_exactly() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    for folder in ["tests/cases", "examples", "crates/fpat-driver/std"] {
        assert!(cut_all_in(&root.join(folder)) > 0, "{folder}");
    }
}

#[test]
fn broken_text_is_spelt_exactly() {
    for mistake in include_str!("mistakes.txt").split("\n\n") {
        cut(mistake);
    }
    let parts = "s\"|\"|\"\"\"|${|$|{|}|(|)|]|/*|*/|//|\n| |\t|;|else|x|1|'|`|\\|<-|#!|\u{A0}|“|😀";
    let parts: Vec<_> = parts.split('|').collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..5_000 {
        let length = rng.usize(..14);
        cut(&(0..length).map(|_| parts[rng.usize(..parts.len())]).collect::<Vec<_>>().concat());
    }
}
