//! Copies of generic code for what its type arguments are known to be.
//!
//! An *instance* gives some type parameters a [`Bound`], which holds of every value of that type.
//! Under `T: Int`, a `T` is raw and an `Array[T]` is read directly. A bound is only ever an upper
//! one, so any call may go to a less precise instance, or to the generic code. That is the fallback
//! for hidden types, for variance that hides an argument, and for a budget that has run out. There
//! are few bounds, so even polymorphic recursion has few instances.

use fpat_match::Set;
use fpat_tree::{self as tree, Expr, FunctionId, FunctionKind};
use fpat_types::{ClassId, ParamId, Ty, TyKind};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::body::Body;
use super::type_arguments::{Upper, call_uppers, class_uppers, passed_up};
use super::{Lowerer, Source};
use crate::ir::Tag;

/// How many expressions may be copied, beyond as many as the reachable code has.
const ALLOWANCE: usize = 20_000;
const MOST_COPIES: usize = 32;
/// A function of so few expressions is mostly inlined, so its copies are not counted.
const TINY: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Bound {
    /// `Int`, `Float`, `Bool`, `Char` or `String`.
    Only(Ty),
    /// No value is one that an array or a `Ref` holds raw.
    Object,
}

type Bounds = Vec<(ParamId, Bound)>;

/// Names a list of bounds. The default has none.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Instance(usize);

pub(super) struct Instances {
    /// Each is sorted.
    all: IndexSet<Bounds, FxBuildHasher>,
    /// The size of each function that has been lowered, and the number of its copies.
    copies: FxHashMap<Source, (usize, usize)>,
    /// How many more expressions may be copied.
    budget: usize,
}

impl Instances {
    pub fn new() -> Self {
        let all = std::iter::once(Bounds::new()).collect();
        Self { all, copies: FxHashMap::default(), budget: ALLOWANCE }
    }

    /// Of several bounds on one parameter, the most precise stays.
    fn intern(&mut self, mut bounds: Bounds) -> Instance {
        bounds.sort_unstable();
        bounds.dedup_by_key(|(param, _)| *param);
        Instance(self.all.insert_full(bounds).0)
    }

    fn bound(&self, instance: Instance, param: ParamId) -> Option<Bound> {
        self.all[instance.0].iter().find(|(own, _)| *own == param).map(|&(_, bound)| bound)
    }

    /// Whether one more copy of a function fits the budget, which is then charged.
    pub fn afford(&mut self, tree: &tree::Program, source: Source) -> bool {
        let Some((size, copies)) = self.copies.get_mut(&source) else {
            let size = match source {
                Source::Function(id) => match &tree.functions[id].body {
                    tree::Body::Expr(body) => size_of(body),
                    _ => 0,
                },
                Source::Constructor(class) => {
                    tree.field_initialisers(class).iter().map(|(_, value)| size_of(value)).sum()
                }
            };
            self.copies.insert(source, (size, 1));
            self.budget += size;
            return true;
        };
        let cost = if *size <= TINY { 0 } else { *size };
        let fits = *copies < MOST_COPIES && cost <= self.budget;
        if fits {
            *copies += 1;
            self.budget -= cost;
        }
        fits
    }
}

fn size_of(expr: &Expr) -> usize {
    let mut size = 1;
    expr.for_each_child(&mut |child| size += size_of(child));
    size
}

