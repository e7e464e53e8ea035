//! `fpat emit calculus`: the translation holds no `match`, and runs as its source does.

use std::fs;

use crate::support::{Project, repository};

/// Gives the translation.
#[track_caller]
fn check_translation(source: &str) -> String {
    let project = Project::of(source);
    let translated = project.fpat(&["emit", "calculus", "main.fpat"]).printed();
    assert!(!translated.contains("match"), "{translated}");
    let project = project.with("translated.fpat", &translated);
    let [before, after] = ["main.fpat", "translated.fpat"].map(|file| project.fpat(&["run", file]));
    assert_ne!(before.status, Some(1), "{}", before.stderr);
    assert_eq!(
        (after.status, after.stdout),
        (before.status, before.stdout),
        "{}\n{translated}",
        after.stderr
    );
    translated
}

#[test]
fn translates_each_case() {
    for case in fs::read_dir(repository("tests/cases/calculus")).unwrap() {
        check_translation(&fs::read_to_string(case.unwrap().path()).unwrap());
    }
}

const EXTRACTORS: &str = "language calculus
class A() extends Obj {}
class Box(item: Obj) extends Obj {}
class X() extends Obj {
  @safe def a(x: Obj): A = { x?{y: A => y}/{null} }
  @safe def box(x: Obj): Box = { x?{y: Box => y}/{null} }
}
";

#[test]
fn shares_an_extractor_between_cases() {
    let function = "def f(v: Obj): Obj = {
  v match { case X().box(X().a()) => 1; case X().box(v) => v; case other => 3 }
}";
    let expected = "def f(v: Obj): Obj = {
  val z1 = v
  X().box(z1)?{z2: Box =>
    X().a(z2.item)?{z3: A =>
      1
    }/{
      val v = z2.item
      v
    }
  }/{
    val other = z1
    3
  }
}";
    let translated = check_translation(&format!("{EXTRACTORS}{function}\nf(Box(2))"));
    assert!(translated.contains(expected), "{translated}");
}

#[test]
fn stays_small_where_copying_would_double_at_each_step() {
    // Row i tests columns i and 20 + i, so each row is copied into both branches of every row above
    // it.
    let columns =
        |cell: &dyn Fn(usize) -> &'static str| Vec::from_iter((0..40).map(cell)).join(", ");
    let row = |i| {
        format!(
            "case {} => {i}\n",
            columns(&|column| if column % 20 == i { "X().a()" } else { "_" })
        )
    };
    let values = columns(&|column| if column == 3 || column % 20 == 17 { "a" } else { "b" });
    let wide =
        format!("({values}) match {{\n{}case _ => -1 }}", String::from_iter((0..20).map(row)));
    // The last case is reached in three ways, and holds the next match.
    let nest =
        |inner, _| format!("b match {{ case X().box(X().box(X().a())) => 0; case _ => {inner} }}");
    let deep = (0..25).fold("7".to_owned(), nest);
    for body in [wide, deep] {
        let source =
            format!("{EXTRACTORS}def f(a: Obj, b: Obj): int = {{ {body} }}\nf(A(), Box(null))");
        assert!(check_translation(&source).len() < 100_000);
    }
}

#[test]
fn a_guard_still_binds_for_its_body() {
    let function = "def f(v: Obj): Obj =
      v match { case X().box(w) if w is Box(v) && v is n: Int => (w, n + 1); case _ => v }";
    check_translation(&format!("{EXTRACTORS}{function}\n[Box(Box(1)), Box(Box(A())), 3].map(f)"));
}

#[test]
fn refuses_what_is_outside_the_calculus() {
    let emit = ["emit", "calculus", "main.fpat"];
    Project::of("1 match { case _ => 2 }")
        .fpat(&emit)
        .fails(2, "does not start with `language calculus`");
    let union = "language calculus\ndef f(x: Obj): int = x match { case _: (Int | Bool) => 1; case _ => 2 }";
    for source in
        [union, "language calculus\n[1].map { case n => n }", "language calculus\n\"\"\"a\n\"\"\""]
    {
        Project::of(source).fpat(&emit).fails(2, "cannot translate main.fpat:2:");
    }
}
