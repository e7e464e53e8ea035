//! Turns types as they are written into types.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_syntax::ast::{self, BinaryOp, TypeKind};
use fpat_tree::Referent;
use fpat_types::{ClassKind, Literal, Operator, ParamId, Ty, TyKind, TypeCase, Variance};

use super::{Demand, Resolver};
use crate::decl::{Space, Symbol};
use crate::expr::Want;
use crate::wording::wrong_count;

/// How a written type is to be read.
#[derive(Default)]
struct Reading {
    /// In a pattern, the types that it has bound so far.
    binders: Option<Vec<ParamId>>,
    /// Whether a lower-case name here binds, and a generic class needs its arguments. In a type
    /// test that is so only below the top.
    is_binding: bool,
    /// The calculus's rule for signatures, fields and `val`s.
    classes_admit_null: bool,
}

impl Reading {
    /// Whether a `_` or a lower-case name here binds a type.
    fn binds(&self) -> bool {
        self.binders.is_some() && self.is_binding
    }

    /// Whether a generic class may go without its arguments here, as in `case x: List`.
    fn is_top_of_test(&self) -> bool {
        self.binders.is_some() && !self.is_binding
    }
}

pub fn literal(written: &ast::Literal) -> Literal {
    match written {
        ast::Literal::Int(value) => Literal::Int(*value),
        ast::Literal::Float(value) => Literal::Float(value.to_bits()),
        ast::Literal::Bool(value) => Literal::Bool(*value),
        ast::Literal::Char(value) => Literal::Char(*value),
        ast::Literal::String(value) => Literal::String(value.clone()),
        ast::Literal::Null => Literal::Null,
        ast::Literal::Unit => Literal::Unit,
    }
}

impl Resolver<'_, '_> {
    pub fn resolve_type(&mut self, written: &ast::Type) -> Ty {
        self.read(written, &mut Reading::default())
    }

    /// The type of a parameter, a result, a field or a variable.
    pub fn resolve_declared_type(&mut self, written: &ast::Type) -> Ty {
        self.read(
            written,
            &mut Reading { classes_admit_null: self.env.is_calculus, ..Reading::default() },
        )
    }

    /// What the type written on a `val` or `var` asks of its value.
    pub fn wanted_type(&mut self, written: Option<&ast::Type>) -> Option<Want> {
        written.map(|ty| Want::because(self.resolve_declared_type(ty), ty.span))
    }

    /// The type in `x: T`, and the types that it binds.
    pub fn resolve_tested_type(&mut self, written: &ast::Type) -> (Ty, Vec<ParamId>) {
        self.read_pattern(written, false)
    }

    fn read_pattern(&mut self, written: &ast::Type, is_binding: bool) -> (Ty, Vec<ParamId>) {
        let mut reading =
            Reading { binders: Some(Vec::new()), is_binding, classes_admit_null: false };
        (self.read(written, &mut reading), reading.binders.unwrap_or_default())
    }

    fn read(&mut self, written: &ast::Type, reading: &mut Reading) -> Ty {
        let ty = self.deeper(|this| this.read_any_size(written, reading));
        if self.report_if_huge(ty, written.span) { Ty::ERROR } else { ty }
    }

    fn read_any_size(&mut self, written: &ast::Type, reading: &mut Reading) -> Ty {
        match &written.kind {
            TypeKind::Named { path, args } => self.read_named(written.span, path, args, reading),
            TypeKind::Wildcard if reading.binds() => self.add_unnamed_binder(reading),
            TypeKind::Wildcard => {
                let message =
                    "`_` stands for a type only in a pattern, or for a parameter with a variance";
                let help = "name a type parameter, or write `Obj`";
                self.diagnostics.error_with_help(
                    DiagnosticCode::Misplaced,
                    written.span,
                    message,
                    help,
                );
                Ty::ERROR
            }
            TypeKind::Literal(ast::Literal::Float(_)) => {
                let message = "a `Float` literal is not a type";
                let diagnostic =
                    Diagnostic::error(DiagnosticCode::Misplaced, written.span, message)
                        .with_help("write `Float`")
                        .with_fix(Fix::suggested(
                            "write `Float`",
                            [Edit::replace(written.span, "Float")],
                        ));
                self.diagnostics.report(diagnostic);
                Ty::ERROR
            }
            TypeKind::Literal(value) => self.env.types.literal(literal(value)),
            TypeKind::Exact(class) => self.read_exact(class, reading),
            TypeKind::Nullable(inner) => {
                let inner = self.read(inner, reading);
                self.env.types.nullable(inner)
            }
            TypeKind::Union(parts) => {
                let parts = self.read_all(parts, reading);
                self.env.types.union(parts)
            }
            TypeKind::Intersection(parts) => {
                let parts = self.read_all(parts, reading);
                self.env.types.intersection(parts)
            }
            TypeKind::Tuple(parts) => {
                let parts = below_the_top(reading, |reading| self.read_all(parts, reading));
                self.env.types.tuple(&parts)
            }
            TypeKind::Function { type_params, params, result } => self.in_block(|this| {
                let type_params = this.declare_type_params(type_params);
                let params = below_the_top(reading, |reading| this.read_all(params, reading));
                let result = below_the_top(reading, |reading| this.read(result, reading));
                let function = this.env.types.function(&params, result);
                this.env.types.poly(&type_params, function)
            }),
            TypeKind::Operator { op, left, right } => {
                self.read_operator(*op, [left, right], reading)
            }
            TypeKind::Match { .. } => self.resolve_outcomes(written, None),
            TypeKind::Error => Ty::ERROR,
        }
    }