impl Lowerer<'_> {
    /// The primitive that a type parameter is in this instance; any other type as it is.
    pub(super) fn known(&self, ty: Ty, instance: Instance) -> Ty {
        match *self.tree.types.kind(ty) {
            TyKind::Param(param) => match self.instances.bound(instance, param) {
                Some(Bound::Only(known)) => known,
                _ => ty,
            },
            _ => ty,
        }
    }

    /// The bound on a union of these types.
    fn bound_of(&mut self, union: &[Ty], instance: Instance) -> Option<Bound> {
        let types = &self.tree.types;
        let mut tags = Set::default();
        let mut has_objects = false;
        for &part in union.iter().flat_map(|ty| types.union_parts(ty)) {
            match *types.kind(part) {
                TyKind::Param(it) if self.instances.bound(instance, it) == Some(Bound::Object) => {
                    has_objects = true;
                }
                _ => tags = tags.union(&self.tags.of_type(self.known(part, instance))),
            }
        }
        let only = match tags.single().map(|tag| Tag(tag as u32)) {
            _ if has_objects => None,
            Some(Tag::INT) => Some(Ty::INT),
            Some(Tag::FLOAT) => Some(Ty::FLOAT),
            Some(Tag::BOOL) => Some(Ty::BOOL),
            Some(Tag::CHAR) => Some(Ty::CHAR),
            Some(Tag::STRING) => Some(Ty::STRING),
            _ => None,
        };
        let raw = Set::between(Tag::BOOL.0.into(), Tag::FLOAT.0.into());
        only.map(Bound::Only).or(tags.intersection(&raw).is_empty().then_some(Bound::Object))
    }

    /// The instance of `target`, which runs for a call of `declared` in `instance`.
    pub(super) fn overriding_instance(
        &mut self,
        declared: FunctionId,
        instance: Instance,
        target: FunctionId,
    ) -> Instance {
        if declared == target {
            return instance;
        }
        let types = &self.tree.types;
        let [declared, target] = [declared, target].map(|id| &self.tree.functions[id]);
        let mut pairs: Vec<_> =
            declared.type_params.iter().copied().zip(target.type_params.iter().copied()).collect();
        if let (FunctionKind::Method(ancestor), FunctionKind::Method(class)) =
            (declared.kind, target.kind)
        {
            let given = passed_up(types, class, ancestor).unwrap_or_default();
            for (&above, given) in types.classes[ancestor].params.iter().zip(given) {
                if let Some(&TyKind::Param(below)) = given.map(|ty| types.kind(ty)) {
                    pairs.push((above, below));
                }
            }
        }
        let bound = |(from, to)| Some((to, self.instances.bound(instance, from)?));
        let bounds = pairs.into_iter().filter_map(bound).collect();
        self.instances.intern(bounds)
    }
}

impl Body<'_, '_> {
    pub fn known(&self, ty: Ty) -> Ty {
        self.lowerer.known(ty, self.instance)
    }

    pub fn bound_of(&mut self, ty: Ty) -> Option<Bound> {
        self.lowerer.bound_of(&[ty], self.instance)
    }

    /// The instance for a call with these operands, the receiver first, and this result.
    pub fn instance_for(&mut self, callee: FunctionId, operands: &[Expr], result: Ty) -> Instance {
        let tree = self.tree;
        let function = &tree.functions[callee];
        let mut bounds = self.enclosing_bounds(callee);
        let mut uppers = Vec::new();
        if let FunctionKind::Method(class) = function.kind {
            uppers = class_uppers(&tree.types, operands[0].ty, class);
        }
        // The cases of an open function are written against its parameters as they are declared.
        if !function.type_params.is_empty() && !matches!(function.body, tree::Body::Open(_)) {
            uppers.extend(call_uppers(tree, function, operands, result));
        }
        self.add_bounds(&mut bounds, uppers);
        self.lowerer.instances.intern(bounds)
    }

    /// The instance for a function as a value.
    pub fn closure_instance(&mut self, function: FunctionId) -> Instance {
        let bounds = self.enclosing_bounds(function);
        self.lowerer.instances.intern(bounds)
    }

    /// The instance for the constructor of an object of this type.
    pub fn constructor_instance(&mut self, class: ClassId, ty: Ty) -> Instance {
        let types = &self.tree.types;
        let mut bounds = Bounds::new();
        for class in types.lineage(class) {
            self.add_bounds(&mut bounds, class_uppers(types, ty, class));
        }
        self.lowerer.instances.intern(bounds)
    }

    /// What this instance says of the type parameters around a local function.
    fn enclosing_bounds(&self, function: FunctionId) -> Bounds {
        let function = &self.tree.functions[function];
        if !matches!(function.kind, FunctionKind::Local | FunctionKind::Lambda) {
            return Bounds::new();
        }
        let bounds = self.lowerer.instances.all[self.instance.0].iter().copied();
        bounds.filter(|(param, _)| !function.type_params.contains(param)).collect()
    }

    fn add_bounds(&mut self, bounds: &mut Bounds, uppers: Vec<Upper>) {
        for (param, parts) in uppers {
            bounds.extend(self.lowerer.bound_of(&parts, self.instance).map(|it| (param, it)));
        }
    }
}
