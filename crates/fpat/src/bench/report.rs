//! The figures of a benchmark, as a table and as JSON.

use fpat_driver::Strategy;
use serde_json::{Map, Value, json};
use std::fmt::{self, Write};

/// One of the things that are measured.
pub struct Figure {
    pub key: &'static str,
    pub title: &'static str,
    pub meaning: &'static str,
}

impl Figure {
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

pub const FIGURES: [Figure; 7] = [
    Figure {
        key: "nodes",
        title: "nodes",
        meaning: "in the decision graphs of the program's own matches",
    },
    Figure {
        key: "code_bytes",
        title: "code bytes",
        meaning: "of machine code, without the runtime",
    },
    Figure {
        key: "compile_ms",
        title: "compile ms",
        meaning: "from typed tree to machine code; a median",
    },
    Figure { key: "run_ms", title: "run ms", meaning: "of wall-clock time; a median" },
    Figure { key: "tests", title: "tests", meaning: "made by matches, in an instrumented run" },
    Figure {
        key: "extractor_calls",
        title: "extractor calls",
        meaning: "made by matches, in an instrumented run",
    },
    Figure {
        key: "allocations",
        title: "allocations",
        meaning: "of heap objects, in an instrumented run",
    },
];

pub struct Row {
    pub strategy: Strategy,
    /// In the order of [`FIGURES`].
    pub values: [f64; FIGURES.len()],
}

pub fn table(out: &mut String, rows: &[Row]) -> fmt::Result {
    let header = ("strategy", FIGURES.each_ref().map(|figure| figure.title.to_owned()));
    let body = rows.iter().map(|row| {
        (row.strategy.name(), std::array::from_fn(|at| FIGURES[at].show(row.values[at])))
    });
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
        let figures = FIGURES.iter().zip(row.values).map(|(figure, value)| {
            (
                figure.key.into(),
                if figure.is_time() {
                    json!((value * 1e3).round() / 1e3)
                } else {
                    json!(value as u64)
                },
            )
        });
        Value::Object(Map::from_iter(
            [("name".into(), row.strategy.name().into())].into_iter().chain(figures),
        ))
    };
    writeln!(out, "{:#}", json!({ "strategies": rows.iter().map(object).collect::<Value>() }))
}
