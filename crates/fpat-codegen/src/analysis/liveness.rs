//! Which values each block needs.
//!
//! Two kinds of value are left out. Constants are made again at each use. And where very many
//! values are live at once, as in a long list literal, the excess become *residents*: each has a
//! slot of its own for the whole call, written at its definition. That bounds the values that are
//! tracked, which keeps translation linear.

use cranelift_entity::SecondaryMap;
use fpat_core::ir::{BlockId, Function, Inst, Op, Rep, Value};
use smallvec::SmallVec;

use super::Flow;

/// How many values may be tracked at once, apart from those that live for fewer instructions than
/// this.
const PRESSURE: u32 = 96;

pub struct Liveness {
    /// In ascending order, without the block's parameters.
    pub live_in: SecondaryMap<BlockId, SmallVec<[Value; 8]>>,
    /// The slot of each resident. The words come first.
    pub residents: SecondaryMap<Value, Option<u32>>,
    pub resident_words: u32,
    pub resident_count: u32,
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

impl Liveness {
    pub fn new(function: &Function, flow: &Flow) -> Self {
        let mut liveness = Self {
            live_in: SecondaryMap::new(),
            residents: SecondaryMap::new(),
            resident_words: 0,
            resident_count: 0,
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
            pending.extend(&lifetime.users);
            while let Some(block) = pending.pop() {
                // Values come in order, so a block that has this one has it last.
                if Some(block) != lifetime.home && self.live_in[block].last() != Some(&value) {
                    self.live_in[block].push(value);
                    pending.extend(flow.predecessors[block].iter().chain(&guarded[block]));
                }
            }
        }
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
