//! `fpat help`: the usage of a command, or the page of a diagnostic's code.

use crate::cli::Cli;
use crate::terminal;
use clap::{Command, CommandFactory};
use fpat_diagnostics::{DiagnosticCode, did_you_mean};
use fpat_driver::Error;

macro_rules! pages {
    ($($code:ident $file:literal)*) => {
        &[$((DiagnosticCode::$code, include_str!(concat!("../help/", $file, ".md")))),*]
    };
}

/// In the order of [`DiagnosticCode::ALL`]. Each page opens with a summary of one paragraph.
const PAGES: &[(DiagnosticCode, &str)] = pages! {
    AmbiguousCase "ambiguous-case"
    Annotation "annotation"
    Arity "arity"
    BadCover "bad-cover"
    BadForeign "bad-foreign"
    BadOverride "bad-override"
    BadPattern "bad-pattern"
    CannotInfer "cannot-infer"
    CaseOwner "case-owner"
    CyclicType "cyclic-type"
    DeadCode "dead-code"
    DuplicateName "duplicate-name"
    Encoding "encoding"
    ForwardReference "forward-reference"
    Immutable "immutable"
    Import "import"
    ImpossibleComparison "impossible-comparison"
    Inheritance "inheritance"
    Limit "limit"
    Misplaced "misplaced"
    MissingDefault "missing-default"
    NonExhaustive "non-exhaustive"
    NullableAccess "nullable-access"
    PrivateName "private-name"
    Syntax "syntax"
    TypeAssertion "type-assertion"
    TypeFuel "type-fuel"
    TypeMismatch "type-mismatch"
    UncheckedTypeTest "unchecked-type-test"
    UnknownName "unknown-name"
    UnmetConstraint "unmet-constraint"
    Unreachable "unreachable"
    Unsafe "unsafe"
    UnusedName "unused-name"
    UnusedValue "unused-value"
    Variance "variance"
};

// A code without a page does not compile.
const _: () = {
    assert!(PAGES.len() == DiagnosticCode::ALL.len());
    let mut index = 0;
    while index < PAGES.len() {
        assert!(PAGES[index].0 as usize == DiagnosticCode::ALL[index] as usize);
        index += 1;
    }
};

pub fn help(topic: Option<&str>) -> Result<(), Error> {
    let mut command = Cli::command();
    command.build();
    let Some(topic) = topic else { return terminal::print(&command.render_help().to_string()) };
    if let Some(command) = command.find_subcommand_mut(topic) {
        return terminal::print(&command.render_long_help().to_string());
    }
    if topic == "codes" {
        return terminal::print(&summaries());
    }
    match PAGES.iter().find(|(code, _)| code.name() == topic) {
        Some((_, page)) => terminal::print(&format!("{topic}: {}", plain(page))),
        None => Err(unknown_topic(topic, &command)),
    }
}

/// A line for each code.
fn summaries() -> String {
    let summary = |page: &str| page.split("\n\n").next().unwrap_or(page).replace('\n', " ");
    PAGES.iter().map(|(code, page)| format!("{:<23}{}\n", code.name(), summary(page))).collect()
}

fn unknown_topic(topic: &str, command: &Command) -> Error {
    let commands = command.get_subcommands().filter(|command| !command.is_hide_set());
    let topics = PAGES.iter().map(|(code, _)| code.name()).chain(commands.map(Command::get_name));
    let advice =
        did_you_mean(topic, topics).unwrap_or_else(|| "`fpat help codes` lists the codes".into());
    Error::Failed(format!("`{topic}` is neither a command nor the code of a diagnostic; {advice}"))
}

/// Indents the examples, and turns the marks that their tests read into ordinary comments.
fn plain(page: &str) -> String {
    let mut in_example = false;
    let mut text = String::new();
    for line in page.lines() {
        if line.starts_with("```") {
            in_example = !in_example;
        } else if in_example {
            text += &format!("    {}\n", line.replace("//~", "//").replace("//>", "// prints"));
        } else {
            text += &format!("{line}\n");
        }
    }
    text
}
