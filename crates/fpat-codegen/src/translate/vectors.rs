//! Expands the kernel of a vectorised loop, with two items in each 128-bit register.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64X2, I64, I64X2};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Type};
use fpat_core::ir::{BlockId, Comparison, FuncId, Function, Inst, Intrinsic, Op, Rep, Value};
use fpat_runtime::array::ITEMS_OFFSET;
use rustc_hash::FxHashMap;

use super::Translator;
use crate::builder::{Builder, Emit, Values};

const LANES: i64 = 2;
const ITEM_SIZE: i64 = 8;

/// What a kernel's values are in the loop that is being built.
struct Kernel<'a> {
    function: &'a Function,
    vectors: FxHashMap<Value, ir::Value>,
    /// The counts of shifts, which are the same for both lanes.
    scalars: FxHashMap<Value, ir::Value>,
    /// For an array and an index, the address of the first item that they reach, less the header.
    starts: FxHashMap<[Value; 2], ir::Value>,
}

/// The array and the index of an access, and how its item is held.
fn access(inst: &Inst, function: &Function) -> Option<([Value; 2], Rep)> {
    let item = match inst.op {
        Op::Intrinsic(Intrinsic::ArrayGet) => inst.result(),
        Op::Intrinsic(Intrinsic::ArraySet) => inst.args[2],
        _ => return None,
    };
    Some(([inst.args[0], inst.args[1]], function.reps[item]))
}

fn vector_type(rep: Rep) -> Type {
    if rep == Rep::Float { F64X2 } else { I64X2 }
}

impl<'a> Translator<'a> {
    pub(super) fn vectorised(&mut self, id: FuncId, args: &[Value]) -> Values {
        let function = &self.context.program.functions[id];
        let count = self.operand(args[0]);
        let mut kernel = self.prepare_kernel(function, &args[1..], count);
        let sums = &function.params()[..function.results.len()];
        let returned = &function.blocks[BlockId::ENTRY].exit.args;
        let firsts = self.operands(&args[1..=sums.len()]);

        let builder = &mut self.builder;
        let zero = builder.int(0);
        let mut entering = vec![zero];
        entering.extend(sums.iter().map(|_| builder.ins().splat(I64X2, zero)));
        let [round, again, done] = [(); 3].map(|_| builder.block(false));
        builder.jump(round, &entering);
        builder.go_to(round);
        let index = builder.param(round, I64);
        let mut totals: Vec<_> = sums.iter().map(|_| builder.param(round, I64X2)).collect();
        for ahead in (0..Op::VECTORISED_ROUNDS).step_by(LANES as usize) {
            kernel.vectors.extend(sums.iter().copied().zip(totals));
            function.insts().for_each(|inst| kernel.expand(inst, index, ahead, builder));
            totals = returned.iter().map(|total| kernel.vectors[total]).collect();
        }
        let next = builder.ins().iadd_imm_s(index, Op::VECTORISED_ROUNDS);
        let is_done = builder.ins().icmp(IntCC::Equal, next, count);
        builder.branch(is_done, done, again);
        builder.go_to(again);
        builder.jump(round, &[&[next], &totals[..]].concat());
        builder.go_to(done);
        let add_lanes = |(first, total)| {
            (0..LANES as u8).fold(first, |sum, lane| {
                let part = builder.ins().extractlane(total, lane);
                builder.ins().iadd(sum, part)
            })
        };
        firsts.into_iter().zip(totals).map(add_lanes).collect()
    }

    /// Computes what all rounds share. Nothing in them can move an array.
    fn prepare_kernel(
        &mut self,
        function: &'a Function,
        args: &[Value],
        count: ir::Value,
    ) -> Kernel<'a> {
        let given: FxHashMap<_, _> = function.params().iter().copied().zip(args).collect();
        let mut kernel = Kernel {
            function,
            vectors: FxHashMap::default(),
            scalars: FxHashMap::default(),
            starts: FxHashMap::default(),
        };
        for (&param, &arg) in function.params().iter().zip(args) {
            // Cranelift drops those that are not used.
            if function.reps[param] != Rep::Word {
                let scalar = self.operand(arg);
                let vector = self.builder.ins().splat(vector_type(function.reps[param]), scalar);
                kernel.scalars.insert(param, scalar);
                kernel.vectors.insert(param, vector);
            }
        }
        for (place, rep) in function.insts().filter_map(|inst| access(inst, function)) {
            let [array, index] = place.map(|param| *given[&param]);
            if self.context.is_checked {
                self.check_run_of_items(array, index, count, rep);
            }
            kernel.starts.entry(place).or_insert_with(|| self.item_base(array, index, rep));
        }
        kernel
    }
}

