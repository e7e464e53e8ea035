//! The function being lowered: its blocks, its variables, and where values go.

use fpat_diagnostics::Span;
use fpat_tree::{self as tree, LocalId};
use fpat_types::{FieldId, Literal, Ty};
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::instances::Instance;
use crate::ir::{BlockId, Const, Exit, ExitKind, Function, Op, Rep, Slot, Static, Tag, Value};

/// A value is held as its origin made it, and converted where a declared type asks for another
/// representation. Code that follows an exit goes to a block that nothing reaches.
pub(super) struct Body<'l, 't> {
    pub lowerer: &'l mut Lowerer<'t>,
    pub tree: &'t tree::Program,
    pub function: Function,
    pub instance: Instance,
    pub block: BlockId,
    /// The source of what is emitted next.
    pub span: Span,
    /// A `var` maps to its cell, which the optimiser removes unless a closure or a handler needs
    /// it.
    pub locals: FxHashMap<LocalId, Value>,
}

/// Where an expression's value goes.
#[derive(Clone, Copy)]
pub(super) enum Dest {
    /// It is in tail position.
    Return,
    /// To the block's parameter, or nowhere if it has none.
    Join(BlockId),
}

impl<'l, 't> Body<'l, 't> {
    pub fn new(lowerer: &'l mut Lowerer<'t>, function: Function) -> Self {
        let tree = lowerer.tree;
        let span = function.span;
        Self {
            lowerer,
            tree,
            function,
            instance: Instance::default(),
            block: BlockId::ENTRY,
            span,
            locals: FxHashMap::default(),
        }
    }

    pub fn params(&self) -> Vec<Value> {
        self.function.params().to_vec()
    }

    pub fn rep(&mut self, ty: Ty) -> Rep {
        self.lowerer.rep_in(ty, self.instance)
    }

    /// How a variable holds its value. A captured `var` is held alike in every instance, since a
    /// closure may have fallen back on the generic code.
    pub fn variable_rep(&mut self, local: LocalId) -> Rep {
        let local = &self.tree.locals[local];
        let is_shared = local.is_mutable && local.is_captured;
        if is_shared { self.lowerer.tags.rep(local.ty) } else { self.rep(local.ty) }
    }

    pub fn handler(&self) -> Option<BlockId> {
        self.function.blocks[self.block].handler
    }

    /// A block under the current handler.
    pub fn new_block(&mut self) -> BlockId {
        self.function.add_block(self.handler())
    }

    pub fn enter(&mut self, block: BlockId) {
        self.block = block;
    }

    pub fn emit(&mut self, op: Op, args: &[Value], rep: Rep) -> Value {
        self.function.push(self.block, op, args, rep, self.span)
    }

    pub fn exit(&mut self, kind: ExitKind, args: &[Value]) {
        self.function.blocks[self.block].exit = Exit::new(kind, args, self.span);
        self.block = self.new_block();
    }

    pub fn jump(&mut self, target: BlockId, args: &[Value]) {
        self.exit(ExitKind::Jump(target), args);
    }

    /// Goes on only if `condition` has the `expected` value; else runs `otherwise`, which must
    /// leave.
    pub fn require(&mut self, condition: Value, expected: bool, otherwise: impl FnOnce(&mut Self)) {
        let passed = self.new_block();
        let failed = self.new_block();
        let branch = if expected {
            ExitKind::Branch(passed, failed)
        } else {
            ExitKind::Branch(failed, passed)
        };
        self.exit(branch, &[condition]);
        self.enter(failed);
        otherwise(self);
        self.enter(passed);
    }

    pub fn constant(&mut self, constant: Const) -> Value {
        self.function.push_const(self.block, constant, self.span)
    }

    pub fn literal(&mut self, literal: &Literal) -> Value {
        let constant = match *literal {
            Literal::Int(value) => Const::int(value),
            Literal::Float(bits) => Const::Raw(Rep::Float, bits as i64),
            Literal::Bool(value) => Const::bool(value),
            Literal::Char(value) => Const::Raw(Rep::Char, u32::from(value).into()),
            Literal::String(ref text) => {
                self.lowerer.world.intern(Static::String(text.as_str().into()))
            }
            Literal::Unit => Const::UNIT,
            Literal::Null => Const::NULL,
        };
        self.constant(constant)
    }

    pub fn convert(&mut self, value: Value, rep: Rep) -> Value {
        self.function.convert(self.block, value, rep, self.span)
    }

    pub fn convert_all(&mut self, values: &[Value], reps: &[Rep]) -> Vec<Value> {
        values.iter().zip(reps).map(|(&value, &rep)| self.convert(value, rep)).collect()
    }

    pub fn deliver(&mut self, value: Value, dest: Dest) {
        match dest {
            Dest::Return => {
                let value = self.convert(value, self.function.results[0]);
                self.exit(ExitKind::Return, &[value]);
            }
            Dest::Join(join) => {
                let wanted = self.function.reps_of(&self.function.blocks[join].params);
                let args = self.convert_all(&[value], &wanted);
                self.jump(join, &args);
            }
        }
    }

    /// Runs code that delivers a value from several places, and goes on with that value.
    pub fn joined(&mut self, rep: Rep, branches: impl FnOnce(&mut Self, Dest)) -> Value {
        let join = self.new_block();
        let value = self.function.add_param(join, rep);
        branches(self, Dest::Join(join));
        self.enter(join);
        value
    }

    pub fn bind(&mut self, local: LocalId, value: Value) {
        let rep = self.variable_rep(local);
        let mut value = self.convert(value, rep);
        if self.tree.locals[local].is_mutable {
            value = self.emit(Op::New(Tag::of_cell(rep)), &[value], Rep::Word);
        }
        self.locals.insert(local, value);
    }

    pub fn read(&mut self, local: LocalId) -> Value {
        let held = self.locals[&local];
        let rep = self.variable_rep(local);
        if self.tree.locals[local].is_mutable { self.emit(Op::Load, &[held], rep) } else { held }
    }

    pub fn field(&mut self, object: Value, field: FieldId) -> Value {
        let is_packed = self.lowerer.tags.is_packed(field);
        let field = &self.tree.types.fields[field];
        let object = self.convert(object, Rep::Word);
        let rep = self.lowerer.tags.rep(field.ty);
        self.emit(if is_packed { Op::Unpack } else { Op::Field(field.index) }, &[object], rep)
    }

    /// Where a mutable field is, and how its value is held.
    pub fn slot(&mut self, id: FieldId) -> (Slot, Rep) {
        let field = &self.tree.types.fields[id];
        (Slot { index: field.index, id: id.as_u32() }, self.lowerer.tags.rep(field.ty))
    }

    /// An object or closure from all of its fields.
    pub fn allocate(&mut self, tag: Tag, fields: &[Value]) -> Value {
        self.lowerer.build(tag);
        if fields.is_empty() {
            return self.constant(Const::Atom(tag));
        }
        let reps = self.lowerer.world.program.shape(tag).fields.clone();
        let fields = self.convert_all(fields, &reps);
        let has_identity = self.lowerer.world.program.shape(tag).has_identity();
        self.emit(if has_identity { Op::NewMutable(tag) } else { Op::New(tag) }, &fields, Rep::Word)
    }
}
