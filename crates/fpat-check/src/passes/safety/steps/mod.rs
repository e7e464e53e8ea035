//! Reads one body for its unsafe steps, and for its calls with the parts of its parameters that
//! they pass.

mod calls;
mod patterns;

use fpat_diagnostics::Span;
use fpat_patterns::contents::functions_may_meet;
use fpat_tree::{
    Body, Expr, ExprKind, Extractor, FunctionId, Intrinsic, Iteration, LocalId, Program, Safety,
    Stmt,
};
use fpat_types::{ClassId, ClassKind, Literal, ModuleId, Ty, TyKind};
use rustc_hash::FxHashMap;

use super::cycles::{Arguments, Part};
use super::graph::Node;
use super::overrides::{is_adopted, own_implementation};

#[derive(Default)]
pub(super) struct Steps {
    /// Each with a clause that says what is wrong.
    pub unsafe_steps: Vec<(Span, String)>,
    pub calls: Vec<Call>,
}

#[derive(Clone)]
pub(super) struct Call {
    pub callee: Node,
    pub span: Span,
    pub arguments: Arguments,
}

struct Reader<'a> {
    program: &'a Program,
    module: ModuleId,
    /// The variable `this`, where its exact class is known.
    exact_this: Option<(LocalId, ClassId)>,
    parts: FxHashMap<LocalId, Option<Part>>,
    steps: Steps,
}

pub(super) fn of_node(program: &Program, node: &Node) -> Steps {
    let mut reader = Reader::new(program, ModuleId::PRELUDE);
    match node {
        Node::Body(function, this) => reader.function(*function, *this),
        Node::Adopted(class, method) => {
            let same = unchanged(program.functions[*method].params.len());
            reader.call(*method, None, program.classes[*class].span, same);
        }
        Node::Initialisers(class) => reader.initialisers(*class),
        Node::Overrides(class, name, arity) => reader.overrides(*class, name, *arity),
        Node::Use(_) => {}
    }
    reader.steps
}

/// A pattern in unsafe code may name any immutable variable, so only its call and its constructors
/// count.
pub(super) fn of_use(
    program: &Program,
    module: ModuleId,
    span: Span,
    extractor: &Extractor,
) -> Steps {
    let mut reader = Reader::new(program, module);
    let mut pending: Vec<_> = extractor.receiver.iter().collect();
    while let Some(expr) = pending.pop() {
        if let ExprKind::New(class, arguments) = &expr.kind {
            reader.construct(*class, expr.span);
            pending.extend(arguments);
        }
    }
    reader.extractor_call(extractor, span, None, None);
    reader.steps
}

pub(super) fn of_condition(program: &Program, module: ModuleId, condition: &Expr) -> Steps {
    let mut reader = Reader::new(program, module);
    reader.expr(condition);
    reader.steps
}

/// The arguments of a call that passes all its caller's parameters on.
fn unchanged(arity: usize) -> Arguments {
    (0..arity).map(|param| Some(Part::whole(param))).collect()
}

impl<'a> Reader<'a> {
    fn new(program: &'a Program, module: ModuleId) -> Self {
        Self {
            program,
            module,
            exact_this: None,
            parts: FxHashMap::default(),
            steps: Steps::default(),
        }
    }

    fn refuse(&mut self, span: Span, reason: impl Into<String>) {
        self.steps.unsafe_steps.push((span, reason.into()));
    }

    fn add_call(&mut self, callee: Node, span: Span, arguments: Arguments) {
        self.steps.calls.push(Call { callee, span, arguments });
    }

    fn function(&mut self, id: FunctionId, this: Option<ClassId>) {
        let function = &self.program.functions[id];
        self.module = function.module;
        self.exact_this = function.params.first().copied().zip(this);
        // A local function's captured variables are passed to it as its parameters are.
        let params = function.params.iter().chain(&function.captures).enumerate();
        self.parts.extend(params.map(|(index, &local)| (local, Some(Part::whole(index)))));
        match &function.body {
            Body::Expr(body) => _ = self.expr(body),
            Body::Abstract => {}
            Body::Intrinsic(_) => self.refuse(function.span, "it has an effect"),
            Body::Extern => self.refuse(function.span, "it is `extern`"),
            Body::Open(open) => {
                for case in &open.cases {
                    for (index, pattern) in case.patterns.iter().enumerate() {
                        self.pattern(pattern, Some(Part::whole(index)));
                    }
                    let params = self.program.functions[case.body].params.iter();
                    let arguments = params.map(|&local| self.part(local)).collect();
                    if self.program.functions[case.body].safety != Safety::Trusted {
                        self.add_call(Node::Body(case.body, None), case.span, arguments);
                    }
                }
            }
        }
    }

    fn initialisers(&mut self, class: ClassId) {
        self.module = self.program.types.classes[class].module;
        let body = &self.program.classes[class];
        body.initialisers().for_each(|value| _ = self.expr(value));
        if let Some(parent) = self.program.types.parent_class(class) {
            self.construct(parent, body.span);
        }
    }

