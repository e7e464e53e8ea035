//! Conversion for coverage, which also wants to know what types and covers promise, and which
//! piece of source each label stands for.

use fpat_diagnostics::Span;
use fpat_match::{self as matcher, Label};
use fpat_tree::{FunctionId, Pattern, Program};
use fpat_types::{ClassId, Ty};
use rustc_hash::FxHashMap;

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
    /// Whether a cover holds of the values of a static type that pass its erased type.
    pub fits: FxHashMap<(usize, Ty), bool>,
    /// What `fits` lacked. The conversion must be made again once it is answered.
    pub unanswered: Vec<(usize, Ty)>,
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
}

impl Notes {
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
        Self(Converter::new(program, numbering, callees, Some(notes)))
    }

    pub fn site(&mut self, site: Site) -> Option<matcher::Match> {
        Some(self.0.site(site)?.input)
    }

    /// Rows of patterns on values of these types, whatever types the patterns were checked against.
    pub fn table(&mut self, columns: &[Ty], rows: &[&[Pattern]]) -> Option<matcher::Match> {
        self.0.table(columns, rows.iter().copied())
    }

    /// One case for each pattern.
    pub fn alternatives(&mut self, ty: Ty, patterns: &[Pattern]) -> Option<matcher::Match> {
        let case = |pattern| Some(matcher::Case { pattern: self.0.pattern(pattern)?, guard: None });
        Some(matcher::Match {
            scrutinee: Input::Operand(0).expr(ty),
            cases: patterns.iter().map(case).collect::<Option<_>>()?,
        })
    }
}
