//! Two ways to run a match: by its definition, and through its graph.

use std::collections::{BTreeMap, BTreeSet};

use super::toy::{ADD, EQUAL, NOTE, Toy, Value};
use crate::{
    Constant, Exit, Expr, Field, Function, Graph, Guard, Label, Match, Pattern, Relation, Step,
    Storage, Subject, Term, TermId, Var,
};

type Bindings = BTreeMap<Var, Value>;

/// All that a program could observe: each guard that ran with what it read, then the case taken
/// with its variables.
pub type Trace = Vec<String>;

/// Says whether the guard of a case passes.
pub type Guards<'a> = &'a dyn Fn(usize) -> bool;

pub struct Evaluator<'a> {
    pub toy: &'a Toy,
    pub inputs: &'a [Value],
    /// The alternatives that bound the variables of the patterns that have accepted.
    pub chosen: Vec<(Label, usize)>,
    /// The numbers that [`NOTE`] was called with.
    pub notes: Vec<i64>,
}

impl<'a> Evaluator<'a> {
    pub fn new(toy: &'a Toy, inputs: &'a [Value]) -> Self {
        Self { toy, inputs, chosen: Vec::new(), notes: Vec::new() }
    }

    pub fn by_definition(&mut self, input: &Match, guards: Guards) -> Trace {
        let value = self.scrutinee(input);
        let mut trace = Vec::new();
        for (index, case) in input.cases.iter().enumerate() {
            let mut bindings = Bindings::new();
            if self.accepts(&case.pattern, &value, &mut bindings) {
                trace.extend(case.guard.as_ref().map(|guard| guard_event(index, guard, &bindings)));
                if case.guard.is_none() || guards(index) {
                    trace.push(format!("case {index} {bindings:?}"));
                    break;
                }
            }
        }
        trace
    }

    pub fn scrutinee(&mut self, input: &Match) -> Value {
        self.evaluate(&input.scrutinee, &Bindings::new(), None)
    }

    pub fn accepts(&mut self, pattern: &Pattern, value: &Value, bindings: &mut Bindings) -> bool {
        let known = self.chosen.len();
        let accepts = match pattern {
            Pattern::Any | Pattern::Assume { .. } => true,
            Pattern::Bind(var) => {
                bindings.insert(*var, value.clone());
                true
            }
            Pattern::Ordered(inner) => self.accepts(inner, value, bindings),
            Pattern::All(parts) => parts.iter().all(|part| self.accepts(part, value, bindings)),
            Pattern::Or(label, alternatives) => {
                let first =
                    alternatives.iter().position(|part| self.accepts(part, value, bindings));
                self.chosen.extend(label.zip(first));
                first.is_some()
            }
            Pattern::Class { tags, fields, .. } => {
                tags.contains(value.tag())
                    && fields.iter().all(|(field, part)| {
                        self.accepts(part, &self.field(value, *field), bindings)
                    })
            }
            Pattern::Literal { value: constant, .. } => {
                value.equals(&Value::Scalar(constant.clone()))
            }
            Pattern::Range { scalar, first, last, .. } => {
                matches!(value, Value::Scalar(own) if own.scalar() == *scalar)
                    && (*first..=*last).contains(&key(value))
            }
            Pattern::View { view, result, .. } => {
                let viewed = self.evaluate(view, bindings, Some(value));
                self.accepts(result, &viewed, bindings)
            }
        };
        self.chosen.truncate(if accepts { usize::MAX } else { known });
        accepts
    }

    fn field(&self, object: &Value, field: Field) -> Value {
        let position = self.toy.fields_of(object.tag()).iter().position(|&own| own == field);
        match (object, position) {
            (Value::Object(_, fields), Some(position)) => fields[position].clone(),
            _ => panic!("{object:?} has no {field:?}"),
        }
    }

