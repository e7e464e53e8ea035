//! Which values can be used at the current point without holding them over a call or a loop, as
//! safety for space asks (`analysis/space.rs`).
//!
//! The code is cut into *stretches* at each call, join and handler. A value that the current
//! stretch makes or uses was live when the stretch began, or did not exist.

use cranelift_entity::SecondaryMap;

use crate::ir::{BlockId, Inst, Value};

/// Stretches are numbered from 1.
#[derive(Default)]
pub(super) struct Stretches {
    count: u32,
    current: u32,
    at_end_of: SecondaryMap<BlockId, u32>,
    last_mention: SecondaryMap<Value, u32>,
}

impl Stretches {
    pub fn new(values: usize) -> Self {
        Self { last_mention: SecondaryMap::with_capacity(values), ..Self::default() }
    }

    /// Starts a block, which goes on from the end of `predecessor` if it has just that one.
    pub fn enter(&mut self, predecessor: Option<BlockId>) {
        match predecessor {
            Some(from) => self.current = self.at_end_of[from],
            None => self.cut(),
        }
    }

    pub fn pass(&mut self, inst: &Inst) {
        inst.args.iter().for_each(|&arg| self.last_mention[arg] = self.current);
        if inst.callee().is_some() {
            self.cut();
        }
        inst.results.iter().for_each(|&result| self.last_mention[result] = self.current);
    }

    pub fn leave(&mut self, block: BlockId) {
        self.at_end_of[block] = self.current;
    }

    pub fn is_in_hand(&self, value: Value) -> bool {
        self.last_mention[value] == self.current
    }

    fn cut(&mut self) {
        self.count += 1;
        self.current = self.count;
    }
}
