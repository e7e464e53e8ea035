//! Multiplication and division of `Int`s, which constants make cheap.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use crate::builder::{Builder, Emit};

impl Builder<'_> {
    pub fn multiply_by(&mut self, value: Value, factor: i64) -> Value {
        match factor {
            3 | 5 | 9 => {
                let most = self.multiply_by(value, factor - 1);
                self.ins().iadd(value, most)
            }
            2.. if factor.count_ones() == 1 => {
                self.ins().ishl_imm_s(value, i64::from(factor.ilog2()))
            }
            _ => self.ins().imul_imm_s(value, factor),
        }
    }

    /// The least `Int` over -1 wraps, where the processor would trap.
    pub fn divide(&mut self, dividend: Value, divisor: Value) -> Value {
        let is_safe = self.ins().icmp_imm_s(IntCC::NotEqual, divisor, -1);
        self.usually(
            is_safe,
            |this| this.ins().sdiv(dividend, divisor),
            |this| this.ins().ineg(dividend),
        )
    }

    pub fn divide_by(&mut self, dividend: Value, divisor: i64) -> Value {
        let quotient = self.divide_by_magnitude(dividend, divisor.unsigned_abs());
        if divisor < 0 { self.ins().ineg(quotient) } else { quotient }
    }

    pub fn remainder_by(&mut self, dividend: Value, divisor: i64) -> Value {
        let magnitude = divisor.unsigned_abs();
        let multiple = if magnitude > 1 && magnitude.is_power_of_two() {
            let rounded = self.round_towards_zero(dividend, magnitude);
            self.ins().band_imm_s(rounded, magnitude.wrapping_neg() as i64)
        } else {
            let quotient = self.divide_by_magnitude(dividend, magnitude);
            self.multiply_by(quotient, magnitude as i64)
        };
        self.ins().isub(dividend, multiple)
    }

    /// By Granlund and Montgomery's method: a multiplication by the reciprocal, rounded up.
    fn divide_by_magnitude(&mut self, dividend: Value, divisor: u64) -> Value {
        if divisor <= 1 {
            return dividend;
        } else if divisor.is_power_of_two() {
            let rounded = self.round_towards_zero(dividend, divisor);
            return self.ins().sshr_imm_s(rounded, i64::from(divisor.ilog2()));
        }
        let reciprocal = |shift: u32| (1_u128 << (64 + shift)) / u128::from(divisor) + 1;
        let is_exact = |shift: u32| {
            reciprocal(shift) * u128::from(divisor) - (1 << (64 + shift)) <= 2 << shift
        };
        let shift = (0..divisor.ilog2()).find(|&shift| is_exact(shift)).unwrap_or(divisor.ilog2());
        let factor = reciprocal(shift) as i64;
        let multiplier = self.int(factor);
        let mut high = self.ins().smulhi(multiplier, dividend);
        // A factor of 64 bits was taken as negative.
        if factor < 0 {
            high = self.ins().iadd(high, dividend);
        }
        let floor = if shift == 0 { high } else { self.ins().sshr_imm_s(high, i64::from(shift)) };
        let sign = self.ins().sshr_imm_s(dividend, 63);
        self.ins().isub(floor, sign)
    }

    /// Adds one less than a power of two to a negative number, so that dropping the low bits
    /// truncates.
    fn round_towards_zero(&mut self, dividend: Value, power: u64) -> Value {
        let sign = if power == 2 { dividend } else { self.ins().sshr_imm_s(dividend, 63) };
        let bias = self.ins().ushr_imm_s(sign, i64::from(64 - power.ilog2()));
        self.ins().iadd(dividend, bias)
    }
}
