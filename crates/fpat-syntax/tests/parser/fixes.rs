//! A fix turns its mistake into a program that parses.

use crate::parse;
use fpat_diagnostics::Applicability::{self, Certain, Suggested};
use fpat_diagnostics::{Fix, Patch};

const REPAIRS: &[(&str, &str, Applicability)] = &[
    ("final case class P(x: Int)", "final class P(x: Int)", Certain),
    ("val p = new P(1)", "val p = P(1)", Certain),
    ("val p = new P", "val p = P", Suggested),
    ("val p = new /* one */ P(1)", "val p = /* one */ P(1)", Certain),
    ("pub def f() = 1", "def f() = 1", Certain),
    ("class K(val x: Int)", "class K(x: Int)", Certain),
    ("private private class A", "private  class A", Certain),
    ("def c(x: Int) -> Int = x", "def c(x: Int): Int = x", Certain),
    ("def c() /* r */ -> Int = 1", "def c() /* r */ : Int = 1", Certain),
    ("def c() { f() }", "def c() = { f() }", Suggested),
    ("def c(): Int { f() }", "def c(): Int = { f() }", Certain),
    ("x match { case 1 -> 2 }", "x match { case 1 => 2 }", Certain),
    ("x match { case n when n > 0 => 2 }", "x match { case n if n > 0 => 2 }", Certain),
    ("x match { case 0 => 1, case _ => 2 }", "x match { case 0 => 1; case _ => 2 }", Certain),
    ("a +. b", "a + b", Certain),
    ("val x =\u{A0}\u{A0}1", "val x =  1", Certain),
    ("1.0 *. 2.0", "1.0 * 2.0", Certain),
    ("val a\u{200B} = 1", "val a = 1", Certain),
    ("val a\u{200B}b = 1", "val ab = 1", Suggested),
    ("2.0 *.5", "2.0 *0.5", Suggested),
    ("fun f() = 1", "def f() = 1", Suggested),
    ("let mut y = 3", "var y = 3", Suggested),
    ("const y = 3", "val y = 3", Suggested),
    ("interface T", "trait T", Suggested),
    ("def c: Int = 1", "def c(): Int = 1", Suggested),
    ("class A extends B, C", "class A extends B with C", Suggested),
    ("class A implements B", "class A extends B", Suggested),
    ("a and b", "a && b", Suggested),
    ("a or b", "a || b", Suggested),
    ("not a", "! a", Suggested),
    ("a mod b", "a % b", Suggested),
    ("for (i <- 1 to 9) f(i)", "for (i <- 1 ..= 9) f(i)", Suggested),
    ("for (i <- 1 until 9) f(i)", "for (i <- 1 .. 9) f(i)", Suggested),
    ("def f(g: Int -> Int) = 1", "def f(g: Int => Int) = 1", Suggested),
    ("val z = [1; 2]", "val z = [1, 2]", Suggested),
    ("x := 1", "x = 1", Suggested),
    ("a === b", "a == b", Suggested),
    ("a !== b", "a != b", Suggested),
    ("a <> b", "a != b", Suggested),
    ("f(.5)", "f(0.5)", Suggested),
    ("t.0", "t._1", Suggested),
    ("f\"$x\"", "s\"$x\"", Suggested),
    ("# comment", "// comment", Suggested),
    ("println(“a b”)", "println(\"a b\")", Suggested),
    ("println(2 – 1)", "println(2 - 1)", Suggested),
    ("for (i <- 1…9) f(i)", "for (i <- 1..9) f(i)", Suggested),
    ("f(1，2)", "f(1,2)", Suggested),
];

fn apply(fix: &Fix, text: &str) -> String {
    let mut patch = Patch::default();
    patch.add(fix).unwrap();
    patch.apply(fix.edits[0].span.file, text).unwrap()
}

#[test]
fn each_fix_gives_what_was_meant() {
    for &(mistake, meant, applicability) in REPAIRS {
        let diagnostics = parse(mistake).1;
        let [only] = &diagnostics[..] else { panic!("{mistake}: {diagnostics:?}") };
        let [fix] = &only.fixes[..] else { panic!("{mistake}: {only:?}") };
        assert_eq!(only.code.0, "syntax");
        assert_eq!((apply(fix, mistake).as_str(), fix.applicability), (meant, applicability));
        assert_eq!(parse(meant).1, [], "{meant}");
    }
}

#[test]
fn a_mistake_that_only_looks_like_a_habit_has_no_certain_fix() {
    for text in [
        "def f(): (Int) -> Int = g",
        "def f(x: { a: Int }) = 1",
        "x match { case f: Int -> Int => 1 }",
        "x match { case 1 => a when b }",
        "x match { case class => 1 }",
        "a +\n  .size",
        "def f(x: Int) -> x + 1\nval y = 2",
        "def f(x: Int) -> { x }",
        "def f(x: Int) -> x match { case _ => 1 }",
        "val t = new T { def f() = 1 }",
        "val t = new m.C[Int](1) with T",
        "val\u{200B}x = 1",
    ] {
        let diagnostics = parse(text).1;
        assert_eq!(diagnostics[0].code.0, "syntax");
        let mut fixes = diagnostics.iter().flat_map(|diagnostic| &diagnostic.fixes);
        assert!(fixes.all(|fix| fix.applicability == Suggested), "{text}");
    }
}

#[test]
fn a_certain_fix_mends_any_mistake_that_has_one() {
    for mistake in include_str!("mistakes.txt").split("\n\n") {
        for fix in parse(mistake).1.iter().flat_map(|diagnostic| &diagnostic.fixes) {
            let mended = apply(fix, mistake);
            assert!(fix.applicability == Suggested || parse(&mended).1.is_empty(), "{mended}");
        }
    }
}
