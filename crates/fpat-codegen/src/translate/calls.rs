//! Calls of functions, of the runtime and of C.

use cranelift_codegen::ir::{
    self, BlockArg, BlockCall, ExceptionTableData, ExceptionTableItem, FuncRef, InstBuilder, Type,
};
use fpat_core::ir::FuncId;
use fpat_runtime::Routine;
use smallvec::SmallVec;

use super::{Mark, Safepoint, Translator, signature_of};
use crate::builder::{Builder, CallTarget, Emit, Import, Values};
use crate::machine_code::Unit;
use crate::stubs::Stub;

impl Translator<'_> {
    pub(super) fn function_ref(&mut self, id: FuncId) -> FuncRef {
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

    pub(super) fn call_that_throws(&mut self, callee: FuncRef, args: &[ir::Value]) -> Values {
        self.release_residents(self.position + 1);
        let safepoint = self.prepare_call();
        let landing_pad = self
            .block
            .handler
            .map(|handler| self.landing_pads[handler].expect("a `Try` comes first"));
        self.at_safepoint(safepoint, |builder| match landing_pad {
            None => builder.call(callee, args),
            Some(landing_pad) => try_call(builder, callee, args, landing_pad),
        })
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
        let callee = self.builder.import(import, args, result);
        self.builder.call(callee, args)
    }
}

fn try_call(
    builder: &mut Builder,
    callee: FuncRef,
    args: &[ir::Value],
    landing_pad: ir::Block,
) -> Values {
    let next = builder.block(false);
    let dfg = &mut builder.cursor.func.dfg;
    let signature = dfg.ext_funcs[callee].signature;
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
    builder.ins().try_call(callee, args, table);
    builder.go_to(next);
    types.into_iter().map(|ty| builder.param(next, ty)).collect()
}
