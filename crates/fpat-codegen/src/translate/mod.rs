//! One core function to Cranelift's IR, in a single pass over its blocks.
//!
//! Every representation but `Float` is held in 64 integer bits.

mod arithmetic;
mod arrays;
mod calls;
mod checks;
mod drafts;
mod edges;
mod errors;
mod foreign;
mod heap;
mod loop_policy;
mod operations;
mod state;
mod strings;
mod switch;
mod switch_plan;
mod vectors;

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, Signature, SourceLoc, StackSlot, Type};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::SecondaryMap;
use fpat_core::analysis::Definitions;
use fpat_core::ir::{Block, BlockId, Const, ExitKind, FuncId, Function, Inst, Op, Rep, Value};
use fpat_diagnostics::Span;
use fpat_runtime::Routine;
use fpat_runtime::tables::Run;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Context;
use crate::analysis::{Flow, Liveness, Release};
use crate::builder::{Builder, CallTarget, Emit, Values, register, signature};
use crate::stubs::Stub;
use edges::{Edge, Join};
use state::State;

/// What a Cranelift source location stands for.
pub struct Location {
    pub span: Span,
    pub mark: Option<Mark>,
}

/// An instruction that must be found again in the machine code.
pub enum Mark {
    Call(Safepoint),
    /// The target of each entry, and then the default.
    JumpTable(Vec<ir::Block>),
    /// A return or a tail call.
    Epilogue,
}

/// A call during which the collector may run, or an error pass through.
#[derive(Default)]
pub struct Safepoint {
    /// The slots that hold live words.
    pub roots: SmallVec<[Run; 2]>,
    /// As in the runtime's `Site`.
    pub request: u32,
    pub spills: u32,
}

struct Translator<'a> {
    context: &'a Context<'a>,
    id: FuncId,
    function: &'a Function,
    flow: &'a Flow,
    liveness: &'a Liveness,
    definitions: Definitions<'a>,
    builder: Builder<'a>,
    locations: Vec<Location>,

    /// The slots, once any is needed.
    frame: Option<StackSlot>,
    /// The slot that each value had last, which it takes again on another path if it can.
    last_slots: SecondaryMap<Value, Option<u32>>,
    /// The edges that wait for each block to be translated, and how to enter those that have been.
    edges: SecondaryMap<BlockId, Vec<Edge>>,
    loop_headers: SecondaryMap<BlockId, Option<Join>>,
    landing_pads: SecondaryMap<BlockId, Option<ir::Block>>,
    /// The blocks that take an error which a call has returned, by the handler that it goes on to
    /// and by whether the call has a place.
    receivers: FxHashMap<(Option<BlockId>, bool), ir::Block>,

    block: &'a Block,
    /// The index of the current instruction in the block; the exit comes after the last.
    position: usize,
    span: Span,
    /// For each value that the block mentions or passes on, the position after which it is dead.
    last_uses: SecondaryMap<Value, usize>,
    state: State,
    /// The residents that have yet to die in the block.
    releases: &'a [Release],
    /// The start of the memory that a heap check has taken, and how many of its words no object has
    /// yet.
    reserved: Option<(ir::Value, u32)>,
}

pub fn function(
    context: &Context,
    id: FuncId,
    out: &mut ir::Function,
) -> (Vec<CallTarget>, Vec<Location>) {
    let function = &context.program.functions[id];
    let flow = Flow::new(function, &context.returned_errors);
    let liveness = Liveness::new(function, &flow);
    let (builder, params) = Builder::new(out, signature_of(function));
    let mut translator = Translator {
        context,
        id,
        function,
        flow: &flow,
        liveness: &liveness,
        definitions: Definitions::new(function),
        builder,
        locations: Vec::new(),
        frame: None,
        last_slots: SecondaryMap::new(),
        edges: SecondaryMap::new(),
        loop_headers: SecondaryMap::new(),
        landing_pads: SecondaryMap::new(),
        receivers: FxHashMap::default(),
        block: &function.blocks[BlockId::ENTRY],
        position: 0,
        span: function.span,
        last_uses: SecondaryMap::new(),
        state: State::default(),
        releases: &[],
        reserved: None,
    };
    translator.prologue(params);
    for id in function.blocks.keys() {
        translator.block(id);
    }
    (translator.builder.finish(), translator.locations)
}

fn signature_of(function: &Function) -> Signature {
    let params = function.params().iter().map(|&param| type_of(function.reps[param]));
    signature(CallConv::Tail, params, function.results.iter().map(|&rep| type_of(rep)))
}

fn type_of(rep: Rep) -> Type {
    if rep == Rep::Float { F64 } else { I64 }
}

impl<'a> Translator<'a> {
    fn prologue(&mut self, params: Values) {
        let calls = |inst: &Inst| matches!(inst.op, Op::Call(_) | Op::CallExtern(_));
        if self.context.options.checks_stack && self.function.insts().any(calls) {
            self.check_stack();
        }
        self.clear_residents();
        let edge = self.open_edge(params);
        self.edges[BlockId::ENTRY].push(edge);
    }

