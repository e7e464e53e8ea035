//! Type tests, and types as the patterns that accept their values.

use fpat_match::{self as matcher, Pattern as Out, Set};
use fpat_tree::{Cover, TypeTest};
use fpat_types::{ClassId, ClassKind, Extension, Ty, TyKind, Walk, reachable};
use rustc_hash::FxHashSet;

use super::annotate::trait_label;
use super::normal_form::{NormalForm, normal_form};
use super::patterns::{holds, tags_pattern};
use super::{Callee, Converter, type_id};

/// A type is a graph and a pattern is a tree, so a tuple is written out wherever it stands. This is
/// how many may be written out again.
const MAX_REPEATS: u32 = 64;

/// The state of turning one type into a pattern.
struct Unfolding {
    /// Stands for whatever no pattern can say.
    fallback: Out,
    normal_forms: Walk<Ty, NormalForm>,
    /// The tuples being written out, which a bound may name again.
    active: FxHashSet<Ty>,
    seen: FxHashSet<Ty>,
    repeats: u32,
}

impl Unfolding {
    fn new(fallback: Out) -> Self {
        Self {
            fallback,
            normal_forms: Walk::default(),
            active: FxHashSet::default(),
            seen: FxHashSet::default(),
            repeats: 0,
        }
    }

    fn enter(&mut self, tuple: Ty) -> bool {
        let is_repeat = !self.seen.insert(tuple);
        self.repeats += u32::from(is_repeat);
        (!is_repeat || self.repeats <= MAX_REPEATS) && self.active.insert(tuple)
    }
}

