//! Builds a program's own functions, on a bare cursor.
//!
//! The translator leaves an edge's block unfinished, goes on elsewhere, and comes back to add the
//! loads and stores that the edge's target turns out to need. A `FunctionBuilder` must finish each
//! block before it starts another.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self, Block, InstBuilder, Signature, Type, Value};

use super::{CallTarget, CallTargets, Emit, Values};

pub struct Builder<'a> {
    pub cursor: FuncCursor<'a>,
    targets: CallTargets,
}

impl<'a> Builder<'a> {
    /// Starts an empty function in its entry block, and gives its parameters.
    pub fn new(function: &'a mut ir::Function, signature: Signature) -> (Self, Values) {
        let types: Vec<_> = signature.params.iter().map(|param| param.value_type).collect();
        function.signature = signature;
        let mut builder =
            Self { cursor: FuncCursor::new(function), targets: CallTargets::default() };
        let entry = builder.block_with_heat(false);
        let params = types.into_iter().map(|ty| builder.param(entry, ty)).collect();
        builder.go_to(entry);
        (builder, params)
    }

    /// The function's callees, by the index of their external names.
    pub fn finish(self) -> Vec<CallTarget> {
        self.targets.into_keys().collect()
    }

    pub fn param(&mut self, block: Block, ty: Type) -> Value {
        self.cursor.func.dfg.append_block_param(block, ty)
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

    /// Ends a block that control never reaches the end of.
    pub fn unreachable(&mut self) {
        self.ins().trap(ir::TrapCode::unwrap_user(1));
    }
}

impl Emit for Builder<'_> {
    fn function(&self) -> &ir::Function {
        self.cursor.func
    }

    fn declarations(&mut self) -> (&mut ir::Function, &mut CallTargets) {
        (self.cursor.func, &mut self.targets)
    }

    fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    fn block_with_heat(&mut self, is_cold: bool) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if is_cold {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    fn current(&self) -> Block {
        self.cursor.current_block().expect("a builder starts in a block")
    }

    fn go_to(&mut self, block: Block) {
        self.cursor.goto_bottom(block);
    }
}
