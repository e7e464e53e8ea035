//! `compare`. A walker takes two words, and gives -1, 0 or 1. Values of two classes go by the
//! classes' ranks.

use fpat_tree::{FunctionKind, Hook};
use fpat_types::{ClassId, Ty};

use super::body::{Body, Dest};
use super::tags::Owner;
use super::walkers::{Job, Treatment, Walker, only, rep_of};
use crate::ir::{BlockId, Comparison, Intrinsic, Op, Rep, Tag, Value};

/// The rank of functions and of mutable values.
const UNORDERED: i64 = -1;

type Pair = [Value; 2];

impl Body<'_, '_> {
    pub(super) fn order(&mut self, left: (Value, Ty), right: (Value, Ty)) -> Value {
        let mut walker = self.lowerer.walker_for(Job::Order, left.1);
        walker.tags = walker.tags.union(&self.lowerer.tags.of_type(right.1));
        self.joined(Rep::Int, |body, dest| body.order_into(&walker, [left.0, right.0], dest))
    }

    fn deliver_int_if(&mut self, holds: Value, number: i64, dest: Dest) {
        self.require(holds, false, |body| body.deliver_int(number, dest));
    }

    /// Branches rather than selects, so that a test of the result becomes one of the operands.
    fn order_primitives(&mut self, tag: Tag, pair: Pair, dest: Dest) {
        let pair = self.convert_all(&pair, &[rep_of(tag); 2]);
        let comparison = match tag {
            Tag::STRING => {
                let order = self.intrinsic(Intrinsic::StringOrder, &pair);
                return self.deliver(order, dest);
            }
            Tag::BOOL => {
                let is_same = self.emit(Op::Identical, &pair, Rep::Bool);
                self.deliver_int_if(is_same, 0, dest);
                self.deliver_int_if(pair[0], 1, dest);
                return self.deliver_int(-1, dest);
            }
            Tag::FLOAT => Intrinsic::FloatCompare,
            Tag::CHAR => Intrinsic::CharCompare,
            _ => Intrinsic::IntCompare,
        };
        for (test, order) in [(Comparison::Less, -1), (Comparison::Greater, 1)] {
            let holds = self.intrinsic(comparison(test), &pair);
            self.deliver_int_if(holds, order, dest);
        }
        if tag == Tag::FLOAT {
            // `NaN` comes last.
            let [left, right] =
                [pair[0], pair[1]].map(|it| self.emit(Op::FloatEqual, &[it, it], Rep::Bool));
            return self.order_primitives(Tag::BOOL, [right, left], dest);
        }
        self.deliver_int(0, dest);
    }

    fn order_into(&mut self, walker: &Walker, pair: Pair, dest: Dest) {
        if let Some(tag) = walker.only_primitive() {
            return self.order_primitives(tag, pair, dest);
        }
        let [left, right] = pair.map(|value| self.convert(value, Rep::Word));
        let call = self.new_block();
        self.if_int(left, walker, |body| {
            body.require_tags(right, &only(Tag::INT), call);
            body.order_primitives(Tag::INT, pair, dest);
        });
        self.jump(call, &[]);
        self.enter(call);
        if walker.is_reflexive {
            let is_same = self.identical(left, right);
            self.deliver_int_if(is_same, 0, dest);
        }
        let function = self.lowerer.walker_function(walker);
        self.call_into(function, &[left, right], dest);
    }

