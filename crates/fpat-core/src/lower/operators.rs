//! Intrinsics, `!` and joining strings.

use fpat_types::{Literal, Ty};

use super::body::Body;

use crate::ir::{Const, ExitKind, Intrinsic, Op, Rep, Value};

impl Body<'_, '_> {
    pub fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &[Value]) -> Value {
        match (intrinsic, operands) {
            (Intrinsic::Cast, &[value]) => return value,
            (Intrinsic::Hash, &[value]) => return self.hash((value, Ty::OBJ)),
            (Intrinsic::Compare, &[a, b]) => return self.order((a, Ty::OBJ), (b, Ty::OBJ)),
            (Intrinsic::Identical, &[a, b]) => return self.identical(a, b),
            (Intrinsic::Choose, &[_, yes, _]) => {
                return self.emit(Op::Select, operands, self.function.reps[yes]);
            }
            _ => {}
        }
        if let Some(value) = self.storage(intrinsic, operands, None) {
            return value;
        }
        let (reps, result) = Rep::signature(intrinsic);
        let args = self.convert_all(operands, reps);
        if matches!(intrinsic, Intrinsic::IntDivide | Intrinsic::IntRemainder) {
            let is_zero = self.is_int(args[1], 0);
            self.require(is_zero, false, |body| body.raise("throwDivideByZero", &[]));
        }
        let value = self.emit(Op::Intrinsic(intrinsic), &args, result);
        if intrinsic == Intrinsic::Exit {
            self.exit(ExitKind::Unreachable, &[]);
        }
        value
    }

    /// `value!`.
    pub fn not_null(&mut self, value: Value) -> Value {
        let value = self.convert(value, Rep::Word);
        let null = self.constant(Const::NULL);
        let is_null = self.emit(Op::Identical, &[value, null], Rep::Bool);
        self.require(is_null, false, |body| body.raise("throwNullError", &[]));
        value
    }

    pub fn is_int(&mut self, value: Value, number: i64) -> Value {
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
