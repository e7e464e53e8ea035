//! The default text of a value.

use std::rc::Rc;

use fpat_runtime::text::push_quoted;
use fpat_types::{ClassId, ClassKind};
use rustc_hash::FxHashSet;

use crate::classes::Classes;
use crate::value::{Slots, Value};

/// What is still to be written.
enum Task {
    Value(Value),
    Text(&'static str),
    /// A list's tail, after some of its items.
    Tail(Value),
    /// The end of an `Array` or `Ref`.
    Leave(Rc<Slots>),
}

struct Printer<'c, 'p> {
    classes: &'c mut Classes<'p>,
    /// The next is the last.
    tasks: Vec<Task>,
    text: String,
    /// The mutable values that are being written. Only through them can a value hold itself.
    entered: FxHashSet<*const Slots>,
}

/// A string, or an array in which strings alternate with the objects inside `value` that override
/// `toString`.
pub fn parts(value: &Value, classes: &mut Classes) -> Value {
    let default = classes.program.classes[ClassId::OBJ].methods["toString"];
    let mut printer =
        Printer { classes, tasks: Vec::new(), text: String::new(), entered: FxHashSet::default() };
    let mut parts = Vec::new();
    printer.write(value);
    while let Some(task) = printer.tasks.pop() {
        match task {
            Task::Value(object @ Value::Object(..))
                if printer.classes.dispatch(&object, default) != Some(default) =>
            {
                parts.extend([printer.text.drain(..).collect(), object]);
            }
            Task::Value(value) => printer.write(&value),
            Task::Text(text) => printer.text.push_str(text),
            Task::Tail(list) => printer.write_items(list.slots(), ", "),
            Task::Leave(slots) => _ = printer.entered.remove(&Rc::as_ptr(&slots)),
        }
    }
    let last = printer.text.chars().collect();
    if parts.is_empty() {
        last
    } else {
        Value::Object(ClassId::ARRAY, Slots::new(parts.into_iter().chain([last])))
    }
}

impl Printer<'_, '_> {
    fn write(&mut self, value: &Value) {
        match value {
            Value::Null => self.text.push_str("null"),
            Value::Unit => self.text.push_str("()"),
            Value::Bool(truth) => self.text.push_str(&truth.to_string()),
            Value::Int(number) => self.text.push_str(&number.to_string()),
            Value::Float(number) => self.text.push_str(&format!("{number:?}")),
            Value::Char(c) => push_quoted(&mut self.text, [*c], '\''),
            Value::String(_) => push_quoted(&mut self.text, value.chars().iter().copied(), '"'),
            Value::Closure(..) => self.text.push_str("<function>"),
            Value::Object(class, slots) => self.write_object(*class, slots),
        }
    }

    fn write_object(&mut self, id: ClassId, slots: &Rc<Slots>) {
        let program = self.classes.program;
        let class = &program.types.classes[id];
        if program.types.parent_class(id) == Some(program.prelude_classes["List"]) {
            self.text.push('[');
            return self.write_items(slots, "");
        }
        if class.kind != ClassKind::Tuple {
            self.text.push_str(&class.name);
        }
        if class.kind != ClassKind::Builtin {
            let fields = program.types.constructor_fields(id);
            if class.has_parentheses || !fields.is_empty() {
                self.write_arguments(
                    fields
                        .iter()
                        .map(|&field| slots.get(program.types.fields[field].index as usize)),
                );
            }
        } else if self.entered.insert(Rc::as_ptr(slots)) {
            self.tasks.push(Task::Leave(slots.clone()));
            self.write_arguments(slots.values.borrow().iter().cloned());
        } else {
            self.text.push_str("(...)");
        }
    }

    fn write_arguments(&mut self, arguments: impl DoubleEndedIterator<Item = Value>) {
        self.text.push('(');
        self.tasks.push(Task::Text(")"));
        self.tasks.extend(
            arguments.rev().flat_map(|argument| [Task::Text(", "), Task::Value(argument)]).skip(1),
        );
    }

    fn write_items(&mut self, list: &Slots, separator: &str) {
        if let [head, tail] = &list.values.borrow()[..] {
            self.text.push_str(separator);
            self.tasks.extend([Task::Tail(tail.clone()), Task::Value(head.clone())]);
        } else {
            self.text.push(']');
        }
    }
}
