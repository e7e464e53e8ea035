//! Where paths meet, their values must be in the same places.
//!
//! An edge stays an open Cranelift block until its target is reached. By then all the forward edges
//! are known: the hot ones choose the places, and each edge is closed with the loads and stores
//! that it lacks.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use fpat_core::ir::{BlockId, Value};
use smallvec::SmallVec;

use super::state::{Home, Slots, State};
use super::{Translator, type_of};
use crate::builder::{Emit, Values};

#[derive(Clone)]
pub struct Edge {
    block: ir::Block,
    /// All the edges to one place list the same values in the same order.
    state: State,
    args: Values,
}

/// How to enter a block where paths meet.
#[derive(Clone)]
pub struct Join {
    block: ir::Block,
    arrivals: SmallVec<[Arrival; 8]>,
}

/// How a value reaches a join. One that is neither a parameter nor in a slot is in the same
/// register on every edge.
#[derive(Clone, Copy)]
struct Arrival {
    is_param: bool,
    /// The address of its object is a further parameter.
    has_address: bool,
    slot: Option<u32>,
}

/// Where a value is to be at a join.
#[derive(Clone, Copy)]
pub struct Choice {
    pub in_register: bool,
    pub in_slot: bool,
    /// For a word: whether the address of its object is in a register.
    pub with_address: bool,
}

impl Choice {
    pub const MEMORY: Self = Self { in_register: false, in_slot: true, with_address: false };
}

