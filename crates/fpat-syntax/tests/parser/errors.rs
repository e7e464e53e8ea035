//! Each mistake gives one error, and what follows it is parsed as if it were not there.

use crate::parse;
use fpat_syntax::ast::Item;
use std::fmt::Write;

/// One mistake in each paragraph.
const MISTAKES: &str = include_str!("mistakes.txt");

#[test]
fn one_error_for_each_mistake() {
    let mut report = String::new();
    for mistake in MISTAKES.trim_end().split("\n\n") {
        let (module, diagnostics, sources) = parse(format!("{mistake}\ndef after(): Int = 1\n"));
        let [only] = &diagnostics[..] else { panic!("{mistake}\n{diagnostics:#?}") };
        assert_eq!(only.code.0, "syntax");
        assert!(
            matches!(module.items.last(), Some(Item::Def(def)) if def.name.text == "after"),
            "{mistake}"
        );
        let place = sources.position(only.span);
        writeln!(report, "{mistake}\n    {}:{}: {}", place.line, place.column, only.message)
            .unwrap();
        only.help.iter().for_each(|help| writeln!(report, "    help: {help}").unwrap());
    }
    insta::assert_snapshot!(report);
}

#[test]
fn independent_errors_are_all_reported() {
    let text = "def f(x: Int): Int = {\n  val a = 1 +* 2\n  x match {\n    case 1 2 => (,)\n    \
         case _ => ]\n  }\n}\nclass";
    let (_, diagnostics, sources) = parse(text);
    let lines: Vec<_> =
        diagnostics.iter().map(|diagnostic| sources.position(diagnostic.span).line).collect();
    assert_eq!(lines, [2, 4, 4, 5, 8]);
}

#[test]
fn a_broken_declaration_keeps_its_names() {
    let expected: [(_, &[_]); 4] = [
        ("def f(x Int) = 1", &["f"]),
        ("val (a, Some(b) c) = 1", &["a", "b", "c"]),
        ("enum E { case A(x: Int), B C\n case D }", &["E", "A", "B", "D"]),
        ("case class P(x: Int)", &["P"]),
    ];
    for (text, wanted) in expected {
        let [Item::Error(_, names)] = &parse(text).0.items[..] else {
            panic!("{text} is not one error")
        };
        assert_eq!(names.iter().map(|name| name.text.as_str()).collect::<Vec<_>>(), wanted);
    }
}

#[test]
fn no_prefix_of_the_mistakes_is_lost_in_silence() {
    for mistake in MISTAKES.split("\n\n") {
        for (end, _) in mistake.char_indices() {
            let (module, diagnostics, _) = parse(&mistake[..end]);
            let has_tree =
                !module.items.is_empty() || !module.imports.is_empty() || module.calculus.is_some();
            assert!(has_tree || end == 0, "{}", &mistake[..end]);
            assert!(
                !format!("{module:?}").contains("Error") || !diagnostics.is_empty(),
                "{}",
                &mistake[..end]
            );
        }
    }
}
