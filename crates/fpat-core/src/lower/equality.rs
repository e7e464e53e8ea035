//! `==`, by the cheapest test that the static types allow.
//!
//! A walker takes two words and some *fuel*, and gives the fuel that is left, or [`DIFFERENT`].
//! Each object that leads to others costs one unit. When the fuel runs out, the walker asks the
//! runtime whether it has found this very pair equal before; if not, it gets more fuel, and reports
//! its verdict. So each pair of objects pays for a bounded number of steps, however often the two
//! values share it.

use fpat_types::{ClassId, Ty};

use super::Lowerer;
use super::body::{Body, Dest};
use super::walkers::{Job, Treatment, Walker, only, rep_of};
use crate::ir::{BlockId, Const, FuncId, Intrinsic, Op, Rep, Tag, Value};

const DIFFERENT: i64 = -1;
/// Smaller values are compared without a call of the runtime.
const FIRST_FUEL: i64 = 512;
const THROWER: &str = "throwFunctionComparison";

/// A comparison that is under way.
#[derive(Clone, Copy)]
struct Pair {
    left: Value,
    right: Value,
    fuel: Value,
    /// Where to go if the two differ.
    differ: BlockId,
}

/// Whether such a value is `==` only to the very same word.
fn is_its_word(treatment: Treatment) -> bool {
    use Treatment::*;
    matches!(treatment, Atom | Mutable | Raw(Rep::Bool | Rep::Char))
}

impl Lowerer<'_> {
    fn are_their_words(&self, walker: &Walker) -> bool {
        walker.tags.values().all(|tag| is_its_word(self.treatment(tag)))
    }

    fn needs_a_call(&self, walker: &Walker) -> bool {
        walker.only_primitive().is_none() && !self.are_their_words(walker)
    }
}

impl Body<'_, '_> {
    /// `==` on two values with their static types.
    pub fn equal(&mut self, left: (Value, Ty), right: (Value, Ty)) -> Value {
        let mut sides =
            [left, right].map(|(value, ty)| (value, self.lowerer.walker_for(Job::Equal, ty)));
        let is_alike = sides[0].1.tags == sides[1].1.tags;
        // The side of which more is known decides how the two are compared.
        sides.sort_by_cached_key(|(_, walker)| {
            let count: i64 = walker.tags.intervals().iter().map(|(from, to)| to - from + 1).sum();
            (self.lowerer.needs_a_call(walker), count, !walker.is_reflexive)
        });
        let [(left, walker), (right, _)] = sides;
        match walker.only_primitive() {
            Some(tag) if is_alike => return self.primitives_equal(tag, left, right),
            None if self.lowerer.are_their_words(&walker) => return self.identical(left, right),
            _ => {}
        }
        self.joined(Rep::Bool, |body, dest| {
            let differ = body.new_block();
            let agree = body.new_block();
            let pair = Pair { left, right, fuel: body.int(FIRST_FUEL), differ };
            match walker.only_primitive() {
                Some(tag) => body.equal_to_primitive(tag, pair, Dest::Join(agree)),
                None => body.equal_into(&walker, pair, Dest::Join(agree)),
            }
            for (block, verdict) in [(agree, true), (differ, false)] {
                body.enter(block);
                let verdict = body.constant(Const::bool(verdict));
                body.deliver(verdict, dest);
            }
        })
    }

    pub(super) fn identical(&mut self, left: Value, right: Value) -> Value {
        let words = self.convert_all(&[left, right], &[Rep::Word; 2]);
        self.emit(Op::Identical, &words, Rep::Bool)
    }

    /// Both have the tag.
    fn primitives_equal(&mut self, tag: Tag, left: Value, right: Value) -> Value {
        let op = match tag {
            Tag::STRING => Op::StringEqual,
            Tag::FLOAT => Op::FloatEqual,
            _ => Op::Identical,
        };
        let args = self.convert_all(&[left, right], &[rep_of(tag); 2]);
        self.emit(op, &args, Rep::Bool)
    }

    fn deliver_if(&mut self, are_equal: Value, pair: Pair, dest: Dest) {
        self.require(are_equal, true, |body| body.jump(pair.differ, &[]));
        self.deliver(pair.fuel, dest);
    }

    /// The left has the tag, and the right may be anything.
    fn equal_to_primitive(&mut self, tag: Tag, pair: Pair, dest: Dest) {
        let right = self.convert(pair.right, Rep::Word);
        self.require_tags(right, &only(tag), pair.differ);
        let are_equal = self.primitives_equal(tag, pair.left, right);
        self.deliver_if(are_equal, pair, dest);
    }

    /// Delivers the fuel that is left. If the walker is for one primitive type, both have that.
    fn equal_into(&mut self, walker: &Walker, pair: Pair, dest: Dest) {
        let Pair { left, right, fuel, differ } = pair;
        if !self.lowerer.needs_a_call(walker) {
            let are_equal = match walker.only_primitive() {
                Some(tag) => self.primitives_equal(tag, left, right),
                None => self.identical(left, right),
            };
            return self.deliver_if(are_equal, pair, dest);
        }
        if walker.is_reflexive {
            self.skip_if_identical(pair, dest);
        }
        let word = self.convert(left, Rep::Word);
        self.if_int(word, walker, |body| body.equal_to_primitive(Tag::INT, pair, dest));
        let function = self.lowerer.walker_function(walker);
        // A tail call takes no stack, so a long list is not deep.
        if matches!(dest, Dest::Return) {
            return self.call_into(function, &[left, right, fuel], dest);
        }
        let fuel = self.call(function, &[left, right, fuel]);
        let is_different = self.is_int(fuel, DIFFERENT);
        self.require(is_different, false, |body| body.jump(differ, &[]));
        self.deliver(fuel, dest);
    }

