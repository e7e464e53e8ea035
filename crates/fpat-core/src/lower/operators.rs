//! Intrinsics, equality and joining strings.

use fpat_match::Set;
use fpat_types::{Literal, Ty};

use super::body::Body;
use super::tags::Owner;
use crate::ir::{Const, ExitKind, Intrinsic, Op, Rep, Tag, Value};

impl Body<'_, '_> {
    pub fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &[Value]) -> Value {
        let (reps, result) = Rep::signature(intrinsic);
        let args = self.convert_all(operands, reps);
        let op = match intrinsic {
            Intrinsic::Cast => return args[0],
            Intrinsic::RefNew => Op::New(Tag::REF),
            Intrinsic::RefGet => Op::Load,
            Intrinsic::RefSet => Op::Store(0),
            _ => Op::Intrinsic(intrinsic),
        };
        if matches!(intrinsic, Intrinsic::IntDivide | Intrinsic::IntRemainder) {
            let is_zero = self.is_int(args[1], 0);
            self.require(is_zero, false, |body| body.raise("throwDivideByZero", &[]));
        }
        let value = self.emit(op, &args, result);
        if intrinsic == Intrinsic::Exit {
            self.exit(ExitKind::Unreachable, &[]);
        }
        value
    }

    /// `==` on two values with their static types, by the cheapest test that those allow.
    pub fn equal(&mut self, left: (Value, Ty), right: (Value, Ty)) -> Value {
        let rep = self.rep(left.1);
        let rep = if rep == self.rep(right.1) { rep } else { Rep::Word };
        let args = self.convert_all(&[left.0, right.0], &[rep, rep]);
        let (left, right) = (self.lowerer.tags.of_type(left.1), self.lowerer.tags.of_type(right.1));
        let strings = Set::one(Tag::STRING.0.into());
        let op = match rep {
            Rep::Float => Op::FloatEqual,
            Rep::Word if left == strings && right == strings => Op::StringEqual,
            Rep::Word if !self.is_compared_by_bits(&left) && !self.is_compared_by_bits(&right) => {
                let verdict = self.emit(Op::Equal, &args, Rep::Int);
                let met_functions = self.is_int(verdict, 2);
                self.require(met_functions, false, |body| body.raise("throwFunctionComparison", &[]));
                return self.is_int(verdict, 1);
            }
            _ => Op::Identical,
        };
        self.emit(op, &args, Rep::Bool)
    }

    /// Whether a value with one of these tags is equal only to the very same word.
    fn is_compared_by_bits(&self, tags: &Set) -> bool {
        tags.values().all(|tag| match self.lowerer.tags.owners[tag as usize] {
            _ if tag <= Tag::CHAR.0.into() => true,
            _ if tag < Tag::ARRAY.0.into() => false,
            Owner::Class(class) => self.tree.types.all_fields(class).is_empty(),
            _ => false,
        })
    }

    fn is_int(&mut self, value: Value, number: i64) -> Value {
        let number = self.constant(Const::int(number));
        self.emit(Op::Identical, &[value, number], Rep::Bool)
    }

    pub fn concat(&mut self, parts: &[Value]) -> Value {
        match parts {
            [] => self.literal(&Literal::String("".into())),
            [only] => *only,
            _ => self.emit(Op::Concat, parts, Rep::Word),
        }
    }
}
