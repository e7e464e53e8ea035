//! The figures of a benchmark, as a table and as JSON.

use fpat_driver::Strategy;
use serde_json::{Map, Value, json};
use std::fmt::{self, Write};

pub struct Measure {
    pub key: &'static str,
    pub title: &'static str,
    pub meaning: &'static str,
}

impl Measure {
    fn is_time(&self) -> bool {
        self.key.ends_with("_ms")
    }

    /// With its digits in groups of three.
    pub fn show(&self, value: f64) -> String {
        let mut text = format!("{value:.*}", if self.is_time() { 2 } else { 0 });
        let whole = text.find('.').unwrap_or(text.len());
        (1..whole).rev().filter(|at| (whole - at) % 3 == 0).for_each(|at| text.insert(at, ','));
        text
    }
}

pub const MEASURES: [Measure; 7] = [
    Measure { key: "nodes", title: "nodes", meaning: "in the decision graphs of the program's own matches" },
    Measure { key: "code_bytes", title: "code bytes", meaning: "of machine code, without the runtime" },
    Measure { key: "compile_ms", title: "compile ms", meaning: "from typed tree to machine code; a median" },
    Measure { key: "run_ms", title: "run ms", meaning: "of wall-clock time; a median" },
    Measure { key: "tests", title: "tests", meaning: "made by matches, in an instrumented run" },
    Measure { key: "extractor_calls", title: "extractor calls", meaning: "made by matches, in an instrumented run" },
    Measure { key: "allocations", title: "allocations", meaning: "of heap objects, in an instrumented run" },
];

pub struct Row {
    pub strategy: Strategy,
    /// In the order of [`MEASURES`].
    pub values: [f64; MEASURES.len()],
}

pub fn table(out: &mut String, rows: &[Row]) -> fmt::Result {
    let header = ("strategy", MEASURES.each_ref().map(|measure| measure.title.to_owned()));
    let body =
        rows.iter().map(|row| (row.strategy.name(), std::array::from_fn(|at| MEASURES[at].show(row.values[at]))));
    let lines: Vec<_> = [header].into_iter().chain(body).collect();
    for (name, cells) in &lines {
        write!(out, "{name:<10}")?;
        for (column, cell) in cells.iter().enumerate() {
            let width = lines.iter().map(|(_, cells)| cells[column].len()).max().unwrap_or(0);
            write!(out, "  {cell:>width$}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

pub fn json(out: &mut String, rows: &[Row]) -> fmt::Result {
    let object = |row: &Row| {
        let figures = MEASURES.iter().zip(row.values).map(|(measure, value)| {
            (
                measure.key.into(),
                if measure.is_time() { json!((value * 1e3).round() / 1e3) } else { json!(value as u64) },
            )
        });
        Value::Object(Map::from_iter([("name".into(), row.strategy.name().into())].into_iter().chain(figures)))
    };
    writeln!(out, "{:#}", json!({ "strategies": rows.iter().map(object).collect::<Value>() }))
}
