//! What is known of a value: the tags that a word may have, or the numbers that a raw value may be.

use fpat_match::Set;

use super::{Arrival, Simplifier};
use crate::ir::{BlockId, Comparison, Const, Intrinsic, Op, Rep, Tag, Value};

/// A more ragged set is widened, so that a long chain of tests costs linear time.
const MOST_INTERVALS: usize = 24;
/// From here, a counter that goes up by one would take centuries to wrap.
const HIGHEST_START: i64 = 0xFFFF_FFFF;

impl Simplifier<'_> {
    /// All that the value may be in the current block.
    pub(super) fn known(&self, value: Value) -> Set {
        if let Some(narrowed) = &self.narrowed[value] {
            return narrowed.clone();
        }
        let only = |tag: Tag| Set::one(tag.0.into());
        match self.definition(value) {
            Some((Op::Const(constant), _)) => Set::one(self.world.program.switch_key(constant)),
            Some((Op::New(tag) | Op::NewMutable(tag), _)) => only(tag),
            Some((Op::Box, &[raw])) => {
                Tag::of_boxed(self.function.reps[raw]).map_or_else(Set::all, only)
            }
            Some((op, _)) if op.gives_string() => only(Tag::STRING),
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

    pub(super) fn known_tag(&self, word: Value) -> Option<Tag> {
        self.known(word).single().map(|tag| Tag(tag as u32))
    }

    /// The one constant that the tests have left a value. A tag tells all only of an atom.
    pub(super) fn narrowed_constant(&self, value: Value) -> Option<Const> {
        let only = self.narrowed[value].as_ref()?.single()?;
        match self.function.reps[value] {
            Rep::Word => {
                let tag = Tag(only as u32);
                self.world.program.is_atom(tag).then_some(Const::Atom(tag))
            }
            rep => Some(Const::Raw(rep, only)),
        }
    }

    /// Records a fact, until the walk leaves the current block.
    fn narrow(&mut self, value: Value, set: Set) {
        self.undo.push((self.block, value, self.narrowed[value].replace(set)));
    }

    /// Keeps what holds on every edge into the current block.
    pub(super) fn merge_facts(&mut self, arrivals: &[Arrival]) {
        let Some(first) = arrivals.first() else { return };
        // Edges list their facts in the order of the parameters, so one index serves for all.
        for (index, &(value, _)) in first.facts.iter().enumerate() {
            let speaks_of_value = |arrival: &Arrival| {
                arrival.facts.get(index).is_some_and(|&(other, _)| other == value)
            };
            if arrivals.iter().all(speaks_of_value) {
                let intervals = arrivals.iter().flat_map(|edge| edge.facts[index].1.intervals());
                self.narrow(value, widened(intervals.copied().collect()));
            }
        }
    }

    /// In a loop's header: a counter that starts at a constant and goes up by one stays above it.
    pub(super) fn bound_counters(&mut self, arrivals: &[Arrival]) {
        let [entry] = arrivals else { return };
        for index in 0..self.function.blocks[self.block].params.len() {
            let counter = self.function.blocks[self.block].params[index];
            let start = self.bits_of(self.function.blocks[entry.from].exit.args[index]);
            if let Some(start @ ..=HIGHEST_START) = start
                && self.cfg.latches(self.block).all(|latch| self.counts_up(latch, index, counter))
            {
                self.narrow(counter, Set::between(start, i64::MAX));
            }
        }
    }

    /// Whether `latch` computes `counter + 1`, and passes it back as its argument at `index`.
    fn counts_up(&self, latch: BlockId, index: usize, counter: Value) -> bool {
        // The walk has not come to the latch, so its instructions are not among the definitions.
        let latch = &self.function.blocks[latch];
        let next = latch.insts.iter().find(|inst| inst.results[..] == [latch.exit.args[index]]);
        next.is_some_and(|next| {
            next.op == Op::Intrinsic(Intrinsic::IntAdd)
                && next.args[0] == counter
                && self.bits_of(self.resolve(next.args[1])) == Some(1)
        })
    }

    /// Reads a comparison with a constant as "this value is in this set".
    pub(super) fn as_membership(&self, op: Op, args: &[Value]) -> Option<(Value, Set)> {
        use Intrinsic::{CharCompare, CharToInt, IntBelow, IntCompare};
        let &[left, right] = args else { return None };
        let (value, set) = match (op, self.constant_of(left), self.constant_of(right)) {
            // Other words share their tag with different values.
            (Op::Identical, _, Some(constant @ (Const::Raw(..) | Const::Atom(_)))) => {
                (left, Set::one(self.world.program.switch_key(constant)))
            }
            (Op::Intrinsic(IntBelow), _, Some(Const::Raw(_, end @ 0..))) => {
                self.as_range_test(left, end).unwrap_or_else(|| (left, Set::between(0, end - 1)))
            }
            (Op::Intrinsic(IntCompare(order) | CharCompare(order)), first, second) => {
                match (first, second) {
                    (_, Some(Const::Raw(_, bound))) => (left, ordered(order, bound)),
                    (Some(Const::Raw(_, bound)), _) => (right, ordered(mirrored(order), bound)),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some((self.operand_of(value, CharToInt).unwrap_or(value), set))
    }

    /// `base - first` is below `count`, unsigned, just if `base` is one of the `count` numbers from
    /// `first` on. `None` if those wrap.
    fn as_range_test(&self, difference: Value, count: i64) -> Option<(Value, Set)> {
        let (base, offset) = self.as_offset(difference)?;
        let first = offset.checked_neg()?;
        Some((base, Set::between(first, first.checked_add(count - 1)?)))
    }
}

fn widened(set: Set) -> Set {
    match set.bounds() {
        Some((least, greatest)) if set.intervals().len() > MOST_INTERVALS => {
            Set::between(least, greatest)
        }
        _ => set,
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
