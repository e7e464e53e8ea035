//! What is known of a value: the tags that a word may have, or the numbers that a raw value may be.

use fpat_match::Set;

use super::{Arrival, Simplifier};
use crate::ir::{Block, Comparison, Const, Intrinsic, Op, Rep, Tag, Value};

/// A more ragged set is widened, so that a long chain of tests costs linear time.
const MOST_INTERVALS: usize = 24;

impl Simplifier<'_> {
    pub(super) fn known(&self, value: Value) -> Set {
        if let Some(narrowed) = &self.narrowed[value] {
            return narrowed.clone();
        }
        let tag = |tag: Tag| Set::one(tag.0.into());
        match self.definition(value) {
            Some((Op::Const(constant), _)) => Set::one(self.world.switch_key(constant)),
            Some((Op::New(made), _)) => tag(made),
            Some((Op::Box, &[raw])) => {
                Tag::of_boxed(self.function.reps[raw]).map_or_else(Set::all, tag)
            }
            Some((op, _)) if op.gives_string() => tag(Tag::STRING),
            Some((op, _)) if op.gives_length() => Set::between(0, i64::MAX),
            Some((Op::Intrinsic(Intrinsic::IntAnd), &[_, mask]))
                if let Some(mask @ 0..) = self.bits_of(mask) =>
            {
                Set::between(0, mask)
            }
            _ => match self.function.reps[value] {
                Rep::Word => Set::between(0, self.world.program.shapes.len() as i64 - 1),
                Rep::Bool => Set::between(0, 1),
                Rep::Char => Set::between(0, u32::from(char::MAX).into()),
                Rep::Int | Rep::Float => Set::all(),
            },
        }
    }

    pub(super) fn narrowed_constant(&self, value: Value) -> Option<Const> {
        let only = self.narrowed[value].as_ref()?.single()?;
        match self.function.reps[value] {
            Rep::Word => Some(Tag(only as u32))
                .filter(|&tag| self.world.program.is_atom(tag))
                .map(Const::Atom),
            rep => Some(Const::Raw(rep, only)),
        }
    }

    /// Keeps what holds on every edge into the current block.
    pub(super) fn merge_facts(&mut self, arrivals: &[Arrival]) {
        let Some(first) = arrivals.first() else { return };
        for (index, (value, _)) in first.facts.iter().enumerate() {
            let on_edge = |arrival: &'_ Arrival| {
                arrival.facts.get(index).is_some_and(|(other, _)| other == value)
            };
            if !arrivals.iter().all(on_edge) {
                continue;
            }
            let mut set: Set =
                arrivals.iter().flat_map(|edge| edge.facts[index].1.intervals()).copied().collect();
            if let Some((least, greatest)) =
                set.bounds().filter(|_| set.intervals().len() > MOST_INTERVALS)
            {
                set = Set::between(least, greatest);
            }
            self.undo.push((self.block, *value, self.narrowed[*value].replace(set)));
        }
        if let [only] = arrivals {
            let args = &self.function.blocks[only.from].exit.args;
            for (&param, &arg) in self.function.blocks[self.block].params.iter().zip(args) {
                self.replacements[param] = Some(arg);
            }
        }
    }

    /// A counter that starts at a constant and goes up by one stays above it: it would take
    /// centuries to wrap.
    pub(super) fn bound_counters(&mut self, arrivals: &[Arrival]) {
        let [entry] = arrivals else { return };
        let latches = self.cfg.predecessors[self.block].iter().filter(|&&from| from >= self.block);
        let latches: Vec<_> = latches.map(|&from| &self.function.blocks[from]).collect();
        for (index, &param) in self.function.blocks[self.block].params.iter().enumerate() {
            let counts_up = |latch: &&Block| {
                latch
                    .insts
                    .iter()
                    .find(|inst| inst.results[..] == [latch.exit.args[index]])
                    .is_some_and(|inst| {
                        let step = inst.args.last().and_then(|&step| {
                            self.bits_of(self.replacements[step].unwrap_or(step))
                        });
                        inst.op == Op::Intrinsic(Intrinsic::IntAdd)
                            && inst.args[0] == param
                            && step == Some(1)
                    })
            };
            if let Some(start @ ..=0xFFFF_FFFF) =
                self.bits_of(self.function.blocks[entry.from].exit.args[index])
                && latches.iter().all(counts_up)
            {
                self.undo.push((
                    self.block,
                    param,
                    self.narrowed[param].replace(Set::between(start, i64::MAX)),
                ));
            }
        }
    }

    /// Reads a comparison with a constant as "this value is in this set".
    pub(super) fn as_membership(&self, op: Op, args: &[Value]) -> Option<(Value, Set)> {
        let &[left, right] = args else { return None };
        let (value, set) = match (op, self.constant_of(left), self.constant_of(right)) {
            (Op::Identical, _, Some(constant @ (Const::Raw(..) | Const::Atom(_)))) => {
                (left, Set::one(self.world.switch_key(constant)))
            }
            (Op::Intrinsic(Intrinsic::IntBelow), _, Some(Const::Raw(_, end @ 0..))) => {
                match self.definition(left) {
                    Some((Op::Intrinsic(Intrinsic::IntAdd), &[base, offset]))
                        if let Some(first) = self.bits_of(offset).and_then(i64::checked_neg)
                            && let Some(last) = first.checked_add(end - 1) =>
                    {
                        (base, Set::between(first, last))
                    }
                    _ => (left, Set::between(0, end - 1)),
                }
            }
            (
                Op::Intrinsic(Intrinsic::IntCompare(order) | Intrinsic::CharCompare(order)),
                first,
                second,
            ) => match (first, second) {
                (_, Some(Const::Raw(_, bound))) => (left, ordered(order, bound)),
                (Some(Const::Raw(_, bound)), _) => (right, ordered(mirrored(order), bound)),
                _ => return None,
            },
            _ => return None,
        };
        match self.definition(value) {
            Some((Op::Intrinsic(Intrinsic::CharToInt), &[char])) => Some((char, set)),
            _ => Some((value, set)),
        }
    }
}

/// The numbers that stand in this order to `bound`.
fn ordered(order: Comparison, bound: i64) -> Set {
    match order {
        Comparison::Less => Set::between(bound, i64::MAX).complement(),
        Comparison::LessOrEqual => Set::between(i64::MIN, bound),
        Comparison::Greater => Set::between(i64::MIN, bound).complement(),
        Comparison::GreaterOrEqual => Set::between(bound, i64::MAX),
    }
}

fn mirrored(order: Comparison) -> Comparison {
    match order {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
    }
}
