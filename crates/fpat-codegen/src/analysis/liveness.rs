//! Which values each block needs.
//!
//! Two kinds of value are left out. Constants are made again at each use. And where very many
//! values are live at once, as in a long list literal, the excess become *residents*: each has a
//! slot of its own for the whole call, written at its definition and cleared where it dies. That
//! bounds the values that are tracked, which keeps translation linear.

use cranelift_entity::SecondaryMap;
use fpat_core::ir::{BlockId, Function, Inst, Op, Rep, Value};
use smallvec::SmallVec;

use super::Flow;
use super::releases::{LastUses, Releases, Resident};

/// How many values may be tracked at once, apart from those that live for fewer instructions than
/// this.
const PRESSURE: u32 = 96;
/// How many blocks the search for where residents die may visit, for each instruction.
const VISITS_PER_STEP: usize = 32;

pub struct Liveness {
    /// In ascending order, without the block's parameters.
    pub live_in: SecondaryMap<BlockId, SmallVec<[Value; 8]>>,
    /// The slot of each resident. The words come first.
    pub residents: SecondaryMap<Value, Option<u32>>,
    pub resident_words: u32,
    pub resident_count: u32,
    pub releases: Releases,
}

#[derive(Clone, Default)]
struct Lifetime {
    home: Option<BlockId>,
    /// The other blocks that use it.
    users: SmallVec<[BlockId; 2]>,
    /// In the order of the blocks.
    first: u32,
    last: u32,
}

impl Lifetime {
    /// Visits the blocks at whose start the value is live. `enter` says whether one is new.
    fn walk_back(
        &self,
        flow: &Flow,
        guarded: &SecondaryMap<BlockId, Vec<BlockId>>,
        pending: &mut Vec<BlockId>,
        mut enter: impl FnMut(BlockId) -> bool,
    ) {
        pending.extend(&self.users);
        while let Some(block) = pending.pop() {
            if Some(block) != self.home && enter(block) {
                pending.extend(flow.predecessors[block].iter().chain(&guarded[block]));
            }
        }
    }
}

impl Liveness {
    pub fn new(function: &Function, flow: &Flow) -> Self {
        let mut liveness = Self {
            live_in: SecondaryMap::new(),
            residents: SecondaryMap::new(),
            resident_words: 0,
            resident_count: 0,
            releases: Releases::new(),
        };
        let mut lifetimes = SecondaryMap::<Value, Lifetime>::new();
        // For each handler, the blocks that may throw to it.
        let mut guarded = SecondaryMap::<BlockId, Vec<BlockId>>::new();
        let mut defined = Vec::new();
        let mut position = 0;
        for (id, block) in &function.blocks {
            let insts =
                block.insts.iter().map(|inst| (&inst.args[..], &inst.results[..], Some(inst)));
            let steps = [(&[][..], &block.params[..], None)].into_iter().chain(insts);
            for (args, results, inst) in steps.chain([(&block.exit.args[..], &[][..], None)]) {
                position += 1;
                for &arg in args {
                    let lifetime = &mut lifetimes[arg];
                    lifetime.last = position;
                    if lifetime.home != Some(id) && lifetime.users.last() != Some(&id) {
                        lifetime.users.push(id);
                    }
                }
                for &result in results {
                    if !matches!(inst, Some(Inst { op: Op::Const(_), .. })) {
                        lifetimes[result] = Lifetime {
                            home: Some(id),
                            users: SmallVec::new(),
                            first: position,
                            last: position,
                        };
                        defined.push(result);
                    }
                }
            }
            if let Some(handler) = block.handler {
                guarded[handler].push(id);
            }
        }
        liveness.choose_residents(function, &defined, &lifetimes, position);

        liveness.propagate(flow, &lifetimes, &guarded);
        if liveness.resident_words > 0 {
            liveness.plan_releases(function, flow, &lifetimes, &guarded, position as usize);
        }
        liveness
    }

    /// Makes each value live from its users back to its definition.
    fn propagate(
        &mut self,
        flow: &Flow,
        lifetimes: &SecondaryMap<Value, Lifetime>,
        guarded: &SecondaryMap<BlockId, Vec<BlockId>>,
    ) {
        let mut pending = Vec::new();
        for (value, lifetime) in lifetimes.iter() {
            if lifetime.home.is_none() || self.residents[value].is_some() {
                continue;
            }
            // Values come in order, so a block that has this one has it last.
            lifetime.walk_back(flow, guarded, &mut pending, |block| {
                let is_new = self.live_in[block].last() != Some(&value);
                self.live_in[block].extend(is_new.then_some(value));
                is_new
            });
        }
    }

    /// Finds where the resident words die, for as many as can be done in time and in code that are
    /// linear in the function's `length`.
    fn plan_releases(
        &mut self,
        function: &Function,
        flow: &Flow,
        lifetimes: &SecondaryMap<Value, Lifetime>,
        guarded: &SecondaryMap<BlockId, Vec<BlockId>>,
        length: usize,
    ) {
        let last_uses = LastUses::new(function, |value| self.residents[value].is_some());
        let mut visitor = SecondaryMap::<BlockId, Option<Value>>::new();
        let mut pending = Vec::new();
        let mut visits = 0;
        let mut stores = 0;
        for (value, lifetime) in lifetimes.iter() {
            let slot = self.residents[value].filter(|&slot| slot < self.resident_words);
            let Some((slot, home)) = slot.zip(lifetime.home) else { continue };
            let mut live_in = Vec::new();
            lifetime.walk_back(flow, guarded, &mut pending, |block| {
                let is_new = visitor[block].replace(value) != Some(value);
                live_in.extend(is_new.then_some(block));
                is_new
            });
            live_in.sort_unstable();
            let resident = Resident { value, slot, home, live_in: &live_in };
            for (block, release) in resident.releases(function, &last_uses) {
                self.releases[block].push(release);
                stores += 1;
            }
            visits += live_in.len();
            if visits > VISITS_PER_STEP * length || stores > length {
                break;
            }
        }
        self.releases.values_mut().for_each(|list| list.sort_by_key(|release| release.after));
    }

    fn choose_residents(
        &mut self,
        function: &Function,
        defined: &[Value],
        lifetimes: &SecondaryMap<Value, Lifetime>,
        end: u32,
    ) {
        let mut endings = vec![0; end as usize + 1];
        let mut open = 0;
        let mut position = 0;
        let mut chosen = Vec::new();
        for &value in defined {
            let Lifetime { first, last, .. } = lifetimes[value];
            open -= endings[position..first as usize].iter().sum::<u32>();
            position = first as usize;
            if open >= PRESSURE && last - first > PRESSURE {
                chosen.push(value);
            } else {
                open += 1;
                endings[last as usize] += 1;
            }
        }
        let (words, raw): (Vec<_>, Vec<_>) =
            chosen.into_iter().partition(|&value| function.reps[value] == Rep::Word);
        self.resident_words = words.len() as u32;
        self.resident_count = (words.len() + raw.len()) as u32;
        self.residents = words.into_iter().chain(raw).zip((0..).map(Some)).collect();
    }
}
