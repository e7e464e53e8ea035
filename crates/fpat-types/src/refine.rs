//! Refinement: what a value teaches about type parameters, once it is found to have a class.
//!
//! An object has one list of type arguments for its class, fixed when it is built, and so one for
//! each ancestor, since a class inherits a generic ancestor with one list. If a value of static
//! type `E[T]` is a `C`, its own arguments for `E` are those that `C` gives, and they fit `T` as
//! the variance of `E` says. That is all that a finding teaches, besides the bounds of `C`.
//!
//! The facts are about the object's *own* arguments, not about the supertype by which a pattern
//! views it. With `class Some[+X](x: X) extends E[X, List[X]]`, a pattern on an `E[A, B]` may take
//! `x` for an `A`, but it does not follow that `List[A] <: B`.

use cranelift_entity::EntityRef;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::solve::{Contradiction, Indices, Solver, Taught};
use crate::{ClassId, Context, ParamId, Substitution, Ty, TyKind, Types, Variance};

/// What some tests have found out about a value and its parts.
#[derive(Clone, Debug)]
pub struct Finding(Found);

#[derive(Clone, Debug)]
enum Found {
    Instance(Instance),
    /// All the findings of some list hold.
    OneOf(Vec<Vec<Finding>>),
}

/// A value of a static type has this class, with just these arguments.
#[derive(Clone, Debug)]
struct Instance {
    static_type: Ty,
    class: ClassId,
    arguments: Vec<Ty>,
}

impl Finding {
    /// What is found by whichever of some alternatives accepts a value.
    pub fn one_of(alternatives: Vec<Vec<Self>>) -> Option<Self> {
        let all_teach = !alternatives.is_empty() && alternatives.iter().all(|it| !it.is_empty());
        all_teach.then_some(Self(Found::OneOf(alternatives)))
    }
}

/// A value of some static type, seen as an instance of a class that it has been tested for.
#[derive(Clone, Debug)]
pub struct Sighting {
    /// The first result of [`Types::matched_arguments`].
    pub arguments: Vec<Ty>,
    /// The second.
    pub implied: Vec<(Ty, Ty)>,
    /// `None` if there is plainly nothing to learn.
    pub finding: Option<Finding>,
}

impl Types {
    /// What is known of a value of `static_type` that turns out to have this class.
    pub fn sight(&mut self, class: ClassId, static_type: Ty) -> Sighting {
        let first_fresh = self.params.len();
        let (arguments, implied) = if self.classes[class].params.is_empty() {
            Default::default()
        } else {
            self.matched_arguments(class, static_type)
        };
        let finding = self.may_teach(class, static_type).then(|| {
            let arguments = self.own_arguments(class, &arguments, first_fresh);
            Finding(Found::Instance(Instance { static_type, class, arguments }))
        });
        Sighting { arguments, implied, finding }
    }

    fn may_teach(&mut self, class: ClassId, static_type: Ty) -> bool {
        self.has_generic_ancestor(class)
            && !matches!(static_type, Ty::ERROR | Ty::NOTHING)
            && self.class_of(static_type).is_none_or(|base| self.refines(class, base))
    }

    /// Whether to find that an instance of `base` has this class may say something of the type
    /// arguments of `base`. A child that only passes its parameters on says nothing.
    pub fn refines(&mut self, class: ClassId, base: ClassId) -> bool {
        if self.is_subclass(base, class) {
            return false;
        }
        let params = self.classes[class].params.clone();
        if !self.is_subclass(class, base) || params.iter().any(|&it| self.has_lower_bound(it)) {
            return true;
        }
        let own = self.param_types(&params);
        let passed = self.inherited_arguments(class, &own, base);
        let mut seen = FxHashSet::default();
        !passed.into_iter().zip(self.variances(base)).all(|(argument, variance)| {
            match (self.kind(argument), variance) {
                (&TyKind::Param(param), _) => {
                    self.params[param].upper == Ty::OBJ && seen.insert(param)
                }
                (_, Variance::Covariant) => argument == Ty::NOTHING,
                (_, Variance::Contravariant) => argument == Ty::OBJ,
                (_, Variance::Invariant) => false,
            }
        })
    }

