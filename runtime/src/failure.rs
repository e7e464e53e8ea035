//! Says why a call into a vm failed, and where.

use alloc::format;
use alloc::string::String;
use core::fmt::Write;

use crate::abi::TRAIL_LENGTH;
use crate::stack::Frame;
use crate::value::Value;
use crate::vm::{Status, Vm};

const TRACE_LENGTH: usize = TRAIL_LENGTH - 1;

/// The newest calls in the program's own code.
#[derive(Clone, Copy, Default)]
pub struct Trace {
    /// As in `Site::place`.
    places: [u32; TRACE_LENGTH],
    length: usize,
    is_cut: bool,
}

impl Trace {
    pub fn of(frames: impl Iterator<Item = Frame>) -> Self {
        Self::after(&[], frames)
    }

    /// The places of frames that have gone, and then those of `frames`.
    pub fn after(trail: &[u32], frames: impl Iterator<Item = Frame>) -> Self {
        let mut trace = Self::default();
        let waiting = frames.filter_map(|frame| frame.site).map(|site| site.place);
        for place in trail.iter().copied().chain(waiting).filter(|&place| place != 0) {
            if trace.length == TRACE_LENGTH {
                return Self { is_cut: true, ..trace };
            }
            trace.places[trace.length] = place;
            trace.length += 1;
        }
        trace
    }
}

impl Vm {
    /// The message for the status that the last call ended with, then a line for each place in its
    /// trace.
    pub fn describe(&self, status: Status) -> String {
        let mut text = match status {
            Status::Returned => return String::new(),
            Status::Exited(code) => return format!("the program exited with status {code}"),
            Status::OutputFailed => return self.io.describe_output_failure(),
            Status::BadValue | Status::BadHandle => return self.host.refusal.clone(),
            Status::StackOverflow => "stack overflow".into(),
            Status::OutOfMemory => "out of memory".into(),
            Status::CheckFailed => format!("type check failed: {}", self.text),
            Status::Threw => self.describe_uncaught(),
        };
        let tables = &self.program.tables;
        for repeats in self.trace.places[..self.trace.length].chunk_by(|a, b| a == b) {
            let place = tables.places[repeats[0] as usize - 1];
            let function = tables.name(place.function);
            let file = tables.name(place.file);
            _ = write!(text, "\n  at {file}:{}:{}, in {function}", place.line, place.column);
            if repeats.len() > 1 {
                text.push_str(" (repeated)");
            }
        }
        if self.trace.is_cut {
            text.push_str("\n  ...");
        }
        text
    }

    fn describe_uncaught(&self) -> String {
        let mut text = String::from("uncaught ");
        if let Value::Object(error) = self.value(self.registers.thrown) {
            text.push_str(self.program.tables.name(error.shape.name));
            if let Value::String(message) = self.field(error.field(0)) {
                text.push_str(": ");
                message.push_to(&mut text);
            }
        }
        text
    }
}
