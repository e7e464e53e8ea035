//! A thin layer over Cranelift's instruction builder, which knows the vm and names callees.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, AbiParam, Block, BlockArg, ExtFuncData, ExternalName, FuncRef, InsertBuilder,
    InstBuilder, InstructionData, MemFlagsData, Opcode, Signature, Type, UserExternalName, Value,
};
use cranelift_codegen::isa::CallConv;
use fpat_core::ir::ExternId;
use fpat_runtime::Routine;
use fpat_runtime::abi::{REGION_SIZE, YOUNG_BIT};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::machine_code::Unit;

pub type Values = SmallVec<[Value; 4]>;

/// The offset of a field of the vm's `Registers`.
macro_rules! register {
    ($field:ident) => {
        std::mem::offset_of!(fpat_runtime::abi::Registers, $field) as i32
    };
}
pub(crate) use register;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// In the same piece of code, and so near.
    Unit(Unit),
    Import(Import),
}

/// A C function that the linker or the JIT finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Import {
    Routine(Routine),
    Math(&'static str),
    Extern(ExternId),
}

pub fn signature(
    convention: CallConv,
    params: impl IntoIterator<Item = Type>,
    results: impl IntoIterator<Item = Type>,
) -> Signature {
    Signature {
        params: params.into_iter().map(AbiParam::new).collect(),
        returns: results.into_iter().map(AbiParam::new).collect(),
        call_conv: convention,
    }
}

pub struct Builder<'a> {
    pub cursor: FuncCursor<'a>,
    /// In the order of the function's external names.
    callees: IndexMap<Callee, FuncRef, FxBuildHasher>,
}

impl<'a> Builder<'a> {
    /// Starts an empty function in its entry block, and gives its parameters.
    pub fn new(function: &'a mut ir::Function, signature: Signature) -> (Self, Values) {
        let types: Vec<_> = signature.params.iter().map(|param| param.value_type).collect();
        function.signature = signature;
        let mut builder = Self { cursor: FuncCursor::new(function), callees: IndexMap::default() };
        let entry = builder.block(false);
        let params = types.into_iter().map(|ty| builder.param(entry, ty)).collect();
        builder.go_to(entry);
        (builder, params)
    }

    /// The function's callees, by the index of their external names.
    pub fn finish(self) -> Vec<Callee> {
        self.callees.into_keys().collect()
    }

    pub fn ins(&mut self) -> InsertBuilder<'_, &mut FuncCursor<'a>> {
        self.cursor.ins()
    }

    /// A new block, which is also cold if the current one is.
    pub fn block(&mut self, is_cold: bool) -> Block {
        let is_cold =
            is_cold || self.cursor.current_block().is_some_and(|block| self.is_cold(block));
        self.block_with_heat(is_cold)
    }

    pub fn block_with_heat(&mut self, is_cold: bool) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if is_cold {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    pub fn is_cold(&self, block: Block) -> bool {
        self.cursor.func.layout.is_cold(block)
    }

    pub fn current(&self) -> Block {
        self.cursor.current_block().expect("a builder starts in a block")
    }

    pub fn go_to(&mut self, block: Block) {
        self.cursor.goto_bottom(block);
    }

    pub fn param(&mut self, block: Block, ty: Type) -> Value {
        self.cursor.func.dfg.append_block_param(block, ty)
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.cursor.func.dfg.value_type(value)
    }

    pub fn jump(&mut self, block: Block, args: &[Value]) {
        let args: SmallVec<[_; 8]> = args.iter().map(|&arg| BlockArg::Value(arg)).collect();
        self.ins().jump(block, &args);
    }

    /// Cranelift puts `no` next, unless it is cold.
    pub fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.ins().brif(condition, yes, &[], no, &[]);
    }

    /// Branches to two new blocks, for true and for false.
    pub fn fork(
        &mut self,
        condition: Value,
        is_yes_cold: bool,
        is_no_cold: bool,
    ) -> (Block, Block) {
        let (yes, no) = (self.block(is_yes_cold), self.block(is_no_cold));
        self.branch(condition, yes, no);
        (yes, no)
    }

    /// What `usual` gives if `condition` holds, and else, out of line, what `rare` gives.
    pub fn usually(
        &mut self,
        condition: Value,
        usual: impl FnOnce(&mut Self) -> Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let done = self.block(false);
        let (yes, no) = self.fork(condition, false, true);
        self.go_to(yes);
        let result = usual(self);
        self.jump(done, &[result]);
        self.go_to(no);
        let result = rare(self);
        self.jump(done, &[result]);
        self.go_to(done);
        self.param(done, self.type_of(result))
    }

    /// A condition that holds where this one does not, in a form that still fuses with a branch.
    pub fn negate(&mut self, condition: Value) -> Value {
        let dfg = &self.cursor.func.dfg;
        match dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) => self.negate(arg),
            Some(InstructionData::IntCompare { cond, args, .. }) => {
                self.ins().icmp(cond.complement(), args[0], args[1])
            }
            _ => self.ins().icmp_imm_s(IntCC::Equal, condition, 0),
        }
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.ins().iconst(I64, value)
    }

    pub fn load(&mut self, ty: Type, address: Value, offset: i32) -> Value {
        self.ins().load(ty, MemFlagsData::trusted(), address, offset)
    }

    pub fn store(&mut self, value: Value, address: Value, offset: i32) {
        self.ins().store(MemFlagsData::trusted(), value, address, offset);
    }

    pub fn allocation_pointer(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    pub fn vm(&mut self) -> Value {
        let pointer = self.allocation_pointer();
        self.ins().band_imm_s(pointer, -(REGION_SIZE as i64))
    }

    /// The allocation pointer after `words` more, and a value that is zero if the nursery lacks
    /// them.
    pub fn bump(&mut self, words: u32) -> (Value, Value) {
        let pointer = self.allocation_pointer();
        let lowered = self.ins().iadd_imm_s(pointer, -8 * i64::from(words));
        (lowered, self.ins().band_imm_s(lowered, YOUNG_BIT as i64))
    }

    pub fn is_young(&mut self, address: Value) -> Value {
        let pointer = self.allocation_pointer();
        let difference = self.ins().bxor(pointer, address);
        self.ins().icmp_imm_s(IntCC::UnsignedLessThan, difference, YOUNG_BIT as i64)
    }

    pub fn callee(&mut self, callee: Callee, signature: impl FnOnce() -> Signature) -> FuncRef {
        let index = self.callees.len() as u32;
        let function = &mut *self.cursor.func;
        *self.callees.entry(callee).or_insert_with(|| {
            let name = ExternalName::user(
                function.declare_imported_user_function(UserExternalName::new(0, index)),
            );
            let signature = function.import_signature(signature());
            let colocated = matches!(callee, Callee::Unit(_));
            function.import_function(ExtFuncData { name, signature, colocated, patchable: false })
        })
    }

    pub fn call(&mut self, callee: FuncRef, args: &[Value]) -> Values {
        let call = self.ins().call(callee, args);
        self.cursor.func.dfg.inst_results(call).into()
    }

    pub fn import(&mut self, import: Import, args: &[Value], result: Option<Type>) -> FuncRef {
        let params: SmallVec<[_; 6]> = args.iter().map(|&arg| self.type_of(arg)).collect();
        self.callee(Callee::Import(import), || signature(CallConv::SystemV, params, result))
    }

    /// Ends a block that control never reaches the end of.
    pub fn unreachable(&mut self) {
        self.ins().trap(ir::TrapCode::unwrap_user(1));
    }
}
