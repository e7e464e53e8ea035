//! Tests each pass alone, on core as text.
//!
//! A test is a file `tests/passes/PASS/WHAT.core`, where `PASS` is a name from the table of passes.
//! It holds a comment that says what it shows, the input, and a line that starts with `=>`:
//!
//! ```text
//! // Nothing uses the sum.
//! def first: Int
//!   start(x: Int):
//!     sum = IntAdd x, 1
//!     return x
//!
//! =>
//!
//! def first: Int
//!   b0(x: Int):
//!     return x
//! ```
//!
//! After `=>` stand the functions and declarations that the pass changes or adds, and a line
//! `removed def NAME` for each that it removes. A file that ends with `=> unchanged` says that the
//! pass must do nothing. It should differ as little as possible from a file where the pass fires,
//! so that only the precondition which it is named for stops the pass. To pass a limit on size,
//! end a line with a comment such as `// 300 times`, which repeats it.
//!
//! `src/text/mod.rs` gives the syntax, and `fpat emit core --after PASS` prints it for a real
//! program. Input and output both go through the verifier. Values keep their names, and blocks are
//! numbered. Many passes sort the blocks, so write the targets of an exit in the order in which it
//! names them.
//!
//! ```sh
//! cargo test -p fpat-core --test passes -- sink/                 # some files
//! FPAT_BLESS=1 cargo test -p fpat-core --test passes -- sink/    # writes what follows `=>`
//! ```
//!
//! Blessing never turns a file where the pass fires into one where it does not, or the reverse.
//! Every pass must have a file where it fires.

use std::fs;
use std::path::{Path, PathBuf};

use fpat_core::{Pass, Snapshot};
use libtest_mimic::{Arguments, Failed, Trial};

const ARROW: &str = "\n=>";
const UNCHANGED: &str = "unchanged";

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes");
    let mut trials = Vec::new();
    for folder in entries(&root).into_iter().filter(|path| path.is_dir()) {
        for file in entries(&folder) {
            let name = format!("{}/{}", file_name(&folder), file_name(&file));
            let pass = file_name(&folder);
            trials.push(Trial::test(name, move || check(Pass::named(&pass)?, &file)));
        }
    }
    trials.push(Trial::test("every_pass_fires", move || every_pass_fires(&root)));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn every_pass_fires(root: &Path) -> Result<(), Failed> {
    let fires = |file: &PathBuf| {
        let text = fs::read_to_string(file).unwrap_or_default();
        text.split_once(ARROW).is_some_and(|(_, expected)| expected.trim() != UNCHANGED)
    };
    let is_untested = |name: &&str| !entries(&root.join(name)).iter().any(fires);
    match Pass::all().iter().map(Pass::name).find(is_untested) {
        Some(name) => Err(format!("`{name}` has no file where it fires").into()),
        None => Ok(()),
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn check(pass: &Pass, file: &Path) -> Result<(), Failed> {
    let text = fs::read_to_string(file)?;
    if !text.starts_with("//") {
        return Err("the file must start with a comment that says what it shows".into());
    }
    let (input, expected) = text.split_once(ARROW).ok_or("no line starts with `=>`")?;
    let mut core = Snapshot::parse(&with_repeats(input))?;
    let before = core.to_string();
    core.run(pass);
    let after = core.to_string();
    Snapshot::parse(&after).map_err(|error| format!("in the output, {error}\n{after}"))?;

    let changes = changes(&before, &after);
    match expected.trim() {
        UNCHANGED if before == after => Ok(()),
        UNCHANGED => Err(format!("the pass must not fire, but gave:\n\n{changes}").into()),
        _ if before == after => Err("the pass did not fire".into()),
        expected if expected == changes => Ok(()),
        _ if std::env::var_os("FPAT_BLESS").is_some() => {
            Ok(fs::write(file, format!("{input}{ARROW}\n\n{changes}\n"))?)
        }
        expected => {
            Err(format!("expected:\n\n{expected}\n\nfound (FPAT_BLESS=1 accepts it):\n\n{changes}")
                .into())
        }
    }
}

/// Repeats each line that ends with a comment such as `// 300 times`.
fn with_repeats(input: &str) -> String {
    let count = |line: &str| line.strip_suffix(" times")?.rsplit_once("// ")?.1.parse().ok();
    input
        .split_inclusive('\n')
        .map(|line| line.repeat(count(line.trim_end()).unwrap_or(1)))
        .collect()
}

/// The items of `after` that are not in `before`, and the headings of those that have gone.
fn changes(before: &str, after: &str) -> String {
    let before = items(before);
    let after = items(after);
    let is_gone = |old: &&String| after.iter().all(|new| heading(new) != heading(old));
    let removed = before.iter().filter(is_gone).map(|old| format!("removed {}", heading(old)));
    let changed = after.iter().filter(|new| !before.contains(new)).cloned();
    removed.chain(changed).collect::<Vec<_>>().join("\n\n")
}

/// Each declaration, with the indented lines below it.
fn items(text: &str) -> Vec<String> {
    let lines: Vec<_> = text.lines().filter(|line| !line.is_empty()).collect();
    lines.chunk_by(|_, next| next.starts_with(' ')).map(|item| item.join("\n")).collect()
}

/// An item up to the end of its name.
fn heading(item: &str) -> &str {
    let heading = item.split([':', '(', '=']).next().unwrap_or(item).trim_end();
    heading.trim_end_matches(" dead")
}
