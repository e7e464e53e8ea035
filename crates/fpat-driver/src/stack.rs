//! The thread on which the stages run.

use crate::Cause;
use std::{panic, sync::Mutex, thread};

/// Enough for trees as deep as the parser allows. Pages that are never touched cost nothing.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 2 << 30 } else { 512 << 20 };
const LEAST_STACK_BYTES: usize = 16 << 20;

/// Runs `work` on a thread with a very large stack, or where address space is short on one that
/// leaves some over.
pub fn try_with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Cause> {
    // A spawn that fails consumes its closure, so each attempt only borrows the work.
    let work = Mutex::new(Some(work));
    let start = || work.lock().ok().and_then(|mut work| work.take()).map(|work| work());
    thread::scope(|scope| {
        let sizes = std::iter::successors(Some(STACK_BYTES), |bytes| Some(bytes / 4));
        let spawn = |bytes| {
            thread::Builder::new()
                .name("fpat".into())
                .stack_size(bytes)
                .spawn_scoped(scope, start)
                .ok()
        };
        let thread = sizes.take_while(|&bytes| bytes >= LEAST_STACK_BYTES).find_map(spawn)?;
        thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
    .ok_or(Cause::NoThread)
}
