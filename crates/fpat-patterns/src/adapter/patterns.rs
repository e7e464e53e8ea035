//! Patterns, with the extractors and covers that they name.

use fpat_match::{self as matcher, Constant, Label, Pattern as Out, Scalar, Set};
use fpat_tree::{
    Expr, ExprKind, Extractor, FunctionId, FunctionKind, Pattern, PatternKind, ResultShape,
    TypeTest,
};
use fpat_types::{ClassId, ClassKind, FieldId, Literal, Ty, Types};

use super::annotate::{Labelled, ResultForm};
use super::{Callee, Converter, constant, type_id, var};
use crate::contents::functions_may_meet;

/// Where nobody will ask what a label stands for.
pub(super) const UNLABELLED: Label = Label(u32::MAX);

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
                let is_tuple = self.program.types.classes[*class].kind == ClassKind::Tuple;
                if is_tuple { self.knowing_tuples(ty, test) } else { test }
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

    pub(super) fn literal_pattern(&mut self, literal: &Literal, ty: Ty) -> Out {
        match constant(literal) {
            Some(value) => Out::Literal { of: type_id(ty), value },
            None => tags_pattern(self.numbering.of_class(literal.class()), ty),
        }
    }

    pub(super) fn not_null(&mut self) -> Set {
        Set::all().difference(&self.numbering.of_class(ClassId::NULL))
    }

    pub(super) fn note_extractor(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        match function.kind {
            FunctionKind::Method(_) => self.callees.extractor_methods.insert(function.name.clone()),
            _ => self.callees.extractors.insert(id),
        };
    }

    fn extractor(&mut self, extractor: &Extractor, ty: Ty) -> Option<Out> {
        if self.program.types.has_error(extractor.result) {
            return None;
        }
        self.note_extractor(extractor.function);
        let mut parts =
            Vec::from_iter(extractor.input_test.as_ref().map(|test| self.type_test(test, ty)));
        let view = match &extractor.receiver {
            Some(receiver) => {
                let object = self.expr(receiver)?;
                if self.must_compute(receiver) {
                    parts.push(self.evaluated(object.clone()));
                }
                self.method_call(extractor.function, vec![object, matcher::Expr::Viewed])?
            }
            None => self.direct_call(extractor.function, vec![matcher::Expr::Viewed])?,
        };

        let (form, mut result) = self.extractor_result(extractor)?;
        let label =
            self.label(|this| Labelled::Extractor { name: extractor.name(this.program), form });
        if let matcher::Expr::Call(called, _) = view
            && self.must_call(self.callees.get(called), extractor.result)
        {
            result = Out::All(vec![self.evaluated(matcher::Expr::Viewed), result]);
        }
        parts.push(Out::View { label, view, result: Box::new(result) });
        Some(if parts.len() == 1 { parts.remove(0) } else { Out::All(parts) })
    }

    /// Whether an extractor must be called even if no test needs its result.
    fn must_call(&mut self, callee: Callee, result: Ty) -> bool {
        // The test for `null` calls it before its case can accept. An override may never give
        // `null`, and so need no test.
        let is_tested = |types: &Types| {
            matches!(callee, Callee::Direct(_))
                && types.erasure(result).iter().any(|part| part.class == ClassId::NULL)
        };
        self.reads_early(callee) || self.proves_on_trust(callee) && !is_tested(&self.program.types)
    }

    /// The pattern that an extractor's result must match.
    fn extractor_result(&mut self, extractor: &Extractor) -> Option<(ResultForm, Out)> {
        let tags = self.not_null();
        let ty = extractor.result;
        Some(match &extractor.shape {
            ResultShape::Bool => {
                (ResultForm::Bool, Out::All(vec![tags_pattern(tags, ty), is_true()]))
            }
            ResultShape::Fields(class, fields) => {
                let fields = self.fields(fields)?;
                (ResultForm::Fields(*class), Out::Class { of: type_id(ty), tags, fields })
            }
            ResultShape::Whole(inner) => {
                let is_named = self.is_taken_apart(extractor.function);
                let form = if is_named { ResultForm::This } else { ResultForm::Whole };
                (form, Out::All(vec![tags_pattern(tags, ty), self.pattern(inner)?]))
            }
        })
    }

    /// Whether a plain sub-pattern of this extractor might not get its whole result.
    fn is_taken_apart(&self, extractor: FunctionId) -> bool {
        let types = &self.program.types;
        let mut parts = types.erasure(self.program.functions[extractor].result);
        parts.retain(|part| part.class != ClassId::NULL);
        matches!(parts[..], [only]
            if only.class == ClassId::BOOL || !types.classes[only.class].case_fields.is_empty())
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
        fitting.retain(|&cover| notes.fits(cover, ty));
        let promise = |cover: usize| {
            let cover = &program.covers[cover];
            let extractors =
                cover.extractors.iter().map(|pattern| self.extractor(pattern.extractor()?, ty));
            // A cover with an error in it is taken to promise anything, so that no error follows
            // from that one.
            let extractors = extractors.collect::<Option<_>>().unwrap_or_default();
            let promise = Out::Assume { fact: Box::new(Out::Or(None, extractors)), hides: false };
            let covered = self.covered_values(cover, ty);
            let is_plain = matches!(&covered, Out::Class { fields, .. } if fields.is_empty());
            let promise = Out::Or(None, vec![Out::All(vec![covered, promise]), Out::Any]);
            if is_plain {
                return promise;
            }
            // Tags do not say that a class yet to come has the traits of the static type.
            Out::All(vec![
                Out::Assume { fact: Box::new(self.all_values(ty)), hides: false },
                promise,
            ])
        };
        fitting.into_iter().map(promise).collect()
    }
}

pub(super) fn tags_pattern(tags: Set, ty: Ty) -> Out {
    Out::Class { of: type_id(ty), tags, fields: Vec::new() }
}

fn is_true() -> Out {
    Out::Literal { of: type_id(Ty::BOOL), value: Constant::Bool(true) }
}

pub(super) fn holds(label: Label, view: matcher::Expr) -> Out {
    Out::View { label, view, result: Box::new(is_true()) }
}
