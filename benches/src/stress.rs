//! Build times on matches that make other compilers blow up.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::measure::interleave;
use crate::session::{Session, is_installed};
use crate::{Result, table};

struct Family {
    name: &'static str,
    size: usize,
    /// How much its matrix grows when the size is ten times larger.
    growth: u32,
    program: fn(usize) -> String,
}

const FAMILIES: [Family; 7] = [
    Family {
        name: "diagonal",
        size: 64,
        growth: 100,
        program: |n| booleans(n, n, |row| [row, row]),
    },
    Family { name: "distant-pairs", size: 64, growth: 100, program: distant_pairs },
    Family { name: "enum", size: 2_000, growth: 10, program: large_enum },
    Family { name: "equal-pairs", size: 200, growth: 10, program: equal_pairs },
    Family { name: "alternatives", size: 24, growth: 10, program: alternatives },
    Family { name: "sparse", size: 10_000, growth: 10, program: sparse_integers },
    Family { name: "extractors", size: 30, growth: 10, program: extractor_alternatives },
];

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// A match on several parameters, called on values that are known only at run time, so that none of
/// it is dead.
fn several(prelude: &str, ty: &str, columns: usize, cases: &str) -> String {
    format!(
        "{prelude}\ndef pick({}): Int = ({}) match {{\n{cases}\n}}\nval values = Array[{ty}](args().length() + 1, make(0))\n\
         for (i <- 0..values.length()) values(i) = make(i)\nprintln(pick({}))\n",
        list(columns, ", ", |column| format!("c{column}: {ty}")),
        list(columns, ", ", |column| format!("c{column}")),
        list(columns, ", ", |column| format!("values({column} % values.length())")),
    )
}

/// Each row wants `true` in two columns.
fn booleans(columns: usize, rows: usize, tested: impl Fn(usize) -> [usize; 2]) -> String {
    let cell = |row, column| if tested(row).contains(&column) { "true".into() } else { "_".into() };
    let cases = list(rows, "\n", |row| {
        format!("  case {} => {row}", list(columns, ", ", |column| cell(row, column)))
    });
    several(
        "def make(i: Int): Bool = i % 3 == 1",
        "Bool",
        columns,
        &format!("{cases}\n  case _ => -1"),
    )
}

fn distant_pairs(columns: usize) -> String {
    booleans(columns, columns / 2, |row| [row, columns / 2 + row])
}

/// An enum whose every case is built somewhere.
fn enumeration(cases: usize) -> String {
    let names = list(cases, ", ", |case| format!("V{case}"));
    format!(
        "enum E {{ case {names} }}\nval all: List[E] = [{names}]\ndef make(i: Int): E = all.drop(i % {cases}).head()"
    )
}

fn large_enum(size: usize) -> String {
    several(
        &enumeration(size),
        "E",
        1,
        &list(size, "\n", |case| format!("  case V{case} => {}", case * case % 1_009)),
    )
}

fn equal_pairs(size: usize) -> String {
    let cases = list(size, "\n", |case| format!("  case V{case}, V{case} => {case}"));
    several(&enumeration(size), "E", 2, &format!("{cases}\n  case _ => -1"))
}

fn alternatives(columns: usize) -> String {
    let row = list(columns, ", ", |_| "V0 | V1".into());
    several(&enumeration(3), "E", columns, &format!("  case {row} => 1\n  case _ => 0"))
}

fn sparse_integers(size: usize) -> String {
    let cases =
        list(size, "\n", |case| format!("  case {} => {case}", case * case * 7 + case * 1_000));
    several("def make(i: Int): Int = i * 1007", "Int", 1, &format!("{cases}\n  case _ => -1"))
}

fn extractor_alternatives(size: usize) -> String {
    let extractors = list(size, "\n", |at| {
        format!("@safe def by{at}(n: Int): Int? = if (n % {0} == 0) n / {0} else null", at + 2)
    });
    let cases = format!(
        "  case {} if x > 9 => x\n  case _ => -1",
        list(size, " | ", |at| format!("by{at}(x)"))
    );
    several(&format!("{extractors}\ndef make(i: Int): Int = i * 1007"), "Int", 1, &cases)
}

/// The yardstick: a program with one match over an enum of 2,000 cases.
fn rust_program() -> String {
    let names = list(2_000, ", ", |case| format!("V{case}"));
    let arms = list(2_000, "\n", |case| format!("E::V{case} => {},", case * case % 1_009));
    format!(
        "pub enum E {{ {names} }}\n#[no_mangle]\npub fn pick(e: E) -> i64 {{ match e {{\n{arms}\n}} }}\nfn main() {{}}\n"
    )
}

pub fn run(session: &Session) -> Result<()> {
    if !is_installed("rustc") {
        return Err("the times are measured against rustc, which is not installed".into());
    }
    let folder = session.folder("stress")?;
    fs::write(folder.join("yardstick.rs"), rust_program())?;
    let mut commands = vec![Command::new("rustc")];
    commands[0].args(["-O", "yardstick.rs"]).current_dir(&folder);
    for family in &FAMILIES {
        for size in [family.size, 10 * family.size] {
            let program = folder.join(format!("{}-{size}.fpat", family.name));
            fs::write(&program, (family.program)(size))?;
            commands.push(session.build_command(&program, &program.with_extension("")));
        }
    }
    let seconds: Vec<_> =
        interleave(&mut commands, session.runs)?.iter().map(|run| run.cpu_seconds).collect();
    let mut rows = Vec::new();
    let mut report = Vec::new();
    for (family, times) in FAMILIES.iter().zip(seconds[1..].chunks(2)) {
        let figures =
            [(times[0], 3), (times[0] / seconds[0], 2), (times[1], 3), (times[1] / times[0], 1)];
        let cells = figures.map(|(figure, digits)| format!("{figure:.digits$}"));
        rows.push(
            [family.name.into(), family.size.to_string()]
                .into_iter()
                .chain(cells)
                .chain([family.growth.to_string()])
                .collect(),
        );
        report.push(json!({ "name": family.name, "n": family.size, "cpu_s": times[0], "cpu_s_at_10n": times[1] }));
    }
    println!("rustc -O on a match over 2,000 cases: {:.3} CPU s\n", seconds[0]);
    table::print(
        &["family", "n", "build CPU s", "/ rustc", "CPU s at 10 n", "growth", "matrix growth"],
        &rows,
    );
    session.save_json("stress.json", &json!({ "rustc_cpu_s": seconds[0], "families": report }))
}
