//! Writes a random program from a seed, directed by types.
//!
//! A production takes the type that is wanted and a [`Scope`], and gives code or `None`. Each kind
//! of thing has a table of them, with a [`Feature`] and a weight for each. To teach the generator a
//! new construct, write its production and add it to its table.
//!
//! Every program ends:
//! - A function or a method calls only those that were declared before it, or recurses on a counter
//!   or on a list's tail.
//! - A lambda that may call a function value first spends a unit of the program's fuel.
//! - Loops run over lists, arrays and short ranges, and cannot feed a value back into itself.

mod calls;
mod classes;
mod expressions;
mod extractors;
mod forms;
mod functions;
mod generics;
mod indexed;
mod lists;
mod match_types;
mod matches;
mod members;
mod methods;
mod near_misses;
mod patterns;
mod program;
mod statements;
mod types;
mod uses;
mod values;

use super::code::Code;
use super::feature::{Feature, NearMiss};
use super::model::{Declarations, Name, Relations, Scope, Type, Variable, VariableKind};
use fastrand::Rng;
use std::collections::BTreeMap;
use std::rc::Rc;

pub use program::{NO_CASE, program};

/// How many productions are tried before a table gives up.
const ATTEMPTS: usize = 6;

/// Productions, each with its feature and its weight.
type Table<P> = [(Feature, u32, P)];

/// Code whose static type is known.
#[derive(Clone)]
struct Term {
    code: Code,
    ty: Type,
}

impl Term {
    fn new(code: impl Into<Code>, ty: &Type) -> Self {
        Term { code: code.into(), ty: ty.clone() }
    }
}

struct Generator {
    rng: Rng,
    /// For each feature, the factor on its weights in this program.
    emphasis: Vec<u32>,
    declarations: Declarations,
    /// The methods of each class, as text.
    members: BTreeMap<Name, Vec<Code>>,
    /// Ground types that come up again and again, so that values fit in many places.
    favourites: Vec<Type>,
    /// The near miss that is still to be placed.
    planned_miss: Option<NearMiss>,
    names: usize,
    /// How many more expressions of the declaration in hand may use any production.
    room: usize,
    /// How many expressions one call of the function in hand evaluates, roughly.
    cost: usize,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let emphasis = Feature::ALL.iter().map(|_| [0, 1, 1, 1, 4][rng.usize(..5)]).collect();
        let planned_miss = near_misses::plan(&mut rng);
        Generator {
            rng,
            emphasis,
            declarations: Declarations::of_prelude(),
            members: BTreeMap::new(),
            favourites: Vec::new(),
            planned_miss,
            names: 0,
            room: 0,
            cost: 0,
        }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// A chance that grows with the program's emphasis on the feature.
    fn wants(&mut self, feature: Feature, percent: u32) -> bool {
        self.chance((percent * self.emphasis[feature as usize]).min(90))
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.rng.choice(items).cloned()
    }

    fn one_of<T, const N: usize>(&mut self, items: [T; N]) -> T {
        self.rng.choice(items).expect("there are items")
    }

    /// Prefers the last items.
    fn pick_recent<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        let recent = items.iter().rev().find(|_| self.chance(45)).cloned();
        recent.or_else(|| self.pick(items))
    }

    /// Runs productions, drawn by weight, until one succeeds.
    fn produce<P: Copy, T>(
        &mut self,
        table: &Table<P>,
        mut run: impl FnMut(&mut Self, P) -> Option<T>,
    ) -> Option<(Feature, T)> {
        let weight =
            |&(feature, weight, _): &(Feature, u32, P)| weight * self.emphasis[feature as usize];
        let weights: Vec<u32> = table.iter().map(weight).collect();
        let total = Some(weights.iter().sum::<u32>()).filter(|&total| total > 0)?;
        (0..ATTEMPTS).find_map(|_| {
            let drawn = self.rng.u32(..total);
            let mut sum = 0;
            let index = weights.iter().position(|weight| {
                sum += weight;
                drawn < sum
            })?;
            let (feature, _, production) = table[index];
            Some((feature, run(self, production)?))
        })
    }

    fn fresh(&mut self, prefix: &str) -> Name {
        self.names += 1;
        format!("{prefix}{}", self.names).into()
    }

    /// Declares a new immutable variable.
    fn bind(&mut self, ty: &Type, scope: &mut Scope) -> Name {
        let name = self.fresh("v");
        scope.declare(&name, ty, VariableKind::Val);
        name
    }

    fn variable(&mut self, scope: &Scope, test: impl Fn(&Self, &Variable) -> bool) -> Option<Term> {
        let fitting: Vec<&Rc<Variable>> =
            scope.variables.iter().filter(|variable| test(self, variable)).collect();
        self.pick_recent(&fitting).map(|variable| Term::new(&variable.name, &variable.ty))
    }

    /// Any variable but `one`, which is in every scope and of little interest.
    fn any_variable(&mut self, scope: &Scope) -> Option<Term> {
        self.variable(scope, |_, variable| *variable.name != *"one")
    }

    fn relations<'a>(&'a self, scope: &'a Scope) -> Relations<'a> {
        Relations::new(&self.declarations, &scope.facts)
    }

    fn is_subtype(&self, lower: &Type, upper: &Type, scope: &Scope) -> bool {
        self.relations(scope).is_subtype(lower, upper)
    }
}
