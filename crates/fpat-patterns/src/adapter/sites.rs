//! Whole matches, typecases, handlers and open functions.

use std::cmp::Ordering;

use fpat_match::{self as matcher, Guard, Set};
use fpat_tree::{Body, Case, Destructuring, Expr, ExprKind, Match, MatchKind, Pattern};
use fpat_types::{ClassKind, Ty};
use rustc_hash::FxHashSet;

use super::{COLUMNS, Converter, Input, type_id, var};
use crate::Site;
use crate::specificity::dispatch_order;

/// A guard of up to so many nodes may be emitted at several places.
const SMALL_GUARD: usize = 24;

pub struct Problem<'t> {
    pub input: matcher::Match,
    /// Of a `match`: the expressions whose values are the operands. Any other site has those values
    /// at hand.
    pub operands: Vec<&'t Expr>,
    /// The place in the source of each of the matcher's cases.
    pub order: Vec<usize>,
    /// By place in the source: how many [conjuncts](Case::conditions) of the case's guard are part
    /// of the matcher's pattern. The others are the matcher's guard.
    pub joined: Vec<usize>,
}

impl Converter<'_> {
    pub(super) fn site<'t>(&mut self, site: Site<'t>) -> Option<Problem<'t>> {
        let mut operands = Vec::new();
        let mut joined = vec![0; site.cases().len()];
        let (input, order) = match site {
            Site::Match(matched) => {
                let scrutinee = self.scrutinee(&matched.scrutinee, &mut operands);
                let order = self.order(matched);
                let cases = order
                    .iter()
                    .map(|&case| self.case(&matched.cases[case], &mut joined[case]))
                    .collect::<Option<_>>()?;
                (matcher::Match { scrutinee, cases }, order)
            }
            Site::Catch(handlers) => {
                let scrutinee = Input::Operand(0)
                    .expr(handlers.first().map_or(Ty::OBJ, |case| case.pattern.ty));
                let cases = handlers
                    .iter()
                    .zip(&mut joined)
                    .map(|(case, joined)| self.case(case, joined))
                    .collect::<Option<_>>()?;
                (matcher::Match { scrutinee, cases }, (0..handlers.len()).collect())
            }
            Site::Binding(Destructuring { pattern, .. }) => {
                let cases = vec![matcher::Case { pattern: self.pattern(pattern)?, guard: None }];
                (matcher::Match { scrutinee: Input::Operand(0).expr(pattern.ty), cases }, vec![0])
            }
            Site::Open(id) => {
                let program = self.program;
                let Body::Open(open) = &program.functions[id].body else { return None };
                let columns = program.param_types(id);
                let order = dispatch_order(program, open);
                (
                    self.table(&columns, order.iter().map(|&case| &open.cases[case].patterns[..]))?,
                    order,
                )
            }
        };
        Some(Problem { input, operands, order, joined })
    }

    /// A tuple that is written out is never built.
    fn scrutinee<'t>(&mut self, expr: &'t Expr, operands: &mut Vec<&'t Expr>) -> matcher::Expr {
        match &expr.kind {
            ExprKind::New(class, parts)
                if self.program.types.classes[*class].kind == ClassKind::Tuple =>
            {
                let parts = parts.iter().map(|part| self.scrutinee(part, operands)).collect();
                matcher::Expr::Construct(self.numbering.tag(*class), parts)
            }
            _ => {
                operands.push(expr);
                Input::Operand(operands.len() - 1).expr(expr.ty)
            }
        }
    }

    /// The order in which to try the cases: for a `typecase`, each class before its ancestors.
    pub(super) fn order(&mut self, matched: &Match) -> Vec<usize> {
        let mut order: Vec<_> = (0..matched.cases.len()).collect();
        if matched.kind == MatchKind::Typecase {
            let classes: Vec<_> = matched.branch_classes();
            // Tags are in pre-order, so a descendant's start later, or else end sooner.
            let bounds = |tags: Set| tags.intervals().first().map(|&(first, last)| (-first, last));
            let ranges: Vec<_> =
                classes.iter().map(|&class| bounds(self.numbering.of_class(class))).collect();
            order.sort_by(|&left, &right| {
                ranges[left].cmp(&ranges[right]).then_with(|| {
                    match (classes[left], classes[right]) {
                        (first, second) if first == second || ranges[left].is_none() => {
                            Ordering::Equal
                        }
                        (first, second) if self.program.types.is_subclass(first, second) => {
                            Ordering::Less
                        }
                        _ => Ordering::Greater,
                    }
                })
            });
        }
        order
    }

    /// Sets `joined` to the number of the guard's conjuncts that have become part of the pattern.
    fn case(&mut self, case: &Case, joined: &mut usize) -> Option<matcher::Case> {
        let mut pattern = self.pattern(&case.pattern)?;
        let mut views = self.joined_guard(case);
        *joined = views.len();
        if !views.is_empty() {
            views.insert(0, pattern);
            pattern = matcher::Pattern::All(views);
        }
        let left = &case.conditions()[*joined..];
        let guard = (!left.is_empty()).then(|| self.guard(left, &case.patterns(*joined)));
        Some(matcher::Case { pattern, guard })
    }

    fn guard(&self, conjuncts: &[&Expr], patterns: &[&Pattern]) -> Guard {
        let mut read = FxHashSet::default();
        let mut pending = conjuncts.to_vec();
        // Each `&&` is an `if` and a `false`.
        let mut size = 2 * (conjuncts.len() - 1);
        while let Some(expr) = pending.pop() {
            size += 1;
            match &expr.kind {
                ExprKind::Match(_)
                | ExprKind::Try(..)
                | ExprKind::For(..)
                | ExprKind::While(..) => {
                    return Guard::Large;
                }
                _ if size > SMALL_GUARD => return Guard::Large,
                ExprKind::Local(local) => read.extend([*local]),
                ExprKind::Call(function, _) | ExprKind::Closure(function) => {
                    read.extend(&self.program.functions[*function].captures);
                }
                _ => {}
            }
            expr.for_each_child(&mut |child| pending.push(child));
        }
        let mut reads = Vec::new();
        // A variable that is bound after a long guard would keep the whole scrutinee alive.
        let binds_all = conjuncts.iter().any(|conjunct| self.calls_unmarked_code(conjunct));
        for pattern in patterns {
            pattern.for_each_variable(&mut |local| {
                reads.extend((binds_all || read.contains(&local)).then_some(var(local)))
            });
        }
        Guard::Small(reads)
    }

    /// Whether it calls code that is not known to end and to write nothing.
    fn calls_unmarked_code(&self, expr: &Expr) -> bool {
        let mut found = match expr.kind {
            ExprKind::Call(function, _) | ExprKind::Dispatch(function, _) => {
                self.program.functions[function].safety == fpat_tree::Safety::Unmarked
            }
            ExprKind::Apply(..) => true,
            _ => false,
        };
        expr.for_each_child(&mut |child| found = found || self.calls_unmarked_code(child));
        found
    }

    pub(super) fn table<'p>(
        &mut self,
        columns: &[Ty],
        rows: impl Iterator<Item = &'p [Pattern]>,
    ) -> Option<matcher::Match> {
        let operands =
            columns.iter().enumerate().map(|(index, &ty)| Input::Operand(index).expr(ty));
        let cases =
            rows.map(|row| Some(matcher::Case { pattern: self.row(columns, row)?, guard: None }));
        Some(matcher::Match {
            cases: cases.collect::<Option<_>>()?,
            scrutinee: matcher::Expr::Construct(COLUMNS, operands.collect()),
        })
    }

    pub(super) fn row(&mut self, columns: &[Ty], row: &[Pattern]) -> Option<matcher::Pattern> {
        let parts = (0..).zip(row).zip(columns);
        let fields = parts.map(|((index, pattern), &ty)| {
            Some((matcher::Field(index), self.pattern_on(pattern, ty)?))
        });
        Some(matcher::Pattern::Class {
            of: type_id(Ty::OBJ),
            tags: Set::one(COLUMNS),
            fields: fields.collect::<Option<_>>()?,
        })
    }
}
