//! Safe functions in the matcher's pure language, so that it can see through them.

use fpat_diagnostics::Span;
use fpat_match::{self as matcher, Arm, Constant, Expr as Out, Relation, Scalar, Set, Var};
use fpat_tree::{
    Body, Comparison, Expr, ExprKind, FunctionId, GlobalId, Intrinsic, LocalId, Program, Safety,
};
use fpat_types::{ClassId, FieldId, Literal, Ty};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::conditions::has_is;
use super::patterns::tags_pattern;
use super::{COLUMNS, Callee, Converter, Input, constant, fold, type_id, var};
use crate::specificity::dispatch_order;

/// The most nodes of a body that is fused, and of one that a proof looks into.
const FUSED_SIZE: usize = 400;
const PROVED_SIZE: usize = 50_000;
/// A method is opened if its receiver has at most so many classes, and those have at most so many
/// bodies for it.
const RECEIVER_CLASSES: usize = 256;
const METHOD_BODIES: usize = 8;

impl Converter<'_> {
    pub(super) fn body(&mut self, callee: Callee) -> Option<matcher::Body> {
        self.room = Some(if self.is_proof() { PROVED_SIZE } else { FUSED_SIZE });
        match callee {
            Callee::Direct(function) => self.function_body(function),
            Callee::Method(method) => self.dispatch(method),
            Callee::Initialiser(class, field) => self.initialiser(class, field),
            _ => None,
        }
    }

    fn function_body(&mut self, id: FunctionId) -> Option<matcher::Body> {
        let program = self.program;
        let function = &program.functions[id];
        // A proof makes no code, so it may read a trusted body like any other.
        self.is_unproved = function.safety == Safety::Trusted && !self.is_proof();
        self.is_calculus = program.modules[function.module].is_calculus;
        if self.is_unproved && !program.modules[function.module].is_builtin {
            return None;
        }
        let params: Vec<_> =
            function.params.iter().chain(&function.captures).map(|&param| var(param)).collect();
        let value = match &function.body {
            Body::Expr(body) => self.whole(body)?,
            Body::Open(open) if !self.is_proof() => {
                let columns = program.param_types(id);
                let arms = dispatch_order(program, open).into_iter().map(|case| {
                    let case = &open.cases[case];
                    let bound = program.functions[case.body]
                        .params
                        .iter()
                        .map(|&param| Out::Local(var(param)));
                    let value = self.direct_call(case.body, bound.collect())?;
                    Some(Arm { pattern: self.row(&columns, &case.patterns)?, guard: None, value })
                });
                let scrutinee =
                    Out::Construct(COLUMNS, params.iter().copied().map(Out::Local).collect());
                Out::Match(Box::new(scrutinee), arms.collect::<Option<_>>()?)
            }
            _ => return None,
        };
        Some(matcher::Body { params, value })
    }

    /// A method call is a match on the receiver, in which each body can be opened.
    fn dispatch(&mut self, method: FunctionId) -> Option<matcher::Body> {
        let program = self.program;
        let declared = &program.functions[method];
        let this = program.locals[*declared.params.first()?].ty;
        let receivers = self.numbering.of_class(program.types.class_of(this)?);
        if receivers.values().nth(RECEIVER_CLASSES).is_some() {
            return None;
        }
        let mut bodies = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for tag in receivers.values() {
            if let Some(body) =
                self.numbering.class(tag).and_then(|class| program.method(class, &declared.name))
            {
                bodies.entry(body).or_default().push((tag, tag));
            }
        }
        if bodies.len() > METHOD_BODIES && !self.is_proof() {
            return None;
        }
        let params: Vec<_> = declared.params.iter().map(|&param| var(param)).collect();
        let arguments = || params.iter().copied().map(Out::Local).collect();
        let mut arms = Vec::new();
        for (body, tags) in bodies {
            let pattern = tags_pattern(Set::from_iter(tags), this);
            arms.push(Arm { pattern, guard: None, value: self.direct_call(body, arguments())? });
        }
        let value = Out::Call(self.callees.id(Callee::Override(method)), arguments());
        arms.push(Arm { pattern: matcher::Pattern::Any, guard: None, value });
        // With the whole program known the last body takes what is left, and needs no test.
        if !self.is_proof()
            && receivers.values().all(|tag| self.numbering.class(tag).is_some())
            && arms.len() > 1
        {
            arms.pop();
            arms.last_mut()?.pattern = matcher::Pattern::Any;
        }
        Some(matcher::Body { value: Out::Match(Box::new(Out::Local(params[0])), arms), params })
    }

    fn initialiser(&mut self, class: ClassId, wanted: FieldId) -> Option<matcher::Body> {
        let program = self.program;
        self.is_unproved = self.is_proof() && !self.numbering.is_built_safely(self.program, class);
        let name =
            |field| program.field_locals.get(&field).map_or(Var(u32::MAX), |&local| var(local));
        let params = program.types.constructor_fields(class).into_iter().map(name).collect();
        let mut earlier = Vec::new();
        for (field, value) in program.field_initialisers(class) {
            if field == wanted {
                return Some(matcher::Body {
                    params,
                    value: Out::Let(earlier, Box::new(self.whole(value)?)),
                });
            } else if program.field_locals.contains_key(&field) {
                earlier.push((name(field), self.whole(value)?));
            }
        }
        None
    }

    /// An expression that neither returns nor assigns a variable from outside itself.
    pub(super) fn expr(&mut self, expr: &Expr) -> Option<Out> {
        self.spend()?;
        Some(match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Local(local) if self.room.is_some() && self.is_shared(*local) => return None,
            ExprKind::Local(local) => self.local(*local),
            ExprKind::Global(global) => self.global(*global)?,
            ExprKind::If(condition, yes, no) if has_is(condition) => {
                let yes = self.expr(yes)?;
                let no = self.expr(no)?;
                self.binding_if(condition, yes, no)?
            }
            ExprKind::If(condition, yes, no) => {
                Out::If(Box::new([self.expr(condition)?, self.expr(yes)?, self.expr(no)?]))
            }
            ExprKind::Block(..) => self.closed_block(expr)?,
            ExprKind::Match(matched) => {
                let arms = self.arms(matched, &mut Self::expr)?;
                Out::Match(Box::new(self.expr(&matched.scrutinee)?), arms)
            }
            _ => {
                let values = operands(expr)?.into_iter().map(|operand| self.expr(operand));
                let values = values.collect::<Option<_>>()?;
                self.operation(expr, values)?
            }
        })
    }

    /// The expression, given the values of its [`operands`].
    pub(super) fn operation(&mut self, expr: &Expr, mut values: Vec<Out>) -> Option<Out> {
        Some(match &expr.kind {
            ExprKind::Field(_, field) => {
                Out::Field(Box::new(values.pop()?), matcher::Field(field.as_u32()))
            }
            ExprKind::New(class, _) => self.construct(*class, values, expr.span)?,
            ExprKind::List(_) => {
                let [nil, cons] = ["Nil", "Cons"]
                    .map(|name| self.numbering.tag(self.program.prelude_classes[name]));
                let prepend = |rest, item| Out::Construct(cons, vec![item, rest]);
                values.into_iter().rfold(Out::Construct(nil, Vec::new()), prepend)
            }
            ExprKind::Call(function, _) => self.direct_call(*function, values)?,
            ExprKind::Dispatch(method, _) => self.method_call(*method, values)?,
            ExprKind::Intrinsic(intrinsic, _) => self.intrinsic(*intrinsic, values)?,
            ExprKind::Equal(left, right) => {
                let [first, second] = values.try_into().ok()?;
                self.equal((first, left.ty), (second, right.ty))
            }
            ExprKind::Concat(_) => Out::Call(self.callees.id(Callee::Concat), values),
            // The receiver of a pattern in the calculus may be `null`.
            ExprKind::NotNull(_) if self.room.is_none() => {
                Out::Call(self.callees.id(Callee::NotNull), values)
            }
            _ => return None,
        })
    }

    /// Equal constructions are one term, and code may build one twice. An object that can be told
    /// from its like is therefore a call in code. A proof, which needs its fields, gives it its
    /// identity as one more argument.
    fn construct(&mut self, class: ClassId, mut arguments: Vec<Out>, span: Span) -> Option<Out> {
        let is_fresh = self.is_fresh(Callee::New(class));
        if !self.is_proof() {
            if is_fresh {
                return Some(Out::Call(self.callees.id(Callee::New(class)), arguments));
            }
        } else if self.is_constant {
            if is_fresh || !self.numbering.is_built_safely(self.program, class) {
                arguments.push(Out::Constant(Constant::String(format!("{span:?}").into())));
            }
        } else if self.is_unproved && !self.numbering.is_built_safely(self.program, class) {
            return None;
        } else if is_fresh {
            arguments.push(Out::Call(self.callees.id(Callee::New(class)), Vec::new()));
        }
        Some(Out::Construct(self.numbering.tag(class), arguments))
    }

    /// A constant stands for its value. Code may build that again, so there it must be one that
    /// nobody can tell apart.
    fn global(&mut self, global: GlobalId) -> Option<Out> {
        let constant = self.program.globals[global]
            .constant
            .as_ref()
            .filter(|_| self.numbering.is_set(global));
        match constant {
            Some(value)
                if self.is_plain_data(value)
                    || self.is_proof() && self.is_built_of(value, PROVED_SIZE, |_| true) =>
            {
                let outer = std::mem::replace(&mut self.is_constant, true);
                let value = self.expr(value);
                self.is_constant = outer;
                value
            }
            _ => Some(Out::Call(self.callees.id(Callee::Global(global)), Vec::new())),
        }
    }

    /// Whether it is a small constant whose constructors only store what they are given, and make
    /// nothing with identity.
    pub(super) fn is_plain_data(&self, value: &Expr) -> bool {
        let Program { types, classes, .. } = self.program;
        let is_stored =
            |value: &Expr| matches!(value.kind, ExprKind::Literal(_) | ExprKind::Local(_));
        self.is_built_of(value, FUSED_SIZE, |class| {
            let mut values = types.lineage(class).flat_map(|class| classes[class].initialisers());
            !types.has_identity(class) && values.all(is_stored)
        })
    }

    /// Whether it is a constant of at most so many nodes when written out, all of whose classes
    /// pass the test.
    fn is_built_of(&self, value: &Expr, most: usize, test: impl Fn(ClassId) -> bool) -> bool {
        let mut pending = vec![value];
        for _ in 0..=most {
            match pending.pop().map(|value| &value.kind) {
                None => return true,
                Some(ExprKind::Literal(_)) => {}
                Some(ExprKind::List(parts)) => pending.extend(parts),
                Some(ExprKind::New(class, parts)) if test(*class) => pending.extend(parts),
                Some(&ExprKind::Global(global)) => match &self.program.globals[global].constant {
                    Some(value) => pending.push(value),
                    None => return false,
                },
                Some(_) => return false,
            }
        }
        false
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Out {
        constant(literal).map_or_else(
            || Out::Construct(self.numbering.tag(literal.class()), Vec::new()),
            Out::Constant,
        )
    }

    fn local(&self, local: LocalId) -> Out {
        if self.room.is_some() || self.case_variables.contains(&local) {
            Out::Local(var(local))
        } else {
            Input::Local(local).expr(self.program.locals[local].ty)
        }
    }

    pub(super) fn direct_call(&mut self, id: FunctionId, mut arguments: Vec<Out>) -> Option<Out> {
        let function = &self.program.functions[id];
        if self.is_unproved && !self.is_known_safe(id) {
            return None;
        }
        if let Body::Intrinsic(intrinsic) = function.body
            && fold::result_type(intrinsic).is_some()
        {
            return self.intrinsic(intrinsic, arguments);
        }
        arguments.extend(function.captures.iter().map(|&local| self.local(local)));
        Some(Out::Call(self.callees.id(Callee::Direct(id)), arguments))
    }

    fn is_known_safe(&mut self, id: FunctionId) -> bool {
        self.program.functions[id].safety != Safety::Unmarked
            || self.is_proof() && self.numbering.has_safe_body(self.program, id)
    }

    pub(super) fn method_call(&mut self, method: FunctionId, arguments: Vec<Out>) -> Option<Out> {
        let declared = &self.program.functions[method];
        // An override is trusted along with the method, though it bears no mark.
        if let Some(&Out::Construct(tag, _)) = arguments.first()
            && !self.proves_on_trust(Callee::Method(method))
            && let Some(body) = self
                .numbering
                .class(tag)
                .and_then(|class| self.program.method(class, &declared.name))
        {
            return self.direct_call(body, arguments);
        }
        let is_safe = !self.is_unproved || declared.safety != Safety::Unmarked;
        is_safe.then(|| Out::Call(self.callees.id(Callee::Method(method)), arguments))
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, mut operands: Vec<Out>) -> Option<Out> {
        fold::result_type(intrinsic)?;
        let compare = |comparison, scalar, operands: Vec<Out>| {
            let relation = match comparison {
                Comparison::Less => Relation::Less,
                Comparison::LessOrEqual => Relation::LessOrEqual,
                Comparison::Greater => Relation::Greater,
                Comparison::GreaterOrEqual => Relation::GreaterOrEqual,
            };
            Some(Out::Compare(relation, scalar, operands.try_into().ok()?))
        };
        let choice = |parts| Some(Out::If(Box::new(parts)));
        match intrinsic {
            Intrinsic::IntCompare(comparison) => compare(comparison, Scalar::Int, operands),
            Intrinsic::CharCompare(comparison) => compare(comparison, Scalar::Char, operands),
            Intrinsic::BoolNot => choice([operands.pop()?, truth(false), truth(true)]),
            Intrinsic::BoolAnd => choice([operands.remove(0), operands.pop()?, truth(false)]),
            Intrinsic::BoolOr => choice([operands.remove(0), truth(true), operands.pop()?]),
            _ => Some(Out::Call(self.callees.id(Callee::Intrinsic(intrinsic)), operands)),
        }
    }

    pub(super) fn equal(&mut self, left: (Out, Ty), right: (Out, Ty)) -> Out {
        let types = &self.program.types;
        let classes = [left.1, right.1].map(|ty| types.class_of(ty));
        for (class, scalar) in [(ClassId::INT, Scalar::Int), (ClassId::CHAR, Scalar::Char)] {
            if classes == [Some(class); 2] {
                return Out::Compare(Relation::Equal, scalar, Box::new([left.0, right.0]));
            }
        }
        // An object without fields is equal to all of its class.
        let atom = |operand: &Out| match *operand {
            Out::Construct(tag, _) if types.all_fields(self.numbering.class(tag)?).is_empty() => {
                Some(tag)
            }
            _ => None,
        };
        let (tag, (other, ty)) = match (atom(&left.0), atom(&right.0)) {
            (_, Some(tag)) => (tag, left),
            (Some(tag), _) => (tag, right),
            _ => {
                let function = self.callees.id(Callee::Equal(left.1, right.1));
                return Out::Equal(
                    function,
                    Box::new([left, right].map(|(operand, ty)| (operand, type_id(ty)))),
                );
            }
        };
        let arm = |pattern, value| Arm { pattern, guard: None, value: truth(value) };
        Out::Match(
            Box::new(other),
            vec![arm(tags_pattern(Set::one(tag), ty), true), arm(matcher::Pattern::Any, false)],
        )
    }
}

/// The operands of an expression that evaluates each of them once, from left to right.
pub(super) fn operands(expr: &Expr) -> Option<Vec<&Expr>> {
    use ExprKind::*;
    Some(match &expr.kind {
        Field(operand, _) | NotNull(operand) => vec![operand],
        Equal(left, right) => vec![left, right],
        New(_, all)
        | List(all)
        | Call(_, all)
        | Dispatch(_, all)
        | Intrinsic(_, all)
        | Concat(all) => all.iter().collect(),
        _ => return None,
    })
}

fn truth(value: bool) -> Out {
    Out::Constant(Constant::Bool(value))
}
