//! Breaks a subtyping or an equation that is known to hold into assumptions about abstract types,
//! or finds that it cannot hold.
//!
//! Each step inverts a rule of subtyping, and so is made only where one rule alone could have
//! applied: `List[A] <: List[B]` gives `A <: B`, but `Int <: A | B` stays as it is. A new bound
//! is also held against the old ones on its other side, so `Int <: T` and `T <: Bool` contradict
//! each other.

use crate::context::Fact;
use crate::{ClassId, Literal, Ty, TyKind, Types, Variance, reachable, with_stack};

/// Inheritance and computations can make ever larger facts. To stop early only learns less.
const MOST_STEPS: u32 = 2_000;

/// Some facts about types cannot all hold, whatever their parameters stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contradiction;

/// The type parameters of an ancestor from which facts are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indices {
    All,
    Invariant,
}

/// A fact that breaks down no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Taught {
    Equal(Ty, Ty),
    Below(Ty, Ty),
}

pub(crate) struct Solver<'t> {
    pub types: &'t mut Types,
    pub indices: Indices,
    /// What has been assumed, less what only follows from that by bounds.
    pub taught: Vec<Taught>,
    /// The facts that are being broken down, to which a cycle of bounds may lead back.
    active: Vec<Taught>,
    steps: u32,
}

type Outcome = Result<(), Contradiction>;

impl<'t> Solver<'t> {
    pub fn new(types: &'t mut Types, indices: Indices) -> Self {
        Self { types, indices, taught: Vec::new(), active: Vec::new(), steps: 0 }
    }

    /// Does the work, unless too much has been done.
    pub fn step(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.steps += 1;
        if self.steps > MOST_STEPS { Ok(()) } else { with_stack(|| work(self)) }
    }

    fn unless_active(&mut self, fact: Taught, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.active.contains(&fact) {
            return Ok(());
        }
        self.active.push(fact);
        let outcome = self.step(work);
        self.active.pop();
        outcome
    }

    /// Records `fact` in place of whatever `work` learns on the way to it.
    fn teaching(&mut self, fact: Taught, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let first = self.taught.len();
        work(self)?;
        self.taught.truncate(first);
        self.taught.push(fact);
        Ok(())
    }

    /// Learns that `class[given]` is a subtype of `class[wanted]`.
    fn arguments(&mut self, class: ClassId, given: &[Ty], wanted: &[Ty]) -> Outcome {
        let mut pairs = given.iter().zip(wanted).zip(self.types.variances(class));
        pairs.try_for_each(|((&given, &wanted), variance)| self.fits(variance, given, wanted))
    }

    /// Learns that `given` may stand for `wanted`, as the argument of a parameter of this variance.
    pub fn fits(&mut self, variance: Variance, given: Ty, wanted: Ty) -> Outcome {
        match variance {
            Variance::Covariant => self.below(given, wanted),
            Variance::Contravariant => self.below(wanted, given),
            Variance::Invariant => self.equal(wanted, given),
        }
    }

    pub fn below(&mut self, sub: Ty, sup: Ty) -> Outcome {
        if sub == Ty::ERROR || sup == Ty::ERROR {
            self.types.assume_subtype(sub, sup);
        }
        if self.types.is_subtype(sub, sup) {
            return Ok(());
        }
        let sub = self.types.reduce(sub);
        let sup = self.types.reduce(sup);
        self.unless_active(Taught::Below(sub, sup), |solver| solver.break_down(sub, sup))
    }

    fn break_down(&mut self, sub: Ty, sup: Ty) -> Outcome {
        let class = self.types.class_of(sub);
        match (self.types.kind(sub).clone(), self.types.kind(sup).clone()) {
            (TyKind::Union(parts), _) => parts.iter().try_for_each(|&part| self.below(part, sup)),
            (_, TyKind::Intersection(parts)) => {
                parts.iter().try_for_each(|&part| self.below(sub, part))
            }
            (left, right) if left.is_abstract() || right.is_abstract() => self.bound(sub, sup),
            _ if class.is_some() && self.types.is_never_below(sub, sup) => Err(Contradiction),
            (TyKind::Class(..), TyKind::Literal(_)) => Err(Contradiction),
            (_, TyKind::Class(ancestor, wanted) | TyKind::Exact(ancestor, wanted))
                if class.is_some() =>
            {
                let given = self.types.ancestor_arguments(sub, ancestor).unwrap_or_default();
                self.arguments(ancestor, &given, &wanted)
            }
            (_, TyKind::Union(parts)) if class.is_some() => self.below_union(sub, sup, &parts),
            _ => self.teaching(Taught::Below(sub, sup), |solver| solver.assume(sub, sup)),
        }
    }

