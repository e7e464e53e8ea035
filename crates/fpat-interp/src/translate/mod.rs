//! Flattens one function to instructions, in the order in which it is written.

mod expr;
mod pattern;

use fpat_diagnostics::Span;
use fpat_tree::{Body, Expr, FunctionId, LocalId, OpenFunction, Program};
use fpat_types::{ClassId, ModuleId};
use rustc_hash::FxHashMap;

use crate::code::{CallTarget, Code, Label, Op};
use crate::value::Value;

struct Translator<'p> {
    program: &'p Program,
    code: Code<'p>,
    /// A captured `var`'s slot holds a `Ref`, which the closures share.
    locals: FxHashMap<LocalId, usize>,
    free_slot: usize,
    /// How many `try` bodies are open.
    try_depth: usize,
    span: Span,
}

pub fn function(program: &Program, id: FunctionId) -> Code<'_> {
    let function = &program.functions[id];
    let mut translator = Translator::new(program, function.module, function.span);
    for &local in function.params.iter().chain(&function.captures) {
        translator.slot_of(local);
    }
    match &function.body {
        Body::Expr(body) => translator.expr(body, true),
        Body::Intrinsic(intrinsic) => {
            (0..function.params.len()).for_each(|slot| translator.emit(Op::Load(slot)));
            translator.emit(Op::Intrinsic(*intrinsic, function.params.len()));
        }
        Body::Open(open) => translator.open_function(open),
        Body::Extern => translator.emit(Op::CallExtern(id)),
        Body::Abstract => unreachable!("a concrete class has a body for each method"),
    }
    translator.finish()
}

pub fn constructor(program: &Program, class: ClassId) -> Code<'_> {
    let mut translator =
        Translator::new(program, program.types.classes[class].module, program.classes[class].span);
    let taken = program.types.constructor_fields(class).into_iter().map(|field| (field, None));
    let computed =
        program.field_initialisers(class).into_iter().map(|(field, value)| (field, Some(value)));
    let mut slots = FxHashMap::default();
    for (field, value) in taken.chain(computed) {
        let slot = match value {
            Some(value) => translator.evaluate_to_slot(value),
            None => translator.new_slot(),
        };
        slots.insert(field, slot);
        translator.locals.extend(program.field_locals.get(&field).map(|&local| (local, slot)));
    }
    for field in program.types.all_fields(class) {
        translator.emit(Op::Load(slots[&field]));
    }
    translator.emit(Op::Allocate(class, slots.len()));
    translator.finish()
}

impl<'p> Translator<'p> {
    fn new(program: &'p Program, module: ModuleId, span: Span) -> Self {
        let code = Code { is_builtin: program.modules[module].is_builtin, ..Code::default() };
        Self { program, code, locals: FxHashMap::default(), free_slot: 0, try_depth: 0, span }
    }

    fn finish(mut self) -> Code<'p> {
        self.emit(Op::Return);
        self.code
    }

    /// Tries every case on the arguments, then runs the most specific of those that accepted.
    fn open_function(&mut self, open: &'p OpenFunction) {
        for case in &open.cases {
            let rejected = self.label();
            let tried = self.label();
            for (slot, pattern) in case.patterns.iter().enumerate() {
                self.pattern(pattern, slot, rejected);
            }
            self.emit_all([Op::Push(Value::Bool(true)), Op::Jump(tried)]);
            self.place(rejected);
            self.emit(Op::Push(Value::Bool(false)));
            self.place(tried);
        }
        let bodies: Vec<_> = open.cases.iter().map(|_| self.label()).collect();
        self.emit(Op::JumpToMostSpecific(open, bodies.clone()));
        self.fail("throwMatchError");
        for (case, label) in open.cases.iter().zip(bodies) {
            self.place(label);
            let bound = &self.program.functions[case.body].params;
            self.load_slots(bound);
            self.call(case.body, bound.len(), true);
        }
    }

    fn emit(&mut self, op: Op<'p>) {
        self.code.ops.push((op, self.span));
    }

    fn emit_all(&mut self, ops: impl IntoIterator<Item = Op<'p>>) {
        ops.into_iter().for_each(|op| self.emit(op));
    }

    fn label(&mut self) -> Label {
        self.code.labels.push(usize::MAX);
        Label(self.code.labels.len() - 1)
    }

    fn place(&mut self, label: Label) {
        self.code.labels[label.0] = self.code.ops.len();
    }

    fn new_slot(&mut self) -> usize {
        self.free_slot += 1;
        self.code.slot_count = self.code.slot_count.max(self.free_slot);
        self.free_slot - 1
    }

    fn slot_of(&mut self, local: LocalId) -> usize {
        let slot = self.locals.get(&local).copied().unwrap_or_else(|| self.new_slot());
        self.locals.insert(local, slot);
        slot
    }

    /// The slots that `translate` takes are free again after it.
    fn scoped(&mut self, translate: impl FnOnce(&mut Self)) {
        let free_slot = self.free_slot;
        translate(self);
        self.free_slot = free_slot;
    }

    fn store_in_new_slot(&mut self) -> usize {
        let slot = self.new_slot();
        self.emit(Op::Store(slot));
        slot
    }

    fn evaluate_to_slot(&mut self, expr: &'p Expr) -> usize {
        self.expr(expr, false);
        self.store_in_new_slot()
    }

    fn load_slots(&mut self, locals: &[LocalId]) {
        for local in locals {
            self.emit(Op::Load(self.locals[local]));
        }
    }

    /// Calls a function on the operands, and on the variables that it captures.
    fn call(&mut self, function: FunctionId, count: usize, is_tail: bool) {
        let callee = &self.program.functions[function];
        if let Body::Intrinsic(intrinsic) = callee.body {
            return self.emit(Op::Intrinsic(intrinsic, count));
        }
        self.load_slots(&callee.captures);
        self.emit(Op::Call {
            callee: CallTarget::Function(function),
            count: count + callee.captures.len(),
            is_tail,
        });
    }

    /// Calls one of the prelude's functions that throw.
    fn fail(&mut self, name: &str) {
        self.call(self.program.prelude_functions[name], 0, false);
    }
}