    fn read_all(&mut self, written: &[ast::Type], reading: &mut Reading) -> Vec<Ty> {
        written.iter().map(|part| self.read(part, reading)).collect()
    }

    fn read_named(
        &mut self,
        span: Span,
        path: &ast::Path,
        args: &[ast::Type],
        reading: &mut Reading,
    ) -> Ty {
        let name = &path.name;
        let is_variable =
            path.module.is_none() && args.is_empty() && name.is_lower_case() && name.text != "int";
        if is_variable && reading.binds() {
            return self.add_named_binder(name, span, reading);
        }
        let symbol = self.type_symbol(path);
        let ty = self.apply_symbol(symbol, span, name, args, reading);
        let admits_null = |class| !matches!(self.env.types.classes[class].kind, ClassKind::Builtin);
        match symbol {
            Symbol::Class(class) if reading.classes_admit_null && admits_null(class) => {
                self.env.types.nullable(ty)
            }
            _ => ty,
        }
    }

    /// What a type's name stands for. A type parameter hides any top-level meaning.
    fn type_symbol(&mut self, path: &ast::Path) -> Symbol {
        let local = self.scope.find_type(&path.name.text).filter(|_| path.module.is_none());
        let Some(local) = local else { return self.lookup_path(Space::Type, path) };
        if let Some(declaration) = local.declaration {
            self.references.refer(path.name.span, Referent::TypeParam(declaration));
        }
        if local.ty == Ty::ERROR { Symbol::Error } else { Symbol::Type(local.ty) }
    }

    /// The type that a class's parent names.
    pub fn resolve_parent(&mut self, parent: &ast::Parent) -> Ty {
        self.read_named(parent.span, &parent.path, &parent.type_args, &mut Reading::default())
    }

    fn apply_symbol(
        &mut self,
        symbol: Symbol,
        span: Span,
        name: &ast::Name,
        args: &[ast::Type],
        reading: &mut Reading,
    ) -> Ty {
        let params = match symbol {
            Symbol::Class(class) => self.env.types.classes[class].params.clone(),
            Symbol::Alias(alias) if !self.prepare_alias(alias, span) => return Ty::ERROR,
            Symbol::Alias(alias) => self.env.types.aliases[alias].params.clone(),
            _ => Vec::new(),
        };
        let arguments = if args.is_empty() && reading.is_top_of_test() {
            params.iter().map(|_| self.add_unnamed_binder(reading)).collect()
        } else {
            below_the_top(reading, |reading| {
                let arguments = args.iter().enumerate();
                arguments
                    .map(|(index, arg)| self.read_argument(arg, params.get(index), reading))
                    .collect::<Vec<_>>()
            })
        };
        if symbol != Symbol::Error && arguments.len() != params.len() {
            let message =
                wrong_count(&format!("`{}`", name.text), params.len(), "type argument", args.len());
            self.diagnostics.error(DiagnosticCode::Arity, span, message);
            return Ty::ERROR;
        }
        if reading.binders.is_none() && !params.is_empty() {
            let spans = args.iter().map(|arg| arg.span).collect();
            self.demand(Demand::Bounds { params, arguments: arguments.clone(), spans });
        }
        match symbol {
            Symbol::Class(class) => self.env.types.class_type(class, &arguments),
            Symbol::Alias(alias) => self.env.types.alias(alias, &arguments),
            Symbol::Type(ty) => ty,
            _ => Ty::ERROR,
        }
    }

    /// Outside a pattern, `List[_]` is the type above every list.
    fn read_argument(
        &mut self,
        written: &ast::Type,
        param: Option<&ParamId>,
        reading: &mut Reading,
    ) -> Ty {
        let is_wildcard = written.kind == TypeKind::Wildcard && reading.binders.is_none();
        match param.map(|&param| &self.env.types.params[param]).filter(|_| is_wildcard) {
            Some(param) if param.variance == Variance::Contravariant => Ty::NOTHING,
            Some(param)
                if param.variance == Variance::Covariant
                    && !self.env.types.has_params(param.upper) =>
            {
                param.upper
            }
            _ => self.read(written, reading),
        }
    }