    fn check_stack(&mut self) {
        let vm = self.builder.vm();
        let pointer = self.builder.ins().get_stack_pointer(I64);
        let limit = self.builder.load(I64, vm, register!(stack_limit));
        let overflows = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        let (rare, usual) = self.builder.fork(overflows, true, false);
        self.builder.go_to(rare);
        let callee = self.builder.stub(Stub::Call(Routine::StackOverflow));
        self.at_safepoint(Safepoint::default(), |builder| builder.call(callee, &[]));
        self.builder.unreachable();
        self.builder.go_to(usual);
    }

    fn block(&mut self, id: BlockId) {
        let block = &self.function.blocks[id];
        self.block = block;
        self.releases = &self.liveness.releases[id];
        self.note_last_uses(id);
        let args = self.enter(id);
        for (&param, arg) in block.params.iter().zip(args) {
            self.define(param, arg);
        }
        for (position, inst) in block.insts.iter().enumerate() {
            // A constant is made where it is used.
            if matches!(inst.op, Op::Const(_)) {
                continue;
            }
            self.advance(position, inst.span);
            if self.context.is_checked {
                self.check_operands(inst);
            }
            if let Some(targets) = self.string_branch() {
                return match inst.op {
                    Op::Intrinsic(put) => self.branch_on_put(put, &inst.args, targets),
                    _ => self.branch_on_strings(&inst.args, targets),
                };
            }
            let results = self.instruction(inst);
            for (&result, value) in inst.results.iter().zip(results) {
                self.define(result, value);
            }
        }
        self.advance(block.insts.len(), block.exit.span);
        self.exit();
    }

    fn note_last_uses(&mut self, id: BlockId) {
        let block = self.block;
        let live_in = &self.liveness.live_in;
        let defined = block.params.iter().chain(block.insts.iter().flat_map(|inst| &inst.results));
        for &value in live_in[id].iter().chain(defined) {
            self.last_uses[value] = 0;
        }
        let operands = block.insts.iter().map(|inst| &inst.args).chain([&block.exit.args]);
        for (position, args) in operands.enumerate() {
            args.iter().for_each(|&arg| self.last_uses[arg] = position + 1);
        }
        for successor in block.exit.kind.successors().chain(block.handler) {
            live_in[successor].iter().for_each(|&value| self.last_uses[value] = usize::MAX);
        }
    }

    fn advance(&mut self, position: usize, span: Span) {
        self.position = position;
        self.forget_dead(position);
        self.release_residents(position);
        if self.context.options.debug_info && (span != self.span || self.locations.is_empty()) {
            self.builder.cursor.set_srcloc(SourceLoc::new(self.locations.len() as u32));
            self.locations.push(Location { span, mark: None });
        }
        self.span = span;
    }

    /// Gives the one instruction that `emit` makes a source location of its own.
    fn marked<T>(&mut self, mark: Mark, emit: impl FnOnce(&mut Builder) -> T) -> T {
        let before = self.builder.cursor.srcloc();
        self.builder.cursor.set_srcloc(SourceLoc::new(self.locations.len() as u32));
        self.locations.push(Location { span: self.span, mark: Some(mark) });
        let result = emit(&mut self.builder);
        self.builder.cursor.set_srcloc(before);
        result
    }

    fn exit(&mut self) {
        let exit = &self.block.exit;
        match exit.kind {
            ExitKind::Jump(target) => {
                let args = self.operands(&exit.args);
                self.leave_for(target, args);
            }
            ExitKind::Branch(yes, no) => {
                let condition = self.operand(exit.args[0]);
                self.branch_to(condition, yes, no);
            }
            ExitKind::Switch(ref cases) if self.context.is_checked => {
                self.checked_switch(exit.args[0], cases)
            }
            ExitKind::Switch(ref cases) => self.switch(exit.args[0], cases),
            ExitKind::Try { body, handler } => {
                self.open_landing_pad(handler);
                self.leave_for(body, Values::new());
            }
            ExitKind::Return => {
                let results = self.operands(&exit.args);
                self.return_with(&results);
            }
            ExitKind::TailCall(callee) => self.tail_call(callee, &exit.args),
            ExitKind::Throw => self.throw(exit.args[0], false),
            ExitKind::Rethrow => self.throw(exit.args[0], true),
            ExitKind::Unreachable if self.context.is_checked => self.report_unreachable(),
            ExitKind::Unreachable => self.builder.unreachable(),
        }
    }

    /// Greater for the block that should come first of two.
    fn heat(&self, block: BlockId) -> (bool, u32, std::cmp::Reverse<BlockId>) {
        (!self.flow.is_cold[block], self.flow.depth[block], std::cmp::Reverse(block))
    }

    fn branch_to(&mut self, condition: ir::Value, yes: BlockId, no: BlockId) {
        let prefers_yes = self.heat(yes) > self.heat(no);
        let yes = self.edge_to(yes);
        let no = self.edge_to(no);
        self.branch(condition, yes, no, prefers_yes);
    }

    fn branch(&mut self, condition: ir::Value, yes: ir::Block, no: ir::Block, prefers_yes: bool) {
        if prefers_yes && !self.builder.is_cold(no) {
            let negated = self.builder.negate(condition);
            self.builder.branch(negated, no, yes);
        } else {
            self.builder.branch(condition, yes, no);
        }
    }

    fn constant_int(&self, value: Value) -> Option<i64> {
        if let Const::Raw(_, bits) = self.definitions.constant(value)? { Some(bits) } else { None }
    }

    fn shift(&self) -> i64 {
        self.context.data.format.shift().into()
    }
}
