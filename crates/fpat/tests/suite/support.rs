//! A scratch folder in which to call the command.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub struct Project(TempDir);

#[derive(Debug)]
pub struct Outcome {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A path in the checkout.
pub fn repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

impl Project {
    /// One whose only file is `main.fpat`.
    pub fn of(program: impl AsRef<[u8]>) -> Self {
        Project(TempDir::new().unwrap()).with("main.fpat", program)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fpat"));
        command
            .args(args)
            .current_dir(&self.0)
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE")
            .stdin(Stdio::null());
        command
    }

    pub fn fpat(&self, args: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(args))
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// What a successful call printed.
    #[track_caller]
    pub fn printed(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails(&self, status: i32, message: &str) {
        assert!(self.status == Some(status) && self.stderr.contains(message), "wanted {status}, {message}: {self:#?}");
    }

    /// Those of a call with `--message-format json`.
    pub fn diagnostics(&self) -> Vec<serde_json::Value> {
        self.stderr.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }
}

/// Whether to run a test that needs `tool`. In CI it always runs, so that a missing tool is a failure.
pub fn has_tool(tool: &str) -> bool {
    has(&format!("`{tool}`"), Command::new(tool).arg("--version").output().is_ok())
}

/// The same for anything else that a test needs.
pub fn has(need: &str, is_there: bool) -> bool {
    let runs = is_there || std::env::var_os("CI").is_some();
    if !runs {
        // Straight to the stream, which the harness does not capture.
        _ = writeln!(std::io::stderr(), "skipping a test that needs {need}");
    }
    runs
}
