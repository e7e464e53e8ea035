//! Drives an `fpat` executable, with one process for each stage.

use super::patience::receive;
use super::{Compiler, Ending, Mode, Stage};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

/// The exit status of a Rust program that panics.
const PANIC: i32 = 101;

pub struct Executable {
    path: PathBuf,
    stderr: PathBuf,
}

impl Executable {
    pub fn new(path: &Path, scratch: &Path) -> Self {
        Executable { path: path.into(), stderr: scratch.join("stderr") }
    }

    fn finish(&self, command: &mut Command, patience: Duration) -> Stage {
        command.stdin(Stdio::null()).stdout(Stdio::piped());
        let child = command.stderr(File::create(&self.stderr).unwrap()).spawn();
        let mut child = child.unwrap_or_else(|error| panic!("{}: {error}", self.path.display()));
        let mut pipe = child.stdout.take().unwrap();
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            let mut bytes = Vec::new();
            pipe.read_to_end(&mut bytes).unwrap();
            sender.send(bytes)
        });
        let stdout = receive(&receiver, &child, patience);
        if stdout.is_err() {
            child.kill().unwrap();
        }
        let ending = match child.wait().unwrap().code() {
            _ if stdout.is_err() => Ending::Hang,
            None | Some(PANIC) => Ending::Crash,
            Some(status) => Ending::Exit(status),
        };
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        let stderr = text(fs::read(&self.stderr).unwrap());
        Stage { ending, stdout: text(stdout.unwrap_or_default()), stderr }
    }
}

impl Compiler for Executable {
    fn check(&mut self, file: &Path, patience: Duration) -> Stage {
        self.finish(Command::new(&self.path).arg("check").arg(file).env("NO_COLOR", "1"), patience)
    }

    fn run(&mut self, file: &Path, mode: Mode, patience: Duration) -> Stage {
        let mut command = Command::new(&self.path);
        command.arg("run").arg(file);
        match mode {
            Mode::Interpreted => command.arg("--interpret"),
            Mode::Unoptimised => command.arg("-O0"),
            Mode::Optimised => &mut command,
            Mode::Checked => command.env("FPAT_CHECKED", "1"),
            Mode::Stressed => command.env("FPAT_GC_STRESS", "1"),
        };
        let mut stage = self.finish(&mut command, patience);
        // The checker's warnings come before whatever the run has to say.
        let start = ["error: ", "thread '"].iter().find_map(|it| stage.stderr.find(it));
        stage.stderr = stage.stderr.split_off(start.unwrap_or(stage.stderr.len()));
        stage
    }
}
