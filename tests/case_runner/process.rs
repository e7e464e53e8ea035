//! Runs a child process, and collects what it prints.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

const TIMEOUT: Duration = Duration::from_secs(180);

#[derive(Clone)]
pub struct Outcome {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command to its end, so that a hang fails one case and not the whole run.
pub fn finish(command: &mut Command) -> io::Result<Outcome> {
    let stdout = tempfile::tempfile()?;
    let stderr = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let mut child = command.spawn()?;
    let start = Instant::now();
    let status = loop {
        match child.try_wait()? {
            Some(status) => break status,
            None if start.elapsed() > TIMEOUT => child.kill()?,
            None => thread::sleep(Duration::from_millis(1)),
        }
    };
    let mut stderr = text_of(stderr)?;
    if status.code().is_none() {
        stderr += &format!("{status}\n");
    }
    Ok(Outcome { status: status.code(), stdout: text_of(stdout)?, stderr })
}

fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
