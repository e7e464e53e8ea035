//! The fixes of import advice, applied to the saved bytes and compiled again.

use crate::{codes, session};
use fpat_diagnostics::{Applicability, Format, Patch, render};
use fpat_driver::{Root, Session};
use std::path::Path;

const MAIN: &str = "main.fpat";

fn with_neighbours(main: &str) -> Session {
    session(&[(MAIN, main), ("geo/shapes.fpat", "class Dot()"), ("my-rules.fpat", "")])
}

/// Applies the first fix of each diagnostic, all of which must have this code.
fn mend(text: &str, code: &str) -> String {
    let mut session = with_neighbours(text);
    let analysis = session.analyse(Root::Entry(Path::new(MAIN))).unwrap();
    let mut patch = Patch::default();
    for diagnostic in &session.diagnostics {
        assert_eq!(diagnostic.code.0, code, "{text}");
        patch.add(&diagnostic.fixes[0]).unwrap();
    }
    let root = analysis.root();
    let mended = String::from_utf8(root.saved.apply(root.file, &patch).unwrap()).unwrap();
    assert!(with_neighbours(&mended).check(Path::new(MAIN)).is_ok(), "{mended}");
    mended
}

#[test]
fn a_missing_import_goes_above_the_code() {
    for (above, import, below) in [
        ("\u{FEFF}", "import std.math\r\n", "// Two.\r\nval x = math.Pi + math.Pi\r\n"),
        ("#!/bin/fpat\n// The file.\n\n", "import std.math\n", "// One.\nval x = Pi // e\n\n"),
        ("// The file.\n", "import std.math\n", "import geo.shapes\nval x = Pi"),
        ("language calculus", "\nimport std.math", "\nval x = Pi"),
    ] {
        let mended = mend(&format!("{above}{below}"), "unknown-name");
        assert_eq!(mended, format!("{above}{import}{below}"));
    }
}

#[test]
fn an_import_is_a_guess_if_the_module_lacks_the_name() {
    let mut session = with_neighbours("val x = math.sqrt(2.0)\nval y = math.Pie");
    session.check(Path::new(MAIN)).err().unwrap();
    assert_eq!(codes(&session), ["unknown-name", "unknown-name"]);
    for diagnostic in &session.diagnostics {
        assert_eq!(diagnostic.fixes[0].applicability, Applicability::Suggested);
    }
}

#[test]
fn a_wrong_path_is_replaced() {
    for (written, meant) in [
        ("import geo.shapes.Dot", "import geo.shapes.{Dot}"),
        ("import geo.shaeps.{Dot}", "import geo.shapes.{Dot}"),
        ("import math", "import std.math"),
        ("import std.maths", "import std.math"),
    ] {
        assert_eq!(mend(written, "import"), meant);
    }
}

#[test]
fn advice_that_would_not_parse_has_no_fix() {
    let mut session = with_neighbours("import myrules\nimport geo.shapes.Dot.{a}");
    session.check(Path::new(MAIN)).err().unwrap();
    assert_eq!(codes(&session), ["import", "import"]);
    assert!(session.diagnostics.iter().all(|diagnostic| diagnostic.fixes.is_empty()));
}

#[test]
fn json_has_the_fixes() {
    let mut session = with_neighbours("val x = math.Pi\nval y = Pi");
    session.check(Path::new(MAIN)).err().unwrap();
    assert_eq!(codes(&session), ["unknown-name", "unknown-name"]);
    assert_eq!(session.diagnostics[1].fixes[0].applicability, Applicability::Suggested);
    let json = render(&session.sources, &session.diagnostics[..1], Format::Json);
    let fixes = concat!(
        r#""fixes":[{"message":"add `import std.math`","certain":true,"edits":[{"#,
        r#""text":"import std.math\n","file":"main.fpat","#,
        r#""line":1,"column":1,"end_line":1,"end_column":1}]}]"#,
    );
    assert!(json.contains(fixes), "{json}");
}
