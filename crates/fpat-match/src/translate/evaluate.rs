//! Symbolic evaluation of extractor bodies: the heart of fusion and of cover proofs.
//!
//! A body evaluates to a term, in which each of its matches and `if`s is a choice. A pattern
//! applied to a choice is applied to both sides, so the body's tests join the pattern's, and
//! sub-patterns meet constructors at compile time.

use super::{Purpose, Translator};
use crate::store::{CondId, Term, TermId};
use crate::{Arm, Constant, Expr, Field, Folded, Function, Initialiser};

impl Translator<'_> {
    pub(super) fn evaluate(&mut self, expr: &Expr) -> TermId {
        self.fuel = self.fuel.saturating_sub(1);
        match expr {
            &Expr::Input(index, ty) => {
                let term = self.store.add_term(Term::Input(index));
                if matches!(self.purpose, Purpose::Fuse | Purpose::Proof) {
                    self.types.insert(term, Some(ty));
                }
                term
            }
            Expr::Local(var) => self
                .scope
                .iter()
                .rfind(|(bound, _)| bound == var)
                .map_or(TermId::STUCK, |pair| pair.1),
            Expr::Viewed => self.viewed,
            Expr::Constant(constant) => self.store.add_term(Term::Constant(constant.clone())),
            Expr::Construct(tag, arguments) => {
                let arguments = self.evaluate_all(arguments);
                self.store.add_term(Term::Construct(*tag, arguments))
            }
            Expr::Field(object, field) => {
                let object = self.evaluate(object);
                self.field(object, *field)
            }
            Expr::Call(function, arguments) => {
                let arguments = self.evaluate_all(arguments);
                self.call(*function, arguments)
            }
            Expr::Compare(relation, scalar, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.evaluate(operand));
                let holds = self.compare(*relation, *scalar, left, right);
                self.truth(holds)
            }
            Expr::Equal(function, operands) => {
                let [left, right] =
                    operands.each_ref().map(|(operand, ty)| (self.evaluate(operand), *ty));
                for ((term, ty), (other, _)) in [(left, right), (right, left)] {
                    if let Some(constant) = self.store.constant(other).cloned() {
                        let holds = self.literal(term, &constant, ty);
                        return self.truth(holds);
                    }
                }
                self.call(*function, Box::new([left.0, right.0]))
            }
            Expr::Let(definitions, value) => {
                let outer = self.scope.len();
                for (var, definition) in definitions {
                    let term = self.evaluate(definition);
                    self.scope.push((*var, term));
                }
                let value = self.evaluate(value);
                self.scope.truncate(outer);
                value
            }
            Expr::If(parts) => {
                let [condition, yes, no] = &**parts;
                let condition = self.evaluate(condition);
                match self.is_true(condition) {
                    CondId::TRUE => self.evaluate(yes),
                    CondId::FALSE => self.evaluate(no),
                    cond => {
                        let [yes, no] = [yes, no].map(|branch| self.evaluate(branch));
                        self.store.choice(cond, yes, no)
                    }
                }
            }
            Expr::Match(scrutinee, arms) => {
                let scrutinee = self.evaluate(scrutinee);
                self.arms(scrutinee, arms)
            }
        }
    }

    fn evaluate_all(&mut self, exprs: &[Expr]) -> Box<[TermId]> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    fn truth(&mut self, cond: CondId) -> TermId {
        let [yes, no] =
            [true, false].map(|value| self.store.add_term(Term::Constant(Constant::Bool(value))));
        self.store.choice(cond, yes, no)
    }

    fn arms(&mut self, scrutinee: TermId, arms: &[Arm]) -> TermId {
        let mut outcomes = Vec::with_capacity(arms.len());
        for arm in arms {
            let outer = self.scope.len();
            let mut bindings = Vec::new();
            let mut cond = self.pattern(&arm.pattern, scrutinee, &mut bindings);
            self.scope.extend(bindings);
            if let Some(guard) = &arm.guard {
                cond = self.under(cond, |this| {
                    let guard = this.evaluate(guard);
                    this.is_true(guard)
                });
            }
            if cond != CondId::FALSE {
                outcomes.push((cond, self.evaluate(&arm.value)));
            }
            self.scope.truncate(outer);
            if cond == CondId::TRUE {
                break;
            }
        }
        outcomes
            .into_iter()
            .rfold(TermId::STUCK, |rest, (cond, value)| self.store.choice(cond, value, rest))
    }

    pub(super) fn field(&mut self, object: TermId, field: Field) -> TermId {
        if let Some((cond, yes, no)) = self.enter_choice(object) {
            let [yes, no] = [yes, no].map(|object| self.field(object, field));
            self.nesting -= 1;
            return self.store.choice(cond, yes, no);
        }
        match self.store.term(object) {
            Term::Construct(tag, arguments) => match self.host.initialiser(*tag, field) {
                Initialiser::Argument(position) => return arguments[position],
                // A proof makes no code, so there it may stay a call, by which the proof says where
                // it stopped.
                Initialiser::Computed(function) if self.purpose == Purpose::Proof => {
                    return self.call(function, arguments.clone());
                }
                Initialiser::Computed(function) => {
                    if let Some(value) = self.open(function, &arguments.clone()) {
                        return value;
                    }
                }
                Initialiser::Unknown => {}
            },
            Term::Choice(..) => {}
            _ => return self.store.add_term(Term::Field(object, field)),
        }
        // Building the object again might run the host's code again.
        self.store.add_once_term(Term::Field(object, field))
    }

    fn call(&mut self, function: Function, arguments: Box<[TermId]>) -> TermId {
        if self.host.is_primitive(function) {
            let constants: Vec<_> =
                arguments.iter().map(|&argument| self.store.constant(argument)).collect();
            let folded = self.host.fold(function, &constants);
            if let Folded::Constant(constant) = folded {
                return self.store.add_term(Term::Constant(constant));
            }
            if let (Purpose::Proof, &[argument]) = (self.purpose, &arguments[..]) {
                self.note_premise(function, argument);
            }
            let term = self.store.add_term(Term::Call { function, arguments, copy: 0 });
            if let Folded::Within(range) = folded {
                self.ranges.insert(term, self.store.add_set(range));
            }
            return term;
        }
        let key = (function, arguments);
        if let Some(&result) = self.results.get(&key) {
            return result;
        }
        let is_distinct = self.purpose == Purpose::Naive
            || self.purpose != Purpose::Coverage && self.host.is_fresh(function);
        let result = self.open(function, &key.1).unwrap_or_else(|| {
            self.copies += u32::from(is_distinct);
            let copy = if is_distinct { self.copies } else { 0 };
            self.store.add_once_term(Term::Call { function, arguments: key.1.clone(), copy })
        });
        if !is_distinct && matches!(self.purpose, Purpose::Fuse | Purpose::Proof) {
            self.results.insert(key, result);
        }
        result
    }

    fn note_premise(&mut self, function: Function, argument: TermId) {
        if !self.premises.contains_key(&argument)
            && let Some(ty) = self.type_of(argument)
            && let Some(premise) = self.host.premise(function, ty)
        {
            self.premises.insert(argument, premise);
        }
    }

    /// The value of the function's body, unless it is hidden, recursive or too large. A proof
    /// unrolls recursion once.
    fn open(&mut self, function: Function, arguments: &[TermId]) -> Option<TermId> {
        if !matches!(self.purpose, Purpose::Fuse | Purpose::Proof)
            || self.recursive.contains(&function)
        {
            return None;
        }
        if self.active.contains(&function) {
            if self.purpose == Purpose::Fuse {
                self.recursive.insert(function);
            }
            return None;
        }
        let body = self.host.body(function)?;
        if !self.enter() {
            return None;
        }
        let outer = self.scope.len();
        let opened = self.opened.len();
        self.scope.extend(body.params.iter().copied().zip(arguments.iter().copied()));
        self.active.push(function);
        self.opened.push(function);
        let value = self.evaluate(&body.value);
        self.active.pop();
        self.scope.truncate(outer);
        self.nesting -= 1;
        let is_small = self.fuel > 0 && self.store.of_term(value).weight <= self.fuel_tank() / 4;
        if is_small && !self.recursive.contains(&function) {
            return Some(value);
        }
        self.opened.truncate(opened);
        None
    }
}
