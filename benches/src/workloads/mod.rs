//! Programs written with the same algorithm in FPat, OCaml and Rust, and some in Haskell too.

mod language;
mod report;

use std::process::Command;

use crate::Result;
use crate::measure::{Measurement, interleave};
use crate::session::{Session, is_installed};
use language::{CONFIGURATIONS, Configuration, Language};

/// Each with the argument that keeps the fastest peer busy for 0.1 to 1 second.
const WORKLOADS: [(&str, u32); 27] = [
    ("rbtree", 200),
    ("deriv", 80),
    ("peephole", 3000),
    ("interpreter", 120),
    ("trees", 20),
    ("views", 1500),
    ("expanded", 1500),
    ("queens", 13),
    ("pipeline", 5000),
    ("lexer", 3000),
    ("hierarchy", 1000),
    ("closures", 25000),
    ("maps", 100),
    ("knuthbendix", 400),
    ("vm", 40),
    ("matrix", 200),
    ("hashcons", 10),
    ("words", 60),
    ("sorting", 40),
    ("dijkstra", 60),
    ("nbody", 1500),
    ("dynamic", 120),
    ("inference", 100),
    ("parser", 120),
    ("raytracer", 60),
    ("sat", 2500),
    ("typed", 1000),
];

#[derive(clap::Args)]
pub struct Selection {
    /// The workloads to run [default: all]
    #[arg(value_parser = WORKLOADS.map(|(name, _)| name))]
    names: Vec<String>,
    /// The languages to compare FPat with
    #[arg(long, value_delimiter = ',', default_value = "ocaml,haskell,rust")]
    peers: Vec<Language>,
}

/// One workload's medians, for each configuration whose language has it. FPat's is the first.
struct Row {
    workload: &'static str,
    medians: Vec<(&'static Configuration, Measurement)>,
}

pub fn run(session: &Session, selection: &Selection) -> Result<()> {
    let mut peers = selection.peers.clone();
    peers.retain(|peer| match peer.tool() {
        Some(tool) if !is_installed(tool) => {
            eprintln!("note: `{tool}` is not installed, so its columns are left out");
            false
        }
        _ => true,
    });
    let is_wanted = |language| language == Language::Fpat || peers.contains(&language);
    let configurations: Vec<_> =
        CONFIGURATIONS.iter().filter(|wanted| is_wanted(wanted.language)).collect();
    let mut rows = Vec::new();
    for (workload, size) in WORKLOADS {
        if selection.names.is_empty() || selection.names.iter().any(|name| name == workload) {
            eprintln!("measuring {workload}");
            rows.push(compare(session, &configurations, workload, size)?);
        }
    }
    report::publish(session, &configurations, &rows)
}

fn compare(
    session: &Session,
    configurations: &[&'static Configuration],
    workload: &'static str,
    size: u32,
) -> Result<Row> {
    let mut configurations = configurations.to_vec();
    configurations.retain(|configuration| configuration.language.has(workload));
    let mut commands = Vec::new();
    for same_language in configurations.chunk_by(|a, b| a.language == b.language) {
        let executable = same_language[0].language.build(session, workload)?;
        for configuration in same_language {
            let mut command = Command::new(&executable);
            command.arg(size.to_string()).envs(configuration.environment);
            commands.push(command);
        }
    }
    let medians = interleave(&mut commands, session.runs)?;
    let ours = &medians[0].output;
    match configurations.iter().zip(&medians).find(|(_, median)| median.output != *ours) {
        Some((peer, theirs)) => Err(format!(
            "{workload}: FPat prints {ours:?}, but {} prints {:?}",
            peer.name, theirs.output
        )
        .into()),
        None => Ok(Row { workload, medians: configurations.into_iter().zip(medians).collect() }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_haskell_twin_may_be_missing() {
        for (workload, _) in WORKLOADS {
            for language in [Language::Fpat, Language::Ocaml, Language::Rust] {
                assert!(language.has(workload), "{workload}");
            }
        }
        assert!(Language::Haskell.has("rbtree"));
        assert!(!Language::Haskell.has("matrix"));
    }
}
