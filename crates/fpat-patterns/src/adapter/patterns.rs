//! Patterns and type tests.

use fpat_match::{self as matcher, Constant, Label, Pattern as Out, Scalar, Set};
use fpat_tree::{
    Expr, ExprKind, Extractor, FunctionId, FunctionKind, Pattern, PatternKind, ResultShape,
    TypeTest,
};
use fpat_types::{ClassId, ClassKind, Extension, FieldId, Literal, ParamId, Ty, TyKind};
use rustc_hash::FxHashSet;

use super::annotate::{Labelled, ResultForm};
use super::{Callee, Converter, constant, type_id, var};
use crate::contents::functions_may_meet;

/// Where nobody will ask what a label stands for.
const UNLABELLED: Label = Label(u32::MAX);

impl Converter<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern) -> Option<Out> {
        self.pattern_on(pattern, pattern.ty)
    }

    /// The pattern, on a value of static type `ty`.
    pub(super) fn pattern_on(&mut self, pattern: &Pattern, ty: Ty) -> Option<Out> {
        self.spend()?;
        if self.program.types.has_error(ty) {
            return None;
        }
        Some(match &pattern.kind {
            PatternKind::Wildcard => Out::Any,
            PatternKind::Bind(local, inner) => match self.pattern_on(inner, ty)? {
                Out::Any => Out::Bind(var(*local)),
                inner => Out::All(vec![inner, Out::Bind(var(*local))]),
            },
            PatternKind::Literal(literal) => self.literal_pattern(literal, ty),
            &PatternKind::Range { class, first, last } => {
                let scalar = if class == ClassId::CHAR { Scalar::Char } else { Scalar::Int };
                Out::Range { of: type_id(ty), scalar, first, last }
            }
            PatternKind::Equal(other) => {
                let operand = (self.expr(other)?, other.ty);
                let test = holds(UNLABELLED, self.equal((matcher::Expr::Viewed, ty), operand));
                if self.comparison_may_throw(ty, other) {
                    Out::Ordered(Box::new(test))
                } else {
                    test
                }
            }
            PatternKind::Type(test) => self.type_test(test, ty),
            PatternKind::Class(class, fields) if fields.is_empty() => {
                self.type_test(&TypeTest::Class(*class), ty)
            }
            PatternKind::Class(class, fields) => {
                let test = Out::Class {
                    of: type_id(ty),
                    tags: self.numbering.of_class(*class),
                    fields: self.fields(fields)?,
                };
                let is_tuple = |part: &&Ty| self.program.types.class_of(**part) == Some(*class);
                let is_mixed =
                    self.program.types.union_parts(&ty).iter().filter(is_tuple).nth(1).is_some();
                if is_mixed { self.knowing(ty, test) } else { test }
            }
            PatternKind::Or(alternatives) => {
                let label = self.label(|_| {
                    Labelled::Alternatives(alternatives.iter().map(|part| part.span).collect())
                });
                Out::Or(
                    Some(label),
                    alternatives
                        .iter()
                        .map(|part| self.pattern_on(part, ty))
                        .collect::<Option<_>>()?,
                )
            }
            PatternKind::Extractor(extractor) => {
                let mut parts = self.covers_of(extractor.function, ty);
                parts.push(self.extractor(extractor, ty)?);
                Out::All(parts)
            }
            PatternKind::Error => return None,
        })
    }

    /// Whether comparing with a named value may find it not set, or meet two functions. No safe
    /// body does the latter.
    fn comparison_may_throw(&self, ty: Ty, named: &Expr) -> bool {
        match named.kind {
            _ if self.room.is_some() || self.is_proof() => false,
            ExprKind::Global(global) if !self.numbering.is_set(global) => true,
            _ => {
                !self.is_plain_data(named) && functions_may_meet(&self.program.types, ty, named.ty)
            }
        }
    }

    fn label(&mut self, describe: impl FnOnce(&Self) -> Labelled) -> Label {
        let Some(labelled) = self.notes.is_some().then(|| describe(self)) else {
            return UNLABELLED;
        };
        self.notes.as_mut().map_or(UNLABELLED, |notes| {
            notes.labels.push(labelled);
            Label(notes.labels.len() as u32 - 1)
        })
    }

    fn fields(&mut self, fields: &[(FieldId, Pattern)]) -> Option<Vec<(matcher::Field, Out)>> {
        fields
            .iter()
            .map(|(field, pattern)| Some((matcher::Field(field.as_u32()), self.pattern(pattern)?)))
            .collect()
    }

    fn literal_pattern(&mut self, literal: &Literal, ty: Ty) -> Out {
        match constant(literal) {
            Some(value) => Out::Literal { of: type_id(ty), value },
            None => tags_pattern(self.numbering.of_class(literal.class()), ty),
        }
    }

    fn not_null(&mut self) -> Set {
        Set::all().difference(&self.numbering.of_class(ClassId::NULL))
    }

    fn extractor(&mut self, extractor: &Extractor, ty: Ty) -> Option<Out> {
        let function = &self.program.functions[extractor.function];
        if self.program.types.has_error(extractor.result) {
            return None;
        }
        match function.kind {
            FunctionKind::Method(_) => self.callees.extractor_methods.insert(function.name.clone()),
            _ => self.callees.extractors.insert(extractor.function),
        };
        let mut parts =
            Vec::from_iter(extractor.input_test.as_ref().map(|test| self.type_test(test, ty)));
        let view = match &extractor.receiver {
            Some(receiver) => {
                let object = self.expr(receiver)?;
                if self.receiver_reads_early(receiver) {
                    parts.push(self.evaluated(object.clone()));
                }
                self.method_call(extractor.function, vec![object, matcher::Expr::Viewed])?
            }
            None => self.direct_call(extractor.function, vec![matcher::Expr::Viewed])?,
        };
        let (of, tags) = (type_id(extractor.result), self.not_null());
        let (form, result) = match &extractor.shape {
            ResultShape::Bool => (
                ResultForm::Bool,
                Out::All(vec![Out::Class { of, tags, fields: Vec::new() }, is_true()]),
            ),
            ResultShape::Fields(class, fields) => {
                (ResultForm::Fields(*class), Out::Class { of, tags, fields: self.fields(fields)? })
            }
            ResultShape::Whole(inner) => (
                ResultForm::Whole,
                Out::All(vec![Out::Class { of, tags, fields: Vec::new() }, self.pattern(inner)?]),
            ),
        };
        let label =
            self.label(|this| Labelled::Extractor { name: extractor.name(this.program), form });
        let reads_early = matches!(view, matcher::Expr::Call(called, _) if self.reads_early(self.callees.get(called)));
        let result = if reads_early {
            Out::All(vec![self.evaluated(matcher::Expr::Viewed), result])
        } else {
            result
        };
        parts.push(Out::View { label, view, result: Box::new(result) });
        Some(if parts.len() == 1 { parts.remove(0) } else { Out::All(parts) })
    }

    /// Accepts anything, and computes the value exactly when trying the cases one by one would.
    fn evaluated(&mut self, value: matcher::Expr) -> Out {
        Out::Ordered(Box::new(holds(
            UNLABELLED,
            matcher::Expr::Call(self.callees.id(Callee::Evaluated), vec![value]),
        )))
    }

    /// What the covers that name this extractor promise of a value of type `ty`.
    fn covers_of(&mut self, function: FunctionId, ty: Ty) -> Vec<Out> {
        let program = self.program;
        let Some(notes) = &mut self.notes else { return Vec::new() };
        let mut fitting = notes.covers.get(&function).cloned().unwrap_or_default();
        fitting.retain(|&cover| {
            let fits = notes.fits.get(&(cover, ty)).copied();
            notes.unanswered.extend(fits.is_none().then_some((cover, ty)));
            fits == Some(true)
        });
        let promise = |cover: usize| {
            let cover = &program.covers[cover];
            let extractors =
                cover.extractors.iter().map(|pattern| self.extractor(pattern.extractor()?, ty));
            // A cover with an error in it is taken to promise anything, so that no error follows
            // from that one.
            let extractors = extractors.collect::<Option<_>>().unwrap_or_default();
            let promise = Out::Assume { fact: Box::new(Out::Or(None, extractors)), hides: false };
            let covered = self.values_of(cover.ty, ty, true);
            let is_plain = matches!(&covered, Out::Class { fields, .. } if fields.is_empty());
            let promise = Out::Or(None, vec![Out::All(vec![covered, promise]), Out::Any]);
            if is_plain {
                return promise;
            }
            // Tags do not say that a class yet to come has the traits of the static type.
            Out::All(vec![
                Out::Assume { fact: Box::new(self.values_of(ty, ty, false)), hides: false },
                promise,
            ])
        };
        fitting.into_iter().map(promise).collect()
    }

    fn type_test(&mut self, test: &TypeTest, ty: Ty) -> Out {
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
        let (mut ways, mut pending, mut seen) = (vec![known], vec![class], FxHashSet::default());
        while let Some(class) = pending.pop() {
            if is_open_trait(&class) {
                let questions =
                    types.ancestors(class).into_iter().filter(is_open_trait).map(|ancestor| {
                        let has_trait = self.callees.id(Callee::HasTrait(ancestor));
                        holds(
                            UNLABELLED,
                            matcher::Expr::Call(has_trait, vec![matcher::Expr::Viewed]),
                        )
                    });
                ways.push(Out::All(
                    std::iter::once(tags_pattern(unknown.clone(), ty)).chain(questions).collect(),
                ));
            } else {
                pending.extend(
                    types.classes[class]
                        .children
                        .iter()
                        .filter(|&&child| is_trait(child) && seen.insert(child)),
                );
            }
        }
        if ways.len() == 1 { ways.remove(0) } else { Out::Or(None, ways) }
    }

    /// Tells coverage what a set of tags cannot say of a type: its traits, and how the parts of its
    /// tuples go together.
    fn knowing(&mut self, ty: Ty, pattern: Out) -> Out {
        if self.notes.is_none() {
            return pattern;
        }
        Out::All(vec![
            Out::Assume { fact: Box::new(self.values_of(ty, ty, false)), hides: true },
            pattern,
        ])
    }

    /// The values of `ty`, as a pattern on the static type `on`. Type arguments are left out. What
    /// else no pattern can say makes it accept too much, or with `at_most` too little.
    fn values_of(&mut self, ty: Ty, on: Ty, at_most: bool) -> Out {
        self.values_in(ty, on, at_most, &[])
    }

    /// The same, inside the bounds of the `open` parameters, which may name them again.
    fn values_in(&mut self, ty: Ty, on: Ty, at_most: bool, open: &[ParamId]) -> Out {
        let types = &self.program.types;
        match types.kind(ty) {
            TyKind::Union(parts) => Out::Or(
                None,
                parts.iter().map(|&part| self.values_in(part, on, at_most, open)).collect(),
            ),
            TyKind::Intersection(parts) => Out::All(
                parts.iter().map(|&part| self.values_in(part, on, at_most, open)).collect(),
            ),
            TyKind::Literal(literal) => self.literal_pattern(literal, on),
            TyKind::Class(class, parts) if types.classes[*class].kind == ClassKind::Tuple => {
                let fields =
                    types.classes[*class].case_fields.iter().zip(parts).map(|(field, &part)| {
                        (
                            matcher::Field(field.as_u32()),
                            self.values_in(part, Ty::OBJ, at_most, open),
                        )
                    });
                Out::Class {
                    of: type_id(on),
                    fields: fields.collect(),
                    tags: self.numbering.of_class(*class),
                }
            }
            TyKind::Class(class, _) => self.class_test(*class, on),
            TyKind::Exact(class, _) => tags_pattern(self.numbering.of_exact(*class), on),
            TyKind::Param(param) if !open.contains(param) => {
                self.values_in(types.params[*param].upper, on, at_most, &[open, &[*param]].concat())
            }
            TyKind::Nothing => Out::Or(None, Vec::new()),
            _ if at_most => Out::Or(None, Vec::new()),
            _ => Out::Any,
        }
    }
}

pub(super) fn tags_pattern(tags: Set, ty: Ty) -> Out {
    Out::Class { of: type_id(ty), tags, fields: Vec::new() }
}

fn is_true() -> Out {
    Out::Literal { of: type_id(Ty::BOOL), value: Constant::Bool(true) }
}

fn holds(label: Label, view: matcher::Expr) -> Out {
    Out::View { label, view, result: Box::new(is_true()) }
}
