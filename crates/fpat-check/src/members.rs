//! Finds fields and methods, in a class and its ancestors or on a type. Nothing here reports.

use fpat_diagnostics::Span;
use fpat_tree::{Body, FunctionId, FunctionKind};
use fpat_types::{ClassId, ClassKind, FieldId, Name, Substitution, Ty, Types};
use rustc_hash::FxHashSet;

use crate::env::Env;

/// A method as some receiver sees it.
pub struct Method {
    pub function: FunctionId,
    /// The receiver's arguments for the type parameters of the method's class.
    pub outer: Substitution,
}

pub fn owner_of(env: &Env, method: FunctionId) -> ClassId {
    match env.functions[method].kind {
        FunctionKind::Method(class) => class,
        _ => ClassId::OBJ,
    }
}

pub fn own_method(env: &Env, class: ClassId, name: &str) -> Option<FunctionId> {
    let method = env.declared.class(class).methods.get(name).copied();
    method.filter(|&method| owner_of(env, method) == class)
}

/// The declarations of `name` that `class` has and that no other of them overrides.
pub fn declarations_of(env: &Env, class: ClassId, name: &str) -> Vec<FunctionId> {
    match own_method(env, class, name) {
        Some(own) => vec![own],
        None => inherited_methods(env, class, name),
    }
}

/// The declarations of `name` in the ancestors of `class` that no other of them overrides, the
/// parent's first.
pub fn inherited_methods(env: &Env, class: ClassId, name: &str) -> Vec<FunctionId> {
    inherited(env, class, name, &|_| true)
}

/// As [`inherited_methods`], where only those with a body count.
pub fn inherited_bodies(env: &Env, class: ClassId, name: &str) -> Vec<FunctionId> {
    inherited(env, class, name, &|method| !matches!(env.functions[method].body, Body::Abstract))
}

fn inherited(
    env: &Env,
    class: ClassId,
    name: &str,
    counts: &dyn Fn(FunctionId) -> bool,
) -> Vec<FunctionId> {
    let is_inherited = |method| {
        let owner = owner_of(env, method);
        owner != class && env.types.is_subclass(class, owner)
    };
    // Most names belong to one method at most, which spares the walk over the ancestors.
    match *env.declared.methods_named(name) {
        [only] if counts(only) && is_inherited(only) => return vec![only],
        [] | [_] => return Vec::new(),
        _ => {}
    }
    let found = nearest_on_each_path(env, class, name, counts);
    let mut kept = Vec::new();
    for &method in &found {
        let overrides = |&other: &FunctionId| {
            other != method && env.types.is_subclass(owner_of(env, other), owner_of(env, method))
        };
        if !kept.contains(&method) && !found.iter().any(overrides) {
            kept.push(method);
        }
    }
    kept
}

/// Walks up from `class`, parents before traits, and stops each path at its first `name`.
fn nearest_on_each_path(
    env: &Env,
    class: ClassId,
    name: &str,
    counts: &dyn Fn(FunctionId) -> bool,
) -> Vec<FunctionId> {
    let mut found = Vec::new();
    let mut seen_traits = FxHashSet::default();
    let mut pending = vec![class];
    while let Some(current) = pending.pop() {
        match own_method(env, current, name) {
            Some(method) if current != class && counts(method) => found.push(method),
            _ => {
                let traits = env.types.classes[current].traits.iter().rev();
                let traits = traits.filter_map(|&ty| env.types.class_of(ty));
                pending.extend(traits.filter(|&id| seen_traits.insert(id)));
                pending.extend(env.types.parent_class(current));
            }
        }
    }
    found
}

pub fn find_field_of(env: &Env, class: ClassId, name: &str) -> Option<FieldId> {
    let types = &*env.types;
    // No source declares the fields of a tuple, so they are not among those known by name.
    if types.classes[class].kind != ClassKind::Tuple
        && let namesakes @ ([] | [_]) = env.declared.fields_named(name)
    {
        let only = namesakes.first().copied();
        return only.filter(|&field| types.is_subclass(class, types.fields[field].owner));
    }
    let mut fields = types.lineage(class).flat_map(|class| types.classes[class].own_fields());
    fields.find(|&field| types.fields[field].name == name)
}

