//! What a case expects, as its comments say:
//!
//! | comment | meaning |
//! | --- | --- |
//! | `//> text` | the next line of standard output |
//! | `//~ error CODE`, `//~ warning CODE` | a diagnostic on this line; no other may appear |
//! | `//! exit N` | the exit status, if not 0 |
//! | `//! env NAME=VALUE` | an environment variable for each run |
//! | `//! heavy` | too much work for the slow modes |

use crate::process::Outcome;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// A file's name, a line, a severity and a code.
type Mark = (String, u64, String, String);

/// The warnings that count only in a case that expects one of their kind.
const ON_REQUEST: [&str; 4] = ["dead-code", "impossible-comparison", "unused-name", "unused-value"];

pub struct Expectation {
    diagnostics: BTreeSet<Mark>,
    output: String,
    status: i32,
    pub environment: Vec<(String, String)>,
    pub heavy: bool,
    /// Even those that are [`ON_REQUEST`].
    pub counts_every_warning: bool,
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Expectation {
    pub fn read(entry: &Path, modules: &[PathBuf]) -> io::Result<Self> {
        let mut diagnostics = BTreeSet::new();
        for module in modules {
            for (line, number) in fs::read_to_string(module)?.lines().zip(1..) {
                for marker in line.split("//~ ").skip(1) {
                    let mut words = marker.split_whitespace().map(str::to_owned);
                    let severity = words.next().unwrap_or_default();
                    let code = words.next().unwrap_or_default();
                    diagnostics.insert((file_name(module), number, severity, code));
                }
            }
        }
        let text = fs::read_to_string(entry)?;
        let after = |marker| text.lines().filter_map(move |line| Some(line.split_once(marker)?.1));
        Ok(Self {
            diagnostics,
            output: after("//>")
                .flat_map(|line| [line.strip_prefix(' ').unwrap_or(line), "\n"])
                .collect(),
            status: after("//! exit ")
                .next()
                .map_or(Ok(0), |status| status.trim().parse())
                .map_err(io::Error::other)?,
            environment: after("//! env ")
                .map(|setting| setting.trim().split_once('=').ok_or("`//! env` takes NAME=VALUE"))
                .map(|setting| setting.map(|(name, value)| (name.into(), value.into())))
                .collect::<Result<_, _>>()
                .map_err(io::Error::other)?,
            heavy: after("//! heavy").next().is_some(),
            counts_every_warning: false,
        })
    }

    pub fn is_rejected(&self) -> bool {
        self.diagnostics.iter().any(|(_, _, severity, _)| severity == "error")
    }

    fn counts(&self, (.., code): &Mark) -> bool {
        self.counts_every_warning
            || !ON_REQUEST.contains(&code.as_str())
            || self.diagnostics.iter().any(|(.., expected)| expected == code)
    }

    pub fn compare(&self, outcome: &Outcome, ran: bool) -> Result<(), String> {
        let Outcome { status, stdout, stderr } = outcome;
        let reported: BTreeSet<_> =
            stderr.lines().filter_map(parse_diagnostic).filter(|mark| self.counts(mark)).collect();
        if reported != self.diagnostics {
            let missing: Vec<_> = self.diagnostics.difference(&reported).collect();
            let unexpected: Vec<_> = reported.difference(&self.diagnostics).collect();
            return Err(format!("missing {missing:?}, unexpected {unexpected:?}\n{stderr}"));
        }
        let (output, wanted) =
            if ran { (&*self.output, self.status) } else { ("", self.is_rejected().into()) };
        if (stdout.as_str(), *status) != (output, Some(wanted)) {
            return Err(format!(
                "status {status:?}, wanted {wanted}\n\
                 --- printed\n{stdout}--- wanted\n{output}--- stderr\n{stderr}"
            ));
        }
        Ok(())
    }
}

fn parse_diagnostic(line: &str) -> Option<Mark> {
    let object: serde_json::Value = serde_json::from_str(line).ok()?;
    let text = |key| object[key].as_str().map(str::to_owned);
    Some((
        file_name(Path::new(&text("file")?)),
        object["line"].as_u64()?,
        text("severity")?,
        text("code")?,
    ))
}
