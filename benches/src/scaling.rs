//! Whether ten times the work takes ten times as long, on the programs that a generational
//! collector finds hardest.

use std::process::Command;

use serde_json::{Value, json};

use crate::measure::interleave;
use crate::session::{Session, source};
use crate::{Result, table};

/// Each with its smaller size.
const PROGRAMS: [(&str, u32); 3] =
    [("heap", 1_000_000), ("recursion", 100_000), ("array", 1_000_000)];

pub fn run(session: &Session) -> Result<()> {
    session.save_json("scaling.json", &tenfold(session, "scaling", &PROGRAMS)?)
}

/// Times each program of a folder at its size and at ten times that, and prints the table.
pub fn tenfold(session: &Session, folder: &str, programs: &[(&str, u32)]) -> Result<Value> {
    let mut rows = Vec::new();
    let mut report = Vec::new();
    for &(name, size) in programs {
        let executable =
            session.build(&source(&format!("{folder}/{name}.fpat")), &session.folder(folder)?)?;
        let mut commands = [size, 10 * size].map(|size| {
            let mut command = Command::new(&executable);
            command.arg(size.to_string());
            command
        });
        let medians = interleave(&mut commands, session.runs)?;
        let small = &medians[0];
        let large = &medians[1];
        let ratio = large.cpu_seconds / small.cpu_seconds;
        let figures =
            [(small.cpu_seconds, 3), (large.cpu_seconds, 3), (ratio, 1), (large.peak_megabytes, 0)];
        let cells = figures.map(|(figure, digits)| format!("{figure:.digits$}"));
        rows.push([name.into(), size.to_string()].into_iter().chain(cells).collect());
        report.push(
            json!({ "name": name, "n": size, "small": small.to_json(), "large": large.to_json(), "ratio": ratio }),
        );
    }
    table::print(
        &["program", "n", "CPU s at n", "CPU s at 10 n", "ratio", "peak MB at 10 n"],
        &rows,
    );
    Ok(json!(report))
}
