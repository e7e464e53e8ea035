//! Double dispatch through an open function, beside a `match`, a visitor and methods; and the cost
//! of checking one.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Map, Value, json};

use crate::measure::interleave;
use crate::session::{Session, is_installed};
use crate::{Result, table};

const CLASSES: usize = 20;
const MODULES: usize = 100;
const CASES_PER_MODULE: usize = 10;
const RUST_CASES: usize = 2_000;

/// The orders in which pairs of objects meet, and whether a processor can learn them.
const ORDERS: [(&str, usize); 2] = [("repeating", 64), ("random", 1 << 16)];
const CALLS: usize = 1 << 26;

/// What two objects of these classes give. A class has cases for a third of the others, and a
/// default for the rest.
fn result(first: usize, second: Option<usize>, [a, b]: [&str; 2]) -> String {
    match second {
        Some(second) => {
            format!("{a}.size * {} + {b}.size + {}", first + 2, first * CLASSES + second)
        }
        None => format!("{a}.size + {first}"),
    }
}

/// A class's cases, the most specific first.
fn rivals(first: usize) -> impl Iterator<Item = Option<usize>> {
    (0..CLASSES).filter(move |second| (first + second).is_multiple_of(3)).map(Some).chain([None])
}

fn pattern(name: &str, class: Option<usize>) -> String {
    class.map_or(name.into(), |class| format!("{name}: C{class}"))
}

fn each_class(text: impl Fn(usize) -> String) -> String {
    (0..CLASSES).map(text).collect()
}

fn each_case(text: impl Fn(String, String) -> String) -> String {
    let case = |first, second| {
        text(
            format!("{}, {}", pattern("a", Some(first)), pattern("b", second)),
            result(first, second, ["a", "b"]),
        )
    };
    each_class(|first| rivals(first).map(|second| case(first, second)).collect())
}

fn hierarchy(root_members: &str, members: impl Fn(usize) -> String) -> String {
    let classes = each_class(|class| {
        format!("final class C{class}() extends Body {{\n{}}}\n", members(class))
    });
    format!("sealed abstract class Body(size: Int) {{\n{root_members}}}\n{classes}")
}

fn by_open_function() -> String {
    let cases = each_case(|patterns, body| format!("extend meet({patterns}) = {body}\n"));
    format!("{}open def meet(#a: Body, b: Body): Int\n{cases}", hierarchy("", |_| String::new()))
}

fn by_match() -> String {
    let cases = each_case(|patterns, body| format!("  case {patterns} => {body}\n"));
    format!(
        "{}def meet(x: Body, y: Body): Int = (x, y) match {{\n{cases}}}\n",
        hierarchy("", |_| String::new())
    )
}

/// The visitor pattern: one visitor finds the first class, and sends that class's own to find the
/// second.
fn by_visitor() -> String {
    let accept = "  def accept(visitor: Visitor): Int";
    let bodies = hierarchy(&format!("{accept}\n"), |class| {
        format!("{accept} = visitor.visit{class}(this)\n")
    });
    let visits =
        each_class(|class| format!("  def visit{class}(b: C{class}): Int = otherwise(b)\n"));
    let first = each_class(|class| {
        format!("  def visit{class}(a: C{class}): Int = second.accept(After{class}(a))\n")
    });
    let later = each_class(|first| {
        let method = |second: Option<usize>| {
            let head = second
                .map_or("otherwise(b: Body)".into(), |class| format!("visit{class}(b: C{class})"));
            format!("  def {head}: Int = {}\n", result(first, second, ["a", "b"]))
        };
        let methods: String = rivals(first).map(method).collect();
        format!("final class After{first}(a: C{first}) extends Visitor {{\n{methods}}}\n")
    });
    format!(
        "{bodies}trait Visitor {{\n  def otherwise(b: Body): Int = 0\n{visits}}}\n{later}\
         final class First(second: Body) extends Visitor {{\n{first}}}\n\
         def meet(a: Body, b: Body): Int = a.accept(First(b))\n"
    )
}

/// Two method calls and no visitor object, with the function spread over the classes.
fn by_methods() -> String {
    let method = |first, second| {
        format!("  def metBy{first}(a: C{first}): Int = {}\n", result(first, second, ["a", "this"]))
    };
    let root = format!("  def meet(b: Body): Int\n{}", each_class(|first| method(first, None)));
    let bodies = hierarchy(&root, |class| {
        let own = (0..CLASSES).filter(|&first| rivals(first).any(|second| second == Some(class)));
        let methods: String = own.map(|first| method(first, Some(class))).collect();
        format!("  def meet(b: Body): Int = b.metBy{class}(this)\n{methods}")
    });
    format!("{bodies}def meet(a: Body, b: Body): Int = a.meet(b)\n")
}