    /// A class type is below a union only by being below one part. `Bool` is two such types.
    fn below_union(&mut self, sub: Ty, sup: Ty, parts: &[Ty]) -> Outcome {
        let has_halves = |types: &Types, part| matches!(types.kind(part), TyKind::Literal(_));
        let mut open = parts.to_vec();
        open.retain(|&part| !self.types.is_never_below(sub, part));
        if sub == Ty::BOOL && open.iter().any(|&part| has_halves(self.types, part)) {
            let halves = [true, false].map(|value| self.types.literal(Literal::Bool(value)));
            return halves.into_iter().try_for_each(|half| self.below(half, sup));
        }
        if matches!(self.types.kind(sub), TyKind::Class(..)) {
            open.retain(|&part| !has_halves(self.types, part));
        }
        match open[..] {
            [] => Err(Contradiction),
            [only] => self.below(sub, only),
            _ => self.teaching(Taught::Below(sub, sup), |solver| solver.assume(sub, sup)),
        }
    }

    /// One of the two is abstract. The bounds come first, as the new fact would seem to prove them.
    fn bound(&mut self, sub: Ty, sup: Ty) -> Outcome {
        let floors = self.concrete_ends(sub, Variance::Contravariant);
        let ceilings = self.concrete_ends(sup, Variance::Covariant);
        self.teaching(Taught::Below(sub, sup), |solver| {
            for &floor in &floors {
                ceilings.iter().try_for_each(|&ceiling| solver.below(floor, ceiling))?;
            }
            // A declared bound leads only one way, so what it names needs the fact too.
            if let TyKind::Param(param) = *solver.types.kind(sub) {
                solver.below(solver.types.params[param].lower, sup)?;
            }
            if let TyKind::Param(param) = *solver.types.kind(sup) {
                solver.below(sub, solver.types.params[param].upper)?;
            }
            solver.assume(sub, sup)
        })
    }

    /// The types at which the chains of upper bounds from `ty` cease to be abstract; with
    /// `Contravariant`, those of lower bounds.
    fn concrete_ends(&mut self, ty: Ty, direction: Variance) -> Vec<Ty> {
        let types = &mut *self.types;
        let is_upward = direction == Variance::Covariant;
        let mut ends = Vec::new();
        let chains = reachable([ty], |ty, next| {
            let ty = types.reduce(ty);
            match types.kind(ty) {
                TyKind::Intersection(parts) if is_upward => next.extend(parts),
                TyKind::Union(parts) if !is_upward => next.extend(parts),
                kind if !kind.is_abstract() => ends.push(ty),
                _ if is_upward => next.push(types.upper_bound(ty)),
                _ => next.push(types.lower_bound(ty)),
            }
        });
        chains.take(MOST_STEPS as usize).for_each(drop);
        ends
    }

    fn assume(&mut self, sub: Ty, sup: Ty) -> Outcome {
        self.types.assume_fact(Fact::Below(sub, sup));
        Ok(())
    }

    pub fn equal(&mut self, first: Ty, second: Ty) -> Outcome {
        let first = self.types.reduce(first);
        let second = self.types.reduce(second);
        if first == second {
            return Ok(());
        }
        self.unless_active(Taught::Equal(first, second), |solver| solver.equate(first, second))
    }

    fn equate(&mut self, first: Ty, second: Ty) -> Outcome {
        for (from, to) in [(first, second), (second, first)] {
            if self.may_become(from, to) {
                return self.teaching(Taught::Equal(from, to), |solver| solver.replace(from, to));
            }
        }
        let both_ways = |solver: &mut Self| {
            solver.below(first, second)?;
            solver.below(second, first)
        };
        match (self.types.kind(first).clone(), self.types.kind(second).clone()) {
            (TyKind::Class(class, left), TyKind::Class(other, right)) if class == other => {
                left.iter().zip(&right).try_for_each(|(&left, &right)| self.equal(left, right))
            }
            _ if self.types.is_equivalent(first, second) => Ok(()),
            (left, right) if left.is_abstract() || right.is_abstract() => {
                self.teaching(Taught::Equal(first, second), both_ways)
            }
            _ => both_ways(self),
        }
    }

    /// Whether `from` is abstract, and can from now on reduce to `to`, which is not.
    fn may_become(&mut self, from: Ty, to: Ty) -> bool {
        let is_circular = match *self.types.kind(from) {
            TyKind::Param(param) => self.types.mentions(to, &[param]),
            _ => false,
        };
        // No assumption bears on a type without parameters.
        self.types.has_params(from)
            && self.types.kind(from).is_abstract()
            && !is_circular
            && !self.types.is_partly_abstract(to)
    }

    fn replace(&mut self, from: Ty, to: Ty) -> Outcome {
        let lower = self.types.lower_bound(from);
        let upper = self.types.upper_bound(from);
        let mut equals = match self.types.kind(upper) {
            TyKind::Intersection(parts) => parts.to_vec(),
            _ => vec![upper],
        };
        equals.retain(|&it| self.types.kind(it).is_abstract() && self.types.is_subtype(it, from));
        let head = self.types.normal(from).head;
        self.types.assume_fact(Fact::Becomes(head, to));
        equals.into_iter().try_for_each(|equal| self.equal(equal, to))?;
        self.below(to, upper)?;
        self.below(lower, to)
    }
}
