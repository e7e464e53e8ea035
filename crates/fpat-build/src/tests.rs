//! What a build script tells Cargo, and programs that use the bindings.

use super::*;
use std::fs;
use std::process::Command;
use tempfile::TempDir;

/// Builds the first file, with `lib/` to import from.
fn build(files: &[(&str, &str)]) -> (TempDir, String) {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let request =
        Request { target: Target::default(), debug_info: true, folder: folder.path().into() };
    let build = Build::new().include(folder.path().join("lib"));
    let entry = folder.path().join(files[0].0);
    let directives = with_large_stack(|| build.directives(&entry, &request)).unwrap();
    let directives = directives.replace(folder.path().to_str().unwrap(), ".");
    (folder, directives)
}

#[test]
fn watches_every_source_and_shows_warnings() {
    let rules =
        "import rates\n@export def f(n: Int): Int = n match { case _ => rate; case 1 => 2 }";
    let (_, said) = build(&[("my-rules.fpat", rules), ("lib/rates.fpat", "val rate = 3")]);
    for wanted in [
        "rerun-if-changed=./my-rules.fpat\n",
        "rerun-if-changed=./lib/rates.fpat\n",
        "rerun-if-env-changed=FPAT_CHECKED\n",
        "warning=warning[unreachable]",
    ] {
        assert!(said.contains(&format!("cargo::{wanted}")), "{said}");
    }
    assert!(
        said.contains("cargo::rustc-link-lib=static=fpat_my_rules\n")
            && !said.contains("cargo::error"),
        "{said}"
    );
}

#[test]
fn shows_errors_as_cargos_own() {
    let (folder, said) = build(&[("rules.fpat", "@export def f(): Int = \"text\"")]);
    assert!(
        said.starts_with("cargo::error=error[type-mismatch]") && said.contains("rules.fpat:1:24"),
        "{said}"
    );
    assert!(
        said.lines().all(|line| line.starts_with("cargo::"))
            && !folder.path().join("rules.rs").exists()
    );
}

#[test]
fn a_program_uses_two_libraries() {
    let (shapes, _) = build(&[("shapes.fpat", include_str!("../fixtures/shapes.fpat"))]);
    let (plain, _) = build(&[(
        "plain.fpat",
        "@export def price(kind: String, count: Int): Int = kind.length() * count",
    )]);
    let program = shapes.path().join("host");
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
    rustc.args([
        "fixtures/host.rs",
        "--edition=2021",
        "-Dwarnings",
        "-lstatic=fpat_shapes",
        "-lstatic=fpat_plain",
    ]);
    rustc.arg("-L").arg(shapes.path()).arg("-L").arg(plain.path()).arg("-o").arg(&program);
    rustc.env("SHAPES", shapes.path()).env("PLAIN", plain.path());
    for mut command in [rustc, Command::new(program)] {
        let outcome = command.output().unwrap();
        assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
    }
}
