//! Checks overrides, and settles which body each class runs for each method.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_syntax::ast::{self, Member};
use fpat_tree::{Body, FunctionId};
use fpat_types::{ClassId, Name};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{ClassDeclaration, DeclarationChecker};
use crate::env::Env;
use crate::explain::{Advice, advised};
use crate::members;
use crate::signature::Signature;
use crate::wording::count;

/// How many of the methods that lack a body are pointed at.
const MOST_SHOWN: usize = 8;

impl DeclarationChecker<'_, '_> {
    /// The class's ancestors have been through this.
    pub(super) fn check_overrides(&mut self, class: &ClassDeclaration) {
        for member in class.members {
            // The second method of a name has been reported, and is not the class's.
            if let Member::Def(def) = member
                && let Some(method) = members::own_method(self.env, class.id, &def.name.text)
                && self.env.functions[method].span == def.name.span
            {
                self.check_own_method(class.id, method, def);
            }
        }
        // A trait with one supertype can have no conflict of its own, and no object looks a body up
        // in it.
        let entry = &self.env.types.classes[class.id];
        if entry.is_trait() && entry.traits.len() <= 1 {
            return;
        }
        let names = self.names_to_settle(class.id).into_iter();
        let mut missing: Vec<_> = names.filter(|name| !self.settle_body(class, name)).collect();
        if !self.env.types.classes[class.id].is_concrete() {
            self.env.declared.class_facts[class.id].unsettled = missing;
            return;
        }
        missing.retain(|name| !members::may_have_lost(self.env, class.id, name));
        if !missing.is_empty() {
            self.report_missing_bodies(class, &missing);
        }
    }

    fn check_own_method(&mut self, class: ClassId, method: FunctionId, def: &ast::Def) {
        let name = &def.name;
        let overridden = members::inherited_methods(self.env, class, &name.text);
        if let Some(keyword) = def.modifiers.override_
            && overridden.is_empty()
            && !members::may_have_lost(self.env, class, &name.text)
        {
            self.report_overriding_nothing(class, name, keyword);
        }
        for &other in &overridden {
            self.env.record_override(method, other);
        }
        let mut others = overridden.into_iter();
        if let Some(fault) = others.find_map(|it| bad_override(self.env, class, method, it)) {
            self.diagnostics.report(fault);
        }
    }

    fn report_overriding_nothing(&mut self, class: ClassId, name: &ast::Name, keyword: Span) {
        let ancestors = self.env.types.ancestors(class);
        let inherited =
            ancestors[1..].iter().flat_map(|&it| self.env.declared.classes[it].methods.keys());
        let advice =
            Advice::nearest(name, inherited.map(|name| name.as_str())).unwrap_or_else(|| {
                Advice::new("remove `override`")
                    .with_fix(Fix::suggested("remove `override`", [Edit::delete(keyword)]))
            });
        let message = format!("`{}` overrides nothing", name.text);
        let diagnostic = Diagnostic::error(DiagnosticCode::BadOverride, name.span, message);
        self.diagnostics.report(advised(diagnostic, advice));
    }

    /// The methods whose body may differ from the parent's without the class giving one, or may be
    /// missing.
    fn names_to_settle(&self, class: ClassId) -> IndexSet<Name, FxBuildHasher> {
        let types = &*self.env.types;
        let mut names = IndexSet::default();
        if let Some(parent) = types.parent_class(class) {
            names.extend(self.env.declared.class_facts[parent].unsettled.iter().cloned());
        }
        let traits = types.classes[class].traits.iter().filter_map(|&ty| types.class_of(ty));
        let mixed_in = traits.flat_map(|id| types.ancestors(id)).filter(|&id| id != ClassId::OBJ);
        for holder in mixed_in.chain([class]) {
            names.extend(self.env.declared.classes[holder].methods.keys().cloned());
        }
        names
    }

