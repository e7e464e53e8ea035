//! The modules that the cases cannot test alone: numbers and formats against Python's answers, and
//! files.

use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Command;

use crate::support::{Outcome, Project, repository, setting};
use crate::tools::has_tool;

const FPAT: &str = env!("CARGO_BIN_EXE_fpat");
const MODES: [&[&str]; 2] = [&["run", "main.fpat"], &["run", "--interpret", "main.fpat"]];

#[test]
fn numbers_json_and_csv_agree_with_python() {
    if !has_tool("python3") {
        return;
    }
    let count = setting("FPAT_ANSWERS", 150);
    for (mode, (seed, count)) in MODES.iter().zip([(1, count), (2, count / 5)]) {
        let project = Project::of(include_str!("answers.fpat"));
        let mut python = Command::new("python3");
        python.arg(repository("tests/suite/modules/answers.py")).current_dir(project.path(""));
        python.args([seed, count].map(|n| n.to_string())).arg(FPAT).args(*mode);
        assert_eq!(Outcome::of(&mut python).printed(), "agreed\n");
    }
}

#[test]
fn files_and_folders_are_made_read_moved_and_removed() {
    let program = r#"import std.bytes
import std.fs
def attempt(work: () => Obj): Unit = println(try work() catch { case IoError(why) => why })
makeDirectories("a/b/")
makeDirectories("a/b")
writeBytes("a/z", bytesOf([0, 255, 1, 2, 3, 4, 5, 6]))
appendFile("a/z", "é")
rename("a/z", "a/Z")
println((readBytes("a/Z"), listDirectory("a"), exists("a/z"), isDirectory("a"), isDirectory("a/Z")))
attempt(() => makeDirectories("a/Z/c"))
attempt(() => listDirectory("a/Z"))
attempt(() => removeFile("a/b"))
attempt(() => rename("none", "a/y"))
removeFile("a/Z")
attempt(() => readBytes("a/Z"))
println(listDirectory("odd").map(name => readFile(joinPath("odd", name))))"#;
    let expected = r#"(Bytes[0, 255, 1, 2, 3, 4, 5, 6, 195, 169], ["Z", "b"], false, true, false)
cannot make the folder `a/Z/c`: Not a directory
cannot list `a/Z`: Not a directory
cannot remove `a/b`: Is a directory
cannot rename `none` to `a/y`: No such file or directory
cannot read `a/Z`: No such file or directory
["Latin-1", "private"]
"#;
    for mode in MODES {
        let project = Project::of(program).with("odd/caf\u{10FFE9}", "private");
        fs::write(project.path("odd").join(OsStr::from_bytes(b"caf\xE9")), "Latin-1").unwrap();
        assert_eq!(project.fpat(mode).printed(), expected);
    }
}

#[test]
fn a_write_keeps_links_and_permissions() {
    let program =
        r#"for (path <- ["link", "twin", "/dev/null", "/dev/stdout"]) writeFile(path, "new")"#;
    for mode in MODES {
        let project = Project::of(program).with("in/file", "the old").with("first", "the old");
        fs::set_permissions(project.path("in/file"), Permissions::from_mode(0o640)).unwrap();
        symlink("in/file", project.path("link")).unwrap();
        fs::hard_link(project.path("first"), project.path("twin")).unwrap();
        let output = fs::File::create(project.path("output")).unwrap();
        assert!(
            project.command(mode).stdout(output.try_clone().unwrap()).status().unwrap().success()
        );
        for name in ["in/file", "first", "output"] {
            assert_eq!(fs::read_to_string(project.path(name)).unwrap(), "new");
        }
        assert_eq!(output.metadata().unwrap().len(), 3);
        assert!(project.path("link").is_symlink());
        assert_eq!(fs::metadata(project.path("in/file")).unwrap().mode() & 0o777, 0o640);
        assert_eq!(fs::read_dir(project.path("in")).unwrap().count(), 1);
    }
}

#[test]
fn a_failed_write_leaves_the_file_whole() {
    for mode in MODES {
        let program = "import std.text\nwriteFile(\"file\", repeat(\"new\", 1000))";
        let project = Project::of(program).with("file", "old");
        let mut limited = Command::new("sh");
        limited.args(["-c", "ulimit -f 1 && exec \"$@\"", "sh", FPAT]).args(mode);
        Outcome::of(limited.current_dir(project.path("")))
            .fails(70, "cannot write `file`: File too large");
        assert_eq!(fs::read_to_string(project.path("file")).unwrap(), "old");
    }
}
