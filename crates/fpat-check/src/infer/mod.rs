//! Infers the type arguments of a call.
//!
//! Inference is local: each call is solved on its own, from its arguments and from what its context
//! hopes for. The unknowns of a call are never seen by the expressions inside it. Those get a
//! *hint* instead, a type with a hole wherever nothing is known yet, so every expression has its
//! final type as soon as it has been checked.

mod arguments;
mod attempt;
mod call;
mod escape;
mod receiver;
mod relate;
mod rethink;

mod solve;

use fpat_types::{ParamId, Substitution, Ty, Types, Variance};

pub use call::Arguments;
pub use escape::without_local_types;

use crate::signature::Signature;

/// Shared parts can make a type exponentially large, so guesses that walk one give up above this
/// size.
const LARGEST_WALK: u32 = 1_000;

/// The type parameters that stand for what is not known yet. Every call uses the same ones.
pub struct Placeholders {
    pub hole: Hole,
    unknowns: Vec<ParamId>,
}

/// The part of a hint that is not known.
#[derive(Clone, Copy)]
pub struct Hole {
    param: ParamId,
    pub ty: Ty,
}

impl Placeholders {
    pub fn new(types: &mut Types) -> Self {
        let param = types.add_param("_", Variance::Invariant);
        Self { hole: Hole { param, ty: types.param(param) }, unknowns: Vec::new() }
    }

    fn unknowns(&mut self, types: &mut Types, count: usize) -> Vec<ParamId> {
        while self.unknowns.len() < count {
            self.unknowns.push(types.add_param("_", Variance::Invariant));
        }
        self.unknowns[..count].to_vec()
    }
}

impl Hole {
    pub fn is_in(self, types: &Types, ty: Ty) -> bool {
        types.mentions(ty, &[self.param])
    }

    /// The hint as a type to compare with, in which each hole fits everything.
    pub fn filled(self, types: &mut Types, hint: Ty) -> Ty {
        if self.is_in(types, hint) {
            types.substitute(hint, &Substitution::new(&[self.param], &[Ty::ERROR]))
        } else {
            hint
        }
    }

    /// `ty` widened, as far as that does not break `hint`.
    pub fn widen(self, types: &mut Types, ty: Ty, hint: Option<Ty>) -> Ty {
        let widened = types.widen(ty);
        hint.map_or(widened, |hint| self.widened_within(types, ty, widened, hint))
    }

    fn widened_within(self, types: &mut Types, ty: Ty, widened: Ty, hint: Ty) -> Ty {
        if widened == ty {
            return ty;
        }
        let limit = self.filled(types, hint);
        if types.is_subtype(widened, limit) || !types.is_subtype(ty, limit) {
            widened
        } else {
            types.widen_within(ty, limit)
        }
    }
}

/// The unknown type arguments of one call, and what has been learnt of them.
struct Inference {
    hole: Hole,
    unknowns: Vec<ParamId>,
    facts: Vec<Facts>,
    /// From the callee's type parameters, its class's too, to the unknowns.
    opening: Substitution,
    /// The context does not merely hope for its type: it will accept no other.
    is_strict: bool,
}

/// What is known of one unknown.
#[derive(Clone)]
struct Facts {
    /// Its declared bounds, over the unknowns.
    floor: Ty,
    ceiling: Ty,
    /// The types of arguments that it stands for directly, which are widened.
    values: Vec<Ty>,
    /// What the arguments need.
    needed: Limits,
    /// The lower limits that are an index with gaps, as `S[Nothing]` is for a `First()` whose class
    /// `First[N]` extends `Fin[S[N]]`.
    partial: Vec<Ty>,
    /// What the context hopes for. These may have holes.
    hoped: Limits,
    /// What would make two unreduced types look the same.
    likely: Option<Ty>,
    /// The type that it was given so that a lambda could be checked.
    fixed: Option<Ty>,
    /// That type came from an empty value, such as `Nil` or `null`.
    started_empty: bool,
}

#[derive(Clone, Default)]
struct Limits {
    lower: Vec<Ty>,
    upper: Vec<Ty>,
    equal: Option<Ty>,
}

impl Inference {
    fn new(types: &mut Types, placeholders: &mut Placeholders, signature: &Signature) -> Self {
        let unknowns = placeholders.unknowns(types, signature.type_params.len());
        let mut opening = signature.outer.clone();
        for (&param, &unknown) in signature.type_params.iter().zip(&unknowns) {
            opening.insert(param, types.param(unknown));
        }
        let facts = signature.type_params.iter().map(|&param| {
            let [floor, ceiling] = [types.params[param].lower, types.params[param].upper]
                .map(|bound| types.substitute(bound, &opening));
            Facts {
                floor,
                ceiling,
                values: Vec::new(),
                needed: Limits::default(),
                partial: Vec::new(),
                hoped: Limits::default(),
                likely: None,
                fixed: None,
                started_empty: false,
            }
        });
        Self {
            hole: placeholders.hole,
            facts: facts.collect(),
            unknowns,
            opening,
            is_strict: false,
        }
    }

    /// A type of the callee's signature, over the unknowns.
    fn open(&self, types: &mut Types, ty: Ty) -> Ty {
        types.substitute(ty, &self.opening)
    }

    fn is_open(&self, types: &Types, ty: Ty) -> bool {
        types.mentions(ty, &self.unknowns)
    }
}