/// Calls `meet` on neighbours in an array, whose length is the program's argument.
fn driver() -> String {
    let makers = each_class(|class| format!("  case {class} => C{class}(size)\n"));
    format!(
        "def make(kind: Int, size: Int): Body = kind match {{\n{makers}  case _ => C0(size)\n}}
def run(length: Int): Int = {{
  val bodies = Array[Body](length + 1, make(0, 0))
  var seed = 1
  for (i <- 0..=length) {{
    seed = seed * 6364136223846793005 + 1442695040888963407
    bodies(i) = make((seed >>> 33) % {CLASSES}, i)
  }}
  var total = 0
  for (_ <- 0..({CALLS} / length)) for (i <- 0..length) total += meet(bodies(i), bodies(i + 1))
  total
}}
println(run(args().head().toInt()!))\n"
    )
}

/// Each module adds a class, its default, and a case for each of some classes of the base module.
fn write_modules(folder: &Path) -> Result<()> {
    let mut base = String::from("abstract class Body\nopen def meet(#a: Body, b: Body): Int\n");
    for class in 1..CASES_PER_MODULE {
        writeln!(base, "abstract class Kind{class} extends Body")?;
    }
    fs::write(folder.join("base.fpat"), base)?;
    for module in 0..MODULES {
        let mut text = format!(
            "import base\nclass C{module}() extends Kind{}\n",
            1 + module % (CASES_PER_MODULE - 1)
        );
        writeln!(text, "extend meet(_: C{module}, _) = {module}")?;
        for class in 1..CASES_PER_MODULE {
            writeln!(text, "extend meet(_: C{module}, _: Kind{class}) = {}", module * class)?;
        }
        fs::write(folder.join(format!("part{module}.fpat")), text)?;
    }
    let imports: String = (0..MODULES).map(|module| format!("import part{module}\n")).collect();
    Ok(fs::write(
        folder.join("linked.fpat"),
        format!("import base\n{imports}println(meet(C1(), C2()))\n"),
    )?)
}

fn write_rust_match(path: &Path) -> Result<()> {
    let variants: String = (0..RUST_CASES).map(|case| format!("V{case}(i64), ")).collect();
    let arms: String =
        (0..RUST_CASES).map(|case| format!("E::V{case}(n) => n + {case},\n")).collect();
    Ok(fs::write(
        path,
        format!(
            "pub enum E {{ {variants}}}\n#[no_mangle]\npub fn pick(e: E) -> i64 {{ match e {{\n{arms}}} }}\n"
        ),
    )?)
}

pub fn run(session: &Session) -> Result<()> {
    let folder = session.folder("open-functions")?;
    let mut report = time_dispatch(session, &folder)?;
    report.extend(time_checking(session, &folder)?);
    session.save_json("open-functions.json", &json!(report))
}

fn time_dispatch(session: &Session, folder: &Path) -> Result<Map<String, Value>> {
    let programs = [
        ("open", by_open_function()),
        ("match", by_match()),
        ("visitor", by_visitor()),
        ("methods", by_methods()),
    ];
    let mut executables = Vec::new();
    for (name, text) in &programs {
        let source = folder.join(name).with_extension("fpat");
        fs::write(&source, format!("{text}{}", driver()))?;
        executables.push(session.build(&source, folder)?);
    }
    let mut rows = Vec::new();
    let mut report = Map::new();
    for (order, length) in ORDERS {
        let mut commands = Vec::from_iter(executables.iter().map(Command::new));
        commands.iter_mut().for_each(|command| _ = command.arg(length.to_string()));
        let medians = interleave(&mut commands, session.runs)?;
        if medians.iter().any(|run| run.output != medians[0].output) {
            return Err("the ways to dispatch print different results".into());
        }
        for ((name, _), run) in programs.iter().zip(&medians) {
            let figures = [run.cpu_seconds, medians[0].cpu_seconds / run.cpu_seconds]
                .map(|it| format!("{it:.3}"));
            rows.push([order.to_string(), name.to_string()].into_iter().chain(figures).collect());
            report.insert(format!("{order}: {name}"), run.to_json());
        }
    }
    table::print(&["order", "dispatch", "CPU s", "open / this"], &rows);
    Ok(report)
}

fn time_checking(session: &Session, folder: &Path) -> Result<Map<String, Value>> {
    write_modules(folder)?;
    write_rust_match(&folder.join("wide.rs"))?;
    let mut commands = vec![Command::new(&session.fpat)];
    commands[0].args(["check", "linked.fpat"]).current_dir(folder);
    if is_installed("rustc") {
        commands.push(Command::new("rustc"));
        commands[1].args(["-O", "--crate-type=lib", "wide.rs"]).current_dir(folder);
    }
    let names = [
        format!("fpat check: {} cases in {MODULES} modules", MODULES * CASES_PER_MODULE),
        format!("rustc -O: a match of {RUST_CASES} cases"),
    ];
    let medians = interleave(&mut commands, session.runs)?;
    let rows = names
        .iter()
        .zip(&medians)
        .map(|(name, run)| vec![name.clone(), format!("{:.3}", run.cpu_seconds)]);
    table::print(&["compiler", "CPU s"], &Vec::from_iter(rows));
    Ok(names.into_iter().zip(medians.iter().map(|run| run.to_json())).collect())
}
