//! Words that are built from parts, which could travel as those parts.

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::Span;
use smallvec::smallvec;

use super::jumps;
use crate::ir::{BlockId, Const, ExitKind, FuncId, Function, Inst, Op, Rep, Tag, Value, Values};
use crate::world::World;

/// A larger object is cheaper to pass by its address.
const MOST_PARTS: usize = 6;

/// How every value that flows to some place was built: a lattice from `Unseen` up to `Opaque`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    /// No value has been seen to flow here.
    #[default]
    Unseen,
    Boxed(Rep),
    Object(Tag),
    /// The values differ in form, or one was not built in sight.
    Opaque,
}

impl Form {
    pub fn of(inst: &Inst, function: &Function, world: &World) -> Self {
        let tag = match inst.op {
            Op::Box => return Self::Boxed(function.reps[inst.args[0]]),
            Op::Const(Const::Boxed(rep, _)) => return Self::Boxed(rep),
            Op::New(tag) | Op::Const(Const::Atom(tag)) if !tag.is_cell() => Some(tag),
            Op::Const(constant) => world.object(constant).map(|(tag, _)| tag),
            _ => None,
        };
        let is_small = |tag: &Tag| world.program.shape(*tag).fields.len() <= MOST_PARTS;
        tag.filter(is_small).map_or(Self::Opaque, Self::Object)
    }

    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unseen, form) | (form, Self::Unseen) => form,
            _ if self == other => self,
            _ => Self::Opaque,
        }
    }

    /// The representations of the parts of a value that is held as `whole`.
    pub fn parts(self, whole: Rep, world: &World) -> Vec<Rep> {
        match self {
            Self::Boxed(rep) => vec![rep],
            Self::Object(tag) => world.program.shape(tag).fields.clone(),
            Self::Unseen | Self::Opaque => vec![whole],
        }
    }

    /// Takes a value apart at the end of a block.
    pub fn split(
        self,
        function: &mut Function,
        block: BlockId,
        value: Value,
        span: Span,
        world: &World,
    ) -> Values {
        match self {
            Self::Boxed(rep) => smallvec![function.push(block, Op::Unbox, &[value], rep, span)],
            Self::Object(tag) => world
                .program
                .shape(tag)
                .readers()
                .map(|(op, rep)| function.push(block, op, &[value], rep, span))
                .collect(),
            Self::Unseen | Self::Opaque => smallvec![value],
        }
    }

    /// Fresh values for the parts of `whole`, and the instruction that makes it from them.
    pub fn rebuild(
        self,
        function: &mut Function,
        whole: Value,
        span: Span,
        world: &World,
    ) -> (Values, Option<Inst>) {
        let op = match self {
            Self::Boxed(_) => Op::Box,
            Self::Object(tag) if world.program.is_atom(tag) => Op::Const(Const::Atom(tag)),
            Self::Object(tag) => Op::New(tag),
            Self::Unseen | Self::Opaque => return (smallvec![whole], None),
        };
        let parts: Values =
            self.parts(Rep::Word, world).into_iter().map(|rep| function.reps.push(rep)).collect();
        let inst = Inst::new(op, &parts, whole, span);
        (parts, Some(inst))
    }

    /// Replaces a block's parameters by their parts.
    pub fn split_params(function: &mut Function, block: BlockId, forms: &[Self], world: &World) {
        let mut rebuilt = Vec::new();
        let span = function.blocks[block].exit.span;
        let params = std::mem::take(&mut function.blocks[block].params);
        for (param, form) in params.into_iter().zip(forms) {
            let (parts, inst) = form.rebuild(function, param, span, world);
            function.blocks[block].params.extend(parts);
            rebuilt.extend(inst);
        }
        function.blocks[block].insts.splice(0..0, rebuilt);
    }

    /// Takes each value apart at the end of a block.
    pub fn split_all(
        function: &mut Function,
        block: BlockId,
        values: &[Value],
        forms: &[Self],
        world: &World,
    ) -> Values {
        let span = function.blocks[block].exit.span;
        values
            .iter()
            .zip(forms)
            .flat_map(|(&value, form)| form.split(function, block, value, span, world))
            .collect()
    }
}

/// The form of every value, given that of each result of each callee.
pub(crate) fn forms(
    function: &Function,
    world: &World,
    of_result: impl Fn(FuncId, usize) -> Form,
) -> SecondaryMap<Value, Form> {
    let mut forms = SecondaryMap::with_capacity(function.reps.len());
    function.params().iter().for_each(|&param| forms[param] = Form::Opaque);
    for block in function.blocks.values() {
        if let ExitKind::Try { handler, .. } = block.exit.kind {
            forms[function.blocks[handler].params[0]] = Form::Opaque;
        }
        for inst in &block.insts {
            for (index, &result) in inst.results.iter().enumerate() {
                forms[result] = inst
                    .callee()
                    .map_or_else(|| Form::of(inst, function, world), |id| of_result(id, index));
            }
        }
    }
    // Only a change along a back edge can affect a jump that has already been seen.
    let mut is_stale = true;
    while std::mem::take(&mut is_stale) {
        for jump in jumps(function) {
            for (param, arg) in jump.bindings() {
                let form = forms[param].join(forms[arg]);
                is_stale |= jump.is_back_edge() && form != forms[param];
                forms[param] = form;
            }
        }
    }
    forms
}
