//! Function bodies, calls, closures and constructors.

use fpat_match::Set;
use fpat_patterns::specificity::known_case;
use fpat_tree::{self as tree, Expr, ExprKind, FunctionId, LocalId, Pattern, PatternKind};
use fpat_types::{ClassId, Ty};
use rustc_hash::FxHashMap;

use super::Source;
use super::body::{Body, Dest};
use super::dispatch::{CallTypes, Selector};
use super::instances::Instance;
use crate::ir::{ExitKind, FuncId, Op, Rep, Tag, Value};

/// Up to this many receiver classes are searched for a single body, which is then called without a
/// dispatcher.
const DEVIRTUALISED_CLASSES: usize = 16;

impl<'t> Body<'_, 't> {
    pub fn function_body(&mut self, id: FunctionId) {
        let function = &self.tree.functions[id];
        let params = self.params();
        self.locals.extend(
            function.params.iter().chain(&function.captures).copied().zip(params.iter().copied()),
        );
        let value = match &function.body {
            tree::Body::Expr(body) => return self.expr_into(body, Dest::Return),
            tree::Body::Open(_) => return self.open_function(id),
            tree::Body::Abstract => return,
            tree::Body::Intrinsic(intrinsic) => self.intrinsic_body(id, *intrinsic),
            tree::Body::Extern => self.call_extern(id, &params),
        };
        self.deliver(value, Dest::Return);
    }

    /// Evaluates the operands of a call, and says what to call with which arguments.
    pub fn callee_and_args(&mut self, call: &'t Expr) -> (FuncId, Vec<Value>) {
        let (callee, args) = match &call.kind {
            ExprKind::Call(function, operands) => {
                let args = self.values(operands);
                self.known_case(*function, operands, &args).unwrap_or_else(|| {
                    let instance = self.instance_for(*function, operands, call.ty);
                    self.direct_in(*function, instance, args)
                })
            }
            ExprKind::Dispatch(method, operands) => {
                let args = self.values(operands);
                let instance = self.instance_for(*method, operands, call.ty);
                (self.method(*method, instance, self.known(operands[0].ty)), args)
            }
            ExprKind::Apply(closure, operands) => {
                let mut args = vec![self.value(closure)];
                args.extend(self.values(operands));
                (self.closure_dispatcher(operands, call.ty), args)
            }
            _ => unreachable!("the expression is a call"),
        };
        self.span = call.span;
        (callee, args)
    }

    fn closure_dispatcher(&mut self, operands: &[Expr], result: Ty) -> FuncId {
        let mut params = vec![Rep::Word];
        params.extend(operands.iter().map(|operand| self.rep(operand.ty)));
        let receivers = self.lowerer.tags.of_functions(operands.len());
        let mut tags_of = |ty| self.lowerer.tags.of_type(self.known(ty));
        let args = operands.iter().map(|operand| tags_of(operand.ty)).collect();
        let types = Some(CallTypes { args, result: tags_of(result) });
        let result = self.rep(result);
        self.lowerer.dispatcher(Selector {
            method: None,
            instance: None,
            receivers,
            params,
            result,
            types,
        })
    }

    /// A call of just this function: adds its captures to the arguments.
    pub fn direct(&mut self, function: FunctionId, args: Vec<Value>) -> (FuncId, Vec<Value>) {
        self.direct_in(function, Instance::default(), args)
    }

    fn direct_in(
        &mut self,
        function: FunctionId,
        instance: Instance,
        mut args: Vec<Value>,
    ) -> (FuncId, Vec<Value>) {
        args.extend(self.captures(function));
        (self.lowerer.function_in(function, instance), args)
    }

    /// A direct call of an open function's case, where the static types leave no other.
    fn known_case(
        &mut self,
        function: FunctionId,
        operands: &[Expr],
        args: &[Value],
    ) -> Option<(FuncId, Vec<Value>)> {
        let tree = self.tree;
        let tree::Body::Open(open) = &tree.functions[function].body else { return None };
        let types = operands.iter().map(|operand| operand.ty).collect();
        let known = self.lowerer.known_cases.entry((function, types));
        let index = (*known.or_insert_with_key(|(_, types)| known_case(tree, open, types)))?;
        let case = &open.cases[index];
        let bound = self.bind_without_tests(&case.patterns, args);
        let args = tree.functions[case.body].params.iter().map(|local| bound[local]).collect();
        Some(self.direct(case.body, args))
    }

    /// The variables of patterns that are known to accept `args`.
    fn bind_without_tests(
        &mut self,
        patterns: &[Pattern],
        args: &[Value],
    ) -> FxHashMap<LocalId, Value> {
        let mut bound = FxHashMap::default();
        let mut pending = Vec::from_iter(patterns.iter().zip(args.iter().copied()));
        while let Some((pattern, value)) = pending.pop() {
            match &pattern.kind {
                PatternKind::Bind(local, inner) => {
                    bound.insert(*local, value);
                    pending.push((inner, value));
                }
                PatternKind::Class(_, fields) => {
                    pending.extend(
                        fields.iter().map(|(field, inner)| (inner, self.field(value, *field))),
                    );
                }
                _ => {}
            }
        }
        bound
    }

    /// What to call for a method on a receiver of this static type.
    pub fn method(&mut self, method: FunctionId, instance: Instance, receiver: Ty) -> FuncId {
        let declared = &self.tree.functions[method];
        let this = self.tree.locals[declared.params[0]].ty;
        let receivers: Set =
            self.lowerer.tags.of_type(receiver).intersection(&self.lowerer.tags.of_type(this));
        if let Some(body) = self.only_body(&receivers, &declared.name) {
            let instance = self.lowerer.overriding_instance(method, instance, body);
            return self.lowerer.function_in(body, instance);
        }
        let params =
            declared.params[1..].iter().map(|&param| self.lowerer.local_rep(param, instance));
        let params = std::iter::once(Rep::Word).chain(params).collect();
        let result = self.lowerer.rep_in(declared.result, instance);
        self.lowerer.dispatcher(Selector {
            method: Some(declared.name.clone()),
            instance: (instance != Instance::default()).then_some((method, instance)),
            receivers,
            params,
            result,
            types: None,
        })
    }

    /// The body of a method, if a few `receivers` all have the same.
    fn only_body(&self, receivers: &Set, name: &str) -> Option<FunctionId> {
        if receivers.values().nth(DEVIRTUALISED_CLASSES).is_some() {
            return None;
        }
        let mut bodies =
            receivers.values().map(|tag| self.lowerer.method_of(Tag(tag as u32), name));
        let first = bodies.next()??;
        bodies.all(|body| body == Some(first)).then_some(first)
    }

    fn captures(&self, function: FunctionId) -> Vec<Value> {
        self.tree.functions[function].captures.iter().map(|local| self.locals[local]).collect()
    }

    fn arguments_for(&mut self, callee: FuncId, args: &[Value]) -> Vec<Value> {
        let reps = self.lowerer.world.program.functions[callee].param_reps();
        self.convert_all(args, &reps)
    }

    pub fn call(&mut self, callee: FuncId, args: &[Value]) -> Value {
        let args = self.arguments_for(callee, args);
        self.emit(Op::Call(callee), &args, self.lowerer.world.program.functions[callee].results[0])
    }

    pub fn call_into(&mut self, callee: FuncId, args: &[Value], dest: Dest) {
        if matches!(dest, Dest::Return) && self.handler().is_none() {
            let args = self.arguments_for(callee, args);
            self.exit(ExitKind::TailCall(callee), &args);
        } else {
            let value = self.call(callee, args);
            self.deliver(value, dest);
        }
    }

    /// Calls one of the prelude's functions that throw, such as `throwMatchError`.
    pub fn raise(&mut self, thrower: &str, args: &[Value]) {
        let callee = self.lowerer.function(self.tree.prelude_functions[thrower]);
        self.call(callee, args);
        self.exit(ExitKind::Unreachable, &[]);
    }

    pub fn closure(&mut self, function: FunctionId) -> Value {
        let captures = self.captures(function);
        let instance = self.closure_instance(function);
        let tag = self.lowerer.closure_tag(function, instance);
        self.allocate(tag, &captures)
    }

    /// A call of a class's constructor.
    pub fn construct(&mut self, class: ClassId, args: &[Value]) -> Value {
        self.construct_as(class, Ty::OBJ, args)
    }

    /// The same, where the object's type is known.
    pub fn construct_as(&mut self, class: ClassId, ty: Ty, args: &[Value]) -> Value {
        if self.tree.field_initialisers(class).is_empty() {
            return self.allocate(self.lowerer.tags.exact(class), args);
        }
        let instance = self.constructor_instance(class, ty);
        let constructor = self.lowerer.declare(Source::Constructor(class), instance);
        self.call(constructor, args)
    }

    pub fn constructor_body(&mut self, class: ClassId) {
        let tree = self.tree;
        let mut fields = Vec::new();
        let mut set = |body: &mut Self, field, value| {
            fields.push((tree.types.fields[field].index, value));
            tree.field_locals.get(&field).into_iter().for_each(|&local| body.bind(local, value));
        };
        for (field, param) in tree.types.constructor_fields(class).into_iter().zip(self.params()) {
            set(self, field, param);
        }
        for (field, initialiser) in tree.field_initialisers(class) {
            let value = self.value(initialiser);
            set(self, field, value);
        }
        fields.sort_unstable();
        let fields: Vec<_> = fields.into_iter().map(|(_, value)| value).collect();
        let object = self.allocate(self.lowerer.tags.exact(class), &fields);
        self.deliver(object, Dest::Return);
    }
}