    fn evaluate(&mut self, expr: &Expr, scope: &Bindings, viewed: Option<&Value>) -> Value {
        let mut all = |exprs: &[Expr]| -> Vec<_> {
            exprs.iter().map(|expr| self.evaluate(expr, scope, viewed)).collect()
        };
        match expr {
            Expr::Input(index, _) => self.inputs[*index as usize].clone(),
            Expr::Local(var) => scope[var].clone(),
            Expr::Viewed => viewed.expect("it stands in a view").clone(),
            Expr::Constant(constant) => Value::Scalar(constant.clone()),
            Expr::Construct(tag, arguments) => Value::Object(*tag, all(arguments).into()),
            Expr::Field(object, field) => {
                let object = self.evaluate(object, scope, viewed);
                self.field(&object, *field)
            }
            Expr::Call(function, arguments) => {
                let arguments = all(arguments);
                self.call(*function, arguments)
            }
            Expr::Compare(relation, _, operands) => {
                let operands = all(&operands[..]);
                let order = key(&operands[0]).cmp(&key(&operands[1]));
                Value::Scalar(Constant::Bool(match relation {
                    Relation::Less => order.is_lt(),
                    Relation::LessOrEqual => order.is_le(),
                    Relation::Equal => order.is_eq(),
                    Relation::GreaterOrEqual => order.is_ge(),
                    Relation::Greater => order.is_gt(),
                }))
            }
            Expr::Equal(function, operands) => {
                let operands = all(&[operands[0].0.clone(), operands[1].0.clone()]);
                self.call(*function, operands)
            }
            Expr::Let(definitions, value) => {
                let mut scope = scope.clone();
                for (var, definition) in definitions {
                    scope.insert(*var, self.evaluate(definition, &scope, viewed));
                }
                self.evaluate(value, &scope, viewed)
            }
            Expr::If(parts) => {
                let branch = if key(&self.evaluate(&parts[0], scope, viewed)) == 1 { 1 } else { 2 };
                self.evaluate(&parts[branch], scope, viewed)
            }
            Expr::Match(scrutinee, arms) => {
                let value = self.evaluate(scrutinee, scope, viewed);
                let taken = arms.iter().find_map(|arm| {
                    let mut scope = scope.clone();
                    let is_taken = self.accepts(&arm.pattern, &value, &mut scope)
                        && arm
                            .guard
                            .as_ref()
                            .is_none_or(|guard| key(&self.evaluate(guard, &scope, viewed)) == 1);
                    is_taken.then(|| self.evaluate(&arm.value, &scope, viewed))
                });
                taken.expect("each match in a body ends with a wildcard")
            }
        }
    }

    pub fn call(&mut self, function: Function, arguments: Vec<Value>) -> Value {
        match function {
            ADD => {
                Value::Scalar(Constant::Int(key(&arguments[0]).wrapping_add(key(&arguments[1]))))
            }
            NOTE => {
                self.notes.push(key(&arguments[0]));
                Value::Scalar(Constant::Bool(key(&arguments[0]) % 3 != 0))
            }
            EQUAL => Value::Scalar(Constant::Bool(arguments[0].equals(&arguments[1]))),
            _ => {
                let body = &self.toy.functions[function.0 as usize].body;
                self.evaluate(
                    &body.value,
                    &body.params.iter().copied().zip(arguments).collect(),
                    None,
                )
            }
        }
    }
}

fn key(value: &Value) -> i64 {
    match *value {
        Value::Scalar(Constant::Int(value)) => value,
        Value::Scalar(Constant::Bool(value)) => value.into(),
        Value::Scalar(Constant::Char(value)) => u32::from(value).into(),
        _ => panic!("{value:?} has no key"),
    }
}

fn guard_event(case: usize, guard: &Guard, bindings: &Bindings) -> String {
    let is_read = |var: &Var| !matches!(guard, Guard::Small(reads) if !reads.contains(var));
    format!(
        "guard {case} {:?}",
        bindings.iter().filter(|(var, _)| is_read(var)).collect::<Vec<_>>()
    )
}

/// The variables that a pattern binds.
fn variables(pattern: &Pattern) -> BTreeSet<Var> {
    match pattern {
        Pattern::Bind(var) => BTreeSet::from([*var]),
        Pattern::All(parts) | Pattern::Or(_, parts) => parts.iter().flat_map(variables).collect(),
        Pattern::Class { fields, .. } => {
            fields.iter().flat_map(|(_, part)| variables(part)).collect()
        }
        Pattern::View { result, .. } => variables(result),
        _ => BTreeSet::new(),
    }
}

/// Runs a graph. It panics if a term is used before it is computed, a field is read that is not
/// there, a key has no edge, or a call is made twice.
pub struct Machine<'a> {
    pub evaluator: Evaluator<'a>,
    pub graph: &'a Graph,
    /// Stands in for every function that is not primitive.
    pub liar: Option<&'a mut dyn FnMut(Function) -> Value>,
    pub values: BTreeMap<TermId, Value>,
    pub calls: usize,
    pub tests: usize,
}

