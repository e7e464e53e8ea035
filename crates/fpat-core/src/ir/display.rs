//! Core as text, for `fpat emit core`.

use std::fmt::{self, Display, Formatter};

use super::{Block, Const, ExitKind, FuncId, Function, Op, Program, Rep, Static, Tag, Value};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (id, value) in &self.statics {
            match value {
                Static::String(text) => writeln!(f, "{id} = {text:?}")?,
                Static::Object(tag, fields) => {
                    let fields = list(fields.iter().map(|&field| self.constant(field)));
                    writeln!(f, "{id} = {}({fields})", self.shape(*tag).name)?;
                }
            }
        }
        for (id, table) in &self.tables {
            let entries = list(table.entries.iter().map(|&entry| self.constant(entry)));
            writeln!(f, "{id} = from {}: {entries}", table.first)?;
        }
        for (id, function) in &self.functions {
            write!(f, "\ndef {}{}", self.callee(id), self.show(function))?;
        }
        Ok(())
    }
}

impl Program {
    /// A function's results and code.
    pub(crate) fn show(&self, function: &Function) -> impl Display {
        fmt::from_fn(|f| {
            writeln!(f, ": {}", list(function.results.iter().map(|rep| format!("{rep:?}"))))?;
            for (id, block) in &function.blocks {
                let params = list(
                    block
                        .params
                        .iter()
                        .map(|&param| format!("{param}: {:?}", function.reps[param])),
                );
                let handler =
                    block.handler.map_or(String::new(), |handler| format!(" under {handler}"));
                writeln!(
                    f,
                    "  {id}({params}){handler}{}:",
                    if block.is_cold { " cold" } else { "" }
                )?;
                self.write_block(f, function, block)?;
            }
            Ok(())
        })
    }

    fn write_block(&self, f: &mut Formatter, function: &Function, block: &Block) -> fmt::Result {
        for inst in &block.insts {
            let op = match inst.op {
                Op::Const(constant) => self.constant(constant),
                Op::New(tag) => format!("New {}", self.shape(tag).name),
                Op::Call(callee) => format!("Call {}", self.callee(callee)),
                Op::Lookup(table) => format!("Lookup {table}"),
                Op::Intrinsic(intrinsic) => format!("{intrinsic:?}"),
                op => format!("{op:?}"),
            };
            writeln!(
                f,
                "    {} = {}",
                values(&inst.results),
                format!("{op} {}", values(&inst.args)).trim_end()
            )?;
        }
        let args = values(&block.exit.args);
        match &block.exit.kind {
            ExitKind::Jump(target) => writeln!(f, "    jump {target}({args})"),
            ExitKind::Branch(yes, no) => writeln!(f, "    branch {args} {yes} {no}"),
            ExitKind::Switch(cases) => {
                let point = |at: i64| match function.reps[block.exit.args[0]] {
                    Rep::Word => self.shape(Tag(at as u32)).name.clone(),
                    _ => at.to_string(),
                };
                let cases = cases.iter().map(|case| match case.first == case.last {
                    true => format!("{} => {}", point(case.first), case.target),
                    false => {
                        format!("{}..={} => {}", point(case.first), point(case.last), case.target)
                    }
                });
                writeln!(f, "    switch {args} {{ {} }}", list(cases))
            }
            ExitKind::Try { body, handler } => writeln!(f, "    try {body} catch {handler}"),
            ExitKind::Return => writeln!(f, "    return {args}"),
            ExitKind::TailCall(callee) => {
                writeln!(f, "    tail call {} {args}", self.callee(*callee))
            }
            ExitKind::Throw => writeln!(f, "    throw {args}"),
            ExitKind::Rethrow => writeln!(f, "    rethrow {args}"),
            ExitKind::Unreachable => writeln!(f, "    unreachable"),
        }
    }

    fn callee(&self, id: FuncId) -> String {
        format!("{}#{}", self.functions[id].name, id.as_u32())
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
            Const::Atom(tag) => self.shape(tag).name.clone(),
            Const::Static(id) => id.to_string(),
        }
    }
}

fn values(values: &[Value]) -> String {
    list(values.iter().map(Value::to_string))
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
