//! The intrinsics that reach outside the program: streams, files, arguments and clocks; and its
//! limits.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Read, Write};
use std::time::{Instant, SystemTime};

use fpat_diagnostics::io_reason;
use fpat_runtime::text::{self, Input};
use fpat_runtime::{Config, files};
use fpat_tree::Intrinsic;
use fpat_types::ClassId;

use crate::value::{Slots, Value};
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
        let limit = self.config.heap_limit.unwrap_or(memory::DEFAULT_LIMIT);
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
                let path = path.text();
                files::read(&path, limit).and_then(|bytes| {
                    let text = text::decode(&bytes).map(|text| Value::from(&*text));
                    text.map_err(|why| format!("cannot read `{path}`: {why}"))
                })
            }
            (Intrinsic::WriteFile, [path, text]) => {
                // The path may be that of standard output.
                self.flush()?;
                files::write(&path.text(), text.text().as_bytes()).map(|()| Value::Bool(true))
            }
            (Intrinsic::FileRequest, [request, path, data]) => {
                self.flush()?;
                let request = request.ordinal() as u64;
                files::serve(request, &path.text(), &unpacked(data), limit)
                    .map(|bytes| packed(&bytes))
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

/// The bytes of an array that holds their count, and then eight of them in each item.
fn unpacked(array: &Value) -> Vec<u8> {
    let items = array.slots().values.borrow();
    let bytes = items[1..].iter().flat_map(|item| item.ordinal().to_le_bytes());
    bytes.take(items[0].ordinal() as usize).collect()
}

fn packed(bytes: &[u8]) -> Value {
    let item = |bytes: &[u8]| bytes.iter().rfold(0, |item, &byte| item << 8 | i64::from(byte));
    let items = std::iter::once(bytes.len() as i64).chain(bytes.chunks(8).map(item));
    Value::Object(ClassId::ARRAY, Slots::new(items.map(Value::Int)))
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
