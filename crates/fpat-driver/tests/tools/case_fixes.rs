//! The fixes that add missing cases and remove dead ones, applied and compiled again.

use crate::{codes, session};
use fpat_diagnostics::Patch;
use fpat_driver::Root;
use std::path::Path;

const MAIN: &str = "main.fpat";
const BODY: &str = r#"throw Error("not written yet")"#;
const DECLARATIONS: &str = "enum Shape { case Dot; case Line(n: Int); case Box(w: Int, h: Int) }
abstract class Pet; class Dog() extends Pet; class Cat() extends Pet\n";

/// Applies the fix of each diagnostic, all of which must have this code. Nothing may be left to
/// report afterwards.
#[track_caller]
fn mend(text: &str, code: &str) -> String {
    let mut before = session(&[(MAIN, &format!("{DECLARATIONS}{text}"))]);
    let analysis = before.analyse(Root::Entry(Path::new(MAIN))).unwrap();
    let mut patch = Patch::default();
    for diagnostic in &before.diagnostics {
        assert_eq!(diagnostic.code.0, code);
        patch.add(&diagnostic.fixes[0]).unwrap();
    }
    let root = analysis.root();
    let mended = String::from_utf8(root.saved.apply(root.file, &patch).unwrap()).unwrap();
    let mut after = session(&[(MAIN, &mended)]);
    let _ = after.check(Path::new(MAIN));
    assert_eq!(codes(&after), [""; 0], "{mended}");
    mended[DECLARATIONS.len()..].replace(BODY, "?")
}

#[test]
fn missing_cases_follow_the_last_case() {
    let text = "def f(s: Shape): Int = s match {\n  case Dot =>\n    println(1)\n    (2)\n}
        def g(p: Pet): Int = p match { case _: Dog => 1 }
        def h(p: Pet): Int = p typecase { case _: Dog => 2 }";
    let mended = text
        .replace("(2)", "(2); case Line(_) => ?; case Box(_, _) => ?")
        .replace("1 }", "1; case _: Pet => ? }")
        .replace("2 }", "2; case _ => ? }");
    assert_eq!(mend(text, "non-exhaustive"), mended);
}

#[test]
fn a_dead_case_is_removed_whole() {
    let text = "def f(n: Int): Int = n match { case 1 => 1; case (1) if n > 0 => (2); case _ => 3 }
        def g(n: Int): Int = n match {\n  case _ => 1\n  case 2 =>\n    println(2)\n    4\n}";
    let mended = text
        .replace("case (1) if n > 0 => (2);", "")
        .replace("case 2 =>\n    println(2)\n    4", "");
    assert_eq!(mend(text, "unreachable"), mended);
}

#[test]
fn a_default_or_an_overlap_goes_below_the_last_case() {
    let local = "open def f[T](p: Pet, x: T): Int\nextend f[T](_: Dog, _) = 1";
    assert_eq!(mend(local, "missing-default"), format!("{local}\nextend f[T](_: Cat, _) = ?"));

    let global = "open def f(e: Error): Int\nextend f(_: IoError) = 1";
    assert_eq!(mend(global, "missing-default"), format!("{global}\nextend f(_) = ?"));

    let tie = "open def f(a: Pet, b: Pet): Int
        extend f(_, _) = 0; extend f(_: Dog, _) = 1; extend f(_, _: Cat) = 2";
    assert_eq!(mend(tie, "ambiguous-case"), format!("{tie}\nextend f(_: Dog, _: Cat) = ?"));
}

#[test]
fn a_pattern_for_the_whole_result_gets_this() {
    for (class, code) in [("Line", "unreachable"), ("Box", "arity")] {
        let text = format!(
            "def find(n: Int): {class}? = null
            def f(n: Int): Int = n match {{ case find(s: {class}) => 1; case _ => 2 }}"
        );
        assert_eq!(mend(&text, code), text.replace("find(s", "find(this = s"));
    }
}
