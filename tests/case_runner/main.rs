//! Runs the programs of `tests/cases` in every mode. The examples that state their output, and each
//! `fpat` block of the manual and of `fpat help`, run natively and in the interpreter.
//!
//! `FPAT_MODES=build,interpret` picks the modes; see [`mode::Mode`]. A case states what it expects
//! in comments; see [`expectation`].

mod execute;
mod expectation;
mod markdown;
mod mode;
mod process;
#[path = "../common/tools.rs"]
mod tools;
mod worker;

use expectation::Expectation;
use libtest_mimic::{Arguments, Failed, Trial};
use mode::Mode;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{fs, io};

fn main() -> io::Result<ExitCode> {
    if let Some(job) = worker::Job::of_this_process() {
        return job.run().map(|()| ExitCode::SUCCESS);
    }
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = package.join("../..");
    let name =
        |path: &Path, base: &Path| path.strip_prefix(base).unwrap_or(path).display().to_string();
    let mut trials = Vec::new();
    let cases = root.join("tests/cases");
    for case in find_cases(&cases)? {
        trials.push(Trial::test(name(&case, &cases), move || {
            run_case(&case, &expectation_of(&case)?, &Mode::selected(Mode::ALL)?)
        }));
    }
    for example in ["examples/lists.fpat", "examples/expressions/main.fpat"] {
        let case = root.join(example);
        trials.push(Trial::test(example, move || run_example(&case)));
    }
    let manual = [vec![root.join("README.md")], files_under(&root.join("docs"), "md")?].concat();
    for (base, pages) in [(&*root, manual), (package, files_under(&package.join("help"), "md")?)] {
        for page in &pages {
            for example in markdown::examples(&fs::read_to_string(page)?) {
                trials.push(Trial::test(
                    format!("{}:{}", name(page, base), example.line),
                    move || {
                        let folder = example.write()?;
                        run_example(&folder.path().join("main.fpat"))
                    },
                ));
            }
        }
    }
    // No page can hold the bytes of an `encoding` error, so that snapshot is among the tests of the
    // command.
    for page in files_under(&package.join("help"), "md")?
        .into_iter()
        .filter(|page| !page.ends_with("encoding.md"))
    {
        trials.push(Trial::test(format!("{} snapshot", name(&page, package)), move || {
            snapshot(&page)
        }));
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

fn children(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn files_under(path: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(Vec::from_iter(
            path.extension().filter(|found| *found == extension).map(|_| path.to_owned()),
        ));
    }
    children(path)?
        .iter()
        .try_fold(Vec::new(), |found, child| Ok([found, files_under(child, extension)?].concat()))
}

/// A case is a file, or the `main.fpat` of a folder.
fn find_cases(path: &Path) -> io::Result<Vec<PathBuf>> {
    let main = path.join("main.fpat");
    if main.exists() {
        return Ok(vec![main]);
    }
    if !path.is_dir() {
        return files_under(path, "fpat");
    }
    children(path)?
        .iter()
        .try_fold(Vec::new(), |found, child| Ok([found, find_cases(child)?].concat()))
}

fn expectation_of(case: &Path) -> io::Result<Expectation> {
    let folder = case.parent().filter(|_| case.ends_with("main.fpat"));
    Expectation::read(case, &files_under(folder.unwrap_or(case), "fpat")?)
}

/// What a reader may copy has no warning but those that it shows.
fn run_example(case: &Path) -> Result<(), Failed> {
    let mut expected = expectation_of(case)?;
    expected.counts_every_warning = true;
    run_case(case, &expected, &Mode::selected(Mode::FOR_EXAMPLES)?)
}

fn run_case(case: &Path, expected: &Expectation, modes: &[Mode]) -> Result<(), Failed> {
    let applies = |mode: &&Mode| match mode {
        Mode::Check => false,
        _ => !expected.is_rejected() && (!expected.heavy || mode.suits_heavy_cases()),
    };
    let modes: Vec<_> = modes.iter().filter(applies).copied().collect();
    for (mode, outcome) in execute::execute(case, &modes, expected)? {
        let ran = mode != Mode::Check;
        expected.compare(&outcome, ran).map_err(|fault| format!("{mode:?}: {fault}"))?;
    }
    Ok(())
}

/// Holds the wording of a diagnostic still: that of the first example on its page.
fn snapshot(page: &Path) -> Result<(), Failed> {
    let code = page.file_stem().unwrap_or_default().to_string_lossy();
    let example = markdown::examples(&fs::read_to_string(page)?)
        .into_iter()
        .next()
        .ok_or("there is no example")?;
    let folder = example.without_markers().write()?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpat"));
    command.args(["check", "main.fpat"]).env("NO_COLOR", "1").current_dir(&folder);
    let said = process::finish(&mut command)?.stderr;
    if !said.contains(&format!("[{code}]")) {
        return Err(format!("the first example does not show `{code}`:\n{said}").into());
    }
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(&*code, said);
    });
    Ok(())
}
