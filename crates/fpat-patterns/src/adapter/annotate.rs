//! Conversion for coverage, which also wants to know what types and covers promise, and which
//! piece of source each label stands for.

use fpat_diagnostics::Span;
use fpat_match::{self as matcher, Label};
use fpat_tree::{Cover, FunctionId, Pattern, Program};
use fpat_types::{ClassId, Context, Ty, Types};
use rustc_hash::FxHashMap;

use super::patterns::UNLABELLED;
use super::{Callees, Converter, Input, Numbering};
use crate::Site;

/// Each method gives `None` for patterns that have an error.
pub struct Annotator<'a>(Converter<'a>);

/// What coverage gives to a conversion, and gets from it.
#[derive(Default)]
pub struct Notes {
    pub(super) labels: Vec<Labelled>,
    /// The visible covers that name each extractor, by their place in the program.
    pub covers: FxHashMap<FunctionId, Vec<usize>>,
    /// What is assumed at the site that is being converted.
    context: Context,
    fits: FxHashMap<(usize, Ty, Context), bool>,
    bounds: FxHashMap<(Ty, Context), Ty>,
    unanswered: Vec<(Query, Ty, Context)>,
}

/// A question about a type. To answer makes types, which cannot be done while the tree is read.
enum Query {
    Fits(usize),
    ConcreteBound,
}

/// What one of the matcher's labels stands for.
pub enum Labelled {
    Alternatives(Vec<Span>),
    Extractor { name: String, form: ResultForm },
}

/// An extractor's [`ResultShape`](fpat_tree::ResultShape), without the sub-patterns.
pub enum ResultForm {
    Bool,
    Fields(ClassId),
    Whole,
    /// The whole result, where that is written `this = p`.
    This,
}

/// From here on, a label names no piece of source but a test for a trait.
const FIRST_TRAIT_LABEL: u32 = 1 << 31;

pub(super) fn trait_label(class: ClassId) -> Label {
    Label(FIRST_TRAIT_LABEL + class.as_u32())
}

/// The trait that a view with this label asks a class yet to come for, if it is such a view.
pub fn tested_trait(label: Label) -> Option<ClassId> {
    label.0.checked_sub(FIRST_TRAIT_LABEL).filter(|_| label != UNLABELLED).map(ClassId::from_u32)
}

impl Notes {
    /// Answers what the conversions so far wanted to know of types. If there was anything, it
    /// gives true, and they must be made again. `fits` says whether a cover holds of the values of
    /// a static type that pass its erased type.
    pub fn answer(
        &mut self,
        program: &mut Program,
        fits: fn(&mut Types, &Cover, Ty) -> bool,
    ) -> bool {
        let was_asked = !self.unanswered.is_empty();
        let Program { types, covers, .. } = program;
        let outer = types.context();
        for (query, ty, context) in self.unanswered.drain(..) {
            types.set_context(context);
            match query {
                Query::Fits(cover) => {
                    self.fits
                        .entry((cover, ty, context))
                        .or_insert_with(|| fits(types, &covers[cover], ty));
                }
                Query::ConcreteBound => {
                    self.bounds.entry((ty, context)).or_insert_with(|| types.concrete_bound(ty));
                }
            }
        }
        types.set_context(outer);
        was_asked
    }

    pub(super) fn fits(&mut self, cover: usize, ty: Ty) -> bool {
        let known = self.fits.get(&(cover, ty, self.context)).copied();
        self.unanswered.extend(known.is_none().then_some((Query::Fits(cover), ty, self.context)));
        known == Some(true)
    }

    pub(super) fn concrete_bound(&mut self, ty: Ty) -> Ty {
        let known = self.bounds.get(&(ty, self.context)).copied();
        self.unanswered.extend(known.is_none().then_some((Query::ConcreteBound, ty, self.context)));
        known.unwrap_or(ty)
    }

    pub fn label(&self, label: Label) -> Option<&Labelled> {
        self.labels.get(label.0 as usize)
    }
}

impl<'a> Annotator<'a> {
    pub fn new(
        program: &'a Program,
        numbering: &'a mut dyn Numbering,
        callees: &'a mut Callees,
        notes: &'a mut Notes,
    ) -> Self {
        notes.context = program.types.context();
        Self(Converter::new(program, numbering, callees, Some(notes)))
    }

    pub fn site(&mut self, site: Site, context: Context) -> Option<matcher::Match> {
        if let Some(notes) = &mut self.0.notes {
            notes.context = context;
        }
        Some(self.0.site(site)?.input)
    }

    /// Rows of patterns on values of these types, whatever types the patterns were checked against.
    pub fn table(&mut self, columns: &[Ty], rows: &[&[Pattern]]) -> Option<matcher::Match> {
        self.0.table(columns, rows.iter().copied())
    }

    /// One case for each pattern.
    pub fn alternatives(&mut self, ty: Ty, patterns: &[Pattern]) -> Option<matcher::Match> {
        let case = |pattern| {
            let pattern = self.0.pattern(pattern)?;
            Some(matcher::Case { pattern: self.0.knowing_tuples(ty, pattern), guard: None })
        };
        Some(matcher::Match {
            scrutinee: Input::Operand(0).expr(ty),
            cases: patterns.iter().map(case).collect::<Option<_>>()?,
        })
    }
}
