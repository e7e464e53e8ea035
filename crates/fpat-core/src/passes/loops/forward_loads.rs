//! Replaces a read of mutable memory by the value that was last written there, or read from there.
//!
//! ```text
//! Store(0) v0, v1                         Store(0) v0, v1
//! ArraySet v2, v1, v3               =>    ArraySet v2, v1, v3
//! v4: Int = Load v0                       return v1
//! return v4
//! ```
//!
//! It goes through the blocks in order, and knows the contents of a few places. A write forgets
//! each place that it may overlap. Where paths meet, it keeps what all of them agree on; such a
//! value is defined on each, and so dominates the join. A call, a loop's header and a handler
//! forget all, so no word is held over a long step.

use cranelift_entity::SecondaryMap;

use super::Facts;
use crate::analysis::{Aliases, Cfg, Definitions, Location, Touch};
use crate::ir::{BlockId, Const, ExitKind, Function, Inst, Intrinsic, Op, Value};
use crate::world::World;

/// More would not fit in registers anyway.
const MOST_KNOWN: usize = 12;

/// Places with their contents, the oldest first.
type Known = Vec<(Location, Value)>;

struct Forwarder<'f> {
    function: &'f Function,
    aliases: &'f Aliases,
    definitions: Definitions<'f>,
    /// For the result of each read that can go, the value that it would give.
    replacements: SecondaryMap<Value, Option<Value>>,
}

pub(crate) fn run(function: &mut Function, facts: &mut Facts, _: &World) -> bool {
    if !function.insts().any(|inst| matches!(Touch::of(inst, function), Touch::Reads(_))) {
        return false;
    }
    let replacements = Forwarder::new(function, &facts.aliases).find_replacements();
    if replacements.values().all(Option::is_none) {
        return false;
    }
    let is_needed = |inst: &Inst| inst.results.iter().all(|&it| replacements[it].is_none());
    function.blocks.values_mut().for_each(|block| block.insts.retain(is_needed));
    function.map_uses(|value| replacements[value].unwrap_or(value));
    true
}

impl<'f> Forwarder<'f> {
    fn new(function: &'f Function, aliases: &'f Aliases) -> Self {
        let definitions = Definitions::new(function);
        Self { function, aliases, definitions, replacements: SecondaryMap::new() }
    }

    fn find_replacements(mut self) -> SecondaryMap<Value, Option<Value>> {
        let cfg = Cfg::new(self.function);
        let mut on_entry = SecondaryMap::<BlockId, Option<Known>>::new();
        for (id, block) in &self.function.blocks {
            let arriving = on_entry[id].take().filter(|_| !cfg.is_loop_header(id));
            let mut known = arriving.unwrap_or_default();
            block.insts.iter().for_each(|inst| self.step(inst, &mut known));
            let is_plain = matches!(
                block.exit.kind,
                ExitKind::Jump(_) | ExitKind::Branch(..) | ExitKind::Switch(_)
            );
            if !is_plain {
                known.clear();
            }
            for next in block.exit.kind.successors().filter(|&next| next > id) {
                match &mut on_entry[next] {
                    Some(others) => others.retain(|entry| known.contains(entry)),
                    first => *first = Some(known.clone()),
                }
            }
        }
        self.replacements
    }

    fn step(&mut self, inst: &Inst, known: &mut Known) {
        match Touch::of(inst, self.function) {
            Touch::Reads(location) => {
                let location = self.resolved(location);
                match known.iter().find(|entry| entry.0 == location) {
                    Some(&(_, content)) => self.replacements[inst.result()] = Some(content),
                    None => known.push((location, inst.result())),
                }
            }
            Touch::Writes(location, stored) => {
                let location = self.resolved(location);
                known.retain(|(other, _)| !self.may_overlap(&location, other));
                known.push((location, self.resolve(stored)));
            }
            Touch::WritesAnything => known.clear(),
            Touch::Nothing | Touch::ReadsAnything => {}
        }
        if known.len() > MOST_KNOWN {
            known.remove(0);
        }
    }

    fn resolve(&self, value: Value) -> Value {
        self.replacements[value].unwrap_or(value)
    }

    fn resolved(&self, mut location: Location) -> Location {
        location.args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
        location
    }

    fn may_overlap(&self, a: &Location, b: &Location) -> bool {
        a.may_overlap(b, self.aliases) && !(a.is_item() && self.must_differ(a.args[1], b.args[1]))
    }

    /// Whether two indices are different constants, or one value plus different constants.
    fn must_differ(&self, a: Value, b: Value) -> bool {
        let [a, b] = [a, b].map(|index| self.base_and_offset(index));
        a.0 == b.0 && a.1 != b.1
    }

    fn base_and_offset(&self, index: Value) -> (Option<Value>, i64) {
        match self.definitions.inst(index).map(|inst| (inst.op, &inst.args[..])) {
            Some((Op::Const(Const::Raw(_, offset)), _)) => (None, offset),
            Some((Op::Intrinsic(Intrinsic::IntAdd), &[base, added]))
                if let Some(Const::Raw(_, offset)) = self.definitions.constant(added) =>
            {
                (Some(self.resolve(base)), offset)
            }
            _ => (Some(index), 0),
        }
    }
}
