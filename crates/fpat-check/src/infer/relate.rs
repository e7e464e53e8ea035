//! Learns about unknowns by walking a type of the signature beside a type that it must fit.
//!
//! The walk only gathers evidence and never fails: the solution is checked afterwards by plain
//! subtyping.

use fpat_types::{ClassId, ParamId, Substitution, Ty, TyKind, Types, Variance};
use rustc_hash::FxHashSet;

use super::Inference;
use super::escape;
use super::solve::holds_part;

/// Where a type comes from, which decides how binding it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Evidence {
    /// The type of an argument, which is widened if an unknown stands for the whole of it.
    Value,
    /// The type of an argument that was itself inferred, and could be inferred again to be wider.
    InferredValue,
    /// A type to take as it is.
    Exact,
    /// The type that the context hopes for.
    Hope,
    /// An argument of a match type that is written like the other. Different arguments may reduce
    /// to the same type.
    Likeness,
}

/// Signatures are small; this only stops a walk that an endlessly expanding type would prolong.
const MOST_STEPS: usize = 10_000;
/// A type of at most this size costs less to walk again than to remember.
const SMALL_TYPE: u32 = 16;

struct Gathering<'w> {
    inference: &'w mut Inference,
    types: &'w mut Types,
    evidence: Evidence,
    steps: usize,
    /// The arguments of `relate` on large types, whose parts may be shared many times over.
    related: FxHashSet<(Ty, Ty, Variance, Evidence)>,
    /// The parameters of the polymorphic function types that the walk is inside, which no solution
    /// may mention.
    bound: Vec<ParamId>,
}

impl Inference {
    /// Learns from `actual <: formal`.
    pub fn accept(&mut self, types: &mut Types, formal: Ty, actual: Ty, evidence: Evidence) {
        Gathering::new(self, types, evidence).relate(formal, actual, Variance::Covariant, true);
    }

    /// Learns from the hope that `formal <: hint`.
    pub fn hope(&mut self, types: &mut Types, formal: Ty, hint: Ty, is_strict: bool) {
        self.is_strict = is_strict;
        Gathering::new(self, types, Evidence::Hope).relate(
            formal,
            hint,
            Variance::Contravariant,
            false,
        );
    }
}

impl<'w> Gathering<'w> {
    fn new(inference: &'w mut Inference, types: &'w mut Types, evidence: Evidence) -> Self {
        Self {
            inference,
            types,
            evidence,
            steps: 0,
            related: FxHashSet::default(),
            bound: Vec::new(),
        }
    }

