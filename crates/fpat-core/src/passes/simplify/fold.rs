//! Operations on boxes, objects and equality whose result is known, or can be had more cheaply.

use super::Simplifier;
use crate::ir::{Const, Intrinsic, Op, Rep, ShapeKind, Static, Tag, Value};

impl Simplifier<'_> {
    /// A value that gives the same as the operation, where a rule finds one.
    pub(super) fn fold(&mut self, op: Op, args: &[Value]) -> Option<Value> {
        if let Some(holds) = self.decided_comparison(op, args) {
            return Some(self.constant(Const::bool(holds)));
        }
        match (op, args) {
            (Op::Box, &[raw]) => self.fold_box(raw),
            (Op::Unbox, &[word]) => self.fold_unbox(word),
            (_, &[object]) if let Some(index) = op.field() => self.fold_field(object, index),
            // A cell has identity, so no other object can stand for a new one.
            (Op::New(tag), _) if !tag.is_cell() => {
                self.constant_object(tag, args).or_else(|| self.unchanged_object(tag, args))
            }
            (Op::Identical, &[left, right]) => self.fold_identical(left, right),
            (Op::Equal, &[left, right]) => self.fold_equal(left, right),
            // Constant strings are interned.
            (Op::StringEqual, &[left, right]) => {
                let is_same = self.constant_of(left)? == self.constant_of(right)?;
                Some(self.constant(Const::bool(is_same)))
            }
            (Op::Select, &[_, yes, no]) if yes == no => Some(yes),
            (Op::Select, &[condition, yes, no]) => {
                Some(if self.bits_of(condition)? == 1 { yes } else { no })
            }
            (Op::Intrinsic(Intrinsic::StringLength), &[text]) => {
                let length = self.world.string(self.constant_of(text)?)?.chars().count();
                Some(self.constant(Const::int(length as i64)))
            }
            (Op::Intrinsic(Intrinsic::StringAt), &[text, index]) => {
                // The search takes time in proportion to the index.
                let index = self.bits_of(index).filter(|index| (0..256).contains(index))?;
                let c = self.world.string(self.constant_of(text)?)?.chars().nth(index as usize)?;
                Some(self.constant(Const::Raw(Rep::Char, c as i64)))
            }
            (Op::Intrinsic(intrinsic), _) => self.fold_arithmetic(intrinsic, args),
            _ => None,
        }
    }

    /// The outcome of a comparison with a constant, if it is the same for all that the other
    /// operand may be.
    fn decided_comparison(&self, op: Op, args: &[Value]) -> Option<bool> {
        let (value, set) = self.as_membership(op, args)?;
        let known = self.known(value);
        let inside = known.intersection(&set);
        let always_holds = inside == known;
        (always_holds || inside.is_empty()).then_some(always_holds)
    }

    fn fold_box(&mut self, raw: Value) -> Option<Value> {
        match self.definition(raw)? {
            (Op::Const(Const::Raw(rep, bits)), _) => Some(self.constant(Const::Boxed(rep, bits))),
            (Op::Unbox, &[word]) => Some(word),
            _ => None,
        }
    }

    /// The raw value in a word that was boxed in sight.
    fn fold_unbox(&mut self, word: Value) -> Option<Value> {
        match self.definition(word)? {
            (Op::Box, &[raw]) => Some(raw),
            (Op::Const(Const::Boxed(rep, bits)), _) => Some(self.constant(Const::Raw(rep, bits))),
            _ => None,
        }
    }

    /// The field of an object that was built in sight. Code that a test rules out may ask for one
    /// that the object does not have.
    fn fold_field(&mut self, object: Value, index: u32) -> Option<Value> {
        match self.definition(object)? {
            (Op::New(_) | Op::NewMutable(_), fields) => fields.get(index as usize).copied(),
            (Op::Const(constant), _) => {
                let (_, fields) = self.world.object(constant)?;
                Some(self.constant(*fields.get(index as usize)?))
            }
            _ => None,
        }
    }

    fn constant_object(&mut self, tag: Tag, fields: &[Value]) -> Option<Value> {
        let fields = fields.iter().map(|&field| self.constant_of(field)).collect::<Option<_>>()?;
        let object = self.world.intern(Static::Object(tag, fields));
        Some(self.constant(object))
    }

    /// The matched object, where it is rebuilt from its own fields. Objects have no identity, so it
    /// serves as well.
    fn unchanged_object(&self, tag: Tag, fields: &[Value]) -> Option<Value> {
        let object = fields.iter().find_map(|&field| match self.definition(field)? {
            (op, &[object]) if op.field().is_some() => Some(object),
            _ => None,
        })?;
        let has_same_tag = self.known_tag(object) == Some(tag);
        let has_same_fields = || {
            let mut readers = self.world.program.shape(tag).readers().zip(fields);
            readers.all(|((read, rep), &field)| {
                self.available(read, &[object], rep).is_some_and(|own| self.is_same(own, field))
            })
        };
        (has_same_tag && has_same_fields()).then_some(object)
    }

    /// Whether `operand` is `value`, or the constant that the tests have left it.
    fn is_same(&self, value: Value, operand: Value) -> bool {
        value == operand
            || self.narrowed_constant(value).is_some_and(|it| Some(it) == self.constant_of(operand))
    }

    fn fold_identical(&mut self, left: Value, right: Value) -> Option<Value> {
        if left == right {
            return Some(self.constant(Const::bool(true)));
        }
        match (self.definition(left), self.constant_of(right)) {
            // A constant goes to the right, where the other rules look for it.
            (Some((Op::Const(_), _)), None) => {
                Some(self.emit(Op::Identical, &[right, left], Rep::Bool))
            }
            (_, Some(Const::Raw(Rep::Bool, wanted))) => {
                Some(self.negated_unless(wanted == 1, left))
            }
            // Whether a remainder is zero does not depend on the sign.
            (
                Some((Op::Intrinsic(Intrinsic::IntRemainder), &[dividend, divisor])),
                Some(Const::Raw(_, 0)),
            ) => {
                let low = self.low_bits(dividend, self.bits_of(divisor)?)?;
                Some(self.emit(Op::Identical, &[low, right], Rep::Bool))
            }
            (Some((Op::Select, &[condition, yes, no])), Some(wanted)) => {
                let holds_on_yes = self.constant_of(yes)? == wanted;
                let holds_on_no = self.constant_of(no)? == wanted;
                Some(if holds_on_yes == holds_on_no {
                    self.constant(Const::bool(holds_on_yes))
                } else {
                    self.negated_unless(holds_on_yes, condition)
                })
            }
            _ => None,
        }
    }

    pub(super) fn negated_unless(&mut self, keep: bool, condition: Value) -> Value {
        if keep {
            condition
        } else {
            self.emit(Op::Intrinsic(Intrinsic::BoolNot), &[condition], Rep::Bool)
        }
    }

    /// `==` on words of which enough is known to spare the runtime.
    fn fold_equal(&mut self, left: Value, right: Value) -> Option<Value> {
        let (op, operands) = self.cheaper_equality(left, right)?;
        let holds = self.emit(op, &operands, Rep::Bool);
        // `Equal` answers with an `Int`.
        let yes = self.constant(Const::int(1));
        let no = self.constant(Const::int(0));
        Some(self.emit(Op::Select, &[holds, yes, no], Rep::Int))
    }

    fn cheaper_equality(&mut self, left: Value, right: Value) -> Option<(Op, [Value; 2])> {
        let words = [left, right];
        if let [Some(left), Some(right)] = words.map(|word| self.fold_unbox(word))
            && self.function.reps[left] == self.function.reps[right]
        {
            let is_float = self.function.reps[left] == Rep::Float;
            return Some((if is_float { Op::FloatEqual } else { Op::Identical }, [left, right]));
        }
        let tags = words.map(|word| self.known_tag(word));
        if tags == [Some(Tag::STRING); 2] {
            Some((Op::StringEqual, words))
        } else if tags.into_iter().flatten().any(|tag| self.equals_only_itself(tag)) {
            Some((Op::Identical, words))
        } else {
            None
        }
    }

    /// Comparing two functions is an error, which only `Equal` reports.
    fn equals_only_itself(&self, tag: Tag) -> bool {
        let program = &self.world.program;
        let is_bare_class = program.is_atom(tag) && program.shape(tag).kind != ShapeKind::Closure;
        tag.is_compared_by_bits(is_bare_class || !program.shape(tag).mutable_fields.is_empty())
    }
}
