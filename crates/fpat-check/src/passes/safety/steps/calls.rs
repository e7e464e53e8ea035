//! Decides what a call may run, the calls hidden in `toString` and `==` included.

use fpat_diagnostics::Span;
use fpat_patterns::contents;
use fpat_tree::{Body, Expr, ExprKind, FunctionId, FunctionKind, Intrinsic, Safety};
use fpat_types::{ClassId, ClassKind, Extension, Ty, TyKind, reachable};

use super::Reader;

use crate::passes::safety::cycles::{Arguments, Part};
use crate::passes::safety::graph::Node;

const TO_STRING: &str = "toString";

impl Reader<'_> {
    /// A call of just this function. `this` is the receiver's exact class, if that is known.
    pub(super) fn call(
        &mut self,
        id: FunctionId,
        this: Option<ClassId>,
        span: Span,
        mut arguments: Arguments,
    ) {
        let function = &self.program.functions[id];
        let name = &function.name;
        let module = &self.program.modules[function.module];
        arguments.resize(function.params.len(), None);
        arguments.extend(function.captures.iter().map(|&local| self.part(local)));
        match (function.safety, &function.body) {
            (Safety::Trusted, _) => {}
            (Safety::Safe, _) => self.add_call(Node::Body(id, None), span, arguments),
            (_, Body::Extern) => self.refuse(span, format!("it calls `{name}`, which is `extern`")),
            (_, Body::Open(_)) => {
                self.refuse(span, format!("the open function `{name}` is not `@safe`"))
            }
            // A default is as safe as the argument that it saves its caller from writing.
            _ if function.module == self.module
                || module.is_builtin
                || function.kind == FunctionKind::Default =>
            {
                self.add_call(Node::Body(id, this), span, arguments);
            }
            _ => self.refuse(
                span,
                format!("`{name}` is declared in `{}`, and is not `@safe`", module.name),
            ),
        }
    }

    pub(super) fn direct_call(
        &mut self,
        id: FunctionId,
        operands: &[Expr],
        span: Span,
        arguments: Arguments,
    ) {
        if !self.library_call(id, operands, span, &arguments) {
            let is_method = matches!(self.program.functions[id].kind, FunctionKind::Method(_));
            let this = operands
                .first()
                .filter(|_| is_method)
                .and_then(|receiver| self.exact_class(receiver));
            self.call(id, this, span, arguments);
        }
    }

    pub(super) fn dispatch(
        &mut self,
        id: FunctionId,
        operands: &[Expr],
        span: Span,
        arguments: Arguments,
    ) {
        let program = self.program;
        let method = &self.program.functions[id];
        let (FunctionKind::Method(owner), Some(receiver)) = (method.kind, operands.first()) else {
            return;
        };
        if method.name == TO_STRING && method.params.len() == 1 {
            return self.show(receiver.ty, arguments[0], span);
        }
        if let Some(class) = self.exact_class(receiver) {
            return self.direct_call(
                program.method(class, &method.name).unwrap_or(id),
                operands,
                span,
                arguments,
            );
        }
        if method.safety == Safety::Trusted || self.library_call(id, operands, span, &arguments) {
            return;
        }
        let erased = program.types.erasure(receiver.ty);
        let class = match erased[..] {
            [only] if program.types.is_subclass(only.class, owner) => only.class,
            _ => owner,
        };
        if method.safety == Safety::Unmarked && !self.is_closed(class) {
            return self
                .refuse(span, format!("`{}` is not `@safe`, and may be overridden", method.name));
        }
        self.call_with_overrides(id, class, span, arguments);
    }

    fn call_with_overrides(
        &mut self,
        id: FunctionId,
        class: ClassId,
        span: Span,
        arguments: Arguments,
    ) {
        self.add_call(
            Node::Overrides(class, self.program.functions[id].name.clone(), arguments.len()),
            span,
            arguments.clone(),
        );
        self.call(id, None, span, arguments);
    }

    fn exact_class(&self, receiver: &Expr) -> Option<ClassId> {
        match (&receiver.kind, self.exact_this, self.program.types.kind(receiver.ty)) {
            (ExprKind::New(class, _), ..) | (_, _, TyKind::Exact(class, _)) => Some(*class),
            (ExprKind::Local(local), Some((this, class)), _) if *local == this => Some(class),
            _ => None,
        }
    }

    /// Whether no later module can declare a descendant.
    fn is_closed(&self, class: ClassId) -> bool {
        let classes = &self.program.types.classes;
        reachable([class], |class, next| next.extend(&classes[class].children))
            .all(|class| classes[class].extension != Extension::Open)
    }

    /// Reads a call of one of the library's functions whose safety depends on the types of its
    /// operands, if it is one.
    fn library_call(
        &mut self,
        id: FunctionId,
        operands: &[Expr],
        span: Span,
        arguments: &Arguments,
    ) -> bool {
        let types = &self.program.types;
        let function = &self.program.functions[id];
        let class = match function.kind {
            _ if !self.program.modules[function.module].is_builtin => return false,
            FunctionKind::Method(class) => class,
            _ if matches!(function.body, Body::Intrinsic(Intrinsic::Compare)) => {
                operands.iter().for_each(|operand| self.order(operand.ty, span));
                return true;
            }
            _ => return false,
        };
        let Some(receiver) = operands.first() else { return false };
        let part = arguments[0].map(Part::field);
        let item = || {
            types
                .class_of(receiver.ty)
                .and(types.kind(receiver.ty).children().next())
                .unwrap_or(Ty::OBJ)
        };
        match (types.classes[class].name.as_str(), function.name.as_str()) {
            ("List", "contains") => {
                self.compare(item(), operands.get(1).map_or(Ty::OBJ, |item| item.ty), span)
            }
            ("List", "distinct") => self.compare(item(), item(), span),
            ("List", "sorted") => self.order(item(), span),
            ("List" | "Set" | "Queue", "mkString") => self.show(item(), part, span),
            ("Map", "mkString") if types.class_of(receiver.ty).is_some() => {
                types.kind(receiver.ty).children().for_each(|ty| self.show(ty, part, span))
            }
            ("Array" | "Ref", _) => {
                self.refuse(span, format!("it uses a mutable `{}`", types.classes[class].name))
            }
            // Through `super`, and so for any descendant of the receiver's class.
            ("Obj", TO_STRING) => match types.class_of(receiver.ty) {
                Some(class) if types.classes[class].extension == Extension::Final => {
                    for field in types.constructor_fields(class) {
                        self.show(types.fields[field].ty, part, span);
                    }
                }
                _ => self.refuse(span, "the default `toString` shows the fields of any descendant"),
            },
            _ => return false,
        }
        true
    }

    /// `compare` on a value of this type.
    fn order(&mut self, ty: Ty, span: Span) {
        let types = &self.program.types;
        if contents::may_hold_state(types, ty) {
            let ty = types.display(ty);
            let fault = "`compare` throws on a function or a mutable value";
            self.refuse(span, format!("{fault}, which `{ty}` may hold"));
        }
    }

    /// `toString` on a value of this type. The default one calls that of each field.
    fn show(&mut self, ty: Ty, part: Option<Part>, span: Span) {
        let program = self.program;
        contents::visit(&program.types, ty, |content| {
            let class = &program.types.classes[content.class];
            let arguments = vec![if content.is_nested { part.map(Part::field) } else { part }];
            let method = program.method(content.class, TO_STRING);
            let own = method.filter(|&method| {
                program.functions[method].kind != FunctionKind::Method(ClassId::OBJ)
            });
            match own.map(|method| (method, program.functions[method].safety)) {
                Some((_, Safety::Trusted)) => {}
                Some((method, Safety::Safe)) if content.is_open => {
                    self.call_with_overrides(method, content.class, span, arguments);
                }
                _ if content.is_open => {
                    let name = &class.name;
                    self.refuse(
                        span,
                        format!("the `toString` of `{name}` is not `@safe`, and may be overridden"),
                    );
                }
                Some((method, _)) => self.call(method, Some(content.class), span, arguments),
                None if matches!(content.class, ClassId::ARRAY | ClassId::REF) => {
                    self.refuse(span, format!("it shows a mutable `{}`", class.name));
                }
                None => return class.kind != ClassKind::Function,
            }
            false
        });
    }
}
