//! `fpat explain`.

use crate::support::{Outcome, Project, joined};
use crate::tools::has_tool;
use serde_json::{Value, json};
use std::process::Command;

const PROGRAM: &str = r#"
enum Term { case Num(n: Int); case Word(text: String); case Add(l: Term, r: Term); case Inc(t: Term) }
@safe def plus(t: Term): (Term, Term)? = t match { case Add(a, b) => (a, b); case Inc(a) => (a, Num(1)); case _ => null }
@safe def size(t: Term): Int = t match { case Add(a, b) => size(a) + size(b); case _ => 1 }
def classify(terms: List[Term]): List[Int] = terms.map(t => t match {
  case plus(Num(a), Num(b)) if a < b && b > 0 => 1
  case Word("</text>&\"\\")                   => 2
  case size(2..5)                             => 3
  case _                                      => 4
})
"#;

fn explain(program: &str, args: &[&str]) -> String {
    Project::of(program).fpat(&[&["explain", "main.fpat"], args].concat()).printed()
}

#[test]
fn text_shows_the_matches_inside_a_function() {
    insta::assert_snapshot!(explain(PROGRAM, &["--function", "classify"]));
}

#[test]
fn json_says_what_was_fused() {
    let fate = |strategy| {
        let report: Value =
            explain(PROGRAM, &["--format", "json", "--strategy", strategy]).parse().unwrap();
        let graph = &report["matches"][2];
        json!([graph["line"], graph["fused"], graph["called"]])
    };
    assert_eq!(fate("fused"), json!([5, ["plus"], ["size"]]));
    assert_eq!(fate("pettersson"), json!([5, [], ["plus", "size"]]));
}

#[test]
fn pictures_escape_source_text() {
    let svg = explain(PROGRAM, &["--format", "svg"]);
    assert!(svg.contains(r"case 2: Word(&quot;&lt;/text&gt;&amp;\&quot;\\&quot;)</text>"), "{svg}");
    assert_eq!(svg.matches("<text").count(), svg.matches("</text>").count());
    let dot = explain(PROGRAM, &["--format", "dot"]);
    assert!(dot.contains(r#"[label=" \"</text>&amp;\\\"\\\\\" "]"#), "{dot}");
}

#[test]
fn graphviz_draws_any_label() {
    let long = joined(4_000, ", ", |n| format!("Case{n}"));
    let program = format!(
        "{PROGRAM}enum E {{ case {long}, Last }}\ndef f(e: E): Int = e match {{ case {} => 1; case _ => 2 }}",
        long.replace(',', " |")
    );
    let project = Project::of("").with("graphs.dot", explain(&program, &["--format", "dot"]));
    if has_tool("dot") {
        let drawn =
            Outcome::of(Command::new("dot").arg("-Tsvg").arg(project.path("graphs.dot"))).printed();
        assert!(
            drawn.contains(r"case 2: Word(&quot;&lt;/text&gt;&amp;\&quot;\\&quot;)</text>"),
            "{drawn}"
        );
        assert!(drawn.contains("case 1: Case0 | Case1 | "), "{drawn}");
    }
}

#[test]
fn a_huge_graph_gives_a_picture_of_bounded_size() {
    let cases: String = (0..1_000).map(|n| format!("case \"{n}\" => {n}\n")).collect();
    let program = format!("def f(s: String): Int = s match {{\n{cases}case _ => -1 }}");
    for strategy in ["naive", "fused"] {
        let svg = explain(&program, &["--format", "svg", "--strategy", strategy]);
        assert!(svg.len() < 200_000 && svg.contains("more not drawn"), "{}", svg.len());
    }
}
