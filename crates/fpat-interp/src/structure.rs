//! `==`, `hash` and `compare`. Each visits fields depth first and from left to right, and none
//! recurses, since a list may hold millions of items.

use std::cmp::Ordering;
use std::rc::Rc;

use fpat_runtime::text::hash;
use fpat_tree::{FunctionKind, Hook};
use fpat_types::{ClassId, ClassKind};
use rustc_hash::FxHashMap;

use crate::Stop;
use crate::machine::Machine;
use crate::value::{Slots, Value};

/// After this many steps `==` starts to note the pairs that it meets, which may be shared.
const STEPS_WITHOUT_NOTES: usize = 1000;

/// The pairs of fields, the last first.
fn field_pairs(a: &Slots, b: &Slots) -> Vec<(Value, Value)> {
    a.values.borrow().iter().cloned().zip(b.values.borrow().iter().cloned()).rev().collect()
}

/// `NaN` comes last.
fn order_floats(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}

/// An `Int` comes before the `Float` of the same value.
fn order_mixed(a: i64, b: f64) -> Ordering {
    order_floats(a as f64, b).then(i128::from(a).cmp(&(b as i128))).then(Ordering::Less)
}

impl Machine<'_, '_> {
    fn is_mutable(&self, class: ClassId) -> bool {
        matches!(class, ClassId::ARRAY | ClassId::REF) || self.program.types.has_identity(class)
    }

    /// What a hook that takes nothing gives; the value itself if its class has no such hook.
    fn through(&mut self, hook: Hook, value: Value) -> Result<Value, Stop> {
        match value {
            Value::Object(class, _) if let Some(method) = self.program.hook(class, hook) => {
                self.run(method, vec![value])
            }
            _ => Ok(value),
        }
    }

    /// `None` if two functions meet before any difference.
    pub fn equals(&mut self, left: Value, right: Value) -> Result<Option<bool>, Stop> {
        let mut pending = Vec::new();
        // The objects are kept, so that no others get their addresses.
        let mut met = FxHashMap::default();
        let mut next = Some((left, right));
        let mut steps = 0;
        while let Some((left, right)) = next {
            steps += 1;
            let pair = (self.through(Hook::StandIn, left)?, self.through(Hook::StandIn, right)?);
            let is_equal = match &pair {
                (Value::Closure(..), Value::Closure(..)) => return Ok(None),
                (Value::Object(class, a), Value::Object(_, b)) if self.is_mutable(*class) => {
                    Rc::ptr_eq(a, b)
                }
                (Value::Object(class, a), Value::Object(other, b)) if class == other => {
                    // Its parent and `pair` hold each object once.
                    let is_shared = Rc::strong_count(a) > 2 || Rc::strong_count(b) > 2;
                    let was_met = steps > STEPS_WITHOUT_NOTES
                        && is_shared
                        && met.insert((Rc::as_ptr(a), Rc::as_ptr(b)), pair.clone()).is_some();
                    if !was_met {
                        pending.extend(field_pairs(a, b));
                    }
                    true
                }
                (a, b) => a.equals_primitive(b),
            };
            if !is_equal {
                return Ok(Some(false));
            }
            next = pending.pop();
        }
        Ok(Some(true))
    }

    pub fn hash(&mut self, value: Value) -> Result<i64, Stop> {
        let types = &self.program.types;
        let mut state = hash::SEED;
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            let value = self.through(Hook::StandIn, value)?;
            let code = match &value {
                Value::Null => hash::NULL,
                Value::Unit => hash::UNIT,
                Value::Bool(truth) => u64::from(*truth),
                Value::Char(_) | Value::Int(_) => value.ordinal() as u64,
                Value::Float(number) => hash::float(*number),
                Value::String(_) => hash::chars(value.chars().iter().copied()),
                Value::Closure(..) => hash::FUNCTION,
                Value::Object(ClassId::ARRAY, _) => hash::ARRAY,
                Value::Object(ClassId::REF, _) => hash::REF,
                Value::Object(class, fields) => {
                    let all = types.all_fields(*class).into_iter().map(|id| &types.fields[id]);
                    let fixed = all.filter(|field| !field.is_mutable).rev();
                    pending.extend(fixed.map(|field| fields.get(field.index as usize)));
                    let class = &types.classes[*class];
                    if class.kind == ClassKind::Tuple {
                        hash::TUPLE
                    } else {
                        hash::name(&class.name)
                    }
                }
            };
            state = hash::mix(state, code);
        }
        Ok(hash::finish(state))
    }

    /// `None` if it meets a function or a mutable value before any difference.
    pub fn compare(&mut self, left: Value, right: Value) -> Result<Option<Ordering>, Stop> {
        use Value::*;
        let program = self.program;
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let left = self.through(Hook::StandIn, left)?;
            let right = self.through(Hook::StandIn, right)?;
            let [one, other] = [&left, &right].map(|value| self.classes.class_of(value));
            let own_order = program.hook(one, Hook::OwnOrder).filter(|&method| {
                matches!(program.functions[method].kind,
                    FunctionKind::Method(family) if self.classes.descends(other, family))
            });
            let order = match (&left, &right) {
                (Closure(..), _) | (_, Closure(..)) => return Ok(None),
                _ if self.is_mutable(one) || self.is_mutable(other) => return Ok(None),
                _ if let Some(method) = own_order => {
                    self.run(method, vec![left, right])?.ordinal().cmp(&0)
                }
                (Int(a), Int(b)) => a.cmp(b),
                (Float(a), Float(b)) => order_floats(*a, *b),
                (Int(a), Float(b)) => order_mixed(*a, *b),
                (Float(a), Int(b)) => order_mixed(*b, *a).reverse(),
                (Bool(a), Bool(b)) => a.cmp(b),
                (Char(a), Char(b)) => a.cmp(b),
                (String(_), String(_)) => left.chars().cmp(right.chars()),
                (Object(_, a), Object(_, b)) if one == other => {
                    if program.hook(one, Hook::OrderedAs).is_some() {
                        let left = self.through(Hook::OrderedAs, left)?;
                        pending.push((left, self.through(Hook::OrderedAs, right)?));
                    } else {
                        pending.extend(field_pairs(a, b));
                    }
                    Ordering::Equal
                }
                _ => program.rank(one).cmp(&program.rank(other)),
            };
            if order.is_ne() {
                return Ok(Some(order));
            }
        }
        Ok(Some(Ordering::Equal))
    }
}
