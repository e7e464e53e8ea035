//! Pairs of objects that `==` has found equal, which keep it linear on values that share structure.
//!
//! A comparison looks here each time its fuel runs out. Objects that are compared by their fields
//! never change, so a pair stays true until a collection moves them.

use alloc::vec;
use alloc::vec::Vec;

use crate::memory::MB;
use crate::text::hash::{SEED, finish, mix};
use crate::vm::Vm;
use crate::word::Word;

/// The fuel between two looks, while no look finds anything.
pub const MOST_FUEL: i64 = 256;
/// Compiled code leaves a comparison to the runtime once the stack is this deep, or half full.
const DEEP_STACK: usize = 8 * MB;
const FREE: [Word; 2] = [Word::NULL; 2];

#[derive(Default)]
pub struct EqualPairs {
    /// None, or a power of two that is at least twice `count`; probed linearly.
    slots: Vec<[Word; 2]>,
    count: usize,
    /// How much less than [`MOST_FUEL`] is granted. It rises while the values show sharing.
    thrift: i64,
    /// How many collections there had been when the pairs were found.
    collections: usize,
}

impl EqualPairs {
    /// The slot that has the pair, or else the free one where it belongs.
    fn place(&self, pair: [Word; 2]) -> usize {
        let mask = self.slots.len() - 1;
        let mut at = finish(mix(mix(SEED, pair[0].0), pair[1].0)) as usize & mask;
        while self.slots[at] != pair && self.slots[at] != FREE {
            at = (at + 1) & mask;
        }
        at
    }

    /// The fuel with which to compare the pair; 0 if it is known to be equal.
    pub fn recall(&mut self, pair: [Word; 2]) -> i64 {
        if self.count > 0 && self.slots[self.place(pair)] == pair {
            self.thrift = (self.thrift + MOST_FUEL) / 2;
            return 0;
        }
        self.thrift = (self.thrift - 2).max(0);
        MOST_FUEL - self.thrift
    }

    pub fn remember(&mut self, pair: [Word; 2]) {
        if 2 * self.count >= self.slots.len() {
            let larger = vec![FREE; (2 * self.slots.len()).max(64)];
            for known in core::mem::replace(&mut self.slots, larger) {
                let at = self.place(known);
                self.slots[at] = known;
            }
        }
        let at = self.place(pair);
        self.count += usize::from(self.slots[at] == FREE);
        self.slots[at] = pair;
    }
}

impl Vm {
    /// The pairs that still hold. They are dropped once they outnumber the heap's objects, as a
    /// program that allocates nothing could gather them without end.
    pub(super) fn equal_pairs(&mut self) -> &mut EqualPairs {
        let collections = self.heap.collections();
        let pairs = &mut self.equal_pairs;
        if pairs.collections != collections || pairs.count > self.heap.most_objects() {
            *pairs = EqualPairs { collections, ..EqualPairs::default() };
        }
        pairs
    }
}

/// As [`EqualPairs::recall`], or -1 if the stack is too deep to go on by recursion.
pub fn equal_recall(vm: &mut Vm, left: Word, right: Word) -> i64 {
    let fuel = vm.equal_pairs().recall([left, right]);
    let most = DEEP_STACK.min((vm.stack.end() - vm.stack.limit) / 2);
    if fuel > 0 && vm.stack.depth(&vm.registers) > most { -1 } else { fuel }
}

/// Gives back `verdict`, which is negative if the two differ.
pub fn equal_remember(vm: &mut Vm, left: Word, right: Word, verdict: i64) -> i64 {
    if verdict >= 0 {
        vm.equal_pairs().remember([left, right]);
    }
    verdict
}
