//! Prints core: briefly for `fpat emit core`, or in full for the parser.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::{EntityRef, SecondaryMap};

use super::names::{GivenNames, Names, ValueNames, value_names};
use super::ops::{PREDEFINED_SHAPES, ROLES, SHAPE_KINDS, usual_results};
use crate::analysis::use_counts;
use crate::ir::{
    Block, Case, Const, Effect, Exit, ExitKind, FuncId, Function, Inst, Op, Program, Rep, Static,
    Tag, Value,
};
use crate::world::World;

struct Printer<'p> {
    program: &'p Program,
    names: Names,
    /// Whether the text must parse.
    is_full: bool,
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let printer = Printer::brief(self);
        printer.write_constants(f)?;
        for (id, function) in &self.functions {
            write!(f, "\ndef {}", printer.callee(id))?;
            FunctionPrinter::brief(&printer, function).write(f)?;
        }
        Ok(())
    }
}

/// A function, which need not be one of the program's.
pub(crate) fn show(program: &Program, function: &Function) -> impl Display {
    fmt::from_fn(|f| {
        write!(f, "def {}", function.name)?;
        FunctionPrinter::brief(&Printer::brief(program), function).write(f)
    })
}

pub(super) fn in_full(f: &mut Formatter, world: &World, given: &GivenNames) -> fmt::Result {
    let program = &world.program;
    let declared = shapes_to_declare(world);
    let names = Names::distinct(program, given, &declared);
    let printer = Printer { program, names, is_full: true };
    printer.write_shapes(f, world, &declared)?;
    printer.write_globals_and_externs(f)?;
    printer.write_constants(f)?;
    for (id, function) in &program.functions {
        let is_exported = program.exports.iter().any(|&(_, exported)| exported == id);
        let role = ROLES.iter().find(|(_, role)| *role == world.roles[id]).map(|(word, _)| *word);
        let marks = [
            is_exported.then_some("export"),
            function.is_builtin.then_some("library"),
            role,
            world.proves_nothing[id].then_some("proves_nothing"),
        ];
        writeln!(f)?;
        marks.into_iter().flatten().try_for_each(|mark| write!(f, "{mark} "))?;
        write!(f, "def {}", printer.callee(id))?;
        let given = given.values.get(printer.callee(id)).cloned().unwrap_or_default();
        FunctionPrinter::full(&printer, function, &given).write(f)?;
    }
    Ok(())
}

/// By tag: whether the shape is live, has fields, or is named by the code. Most of the library's
/// shapes are none of these.
fn shapes_to_declare(world: &World) -> Vec<bool> {
    let program = &world.program;
    let mut named = Vec::<i64>::new();
    let mut constants: Vec<Const> =
        program.tables.values().flat_map(|table| &table.entries).copied().collect();
    for value in program.statics.values() {
        if let Static::Object(_, fields) = value {
            constants.extend(fields);
        }
    }
    for function in program.functions.values() {
        let is_on_word = |args: &[Value]| function.reps[args[0]] == Rep::Word;
        for inst in function.insts() {
            match inst.op {
                Op::Const(constant) => constants.push(constant),
                Op::Within(first, last) if is_on_word(&inst.args) => named.extend([first, last]),
                _ => {}
            }
        }
        for exit in function.blocks.values().map(|block| &block.exit) {
            if let ExitKind::Switch(cases) = &exit.kind
                && is_on_word(&exit.args)
            {
                named.extend(cases.iter().flat_map(|case| [case.first, case.last]));
            }
        }
    }
    let atoms = constants.into_iter().filter(|constant| matches!(constant, Const::Atom(_)));
    named.extend(atoms.map(|atom| world.program.switch_key(atom)));
    named.sort_unstable();
    let is_needed = |(tag, shape): (i64, &crate::ir::Shape)| {
        world.live_tags.contains(tag)
            || !shape.fields.is_empty()
            || named.binary_search(&tag).is_ok()
    };
    (0..).zip(&program.shapes).map(is_needed).collect()
}

impl<'p> Printer<'p> {
    fn brief(program: &'p Program) -> Self {
        Self { program, names: Names::brief(program), is_full: false }
    }

    fn write_shapes(&self, f: &mut Formatter, world: &World, declared: &[bool]) -> fmt::Result {
        let mut next = PREDEFINED_SHAPES.len();
        for tag in (next..declared.len()).filter(|&tag| declared[tag]) {
            let shape = &self.program.shapes[tag];
            write!(f, "shape {}", self.names.shapes[tag])?;
            if !shape.fields.is_empty() {
                write!(f, "({})", reps(&shape.fields))?;
            }
            if !shape.mutable_fields.is_empty() {
                write!(f, " mutable({})", list(shape.mutable_fields.iter().map(u32::to_string)))?;
            }
            let kind = SHAPE_KINDS.iter().find(|(_, kind)| *kind == shape.kind).map(|it| it.0);
            let is_dead = !world.live_tags.contains(tag as i64);
            let marks = [kind, shape.is_packed.then_some("packed"), is_dead.then_some("dead")];
            marks.into_iter().flatten().try_for_each(|mark| write!(f, " {mark}"))?;
            if tag != next {
                write!(f, " at {tag}")?;
            }
            writeln!(f)?;
            next = tag + 1;
        }
        Ok(())
    }

