//! Checks overrides, and settles which body each class runs for each method.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, did_you_mean};
use fpat_syntax::ast::Member;
use fpat_tree::{Body, FunctionId};
use fpat_types::{ClassId, Name, Ty};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::ClassDeclaration;
use crate::checker::ModuleChecker;
use crate::constraints::Constraint;
use crate::wording::count;

impl<'a> ModuleChecker<'a> {
    /// The class's ancestors have been through this.
    pub(super) fn check_overrides(&mut self, class: &ClassDeclaration<'a>) {
        for member in class.members {
            let Member::Def(def) = member else { continue };
            let method = self.own_method(class.id, &def.name.text);
            if let Some(method) =
                method.filter(|&method| self.functions[method].span == def.name.span)
            {
                self.check_own_method(class.id, method, def.modifiers.override_.is_some());
            }
        }
        // A trait with one supertype can have no conflict of its own, and no object looks a body up
        // in it.
        let entry = &self.types.classes[class.id];
        if entry.is_trait() && entry.traits.len() <= 1 {
            return;
        }
        let mut missing = Vec::new();
        for name in self.names_to_settle(class.id) {
            if !self.settle_body(class, &name) {
                missing.push(name);
            }
        }
        if !self.types.classes[class.id].is_concrete() {
            self.known.classes[class.id].unsettled = missing;
            return;
        }
        missing.retain(|name| !self.may_have_lost(class.id, name));
        if !missing.is_empty() {
            self.report_missing_bodies(class, &missing);
        }
    }

    fn check_own_method(&mut self, class: ClassId, method: FunctionId, says_override: bool) {
        let (name, span) = (self.functions[method].name.clone(), self.functions[method].span);
        let overridden = self.inherited_methods(class, &name, false);
        if says_override && overridden.is_empty() && !self.may_have_lost(class, &name) {
            let ancestors = self.types.ancestors(class);
            let inherited =
                ancestors[1..].iter().flat_map(|&ancestor| self.classes[ancestor].methods.keys());
            let help = did_you_mean(&name, inherited.map(|name| name.as_str()))
                .unwrap_or("remove `override`".to_owned());
            self.error_with_help(
                DiagnosticCode::BadOverride,
                span,
                format!("`{name}` overrides nothing"),
                help,
            );
        }
        for overridden in overridden {
            if self.is_hidden_method(overridden) {
                let diagnostic = Diagnostic::error(
                    DiagnosticCode::BadOverride,
                    span,
                    format!("`{name}` would override a private method"),
                )
                .with_label(self.functions[overridden].span, "private to its module")
                .with_help("choose another name");
                return self.report(diagnostic);
            }
            if let Some(reason) = self.override_fault(class, method, overridden) {
                let owner = &self.types.classes[self.owner_of(overridden)].name;
                let message = format!(
                    "`{name}` does not fit the method of `{owner}` that it overrides: {reason}"
                );
                let diagnostic = Diagnostic::error(DiagnosticCode::BadOverride, span, message)
                    .with_label(self.functions[overridden].span, "the overridden method")
                    .with_help("an override has the same parameter types, and the same or a narrower result");
                return self.report(diagnostic);
            }
        }
    }

    /// The methods whose body may differ from the parent's without the class giving one, or may be
    /// missing.
    fn names_to_settle(&self, class: ClassId) -> IndexSet<Name, FxBuildHasher> {
        let parent = self.types.parent_class(class);
        let mut names: IndexSet<_, _> =
            parent.iter().flat_map(|&id| &self.known.classes[id].unsettled).cloned().collect();
        let traits =
            self.types.classes[class].traits.iter().filter_map(|&ty| self.types.class_of(ty));
        for ancestor in traits
            .flat_map(|id| self.types.ancestors(id))
            .filter(|&id| id != ClassId::OBJ)
            .chain([class])
        {
            names.extend(self.classes[ancestor].methods.keys().cloned());
        }
        names
    }

    /// Says whether looking `name` up from the class now finds a body.
    fn settle_body(&mut self, class: &ClassDeclaration<'a>, name: &Name) -> bool {
        if let Some(own) = self.own_method(class.id, name) {
            return !matches!(self.functions[own].body, Body::Abstract);
        }
        let bodies = self.inherited_methods(class.id, name, true);
        let declarations = self.inherited_methods(class.id, name, false);
        let (first, rest) = match bodies[..] {
            [] => return false,
            [first, ref rest @ ..] => (first, rest),
        };
        if let Some(&second) = rest.first() {
            let (one, other) = (self.owner_of(first), self.owner_of(second));
            let has_both =
                |id| self.types.is_subclass(id, one) && self.types.is_subclass(id, other);
            // Such a supertype has been reported, or has declared the method again without a body.
            if self.types.supertypes(class.id).any(has_both) {
                return false;
            }
            let message = format!(
                "`{}` inherits two bodies for `{name}`, and neither overrides the other",
                class.name.text
            );
            self.report_conflict(
                class,
                message,
                [first, second],
                format!("give it its own `def {name}`"),
            );
            self.known.members.lost.entry(name.clone()).or_default().push(class.id);
            return true;
        }
        for declaration in declarations.into_iter().filter(|&declaration| declaration != first) {
            if let Some(reason) = self.override_fault(class.id, first, declaration) {
                let message = format!(
                    "the body of `{name}` that `{}` inherits does not fit: {reason}",
                    class.name.text
                );
                self.report_conflict(
                    class,
                    message,
                    [first, declaration],
                    "rename one of the two methods".to_owned(),
                );
                return true;
            }
        }
        let found =
            self.types.lineage(class.id).find_map(|id| self.classes[id].methods.get(name).copied());
        if found != Some(first) {
            self.classes[class.id].methods.insert(name.clone(), first);
        }
        true
    }