    fn skip_if_identical(&mut self, pair: Pair, dest: Dest) {
        let is_same = self.identical(pair.left, pair.right);
        self.require(is_same, false, |body| body.deliver(pair.fuel, dest));
    }

    /// The body of the walker `id`, whose first argument has one of its tags.
    pub(super) fn equal_walker(&mut self, walker: &Walker, id: FuncId) {
        let [left, right, fuel] = self.params()[..] else {
            unreachable!("the walker has three parameters")
        };
        let [left, right] = [left, right].map(|word| self.resolve(word, walker));
        let pair = Pair { left, right, fuel, differ: self.new_block() };
        let refuel = self.new_block();
        let treatments = self.lowerer.treatments(walker).into_iter();
        let keys = treatments.map(|(tag, it)| (tag, (!is_its_word(it)).then_some(it)));
        for (treatment, tags, block) in self.switch_by(left, keys) {
            self.enter(block);
            match treatment {
                Some(Treatment::Record(class)) => {
                    self.require_tags(right, &tags, pair.differ);
                    self.records_equal(class, walker, pair, refuel);
                }
                Some(Treatment::Raw(_) | Treatment::String) => {
                    let tag = Tag(tags.intervals()[0].0 as u32);
                    self.equal_to_primitive(tag, pair, Dest::Return);
                }
                Some(Treatment::Function) => {
                    let all = self.lowerer.all_tags();
                    let is_function =
                        |&tag: &i64| self.lowerer.treatment(tag) == Treatment::Function;
                    let functions =
                        all.values().filter(is_function).map(|tag| (tag, tag)).collect();
                    self.require_tags(right, &functions, pair.differ);
                    self.raise(THROWER, &[]);
                }
                Some(Treatment::ByTables) => self.equal_by_tables(pair),
                _ => {
                    let is_same = self.identical(left, right);
                    self.deliver_if(is_same, pair, Dest::Return);
                }
            }
        }
        self.enter(pair.differ);
        self.deliver_int(DIFFERENT, Dest::Return);
        self.enter(refuel);
        self.refuel(pair, id);
    }

    fn records_equal(&mut self, class: ClassId, walker: &Walker, mut pair: Pair, refuel: BlockId) {
        let mut parts = self.parts_of(class, walker);
        let leads_on = parts.iter().any(|(_, inner)| self.lowerer.needs_a_call(inner));
        // Where no function can be met, the order makes no difference, and cheap tests go first.
        if parts.iter().all(|(_, inner)| inner.is_reflexive) {
            parts.sort_by_key(|(_, inner)| self.lowerer.needs_a_call(inner));
            if leads_on && !walker.is_reflexive {
                self.skip_if_identical(pair, Dest::Return);
            }
        }
        if leads_on {
            let is_spent = self.is_int(pair.fuel, 0);
            self.require(is_spent, false, |body| body.jump(refuel, &[]));
            let cost = self.int(-1);
            pair.fuel = self.intrinsic(Intrinsic::IntAdd, &[pair.fuel, cost]);
        }
        for (at, (part, inner)) in parts.iter().enumerate() {
            let left = self.read_part(pair.left, *part);
            let right = self.read_part(pair.right, *part);
            let fields = Pair { left, right, ..pair };
            if at + 1 == parts.len() {
                self.equal_into(inner, fields, Dest::Return);
            } else {
                pair.fuel =
                    self.joined(Rep::Int, |body, dest| body.equal_into(inner, fields, dest));
            }
        }
    }

    /// Compares a pair at which the fuel has run out.
    fn refuel(&mut self, pair: Pair, walker: FuncId) {
        let Pair { left, right, .. } = pair;
        let granted = self.intrinsic(Intrinsic::EqualRecall, &[left, right]);
        let is_known = self.is_int(granted, 0);
        self.require(is_known, false, |body| body.deliver(granted, Dest::Return));
        let is_deep = self.is_int(granted, -1);
        let fuel = if self.lowerer.walkers.may_use_runtime() {
            // The runtime needs no stack.
            self.require(is_deep, false, |body| body.equal_by_tables(pair));
            granted
        } else {
            let plenty = self.int(FIRST_FUEL);
            self.emit(Op::Select, &[is_deep, plenty, granted], Rep::Int)
        };
        let verdict = self.call(walker, &[left, right, fuel]);
        let verdict = self.intrinsic(Intrinsic::EqualRemember, &[left, right, verdict]);
        self.deliver(verdict, Dest::Return);
    }

    fn equal_by_tables(&mut self, pair: Pair) {
        let verdict = self.emit(Op::Equal, &[pair.left, pair.right], Rep::Int);
        let met_functions = self.is_int(verdict, 2);
        self.require(met_functions, false, |body| body.raise(THROWER, &[]));
        let are_equal = self.is_int(verdict, 1);
        self.deliver_if(are_equal, pair, Dest::Return);
    }
}
