//! Tests of the driver as a tool uses it, in this process and mostly on files in memory.

mod analysis;
mod case_fixes;
mod causes;
mod file_system;
mod fixes;

use fpat_driver::{MemoryFiles, Options, Session};

fn session(files: &[(&str, &str)]) -> Session {
    Session::with_file_system(Options::default(), MemoryFiles::from_iter(files.iter().copied()))
}

fn codes(session: &Session) -> Vec<&'static str> {
    session.diagnostics.iter().map(|diagnostic| diagnostic.code.0).collect()
}
