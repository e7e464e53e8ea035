//! Reading JSON and CSV, and a large factorial in decimal, beside Python.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::measure::interleave;
use crate::session::{Session, source};
use crate::{Result, table};

const MEGABYTES: [usize; 2] = [2, 20];

pub fn run(session: &Session) -> Result<()> {
    let folder = session.folder("library")?;
    let executable = session.build(&source("library/library.fpat"), &folder)?;
    let mut tasks = Vec::new();
    for format in ["json", "csv"] {
        for size in MEGABYTES {
            let path = folder.join(format!("{size}.{format}"));
            write_orders(&path, format == "json", size * 1_000_000)?;
            tasks.push((format!("{format}, {size} MB"), format, path.into_os_string()));
        }
    }
    tasks.push(("20,000! as text".into(), "factorial", "20000".into()));

    let mut rows = Vec::new();
    let mut report = Vec::new();
    let mut own = Vec::new();
    for (name, task, operand) in tasks {
        let mut commands = [Command::new(&executable), Command::new("python3")];
        commands[1].arg(source("library/library.py"));
        for command in &mut commands {
            command.arg(task).arg(&operand);
        }
        let medians = interleave(&mut commands, session.runs)?;
        let fpat = &medians[0];
        let python = &medians[1];
        if fpat.output != python.output {
            return Err(format!("FPat and Python disagree on {name}").into());
        }
        let ratio = fpat.cpu_seconds / python.cpu_seconds;
        report.push(
            json!({ "name": name, "fpat": fpat.to_json(), "python": python.to_json(), "ratio": ratio }),
        );
        let times = [fpat.cpu_seconds, python.cpu_seconds, ratio].map(|it| format!("{it:.3}"));
        let peaks = [fpat, python].map(|it| format!("{:.0}", it.peak_megabytes));
        rows.push([name].into_iter().chain(times).chain(peaks).collect());
        own.push(fpat.clone());
    }
    table::print(&["task", "FPat CPU s", "Python CPU s", "ratio", "FPat MB", "Python MB"], &rows);

    let growth = ["json", "csv"].iter().zip(own.as_chunks().0).map(|(name, [small, large])| {
        let time = large.cpu_seconds / small.cpu_seconds;
        let memory = large.peak_megabytes / small.peak_megabytes;
        vec![name.to_string(), format!("{time:.1}"), format!("{memory:.1}")]
    });
    table::print(&["ten times the input", "time", "memory"], &Vec::from_iter(growth));
    session.save_json("library.json", &json!(report))
}

/// Writes records with numbers, plain text, and text that needs escapes or quotes.
fn write_orders(path: &Path, is_json: bool, size: usize) -> Result<()> {
    const NOTES: [&str; 4] = ["", "leave at the door", "fragile, \"glass\"", "für Zoë"];
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(if is_json { b"[null" } else { b"id,customer,price,paid,note\r\n" })?;
    let mut written = 0;
    let mut id = 0;
    while written < size {
        id += 1;
        let customer = format!("customer {}", id * 7919 % 10_007);
        let price = (id * 31 % 100_000) as f64 / 100.0;
        let paid = id % 3 == 0;
        let note = NOTES[id % NOTES.len()];
        let record = if is_json {
            let items = [id % 97, id % 89];
            let order = json!({
                "id": id, "customer": customer, "price": price, "paid": paid, "note": note, "items": items
            });
            format!(",\n{order}")
        } else {
            format!("{id},{customer},{price},{paid},\"{}\"\r\n", note.replace('"', "\"\""))
        };
        file.write_all(record.as_bytes())?;
        written += record.len();
    }
    file.write_all(if is_json { b"]" } else { b"" })?;
    Ok(file.flush()?)
}
