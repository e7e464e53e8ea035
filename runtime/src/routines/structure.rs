//! `==` and `hash`, which walk values of any depth without recursion.

use alloc::vec::Vec;

use super::equal_pairs::{EqualPairs, MOST_FUEL};
use super::string_search::string_equal;
use crate::tables::{Field, Kind};
use crate::text::hash::{self, mix};
use crate::value::{Text, Value};
use crate::vm::Vm;
use crate::word::{Word, tag};

/// What a walk has yet to visit: for `==` two words, and for `hash` 1 and a word, or 0 and a raw
/// field's code.
pub type Pending = (u64, u64);

const DIFFERENT: u64 = 0;
const EQUAL: u64 = 1;
const FUNCTIONS_MET: u64 = 2;

pub fn equal(vm: &mut Vm, left: Word, right: Word) -> u64 {
    let mut known = core::mem::take(vm.equal_pairs());
    let verdict = with_stack(vm, |vm, stack| compare(vm, stack, &mut known, left, right));
    vm.equal_pairs = known;
    verdict
}

pub fn hash(vm: &mut Vm, value: Word) -> i64 {
    hash::finish(hash_from(vm, hash::SEED, value))
}

pub fn hash_from(vm: &mut Vm, state: u64, value: Word) -> u64 {
    with_stack(vm, |vm, stack| digest(vm, stack, state, value))
}

#[inline(always)]
fn with_stack<T>(vm: &mut Vm, walk: impl FnOnce(&Vm, &mut Vec<Pending>) -> T) -> T {
    let mut stack = core::mem::take(&mut vm.pending);
    let result = walk(vm, &mut stack);
    stack.clear();
    vm.pending = stack;
    result
}

/// The first difference from the left decides, so two functions meet only if all before them is
/// equal.
#[inline(always)]
fn compare(
    vm: &Vm,
    stack: &mut Vec<Pending>,
    known: &mut EqualPairs,
    mut left: Word,
    mut right: Word,
) -> u64 {
    /// Two `Int`s that differ, to stand for raw fields that do.
    const UNEQUAL: Pending = (1, 3);
    /// Stands above a pair whose comparison is under way, and which is then to be remembered.
    const MARK: Pending = (1, 1);
    let mut fuel = MOST_FUEL;
    let format = vm.format();
    let tables = &vm.program.tables;
    loop {
        let tag = format.tag(left);
        let other = format.tag(right);
        let shape = &tables.shapes[tag as usize];
        let is_equal = match shape.kind {
            Kind::Closure if tables.shapes[other as usize].kind == Kind::Closure => {
                return FUNCTIONS_MET;
            }
            _ if tag != other => false,
            Kind::Builtin if tag == tag::STRING => string_equal(vm, left, right) != 0,
            Kind::Builtin | Kind::Cell => match (vm.value(left), vm.value(right)) {
                (Value::Int(left), Value::Int(right)) => left == right,
                (Value::Float(left), Value::Float(right)) => left == right,
                _ => left == right,
            },
            _ if shape.mutable.length != 0 => left == right,
            // A packed object is its word.
            _ if (left.0 | right.0) & format.immediate_mask() != 0 => left == right,
            _ if fuel == 0 => {
                fuel = known.recall([left, right]);
                if fuel > 0 {
                    stack.extend([(left.0, right.0), MARK]);
                    continue;
                }
                true
            }
            _ => {
                fuel -= 1;
                let lefts = vm.address(left);
                let rights = vm.address(right);
                let mut next = None;
                // Right to left, so that the first field is next and the others pop in order.
                for (at, &kind) in shape.fields.of(tables.fields).iter().enumerate().rev() {
                    // SAFETY: both objects have the fields of their tag.
                    let [a, b] = unsafe { [*lefts.add(at), *rights.add(at)] };
                    let pair = match kind {
                        // Only an `Int` surely equals itself: an object may hold a `NaN`.
                        Field::Word if a == b && a & 1 != 0 => continue,
                        Field::Word => (a, b),
                        Field::Float if f64::from_bits(a) == f64::from_bits(b) => continue,
                        Field::Int | Field::Bool | Field::Char if a == b => continue,
                        _ => UNEQUAL,
                    };
                    if let Some(later) = next.replace(pair) {
                        stack.push(later);
                    }
                }
                if let Some((a, b)) = next {
                    left = Word(a);
                    right = Word(b);
                    continue;
                }
                true
            }
        };
        if !is_equal {
            return DIFFERENT;
        }
        while let [.., (a, b), MARK] = stack[..] {
            known.remember([Word(a), Word(b)]);
            stack.truncate(stack.len() - 2);
        }
        let Some((a, b)) = stack.pop() else { return EQUAL };
        left = Word(a);
        right = Word(b);
    }
}

#[inline(always)]
fn digest(vm: &Vm, stack: &mut Vec<Pending>, mut state: u64, value: Word) -> u64 {
    let mut next = Some((1, value.0));
    while let Some((is_word, bits)) = next.take().or_else(|| stack.pop()) {
        let code = match vm.field((if is_word != 0 { Field::Word } else { Field::Int }, bits)) {
            Value::Null => hash::NULL,
            Value::Unit => hash::UNIT,
            Value::Bool(value) => value.into(),
            Value::Char(value) => value.into(),
            Value::Int(value) => value as u64,
            Value::Float(value) => hash::float(value),
            Value::String(Text::Narrow(bytes)) => {
                hash::chars(bytes.iter().map(|&byte| byte.into()))
            }
            Value::String(Text::Wide(chars)) => hash::chars(chars.iter().copied()),
            Value::Array(_) => hash::ARRAY,
            Value::Object(object) if matches!(object.shape.kind, Kind::Cell | Kind::Closure) => {
                object.shape.hash
            }
            Value::Object(object) => {
                let mutable = object.shape.mutable.of(vm.program.tables.numbers);
                for at in
                    (0..object.kinds.len()).rev().filter(|&at| !mutable.contains(&(at as u32)))
                {
                    let field = match object.field(at) {
                        (Field::Float, bits) => (0, hash::float(f64::from_bits(bits))),
                        (kind, bits) => ((kind == Field::Word).into(), bits),
                    };
                    if let Some(later) = next.replace(field) {
                        stack.push(later);
                    }
                }
                object.shape.hash
            }
        };
        state = mix(state, code);
    }
    state
}