impl Kernel<'_> {
    /// Adds an instruction for the round `index + ahead` and the one after it.
    fn expand(&mut self, inst: &Inst, index: ir::Value, ahead: i64, builder: &mut Builder) {
        let Some((place, rep)) = access(inst, self.function) else {
            let result = self.compute(inst, builder);
            self.vectors.insert(inst.result(), result);
            return;
        };
        // An item is aligned to its own size only.
        let flags = MemFlagsData::new().with_notrap();
        let bytes = builder.ins().ishl_imm_s(index, i64::from(ITEM_SIZE.ilog2()));
        let address = builder.ins().iadd(self.starts[&place], bytes);
        let offset = (ITEMS_OFFSET as i64 + ahead * ITEM_SIZE) as i32;
        match inst.args.get(2) {
            Some(item) => _ = builder.ins().store(flags, self.vectors[item], address, offset),
            None => {
                let items = builder.ins().load(vector_type(rep), flags, address, offset);
                self.vectors.insert(inst.result(), items);
            }
        }
    }

    fn compute(&self, inst: &Inst, builder: &mut Builder) -> ir::Value {
        use Intrinsic::*;
        let arg = |place: usize| self.vectors[&inst.args[place]];
        let intrinsic = match inst.op {
            Op::Intrinsic(intrinsic) => intrinsic,
            Op::Within(first, last) => return within(arg(0), first, last, builder),
            Op::Select => return builder.ins().bitselect(arg(0), arg(1), arg(2)),
            op => unreachable!("a kernel has no {op:?}"),
        };
        let ins = builder.ins();
        match intrinsic {
            IntAdd => ins.iadd(arg(0), arg(1)),
            IntSubtract => ins.isub(arg(0), arg(1)),
            IntNegate => ins.ineg(arg(0)),
            IntAnd => ins.band(arg(0), arg(1)),
            IntOr => ins.bor(arg(0), arg(1)),
            IntXor => ins.bxor(arg(0), arg(1)),
            IntNot => ins.bnot(arg(0)),
            IntShiftLeft => ins.ishl(arg(0), self.scalars[&inst.args[1]]),
            IntShiftRightUnsigned => ins.ushr(arg(0), self.scalars[&inst.args[1]]),
            IntCompare(Comparison::Less) => ins.icmp(IntCC::SignedLessThan, arg(0), arg(1)),
            FloatAdd => ins.fadd(arg(0), arg(1)),
            FloatSubtract => ins.fsub(arg(0), arg(1)),
            FloatMultiply => ins.fmul(arg(0), arg(1)),
            FloatDivide => ins.fdiv(arg(0), arg(1)),
            FloatNegate => ins.fneg(arg(0)),
            FloatAbs => ins.fabs(arg(0)),
            FloatSqrt => ins.sqrt(arg(0)),
            _ => unreachable!("a kernel has no {intrinsic:?}"),
        }
    }
}

/// A mask of the lanes that are from `first` to `last`.
fn within(numbers: ir::Value, first: i64, last: i64, builder: &mut Builder) -> ir::Value {
    let mut compare = |order: IntCC, bound: i64| {
        let bound = builder.vector_of(bound as u64, I64X2);
        builder.ins().icmp(order, numbers, bound)
    };
    // A strict order takes one instruction on x86-64.
    let above = first.checked_sub(1).map(|below| compare(IntCC::SignedGreaterThan, below));
    let below = last.checked_add(1).map(|above| compare(IntCC::SignedLessThan, above));
    let mask = above.into_iter().chain(below).reduce(|a, b| builder.ins().band(a, b));
    mask.unwrap_or_else(|| builder.vector_of(u64::MAX, I64X2))
}

impl Builder<'_> {
    /// A constant with these bits in both lanes.
    pub(super) fn vector_of(&mut self, bits: u64, ty: Type) -> ir::Value {
        let bytes = [bits.to_le_bytes(); LANES as usize];
        let constant = self.cursor.func.dfg.constants.insert(bytes.as_flattened().into());
        self.ins().vconst(ty, constant)
    }
}
