//! Resolves names and members in expressions.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_tree::{Expr, ExprKind, FunctionId, LocalId};
use fpat_types::{ClassId, FieldId, Ty};

use crate::checker::ModuleChecker;
use crate::names::{Binding, Method, ModuleName, Place, Space, Symbol};

/// What a name or a member stands for, before it is called or used as a value.
pub enum Target {
    Value(Expr),
    Function(FunctionId),
    Method(Expr, Method),
    /// A method of `this`, called through `super`.
    Inherited(Expr, Method),
    Class(ClassId),
}

/// A field and a method may share a name; the use decides which is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Call,
    Value,
    /// As a value, where a function is expected.
    FunctionValue,
}

impl ModuleChecker<'_> {
    pub(super) fn target(&mut self, written: &ast::Expr, usage: Use) -> Target {
        let span = written.span;
        match &written.kind {
            Written::Name(name) => self.name_target(name, usage),
            Written::Member { object, name } => self.member_target(object, name, span, usage),
            Written::This => Target::Value(self.this(span).unwrap_or_else(|| Expr::error(span))),
            Written::Super => {
                self.error(
                    DiagnosticCode::Misplaced,
                    span,
                    "`super` can only call a method, as in `super.show()`",
                );
                Target::Value(Expr::error(span))
            }
            _ => Target::Value(self.infer(written)),
        }
    }

    /// What a pattern applies: a constructor, a function or a method.
    pub fn callee_target(&mut self, callee: &ast::Callee) -> Target {
        let name = &callee.name;
        match &callee.receiver {
            Some(receiver) => self.member_target(receiver, name, callee.span, Use::Call),
            // A variable is never applied in a pattern, so it need not hide an extractor.
            None => match (
                self.name_target(name, Use::Call),
                self.find_symbol(Space::Value, &name.text),
            ) {
                (Target::Value(_), Ok(symbol @ (Symbol::Function(_) | Symbol::Class(_)))) => {
                    self.symbol_target(symbol, name, name.span)
                }
                (target, _) => target,
            },
        }
    }

    /// What a pattern compares with, or a class that it names without `()`.
    pub fn path_target(&mut self, path: &ast::Path) -> Target {
        if path.module.is_none() {
            return self.name_target(&path.name, Use::Value);
        }
        let symbol = self.lookup_path(Space::Value, path);
        self.symbol_target(symbol, &path.name, path.span())
    }

    pub fn read_local(&mut self, local: LocalId, span: Span) -> Expr {
        self.captures.use_local(self.scope.function, local);
        Expr::new(ExprKind::Local(local), self.locals[local].ty, span)
    }

    fn this(&mut self, span: Span) -> Option<Expr> {
        match self.scope.place {
            Place::Method { this, .. } => return Some(self.read_local(this, span)),
            Place::Constructor { .. } => {
                let help = "the object is not built yet: name its earlier fields directly";
                self.error_with_help(
                    DiagnosticCode::UnknownName,
                    span,
                    "there is no `this` in a constructor",
                    help,
                );
            }
            _ => {
                self.error(DiagnosticCode::UnknownName, span, "there is no `this` outside a method")
            }
        }
        None
    }

    fn name_target(&mut self, name: &ast::Name, usage: Use) -> Target {
        match self.scope.find_value(&name.text) {
            Some(Binding::Local(local)) => return Target::Value(self.read_local(local, name.span)),
            Some(Binding::Function(function)) => {
                self.captures.use_function(self.scope.function, function, name.span);
                return Target::Function(function);
            }
            Some(Binding::Error) => return Target::Value(Expr::error(name.span)),
            None => {}
        }
        let class = match self.scope.place {
            Place::Method { class, this } => {
                if let Some(target) = self.own_member(class, this, name, usage) {
                    return target;
                }
                Some(class)
            }
            Place::Constructor { class, computed } => {
                if let Some(field) = self.constructor_field(class, computed, &name.text) {
                    let own = self.types.own_type(class);
                    let ty = self.accessed_field_type(field, own, name);
                    let local = self.field_local(field);
                    return Target::Value(Expr { ty, ..self.read_local(local, name.span) });
                }
                Some(class)
            }
            _ => None,
        };
        let may_be_lost = class.is_some_and(|class| self.may_have_lost(class, &name.text));
        let symbol = match may_be_lost {
            true => self.find_symbol(Space::Value, &name.text).unwrap_or(Symbol::Error),
            false => self.lookup(Space::Value, name),
        };
        self.symbol_target(symbol, name, name.span)
    }

    /// A field or method of `this`, named bare.
    fn own_member(
        &mut self,
        class: ClassId,
        this: LocalId,
        name: &ast::Name,
        usage: Use,
    ) -> Option<Target> {
        let (field, methods) =
            (self.find_field_of(class, &name.text), self.declarations_of(class, &name.text));
        if field.is_none() && methods.is_empty() {
            return None;
        }
        // Another module's private member hides nothing, and a method, which cannot be read, hides
        // no global.
        let has_method = methods.iter().any(|&method| !self.is_hidden_method(method));
        match self.find_symbol(Space::Value, &name.text) {
            _ if field.is_some_and(|field| !self.is_hidden_field(field)) => {}
            Ok(symbol)
                if !has_method || usage != Use::Call && matches!(symbol, Symbol::Global(_)) =>
            {
                return None;
            }
            _ => {}
        }
        let receiver = self.read_local(this, name.span);
        Some(self.select(receiver, name, name.span, usage))
    }

    fn symbol_target(&mut self, symbol: Symbol, name: &ast::Name, span: Span) -> Target {
        Target::Value(match symbol {
            Symbol::Function(function) => return Target::Function(function),
            Symbol::Class(class) => return Target::Class(class),
            Symbol::Global(global) => {
                Expr::new(ExprKind::Global(global), self.global_type(global, span), span)
            }
            Symbol::Variable(step) => match self.top_level_variable(step, name) {
                Some(local) => self.read_local(local, span),
                None => Expr::error(span),
            },
            Symbol::Alias(_) | Symbol::Type(_) | Symbol::Error => Expr::error(span),
        })
    }

    /// The module that the `qualifier` of `qualifier.member` names, unless a value of that name
    /// hides it.
    pub(super) fn qualifying_module(
        &mut self,
        qualifier: &ast::Name,
        member: &str,
    ) -> Option<ModuleName> {
        if self.is_locally_bound(&qualifier.text) {
            return None;
        }
        let value = self.find_symbol(Space::Value, &qualifier.text).ok();
        let is_own = match value {
            Some(Symbol::Global(global)) => {
                self.globals[global].module == self.module && !self.is_being_set(global)
            }
            Some(Symbol::Variable(_)) => true,
            _ => false,
        };
        let module = if is_own { None } else { self.find_module(qualifier) }?;
        let lacks_member =
            |module| !self.known.namespaces[module].table(Space::Value).contains_key(member);
        let is_imported_value = matches!((value, module), (Some(Symbol::Global(_)), ModuleName::Module(id)) if lacks_member(id));
        (!is_imported_value).then_some(module)
    }

    fn member_target(
        &mut self,
        object: &ast::Expr,
        name: &ast::Name,
        span: Span,
        usage: Use,
    ) -> Target {
        match &object.kind {
            Written::Super => return self.super_target(name, object.span),
            Written::Name(qualifier) => match self.qualifying_module(qualifier, &name.text) {
                Some(ModuleName::Module(module)) => {
                    let symbol = self.lookup_in(module, Space::Value, qualifier, name);
                    return self.symbol_target(symbol, name, span);
                }
                Some(ModuleName::Error) => return Target::Value(Expr::error(span)),
                None if self.report_class_as_qualifier(qualifier, name) => {
                    return Target::Value(Expr::error(span));
                }
                None => {}
            },
            _ => {}
        }
        let mut receiver = self.infer(object);
        if self.is_calculus && self.types.admits_null(receiver.ty) {
            let present = self.types.without_null(receiver.ty);
            if present != Ty::NOTHING {
                receiver = Expr::new(ExprKind::NotNull(Box::new(receiver)), present, span);
            }
        }
        self.select(receiver, name, span, usage)
    }

    /// Reports `Colour.Red` or `Array.fill`, and says whether that is what it was.
    fn report_class_as_qualifier(&mut self, qualifier: &ast::Name, name: &ast::Name) -> bool {
        let is_misused = !self.is_locally_bound(&qualifier.text)
            && matches!(self.find_symbol(Space::Value, &qualifier.text), Ok(Symbol::Class(class)) if !self.is_lone_object(class));
        if is_misused {
            self.report_unknown_module(qualifier, name);
        }
        is_misused
    }

    /// Whether the name of a class is a value of it.
    pub(super) fn is_lone_object(&self, class: ClassId) -> bool {
        class > ClassId::REF
            && self.types.classes[class].is_concrete()
            && self.types.constructor_fields(class).is_empty()
    }

    /// Whether a variable or a field hides any top-level meaning of `name`.
    pub fn is_locally_bound(&self, name: &str) -> bool {
        let is_field = match self.scope.place {
            Place::Method { class, .. } | Place::Constructor { class, .. } => {
                self.find_field_of(class, name).is_some()
            }
            _ => false,
        };
        is_field || matches!(self.scope.find_value(name), Some(Binding::Local(_) | Binding::Error))
    }

    fn select(&mut self, receiver: Expr, name: &ast::Name, span: Span, usage: Use) -> Target {
        // No value ever comes of the receiver, so it has every member.
        if receiver.ty == Ty::NOTHING || receiver.ty == Ty::ERROR {
            return Target::Value(receiver);
        }
        let mut method =
            if usage == Use::Call { self.find_method(receiver.ty, &name.text) } else { None };
        if method.is_none() {
            if let Some(field) = self.find_field(receiver.ty, &name.text) {
                return Target::Value(self.read_field(receiver, field, name, span));
            }
            if usage != Use::Call {
                method = self.find_method(receiver.ty, &name.text);
                let takes_arguments =
                    |method: &Method| self.functions[method.function].params.len() > 1;
                method =
                    method.filter(|method| usage == Use::FunctionValue || takes_arguments(method));
            }
        }
        let Some(method) = method else {
            let reported = self.scope.diagnostics.len();
            self.report_missing_member(receiver.ty, name, usage == Use::Call);
            self.explain_unit(&receiver, reported);
            return Target::Value(Expr::failed(vec![receiver], span));
        };
        self.require_visible_method(method.function, name);
        Target::Method(receiver, method)
    }

    fn read_field(&mut self, object: Expr, field: FieldId, name: &ast::Name, span: Span) -> Expr {
        let ty = self.accessed_field_type(field, object.ty, name);
        Expr::new(ExprKind::Field(Box::new(object), field), ty, span)
    }

    /// The parent class's body comes first; among traits, the last one's.
    fn super_target(&mut self, name: &ast::Name, span: Span) -> Target {
        let failed = Target::Value(Expr::error(span));
        let (Some(receiver), Place::Method { class, .. }) = (self.this(span), self.scope.place)
        else {
            return failed;
        };
        let bodies = self.inherited_methods(class, &name.text, true);
        let parent = self.types.parent_class(class).unwrap_or(ClassId::OBJ);
        let of_parent =
            bodies.iter().find(|&&body| self.types.is_subclass(parent, self.owner_of(body)));
        let Some(&function) = of_parent.or(bodies.last()) else {
            if !self.may_have_lost(class, &name.text) {
                let message = format!(
                    "`{}` inherits no body for `{}`",
                    self.types.classes[class].name, name.text
                );
                self.error(DiagnosticCode::UnknownName, name.span, message);
            }
            return failed;
        };
        self.require_visible_method(function, name);
        let method = self.method_on(receiver.ty, function);
        Target::Inherited(receiver, method)
    }
}