    fn report_conflict(
        &mut self,
        class: &ClassDeclaration<'a>,
        message: String,
        methods: [FunctionId; 2],
        help: String,
    ) {
        let mut diagnostic =
            Diagnostic::error(DiagnosticCode::Inheritance, class.name.span, message)
                .with_help(help);
        for method in methods {
            let owner = &self.types.classes[self.owner_of(method)].name;
            diagnostic =
                diagnostic.with_label(self.functions[method].span, format!("from `{owner}`"));
        }
        self.report(diagnostic);
    }

    fn report_missing_bodies(&mut self, class: &ClassDeclaration<'a>, missing: &[Name]) {
        let list: Vec<_> = missing.iter().map(|name| format!("`{name}`")).collect();
        let message = format!("`{}` has no body for {}", class.name.text, list.join(", "));
        let mut diagnostic =
            Diagnostic::error(DiagnosticCode::Inheritance, class.name.span, message);
        let this = self.types.own_type(class.id);
        for name in missing.iter().take(8) {
            let Some(method) = self.find_method(this, name) else { continue };
            diagnostic =
                diagnostic.with_label(self.functions[method.function].span, "declared here");
            if self.owner_of(method.function) != class.id {
                let signature = self.function_signature(method.function, method.outer);
                diagnostic = diagnostic
                    .with_help(format!("add `def {} = ...`", self.show_signature(&signature)));
            }
        }
        if class.case_of.is_none() {
            diagnostic =
                diagnostic.with_note("only an `abstract` class may leave a method without a body");
        }
        self.report(diagnostic);
    }

    /// Why `method` cannot stand in for `overridden` in objects of `class`, if it cannot.
    fn override_fault(
        &mut self,
        class: ClassId,
        method: FunctionId,
        overridden: FunctionId,
    ) -> Option<String> {
        let this = self.types.own_type(class);
        let [new, mut old] = [method, overridden].map(|function| {
            let outer = self.method_on(this, function).outer;
            self.function_signature(function, outer)
        });
        let counts = [
            (old.type_params.len(), new.type_params.len(), "type parameter"),
            (old.params.len(), new.params.len(), "parameter"),
        ];
        if let Some((wanted, _, noun)) =
            counts.into_iter().find(|(wanted, given, _)| wanted != given)
        {
            return Some(format!("it must take {}", count(wanted, noun)));
        }
        for (&theirs, &ours) in old.type_params.iter().zip(&new.type_params) {
            let ours = self.types.param(ours);
            old.outer.insert(theirs, ours);
        }
        self.in_block(|this| {
            let pair = |this: &mut Self, theirs: Ty, ours: Ty| {
                (this.types.substitute(theirs, &old.outer), this.types.substitute(ours, &new.outer))
            };
            let granted: Vec<_> = old
                .constraints
                .iter()
                .map(|&constraint| this.substitute_constraint(constraint, &old.outer))
                .collect();
            granted.iter().for_each(|&constraint| this.assume(constraint));
            for (&theirs, &ours) in old.type_params.iter().zip(&new.type_params) {
                let (theirs, ours) =
                    (this.types.params[theirs].clone(), this.types.params[ours].clone());
                let (lower, upper) =
                    (pair(this, theirs.lower, ours.lower), pair(this, theirs.upper, ours.upper));
                if !this.types.is_equivalent(lower.0, lower.1)
                    || !this.types.is_equivalent(upper.0, upper.1)
                {
                    return Some(format!("`{}` has different bounds", ours.name));
                }
            }
            for (theirs, ours) in old.params.iter().zip(&new.params) {
                let (wanted, given) = pair(this, theirs.ty, ours.ty);
                if !this.types.is_equivalent(wanted, given) {
                    return Some(format!(
                        "`{}` must have type `{}`",
                        ours.name,
                        this.types.show(wanted)
                    ));
                }
            }
            let (wanted, given) = pair(this, old.result, new.result);
            if !this.types.is_subtype(given, wanted) && !this.is_incomplete(given) {
                return Some(format!(
                    "the result `{}` is not within `{}`",
                    this.types.show(given),
                    this.types.show(wanted)
                ));
            }
            let mut constraints = new.constraints.iter();
            let is_met = constraints.all(|&constraint| {
                let constraint = this.substitute_constraint(constraint, &new.outer);
                // A clause that is false for this class cannot be assumed, but may be repeated.
                let sides = |it: &Constraint| (it.left, it.relation, it.right);
                granted.iter().any(|old| sides(old) == sides(&constraint)) || this.holds(constraint)
            });
            (!is_met).then(|| "its `where` clause demands more".to_owned())
        })
    }
}