    pub(super) fn order_walker(&mut self, walker: &Walker) {
        let [left, right] = self.params()[..] else {
            unreachable!("the walker has two parameters")
        };
        let [left, right] = [left, right].map(|word| self.resolve(word, walker));
        let by_rank = self.new_block();
        let has_content = |it: &Treatment| {
            matches!(it, Treatment::Raw(_) | Treatment::String | Treatment::Record(_))
        };
        let treatments = self.lowerer.treatments(walker).into_iter();
        let keys = treatments.map(|(tag, it)| (tag, Some(it).filter(has_content)));
        for (treatment, tags, block) in self.switch_by(left, keys) {
            self.enter(block);
            let tag = Tag(tags.intervals()[0].0 as u32);
            match treatment {
                None => self.jump(by_rank, &[]),
                Some(Treatment::Record(class)) => {
                    self.order_records(class, walker, [left, right], by_rank)
                }
                Some(_) => {
                    let other = self.new_block();
                    self.require_tags(right, &tags, other);
                    self.order_primitives(tag, [left, right], Dest::Return);
                    self.enter(other);
                    self.order_mixed_numbers(tag, [left, right], by_rank);
                }
            }
        }
        self.enter(by_rank);
        let rank = Walker { job: Job::Rank, tags: walker.tags.clone(), is_reflexive: false };
        let rank = self.lowerer.walker_function(&rank);
        let ranks = [left, right].map(|word| self.call(rank, &[word]));
        let either = self.intrinsic(Intrinsic::IntOr, &ranks);
        let is_unordered = self.is_int(either, UNORDERED);
        self.require(is_unordered, false, |body| body.raise("throwUnordered", &[]));
        self.order_primitives(Tag::INT, ranks, Dest::Return);
    }

    /// The left has the tag, and the right has another.
    fn order_mixed_numbers(&mut self, tag: Tag, [left, right]: Pair, by_rank: BlockId) {
        let (other, args, sign) = match tag {
            Tag::INT => (Tag::FLOAT, [left, right], 1),
            Tag::FLOAT => (Tag::INT, [right, left], -1),
            _ => return self.jump(by_rank, &[]),
        };
        self.require_tags(right, &only(other), by_rank);
        let function = self.lowerer.function(self.tree.prelude_functions["compareMixed"]);
        let factors = [self.call(function, &args), self.int(sign)];
        let order = self.intrinsic(Intrinsic::IntMultiply, &factors);
        self.deliver(order, Dest::Return);
    }

    /// The left is of the class.
    fn order_records(&mut self, class: ClassId, walker: &Walker, pair: Pair, by_rank: BlockId) {
        if let Some((Hook::OwnOrder, method)) = self.lowerer.hook_for(Job::Order, class)
            && let FunctionKind::Method(family) = self.tree.functions[method].kind
        {
            let relatives = self.lowerer.tags.of_class(family);
            self.require_tags(pair[1], &relatives, by_rank);
            let method = self.lowerer.function(method);
            return self.call_into(method, &pair, Dest::Return);
        }
        self.require_tags(pair[1], &only(self.lowerer.tags.exact(class)), by_rank);
        let parts = self.parts_of(class, walker);
        for (at, (part, inner)) in parts.iter().enumerate() {
            let values = pair.map(|object| self.read_part(object, *part));
            // A tail call takes no stack, so a long list is not deep.
            if at + 1 == parts.len() {
                return self.order_into(inner, values, Dest::Return);
            }
            let order = self.joined(Rep::Int, |body, dest| body.order_into(inner, values, dest));
            let is_tie = self.is_int(order, 0);
            self.require(is_tie, true, |body| body.deliver(order, Dest::Return));
        }
    }

    pub(super) fn rank_walker(&mut self, walker: &Walker) {
        let treatments = self.lowerer.treatments(walker).into_iter();
        let keys =
            Vec::from_iter(treatments.map(|(tag, treatment)| {
                match self.lowerer.tags.owners[tag as usize] {
                    Owner::Class(class) if treatment != Treatment::Mutable => {
                        (tag, Some(self.tree.rank(class)))
                    }
                    _ => (tag, None),
                }
            }));
        let mut arms = self.switch_by(self.params()[0], keys);
        arms.sort_by(|(a, ..), (b, ..)| a.cmp(b));
        for (place, (key, _, block)) in (0..).zip(arms) {
            self.enter(block);
            self.deliver_int(if key.is_some() { place } else { UNORDERED }, Dest::Return);
        }
    }
}