    fn has_lower_bound(&self, param: ParamId) -> bool {
        self.params[param].lower != Ty::NOTHING
    }

    /// The object's own arguments. Where `viewed` has only a bound on one, it gets a new name. The
    /// parameters from `first_fresh` on were made for this object, and so are its own.
    fn own_arguments(&mut self, class: ClassId, viewed: &[Ty], first_fresh: usize) -> Vec<Ty> {
        let params = self.classes[class].params.clone();
        let own = params.into_iter().zip(viewed).map(|(param, &viewed)| {
            let variance = self.params[param].variance;
            let is_fresh =
                matches!(self.kind(viewed), TyKind::Param(it) if it.index() >= first_fresh);
            if is_fresh || variance == Variance::Invariant {
                return viewed;
            }
            let own = self.add_param(self.params[param].name.clone(), Variance::Invariant);
            match variance {
                Variance::Covariant => self.params[own].upper = viewed,
                _ => self.params[own].lower = viewed,
            }
            self.param(own)
        });
        own.collect()
    }

    /// Assumes what the finding teaches, and gives the new facts as a message would state them. If
    /// they contradict what is known, no value can be so found, and nothing is assumed.
    pub fn learn_from(&mut self, finding: &Finding) -> Result<Lesson, Contradiction> {
        let before = self.context();
        let mut solver = Solver::new(self, Indices::All);
        let outcome = solver.finding(finding);
        let taught = solver.taught;
        outcome.inspect_err(|_| self.set_context(before)).map(|()| Lesson(taught))
    }

    /// Assumes that a value of `static_type` has this class, and gives its type as an instance of
    /// that. After a contradiction, the caller must restore the context.
    pub fn assume_instance(
        &mut self,
        class: ClassId,
        static_type: Ty,
        indices: Indices,
    ) -> Result<Ty, Contradiction> {
        let Sighting { arguments, implied, finding } = self.sight(class, static_type);
        let mut solver = Solver::new(self, indices);
        if indices == Indices::All {
            implied.into_iter().try_for_each(|(sub, sup)| solver.below(sub, sup))?;
        }
        finding.iter().try_for_each(|finding| solver.finding(finding))?;
        Ok(self.class_type(class, &arguments))
    }
}

/// The facts that a finding has added.
#[derive(Clone, Debug)]
pub struct Lesson(Vec<Taught>);

impl Lesson {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each fact, as in `T =:= Int`.
    pub fn statements(&self, types: &Types) -> Vec<String> {
        let state = |taught: &Taught| match *taught {
            Taught::Equal(a, b) => format!("{} =:= {}", types.display(a), types.display(b)),
            Taught::Below(a, b) => format!("{} <: {}", types.display(a), types.display(b)),
        };
        self.0.iter().map(state).collect()
    }
}

/// What one alternative has taught, and the assumptions with that.
struct Branch {
    context: Context,
    taught: Vec<Taught>,
}

