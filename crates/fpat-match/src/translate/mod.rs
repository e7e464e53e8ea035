//! Patterns to conditions on terms.

mod evaluate;
mod test;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::store::{Cond, CondId, SetId, Store, Term, TermId};
use crate::{Case, Expr, Function, Host, Label, Pattern, Scalar, Type, Var};

/// How many steps the evaluator may spend on one outermost extractor pattern.
const FUSION_FUEL: u32 = 4_000;
const PROOF_FUEL: u32 = 400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Naive,
    Backtrack,
    Decide,
    Fuse,
    Coverage,
    Proof,
}

pub(crate) type Bindings = Vec<(Var, TermId)>;

/// A case, or one of its outermost alternatives.
#[derive(Debug)]
pub(crate) struct Clause {
    pub case: usize,
    /// Which alternative it is, if it is one.
    pub alternative: Option<(Label, usize)>,
    pub cond: CondId,
    pub bindings: Bindings,
    /// The alternatives inside it. Only for coverage.
    pub forks: Vec<Fork>,
}

/// An or-pattern.
#[derive(Debug)]
pub(crate) struct Fork {
    pub label: Label,
    pub alternatives: Vec<CondId>,
    /// When the alternatives around it are the ones that bind.
    pub context: CondId,
}

/// Values that cannot occur.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Impossible {
    pub cond: CondId,
    pub hides: bool,
}

/// The result of a view of `input`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewed {
    pub label: Label,
    pub input: TermId,
}

pub(crate) struct Translator<'h> {
    host: &'h mut dyn Host,
    purpose: Purpose,
    pub store: Store,
    /// The functions whose bodies were opened.
    pub opened: Vec<Function>,
    pub impossible: Vec<Impossible>,
    /// By result. Only for coverage.
    pub views: FxHashMap<TermId, Viewed>,
    forks: Vec<Fork>,
    /// What the host knows of the arguments of primitives. Only for a proof.
    premises: BTreeMap<TermId, Pattern>,
    /// The variables of the bodies being evaluated, and those that a view may read.
    scope: Bindings,
    viewed: TermId,
    /// The bodies being evaluated.
    active: Vec<Function>,
    recursive: FxHashSet<Function>,
    results: FxHashMap<(Function, Box<[TermId]>), TermId>,
    /// How many bodies and choices enclose this step. Inside one, work is repeated, and so costs
    /// fuel.
    nesting: u32,
    fuel: u32,
    copies: u32,
    types: FxHashMap<TermId, Option<Type>>,
    ranges: FxHashMap<TermId, SetId>,
    domains: FxHashMap<(Option<Type>, Option<Scalar>), SetId>,
}

impl<'h> Translator<'h> {
    pub fn new(host: &'h mut dyn Host, purpose: Purpose) -> Self {
        Self {
            host,
            purpose,
            store: Store::new(),
            opened: Vec::new(),
            impossible: Vec::new(),
            views: FxHashMap::default(),
            forks: Vec::new(),
            premises: BTreeMap::new(),
            scope: Vec::new(),
            viewed: TermId::STUCK,
            active: Vec::new(),
            recursive: FxHashSet::default(),
            results: FxHashMap::default(),
            nesting: 0,
            fuel: 0,
            copies: 0,
            types: FxHashMap::default(),
            ranges: FxHashMap::default(),
            domains: FxHashMap::default(),
        }
    }

    /// The scrutinee's term, and the clauses in order.
    pub fn cases(&mut self, scrutinee: &Expr, cases: &[Case]) -> (TermId, Vec<Clause>) {
        let root = self.evaluate(scrutinee);
        let mut clauses = Vec::with_capacity(cases.len());
        for (index, case) in cases.iter().enumerate() {
            match &case.pattern {
                // An automaton cannot skip the other alternatives when the guard fails, so there
                // they stay together.
                Pattern::Or(Some(label), alternatives)
                    if case.guard.is_none() || !self.keeps_order() =>
                {
                    for (place, pattern) in alternatives.iter().enumerate() {
                        clauses.push(self.clause(index, Some((*label, place)), pattern, root));
                    }
                }
                pattern => clauses.push(self.clause(index, None, pattern, root)),
            }
        }
        self.assume_premises();
        (root, clauses)
    }

    fn clause(
        &mut self,
        case: usize,
        alternative: Option<(Label, usize)>,
        pattern: &Pattern,
        root: TermId,
    ) -> Clause {
        let mut bindings = Vec::new();
        let cond = self.pattern(pattern, root, &mut bindings);
        Clause { case, alternative, cond, bindings, forks: std::mem::take(&mut self.forks) }
    }

