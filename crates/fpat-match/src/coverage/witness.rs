//! The outcomes of the tests along a path, arranged as the values that take it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::search::Outcome;
use crate::store::{Store, Subject, Term, TermId};
use crate::translate::Viewed;
use crate::{Constant, Field, Function, Label, Scalar, Set};

/// A set of values. What it does not mention may be anything that the type allows.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    pub tags: Option<Set>,
    pub literals: Option<Literals>,
    pub fields: Vec<(Field, Witness)>,
    /// The arguments of a scrutinee that is a constructor.
    pub arguments: Vec<Witness>,
    /// The results of views of the value.
    pub views: Vec<(Label, Witness)>,
    /// Only at the root.
    pub obstacle: Option<Obstacle>,
}

#[derive(Clone, Debug)]
pub enum Literals {
    /// The `Int`s, `Char`s or `Bool`s with these keys.
    Within(Scalar, Set),
    /// A string or a float.
    Exactly(Constant),
    /// The strings or floats that no pattern names, and perhaps others.
    Unnamed(Scalar),
}

/// What a path takes to have an outcome that it may never have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Call(Function),
    /// A comparison of two values of which neither is a constant.
    Comparison,
    /// A computation that was too large to follow.
    Size,
}

pub(super) fn describe(
    store: &Store,
    views: &FxHashMap<TermId, Viewed>,
    root: TermId,
    facts: &[Outcome],
) -> Witness {
    let mut parts = BTreeMap::<TermId, Witness>::new();
    let mut obstacle = None;
    for (subject, set) in facts {
        match *subject {
            Subject::Tag(term) => parts.entry(term).or_default().tags = Some(set.clone()),
            Subject::Value(scalar, term) => {
                parts.entry(term).or_default().literals = Some(literals(store, scalar, set))
            }
            Subject::Order(..) => obstacle = Some(Obstacle::Comparison),
        }
    }
    // A term is numbered after the one that it is a part or a view of, so each is complete when its
    // turn comes.
    let mut inputs = BTreeMap::new();
    while let Some((term, mut witness)) = parts.pop_last() {
        witness.fields.sort_by_key(|(field, _)| *field);
        witness.views.reverse();
        match (store.term(term), views.get(&term)) {
            (_, Some(view)) => {
                parts.entry(view.input).or_default().views.push((view.label, witness))
            }
            (&Term::Field(object, field), _) => {
                parts.entry(object).or_default().fields.push((field, witness))
            }
            (&Term::Call { function, .. }, _) => obstacle = Some(Obstacle::Call(function)),
            (Term::Input(_), _) => drop(inputs.insert(term, witness)),
            _ if term == root => drop(inputs.insert(term, witness)),
            _ => obstacle = obstacle.or(Some(Obstacle::Size)),
        }
    }
    Witness { obstacle, ..assemble(store, root, &mut inputs) }
}

fn assemble(store: &Store, term: TermId, inputs: &mut BTreeMap<TermId, Witness>) -> Witness {
    let mut witness = inputs.remove(&term).unwrap_or_default();
    if let Term::Construct(tag, arguments) = store.term(term) {
        witness.tags = Some(Set::one(*tag));
        witness.arguments =
            arguments.iter().map(|&argument| assemble(store, argument, inputs)).collect();
    }
    witness
}

fn literals(store: &Store, scalar: Scalar, keys: &Set) -> Literals {
    match scalar {
        Scalar::Int | Scalar::Char | Scalar::Bool => Literals::Within(scalar, keys.clone()),
        Scalar::Float | Scalar::String => {
            match keys.values().next().and_then(|key| store.literal(key)) {
                Some(constant) => Literals::Exactly(constant.clone()),
                None => Literals::Unnamed(scalar),
            }
        }
    }
}
