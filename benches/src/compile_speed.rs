//! How fast the compiler is, beside `ocamlopt` with its default settings.
//!
//! A generated program repeats a unit of 50 lines, in which `_N` stands for the unit's number and
//! `_P` for that of the one before. Each unit calls the one before, so all the code is reachable.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Map, json};

use crate::measure::{Measurement, interleave, measure};
use crate::session::{Session, is_installed};
use crate::{Result, table};

const FPAT_UNIT: &str = include_str!("../generated/unit.fpat");
const OCAML_UNIT: &str = include_str!("../generated/unit.ml");

/// The same program in FPat and in OCaml.
fn twins(lines: usize) -> [String; 2] {
    let count = lines / FPAT_UNIT.lines().count();
    let repeat = |unit: &str| -> String {
        (1..=count)
            .map(|n| unit.replace("_N", &format!("_{n}")).replace("_P", &format!("_{}", n - 1)))
            .collect()
    };
    [
        format!(
            "def run_0(seed: Int): Int = seed\n{}print(run_{count}(args().length()))\n",
            repeat(FPAT_UNIT)
        ),
        format!(
            "let run_0 seed = seed\n{}let () = print_int (run_{count} (Array.length Sys.argv - 1))\n",
            repeat(OCAML_UNIT)
        ),
    ]
}

pub fn run(session: &Session) -> Result<()> {
    let folder = session.folder("compile-speed")?;
    let has_ocaml = is_installed("ocamlopt");
    if !has_ocaml {
        eprintln!("note: `ocamlopt` is not installed, so its rows are left out");
    }
    let hello = ["print(\"hello\")\n".into(), "let () = print_string \"hello\"\n".into()];
    let mut results: Vec<(String, Measurement)> = Vec::new();
    for (name, [fpat, ocaml]) in
        [("hello", hello), ("lines10000", twins(10_000)), ("lines100000", twins(100_000))]
    {
        eprintln!("measuring {name}");
        let file = |extension| folder.join(name).with_extension(extension);
        fs::write(file("fpat"), fpat)?;
        fs::write(file("ml"), ocaml)?;
        let mut contenders =
            vec![("fpat build", session.build_command(&file("fpat"), &file("ours")))];
        if name == "hello" {
            let mut run = Command::new(&session.fpat);
            run.arg("run").arg(file("fpat"));
            contenders.push(("fpat run", run));
        }
        contenders.extend(has_ocaml.then(|| ("ocamlopt", ocamlopt(&file("ml"), &file("theirs")))));
        let (tools, mut commands): (Vec<_>, Vec<_>) = contenders.into_iter().unzip();
        // `ocamlopt` takes about a minute over the largest program, and no ratio rests on that, so
        // it runs once.
        let mut once = commands.split_off(if name == "lines100000" { 1 } else { commands.len() });
        let medians =
            [interleave(&mut commands, session.runs)?, interleave(&mut once, 1)?].concat();
        results.extend(tools.iter().map(|tool| format!("{name}: {tool}")).zip(medians));

        let output = |extension| measure(&mut Command::new(file(extension))).map(|run| run.output);
        if has_ocaml && output("ours")? != output("theirs")? {
            return Err(format!("the two versions of {name} print different results").into());
        }
    }
    publish(session, &results)
}

/// It recurses over a file's definitions, so it gets all the stack that the system allows.
fn ocamlopt(source: &Path, executable: &Path) -> Command {
    let mut command = Command::new("sh");
    command
        .args(["-c", r#"ulimit -s "$(ulimit -Hs)"; exec ocamlopt "$0" -o "$1""#])
        .arg(source)
        .arg(executable);
    command
}

fn publish(session: &Session, results: &[(String, Measurement)]) -> Result<()> {
    let row = |(name, run): &(String, Measurement)| {
        let seconds = [run.wall_seconds, run.cpu_seconds].map(|seconds| format!("{seconds:.3}"));
        [name.clone()]
            .into_iter()
            .chain(seconds)
            .chain([format!("{:.0}", run.peak_megabytes)])
            .collect()
    };
    table::print(
        &["program", "wall s", "CPU s", "peak MB"],
        &Vec::from_iter(results.iter().map(row)),
    );

    let wall =
        |wanted| results.iter().find(|(name, _)| name == wanted).map(|(_, run)| run.wall_seconds);
    let pairs = [
        ("hello: fpat run", "hello: ocamlopt"),
        ("lines10000: fpat build", "lines10000: ocamlopt"),
        ("lines100000: fpat build", "lines10000: fpat build"),
    ];
    let ratios: Vec<_> = pairs
        .iter()
        .filter_map(|(a, b)| Some((format!("{a} / {b}"), wall(a)? / wall(b)?)))
        .collect();
    let rows = ratios.iter().map(|(name, ratio)| vec![name.clone(), format!("{ratio:.2}")]);
    table::print(&["wall time", "ratio"], &Vec::from_iter(rows));

    let medians = Map::from_iter(results.iter().map(|(name, run)| (name.clone(), run.to_json())));
    let ratios = Map::from_iter(ratios.into_iter().map(|(name, ratio)| (name, ratio.into())));
    session.save_json("compile-speed.json", &json!({ "medians": medians, "ratios": ratios }))
}
