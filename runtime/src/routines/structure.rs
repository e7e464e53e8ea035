//! `==` and `hash`, which walk values of any depth without recursion.

use alloc::vec::Vec;

use super::strings::string_equal;
use crate::tables::{Field, Kind};
use crate::text::hash::{self, mix};
use crate::value::{Text, Value};
use crate::vm::Vm;
use crate::word::{Word, tag};

/// A field that a walk has yet to visit: in `==`, of both values.
#[derive(Clone, Copy)]
pub struct Pending {
    kind: Field,
    left: u64,
    right: u64,
}

const DIFFERENT: u64 = 0;
const EQUAL: u64 = 1;
const FUNCTIONS_MET: u64 = 2;

pub fn equal(vm: &mut Vm, left: Word, right: Word) -> u64 {
    with_stack(vm, |vm, stack| {
        let mut next = Some(Pending { kind: Field::Word, left: left.0, right: right.0 });
        while let Some(Pending { kind, left, right }) = next {
            next = None;
            let is_equal = match kind {
                Field::Word if (left | right) & 1 == 0 => {
                    let (left, right) = (Word(left), Word(right));
                    let (tag, other) = (vm.format().tag(left), vm.format().tag(right));
                    let kind = |tag: u32| vm.program.tables.shapes[tag as usize].kind;
                    match kind(tag) {
                        Kind::Closure if kind(other) == Kind::Closure => return FUNCTIONS_MET,
                        _ if tag != other => false,
                        Kind::Builtin if tag == tag::STRING => string_equal(vm, left, right) != 0,
                        Kind::Builtin | Kind::Cell => match (vm.value(left), vm.value(right)) {
                            (Value::Int(left), Value::Int(right)) => left == right,
                            (Value::Float(left), Value::Float(right)) => left == right,
                            _ => left == right,
                        },
                        _ => {
                            next = descend(vm, stack, tag, left, right);
                            true
                        }
                    }
                }
                Field::Float => f64::from_bits(left) == f64::from_bits(right),
                _ => left == right,
            };
            if !is_equal {
                return DIFFERENT;
            }
            next = next.or_else(|| stack.pop());
        }
        EQUAL
    })
}

pub fn hash(vm: &mut Vm, value: Word) -> i64 {
    with_stack(vm, |vm, stack| {
        let mut state = hash::SEED;
        let mut next = Some(Pending { kind: Field::Word, left: value.0, right: value.0 });
        while let Some(Pending { kind, left: bits, .. }) = next {
            next = None;
            let code = match vm.field((kind, bits)) {
                Value::Null => hash::NULL,
                Value::Unit => hash::UNIT,
                Value::Bool(value) => value.into(),
                Value::Char(value) => value.into(),
                Value::Int(value) => value as u64,
                Value::Float(value) => hash::float(value),
                Value::String(Text::Ascii(bytes)) => hash::chars(bytes.iter().map(|&byte| byte.into())),
                Value::String(Text::Wide(chars)) => hash::chars(chars.iter().copied()),
                Value::Array(_) => hash::ARRAY,
                Value::Object(object) => {
                    if !matches!(object.shape.kind, Kind::Cell | Kind::Closure) {
                        next = descend(vm, stack, vm.format().tag(Word(bits)), Word(bits), Word(bits));
                    }
                    object.shape.hash
                }
            };
            state = mix(state, code);
            next = next.or_else(|| stack.pop());
        }
        hash::finish(state)
    })
}

/// Gives the first field of two objects of one class, and pushes the others.
#[inline(always)]
fn descend(vm: &Vm, stack: &mut Vec<Pending>, tag: u32, left: Word, right: Word) -> Option<Pending> {
    let (left, right) = (vm.object(tag, left), vm.object(tag, right));
    let field = |at| Pending { kind: left.kinds[at], left: left.field(at).1, right: right.field(at).1 };
    let mut fields = (0..left.kinds.len()).map(field);
    let first = fields.next();
    stack.extend(fields.rev());
    first
}

#[inline(always)]
fn with_stack<T>(vm: &mut Vm, walk: impl FnOnce(&Vm, &mut Vec<Pending>) -> T) -> T {
    let mut stack = core::mem::take(&mut vm.pending);
    let result = walk(vm, &mut stack);
    stack.clear();
    vm.pending = stack;
    result
}
