//! Builds the functions around a program with `cranelift-frontend`: stubs, `main`, and a library's
//! constructors and exports. They keep no word across a collection, so they need no roots.

use cranelift_codegen::ir::{self, Block, InstBuilder, Signature};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::{CallTarget, CallTargets, Emit, Values};

pub struct Glue<'a> {
    pub frontend: FunctionBuilder<'a>,
    targets: CallTargets,
}

impl<'a> Glue<'a> {
    /// Starts an empty function in its entry block, and gives its parameters.
    pub fn new(
        function: &'a mut ir::Function,
        scratch: &'a mut FunctionBuilderContext,
        signature: Signature,
    ) -> (Self, Values) {
        function.signature = signature;
        let mut frontend = FunctionBuilder::new(function, scratch);
        let entry = frontend.create_block();
        frontend.append_block_params_for_function_params(entry);
        frontend.switch_to_block(entry);
        let params = frontend.block_params(entry).into();
        (Self { frontend, targets: CallTargets::default() }, params)
    }

    /// The function's callees, by the index of their external names.
    pub fn finish(mut self, config: TargetFrontendConfig) -> Vec<CallTarget> {
        self.frontend.seal_all_blocks();
        self.frontend.finalize(config);
        self.targets.into_keys().collect()
    }
}

impl Emit for Glue<'_> {
    fn function(&self) -> &ir::Function {
        self.frontend.func
    }

    fn declarations(&mut self) -> (&mut ir::Function, &mut CallTargets) {
        (self.frontend.func, &mut self.targets)
    }

    fn ins(&mut self) -> impl InstBuilder<'_> {
        self.frontend.ins()
    }

    fn block_with_heat(&mut self, is_cold: bool) -> Block {
        let block = self.frontend.create_block();
        if is_cold {
            self.frontend.set_cold_block(block);
        }
        block
    }

    fn current(&self) -> Block {
        self.frontend.current_block().expect("a builder starts in a block")
    }

    fn go_to(&mut self, block: Block) {
        self.frontend.switch_to_block(block);
    }
}
