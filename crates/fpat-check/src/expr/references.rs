//! Resolves names and members in expressions.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast::{self, ExprKind as Written};
use fpat_tree::{Expr, ExprKind, FunctionId, GlobalId, LocalId, Referent};
use fpat_types::{ClassId, FieldId, Ty};

use super::Expect;
use crate::body::{BodyChecker, Keep};
use crate::decl::{Space, Symbol};
use crate::explain;
use crate::members::{self, Method};
use crate::resolve::{Binding, Enclosing, ModuleName};

/// What a name or a member stands for, before it is called or used as a value.
pub enum Target {
    Value(Expr),
    Function(FunctionId),
    Method(Expr, Method),
    /// A method of `this`, called through `super`.
    Inherited(Expr, Method),
    Class(ClassId),
    /// The `copy` of an object whose static class declares none, about to be called.
    Copy(Expr, ClassId),
}

/// A field and a method may share a name; the use decides which is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Call,
    Value,
    /// As a value, where a function is expected.
    FunctionValue,
}

impl BodyChecker<'_, '_> {
    pub(super) fn target(&mut self, written: &ast::Expr, usage: Use) -> Target {
        let span = written.span;
        match &written.kind {
            Written::Name(name) => self.name_target(name, usage),
            Written::Member { object, name } => self.member_target(object, name, span, usage),
            Written::This => Target::Value(self.this(span).unwrap_or_else(|| Expr::error(span))),
            Written::Super => {
                let message = "`super` can only call a method, as in `super.show()`";
                self.diagnostics.error(DiagnosticCode::Misplaced, span, message);
                Target::Value(Expr::error(span))
            }
            _ => Target::Value(self.infer(written)),
        }
    }

    /// As [`Self::target`], where what is expected decides between cases of one name.
    pub(super) fn expected_target(
        &mut self,
        written: &ast::Expr,
        usage: Use,
        expect: Expect,
    ) -> Target {
        let first = match &written.kind {
            Written::Member { object, .. } => object,
            _ => written,
        };
        let mut hint = expect.hint().filter(|_| matches!(first.kind, Written::Name(_)));
        if usage == Use::FunctionValue {
            hint = hint.and_then(|hint| self.env.types.as_function(hint)).map(|(_, result)| result);
        }
        self.deciding_by(hint, |this| this.target(written, usage))
    }

