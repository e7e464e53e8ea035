//! Counts live data at about its native size, so that a program that grows without end is stopped
//! as it is there.

use std::cell::Cell;

/// The interpreter's own values are several times larger.
pub const DEFAULT_LIMIT: usize = 2 << 30;

thread_local! {
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// Some bytes, which count for as long as this lives.
pub struct Charge(usize);

impl Charge {
    pub fn new(bytes: usize) -> Self {
        LIVE_BYTES.set(LIVE_BYTES.get() + bytes);
        Self(bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - self.0);
    }
}

/// The size of an object with this many fields or items.
pub fn object_size(count: usize) -> usize {
    count.saturating_add(1).saturating_mul(8)
}

pub fn has_room(bytes: usize, limit: Option<usize>) -> bool {
    LIVE_BYTES.get().saturating_add(bytes) <= limit.unwrap_or(DEFAULT_LIMIT)
}
