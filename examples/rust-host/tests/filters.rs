//! Runs the example.

use std::process::Command;

fn optimise(filter: &str) -> String {
    let outcome = Command::new(env!("CARGO_BIN_EXE_fpat-rust-host"))
        .args(filter.split(' '))
        .output()
        .unwrap();
    String::from_utf8([outcome.stdout, outcome.stderr].concat()).unwrap()
}

#[test]
fn rewrites_filters() {
    assert_eq!(
        optimise("not ( age < 18 or score != 7 ) and age <= 65"),
        "score = 7 AND age BETWEEN 18 AND 65\n"
    );
    assert_eq!(optimise("age > 40 and score >= 1 and not age > 30"), "FALSE\n");
    assert_eq!(optimise("age < 18 or age > 17"), "TRUE\n");
}

#[test]
fn reports_what_the_rules_throw() {
    let said = optimise("age ~ 1");
    assert!(
        said.starts_with("error: uncaught Error: there is no operator ~\n  at src/filters.fpat:"),
        "{said}"
    );
}
