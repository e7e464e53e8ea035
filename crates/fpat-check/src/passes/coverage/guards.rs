//! Guards that cannot fail: those made only of `is` tests whose patterns accept every value.

use fpat_patterns::Site;
use fpat_patterns::annotate::Annotator;
use fpat_tree::{Case, Program};
use fpat_types::{Context, Ty};

use super::possible::Scrutinee;
use super::{CoverageChecker, Question, places_of};

/// A guard that is made only of `is` tests.
pub(super) struct TestGuard {
    /// The place of its case.
    case: usize,
    tests: Vec<Test>,
}

/// An `is` as a match of one case. The fields are as those of a [`Question`].
struct Test {
    ty: Ty,
    context: Context,
    input: fpat_match::Match,
    places: Vec<Ty>,
}

impl TestGuard {
    pub fn all_of(annotator: &mut Annotator, cases: &[Case]) -> Vec<Self> {
        let guarded = cases.iter().enumerate().filter(|(_, case)| case.guard.is_some());
        let convert = |(place, case): (usize, &Case)| {
            let mut tests = Vec::new();
            for conjunct in case.conditions() {
                let (test, pattern) = conjunct.as_is()?;
                // A test with an error is taken to hold, so that no other error follows from it.
                if let Some(mut input) = annotator.site(Site::Match(test), test.context) {
                    input.cases.truncate(1);
                    let places = places_of([pattern]);
                    tests.push(Test {
                        ty: test.scrutinee.ty,
                        context: test.context,
                        input,
                        places,
                    });
                }
            }
            Some(Self { case: place, tests })
        };
        guarded.filter_map(convert).collect()
    }
}

impl CoverageChecker {
    /// Lets each case whose guard cannot fail count as one without a guard.
    pub(super) fn drop_certain_guards(&mut self, program: &mut Program, question: &mut Question) {
        for guard in &question.test_guards {
            let is_certain = guard.tests.iter().all(|test| {
                program.types.set_context(test.context);
                let mut host = self.refining_host(program, Scrutinee::One(test.ty), &test.places);
                fpat_match::missing(&mut host, &test.input).is_ok_and(|it| it.is_empty())
            });
            if is_certain {
                question.input.cases[guard.case].guard = None;
            }
        }
    }
}
