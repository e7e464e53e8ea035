//! `fpat help`: the usage of a command, or the page of a diagnostic's code.

use crate::cli::Cli;
use crate::terminal;
use clap::CommandFactory;
use fpat_diagnostics::did_you_mean;
use fpat_driver::Error;

macro_rules! pages {
    ($($code:literal)*) => { &[$(($code, include_str!(concat!("../help/", $code, ".md")))),*] };
}

/// Each page opens with a summary of one paragraph.
const PAGES: &[(&str, &str)] = pages! {
    "ambiguous-case" "annotation" "arity" "bad-cover" "bad-foreign" "bad-override" "bad-pattern" "cannot-infer" "case-owner"
    "cyclic-type" "duplicate-name" "encoding" "forward-reference" "immutable" "import" "inheritance" "limit" "misplaced"
    "missing-default" "non-exhaustive" "nullable-access" "private-name" "syntax" "type-assertion" "type-fuel"
    "type-mismatch" "unchecked-type-test" "unknown-name" "unmet-constraint" "unreachable" "unsafe" "variance"
};

pub fn help(topic: Option<&str>) -> Result<(), Error> {
    let mut command = Cli::command();
    command.build();
    let Some(topic) = topic else { return terminal::print(&command.render_help().to_string()) };
    if let Some(command) = command.find_subcommand_mut(topic) {
        return terminal::print(&command.render_long_help().to_string());
    }
    if topic == "codes" {
        let summary = |page: &str| page.split("\n\n").next().unwrap_or(page).replace('\n', " ");
        return terminal::print(&String::from_iter(
            PAGES.iter().map(|(code, page)| format!("{code:<21}{}\n", summary(page))),
        ));
    }
    if let Some((code, page)) = PAGES.iter().find(|(code, _)| *code == topic) {
        return terminal::print(&format!("{code}: {}", plain(page)));
    }
    let commands = command
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
        .map(|command| command.get_name());
    let topics = PAGES.iter().map(|(code, _)| *code).chain(commands);
    let advice =
        did_you_mean(topic, topics).unwrap_or_else(|| "`fpat help codes` lists the codes".into());
    Err(Error::Failed(format!(
        "`{topic}` is neither a command nor the code of a diagnostic; {advice}"
    )))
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
