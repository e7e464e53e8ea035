//! Where values are defined, and how often they are used.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, Const, Function, Inst, Op, Value};

/// The instruction behind each value; a block's parameter has none.
pub struct Definitions<'f>(SecondaryMap<Value, Option<&'f Inst>>);

impl<'f> Definitions<'f> {
    pub fn new(function: &'f Function) -> Self {
        let mut definitions = SecondaryMap::with_capacity(function.reps.len());
        for inst in function.insts() {
            inst.results.iter().for_each(|&result| definitions[result] = Some(inst));
        }
        Self(definitions)
    }

    pub fn inst(&self, value: Value) -> Option<&'f Inst> {
        self.0[value]
    }

    pub fn constant(&self, value: Value) -> Option<Const> {
        match self.0[value]?.op {
            Op::Const(constant) => Some(constant),
            _ => None,
        }
    }
}

pub(crate) fn use_counts(function: &Function) -> SecondaryMap<Value, u32> {
    let mut counts = SecondaryMap::with_capacity(function.reps.len());
    function.blocks.values().flat_map(Block::uses).for_each(|value| counts[value] += 1);
    counts
}