    fn write_globals_and_externs(&self, f: &mut Formatter) -> fmt::Result {
        for (name, rep) in self.names.globals.iter().zip(self.program.globals.values()) {
            writeln!(f, "global {name}: {rep:?}")?;
        }
        for (name, foreign) in self.names.externs.iter().zip(self.program.externs.values()) {
            let params = list(foreign.params.iter().map(|(_, crossing)| format!("{crossing:?}")));
            writeln!(f, "extern {name}({params}): {:?}", foreign.result)?;
        }
        Ok(())
    }

    fn write_constants(&self, f: &mut Formatter) -> fmt::Result {
        let keyword = |word| if self.is_full { word } else { "" };
        for (id, value) in &self.program.statics {
            write!(f, "{}{id} = ", keyword("static "))?;
            match value {
                Static::String(text) => writeln!(f, "{text:?}")?,
                Static::Object(tag, fields) => {
                    writeln!(f, "{}({})", self.shape(*tag), self.constants(fields))?;
                }
            }
        }
        for (id, table) in &self.program.tables {
            let entries = self.constants(&table.entries);
            writeln!(f, "{}{id} = from {}: {entries}", keyword("table "), table.first)?;
        }
        Ok(())
    }

    fn shape(&self, tag: Tag) -> &str {
        &self.names.shapes[tag.0 as usize]
    }

    fn callee(&self, id: FuncId) -> &str {
        &self.names.functions[id.index()]
    }

    /// What a test of a value of this representation compares with: a shape or a number.
    fn key(&self, key: i64, rep: Rep) -> String {
        let shape = usize::try_from(key).ok().and_then(|tag| self.names.shapes.get(tag));
        shape.filter(|_| rep == Rep::Word).cloned().unwrap_or_else(|| key.to_string())
    }

    fn constants(&self, constants: &[Const]) -> String {
        list(constants.iter().map(|&constant| self.constant(constant)))
    }

    fn constant(&self, constant: Const) -> String {
        match constant {
            Const::Raw(Rep::Float, bits) => format!("{:?}", f64::from_bits(bits as u64)),
            Const::Raw(Rep::Bool, bits) => (bits != 0).to_string(),
            Const::Raw(Rep::Char, bits) => {
                format!("{:?}", char::from_u32(bits as u32).unwrap_or_default())
            }
            Const::Raw(_, bits) => bits.to_string(),
            Const::Boxed(rep, bits) => format!("boxed {}", self.constant(Const::Raw(rep, bits))),
            Const::Atom(tag) => self.shape(tag).into(),
            Const::Static(id) => id.to_string(),
        }
    }
}

struct FunctionPrinter<'a> {
    printer: &'a Printer<'a>,
    function: &'a Function,
    /// Empty in the brief form, where a value prints as its number.
    names: ValueNames,
    /// The constants that print in the place of their one use.
    literals: SecondaryMap<Value, Option<Const>>,
}

impl<'a> FunctionPrinter<'a> {
    fn brief(printer: &'a Printer, function: &'a Function) -> Self {
        Self { printer, function, names: ValueNames::new(), literals: SecondaryMap::new() }
    }

    fn full(printer: &'a Printer, function: &'a Function, given: &ValueNames) -> Self {
        let mut this = Self::brief(printer, function);
        let uses = use_counts(function);
        let mut is_hidden = SecondaryMap::<Value, bool>::new();
        for block in function.blocks.values() {
            let operands = block.insts.iter().map(|inst| &inst.args).chain([&block.exit.args]);
            for (index, args) in operands.enumerate() {
                // The parser defines literals just before their use, in the operands' order.
                let mut before = block.insts[..index].iter().rev().peekable();
                for &arg in args.iter().rev().filter(|&&it| uses[it] == 1 && given[it].is_none()) {
                    let Some(inst) = before.next_if(|it| it.results[..] == [arg]) else { continue };
                    let Op::Const(constant) = inst.op else { break };
                    this.literals[arg] = Some(constant);
                    is_hidden[arg] = true;
                }
            }
            for inst in block.insts.iter().filter(|inst| inst.op.effect() == Effect::Writes) {
                let is_idle = |&result: &Value| uses[result] == 0 && given[result].is_none();
                if inst.results.iter().all(is_idle) && this.has_usual_results(inst) {
                    inst.results.iter().for_each(|&result| is_hidden[result] = true);
                }
            }
        }
        this.names = value_names(function, given, |value| !is_hidden[value]);
        this
    }

