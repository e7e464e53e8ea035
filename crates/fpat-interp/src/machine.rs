//! Runs instructions: the stack, calls and errors.

use std::rc::Rc;

use fpat_diagnostics::Span;
use fpat_tree::{FunctionId, GlobalId, Intrinsic, OpenFunction, Program};
use fpat_types::ClassId;
use rustc_hash::FxHashMap;

use crate::classes::Classes;
use crate::code::{CallTarget, Code, Label, Op, Test};
use crate::host::Host;
use crate::specificity::Specificity;
use crate::value::{Slots, Value};
use crate::{Stop, intrinsic, translate};

/// What a frame and a value count for against the stack's size. The default of 1 GiB then holds the
/// prelude's recursion over a list of ten million items.
const FRAME_BYTES: usize = 100;
const VALUE_BYTES: usize = 8;

struct Frame<'p> {
    code: Rc<Code<'p>>,
    next: usize,
    /// Where its slots start in the stack.
    base: usize,
    /// The innermost call on the way here that the program itself made, as against the library.
    called_from: Span,
}

impl Frame<'_> {
    fn jump(&mut self, label: Label) {
        self.next = self.code.labels[label.0];
    }

    /// The place in the program that answers for the current instruction.
    fn position(&self) -> Span {
        if self.code.is_builtin { self.called_from } else { self.code.ops[self.next - 1].1 }
    }
}

/// A `try` whose body is running.
struct Handler {
    callers: usize,
    values: usize,
    label: Label,
}

pub struct Machine<'p, 'h> {
    pub program: &'p Program,
    host: &'h mut Host,
    pub classes: Classes<'p>,
    specificity: Specificity,
    functions: FxHashMap<FunctionId, Rc<Code<'p>>>,
    constructors: FxHashMap<ClassId, Rc<Code<'p>>>,
    globals: FxHashMap<GlobalId, Value>,
    stack: Vec<Value>,
    callers: Vec<Frame<'p>>,
    handlers: Vec<Handler>,
    thrown_at: Span,
}

impl<'p, 'h> Machine<'p, 'h> {
    pub fn new(program: &'p Program, host: &'h mut Host) -> Self {
        Self {
            program,
            host,
            classes: Classes::new(program),
            specificity: Specificity::default(),
            functions: FxHashMap::default(),
            constructors: FxHashMap::default(),
            globals: FxHashMap::default(),
            stack: Vec::new(),
            callers: Vec::new(),
            handlers: Vec::new(),
            thrown_at: Span::default(),
        }
    }

    /// Runs a function to its end, apart from the calls that are under way. None of their handlers
    /// can catch its errors.
    pub fn run(&mut self, function: FunctionId, mut arguments: Vec<Value>) -> Result<Value, Stop> {
        let code = self.code_of(function);
        arguments.resize(code.slot_count, Value::Unit);
        let stack = std::mem::replace(&mut self.stack, arguments);
        let callers = std::mem::take(&mut self.callers);
        let handlers = std::mem::take(&mut self.handlers);
        let mut frame =
            Frame { code, next: 0, base: 0, called_from: self.program.functions[function].span };
        while self.run_until_transfer(&mut frame)? {}
        let result = self.pop();
        self.stack = stack;
        self.callers = callers;
        self.handlers = handlers;
        Ok(result)
    }

