//! Calls of functions, of the runtime and of C.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, BlockArg, BlockCall, ExceptionTableData, ExceptionTableItem, FuncRef, InstBuilder,
    SigRef, Type,
};
use fpat_core::ir::{FuncId, Value};
use fpat_runtime::Routine;
use smallvec::SmallVec;

use super::{Mark, Safepoint, Translator, signature_of};
use crate::builder::{Builder, CallTarget, Emit, Import, Values};
use crate::machine_code::Unit;
use crate::stubs::Stub;

#[derive(Clone, Copy)]
pub enum Callee {
    Direct(FuncRef),
    /// With the address of its code.
    Indirect(SigRef, ir::Value),
}

impl Translator<'_> {
    pub(super) fn call_function(&mut self, id: FuncId, args: &[Value]) -> Values {
        let args = self.operands(args);
        let callee = self.callee(id, &args);
        let results = self.call_that_throws(callee, &args);
        if self.context.returned_errors.may_return_one(id) {
            self.test_for_error();
        }
        results
    }

    /// A rare call gets copies. Else the register allocator would move the values themselves into
    /// the call's registers, on the usual path, as before every bounds check.
    fn arguments(&mut self, operands: &[ir::Value]) -> Values {
        let builder = &mut self.builder;
        let is_rare = builder.is_cold(builder.current());
        let pass = |&operand: &ir::Value| match builder.type_of(operand) {
            I64 if is_rare => builder.ins().iadd_imm_s(operand, 0),
            _ => operand,
        };
        operands.iter().map(pass).collect()
    }

    pub(super) fn tail_call(&mut self, id: FuncId, args: &[Value]) {
        let args = self.operands(args);
        let callee = self.callee(id, &args);
        self.marked(Mark::Epilogue, |builder| match callee {
            Callee::Direct(callee) => builder.ins().return_call(callee, &args),
            Callee::Indirect(signature, code) => {
                builder.ins().return_call_indirect(signature, code, &args)
            }
        });
    }

    pub(super) fn return_with(&mut self, results: &[ir::Value]) {
        self.marked(Mark::Epilogue, |builder| builder.ins().return_(results));
    }

    /// A function that only chooses another is passed over, by way of its table.
    fn callee(&mut self, id: FuncId, args: &[ir::Value]) -> Callee {
        let function = self.function_ref(id);
        let Some(table) = self.context.call_tables.of(id) else { return Callee::Direct(function) };
        let entry = self.entry_for_tag(args[table.subject]);
        let code = self.builder.load(I64, entry, table.offset);
        Callee::Indirect(self.builder.function().dfg.ext_funcs[function].signature, code)
    }

    fn function_ref(&mut self, id: FuncId) -> FuncRef {
        self.builder.callee(CallTarget::Unit(Unit::Function(id)), || {
            signature_of(&self.context.program.functions[id])
        })
    }

    /// Moves all that outlives the current instruction out of the registers.
    pub(super) fn prepare_call(&mut self) -> Safepoint {
        self.forget_dead(self.position + 1);
        self.save(|_| true);
        self.state.iter_mut().for_each(|home| *home = home.in_memory());
        Safepoint { roots: self.roots(), ..Safepoint::default() }
    }

    pub(super) fn at_safepoint<T>(
        &mut self,
        safepoint: Safepoint,
        call: impl FnOnce(&mut Builder) -> T,
    ) -> T {
        self.marked(Mark::Call(safepoint), call)
    }

    pub(super) fn call_that_throws(&mut self, callee: Callee, args: &[ir::Value]) -> Values {
        self.release_residents(self.position + 1);
        let safepoint = self.prepare_call();
        let landing_pad = self.landing_pad();
        let args = &self.arguments(args);
        self.at_safepoint(safepoint, |builder| match (landing_pad, callee) {
            (Some(landing_pad), _) => try_call(builder, callee, args, landing_pad),
            (None, Callee::Direct(callee)) => builder.call(callee, args),
            (None, Callee::Indirect(signature, code)) => {
                let call = builder.ins().call_indirect(signature, code, args);
                builder.function().dfg.inst_results(call).into()
            }
        })
    }

    /// Where an error in the current block goes, unless it leaves the function.
    pub(super) fn landing_pad(&self) -> Option<ir::Block> {
        self.block.handler.map(|handler| self.landing_pads[handler].expect("a `Try` comes first"))
    }

    pub(super) fn call_routine(
        &mut self,
        routine: Routine,
        operands: &[ir::Value],
        result: Type,
    ) -> ir::Value {
        if routine.takes_control() {
            let callee = self.builder.stub(Stub::Call(routine));
            let safepoint = self.prepare_call();
            let operands = &self.arguments(operands);
            return self.at_safepoint(safepoint, |builder| builder.call(callee, operands))[0];
        }
        let args: Values =
            std::iter::once(self.builder.vm()).chain(operands.iter().copied()).collect();
        self.call_c(Import::Routine(routine), &args, Some(result))[0]
    }

    /// A call that cannot collect or throw.
    pub(super) fn call_c(
        &mut self,
        import: Import,
        args: &[ir::Value],
        result: Option<Type>,
    ) -> Values {
        self.prepare_call();
        let args = &self.arguments(args);
        let callee = self.builder.import(import, args, result);
        self.builder.call(callee, args)
    }
}

fn try_call(
    builder: &mut Builder,
    callee: Callee,
    args: &[ir::Value],
    landing_pad: ir::Block,
) -> Values {
    let next = builder.block(false);
    let dfg = &mut builder.cursor.func.dfg;
    let signature = match callee {
        Callee::Direct(callee) => dfg.ext_funcs[callee].signature,
        Callee::Indirect(signature, _) => signature,
    };
    let types: SmallVec<[_; 4]> =
        dfg.signatures[signature].returns.iter().map(|result| result.value_type).collect();
    let returned = BlockCall::new(
        next,
        (0..types.len() as u32).map(BlockArg::TryCallRet),
        &mut dfg.value_lists,
    );
    let thrown = BlockCall::new(landing_pad, [BlockArg::TryCallExn(0)], &mut dfg.value_lists);
    let table = dfg.exception_tables.push(ExceptionTableData::new(
        signature,
        returned,
        [ExceptionTableItem::Default(thrown)],
    ));
    match callee {
        Callee::Direct(callee) => builder.ins().try_call(callee, args, table),
        Callee::Indirect(_, code) => builder.ins().try_call_indirect(code, args, table),
    };
    builder.go_to(next);
    types.into_iter().map(|ty| builder.param(next, ty)).collect()
}