/// The field that a bare name stands for while an object of `class` is being built, with this many
/// `computed` fields set; with `None`, only the class's own parameters are.
pub fn constructor_field(
    env: &Env,
    class: ClassId,
    computed: Option<usize>,
    name: &str,
) -> Option<FieldId> {
    let field = find_field_of(env, class, name).filter(|&field| !is_hidden_field(env, field))?;
    let entry = &env.types.classes[class];
    let is_set = match computed {
        Some(count) => !entry.computed_fields[count..].contains(&field),
        None => entry.case_fields.contains(&field),
    };
    is_set.then_some(field)
}

pub fn names_in(env: &Env, class: ClassId) -> Vec<Name> {
    let fields = env.types.all_fields(class).into_iter().map(|field| &env.types.fields[field].name);
    let ancestors = env.types.ancestors(class).into_iter();
    let methods = ancestors.flat_map(|class| env.declared.class(class).methods.keys());
    fields.chain(methods).cloned().collect()
}

/// The classes whose members a value of type `receiver` has.
pub fn classes_of(types: &mut Types, receiver: Ty) -> Vec<ClassId> {
    types.member_bases(receiver).into_iter().filter_map(|base| types.class_of(base)).collect()
}

pub fn find_field(env: &mut Env, receiver: Ty, name: &str) -> Option<FieldId> {
    classes_of(env.types, receiver).into_iter().find_map(|class| find_field_of(env, class, name))
}

/// Of several declarations, which a concrete class must all fulfil, the one with the narrowest
/// result is taken.
pub fn find_method(env: &mut Env, receiver: Ty, name: &str) -> Option<Method> {
    let mut best: Option<Method> = None;
    for class in classes_of(env.types, receiver) {
        for function in declarations_of(env, class, name) {
            let method = method_on(env, receiver, function);
            if best.as_ref().is_none_or(|best| !has_result_within(env, best, &method)) {
                best = Some(method);
            }
        }
    }
    best
}

fn has_result_within(env: &mut Env, narrow: &Method, wide: &Method) -> bool {
    let [narrow, wide] = [narrow, wide]
        .map(|method| env.types.substitute(env.functions[method.function].result, &method.outer));
    env.types.is_subtype(narrow, wide)
}

pub fn method_on(env: &mut Env, receiver: Ty, function: FunctionId) -> Method {
    let owner = owner_of(env, function);
    Method { function, outer: class_arguments(env.types, receiver, owner) }
}

/// The arguments that `ty` gives to the type parameters of its ancestor `class`.
pub fn class_arguments(types: &mut Types, ty: Ty, class: ClassId) -> Substitution {
    let count = types.classes[class].params.len();
    if count == 0 {
        return Substitution::default();
    }
    // The parts of a union may agree on their arguments for a descendant of `class`, and not for
    // `class` itself.
    let arguments = types.ancestor_arguments(ty, class).or_else(|| {
        types.member_bases(ty).into_iter().find_map(|base| types.ancestor_arguments(base, class))
    });
    let arguments = arguments.unwrap_or_else(|| vec![Ty::ERROR; count]);
    Substitution::new(&types.classes[class].params, &arguments)
}

/// Whether the field is private to another module.
pub fn is_hidden_field(env: &Env, field: FieldId) -> bool {
    env.types.fields[field].is_private
        && env.types.classes[env.types.fields[field].owner].module != env.module
}

/// Where the class's constructor is declared `private`, if that is in another module.
pub fn hidden_constructor(env: &Env, class: ClassId) -> Option<Span> {
    let private = env.declared.class_facts(class).private_constructor;
    private.filter(|_| env.types.classes[class].module != env.module)
}

/// Whether the method is private to another module.
pub fn is_hidden_method(env: &Env, method: FunctionId) -> bool {
    env.functions[method].is_private && env.functions[method].module != env.module
}

/// Whether an error in a declaration may have cost `class` a member of this name.
pub fn may_have_lost(env: &Env, class: ClassId, name: &str) -> bool {
    let mut losers = env.declared.classes_that_lost(name).iter();
    env.declared.class_facts(class).is_incomplete
        || losers.any(|&loser| env.types.is_subclass(class, loser))
}