    /// Runs until `frame` may have become another; false if the outermost has returned.
    fn run_until_transfer(&mut self, frame: &mut Frame<'p>) -> Result<bool, Stop> {
        let code = Rc::clone(&frame.code);
        loop {
            frame.next += 1;
            match code.ops[frame.next - 1].0 {
                Op::Push(ref value) => self.stack.push(value.clone()),
                Op::Pop => _ = self.pop(),
                Op::Load(slot) => self.stack.push(self.stack[frame.base + slot].clone()),
                Op::Store(slot) => self.stack[frame.base + slot] = self.pop(),
                Op::LoadGlobal(global) => match self.globals.get(&global) {
                    Some(value) => self.stack.push(value.clone()),
                    None => {
                        self.stack.push(self.program.globals[global].name.as_str().into());
                        return self.fail(frame, "throwInitError", 1);
                    }
                },
                Op::StoreGlobal(global) => {
                    let value = self.pop();
                    self.globals.insert(global, value);
                }
                Op::Field(index) => self.replace(|object| object.slots().get(index)),
                Op::SetField(index) => {
                    let value = self.pop();
                    self.replace(|object| {
                        object.slots().set(index, value);
                        Value::Unit
                    });
                }
                Op::Allocate(class, count) => {
                    self.combine(count, |fields| Value::Object(class, Slots::new(fields)))
                }
                Op::Close(function, count) => {
                    self.combine(count, |held| Value::Closure(function, Slots::new(held)))
                }
                Op::Call { callee, count, is_tail } => {
                    return self.call(frame, callee, count, is_tail);
                }
                Op::CallExtern(function) => {
                    let name = &self.program.functions[function].name;
                    let message = format!(
                        "the interpreter cannot call the C function `{name}`; drop `--interpret`"
                    );
                    return Err(Stop::Failure(message, Some(frame.called_from)));
                }
                Op::Return => return Ok(self.leave(frame)),
                Op::Intrinsic(Intrinsic::IntDivide | Intrinsic::IntRemainder, _)
                    if matches!(self.stack.last(), Some(Value::Int(0))) =>
                {
                    return self.fail(frame, "throwDivideByZero", 0);
                }
                Op::Intrinsic(Intrinsic::Hash, _) => {
                    let value = self.pop();
                    let hash = self.hash(value)?;
                    self.stack.push(Value::Int(hash));
                }
                Op::Intrinsic(Intrinsic::Compare, _) => {
                    let right = self.pop();
                    let left = self.pop();
                    match self.compare(left, right)? {
                        Some(order) => self.stack.push(Value::Int(order as i64)),
                        None => return self.fail(frame, "throwUnordered", 0),
                    }
                }
                Op::Intrinsic(intrinsic, count) => {
                    let start = self.stack.len() - count;
                    let result = intrinsic::apply(
                        intrinsic,
                        &self.stack[start..],
                        &mut self.classes,
                        self.host,
                    )?;
                    self.stack.truncate(start);
                    self.stack.push(result);
                }
                Op::Equal => {
                    let right = self.pop();
                    let left = self.pop();
                    match self.equals(left, right)? {
                        Some(is_equal) => self.stack.push(Value::Bool(is_equal)),
                        None => return self.fail(frame, "throwFunctionComparison", 0),
                    }
                }
                Op::Concat(count) => {
                    let text = intrinsic::join(&self.stack[self.stack.len() - count..], self.host)?;
                    self.combine(count, |_| text);
                }
                Op::Successor => self.replace(|value| match value {
                    Value::Char(c) => {
                        (c..=char::MAX).skip(1).map(Value::Char).next().unwrap_or(value)
                    }
                    _ => Value::Int(value.ordinal() + 1),
                }),
                Op::Require(slot, ref test, label) => {
                    if !self.passes(frame.base + slot, test) {
                        frame.jump(label);
                    }
                }
                Op::JumpToClosest(ref branches, ref labels) => {
                    let value = self.pop();
                    if let Some(branch) = self.classes.closest(&value, branches) {
                        frame.jump(labels[branch]);
                    }
                }
                Op::JumpToMostSpecific(open, ref labels) => {
                    if let Some(case) = self.choose_case(open, frame)? {
                        frame.jump(labels[case]);
                    }
                }
                Op::Jump(label) => {
                    self.host.require_room(0)?;
                    frame.jump(label);
                }
                Op::JumpUnless(label) => {
                    if !matches!(self.pop(), Value::Bool(true)) {
                        frame.jump(label);
                    }
                }
                Op::Try(label) => {
                    self.handlers.push(Handler {
                        callers: self.callers.len(),
                        values: self.stack.len(),
                        label,
                    });
                }
                Op::EndTry => _ = self.handlers.pop(),
                Op::Throw => {
                    self.thrown_at = frame.position();
                    return self.unwind(frame);
                }
                Op::Rethrow => return self.unwind(frame),
            }
        }
    }

    /// Takes each case's verdict on the arguments, and gives the case to run, if any accepted.
    fn choose_case(&mut self, open: &OpenFunction, frame: &Frame) -> Result<Option<usize>, Stop> {
        let verdicts = self.stack.drain(self.stack.len() - open.cases.len()..).enumerate();
        let accepting: Vec<_> = verdicts
            .filter_map(|(case, verdict)| matches!(verdict, Value::Bool(true)).then_some(case))
            .collect();
        match self.specificity.most_specific(self.program, open, &accepting) {
            None if !accepting.is_empty() => {
                let message = "no one case is the most specific of those that accept this call";
                Err(Stop::Failure(message.into(), Some(frame.called_from)))
            }
            case => Ok(case),
        }
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("each expression leaves an operand")
    }

