//! Other ways to go about an argument that has failed. Each says whether it has changed anything.

use fpat_syntax::ast;
use fpat_types::{ClassKind, ParamId, Substitution, Ty, TyKind, Types, Variance};

use super::relate::Evidence;
use super::solve::{Widening, holds_part, is_empty_start};
use super::{Facts, Inference};
use crate::body::{BodyChecker, Keep};
use crate::expr::Expect;
use crate::infer::without_local_types;

impl Inference {
    /// Whether the solution so far takes an argument of this type, and is within what the others
    /// allow.
    pub(super) fn can_take(&mut self, types: &mut Types, formal: Ty, actual: Ty) -> bool {
        let solution = self.solve(types, Widening::Usual);
        let formal = types.instantiate(formal, &self.unknowns, &solution);
        let mut chosen = self.facts.iter().zip(solution);
        types.is_subtype(actual, formal)
            && chosen.all(|(facts, ty)| {
                facts.needed.upper.iter().all(|&upper| types.is_subtype(ty, upper))
            })
    }

    /// Leaves open the inputs of which nothing is known, so that the `id` of `andThen(id, inc)`
    /// goes by its result.
    pub(super) fn drop_blind_inputs(&self, inputs: &mut Vec<usize>) -> bool {
        let count = inputs.len();
        inputs.retain(|&input| self.has_evidence_or_hope(input));
        inputs.len() < count
    }

    /// Lets a function among the other arguments guide this one, as in `inc :: [x => x + 2]`.
    pub(super) fn follow_function_values(&mut self, types: &mut Types, formal: Ty) -> bool {
        let is_function = |ty| {
            types.class_of(ty).is_some_and(|class| types.classes[class].kind == ClassKind::Function)
        };
        let mut is_guided = false;
        for index in self.unknowns_in(types, formal) {
            let facts = &mut self.facts[index];
            let guide = facts.values.iter().find(|&&value| holds_part(types, value, &is_function));
            if let Some(&guide) = guide.filter(|_| facts.needed.lower.is_empty()) {
                facts.needed.lower.push(guide);
                is_guided = true;
            }
        }
        is_guided
    }
}

impl BodyChecker<'_, '_> {
    /// Finds what an empty accumulator is to hold, where it cannot just grow:
    /// `xs.foldLeft(stack(), (s, x) => s.push(x))`. The argument is checked with a new type, a
    /// *probe*, for each `Nothing` in its inputs. Its mismatches then show what each probe should
    /// have been.
    pub(super) fn fill_empty_inputs(
        &mut self,
        inference: &mut Inference,
        formal: Ty,
        value: &ast::Expr,
        inputs: &[usize],
    ) -> bool {
        let start = inference.facts.clone();
        let mut probes = Vec::new();
        let mut probed = Vec::new();
        for &input in inputs {
            if inference.fix(self.env.types, input)
                && let Facts { fixed: Some(fixed), started_empty: true, needed, .. } =
                    &mut inference.facts[input]
                && needed.equal.is_none()
            {
                let empty = *fixed;
                *fixed = with_probes(self.env.types, empty, &mut probes);
                probed.push((input, empty, *fixed));
            }
        }
        let hint = inference.hint(self.env.types, formal);
        inference.facts = start;
        if probes.is_empty() {
            return false;
        }
        let found = self.read_probes(value, hint, &probes);
        let mut is_filled = false;
        for (input, empty, probed) in probed {
            let filled = self.env.types.substitute(probed, &found);
            if filled != empty {
                let Facts { values, needed, .. } = &mut inference.facts[input];
                values.retain(|&ty| !is_empty_start(self.env.types, ty));
                needed.lower.retain(|&ty| !is_empty_start(self.env.types, ty));
                let unknown = self.env.types.param(inference.unknowns[input]);
                inference.accept(self.env.types, unknown, filled, Evidence::Exact);
                is_filled = true;
            }
        }
        is_filled
    }

    /// For each probe, the union of the types that it meets in the mismatches of `value`.
    fn read_probes(&mut self, value: &ast::Expr, hint: Ty, probes: &[ParamId]) -> Substitution {
        let first_mismatch = self.mismatches.len();
        let first_type = self.env.types.params.len();
        let attempt = self.attempt(value, Expect::Hint(hint));
        self.roll_back(&attempt.trail, Keep::Nothing);
        let mut met = Vec::new();
        let mut mismatches = self.mismatches.split_off(first_mismatch);
        mismatches.push([attempt.value.ty, hint]);
        for [a, b] in mismatches {
            for (general, actual) in [(a, b), (b, a)] {
                self.env
                    .types
                    .read_off(general, actual, probes, &mut |probe, ty| met.push((probe, ty)));
            }
        }
        met.retain(|&(_, ty)| {
            !self.env.types.has_error(ty) && !self.env.hole.is_in(self.env.types, ty)
        });
        let empty = Substitution::new(probes, &vec![Ty::NOTHING; probes.len()]);
        let mut found = Substitution::default();
        for &probe in probes {
            let own = met.iter().filter(|(other, _)| *other == probe);
            let all = self.env.types.union(own.map(|&(_, ty)| ty));
            let all = self.env.types.substitute(all, &empty);
            let all = without_local_types(self.env.types, all, first_type);
            found.insert(probe, self.env.types.widen(all));
        }
        found
    }
}

/// The type with a new parameter for each `Nothing` in it.
fn with_probes(types: &mut Types, ty: Ty, probes: &mut Vec<ParamId>) -> Ty {
    match types.kind(ty).clone() {
        TyKind::Nothing => {
            let probe = types.add_param("_", Variance::Invariant);
            probes.push(probe);
            types.param(probe)
        }
        TyKind::Class(class, arguments) if is_empty_start(types, ty) => {
            let arguments: Vec<_> =
                arguments.iter().map(|&argument| with_probes(types, argument, probes)).collect();
            types.class_type(class, &arguments)
        }
        _ => ty,
    }
}
