//! The default text of a value, made without recursion.

use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Write;

use super::arrays::array_new;
use super::numbers::decimal;
use crate::array::Items;
use crate::tables::{Field, Kind};
use crate::text::push_quoted;
use crate::value::{Object, Value};
use crate::vm::{Status, Vm};
use crate::word::Word;

pub fn show_parts(vm: &mut Vm, value: Word) -> Word {
    let mut text = core::mem::take(&mut vm.text);
    text.clear();
    let limit = vm.heap.limit;
    let mut printer =
        Printer { vm, text, steps: Vec::new(), open: BTreeSet::new(), holes: Vec::new() };
    let is_whole = printer.print(value, limit);
    let Printer { text, holes, .. } = { printer };
    vm.text = text;
    // Each hole is held as its place in the text, which gives way to the text before it, and its
    // object.
    vm.held.extend(
        holes.into_iter().flat_map(|(place, object)| [Word((place as u64) << 1 | 1), object]),
    );
    if !is_whole {
        vm.text = String::new();
        vm.leave(Status::OutOfMemory);
    }
    let mut start = 0;
    for at in (0..vm.held.len()).step_by(2) {
        let end = (vm.held[at].0 >> 1) as usize;
        vm.held[at] = vm.string_from_buffer(start..end);
        start = end;
    }
    let rest = vm.string_from_buffer(start..vm.text.len());
    if vm.held.is_empty() {
        return rest;
    }
    vm.held.push(rest);
    let parts = array_new(vm, vm.held.len(), Word::NULL);
    let items = vm.item_slot(parts, 0);
    for (at, part) in vm.held.drain(..).enumerate() {
        // SAFETY: the array has an item for each part.
        unsafe { vm.heap.store(items.add(at), part) };
    }
    parts
}

enum Step<'a> {
    Text(&'static str),
    Field(Field, u64),
    /// The items of a list after its first.
    Tail(Word),
    /// The items of an array after its first.
    Items(Items<'a>),
    /// The end of an array or reference.
    Close(Word),
}

struct Printer<'a> {
    vm: &'a Vm,
    text: String,
    steps: Vec<Step<'a>>,
    /// The arrays and references that are being printed, and so would recur for ever.
    open: BTreeSet<Word>,
    /// The objects that print themselves, each with its place in the text.
    holes: Vec<(usize, Word)>,
}

impl<'a> Printer<'a> {
    /// False if the text outgrows `limit`, as that of a small value with shared parts can.
    fn print(&mut self, value: Word, limit: usize) -> bool {
        match self.vm.value(value) {
            Value::String(text) => text.push_to(&mut self.text),
            Value::Char(c) => self.text.push(c),
            other => self.value(other, value),
        }
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Text(text) => self.text.push_str(text),
                Step::Field(kind, bits) => match self.vm.field((kind, bits)) {
                    Value::Object(object) if object.shape.prints_itself != 0 => {
                        self.holes.push((self.text.len(), Word(bits)));
                    }
                    value => self.value(value, Word(bits)),
                },
                Step::Tail(list) => match self.vm.value(list) {
                    Value::Object(cons) if !cons.kinds.is_empty() => {
                        self.text.push_str(", ");
                        self.items_of(cons);
                    }
                    _ => self.text.push(']'),
                },
                Step::Items(items) => self.next_item(", ", items),
                Step::Close(word) => {
                    self.open.remove(&word);
                    self.text.push(')');
                }
            }
            if self.text.len() + size_of_val(&self.holes[..]) > limit {
                return false;
            }
        }
        true
    }

    /// Prints the start of a value, and pushes the steps for its rest.
    fn value(&mut self, value: Value<'a>, word: Word) {
        match value {
            Value::Null => self.text.push_str("null"),
            Value::Unit => self.text.push_str("()"),
            Value::Bool(value) => self.text.push_str(if value { "true" } else { "false" }),
            Value::Char(c) => push_quoted(&mut self.text, [c], '\''),
            Value::Int(value) => {
                self.text.extend(decimal(value, &mut [0; 20]).iter().map(|&byte| byte as char))
            }
            Value::Float(value) => _ = write!(self.text, "{value:?}"),
            Value::String(text) => push_quoted(&mut self.text, text.chars(), '"'),
            Value::Array(items) => {
                if self.open("Array(", word) {
                    self.next_item("", items);
                }
            }
            Value::Object(object) => self.object(object, word),
        }
    }

    fn object(&mut self, object: Object<'a>, word: Word) {
        let Object { shape, kinds, .. } = object;
        let field = |at: usize| Step::Field(kinds[at], object.field(at).1);
        let tables = &self.vm.program.tables;
        match shape.kind {
            Kind::Closure => self.text.push_str("<function>"),
            Kind::Builtin | Kind::Bare => self.text.push_str(tables.name(shape.name)),
            Kind::Cell => {
                if self.open("Ref(", word) {
                    self.steps.push(field(0));
                }
            }
            Kind::List if kinds.is_empty() => self.text.push_str("[]"),
            Kind::List => {
                self.text.push('[');
                self.items_of(object);
            }
            Kind::Tuple => self.parenthesised((0..kinds.len()).map(field)),
            Kind::Constructed => {
                self.text.push_str(tables.name(shape.name));
                self.parenthesised(
                    shape.printed.of(tables.numbers).iter().map(|&at| field(at as usize)),
                );
            }
        }
    }

    fn next_item(&mut self, separator: &str, items: Items<'a>) {
        if let Some((first, rest)) = items.split_first() {
            self.text.push_str(separator);
            self.steps.extend([Step::Items(rest), Step::Field(items.kind, first)]);
        }
    }

    fn items_of(&mut self, cons: Object) {
        self.steps
            .extend([Step::Tail(Word(cons.field(1).1)), Step::Field(Field::Word, cons.field(0).1)]);
    }

    fn parenthesised(&mut self, fields: impl DoubleEndedIterator<Item = Step<'a>>) {
        self.text.push('(');
        self.steps.push(Step::Text(")"));
        self.steps.extend(fields.rev().flat_map(|field| [Step::Text(", "), field]).skip(1));
    }

    /// Starts a mutable value; false if it stands inside itself.
    fn open(&mut self, start: &str, word: Word) -> bool {
        self.text.push_str(start);
        let is_new = self.open.insert(word);
        self.steps.push(if is_new { Step::Close(word) } else { Step::Text("...)") });
        is_new
    }
}
