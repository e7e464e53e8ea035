//! `hash`, as [`fpat_runtime::text::hash`] defines it. A walker takes a word, the state so far and
//! the depth that is left, and gives the state after the word.

use fpat_runtime::text::hash;
use fpat_types::{ClassId, ClassKind, Ty};

use super::body::{Body, Dest};
use super::tags::Owner;
use super::walkers::{Job, Treatment, Walker, rep_of};
use crate::ir::{Intrinsic, Op, Rep, Tag, Value};

/// Below this depth the runtime takes over, as it needs no stack.
const DEEPEST: i64 = 1000;

/// What a walker does for a tag.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Arm {
    Constant(u64),
    Primitive(Tag),
    Object(ClassId),
    ByTables,
}

impl Body<'_, '_> {
    pub(super) fn hash(&mut self, (value, ty): (Value, Ty)) -> Value {
        let walker = self.lowerer.walker_for(Job::Hash, ty);
        let seed = self.int(hash::SEED as i64);
        let depth = self.int(DEEPEST);
        let state =
            self.joined(Rep::Int, |body, dest| body.hash_into(&walker, value, seed, depth, dest));
        let [first, second] = hash::FINISHING_SHIFTS;
        let folded = self.fold_down(state, first);
        let spread = self.with(Intrinsic::IntMultiply, folded, hash::MULTIPLIER);
        self.fold_down(spread, second)
    }

    fn with(&mut self, operator: Intrinsic, left: Value, right: u64) -> Value {
        let right = self.int(right as i64);
        self.intrinsic(operator, &[left, right])
    }

    fn fold_down(&mut self, bits: Value, shift: u32) -> Value {
        let high = self.with(Intrinsic::IntShiftRightUnsigned, bits, shift.into());
        self.intrinsic(Intrinsic::IntXor, &[bits, high])
    }

    fn mix(&mut self, state: Value, code: Value) -> Value {
        let high = self.with(Intrinsic::IntShiftLeft, state, hash::ROTATION.into());
        let low = self.with(Intrinsic::IntShiftRightUnsigned, state, (64 - hash::ROTATION).into());
        let rotated = self.intrinsic(Intrinsic::IntOr, &[high, low]);
        let mixed = self.intrinsic(Intrinsic::IntXor, &[rotated, code]);
        self.with(Intrinsic::IntMultiply, mixed, hash::MULTIPLIER)
    }

    fn hash_primitive(&mut self, tag: Tag, value: Value, state: Value, dest: Dest) {
        let value = self.convert(value, rep_of(tag));
        let code = match tag {
            Tag::STRING => self.intrinsic(Intrinsic::StringCode, &[value]),
            Tag::FLOAT => self.intrinsic(Intrinsic::FloatCode, &[value]),
            Tag::CHAR => self.intrinsic(Intrinsic::CharToInt, &[value]),
            Tag::BOOL => {
                let codes = [self.int(1), self.int(0)];
                self.emit(Op::Select, &[value, codes[0], codes[1]], Rep::Int)
            }
            _ => value,
        };
        let state = self.mix(state, code);
        self.deliver(state, dest);
    }

    fn hash_into(&mut self, walker: &Walker, value: Value, state: Value, depth: Value, dest: Dest) {
        if let Some(tag) = walker.only_primitive() {
            return self.hash_primitive(tag, value, state, dest);
        }
        let word = self.convert(value, Rep::Word);
        self.if_int(word, walker, |body| body.hash_primitive(Tag::INT, word, state, dest));
        let function = self.lowerer.walker_function(walker);
        self.call_into(function, &[word, state, depth], dest);
    }

    fn arm_for(&self, tag: i64, treatment: Treatment) -> Arm {
        match (treatment, self.lowerer.tags.owners[tag as usize]) {
            (Treatment::ByTables, _) => Arm::ByTables,
            (Treatment::Raw(_) | Treatment::String, _) => Arm::Primitive(Tag(tag as u32)),
            (_, Owner::Closure(_)) => Arm::Constant(hash::FUNCTION),
            (_, Owner::Cell(_) | Owner::Class(ClassId::REF)) => Arm::Constant(hash::REF),
            (_, Owner::Class(ClassId::ARRAY)) => Arm::Constant(hash::ARRAY),
            (_, Owner::Class(ClassId::NULL)) => Arm::Constant(hash::NULL),
            (_, Owner::Class(ClassId::UNIT)) => Arm::Constant(hash::UNIT),
            (Treatment::Atom, Owner::Class(class)) => Arm::Constant(self.code_of(class)),
            (_, Owner::Class(class)) => Arm::Object(class),
        }
    }

    fn code_of(&self, class: ClassId) -> u64 {
        let class = &self.tree.types.classes[class];
        if class.kind == ClassKind::Tuple { hash::TUPLE } else { hash::name(&class.name) }
    }

    pub(super) fn hash_walker(&mut self, walker: &Walker) {
        let [word, state, depth] = self.params()[..] else {
            unreachable!("the walker has three parameters")
        };
        let word = self.resolve(word, walker);
        let treatments = self.lowerer.treatments(walker).into_iter();
        let arms = Vec::from_iter(treatments.map(|(tag, it)| (tag, self.arm_for(tag, it))));
        let by_tables = self.new_block();
        // All that have a constant code meet here, so that a table can give the codes.
        let constant = self.new_block();
        let code = self.function.add_param(constant, Rep::Int);
        for (arm, _, block) in self.switch_by(word, arms) {
            self.enter(block);
            match arm {
                Arm::Constant(code) => self.deliver_int(code as i64, Dest::Join(constant)),
                Arm::Primitive(tag) => self.hash_primitive(tag, word, state, Dest::Return),
                Arm::ByTables => self.jump(by_tables, &[]),
                Arm::Object(class) => {
                    let parts = self.parts_of(class, walker);
                    let mut inner = parts.iter().rev().skip(1).map(|(_, inner)| inner);
                    if inner.any(|it| it.only_primitive().is_none())
                        && self.lowerer.walkers.may_use_runtime()
                    {
                        let is_deep = self.is_int(depth, 0);
                        self.require(is_deep, false, |body| body.jump(by_tables, &[]));
                    }
                    self.hash_object(class, walker, word, state, depth);
                }
            }
        }
        self.enter(constant);
        let mixed = self.mix(state, code);
        self.deliver(mixed, Dest::Return);
        self.enter(by_tables);
        let mixed = self.intrinsic(Intrinsic::HashFrom, &[state, word]);
        self.deliver(mixed, Dest::Return);
    }

    fn hash_object(
        &mut self,
        class: ClassId,
        walker: &Walker,
        object: Value,
        mut state: Value,
        depth: Value,
    ) {
        let code = self.int(self.code_of(class) as i64);
        state = self.mix(state, code);
        let deeper = self.with(Intrinsic::IntSubtract, depth, 1);
        let mut parts = self.parts_of(class, walker);
        let last = parts.pop();
        for (part, inner) in parts {
            let value = self.read_part(object, part);
            state = self
                .joined(Rep::Int, |body, dest| body.hash_into(&inner, value, state, deeper, dest));
        }
        let Some((part, inner)) = last else { return self.deliver(state, Dest::Return) };
        // A tail call takes no stack, so a long list is not deep.
        let value = self.read_part(object, part);
        self.hash_into(&inner, value, state, depth, Dest::Return);
    }
}