impl Translator<'_> {
    /// The current block, left open.
    pub(super) fn open_edge(&self, args: Values) -> Edge {
        Edge { block: self.builder.current(), state: self.state.clone(), args }
    }

    /// Ends the current block with a jump.
    pub(super) fn leave_for(&mut self, target: BlockId, args: Values) {
        let edge = Edge { block: self.builder.current(), state: self.state_for(target), args };
        self.add_edge(target, edge);
    }

    /// A block for a branch to name, which leads to `target`.
    pub(super) fn edge_to(&mut self, target: BlockId) -> ir::Block {
        let here = self.builder.current();
        let block = self.builder.block(self.flow.is_cold[target]);
        self.add_edge(target, Edge { block, state: self.state_for(target), args: Values::new() });
        self.builder.go_to(here);
        block
    }

    /// Saves what a handler needs. Those values keep their slots for as long as they are live.
    pub(super) fn open_landing_pad(&mut self, handler: BlockId) {
        let needed = &self.liveness.live_in[handler];
        self.save(|home| needed.binary_search(&home.value).is_ok());
        let block = self.builder.block(true);
        let args = [self.builder.param(block, I64)].into_iter().collect();
        let state = self.state_for(handler).into_iter().map(Home::in_memory).collect();
        self.landing_pads[handler] = Some(block);
        self.edges[handler].push(Edge { block, state, args });
    }

    fn state_for(&self, target: BlockId) -> State {
        let needed = &self.liveness.live_in[target];
        let mut state: State = self
            .state
            .iter()
            .copied()
            .filter(|home| needed.binary_search(&home.value).is_ok())
            .collect();
        state.sort_unstable_by_key(|home| home.value);
        assert_eq!(
            state.len(),
            needed.len(),
            "in `{}`, {target} uses a value that may be undefined",
            self.function.name
        );
        state
    }

    fn add_edge(&mut self, target: BlockId, edge: Edge) {
        match self.loop_headers[target].clone() {
            Some(join) => self.close(&edge, &join),
            None => self.edges[target].push(edge),
        }
    }

    /// Starts a block, and gives the values of its parameters.
    pub(super) fn enter(&mut self, id: BlockId) -> Values {
        let mut edges = std::mem::take(&mut self.edges[id]);
        let is_cold = self.flow.is_cold[id];
        if let Some(blocks) = self.flow.loops.get(&id) {
            let policy = self.loop_policy(id, blocks);
            let choose = |value, usual| policy.choose(value, usual);
            let (join, args) = self.join(&edges, is_cold, true, choose);
            self.loop_headers[id] = Some(join);
            return args;
        }
        if edges.len() == 1 && self.builder.is_cold(edges[0].block) == is_cold {
            let edge = edges.remove(0);
            self.builder.go_to(edge.block);
            self.state = edge.state;
            return edge.args;
        }
        // A value that this block will store anyway is better stored on the edges than loaded
        // there.
        let first_call = self.block.insts.iter().position(|inst| self.makes_call(inst));
        let outlives_call =
            |value: Value| first_call.is_some_and(|call| self.last_uses[value] > call + 1);
        let saved: SmallVec<[_; 8]> = self.liveness.live_in[id]
            .iter()
            .copied()
            .filter(|&value| outlives_call(value))
            .collect();
        self.join(&edges, is_cold, false, |value, usual| match usual {
            Choice { in_register: false, .. } if saved.binary_search(&value).is_ok() => {
                Choice::MEMORY
            }
            _ => usual.or_register(),
        })
        .1
    }

    /// Joins two paths within one instruction, and gives the value that they pass.
    pub(super) fn rejoin(&mut self, edges: [Edge; 2]) -> ir::Value {
        let is_cold = edges.iter().all(|edge| self.builder.is_cold(edge.block));
        self.join(&edges, is_cold, false, |_, usual| usual.or_register()).1[0]
    }

    /// Closes `edges` with jumps to a new block, and goes there. `choose` is told where all the hot
    /// edges have a value.
    fn join(
        &mut self,
        edges: &[Edge],
        is_cold: bool,
        is_loop: bool,
        choose: impl Fn(Value, Choice) -> Choice,
    ) -> (Join, Values) {
        let mut voters: SmallVec<[&Edge; 4]> =
            edges.iter().filter(|edge| !self.builder.is_cold(edge.block)).collect();
        if voters.is_empty() {
            voters.extend(edges);
        }
        let block = self.builder.block_with_heat(is_cold);
        let args = edges[0]
            .args
            .iter()
            .map(|&arg| self.builder.param(block, self.builder.type_of(arg)))
            .collect();

        // The first hot edge keeps its slots, so it has the least to move.
        let leader = &voters[0].state;
        let mut slots =
            Slots::new(self.liveness.resident_count, leader.iter().filter_map(|home| home.slot));
        let mut join = Join { block, arrivals: SmallVec::new() };
        let mut state = State::new();
        for (at, &home) in leader.iter().enumerate() {
            let all = |test: fn(Home) -> bool| voters.iter().all(|edge| test(edge.state[at]));
            let usual = Choice {
                in_register: all(|home| home.register.is_some()),
                in_slot: all(|home| home.slot.is_some()),
                with_address: false,
            };
            let choice = choose(home.value, usual);
            let slot = choice
                .in_slot
                .then(|| home.slot.unwrap_or_else(|| slots.take(self.last_slots[home.value])));
            // What every edge has in one Cranelift value needs no parameter. A loop's back edges
            // are still unknown.
            let shared = |part: fn(Home) -> Option<ir::Value>| {
                part(home).filter(|_| {
                    !is_loop && edges.iter().all(|edge| part(edge.state[at]) == part(home))
                })
            };
            let register = shared(|home| home.register).filter(|_| choice.in_register);
            let address = shared(|home| home.address);
            let is_param = choice.in_register && register.is_none();
            let param = is_param
                .then(|| self.builder.param(block, type_of(self.function.reps[home.value])));
            let has_address = choice.with_address;
            let address = has_address.then(|| self.builder.param(block, I64)).or(address);
            join.arrivals.push(Arrival { is_param, has_address, slot });
            state.push(Home { value: home.value, register: register.or(param), address, slot });
        }
        edges.iter().for_each(|edge| self.close(edge, &join));
        self.builder.go_to(block);
        self.state = state;
        (join, args)
    }

    fn close(&mut self, edge: &Edge, join: &Join) {
        self.builder.go_to(edge.block);
        let mut args = edge.args.clone();
        // Every load comes before any store, as one value may take the slot that another leaves.
        let mut stores = SmallVec::<[_; 8]>::new();
        for (&home, arrival) in edge.state.iter().zip(&join.arrivals) {
            let new_slot = arrival.slot.filter(|_| arrival.slot != home.slot);
            let mut address = home.address.filter(|_| arrival.has_address);
            let lacks_address = arrival.has_address && address.is_none();
            if arrival.is_param || new_slot.is_some() || lacks_address {
                let register = self.register_of(home);
                args.extend(arrival.is_param.then_some(register));
                stores.extend(new_slot.map(|slot| (register, slot)));
                if lacks_address {
                    let shift = self.shift();
                    address = Some(self.builder.ins().ushr_imm_s(register, shift));
                }
            }
            args.extend(address);
        }
        stores.into_iter().for_each(|(register, slot)| self.store_slot(register, slot));
        self.builder.jump(join.block, &args);
    }
}

impl Choice {
    /// A value that is not saved on every path goes to a register, so that paths without calls
    /// store nothing.
    pub fn or_register(self) -> Self {
        Self { in_register: self.in_register || !self.in_slot, ..self }
    }
}