impl Solver<'_> {
    fn finding(&mut self, finding: &Finding) -> Result<(), Contradiction> {
        match &finding.0 {
            Found::Instance(instance) => {
                self.own_bounds(instance)?;
                self.instance_of(instance, instance.static_type)
            }
            Found::OneOf(alternatives) => self.one_of(alternatives, |solver, findings| {
                findings.iter().try_for_each(|finding| solver.finding(finding))
            }),
        }
    }

    /// No object is built with arguments outside the bounds of its class.
    fn own_bounds(&mut self, instance: &Instance) -> Result<(), Contradiction> {
        let params = self.types.classes[instance.class].params.clone();
        let substitution = Substitution::new(&params, &instance.arguments);
        for (&param, &argument) in params.iter().zip(&instance.arguments) {
            let lower = self.types.substitute(self.types.params[param].lower, &substitution);
            let upper = self.types.substitute(self.types.params[param].upper, &substitution);
            self.below(lower, argument)?;
            self.below(argument, upper)?;
        }
        Ok(())
    }

    /// Learns that the instance is a value of type `ty`.
    fn instance_of(&mut self, instance: &Instance, ty: Ty) -> Result<(), Contradiction> {
        let ty = self.types.concrete_bound(ty);
        self.step(|solver| match solver.types.kind(ty).clone() {
            TyKind::Union(parts) => {
                solver.one_of(&parts, |solver, &part| solver.instance_of(instance, part))
            }
            TyKind::Intersection(parts) => {
                parts.iter().try_for_each(|&part| solver.instance_of(instance, part))
            }
            _ => solver.shared_ancestors(instance, ty),
        })
    }

    fn shared_ancestors(&mut self, instance: &Instance, ty: Ty) -> Result<(), Contradiction> {
        let Some(base) = self.types.class_of(ty) else { return Ok(()) };
        if self.types.classes_are_disjoint(base, instance.class) {
            return Err(Contradiction);
        }
        let arguments: Vec<_> = self.types.kind(ty).children().collect();
        for shared in self.types.shared_generic_ancestors(base, instance.class) {
            let own = self.types.inherited_arguments(instance.class, &instance.arguments, shared);
            let seen = self.types.inherited_arguments(base, &arguments, shared);
            for ((own, seen), variance) in
                own.into_iter().zip(seen).zip(self.types.variances(shared))
            {
                if self.indices == Indices::All || variance == Variance::Invariant {
                    self.fits(variance, own, seen)?;
                }
            }
        }
        Ok(())
    }

    /// Learns what holds whichever of the choices does. One that cannot hold is left out.
    fn one_of<T>(
        &mut self,
        choices: &[T],
        learn: impl Fn(&mut Self, &T) -> Result<(), Contradiction>,
    ) -> Result<(), Contradiction> {
        let before = self.types.context();
        let first = self.taught.len();
        let mut branches = Vec::new();
        for choice in choices {
            let outcome = learn(self, choice);
            let taught = self.taught.split_off(first);
            branches.extend(outcome.map(|()| Branch { context: self.types.context(), taught }));
            self.types.set_context(before);
        }
        if let [only] = &mut branches[..] {
            self.types.set_context(only.context);
            self.taught.append(&mut only.taught);
            return Ok(());
        }
        if branches.is_empty() {
            return Err(Contradiction);
        }
        self.common_facts(&branches)
    }

    /// Learns what holds in all the branches: a fact of one, a relation between two types that each
    /// says something of, or the union of their bounds on a type.
    fn common_facts(&mut self, branches: &[Branch]) -> Result<(), Contradiction> {
        let sides = |&(Taught::Equal(left, right) | Taught::Below(left, right)): &_| [left, right];
        let facts: IndexSet<_, FxBuildHasher> =
            branches.iter().flat_map(|branch| &branch.taught).map(sides).collect();
        let mut subjects: IndexSet<_, FxBuildHasher> =
            branches[0].taught.iter().flat_map(sides).collect();
        subjects.retain(|&ty| self.types.kind(ty).is_abstract());
        let pairs = (0..subjects.len()).flat_map(|later| (0..later).map(move |it| [it, later]));
        for [left, right] in facts.into_iter().chain(pairs.map(|pair| pair.map(|it| subjects[it])))
        {
            self.step(|solver| solver.common_relation(left, right, branches))?;
        }
        for subject in subjects {
            let bounds: Vec<_> = branches
                .iter()
                .map(|it| self.types.in_context(it.context, |types| types.upper_bound(subject)))
                .collect();
            let bound = self.types.union(bounds);
            self.below(subject, bound)?;
        }
        Ok(())
    }

    fn common_relation(
        &mut self,
        left: Ty,
        right: Ty,
        branches: &[Branch],
    ) -> Result<(), Contradiction> {
        let mut holds = |sub, sup| {
            let is_below = |types: &mut Types| types.is_subtype(sub, sup);
            branches.iter().all(|branch| self.types.in_context(branch.context, is_below))
        };
        match (holds(left, right), holds(right, left)) {
            (true, true) => self.equal(left, right),
            (true, false) => self.below(left, right),
            (false, true) => self.below(right, left),
            (false, false) => Ok(()),
        }
    }
}