    fn replace(&mut self, operation: impl FnOnce(Value) -> Value) {
        let result = operation(self.pop());
        self.stack.push(result);
    }

    fn combine(&mut self, count: usize, operation: impl FnOnce(std::vec::Drain<Value>) -> Value) {
        let result = operation(self.stack.drain(self.stack.len() - count..));
        self.stack.push(result);
    }

    fn passes(&mut self, at: usize, test: &Test) -> bool {
        let value = &self.stack[at];
        match test {
            Test::Type(test) => self.classes.passes(value, test),
            Test::Class(class) => self.classes.descends(self.classes.class_of(value), *class),
            Test::NotNull => !matches!(value, Value::Null),
            Test::Is(constant) => value.equals_primitive(constant),
            Test::Within(range) => range.contains(&value.ordinal()),
        }
    }

    fn code_of(&mut self, function: FunctionId) -> Rc<Code<'p>> {
        self.functions
            .entry(function)
            .or_insert_with(|| translate::function(self.program, function).into())
            .clone()
    }

    fn call(
        &mut self,
        frame: &mut Frame<'p>,
        callee: CallTarget,
        count: usize,
        is_tail: bool,
    ) -> Result<bool, Stop> {
        // A program can go on only by calls and jumps, so they are where its memory is looked at.
        self.host.require_room(0)?;
        let mut base = self.stack.len() - count;
        let code = match callee {
            CallTarget::Function(function) => self.code_of(function),
            CallTarget::Method(method) => match self.classes.dispatch(&self.stack[base], method) {
                Some(function) => self.code_of(function),
                // Only `null`, which the calculus lets into every class type, can lack a method.
                None => return self.fail(frame, "throwNullError", 0),
            },
            CallTarget::Constructor(class) => {
                let translate = || translate::constructor(self.program, class).into();
                self.constructors.entry(class).or_insert_with(translate).clone()
            }
            CallTarget::Closure => {
                base -= 1;
                let Value::Closure(function, captured) = self.stack.remove(base) else {
                    unreachable!("the checker allows only a function here")
                };
                self.stack.extend_from_slice(&captured.values.borrow());
                self.code_of(function)
            }
        };
        if is_tail {
            self.stack.drain(frame.base..base);
            base = frame.base;
        } else if (self.callers.len() * FRAME_BYTES).max(base * VALUE_BYTES)
            >= self.host.config.stack_size
        {
            return Err(Stop::fatal("stack overflow"));
        }
        self.stack.resize(base + code.slot_count, Value::Unit);
        let caller =
            std::mem::replace(frame, Frame { code, next: 0, base, called_from: frame.position() });
        if !is_tail {
            self.callers.push(caller);
        }
        Ok(true)
    }

    /// Calls one of the prelude's functions that throw.
    fn fail(&mut self, frame: &mut Frame<'p>, name: &str, count: usize) -> Result<bool, Stop> {
        self.call(frame, CallTarget::Function(self.program.prelude_functions[name]), count, false)
    }

    /// Returns the top operand; false if there is no caller.
    fn leave(&mut self, frame: &mut Frame<'p>) -> bool {
        let result = self.pop();
        self.stack.truncate(frame.base);
        self.stack.push(result);
        while self.handlers.pop_if(|handler| handler.callers == self.callers.len()).is_some() {}
        self.callers.pop().map(|caller| *frame = caller).is_some()
    }

    /// Takes the error on top to the innermost handler.
    fn unwind(&mut self, frame: &mut Frame<'p>) -> Result<bool, Stop> {
        let error = self.pop();
        let Some(handler) = self.handlers.pop() else {
            let class = &self.program.types.classes[self.classes.class_of(&error)].name;
            return Err(Stop::Failure(
                format!("uncaught {class}: {}", error.slots().get(0).text()),
                Some(self.thrown_at),
            ));
        };
        if let Some(catcher) = self.callers.drain(handler.callers..).next() {
            *frame = catcher;
        }
        self.stack.truncate(handler.values);
        self.stack.push(error);
        frame.jump(handler.label);
        Ok(true)
    }
}