    /// Inside a body or a choice, the tests that lead to a pattern are not kept track of.
    fn takes_assumptions(&self) -> bool {
        matches!(self.purpose, Purpose::Coverage | Purpose::Proof) && self.nesting == 0
    }

    /// A premise needs no test to lead to it: where its term has no value, nothing else speaks of
    /// that term, so it rules out nothing, provided that it can hold at all.
    fn assume_premises(&mut self) {
        for (term, premise) in self.premises.clone() {
            let known = self.impossible.len();
            let holds = self.pattern(&premise, term, &mut Vec::new());
            self.impossible.truncate(known);
            if holds != CondId::FALSE {
                let cond = self.store.not(holds);
                self.impossible.push(Impossible { cond, hides: false });
            }
        }
    }

    fn keeps_order(&self) -> bool {
        matches!(self.purpose, Purpose::Naive | Purpose::Backtrack)
    }

    /// When `pattern` accepts `term`. Unless that is never, its variables are added to `bindings`.
    fn pattern(&mut self, pattern: &Pattern, term: TermId, bindings: &mut Bindings) -> CondId {
        self.fuel = self.fuel.saturating_sub(1);
        match pattern {
            Pattern::Any => return CondId::TRUE,
            Pattern::Bind(var) => {
                bindings.push((*var, term));
                return CondId::TRUE;
            }
            _ if term == TermId::STUCK => return self.stuck(),
            _ => {}
        }
        if let Some((cond, yes, no)) = self.enter_choice(term) {
            let mut if_yes = Vec::new();
            let mut if_no = Vec::new();
            let branches =
                [self.pattern(pattern, yes, &mut if_yes), self.pattern(pattern, no, &mut if_no)];
            self.nesting -= 1;
            bindings.extend(match branches {
                [CondId::FALSE, _] => if_no,
                [_, CondId::FALSE] => if_yes,
                _ => self.choose_bindings(cond, if_yes, if_no),
            });
            return self.store.branch(cond, branches[0], branches[1]);
        }
        match pattern {
            Pattern::Any | Pattern::Bind(_) => CondId::TRUE,
            Pattern::All(parts) => self.in_turn(parts, term, bindings),
            Pattern::Or(label, alternatives) => {
                self.alternatives(*label, alternatives, term, bindings)
            }
            Pattern::Class { of, tags, fields } => {
                let is_instance = self.test(None, term, tags, Some(*of));
                self.under(is_instance, |this| {
                    let mut conds = smallvec::SmallVec::<[CondId; 8]>::new();
                    for (field, pattern) in fields {
                        let value = this.field(term, *field);
                        conds.push(this.pattern(pattern, value, bindings));
                    }
                    conds.into_iter().rfold(CondId::TRUE, |rest, cond| this.store.both(cond, rest))
                })
            }
            Pattern::Literal { of, value } => self.literal(term, value, *of),
            &Pattern::Range { of, scalar, first, last } => {
                self.scalar_in(scalar, term, &crate::Set::between(first, last), of)
            }
            Pattern::View { label, view, result } => {
                let outer = std::mem::replace(&mut self.viewed, term);
                let value = self.evaluate(view);
                self.viewed = outer;
                if self.purpose == Purpose::Coverage
                    && matches!(self.store.term(value), Term::Call { .. })
                {
                    self.views.entry(value).or_insert(Viewed { label: *label, input: term });
                }
                self.pattern(result, value, bindings)
            }
            Pattern::Ordered(inner) => match self.pattern(inner, term, bindings) {
                cond if matches!(self.purpose, Purpose::Coverage | Purpose::Proof) => cond,
                cond => self.store.add_cond(Cond::Ordered(cond)),
            },
            Pattern::Assume { fact, hides } => {
                if self.takes_assumptions() {
                    let forks = self.forks.len();
                    let holds = self.pattern(fact, term, &mut Vec::new());
                    self.forks.truncate(forks);
                    let cond = self.store.not(holds);
                    self.impossible.push(Impossible { cond, hides: *hides });
                }
                CondId::TRUE
            }
        }
    }

    /// A checked match never gets stuck, so a proof need not cover that; in code the extractor
    /// rejects.
    fn stuck(&self) -> CondId {
        if self.purpose == Purpose::Proof { CondId::TRUE } else { CondId::FALSE }
    }

    /// `first`, and then what `rest` gives.
    fn under(&mut self, first: CondId, rest: impl FnOnce(&mut Self) -> CondId) -> CondId {
        if first == CondId::FALSE {
            return first;
        }
        let known = self.impossible.len();
        let rest = rest(self);
        for impossible in &mut self.impossible[known..] {
            impossible.cond = self.store.then(first, impossible.cond);
        }
        self.store.then(first, rest)
    }