    /// Runs `work`, in which `ty` decides between cases of one name.
    pub fn deciding_by<T>(&mut self, ty: Option<Ty>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope.deciding_type, ty);
        let result = work(self);
        self.scope.deciding_type = outer;
        result
    }

    /// What a pattern applies: a constructor, a function or a method.
    pub fn callee_target(&mut self, callee: &ast::Callee) -> Target {
        let name = &callee.name;
        if let Some(receiver) = &callee.receiver {
            return self.member_target(receiver, name, callee.span, Use::Call);
        }
        let first = self.references.position();
        let target = self.name_target(name, Use::Call);
        match (target, self.scope.find_symbol(self.env, Space::Value, &name.text)) {
            // A variable is never applied in a pattern, so it need not hide an extractor.
            (Target::Value(_), Ok(symbol @ (Symbol::Function(_) | Symbol::Class(_)))) => {
                self.references.withdraw(first..self.references.position());
                self.references.refer_to_symbol(name.span, symbol);
                self.symbol_target(symbol, name, name.span)
            }
            (target, _) => target,
        }
    }

    /// What a pattern compares with, or a class that it names without `()`.
    pub fn path_target(&mut self, path: &ast::Path) -> Target {
        if path.module.is_none() {
            return self.name_target(&path.name, Use::Value);
        }
        let symbol = self.resolver().lookup_path(Space::Value, path);
        self.symbol_target(symbol, &path.name, path.span())
    }

    pub fn read_local(&mut self, local: LocalId, span: Span) -> Expr {
        self.captures.use_local(self.function, local);
        Expr::new(ExprKind::Local(local), self.env.locals[local].ty, span)
    }

    fn this(&mut self, span: Span) -> Option<Expr> {
        match self.scope.enclosing {
            Enclosing::Method { this, .. } => return Some(self.read_local(this, span)),
            Enclosing::Constructor { .. } => {
                let help = "the object is not built yet: name its earlier fields directly";
                let message = "there is no `this` in a constructor";
                self.diagnostics.error_with_help(DiagnosticCode::UnknownName, span, message, help);
            }
            _ => {
                let message = "there is no `this` outside a method";
                self.diagnostics.error(DiagnosticCode::UnknownName, span, message)
            }
        }
        None
    }

    /// A local name hides a member of the enclosing class, which hides a top-level name.
    fn name_target(&mut self, name: &ast::Name, usage: Use) -> Target {
        if let Some(binding) = self.scope.find_value(&name.text) {
            return self.local_target(binding, name.span);
        }
        let member = match self.scope.enclosing {
            Enclosing::Method { class, this } => self.own_member(class, this, name, usage),
            Enclosing::Constructor { class, computed } => self.earlier_field(class, computed, name),
            Enclosing::TopLevel | Enclosing::Step(_) => None,
        };
        if let Some(member) = member {
            return member;
        }
        let class = self.scope.enclosing.class();
        let may_be_lost =
            class.is_some_and(|class| members::may_have_lost(self.env, class, &name.text));
        if may_be_lost && self.scope.find_symbol(self.env, Space::Value, &name.text).is_err() {
            return Target::Value(Expr::error(name.span));
        }
        let symbol = self.resolver().lookup(Space::Value, name);
        self.symbol_target(symbol, name, name.span)
    }

    fn local_target(&mut self, binding: Binding, span: Span) -> Target {
        match binding {
            Binding::Local(local) => {
                self.references.refer(span, Referent::Local(local));
                Target::Value(self.read_local(local, span))
            }
            Binding::Function(function) => {
                self.references.refer(span, Referent::Function(function));
                self.captures.use_function(self.function, function, span);
                Target::Function(function)
            }
            Binding::StandIn(local) => Target::Value(self.read_local(local, span)),
            Binding::Error => Target::Value(Expr::error(span)),
        }
    }

    /// A field of the object that is being built, which a variable holds until then.
    fn earlier_field(
        &mut self,
        class: ClassId,
        computed: Option<usize>,
        name: &ast::Name,
    ) -> Option<Target> {
        let field = members::constructor_field(self.env, class, computed, &name.text)?;
        let own = self.env.types.own_type(class);
        let ty = self.accessed_field_type(field, own, name);
        // The variable holds the first value, which is stale by the time that a function may run.
        if self.env.types.fields[field].is_mutable && self.function.is_some() {
            let message =
                format!("a function in a constructor cannot use the `var` `{}`", name.text);
            let help = "the object is not built yet: make the function a method";
            self.diagnostics.error_with_help(DiagnosticCode::Misplaced, name.span, message, help);
            return Some(Target::Value(Expr::error(name.span)));
        }
        let local = self.env.field_local(field);
        Some(Target::Value(Expr { ty, ..self.read_local(local, name.span) }))
    }

    /// A field or method of `this`, named bare.
    fn own_member(
        &mut self,
        class: ClassId,
        this: LocalId,
        name: &ast::Name,
        usage: Use,
    ) -> Option<Target> {
        let field = members::find_field_of(self.env, class, &name.text);
        let methods = members::declarations_of(self.env, class, &name.text);
        if field.is_none() && methods.is_empty() && (name.text != "copy" || usage != Use::Call) {
            return None;
        }
        // Another module's private member hides nothing, and a method, which cannot be read, hides
        // no global.
        let has_method = methods.iter().any(|&method| !members::is_hidden_method(self.env, method));
        let has_field = field.is_some_and(|field| !members::is_hidden_field(self.env, field));
        if !has_field && let Ok(symbol) = self.scope.find_symbol(self.env, Space::Value, &name.text)
        {
            let reads_global = usage != Use::Call && matches!(symbol, Symbol::Global(_));
            if !has_method || reads_global {
                return None;
            }
        }
        let receiver = self.read_local(this, name.span);
        Some(self.select(receiver, name, name.span, usage))
    }

    fn symbol_target(&mut self, symbol: Symbol, name: &ast::Name, span: Span) -> Target {
        Target::Value(match symbol {
            Symbol::Function(function) => return Target::Function(function),
            Symbol::Class(class) => return Target::Class(class),
            Symbol::Global(global) => {
                let ty = self.on_demand().global_type(global, span);
                Expr::new(ExprKind::Global(global), ty, span)
            }
            Symbol::Variable(step) => match self.on_demand().top_level_variable(step, name) {
                Some(local) => {
                    self.references.refer(name.span, Referent::Local(local));
                    self.read_local(local, span)
                }
                None => Expr::error(span),
            },
            Symbol::SharedCase(_) | Symbol::Alias(_) | Symbol::Type(_) | Symbol::Error => {
                Expr::error(span)
            }
        })
    }

    /// The module that the `qualifier` of `qualifier.member` names, unless a value of that name
    /// hides it.
    pub(super) fn qualifying_module(
        &mut self,
        qualifier: &ast::Name,
        member: &str,
    ) -> Option<ModuleName> {
        if self.scope.is_locally_bound(self.env, &qualifier.text) {
            return None;
        }
        let value = self.scope.find_symbol(self.env, Space::Value, &qualifier.text).ok();
        let is_own = match value {
            Some(Symbol::Global(global)) => {
                self.env.declared.global(global).module == self.env.module
                    && !self.is_being_set(global)
            }
            Some(Symbol::Variable(_)) => true,
            _ => false,
        };
        if is_own {
            return None;
        }
        let module = self.resolver().find_module(qualifier)?;
        // A module may supply a global of its own name. That is meant if the module lacks `member`.
        if let (Some(Symbol::Global(_)), ModuleName::Module(id)) = (value, module)
            && !self.env.declared.namespace(id).table(Space::Value).contains_key(member)
        {
            return None;
        }
        Some(module)
    }

    /// Whether this body is the value of `global`.
    fn is_being_set(&mut self, global: GlobalId) -> bool {
        let Enclosing::Step(step) = self.scope.enclosing else { return false };
        self.on_demand().is_set_by(global, step)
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
                    let symbol =
                        self.resolver().lookup_qualified(module, Space::Value, qualifier, name);
                    return self.symbol_target(symbol, name, span);
                }
                Some(ModuleName::Error) => return Target::Value(Expr::error(span)),
                None if let Some(owner) = self.qualifying_enum(qualifier) => {
                    let symbol = self.resolver().lookup_case(owner, qualifier, name);
                    return self.symbol_target(symbol, name, span);
                }
                None if self.report_class_as_qualifier(qualifier, name) => {
                    return Target::Value(Expr::error(span));
                }
                None => {}
            },
            Written::Member { object: outer, name: qualifier }
                if let Written::Name(outer) = &outer.kind
                    && self.is_enum_of_module(outer, qualifier) =>
            {
                let path = [outer, qualifier, name];
                let symbol = self.resolver().lookup_case_of_module(Space::Value, path);
                return self.symbol_target(symbol, name, span);
            }
            _ => {}
        }
        let mut receiver = self.infer(object);
        if self.env.is_calculus && self.env.types.admits_null(receiver.ty) {
            let present = self.env.types.without_null(receiver.ty);
            if present != Ty::NOTHING {
                receiver = Expr::new(ExprKind::NotNull(Box::new(receiver)), present, span);
            }
        }
        self.select(receiver, name, span, usage)
    }

    /// The enum that the `qualifier` of `qualifier.member` names, unless a value hides it.
    pub(super) fn qualifying_enum(&mut self, qualifier: &ast::Name) -> Option<ClassId> {
        let found = self.resolver().find_enum(Space::Value, qualifier);
        found.filter(|_| !self.scope.is_locally_bound(self.env, &qualifier.text))
    }

    fn is_enum_of_module(&mut self, qualifier: &ast::Name, name: &ast::Name) -> bool {
        // A fault in the module's name is reported when the member is checked as a value.
        let (module, trail) = self.tracking(|this| this.qualifying_module(qualifier, &name.text));
        self.roll_back(&trail, Keep::Nothing);
        let Some(ModuleName::Module(module)) = module else { return false };
        let entry =
            self.env.declared.namespace(module).table(Space::Value).get(&name.text).copied();
        entry.is_some_and(|entry| self.resolver().as_enum(entry.symbol).is_some())
    }

    /// Reports `Array.fill` and its like, and says whether that is what it was.
    fn report_class_as_qualifier(&mut self, qualifier: &ast::Name, name: &ast::Name) -> bool {
        if self.scope.is_locally_bound(self.env, &qualifier.text) {
            return false;
        }
        let symbol = self.scope.find_symbol(self.env, Space::Value, &qualifier.text);
        let is_misused =
            matches!(symbol, Ok(Symbol::Class(class)) if !self.env.is_lone_object(class));
        if is_misused {
            self.resolver().report_unknown_module(qualifier, name);
        }
        is_misused
    }

    /// The member `name` of `receiver`. A call prefers a method, and any other use a field.
    fn select(&mut self, receiver: Expr, name: &ast::Name, span: Span, usage: Use) -> Target {
        // No value ever comes of the receiver, so it has every member.
        if receiver.ty == Ty::NOTHING || receiver.ty == Ty::ERROR {
            return Target::Value(receiver);
        }
        let mut method = if usage == Use::Call {
            members::find_method(self.env, receiver.ty, &name.text)
        } else {
            None
        };
        if method.is_none() {
            if let Some(field) = members::find_field(self.env, receiver.ty, &name.text) {
                return Target::Value(self.read_field(receiver, field, name, span));
            }
            if usage != Use::Call {
                // A method without parameters is a value only where a function is expected.
                method = members::find_method(self.env, receiver.ty, &name.text).filter(|method| {
                    usage == Use::FunctionValue
                        || self.env.functions[method.function].params.len() > 1
                });
            }
        }
        let Some(method) = method else {
            if usage == Use::Call
                && let Some(class) = self.class_to_copy(receiver.ty, name)
            {
                return Target::Copy(receiver, class);
            }
            let reported = self.diagnostics.count();
            self.report_missing_member(receiver.ty, name, usage == Use::Call);
            self.explain_unit(&receiver, reported);
            return Target::Value(Expr::failed(vec![receiver], span));
        };
        self.access_method(method.function, name);
        Target::Method(receiver, method)
    }

    fn read_field(&mut self, object: Expr, field: FieldId, name: &ast::Name, span: Span) -> Expr {
        let ty = self.accessed_field_type(field, object.ty, name);
        let is_mutable = self.env.types.fields[field].is_mutable;
        let read = if is_mutable { ExprKind::GetField } else { ExprKind::Field };
        Expr::new(read(Box::new(object), field), ty, span)
    }

    /// The type of a field of `receiver`, which `name` must be allowed to name.
    pub fn accessed_field_type(&mut self, field: FieldId, receiver: Ty, name: &ast::Name) -> Ty {
        self.references.refer(name.span, Referent::Field(field));
        if members::is_hidden_field(self.env, field) {
            let declaration = self.env.declared.field_facts(field).span;
            self.diagnostics.report(explain::private_name(name, declaration));
        }
        self.on_demand().field_type(field, receiver, name.span)
    }

    /// Notes that `name` names `method`, which it must be allowed to.
    fn access_method(&mut self, method: FunctionId, name: &ast::Name) {
        self.references.refer(name.span, Referent::Function(method));
        self.require_visible_method(method, name);
    }

    pub(super) fn require_visible_method(&mut self, method: FunctionId, name: &ast::Name) {
        if members::is_hidden_method(self.env, method) {
            self.diagnostics.report(explain::private_name(name, self.env.functions[method].span));
        }
    }

    /// The parent class's body comes first; among traits, the last one's.
    fn super_target(&mut self, name: &ast::Name, span: Span) -> Target {
        let failed = Target::Value(Expr::error(span));
        let Some(receiver) = self.this(span) else { return failed };
        let Some(class) = self.scope.enclosing.class() else { return failed };
        let bodies = members::inherited_bodies(self.env, class, &name.text);
        let parent = self.env.types.parent_class(class).unwrap_or(ClassId::OBJ);
        let of_parent = bodies
            .iter()
            .find(|&&body| self.env.types.is_subclass(parent, members::owner_of(self.env, body)));
        let Some(&function) = of_parent.or(bodies.last()) else {
            if !members::may_have_lost(self.env, class, &name.text) {
                let message = format!(
                    "`{}` inherits no body for `{}`",
                    self.env.types.classes[class].name, name.text
                );
                self.diagnostics.error(DiagnosticCode::UnknownName, name.span, message);
            }
            return failed;
        };
        self.access_method(function, name);
        let method = members::method_on(self.env, receiver.ty, function);
        Target::Inherited(receiver, method)
    }
}
