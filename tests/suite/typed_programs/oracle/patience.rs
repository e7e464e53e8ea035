//! Tells a hang from a busy machine, by the processor time that a process uses.

use std::process::Child;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

/// The unit of the times in `/proc`.
const TICK: Duration = Duration::from_millis(10);
const POLL: Duration = Duration::from_millis(100);
/// A process that is blocked uses no time, so the polls are counted too.
const MOST_POLLS: usize = 6000;

/// Waits for a message until the child has used `patience` of processor time.
pub fn receive<T>(
    messages: &Receiver<T>,
    child: &Child,
    patience: Duration,
) -> Result<T, RecvTimeoutError> {
    let mut start = None;
    for _ in 0..MOST_POLLS {
        match messages.recv_timeout(POLL) {
            Err(RecvTimeoutError::Timeout) => {}
            outcome => return outcome,
        }
        if let Some(used) = processor_time(child)
            && used - *start.get_or_insert(used) > patience
        {
            break;
        }
    }
    Err(RecvTimeoutError::Timeout)
}

fn processor_time(child: &Child) -> Option<Duration> {
    let status = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).ok()?;
    let (_, after_name) = status.rsplit_once(") ")?;
    let user_and_system = after_name.split(' ').skip(11).take(2);
    user_and_system.map(|ticks| Some(TICK * ticks.parse().ok()?)).sum()
}