    fn in_turn(&mut self, parts: &[Pattern], term: TermId, bindings: &mut Bindings) -> CondId {
        let Some((first, rest)) = parts.split_first() else { return CondId::TRUE };
        let earlier = bindings.len();
        let first = self.pattern(first, term, bindings);
        let outer = self.scope.len();
        self.scope.extend_from_slice(&bindings[earlier..]);
        let all = self.under(first, |this| this.in_turn(rest, term, bindings));
        self.scope.truncate(outer);
        all
    }

    fn alternatives(
        &mut self,
        label: Option<Label>,
        patterns: &[Pattern],
        term: TermId,
        bindings: &mut Bindings,
    ) -> CondId {
        let mut conds = Vec::with_capacity(patterns.len());
        let mut bound = Vec::with_capacity(patterns.len());
        for pattern in patterns {
            let forks = self.forks.len();
            let mut own = Vec::new();
            let cond = self.pattern(pattern, term, &mut own);
            if self.forks.len() > forks {
                let earlier = self.store.any(&conds);
                let chosen = self.store.branch(earlier, CondId::FALSE, cond);
                for fork in &mut self.forks[forks..] {
                    fork.context = self.store.then(chosen, fork.context);
                }
            }
            conds.push(cond);
            bound.push(own);
        }
        if self.purpose == Purpose::Coverage {
            self.forks.extend(label.map(|label| Fork {
                label,
                alternatives: conds.clone(),
                context: CondId::TRUE,
            }));
        } else if self.keeps_order() {
            self.assign_in_place(&mut conds, bound, bindings);
        } else {
            let live = conds.iter().zip(bound).filter(|(cond, _)| **cond != CondId::FALSE).rev();
            let merged = live.fold(None, |later, (&cond, own)| match later {
                Some(later) => Some(self.choose_bindings(cond, own, later)),
                None => Some(own),
            });
            bindings.extend(merged.into_iter().flatten());
        }
        self.store.any(&conds)
    }

    /// Makes each alternative set the variables when it accepts.
    fn assign_in_place(
        &mut self,
        conds: &mut [CondId],
        bound: Vec<Bindings>,
        bindings: &mut Bindings,
    ) {
        // One that is tried only for what it may throw need not bind them all.
        let fullest = bound.iter().max_by_key(|own| own.len()).into_iter().flatten();
        if conds.iter().any(|&cond| cond != CondId::FALSE) {
            bindings
                .extend(fullest.map(|&(var, _)| (var, self.store.add_term(Term::Variable(var)))));
        }
        for (cond, own) in conds.iter_mut().zip(bound).filter(|(cond, _)| **cond != CondId::FALSE) {
            for (var, value) in own {
                let variable = self.store.add_term(Term::Variable(var));
                let assign = self.store.add_cond(Cond::Assign(variable, value));
                *cond = self.store.then(*cond, assign);
            }
        }
    }

    fn choose_bindings(&mut self, cond: CondId, mut yes: Bindings, mut no: Bindings) -> Bindings {
        // The side that binds less is a stuck value, which a proof accepts, or is tried only for
        // what it may throw.
        if yes.len() != no.len() {
            return if yes.len() > no.len() { yes } else { no };
        }
        yes.sort_unstable();
        no.sort_unstable();
        yes.into_iter()
            .zip(no)
            .map(|((var, yes), (_, no))| (var, self.store.choice(cond, yes, no)))
            .collect()
    }

    /// Starts work that costs fuel, if any is left. The caller lowers `nesting` again when it is
    /// done.
    fn enter(&mut self) -> bool {
        if self.nesting == 0 {
            self.fuel = self.fuel_tank();
        }
        let may_enter = self.fuel > 0;
        self.nesting += u32::from(may_enter);
        may_enter
    }

    fn fuel_tank(&self) -> u32 {
        if self.purpose == Purpose::Proof { PROOF_FUEL } else { FUSION_FUEL }
    }

    /// The parts of a choice, if there is fuel to repeat the work for each. Without, it is a value
    /// like any other.
    fn enter_choice(&mut self, term: TermId) -> Option<(CondId, TermId, TermId)> {
        let Term::Choice(cond, yes, no) = *self.store.term(term) else { return None };
        let entered = self.enter().then_some((cond, yes, no));
        self.fuel = self.fuel.saturating_sub(self.store.of_cond(cond).weight);
        entered
    }
}