impl<'a> Machine<'a> {
    pub fn new(toy: &'a Toy, inputs: &'a [Value], graph: &'a Graph) -> Self {
        Self {
            evaluator: Evaluator::new(toy, inputs),
            graph,
            liar: None,
            values: BTreeMap::new(),
            calls: 0,
            tests: 0,
        }
    }

    pub fn run(&mut self, input: &Match, guards: Guards) -> Trace {
        let mut at = 0;
        let mut trace = Vec::new();
        loop {
            let block = &self.graph.blocks[at];
            block.steps.iter().for_each(|&step| self.step(step));
            self.tests +=
                usize::from(matches!(block.exit, Exit::Switch { .. } | Exit::Lookup { .. }));
            let next = match &block.exit {
                Exit::Goto(next) => *next,
                Exit::Switch { subject, edges } => {
                    let key = match *subject {
                        Subject::Tag(term) => self.value(term).tag(),
                        Subject::Value(_, term) => key(&self.value(term)),
                        Subject::Order(_, left, right) => {
                            key(&self.value(left)).cmp(&key(&self.value(right))) as i64
                        }
                    };
                    edges
                        .iter()
                        .find(|edge| (edge.first..=edge.last).contains(&key))
                        .expect("the key has an edge")
                        .target
                }
                Exit::Lookup { term, literals, otherwise } => {
                    let value = self.value(*term);
                    let scalar = literals[0].0.scalar();
                    assert!(matches!(&value, Value::Scalar(own) if own.scalar() == scalar));
                    let found = literals
                        .iter()
                        .find(|(literal, _)| value.equals(&Value::Scalar(literal.clone())));
                    found.map_or(*otherwise, |found| found.1)
                }
                &Exit::Guard { case, then, otherwise } => {
                    let guard = input.cases[case].guard.as_ref().expect("the case has a guard");
                    trace.push(guard_event(
                        case,
                        guard,
                        &self.bindings(&input.cases[case].pattern),
                    ));
                    if guards(case) { then } else { otherwise }
                }
                &Exit::Accept(case) => {
                    trace.push(format!(
                        "case {case} {:?}",
                        self.bindings(&input.cases[case].pattern)
                    ));
                    return trace;
                }
                Exit::Fail => return trace,
            };
            assert!(next > at, "each edge leads to a later block");
            at = next;
        }
    }

    fn bindings(&self, pattern: &Pattern) -> Bindings {
        let own = variables(pattern);
        let bound = self.values.iter().filter_map(|(&term, value)| match self.graph.term(term) {
            Term::Variable(var) if own.contains(var) => Some((*var, value.clone())),
            _ => None,
        });
        bound.collect()
    }

    fn value(&self, term: TermId) -> Value {
        match self.graph.term(term) {
            Term::Input(index) => self.evaluator.inputs[*index as usize].clone(),
            Term::Constant(constant) => Value::Scalar(constant.clone()),
            _ => self.values.get(&term).expect("a term is computed before it is used").clone(),
        }
    }

    fn step(&mut self, step: Step) {
        let (target, value) = match step {
            Step::Assign { target, value } => (target, self.value(value)),
            Step::ComputeIfNew(term) if self.values.contains_key(&term) => {
                return assert_eq!(self.graph.storage(term), Storage::Flagged);
            }
            Step::Compute(term) | Step::ComputeIfNew(term) => (term, self.compute(term)),
        };
        self.values.insert(target, value);
    }

    fn compute(&mut self, term: TermId) -> Value {
        let operands: Vec<_> =
            self.graph.term(term).operands().iter().map(|&operand| self.value(operand)).collect();
        match *self.graph.term(term) {
            Term::Field(_, field) => self.evaluator.field(&operands[0], field),
            Term::Construct(tag, _) => Value::Object(tag, operands.into()),
            Term::Call { function: function @ (ADD | EQUAL), .. } => {
                self.evaluator.call(function, operands)
            }
            Term::Call { function, .. } => {
                assert!(!self.values.contains_key(&term), "a call is made at most once");
                self.calls += 1;
                match &mut self.liar {
                    Some(liar) => liar(function),
                    None => self.evaluator.call(function, operands),
                }
            }
            ref other => panic!("{other:?} is never computed"),
        }
    }
}
