//! Cliffs: ordinary code whose time could grow faster than its work, or jump where a value passes
//! some limit.

use std::process::Command;

use serde_json::json;

use crate::measure::interleave;
use crate::session::{Session, source};
use crate::{Result, scaling, table};

/// Each with its smaller size.
const GROWING: [(&str, u32); 5] = [
    ("rest", 1_000_000),
    ("substring", 1_000_000),
    ("append", 1_000_000),
    ("union", 20_000),
    ("equality", 3_000),
];

/// Each with its amount of work, and a value on the easy and on the hard side of its limit.
const STEPS: [(&str, &str, [&str; 2]); 3] = [
    ("ints", "10000", ["60", "64"]),
    ("floats", "10000", ["1.0", "1e-60"]),
    ("temporaries", "1000000000", ["8000", "8400"]),
];

pub fn run(session: &Session) -> Result<()> {
    let growth = scaling::tenfold(session, "cliffs", &GROWING)?;
    let mut rows = Vec::new();
    let mut steps = Vec::new();
    for (name, work, sides) in STEPS {
        let executable =
            session.build(&source(&format!("cliffs/{name}.fpat")), &session.folder("cliffs")?)?;
        let mut commands = sides.map(|side| {
            let mut command = Command::new(&executable);
            command.args([work, side]);
            command
        });
        let medians = interleave(&mut commands, session.runs)?;
        let easy = &medians[0];
        let hard = &medians[1];
        let ratio = hard.cpu_seconds / easy.cpu_seconds;
        let figures = [easy.cpu_seconds, hard.cpu_seconds].map(|time| format!("{time:.3}"));
        let labels = [name, sides[0], sides[1]].map(String::from);
        rows.push(labels.into_iter().chain(figures).chain([format!("{ratio:.2}")]).collect());
        steps.push(
            json!({ "name": name, "easy": easy.to_json(), "hard": hard.to_json(), "ratio": ratio }),
        );
    }
    println!();
    table::print(&["program", "easy", "hard", "CPU s easy", "CPU s hard", "ratio"], &rows);
    session.save_json("cliffs.json", &json!({ "growth": growth, "steps": steps }))
}