    fn write(&self, f: &mut Formatter) -> fmt::Result {
        self.write_line(f, format!(": {}", reps(&self.function.results)))?;
        for (id, block) in &self.function.blocks {
            write!(f, "  {id}({})", self.typed(&block.params))?;
            if let Some(handler) = block.handler {
                write!(f, " under {handler}")?;
            }
            writeln!(f, "{}:", if block.is_cold { " cold" } else { "" })?;
            self.write_code(f, block)?;
        }
        Ok(())
    }

    fn write_line(&self, f: &mut Formatter, line: String) -> fmt::Result {
        writeln!(f, "{}", if self.printer.is_full { line.trim_end() } else { &line })
    }

    fn write_code(&self, f: &mut Formatter, block: &Block) -> fmt::Result {
        let is_literal = |inst: &Inst| inst.results.iter().any(|&it| self.literals[it].is_some());
        for inst in block.insts.iter().filter(|inst| !is_literal(inst)) {
            let operation = format!("{} {}", self.op(inst), self.values(&inst.args));
            writeln!(f, "    {}{}", self.results(inst), operation.trim_end())?;
        }
        self.write_line(f, format!("    {}", self.exit(&block.exit)))
    }

    /// What stands before the operation.
    fn results(&self, inst: &Inst) -> String {
        let is_full = self.printer.is_full;
        if is_full && inst.results.iter().all(|&result| self.names[result].is_none()) {
            String::new()
        } else if is_full && !self.has_usual_results(inst) {
            format!("{} = ", self.typed(&inst.results))
        } else {
            format!("{} = ", self.values(&inst.results))
        }
    }

    fn has_usual_results(&self, inst: &Inst) -> bool {
        let usual =
            usual_results(inst.op, &self.function.reps_of(&inst.args), self.printer.program);
        usual == self.function.reps_of(&inst.results)
    }

    fn op(&self, inst: &Inst) -> String {
        let printer = self.printer;
        match inst.op {
            Op::Const(constant) => printer.constant(constant),
            Op::New(tag) => format!("New {}", printer.shape(tag)),
            Op::NewMutable(tag) => format!("NewMutable {}", printer.shape(tag)),
            Op::Get(slot) => format!("Get({}, {})", slot.index, slot.id),
            Op::Set(slot) => format!("Set({}, {})", slot.index, slot.id),
            Op::Vectorised(kernel) => format!("Vectorised {}", printer.callee(kernel)),
            Op::Call(callee) => format!("Call {}", printer.callee(callee)),
            Op::Lookup(table) => format!("Lookup {table}"),
            Op::Intrinsic(intrinsic) => format!("{intrinsic:?}"),
            Op::GetGlobal(id) => format!("GetGlobal({})", printer.names.globals[id.index()]),
            Op::SetGlobal(id) => format!("SetGlobal({})", printer.names.globals[id.index()]),
            Op::CallExtern(id) => format!("CallExtern({})", printer.names.externs[id.index()]),
            Op::Within(first, last) if printer.is_full => {
                let rep = self.function.reps[inst.args[0]];
                format!("Within({}, {})", printer.key(first, rep), printer.key(last, rep))
            }
            op => format!("{op:?}"),
        }
    }

    fn exit(&self, exit: &Exit) -> String {
        let args = self.values(&exit.args);
        match &exit.kind {
            ExitKind::Jump(target) => format!("jump {target}({args})"),
            ExitKind::Branch(yes, no) => format!("branch {args} {yes} {no}"),
            ExitKind::Switch(cases) => {
                let rep = exit.args.first().map_or(Rep::Int, |&arg| self.function.reps[arg]);
                let cases = list(cases.iter().map(|case| self.case(case, rep)));
                format!("switch {args} {{ {cases} }}")
            }
            ExitKind::Try { body, handler } => format!("try {body} catch {handler}"),
            ExitKind::Return => format!("return {args}"),
            ExitKind::TailCall(id) => format!("tail call {} {args}", self.printer.callee(*id)),
            ExitKind::Throw => format!("throw {args}"),
            ExitKind::Rethrow => format!("rethrow {args}"),
            ExitKind::Unreachable => "unreachable".into(),
        }
    }

    fn case(&self, case: &Case, rep: Rep) -> String {
        let first = self.printer.key(case.first, rep);
        if case.first == case.last {
            format!("{first} => {}", case.target)
        } else {
            format!("{first}..={} => {}", self.printer.key(case.last, rep), case.target)
        }
    }

    fn value(&self, value: Value) -> String {
        let literal = self.literals[value].map(|constant| self.printer.constant(constant));
        literal.or_else(|| self.names[value].clone()).unwrap_or_else(|| value.to_string())
    }

    fn values(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| self.value(value)))
    }

    fn typed(&self, values: &[Value]) -> String {
        list(values.iter().map(|&it| format!("{}: {:?}", self.value(it), self.function.reps[it])))
    }
}

fn reps(reps: &[Rep]) -> String {
    list(reps.iter().map(|rep| format!("{rep:?}")))
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