    fn overrides(&mut self, class: ClassId, name: &str, arity: usize) {
        let same = unchanged(arity);
        for child in self.program.types.children(class) {
            let span = self.program.classes[child].span;
            match own_implementation(self.program, child, class, name) {
                Some(method) if is_adopted(self.program, child, method) => {
                    self.add_call(Node::Adopted(child, method), span, same.clone());
                }
                Some(method) => {
                    self.module = self.program.functions[method].module;
                    self.call(method, None, span, same.clone());
                }
                None => {}
            }
            if !self.program.types.classes[child].children.is_empty() {
                self.add_call(Node::Overrides(child, name.into(), arity), span, same.clone());
            }
        }
    }

    fn part(&self, local: LocalId) -> Option<Part> {
        self.parts.get(&local).copied().flatten()
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Arguments {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// Reads an expression, and says which part of a parameter its value is.
    fn expr(&mut self, expr: &Expr) -> Option<Part> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Local(local) if !self.program.locals[*local].is_mutable => {
                return self.part(*local);
            }
            ExprKind::Field(object, _) => return self.expr(object).map(Part::field),
            ExprKind::Block(statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                return self.expr(result);
            }
            ExprKind::Call(function, operands) => {
                let arguments = self.exprs(operands);
                self.direct_call(*function, operands, span, arguments);
            }
            ExprKind::Dispatch(method, operands) => {
                let arguments = self.exprs(operands);
                self.dispatch(*method, operands, span, arguments);
            }
            ExprKind::Match(matched) => self.match_expr(matched),
            ExprKind::Try(body, cases) => {
                self.expr(body);
                self.cases(cases, |reader, pattern| reader.pattern(pattern, None));
            }
            ExprKind::For(binding, iteration, body) => {
                let item = self.iteration(iteration);
                self.pattern(&binding.pattern, item);
                self.expr(body);
            }
            _ => {
                self.own_step(expr);
                expr.for_each_child(&mut |child| _ = self.expr(child));
            }
        }
        None
    }

    fn own_step(&mut self, expr: &Expr) {
        let program = self.program;
        let span = expr.span;
        match &expr.kind {
            ExprKind::Local(local) | ExprKind::Assign(local, _)
                if program.locals[*local].is_captured =>
            {
                self.refuse(
                    span,
                    format!("it uses the captured `var` `{}`", program.locals[*local].name),
                );
            }
            ExprKind::Global(global) if program.globals[*global].constant.is_none() => {
                self.refuse(
                    span,
                    format!(
                        "it reads the global `{}`, which is not a constant",
                        program.globals[*global].name
                    ),
                );
            }
            ExprKind::GetField(_, field) | ExprKind::SetField(_, field, _) => {
                let name = &program.types.fields[*field].name;
                self.refuse(span, format!("it uses the mutable field `{name}`"));
            }
            ExprKind::New(class, _) => self.construct(*class, span),
            ExprKind::Apply(..) => self.refuse(span, "it calls a function value"),
            ExprKind::While(..) => self.refuse(span, "a `while` loop may not end"),
            ExprKind::Throw(_) => self.refuse(span, "it throws"),
            ExprKind::NotNull(_) => {
                self.refuse(span, "it throws `NullError` if this value is `null`")
            }
            ExprKind::Equal(left, right) => self.compare(left.ty, right.ty, span),
            ExprKind::Intrinsic(Intrinsic::IntDivide | Intrinsic::IntRemainder, operands)
                if !operands.last().is_some_and(|divisor| self.is_non_zero_constant(divisor)) =>
            {
                self.refuse(span, "it divides by what is not a non-zero constant");
            }
            _ => {}
        }
    }

    fn is_non_zero_constant(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Literal(literal) => *literal != Literal::Int(0),
            ExprKind::Global(global) => self.program.globals[*global]
                .constant
                .as_ref()
                .is_some_and(|value| self.is_non_zero_constant(value)),
            ExprKind::Intrinsic(Intrinsic::IntNegate, operands) => {
                operands.iter().all(|n| self.is_non_zero_constant(n))
            }
            ExprKind::Error => true,
            _ => match self.program.types.kind(expr.ty) {
                TyKind::Literal(Literal::Int(value)) => *value != 0,
                _ => false,
            },
        }
    }

    fn construct(&mut self, class: ClassId, span: Span) {
        if class != ClassId::OBJ && self.program.types.classes[class].kind != ClassKind::Tuple {
            self.add_call(Node::Initialisers(class), span, Vec::new());
        }
    }

    fn compare(&mut self, left: Ty, right: Ty, span: Span) {
        let types = &self.program.types;
        if functions_may_meet(types, left, right) {
            let left = types.display(left);
            let right = types.display(right);
            self.refuse(
                span,
                format!(
                    "`==` throws if two functions meet, as they may within `{left}` and `{right}`"
                ),
            );
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(value) => _ = self.expr(value),
            Stmt::Let(local, value) => {
                let part = self.expr(value);
                self.parts.insert(*local, part);
            }
            Stmt::Destructure(binding, value) => {
                let (whole, components) = self.scrutinee(value);
                self.top_pattern(&binding.pattern, whole, &components);
            }
        }
    }

    fn iteration(&mut self, iteration: &Iteration) -> Option<Part> {
        match iteration {
            Iteration::List(items) => return self.expr(items).map(Part::field),
            Iteration::Array(items) => {
                self.expr(items);
                self.refuse(items.span, "it reads an `Array`");
            }
            Iteration::Range { start, end, .. } => _ = [start, end].map(|end| self.expr(end)),
        }
        None
    }
}
