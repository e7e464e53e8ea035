//! Values. Nothing here recurses, since a list may hold millions of items.

use std::cell::RefCell;
use std::rc::Rc;

use fpat_tree::FunctionId;
use fpat_types::{ClassId, Literal};
use smallvec::SmallVec;

use crate::memory::{Charge, object_size};

#[derive(Clone)]
pub enum Value {
    Null,
    Unit,
    Bool(bool),
    Char(char),
    Int(i64),
    Float(f64),
    String(Rc<Text>),
    /// An instance of a class, a tuple, an `Array` or a `Ref`.
    Object(ClassId, Rc<Slots>),
    /// A function with the variables that it captures.
    Closure(FunctionId, Rc<Slots>),
}

pub struct Text {
    chars: Box<[char]>,
    _charge: Charge,
}

pub struct Slots {
    pub values: RefCell<SmallVec<[Value; 2]>>,
    _charge: Charge,
}

impl Slots {
    pub fn new(values: impl IntoIterator<Item = Value>) -> Rc<Self> {
        let values = SmallVec::from_iter(values);
        Rc::new(Self { _charge: Charge::new(object_size(values.len())), values: values.into() })
    }

    pub fn get(&self, index: usize) -> Value {
        self.values.borrow()[index].clone()
    }

    pub fn set(&self, index: usize, value: Value) {
        self.values.borrow_mut()[index] = value;
    }
}

impl Drop for Slots {
    fn drop(&mut self) {
        let pending = self.values.get_mut();
        while let Some(value) = pending.pop() {
            if let Value::Object(_, slots) | Value::Closure(_, slots) = value
                && let Some(mut orphan) = Rc::into_inner(slots)
            {
                pending.append(orphan.values.get_mut());
            }
        }
    }
}

impl Value {
    /// Whether both are one object, or primitive values that nothing can tell apart.
    pub fn is_identical(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
            (Value::Object(class, a), Value::Object(other, b)) => {
                class == other
                    && (Rc::ptr_eq(a, b)
                        || a.values.borrow().is_empty() && *class != ClassId::ARRAY)
            }
            (Value::Closure(_, a), Value::Closure(_, b)) => Rc::ptr_eq(a, b),
            _ => self.equals_primitive(other),
        }
    }

    /// Whether both are the same `null`, `()`, number, truth value, character or string.
    pub fn equals_primitive(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Null, Value::Null) | (Value::Unit, Value::Unit) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Char(a), Value::Char(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b,
            (Value::String(a), Value::String(b)) => a.chars == b.chars,
            _ => false,
        }
    }

    /// The number of an `Int`, or the code of a `Char`.
    pub fn ordinal(&self) -> i64 {
        match *self {
            Value::Int(n) => n,
            Value::Char(c) => c as i64,
            _ => unreachable!("the checker allows only an `Int` or a `Char` here"),
        }
    }

    pub fn chars(&self) -> &[char] {
        let Value::String(text) = self else {
            unreachable!("the checker allows only a `String` here")
        };
        &text.chars
    }

    pub fn text(&self) -> String {
        self.chars().iter().collect()
    }

    pub fn slots(&self) -> &Slots {
        let Value::Object(_, slots) = self else {
            unreachable!("the checker allows only an object here")
        };
        slots
    }
}

impl FromIterator<char> for Value {
    fn from_iter<I: IntoIterator<Item = char>>(chars: I) -> Self {
        let chars: Box<[char]> = chars.into_iter().collect();
        Value::String(Rc::new(Text { _charge: Charge::new(object_size(1) + chars.len()), chars }))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.chars().collect()
    }
}

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Self {
        match *literal {
            Literal::Int(n) => Value::Int(n),
            Literal::Float(bits) => Value::Float(f64::from_bits(bits)),
            Literal::Bool(truth) => Value::Bool(truth),
            Literal::Char(c) => Value::Char(c),
            Literal::String(ref text) => text.as_str().into(),
            Literal::Unit => Value::Unit,
            Literal::Null => Value::Null,
        }
    }
}
