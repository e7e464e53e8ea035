//! The collector's figures, for `FPAT_STATS=1`.

use core::fmt::{self, Display, Formatter};

/// Sizes are in bytes, and times in nanoseconds.
#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub allocated: usize,
    pub copied: usize,
    pub promoted: usize,
    pub minors: usize,
    pub minor_time: i64,
    /// Deep frames that minor collections read.
    pub settled_frames: usize,
    pub majors: usize,
    pub major_time: i64,
    pub marked: usize,
    pub largest_nursery: usize,
    pub largest_old: usize,
}

impl Display for Stats {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let lines = [
            ("allocated", self.allocated >> 10, " KB"),
            ("minor collections", self.minors, ""),
            ("minor time", self.minor_time as usize / 1000, " us"),
            ("copied", self.copied >> 10, " KB"),
            ("promoted", self.promoted >> 10, " KB"),
            ("deep frames read", self.settled_frames, ""),
            ("major collections", self.majors, ""),
            ("major time", self.major_time as usize / 1000, " us"),
            ("marked", self.marked >> 10, " KB"),
            ("largest nursery", self.largest_nursery >> 10, " KB"),
            ("largest old space", self.largest_old >> 10, " KB"),
        ];
        lines
            .iter()
            .try_for_each(|(name, figure, unit)| writeln!(f, "{name:<18}{figure:>12}{unit}"))
    }
}
