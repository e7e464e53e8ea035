//! What `fpat bench` counts on the simplifier that is written through views, and on its
//! hand-expanded twin.

use std::process::Command;

use serde_json::{Value, json};

use crate::measure::measure;
use crate::session::{Session, source};
use crate::{Result, table};

const FIGURES: [&str; 5] = ["nodes", "code_bytes", "tests", "extractor_calls", "allocations"];

pub fn run(session: &Session) -> Result<()> {
    let mut rows = Vec::new();
    let mut report = serde_json::Map::new();
    for name in ["views", "expanded"] {
        let mut command = Command::new(&session.fpat);
        command
            .args(["bench", "--format", "json"])
            .arg(source(&format!("workloads/fpat/{name}.fpat")))
            .args(["--", "20"]);
        let found: Value = serde_json::from_str(&measure(&mut command)?.output)?;
        for strategy in found["strategies"].as_array().ok_or("the report lists no strategies")? {
            let title = format!("{name}, {}", strategy["name"].as_str().unwrap_or_default());
            rows.push(
                [title]
                    .into_iter()
                    .chain(FIGURES.map(|figure| strategy[figure].to_string()))
                    .collect(),
            );
        }
        report.insert(name.into(), found);
    }
    table::print(&[&["program"], &FIGURES[..]].concat(), &rows);
    session.save_json("views.json", &json!(report))
}
