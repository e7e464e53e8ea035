//! What it costs to cross between C and FPat, beside a C call that is not inlined.

use std::process::Command;

use serde_json::json;

use crate::measure::{interleave, measure};
use crate::session::{Session, source};
use crate::{Result, table};

/// The host's name for each, what it is, and how many to make. The others are measured against the
/// first.
const KINDS: [(&str, &str, u32); 5] = [
    ("c", "C function of two integers", 400_000_000),
    ("ints", "export of two `Int`s", 80_000_000),
    ("string", "export that echoes 16 bytes", 20_000_000),
    ("handle", "a handle made, passed back and released", 10_000_000),
    ("extern", "`extern` of two `Int`s", 100_000_000),
];

pub fn run(session: &Session) -> Result<()> {
    let folder = session.folder("calls")?;
    let host = folder.join("host");
    measure(session.build_command(&source("calls/calls.fpat"), &folder).arg("--lib"))?;
    let inputs = [source("calls/host.c"), source("calls/add.c"), folder.join("libcalls.a")];
    measure(Command::new("cc").args(["-O2", "-I"]).arg(&folder).args(inputs).arg("-o").arg(&host))?;

    let mut commands = KINDS.map(|(kind, _, count)| {
        let mut command = Command::new(&host);
        command.args([kind, &count.to_string()]);
        command
    });
    let medians = interleave(&mut commands, session.runs)?;
    let each = |at: usize| medians[at].cpu_seconds * 1e9 / f64::from(KINDS[at].2);
    let mut rows = Vec::new();
    let mut report = Vec::new();
    for (at, (kind, description, _)) in KINDS.into_iter().enumerate() {
        let nanoseconds = each(at);
        let ratio = each(at) / each(0);
        rows.push(vec![description.into(), format!("{nanoseconds:.1}"), format!("{ratio:.1}")]);
        report.push(json!({ "name": kind, "cpu_ns": nanoseconds, "ratio": ratio }));
    }
    table::print(&["call", "CPU ns", "ratio to C"], &rows);
    session.save_json("calls.json", &json!(report))
}
