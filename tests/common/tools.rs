//! Whether the machine has what a test needs. In CI every test runs, so that a missing tool is a
//! failure.

use fpat_driver::codegen::Target;
use std::io::Write;
use std::process::Command;

pub fn has_tool(tool: &str) -> bool {
    has(&format!("`{tool}`"), Command::new(tool).arg("--version").output().is_ok())
}

/// Whether programs can be built for aarch64 and run under emulation.
pub fn runs_aarch64() -> bool {
    has("the runtime for aarch64; see docs/runtime.md", Target::Aarch64.runtime().is_some())
        && ["aarch64-linux-gnu-gcc", "qemu-aarch64"].into_iter().all(has_tool)
}

fn has(need: &str, is_there: bool) -> bool {
    let runs = is_there || std::env::var_os("CI").is_some();
    if !runs {
        // Straight to the stream, which the harness does not capture.
        _ = writeln!(std::io::stderr(), "skipping what needs {need}");
    }
    runs
}