    /// Says whether looking `name` up from the class finds a body, or its conflict is reported.
    fn settle_body(&mut self, class: &ClassDeclaration, name: &Name) -> bool {
        if let Some(own) = members::own_method(self.env, class.id, name) {
            return !matches!(self.env.functions[own].body, Body::Abstract);
        }
        match members::inherited_bodies(self.env, class.id, name)[..] {
            [] => false,
            [body] => {
                self.inherit_body(class, name, body);
                true
            }
            [first, second, ..] => self.report_two_bodies(class, name, [first, second]),
        }
    }

    /// The one body that the class inherits must fulfil every declaration that it inherits.
    fn inherit_body(&mut self, class: &ClassDeclaration, name: &Name, body: FunctionId) {
        let declarations = members::inherited_methods(self.env, class.id, name);
        for declaration in declarations.into_iter().filter(|&declaration| declaration != body) {
            self.env.record_override(body, declaration);
            if let Some(reason) = override_fault(self.env, class.id, body, declaration) {
                let message = format!(
                    "the body of `{name}` that `{}` inherits does not fit: {reason}",
                    class.name.text
                );
                let help = "rename one of the two methods".to_owned();
                return self.report_conflict(class, message, [body, declaration], help);
            }
        }
        let classes = &mut self.env.declared.classes;
        let found = self.env.types.lineage(class.id).find_map(|id| classes[id].methods.get(name));
        if found != Some(&body) {
            classes[class.id].methods.insert(name.clone(), body);
        }
    }

    /// Says whether the conflict is the class's own, and so has been reported here.
    fn report_two_bodies(
        &mut self,
        class: &ClassDeclaration,
        name: &Name,
        bodies: [FunctionId; 2],
    ) -> bool {
        let owners = bodies.map(|body| members::owner_of(self.env, body));
        let has_both = |id| owners.iter().all(|&owner| self.env.types.is_subclass(id, owner));
        // Such a supertype has been reported, or has declared the method again without a body.
        if self.env.types.supertypes(class.id).any(has_both) {
            return false;
        }
        let message = format!(
            "`{}` inherits two bodies for `{name}`, and neither overrides the other",
            class.name.text
        );
        let help = match name.split_once('.') {
            Some((method, _)) => format!("give it its own `def {method}`, with its own default"),
            None => format!("give it its own `def {name}`"),
        };
        self.report_conflict(class, message, bodies, help);
        self.env.declared.members.add_lost(name, class.id);
        true
    }

    fn report_conflict(
        &mut self,
        class: &ClassDeclaration,
        message: String,
        methods: [FunctionId; 2],
        help: String,
    ) {
        let mut diagnostic =
            Diagnostic::error(DiagnosticCode::Inheritance, class.name.span, message);
        for method in methods {
            let owner = &self.env.types.classes[members::owner_of(self.env, method)].name;
            diagnostic.labels.push((self.env.functions[method].span, format!("from `{owner}`")));
        }
        self.diagnostics.report(diagnostic.with_help(help));
    }

    fn report_missing_bodies(&mut self, class: &ClassDeclaration, missing: &[Name]) {
        let list: Vec<_> = missing.iter().map(|name| format!("`{name}`")).collect();
        let message = format!("`{}` has no body for {}", class.name.text, list.join(", "));
        let mut diagnostic =
            Diagnostic::error(DiagnosticCode::Inheritance, class.name.span, message);
        let this = self.env.types.own_type(class.id);
        for name in missing.iter().take(MOST_SHOWN) {
            let Some(method) = members::find_method(self.env, this, name) else { continue };
            let declaration = self.env.functions[method.function].span;
            diagnostic = diagnostic.with_label(declaration, "declared here");
            if members::owner_of(self.env, method.function) != class.id {
                let signature = Signature::of_function(self.env, method.function, method.outer);
                diagnostic.help.push(format!("add `def {} = ...`", signature.show(self.env.types)));
            }
        }
        if class.case_of.is_none() {
            diagnostic =
                diagnostic.with_note("only an `abstract` class may leave a method without a body");
        }
        self.diagnostics.report(diagnostic);
    }
}

