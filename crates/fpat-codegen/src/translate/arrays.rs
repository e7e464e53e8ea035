//! Arrays. The representation of an operation's item says how the array holds its items.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use fpat_core::ir::{Const, Rep, Value};
use fpat_runtime::Routine;
use fpat_runtime::array::{ITEMS_OFFSET, KIND_OFFSET};

use super::{Translator, type_of};
use crate::builder::Emit;
use crate::data;

const ITEMS: i32 = ITEMS_OFFSET as i32;

impl Translator<'_> {
    pub(super) fn new_raw_array(&mut self, length: Value, fill: Value) -> ir::Value {
        let rep = self.function.reps[fill];
        let length = self.operand(length);
        let mut bits = self.operand(fill);
        if rep == Rep::Float {
            bits = self.builder.ins().bitcast(I64, MemFlagsData::new(), bits);
        }
        let kind = self.builder.int(data::field(rep) as i64);
        self.call_routine(Routine::RawArrayNew, &[length, bits, kind], I64)
    }

    pub(super) fn item_kind(&mut self, array: Value) -> ir::Value {
        let address = self.address(array);
        self.builder.ins().uload8(I64, MemFlagsData::trusted(), address, KIND_OFFSET as i32)
    }

    pub(super) fn load_item(&mut self, array: Value, index: Value, rep: Rep) -> ir::Value {
        let base = self.item_base(array, index, rep);
        match rep {
            Rep::Bool => self.builder.ins().uload8(I64, MemFlagsData::trusted(), base, ITEMS),
            Rep::Char => self.builder.ins().uload32(MemFlagsData::trusted(), base, ITEMS),
            _ => self.builder.load(type_of(rep), base, ITEMS),
        }
    }

    pub(super) fn store_item(&mut self, array: Value, index: Value, item: Value) -> ir::Value {
        let rep = self.function.reps[item];
        let base = self.item_base(array, index, rep);
        match rep {
            Rep::Bool => {
                let item = self.operand(item);
                self.builder.ins().istore8(MemFlagsData::trusted(), item, base, ITEMS);
            }
            Rep::Char => {
                let item = self.operand(item);
                self.builder.ins().istore32(MemFlagsData::trusted(), item, base, ITEMS);
            }
            _ => self.store_with_barrier(item, base, ITEMS, false),
        }
        self.materialise(Const::UNIT)
    }

    /// The address of an item, less the header.
    pub(super) fn item_base(&mut self, array: Value, index: Value, rep: Rep) -> ir::Value {
        let array = self.address(array);
        let index = self.operand(index);
        let bytes = match data::field(rep).item_size().ilog2() {
            0 => index,
            scale => self.builder.ins().ishl_imm_s(index, i64::from(scale)),
        };
        self.builder.ins().iadd(array, bytes)
    }
}
