//! Writes Cranelift's IR.
//!
//! [`Emit`] knows the vm and names callees, and has two implementations. [`Glue`] builds the small
//! functions around a program, with `cranelift-frontend`. [`Builder`] builds the program's own
//! functions, whose blocks stay open for longer than that crate allows.

mod cursor;
mod glue;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, BlockArg, ExtFuncData, ExternalName, FuncRef, InstBuilder,
    InstructionData, MemFlagsData, Opcode, Signature, Type, UserExternalName, Value,
};
use cranelift_codegen::isa::CallConv;
use fpat_core::ir::ExternId;
use fpat_runtime::Routine;
use fpat_runtime::abi::{REGION_SIZE, YOUNG_BIT};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::machine_code::Unit;
use crate::stubs::Stub;
pub use cursor::Builder;
pub use glue::Glue;

pub type Values = SmallVec<[Value; 4]>;

/// The offset of a field of the vm's `Registers`.
macro_rules! register {
    ($field:ident) => {
        std::mem::offset_of!(fpat_runtime::abi::Registers, $field) as i32
    };
}
pub(crate) use register;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CallTarget {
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

/// What a function calls, in the order of its external names.
pub type CallTargets = IndexMap<CallTarget, FuncRef, FxBuildHasher>;

/// Appends instructions to a function.
pub trait Emit {
    fn function(&self) -> &ir::Function;

    fn declarations(&mut self) -> (&mut ir::Function, &mut CallTargets);

    fn ins(&mut self) -> impl InstBuilder<'_>;

    fn block_with_heat(&mut self, is_cold: bool) -> Block;

    fn current(&self) -> Block;

    fn go_to(&mut self, block: Block);

    /// A new block, which is also cold if the current one is.
    fn block(&mut self, is_cold: bool) -> Block {
        self.block_with_heat(is_cold || self.is_cold(self.current()))
    }

    fn is_cold(&self, block: Block) -> bool {
        self.function().layout.is_cold(block)
    }

    fn type_of(&self, value: Value) -> Type {
        self.function().dfg.value_type(value)
    }

    fn jump(&mut self, block: Block, args: &[Value]) {
        let args: SmallVec<[_; 8]> = args.iter().map(|&arg| BlockArg::Value(arg)).collect();
        self.ins().jump(block, &args);
    }

    /// Cranelift puts `no` next, unless it is cold.
    fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.ins().brif(condition, yes, &[], no, &[]);
    }

    /// Branches to two new blocks, for true and for false.
    fn fork(&mut self, condition: Value, is_yes_cold: bool, is_no_cold: bool) -> (Block, Block) {
        let yes = self.block(is_yes_cold);
        let no = self.block(is_no_cold);
        self.branch(condition, yes, no);
        (yes, no)
    }

    /// Goes on in a new block if `condition` holds, and else leaves for `otherwise`.
    fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.block(false);
        self.branch(condition, next, otherwise);
        self.go_to(next);
    }

    /// Whether a string's header has none of these flags.
    fn lacks(&mut self, header: Value, flags: u64) -> Value {
        let flags = self.ins().band_imm_s(header, flags as i64);
        self.negate(flags)
    }

    /// The address one word before the first character of a string that is a view.
    fn origin_of_view(&mut self, view: Value, shift: i64) -> Value {
        let base = self.load(I64, view, 8);
        let base = self.ins().ushr_imm_s(base, shift);
        let offset = self.load(I64, view, 16);
        self.ins().iadd(base, offset)
    }

    /// A condition that holds where this one does not, in a form that still fuses with a branch.
    fn negate(&mut self, condition: Value) -> Value {
        let dfg = &self.function().dfg;
        match dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) => self.negate(arg),
            Some(InstructionData::IntCompare { cond, args, .. }) => {
                self.ins().icmp(cond.complement(), args[0], args[1])
            }
            _ => self.ins().icmp_imm_s(IntCC::Equal, condition, 0),
        }
    }

    fn int(&mut self, value: i64) -> Value {
        self.ins().iconst(I64, value)
    }

    fn load(&mut self, ty: Type, address: Value, offset: i32) -> Value {
        self.ins().load(ty, MemFlagsData::trusted(), address, offset)
    }

    fn store(&mut self, value: Value, address: Value, offset: i32) {
        self.ins().store(MemFlagsData::trusted(), value, address, offset);
    }

    fn allocation_pointer(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    fn vm(&mut self) -> Value {
        let pointer = self.allocation_pointer();
        self.ins().band_imm_s(pointer, -(REGION_SIZE as i64))
    }

    /// The allocation pointer after `words` more, and a value that is zero if the nursery lacks
    /// them.
    fn bump(&mut self, words: u32) -> (Value, Value) {
        let pointer = self.allocation_pointer();
        let lowered = self.ins().iadd_imm_s(pointer, -8 * i64::from(words));
        (lowered, self.ins().band_imm_s(lowered, YOUNG_BIT as i64))
    }

    fn is_young(&mut self, address: Value) -> Value {
        let pointer = self.allocation_pointer();
        let difference = self.ins().bxor(pointer, address);
        self.ins().icmp_imm_s(IntCC::UnsignedLessThan, difference, YOUNG_BIT as i64)
    }

    fn callee(&mut self, callee: CallTarget, signature: impl FnOnce() -> Signature) -> FuncRef {
        let (function, targets) = self.declarations();
        let index = targets.len() as u32;

        *targets.entry(callee).or_insert_with(|| {
            let name = ExternalName::user(
                function.declare_imported_user_function(UserExternalName::new(0, index)),
            );
            let signature = function.import_signature(signature());
            let colocated = matches!(callee, CallTarget::Unit(_));
            function.import_function(ExtFuncData { name, signature, colocated, patchable: false })
        })
    }

    fn call(&mut self, callee: FuncRef, args: &[Value]) -> Values {
        let call = self.ins().call(callee, args);
        self.function().dfg.inst_results(call).into()
    }

    fn import(&mut self, import: Import, args: &[Value], result: Option<Type>) -> FuncRef {
        let params: SmallVec<[_; 6]> = args.iter().map(|&arg| self.type_of(arg)).collect();
        self.callee(CallTarget::Import(import), || signature(CallConv::SystemV, params, result))
    }

    fn stub(&mut self, stub: Stub) -> FuncRef {
        self.callee(CallTarget::Unit(Unit::Stub(stub)), || stub.signature())
    }

    /// A value from C in 64 bits. A `Bool` is true if it is not zero.
    fn widen(&mut self, value: Value) -> Value {
        let value = match self.type_of(value) {
            I8 => self.ins().icmp_imm_s(IntCC::NotEqual, value, 0),
            I32 => value,
            _ => return value,
        };
        self.ins().uextend(I64, value)
    }
}