/// The diagnostic for a `method` of `class` that may not override `overridden`.
fn bad_override(
    env: &mut Env,
    class: ClassId,
    method: FunctionId,
    overridden: FunctionId,
) -> Option<Diagnostic> {
    let name = env.functions[method].name.clone();
    let [span, other] = [method, overridden].map(|function| env.functions[function].span);
    let error = |message| Diagnostic::error(DiagnosticCode::BadOverride, span, message);
    if members::is_hidden_method(env, overridden) {
        let diagnostic = error(format!("`{name}` would override a private method"))
            .with_label(other, "private to its module")
            .with_help("choose another name");
        return Some(diagnostic);
    }
    let reason = override_fault(env, class, method, overridden)?;
    let owner = &env.types.classes[members::owner_of(env, overridden)].name;
    let diagnostic =
        error(format!("`{name}` does not fit the method of `{owner}` that it overrides: {reason}"))
            .with_label(other, "the overridden method")
            .with_help(
                "an override has the same parameter types, and the same or a narrower result",
            );
    Some(diagnostic)
}

/// Why `method` cannot stand in for `overridden` in objects of `class`, if it cannot.
fn override_fault(
    env: &mut Env,
    class: ClassId,
    method: FunctionId,
    overridden: FunctionId,
) -> Option<String> {
    let this = env.types.own_type(class);
    let [new, mut old] = [method, overridden].map(|function| {
        let outer = members::method_on(env, this, function).outer;
        Signature::of_function(env, function, outer)
    });
    if old.type_params.len() != new.type_params.len() {
        return Some(format!("it must take {}", count(old.type_params.len(), "type parameter")));
    }
    if old.params.len() != new.params.len() {
        return Some(format!("it must take {}", count(old.params.len(), "parameter")));
    }
    // Both signatures are then read in terms of the new one's type parameters.
    for (&theirs, &ours) in old.type_params.iter().zip(&new.type_params) {
        old.outer.insert(theirs, env.types.param(ours));
    }
    let context = env.types.context();
    let fault = type_fault(env, &new, &old);
    env.types.set_context(context);
    fault
}

/// Compares two signatures with the same numbers of parameters. It assumes the `where` clause of
/// the old one, and leaves that assumed.
fn type_fault(env: &mut Env, new: &Signature, old: &Signature) -> Option<String> {
    let pair = |env: &mut Env, theirs, ours| {
        (env.types.substitute(theirs, &old.outer), env.types.substitute(ours, &new.outer))
    };
    let granted: Vec<_> =
        old.constraints.iter().map(|it| it.substitute(env.types, &old.outer)).collect();
    for constraint in &granted {
        constraint.assume(env.types);
    }
    for (&theirs, &ours) in old.type_params.iter().zip(&new.type_params) {
        let [theirs, ours] = [theirs, ours].map(|param| env.types.params[param].clone());
        let bounds = [pair(env, theirs.lower, ours.lower), pair(env, theirs.upper, ours.upper)];
        if !bounds.into_iter().all(|(wanted, given)| env.types.is_equivalent(wanted, given)) {
            return Some(format!("`{}` has different bounds", ours.name));
        }
    }
    for (theirs, ours) in old.params.iter().zip(&new.params) {
        let (wanted, given) = pair(env, theirs.ty, ours.ty);
        if !env.types.is_equivalent(wanted, given) {
            return Some(format!("`{}` must have type `{}`", ours.name, env.types.show(wanted)));
        }
    }
    let (wanted, given) = pair(env, old.result, new.result);
    if !env.types.is_subtype(given, wanted) && !env.is_incomplete(given) {
        let [given, wanted] = [given, wanted].map(|ty| env.types.show(ty));
        return Some(format!("the result `{given}` is not within `{wanted}`"));
    }
    let is_met = new.constraints.iter().all(|constraint| {
        let constraint = constraint.substitute(env.types, &new.outer);
        // A clause that is false for this class cannot be assumed, but may be repeated.
        granted.iter().any(|&old| constraint.repeats(old)) || constraint.holds(env.types)
    });
    (!is_met).then(|| "its `where` clause demands more".to_owned())
}