impl Converter<'_> {
    pub(super) fn type_test(&mut self, test: &TypeTest, ty: Ty) -> Out {
        match test {
            TypeTest::Class(class) => match self.class_test(*class, ty) {
                test @ Out::Or(..) => self.knowing(ty, test),
                test => test,
            },
            TypeTest::Exact(class) => tags_pattern(self.numbering.of_exact(*class), ty),
            TypeTest::Literal(literal) => self.literal_pattern(literal, ty),
            TypeTest::NotNull => tags_pattern(self.not_null(), ty),
            TypeTest::AnyOf(parts) => {
                Out::Or(None, parts.iter().map(|part| self.type_test(part, ty)).collect())
            }
            TypeTest::AllOf(parts) => {
                Out::All(parts.iter().map(|part| self.type_test(part, ty)).collect())
            }
        }
    }

    /// A class yet to come may have any set of traits, so there a trait is a question of its own
    /// and not a tag.
    fn class_test(&mut self, class: ClassId, ty: Ty) -> Out {
        let types = &self.program.types;
        let known = tags_pattern(self.numbering.of_class(class), ty);
        let is_trait = |class: ClassId| types.classes[class].is_trait();
        let is_open_trait = |class: &ClassId| {
            is_trait(*class) && types.classes[*class].extension == Extension::Open
        };
        let Some(unknown) = self.numbering.unknown().filter(|_| is_trait(class)).cloned() else {
            return known;
        };
        let traits = reachable([class], |class, next| {
            if !is_open_trait(&class) {
                next.extend(types.classes[class].children.iter().filter(|&&child| is_trait(child)));
            }
        });
        let mut ways = vec![known];
        for class in traits.filter(is_open_trait) {
            let questions =
                types.ancestors(class).into_iter().filter(is_open_trait).map(|ancestor| {
                    let has_trait = self.callees.id(Callee::HasTrait(ancestor));
                    holds(
                        trait_label(ancestor),
                        matcher::Expr::Call(has_trait, vec![matcher::Expr::Viewed]),
                    )
                });
            let is_unknown = tags_pattern(unknown.clone(), ty);
            ways.push(Out::All(std::iter::once(is_unknown).chain(questions).collect()));
        }
        one_or(ways, |ways| Out::Or(None, ways))
    }

    /// Tells coverage what a set of tags cannot say of a type: its traits, and how the parts of its
    /// tuples go together.
    pub(super) fn knowing(&mut self, ty: Ty, pattern: Out) -> Out {
        if self.notes.is_none() {
            return pattern;
        }
        Out::All(vec![Out::Assume { fact: Box::new(self.all_values(ty)), hides: true }, pattern])
    }

    /// The same, only if the type has tuples of one length in several forms. In
    /// `(Int, Int) | (Bool, Bool)`, one component says what the other is.
    pub(super) fn knowing_tuples(&mut self, ty: Ty, pattern: Out) -> Out {
        if self.notes.is_none() {
            return pattern;
        }
        let types = &self.program.types;
        let bound = self.concrete_bound(ty);
        let classes = types.union_parts(&bound).iter().filter_map(|&part| types.class_of(part));
        let mut tuples = classes.filter(|&class| types.classes[class].kind == ClassKind::Tuple);
        let mut seen = FxHashSet::default();
        if tuples.any(|class| !seen.insert(class)) { self.knowing(ty, pattern) } else { pattern }
    }

    /// Accepts every value of a known class, and those others that have the traits of the type.
    pub(super) fn traits_of(&mut self, ty: Ty) -> Option<Out> {
        let known = Set::all().difference(self.numbering.unknown()?);
        Some(Out::Or(None, vec![tags_pattern(known, ty), self.all_values(ty)]))
    }

    /// Accepts every value of the type, and whatever else no pattern can tell from those.
    pub(super) fn all_values(&mut self, ty: Ty) -> Out {
        let bound = self.concrete_bound(ty);
        self.values_in(bound, ty, &mut Unfolding::new(Out::Any))
    }

    /// Accepts only values of the cover, type arguments aside. `on` is the static type.
    pub(super) fn covered_values(&mut self, cover: &Cover, on: Ty) -> Out {
        // A proof holds for all of a computation's bound, but a claim only for its result.
        let is_claim = cover.is_trusted && self.program.types.has_computation(cover.ty);
        let ty = if is_claim { cover.ty } else { self.concrete_bound(cover.ty) };
        self.values_in(ty, on, &mut Unfolding::new(Out::Or(None, Vec::new())))
    }

    /// What the assumptions here and reduction say of the type, once coverage has found that out.
    fn concrete_bound(&mut self, ty: Ty) -> Ty {
        let types = &self.program.types;
        let is_plain = types.union_parts(&ty).iter().all(|&part| types.class_of(part).is_some());
        match &mut self.notes {
            Some(notes) if !is_plain => notes.concrete_bound(ty),
            _ => ty,
        }
    }

    fn values_in(&mut self, ty: Ty, on: Ty, unfolding: &mut Unfolding) -> Out {
        let alternatives = normal_form(&self.program.types, ty, &mut unfolding.normal_forms);
        let mut all_of = |parts: Vec<Ty>| {
            one_or(
                parts.into_iter().map(|part| self.atom_values(part, on, unfolding)).collect(),
                Out::All,
            )
        };
        one_or(alternatives.into_iter().map(&mut all_of).collect(), |parts| Out::Or(None, parts))
    }

    /// The same, for a type that is no union, intersection or parameter.
    fn atom_values(&mut self, ty: Ty, on: Ty, unfolding: &mut Unfolding) -> Out {
        let types = &self.program.types;
        match types.kind(ty) {
            TyKind::Class(class, components) if types.classes[*class].kind == ClassKind::Tuple => {
                if !unfolding.enter(ty) {
                    return unfolding.fallback.clone();
                }
                let fields = types.classes[*class].case_fields.iter().zip(components).map(
                    |(field, &part)| {
                        (matcher::Field(field.as_u32()), self.values_in(part, Ty::OBJ, unfolding))
                    },
                );
                let fields = fields.collect();
                unfolding.active.remove(&ty);
                Out::Class { of: type_id(on), tags: self.numbering.of_class(*class), fields }
            }
            TyKind::Literal(literal) => self.literal_pattern(literal, on),
            TyKind::Class(class, _) => self.class_test(*class, on),
            TyKind::Exact(class, _) => tags_pattern(self.numbering.of_exact(*class), on),
            TyKind::Nothing => Out::Or(None, Vec::new()),
            _ => unfolding.fallback.clone(),
        }
    }
}

fn one_or(mut parts: Vec<Out>, combine: impl FnOnce(Vec<Out>) -> Out) -> Out {
    if parts.len() == 1 { parts.remove(0) } else { combine(parts) }
}
