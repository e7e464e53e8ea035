//! Finds fields and methods, in a class and its ancestors or on a type.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, did_you_mean};
use fpat_syntax::ast;
use fpat_tree::{Body, FunctionId, FunctionKind};
use fpat_types::{ClassId, ClassKind, FieldId, Name, Operator, Substitution, Ty, TyKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::ModuleChecker;

/// A method as some receiver sees it.
pub struct Method {
    pub function: FunctionId,
    /// The receiver's arguments for the type parameters of the method's class.
    pub outer: Substitution,
}

/// The methods and fields of each name, in all classes. Most names belong to no member or to few,
/// and for those a lookup need not walk a class's ancestors.
#[derive(Default)]
pub struct MemberIndex {
    pub methods: FxHashMap<Name, Vec<FunctionId>>,
    pub fields: FxHashMap<Name, Vec<FieldId>>,
    /// The classes in which an error cost a member of this name.
    pub lost: FxHashMap<Name, Vec<ClassId>>,
}

impl ModuleChecker<'_> {
    pub fn owner_of(&self, method: FunctionId) -> ClassId {
        match self.functions[method].kind {
            FunctionKind::Method(class) => class,
            _ => ClassId::OBJ,
        }
    }

    pub fn own_method(&self, class: ClassId, name: &str) -> Option<FunctionId> {
        self.classes[class]
            .methods
            .get(name)
            .copied()
            .filter(|&method| self.owner_of(method) == class)
    }

    /// The declarations of `name` that `class` has and that no other of them overrides.
    pub fn declarations_of(&self, class: ClassId, name: &str) -> Vec<FunctionId> {
        match self.own_method(class, name) {
            Some(own) => vec![own],
            None => self.inherited_methods(class, name, false),
        }
    }

    /// The declarations of `name` in the ancestors of `class` that no other of them overrides, the
    /// parent's first. With `bodies_only`, those without a body do not count.
    pub fn inherited_methods(
        &self,
        class: ClassId,
        name: &str,
        bodies_only: bool,
    ) -> Vec<FunctionId> {
        let counts = |&method: &FunctionId| {
            !bodies_only || !matches!(self.functions[method].body, Body::Abstract)
        };
        if let namesakes @ ([] | [_]) =
            self.known.members.methods.get(name).map_or(&[][..], Vec::as_slice)
        {
            let is_inherited = |owner| owner != class && self.types.is_subclass(class, owner);
            return namesakes
                .iter()
                .copied()
                .filter(counts)
                .filter(|&it| is_inherited(self.owner_of(it)))
                .collect();
        }
        let mut found = Vec::new();
        let mut seen_traits = FxHashSet::default();
        let mut pending = Vec::new();
        let mut current = class;
        loop {
            if let Some(method) =
                self.own_method(current, name).filter(|_| current != class).filter(counts)
            {
                found.push(method);
            } else {
                let traits = self.types.classes[current].traits.iter().rev();
                pending.extend(
                    traits
                        .filter_map(|&ty| self.types.class_of(ty))
                        .filter(|&id| seen_traits.insert(id)),
                );
                pending.extend(self.types.parent_class(current));
            }
            let Some(next) = pending.pop() else { break };
            current = next;
        }
        let mut kept: Vec<FunctionId> = Vec::new();
        for &method in &found {
            let overrides = |&other: &FunctionId| {
                other != method
                    && self.types.is_subclass(self.owner_of(other), self.owner_of(method))
            };
            if !kept.contains(&method) && !found.iter().any(overrides) {
                kept.push(method);
            }
        }
        kept
    }

    pub fn find_field_of(&self, class: ClassId, name: &str) -> Option<FieldId> {
        if self.types.classes[class].kind != ClassKind::Tuple
            && let namesakes @ ([] | [_]) =
                self.known.members.fields.get(name).map_or(&[][..], Vec::as_slice)
        {
            return namesakes
                .first()
                .copied()
                .filter(|&field| self.types.is_subclass(class, self.types.fields[field].owner));
        }
        let mut fields =
            self.types.lineage(class).flat_map(|class| self.types.classes[class].own_fields());
        fields.find(|&field| self.types.fields[field].name == name)
    }

    pub fn member_names(&self, class: ClassId) -> Vec<Name> {
        let fields =
            self.types.all_fields(class).into_iter().map(|field| &self.types.fields[field].name);
        let methods = self
            .types
            .ancestors(class)
            .into_iter()
            .flat_map(|class| self.classes[class].methods.keys());
        fields.chain(methods).cloned().collect()
    }

    fn member_classes(&mut self, receiver: Ty) -> Vec<ClassId> {
        self.types
            .member_bases(receiver)
            .into_iter()
            .filter_map(|base| self.types.class_of(base))
            .collect()
    }

    pub fn find_field(&mut self, receiver: Ty, name: &str) -> Option<FieldId> {
        self.member_classes(receiver).into_iter().find_map(|class| self.find_field_of(class, name))
    }

    /// Of several declarations, which a concrete class must all fulfil, the one with the narrowest
    /// result is taken.
    pub fn find_method(&mut self, receiver: Ty, name: &str) -> Option<Method> {
        let mut best: Option<Method> = None;
        for class in self.member_classes(receiver) {
            for function in self.declarations_of(class, name) {
                let method = self.method_on(receiver, function);
                if best.as_ref().is_none_or(|best| !self.has_result_within(best, &method)) {
                    best = Some(method);
                }
            }
        }
        best
    }

    fn has_result_within(&mut self, narrow: &Method, wide: &Method) -> bool {
        let [narrow, wide] = [narrow, wide].map(|method| {
            self.types.substitute(self.functions[method.function].result, &method.outer)
        });
        self.types.is_subtype(narrow, wide)
    }

    pub fn method_on(&mut self, receiver: Ty, function: FunctionId) -> Method {
        Method { function, outer: self.class_arguments(receiver, self.owner_of(function)) }
    }

    /// The arguments that `ty` gives to the type parameters of its ancestor `class`.
    pub fn class_arguments(&mut self, ty: Ty, class: ClassId) -> Substitution {
        let count = self.types.classes[class].params.len();
        // The parts of a union may agree on their arguments for a descendant of `class`, and not
        // for `class` itself.
        let arguments = (count > 0).then(|| {
            self.types.ancestor_arguments(ty, class).or_else(|| {
                self.types
                    .member_bases(ty)
                    .into_iter()
                    .find_map(|base| self.types.ancestor_arguments(base, class))
            })
        });
        let arguments = arguments.flatten();
        Substitution::new(
            &self.types.classes[class].params,
            &arguments.unwrap_or_else(|| vec![Ty::ERROR; count]),
        )
    }

    /// The type of a field of `receiver`, which `name` must be allowed to name.
    pub fn accessed_field_type(&mut self, field: FieldId, receiver: Ty, name: &ast::Name) -> Ty {
        if self.is_hidden_field(field) {
            self.report_private(name, self.known.fields[field].span);
        }
        self.infer_field(field, name.span);
        self.types.field_type(field, receiver)
    }

    pub fn require_visible_method(&mut self, method: FunctionId, name: &ast::Name) {
        if self.is_hidden_method(method) {
            self.report_private(name, self.functions[method].span);
        }
    }

    pub fn is_hidden_field(&self, field: FieldId) -> bool {
        self.known.fields[field].is_private
            && self.types.classes[self.types.fields[field].owner].module != self.module
    }

    pub fn is_hidden_method(&self, method: FunctionId) -> bool {
        self.functions[method].is_private && self.functions[method].module != self.module
    }

    /// Whether an error in a declaration may have cost `class` a member of this name.
    pub fn may_have_lost(&self, class: ClassId, name: &str) -> bool {
        let mut losers = self.known.members.lost.get(name).into_iter().flatten();
        self.known.classes[class].is_incomplete
            || losers.any(|&loser| self.types.is_subclass(class, loser))
    }

    /// Whether an error in a declaration may have cost `ty` some of its ancestors.
    pub fn is_incomplete(&mut self, ty: Ty) -> bool {
        let erased = self.types.erasure(ty);
        self.types.has_error(ty)
            || erased.iter().any(|erased| self.known.classes[erased.class].is_incomplete)
    }

    /// Reports that `receiver` has no member `name` of the kind that is needed.
    pub fn report_missing_member(&mut self, receiver: Ty, name: &ast::Name, is_call: bool) {
        let classes = self.types.erasure(receiver);
        if self.types.has_error(receiver)
            || classes.iter().any(|erased| self.may_have_lost(erased.class, &name.text))
        {
            return;
        }
        let (shown, text) = (self.show_widened(receiver), &name.text);
        let present = self.types.without_null(receiver);
        let has_method = self.find_method(present, text).is_some();
        let has_member = has_method || self.find_field(present, text).is_some();
        if present != receiver && (has_member || present == Ty::NOTHING) {
            let message =
                format!("cannot use `{text}` on a value of type `{shown}`, which may be `null`");
            let present = self.types.show(present);
            let help = format!(
                "test it with `?{{x: {present} => ...}}/{{...}}` or a `match`, or assert it with `!`"
            );
            let note = "comparing with `null` does not narrow a type: only the name that a pattern binds has the narrow one";
            return self.report(
                Diagnostic::error(DiagnosticCode::NullableAccess, name.span, message)
                    .with_note(note)
                    .with_help(help),
            );
        }
        let what = if is_call { "method" } else { "field" };
        let mut diagnostic = Diagnostic::error(
            DiagnosticCode::UnknownName,
            name.span,
            format!("`{shown}` has no {what} `{text}`"),
        );
        if has_method {
            diagnostic.help.push(format!("`{text}` is a method: call it, as in `.{text}()`"));
        } else if self.may_guess() {
            diagnostic.help.extend(self.member_advice(present, text));
        }
        self.report_with_reduction(diagnostic, &[receiver]);
    }

    fn member_advice(&mut self, receiver: Ty, name: &str) -> Option<String> {
        let classes = self.member_classes(receiver);
        let names: Vec<_> = classes.iter().flat_map(|&class| self.member_names(class)).collect();
        let usual = match name {
            "size" | "len" | "count" => "length",
            "to_string" | "show" => "toString",
            "fold" | "fold_left" | "reduce" => "foldLeft",
            "join" => "mkString",
            "concat" => "append",
            "toDouble" => "toFloat",
            "get" | "unwrap" => "getOrElse",
            "asInstanceOf" | "isInstanceOf" => {
                return Some("test a type with `e?{x: T => ...}/{...}`".into());
            }
            "equals" => return Some("compare values with `==`".into()),
            "copy" => {
                return Some(
                    "there is no `copy`: call the constructor with all its arguments".into(),
                );
            }
            "_1" | "_2"
                if matches!(
                    self.types.kind(receiver),
                    TyKind::Operator(Operator::Multiply, ..)
                ) =>
            {
                return Some("`*` multiplies types: a pair's type is written `(A, B)`".into());
            }
            _ => name,
        };
        if names.iter().any(|candidate| candidate == usual) {
            return Some(format!("did you mean `{usual}`?"));
        }
        let mut children = classes
            .iter()
            .filter(|&&id| id != ClassId::OBJ)
            .flat_map(|&id| &self.types.classes[id].children);
        let holder = children.find(|&&id| {
            self.own_method(id, name).is_some() || self.find_field_of(id, name).is_some()
        });
        match holder {
            Some(&child) => {
                let child = &self.types.classes[child].name;
                Some(format!(
                    "`{child}` has it: narrow the value with a pattern, as in `case x: {child} => x.{name}`"
                ))
            }
            None => did_you_mean(name, names.iter().map(|name| name.as_str())),
        }
    }
}
