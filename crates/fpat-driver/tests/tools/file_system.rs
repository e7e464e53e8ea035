//! Modules come through the session's file system.

use crate::{codes, session};
use fpat_driver::{Disk, FileSystem, MemoryFiles, Options, Session};
use std::fs;
use std::path::Path;

#[test]
fn a_module_that_two_paths_lead_to_is_loaded_once() {
    let mut session = session(&[
        ("app/main.fpat", "import geo.area\nimport geo.shapes\nprintln(area(Square(2)))"),
        ("app/geo/area.fpat", "import shapes\ndef area(s: Square): Int = s.side * s.side"),
        ("app/geo/shapes.fpat", "class Square(side: Int)"),
    ]);
    session.options.include.push("app/./geo/..".into());
    session.check(Path::new("lib/../app/main.fpat")).unwrap();
    assert_eq!(session.files.len(), 3);
}

#[test]
fn a_missing_module_is_guessed_from_the_files_in_memory() {
    let mut session = session(&[("main.fpat", "import shaeps"), ("shapes.fpat", "")]);
    session.check(Path::new("main.fpat")).err().unwrap();
    assert_eq!(codes(&session), ["import"]);
    assert_eq!(session.diagnostics[0].help, ["did you mean `shapes`?"]);
}

#[test]
fn unsaved_files_hide_those_on_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("main.fpat"), "import limits\nval n: Int = limit").unwrap();
    fs::write(path("limits.fpat"), "val limit = true").unwrap();
    std::os::unix::fs::symlink(folder.path(), path("link")).unwrap();
    let check = |files: &MemoryFiles| {
        let mut session = Session::with_file_system(Options::default(), files.clone());
        session.check(&path("main.fpat")).ok();
        codes(&session)
    };

    let mut files = MemoryFiles::over(Disk);
    files.insert(path("link/limits.fpat"), "import fresh.one\nval limit = one");
    files.insert(path("link/fresh/one.fpat"), "val one = 1");
    assert_eq!(check(&files), [""; 0]);
    assert_eq!(files.list(folder.path()).unwrap(), ["fresh", "limits.fpat", "link", "main.fpat"]);
    files.remove(path("limits.fpat"));
    assert_eq!(check(&files), ["type-mismatch"]);
}