    fn add_named_binder(&mut self, name: &ast::Name, span: Span, reading: &mut Reading) -> Ty {
        let binders = reading.binders.get_or_insert_default();
        if binders.iter().any(|&binder| self.env.types.params[binder].name == name.text) {
            let message = format!("this pattern binds the type `{}` twice", name.text);
            self.diagnostics.error(DiagnosticCode::BadPattern, span, message);
        }
        let binder = self.add_type_param(name, Variance::Invariant);
        binders.push(binder);
        self.env.types.param(binder)
    }

    fn add_unnamed_binder(&mut self, reading: &mut Reading) -> Ty {
        let binder = self.env.types.add_param("_", Variance::Invariant);
        reading.binders.get_or_insert_default().push(binder);
        self.env.types.param(binder)
    }

    fn read_exact(&mut self, written: &ast::Type, reading: &mut Reading) -> Ty {
        let admitted = std::mem::take(&mut reading.classes_admit_null);
        let ty = self.read(written, reading);
        reading.classes_admit_null = admitted;
        match self.env.types.kind(ty).clone() {
            TyKind::Class(class, arguments) if !self.env.types.classes[class].is_trait() => {
                self.env.types.exact(class, &arguments)
            }
            TyKind::Error => Ty::ERROR,
            _ => {
                let message = format!(
                    "`exact` needs a class, and `{}` is not one",
                    self.env.types.display(ty)
                );
                self.diagnostics.error(DiagnosticCode::TypeMismatch, written.span, message);
                Ty::ERROR
            }
        }
    }

    fn read_operator(
        &mut self,
        op: BinaryOp,
        operands: [&ast::Type; 2],
        reading: &mut Reading,
    ) -> Ty {
        let operator = match op {
            BinaryOp::Add => Operator::Add,
            BinaryOp::Sub => Operator::Subtract,
            BinaryOp::Mul => Operator::Multiply,
            BinaryOp::Div => Operator::Divide,
            BinaryOp::Rem => Operator::Remainder,
            BinaryOp::Lt => Operator::Less,
            BinaryOp::Le => Operator::LessOrEqual,
            BinaryOp::Gt => Operator::Greater,
            BinaryOp::Ge => Operator::GreaterOrEqual,
            BinaryOp::Eq => Operator::Equal,
            _ => Operator::NotEqual,
        };
        let [left, right] = operands.map(|written| {
            let ty = self.read(written, reading);
            let reported = self.diagnostics.count();
            if !matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
                self.demand(Demand::IntOperand(ty, written.span));
            }
            if self.diagnostics.count() == reported { ty } else { Ty::ERROR }
        });
        self.env.types.operator(operator, left, right)
    }

    /// A type that may be a match type, each of whose outcomes must be below `bound`.
    pub fn resolve_outcomes(&mut self, written: &ast::Type, bound: Option<Want>) -> Ty {
        let TypeKind::Match { scrutinee, cases, .. } = &written.kind else {
            let ty = self.resolve_type(written);
            if let Some(bound) = bound {
                self.demand(Demand::Outcome(ty, written.span, bound));
            }
            return ty;
        };
        let scrutinee = self.resolve_type(scrutinee);
        let read_case =
            |case| self.in_block(|this| this.deeper(|this| this.read_case(scrutinee, case, bound)));
        let cases = cases.iter().map(read_case).collect();
        self.env.types.match_type(scrutinee, cases)
    }

    fn read_case(&mut self, scrutinee: Ty, case: &ast::TypeCase, bound: Option<Want>) -> TypeCase {
        let (mut pattern, binders) = match case.pattern.kind {
            TypeKind::Wildcard => (Ty::OBJ, Vec::new()),
            _ => self.read_pattern(&case.pattern, true),
        };
        if let Err(fault) = self.env.types.bound_binders(pattern, &binders) {
            self.diagnostics.error(DiagnosticCode::BadPattern, case.pattern.span, fault.message());
            pattern = Ty::ERROR;
        }
        self.scope.enter_type_params(self.env, &binders);
        self.env.types.assume_subtype(scrutinee, pattern);
        TypeCase { binders, pattern, body: self.resolve_outcomes(&case.body, bound) }
    }
}

/// Runs `work` on a part of a type, where in a pattern names bind.
fn below_the_top<T>(reading: &mut Reading, work: impl FnOnce(&mut Reading) -> T) -> T {
    let outer = std::mem::replace(&mut reading.is_binding, true);
    let result = work(reading);
    reading.is_binding = outer;
    result
}
