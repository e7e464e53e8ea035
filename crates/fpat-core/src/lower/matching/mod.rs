//! Matches, typecases, handlers, pattern bindings and open functions, all through one decision
//! graph.

mod explain;
mod graph;
mod literals;
mod world;

use fpat_patterns::{Problem, Site};
use fpat_tree::{self as tree, Case, Destructuring, FunctionId, Match, Pattern};
use fpat_types::ClassId;

pub use explain::{MatchGraph, Node, NodeKind, explain};

use super::body::{Body, Dest};
use crate::ir::{self, BlockId, Const, ExitKind, Value};

/// What a site does where its graph ends.
enum Outcome {
    /// The case at this place in the source accepts, and its variables are bound.
    Accept(usize),
    Fail,
}

impl<'t> Body<'_, 't> {
    pub fn match_into(&mut self, matched: &'t Match, dest: Dest) {
        let site = Site::Match(matched);
        let problem = self.problem(site);
        let operands = problem.operands.iter().map(|operand| self.value(operand)).collect();
        self.span = matched.keyword;
        self.decide(site, &problem, operands, &mut |body, outcome| match outcome {
            Outcome::Accept(case) => body.expr_into(&matched.cases[case].body, dest),
            Outcome::Fail => body.raise("throwMatchError", &[]),
        });
    }

    /// Leaves for `yes` with the variables of the test's `pattern` bound, or else for `no`.
    pub fn is_test(&mut self, test: &'t Match, pattern: &Pattern, yes: BlockId, no: BlockId) {
        let site = Site::Match(test);
        let problem = self.problem(site);
        let operands = problem.operands.iter().map(|operand| self.value(operand)).collect();
        let outer = std::mem::replace(&mut self.span, test.keyword);
        let mut may_accept = false;
        self.decide(site, &problem, operands, &mut |body, outcome| {
            let accepts = matches!(outcome, Outcome::Accept(0));
            may_accept |= accepts;
            body.jump(if accepts { yes } else { no }, &[]);
        });
        if !may_accept {
            // What the test guards is never reached, but it is still lowered.
            let unset = self.constant(Const::UNIT);
            pattern.for_each_variable(&mut |local| self.bind(local, unset));
        }
        self.span = outer;
    }

    pub fn catch_into(&mut self, error: Value, cases: &'t [Case], dest: Dest) {
        if let Some(exit) = self.tree.loop_exit.filter(|_| !self.tree.stops_loop_exit(cases)) {
            self.pass_on(error, exit);
        }
        let problem = self.problem(Site::Catch(cases));
        self.decide(
            Site::Catch(cases),
            &problem,
            vec![error],
            &mut |body, outcome| match outcome {
                Outcome::Accept(case) => body.expr_into(&cases[case].body, dest),
                Outcome::Fail => body.exit(ExitKind::Rethrow, &[error]),
            },
        );
    }

    /// Throws the error on if it is of this final class.
    fn pass_on(&mut self, error: Value, class: ClassId) {
        let passed = self.new_block();
        let kept = self.new_block();
        let own = self.lowerer.tags.of_class(class);
        let others =
            self.lowerer.tags.of_class(self.tree.prelude_classes["Error"]).difference(&own);
        let mut cases = Vec::new();
        for (tags, target) in [(own, passed), (others, kept)] {
            let case = |&(first, last)| ir::Case { first, last, target };
            cases.extend(tags.intervals().iter().map(case));
        }
        cases.sort_unstable_by_key(|case| case.first);
        self.exit(ExitKind::Switch(cases), &[error]);
        self.enter(passed);
        self.exit(ExitKind::Rethrow, &[error]);
        self.enter(kept);
    }

    /// Binds the pattern's variables and goes on, or throws `MatchError`.
    pub fn destructure(&mut self, binding: &'t Destructuring, value: Value) {
        let pattern = &binding.pattern;
        if let Some(local) = pattern.as_variable() {
            return self.bind(local, value);
        }
        let site = Site::Binding(binding);
        let problem = self.problem(site);
        let mut accepted = None;
        self.span = pattern.span;
        self.decide(site, &problem, vec![value], &mut |body, outcome| match outcome {
            Outcome::Accept(_) => accepted = Some(body.block),
            Outcome::Fail => body.raise("throwMatchError", &[]),
        });
        match accepted {
            Some(block) => self.enter(block),
            // What follows is never reached, but it is still lowered.
            None => pattern.for_each_variable(&mut |local| self.bind(local, value)),
        }
    }

    pub fn open_function(&mut self, id: FunctionId) {
        let tree::Body::Open(open) = &self.tree.functions[id].body else { return };
        let problem = self.problem(Site::Open(id));
        self.decide(Site::Open(id), &problem, self.params(), &mut |body, outcome| match outcome {
            Outcome::Accept(case) => {
                let code = open.cases[case].body;
                let args = body.tree.functions[code]
                    .params
                    .iter()
                    .map(|&local| body.read(local))
                    .collect();
                let (callee, args) = body.direct(code, args);
                body.call_into(callee, &args, Dest::Return);
            }
            Outcome::Fail => body.raise("throwMatchError", &[]),
        });
    }

    fn problem(&mut self, site: Site<'t>) -> Problem<'t> {
        self.lowerer
            .host()
            .problem(site)
            .expect("a program without errors has no pattern that the matcher refuses")
    }
}