    /// With `Covariant`, `other` must be below `formal`; with `Contravariant`, above it. `is_whole`
    /// says that `other` is the type of a whole argument, and no part of one.
    fn relate(&mut self, formal: Ty, other: Ty, variance: Variance, is_whole: bool) {
        self.steps += 1;
        if self.steps > MOST_STEPS
            || other == self.inference.hole.ty
            || !self.inference.is_open(self.types, formal)
        {
            return;
        }
        let is_worth_remembering = !is_whole
            && (self.types.size(formal) > SMALL_TYPE || self.types.kind(formal).is_computed());
        if is_worth_remembering && !self.related.insert((formal, other, variance, self.evidence)) {
            return;
        }
        if other == Ty::ERROR {
            return self.record_error(formal);
        }
        // Reduction would hide that the two are written alike.
        match (self.types.kind(formal).clone(), self.types.kind(other).clone()) {
            (TyKind::Alias(ours, formals), TyKind::Alias(theirs, others)) if ours == theirs => {
                return self.relate_alike(&formals, &others);
            }
            (TyKind::Match(ours, formals), TyKind::Match(theirs, others)) if ours == theirs => {
                return self.relate_alike(&formals, &others);
            }
            (TyKind::Operator(ours, a, b), TyKind::Operator(theirs, c, d)) if ours == theirs => {
                return self.relate_alike(&[a, b], &[c, d]);
            }
            _ => {}
        }
        let formal = self.types.reduce(formal);
        // A parameter keeps its name, which still means something where its refinement has ended.
        let is_param = |ty| matches!(self.types.kind(ty), TyKind::Param(_));
        let is_named = is_param(formal) && is_param(other);
        let reduced = self.types.reduce(other);
        let other = if is_named && reduced != Ty::ERROR { other } else { reduced };
        match self.types.kind(formal).clone() {
            TyKind::Param(param) => {
                if let Some(index) =
                    self.inference.unknowns.iter().position(|&unknown| unknown == param)
                {
                    self.record(index, other, variance, is_whole);
                }
            }
            TyKind::Union(parts) if variance != Variance::Contravariant => {
                self.relate_union(&parts, other, variance, is_whole)
            }
            TyKind::Union(parts) | TyKind::Intersection(parts) => {
                parts.iter().for_each(|&part| self.relate(part, other, variance, is_whole));
            }
            TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) => match variance {
                Variance::Contravariant => self.relate_to_ancestor(formal, class, other),
                _ => self.relate_to_descendant(class, &arguments, other, variance),
            },
            TyKind::Poly(ours, function) => {
                if let TyKind::Poly(theirs, other) = self.types.kind(other).clone()
                    && ours.len() == theirs.len()
                {
                    let renaming = Substitution::new(&ours, &self.types.param_types(&theirs));
                    let function = self.types.substitute(function, &renaming);
                    self.bound.extend(theirs);
                    self.relate(function, other, variance, false);
                }
            }
            _ => {}
        }
    }

    fn relate_alike(&mut self, formals: &[Ty], others: &[Ty]) {
        let outer = std::mem::replace(&mut self.evidence, Evidence::Likeness);
        for (&formal, &other) in formals.iter().zip(others) {
            self.relate(formal, other, Variance::Invariant, false);
        }
        self.evidence = outer;
    }

    fn relate_arguments(
        &mut self,
        class: ClassId,
        formals: &[Ty],
        others: &[Ty],
        variance: Variance,
    ) {
        for (index, (&formal, &other)) in formals.iter().zip(others).enumerate() {
            let own = self.types.params[self.types.classes[class].params[index]].variance;
            self.relate(formal, other, variance.compose(own), false);
        }
    }

    fn relate_to_descendant(
        &mut self,
        class: ClassId,
        formals: &[Ty],
        other: Ty,
        variance: Variance,
    ) {
        for part in self.parts(other) {
            if let Some(others) =
                self.types.ancestor_arguments(part, class).filter(|_| part != Ty::NOTHING)
            {
                self.relate_arguments(class, formals, &others, variance);
                if self.evidence == Evidence::InferredValue && part == other {
                    self.note_partial_indices(class, formals, part, &others);
                }
            }
        }
    }

    /// Notes each invariant index of `ancestor` whose shape is fixed by the class of `value`, and
    /// which inference has left with a `Nothing` in it.
    fn note_partial_indices(&mut self, ancestor: ClassId, formals: &[Ty], value: Ty, given: &[Ty]) {
        let Some(class) = self.types.class_of(value).filter(|&class| class != ancestor) else {
            return;
        };
        let own = self.types.own_type(class);
        let Some(shapes) = self.types.ancestor_arguments(own, ancestor) else { return };
        let types = &*self.types;
        let params = types.classes[ancestor].params.iter().zip(shapes);
        for ((&param, shape), (&formal, &index)) in params.zip(formals.iter().zip(given)) {
            if types.params[param].variance == Variance::Invariant
                && matches!(types.kind(shape), TyKind::Class(..))
                && shape != index
                && holds_part(types, index, &|part| part == Ty::NOTHING)
                && let TyKind::Param(unknown) = *types.kind(formal)
                && let Some(at) = self.inference.unknowns.iter().position(|&it| it == unknown)
            {
                self.inference.facts[at].partial.push(index);
            }
        }
    }

    /// `formal`, a type of `class`, must be below `other`.
    fn relate_to_ancestor(&mut self, formal: Ty, class: ClassId, other: Ty) {
        if let TyKind::Intersection(parts) = self.types.kind(other).clone() {
            return parts
                .iter()
                .for_each(|&part| self.relate(formal, part, Variance::Contravariant, false));
        }
        let mut parts = self.parts(other);
        parts.retain(|&part| {
            self.types
                .class_of(part)
                .is_some_and(|ancestor| self.types.is_subclass(class, ancestor))
        });
        if let [part] = parts[..]
            && let TyKind::Class(ancestor, others) | TyKind::Exact(ancestor, others) =
                self.types.kind(part).clone()
            && let Some(formals) = self.types.ancestor_arguments(formal, ancestor)
        {
            self.relate_arguments(ancestor, &formals, &others, Variance::Contravariant);
        }
    }

    /// Each part of `other` goes to a part of the union that takes it as it is, else to one of its
    /// class, else to an unknown that stands alone.
    fn relate_union(&mut self, formals: &[Ty], other: Ty, variance: Variance, is_whole: bool) {
        let (open, closed): (Vec<Ty>, Vec<Ty>) =
            formals.iter().partition(|&&part| self.inference.is_open(self.types, part));
        let closed = self.types.union(closed);
        let mut rest = Vec::new();
        for part in self.parts(other) {
            if self.types.is_subtype(part, closed) {
                continue;
            }
            let shaped = open.iter().find(|&&formal| {
                self.types
                    .class_of(formal)
                    .is_some_and(|class| self.types.ancestor_arguments(part, class).is_some())
            });
            match shaped {
                Some(&formal) => self.relate(formal, part, variance, false),
                None => rest.push(part),
            }
        }
        let bare = open
            .into_iter()
            .filter(|&formal| self.types.class_of(formal).is_none())
            .collect::<Vec<_>>();
        // With `A | B` to fill, an unknown that already takes the type is better left as it is.
        let taker = bare.iter().find(|&&formal| self.takes_already(formal, &rest)).or(bare.first());
        if let Some(&formal) = taker.filter(|_| !rest.is_empty()) {
            let rest = self.types.union(rest);
            self.relate(formal, rest, variance, is_whole);
        }
    }

    fn takes_already(&mut self, formal: Ty, parts: &[Ty]) -> bool {
        let known = self.inference.hint(self.types, formal);
        !self.inference.hole.is_in(self.types, known)
            && parts.iter().all(|&part| self.types.is_subtype(part, known))
    }

    fn parts(&mut self, ty: Ty) -> Vec<Ty> {
        let parts = self.types.union_parts(&ty).to_vec();
        parts.into_iter().map(|part| self.types.reduce(part)).collect()
    }

    /// Makes each unknown in `formal` an error, so that nothing is reported of it.
    fn record_error(&mut self, formal: Ty) {
        let mentioned = self.types.free_params(formal);
        let unknowns = self.inference.unknowns.iter().zip(&mut self.inference.facts);
        for (_, facts) in unknowns.filter(|(unknown, _)| mentioned.contains(unknown)) {
            let limits =
                if self.evidence == Evidence::Hope { &mut facts.hoped } else { &mut facts.needed };
            limits.equal.get_or_insert(Ty::ERROR);
        }
    }

    /// Adds `other` to the facts of the unknown of this index.
    fn record(&mut self, index: usize, other: Ty, variance: Variance, is_whole: bool) {
        let is_local = |param| self.bound.contains(&param);
        let other = if self.bound.is_empty() {
            other
        } else {
            escape::approximate(self.types, other, variance, &is_local)
        };
        let facts = &mut self.inference.facts[index];
        if self.evidence == Evidence::Likeness {
            facts.likely.get_or_insert(other);
            return;
        }
        let limits =
            if self.evidence == Evidence::Hope { &mut facts.hoped } else { &mut facts.needed };
        let list = match (variance, self.evidence) {
            (Variance::Covariant, Evidence::Value | Evidence::InferredValue) if is_whole => {
                &mut facts.values
            }
            (Variance::Covariant, _) | (Variance::Invariant, Evidence::InferredValue) => {
                &mut limits.lower
            }
            // A lambda's parameters repeat the type that was fixed, which says nothing new.
            (Variance::Contravariant, _) if other == Ty::OBJ || facts.fixed.is_some() => return,
            (Variance::Contravariant, _) => &mut limits.upper,
            (Variance::Invariant, _) => {
                limits.equal.get_or_insert(other);
                return;
            }
        };
        if !list.contains(&other) {
            list.push(other);
        }
    }
}
