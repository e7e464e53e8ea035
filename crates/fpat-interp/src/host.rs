//! The intrinsics that reach outside the program: streams, files, arguments and clocks; and its
//! limits.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Read, Write};
use std::time::{Instant, SystemTime};

use fpat_diagnostics::io_reason;
use fpat_runtime::Config;
use fpat_runtime::text::{self, Input};
use fpat_tree::Intrinsic;

use crate::value::Value;
use crate::{Stop, memory};

/// What a shell reports of a native program whose reader has gone.
const BROKEN_PIPE: i32 = 128 + 13;

pub struct Host {
    pub config: Config,
    output: Box<dyn Write>,
    input: Input,
    /// Why the last read or write of a file or of standard input failed.
    failure: Option<String>,
    started: Instant,
}

impl Host {
    pub fn new(config: Config) -> Self {
        let stdout = io::stdout();
        let output: Box<dyn Write> = if stdout.is_terminal() {
            Box::new(stdout)
        } else {
            Box::new(BufWriter::with_capacity(1 << 16, stdout))
        };
        Self { config, output, input: Input::default(), failure: None, started: Instant::now() }
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        self.output.flush().map_err(output_failure)
    }

    pub fn require_room(&self, bytes: usize) -> Result<(), Stop> {
        if memory::has_room(bytes, self.config.heap_limit) {
            Ok(())
        } else {
            Err(Stop::fatal("out of memory"))
        }
    }

    pub fn perform(&mut self, intrinsic: Intrinsic, operands: &[Value]) -> Result<Value, Stop> {
        let optional = |text: Option<&str>| text.map_or(Value::Null, Value::from);
        let reason = |error| io_reason(&error);
        // A prompt must be seen before the program waits for its answer.
        let read = |into: &mut [u8]| {
            self.output.flush().and_then(|()| io::stdin().read(into)).map_err(reason)
        };
        let outcome = match (intrinsic, operands) {
            (Intrinsic::ReadLine, []) => {
                self.input.line(read).map(optional).map_err(|error| error.to_string())
            }
            (Intrinsic::ReadAll, []) => {
                self.input.rest(read).map(Value::from).map_err(|error| error.to_string())
            }
            (Intrinsic::ReadFile, [path]) => {
                let decode = |bytes: Vec<u8>| text::decode(&bytes).map(|text| Value::from(&*text));
                let bytes = std::fs::read(path.text()).map_err(reason);
                let text = bytes.and_then(|bytes| decode(bytes).map_err(|error| error.to_string()));
                text.map_err(|why| format!("cannot read `{}`: {why}", path.text()))
            }
            (Intrinsic::WriteFile, [path, text]) => {
                let written = std::fs::write(path.text(), text.text()).map(|()| Value::Bool(true));
                written
                    .map_err(|error| format!("cannot write `{}`: {}", path.text(), reason(error)))
            }
            (Intrinsic::IoFailure, []) => return Ok(optional(self.failure.as_deref())),
            (Intrinsic::WriteOut, [text]) => {
                return self
                    .output
                    .write_all(text.text().as_bytes())
                    .map(|()| Value::Unit)
                    .map_err(output_failure);
            }
            (Intrinsic::WriteError, [text]) => {
                self.flush()?;
                write_error(&text.text());
                return Ok(Value::Unit);
            }
            (Intrinsic::Argument, [at]) => {
                return Ok(optional(
                    self.config.arguments.get(at.ordinal() as usize).map(|arg| &**arg),
                ));
            }
            (Intrinsic::EnvironmentVariable, [name]) => {
                return Ok(std::env::var_os(name.text())
                    .map_or(Value::Null, |value| (*value.to_string_lossy()).into()));
            }
            (Intrinsic::MonotonicTime, []) => {
                return Ok(Value::Int(self.started.elapsed().as_nanos() as i64));
            }
            (Intrinsic::WallTime, []) => {
                return Ok(Value::Int(
                    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as i64,
                ));
            }
            (Intrinsic::Exit, [status]) => return Err(Stop::Exit(status.ordinal() as i32)),
            _ => unreachable!("{intrinsic:?} has operands of the wrong types"),
        };
        self.failure = outcome.as_ref().err().cloned();
        Ok(outcome.unwrap_or(if intrinsic == Intrinsic::WriteFile {
            Value::Bool(false)
        } else {
            Value::Null
        }))
    }
}

/// There is nowhere to report a failure of standard error.
pub fn write_error(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

fn output_failure(error: io::Error) -> Stop {
    match error.kind() {
        ErrorKind::BrokenPipe => Stop::Exit(BROKEN_PIPE),
        _ => Stop::fatal(format!("cannot write standard output: {}", io_reason(&error))),
    }
}
