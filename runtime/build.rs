//! Compiles the runtime once more for each target, as one object file that the compiler embeds and
//! links into programs.
//!
//! Dependents find `ARCH.o` in the folder that `DEP_FPAT_RUNTIME_OBJECTS` names. It is empty for a
//! target whose standard library is not installed. `FPAT_CROSS_RUSTC` names another compiler for
//! the targets other than the host's.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const ARCHITECTURES: [&str; 2] = ["x86_64", "aarch64"];

fn main() {
    println!("cargo::rustc-check-cfg=cfg(standalone)");
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-env-changed=FPAT_CROSS_RUSTC");
    let variable = |name| env::var_os(name).unwrap_or_else(|| panic!("cargo sets {name}"));
    let folder = PathBuf::from(variable("OUT_DIR"));
    for architecture in ARCHITECTURES {
        let is_native = variable("CARGO_CFG_TARGET_ARCH") == architecture;
        let named = env::var_os("FPAT_CROSS_RUSTC").filter(|rustc| !is_native && !rustc.is_empty());
        let rustc = PathBuf::from(named.clone().unwrap_or_else(|| variable("RUSTC")));
        let target = format!("{architecture}-unknown-linux-gnu");
        let object = folder.join(format!("{architecture}.o"));
        if is_native || named.is_some() || has_library(&rustc, &target) {
            compile(&rustc, &target, &folder);
            fs::rename(folder.join("fpat_runtime.o"), object)
                .expect("rustc has written the object");
            fs::remove_file(folder.join("libfpat_runtime.a"))
                .expect("rustc has written the archive");
        } else {
            fs::write(object, []).expect("cargo's folder is writable");
        }
    }
    println!("cargo::metadata=objects={}", folder.display());
}

fn has_library(rustc: &Path, target: &str) -> bool {
    let asked = Command::new(rustc).args(["--print", "target-libdir", "--target", target]).output();
    let Ok(answer) = asked else { return false };
    let library = PathBuf::from(String::from_utf8_lossy(&answer.stdout).trim());
    // rustup lists the installed targets here.
    if let Some(list) = library
        .ancestors()
        .nth(2)
        .map(|folder| folder.join("components"))
        .filter(|list| list.exists())
    {
        println!("cargo::rerun-if-changed={}", list.display());
    }
    library.is_dir()
}

fn compile(rustc: &Path, target: &str, folder: &Path) {
    let mut command = Command::new(rustc);
    command.args([
        "src/lib.rs",
        "--crate-name=fpat_runtime",
        "--crate-type=staticlib",
        "--edition=2024",
    ]);
    // Only on the way to an archive does `rustc` merge `core` and `alloc` into the object.
    command
        .args([
            "--cfg=standalone",
            "--cap-lints=allow",
            "--emit=obj,link",
            "--target",
            target,
            "--out-dir",
        ])
        .arg(folder);
    command.args([
        "-Copt-level=3",
        "-Clto",
        "-Ccodegen-units=1",
        "-Cpanic=abort",
        "-Cforce-frame-pointers",
    ]);
    let status =
        command.status().unwrap_or_else(|error| panic!("cannot run {}: {error}", rustc.display()));
    assert!(status.success(), "{} cannot compile the runtime for {target}", rustc.display());
}
