//! `fpat explain`.

use crate::support::{Outcome, Project, joined};
use crate::tools::has_tool;
use serde_json::{Value, json};
use std::collections::HashSet;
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

/// The labels of the nodes of this kind, in the program's last match.
fn labels(program: &str, strategy: &str, kind: &str) -> Vec<String> {
    let report: Value =
        explain(program, &["--format", "json", "--strategy", strategy]).parse().unwrap();
    let nodes = report["matches"].as_array().unwrap().last().unwrap()["nodes"].as_array().unwrap();
    let fitting = nodes.iter().filter(|node| node["kind"] == kind);
    fitting.map(|node| node["label"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_call_is_shown_once_however_often_its_result_is_tested() {
    let program = "@trusted def half(n: Int): Int? = if (n % 2 == 0) n / 2 else null
        def f(n: Int): Int = n match { case half(1) => 1; case half(2) => 2; case _ => 0 }";
    assert_eq!(labels(program, "fused", "call"), ["half(n)"]);
    assert_eq!(labels(program, "fused", "test"), ["result of half(n)"]);
    assert_eq!(labels(program, "naive", "call"), ["half(n)"; 2]);
}

#[test]
fn long_paths_stay_apart_in_pictures() {
    let nested =
        |depth, inner| format!("{}{inner}{}", "Fork(Fork(_, ".repeat(depth), "), _)".repeat(depth));
    let program = format!(
        "enum Tree {{ case Tip; case Fork(leftBranch: Tree, rightBranch: Tree) }}
        def f(tree: Tree, list: List[Int]): Int = (tree, list) match {{
          case {}, [{}] => 1
          case _ => 0
        }}",
        nested(8, "Tip"),
        ["0"; 15].join(", "),
    );
    let tests = labels(&program, "fused", "test");
    assert!(tests.contains(&"list.tail×14.head".into()), "{tests:?}");
    let distinct = |texts: Vec<&str>| {
        HashSet::<&str>::from_iter(texts.into_iter().filter(|it| !it.starts_with("case"))).len()
    };
    let svg = explain(&program, &["--format", "svg"]);
    assert_eq!(distinct(between(&svg, r#"class="node">"#, '<')), tests.len());
    let dot = explain(&program, &["--format", "dot"]).replace("[label=\" ", "");
    assert_eq!(distinct(between(&dot, "[label=\"", '"')), tests.len());
}

fn between<'t>(text: &'t str, start: &str, end: char) -> Vec<&'t str> {
    text.split(start).skip(1).filter_map(|rest| rest.split(end).next()).collect()
}

/// Three cases that look up one name, with a function that has this mark and this first line.
fn lookups(mark: &str, effect: &str) -> String {
    format!(
        r#"enum Expr {{ case Var(name: String); case Num(n: Int); case Neg(e: Expr) }}
        {mark} def find(name: String): Expr? = {{
          {effect}
          if (name == "a") Num(1) else if (name == "b") Neg(Var("a")) else null
        }}
        def value(e: Expr): Int = e match {{
          case Var(x) if find(x) is Num(0)         => 0
          case Var(y) if find(y) is Num(n) && n > 1 => n
          case Var(z) if find(z) is Neg(_)         => -1
          case _                                   => 9
        }}
        println(value(Var("b")))"#
    )
}

#[test]
fn a_safe_is_joins_the_graph() {
    let program = lookups("", "");
    insta::assert_snapshot!(
        explain(&program, &[]) + &explain(&program, &["--strategy", "pettersson"])
    );
    assert_eq!(labels(&program, "pettersson", "call"), ["find(e.name)"]);
    assert_eq!(labels(&program, "fused", "call"), [""; 0]);
    assert_eq!(labels(&program, "fused", "guard"), ["n > 1"]);
    assert_eq!(labels(&lookups("", "print(name)"), "fused", "guard").len(), 3);
}

/// A function that is trusted wrongly shows how often it is called.
#[test]
fn cases_share_the_call_of_a_safe_is_and_of_no_other() {
    let run = |mark, strategy| {
        let project = Project::of(lookups(mark, "print(name)"));
        project.fpat(&["run", "--strategy", strategy, "main.fpat"]).printed()
    };
    assert_eq!(run("@trusted", "fused"), "b-1\n");
    assert_eq!(run("@trusted", "backtrack"), "b-1\n");
    assert_eq!(run("@trusted", "naive"), "bbb-1\n");
    assert_eq!(run("", "fused"), "bbb-1\n");
}
