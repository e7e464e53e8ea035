//! The rules (Tmp), (Var) and (Mix) of the paper's Figure 7.
//!
//! A row lists only its refutable patterns, each with the text of the value that it is tried on, so
//! `expand` has no columns to pad. The program's own variables are bound only around a guard or a
//! body, where they can capture no receiver. (Mix) copies rows into both branches; where that would
//! blow up, the cases are cut in two, and the first half calls a function that holds the second.

use std::ops::Range;

use fpat_tree::ResultShape::{Bool, Fields, Whole};
use fpat_tree::{Expr, ExprKind, LocalId, Match, Pattern, PatternKind, TypeTest};
use fpat_types::{ClassId, ClassKind, FieldId, TyKind};

use super::probe::Probe;
use super::{Obstacle, Translated, Translator, braced};

/// How much text a match may gain by copying, beyond one copy of each guard and body.
const ALLOWANCE: usize = 8_000;
/// The same, for cases that cannot be cut apart.
const LAST_ALLOWANCE: usize = 1_000_000;

#[derive(Clone)]
struct Row<'p> {
    case: usize,
    pending: Vec<(String, &'p Pattern)>,
    bindings: Vec<(LocalId, String)>,
}

/// One match that is being translated.
struct Matrix<'t, 'p> {
    translator: &'t mut Translator<'p>,
    matched: &'p Match,
    /// The variables that hold the values under test.
    inputs: Vec<String>,
    /// The translated guard and body of each case.
    arms: Vec<(Option<String>, String)>,
    /// How much more text this attempt may write.
    budget: usize,
}

enum Refusal {
    OverBudget,
    Blocked(Obstacle),
}

/// Statements that do what the match does.
pub fn translate<'p>(translator: &mut Translator<'p>, matched: &'p Match) -> Translated<String> {
    let program = translator.program;
    let values = match &matched.scrutinee.kind {
        ExprKind::New(class, parts) if program.types.classes[*class].kind == ClassKind::Tuple => {
            parts
        }
        _ => std::slice::from_ref(&matched.scrutinee),
    };

    // (Tmp). A variable stands for itself unless a guard could change it, or a binding hide it.
    let mut text = String::new();
    let mut inputs = Vec::new();
    for value in values {
        let written = translator.rewrite_flush(value.span)?;
        let is_hidden =
            || matched.cases.iter().any(|case| binds(translator, &case.pattern, &written));
        let is_stable =
            matches!(value.kind, ExprKind::Local(local) if !program.locals[local].is_mutable);
        inputs.push(if is_stable && !is_hidden() {
            written
        } else {
            let name = translator.fresh();
            text += &format!("val {name} = {written}\n");
            name
        });
    }

    let mut arms = Vec::new();
    for case in &matched.cases {
        let guard =
            case.guard.as_ref().map(|guard| translator.rewrite_flush(guard.span)).transpose()?;
        arms.push((guard, translator.rewrite_flush(case.body.span)?));
    }
    let missed = match translator.class_name(program.prelude_classes["MatchError"]) {
        Some(error) => format!("throw {error}(\"no case accepts the value\")"),
        None => "throw".into(),
    };
    let mut matrix = Matrix { translator, matched, inputs, arms, budget: 0 };
    Ok(text + &matrix.cases(0..matched.cases.len(), &missed)?)
}

impl<'p> Matrix<'_, 'p> {
    /// Tries these cases, and runs `missed` if none accepts.
    fn cases(&mut self, cases: Range<usize>, missed: &str) -> Translated<String> {
        let middle = cases.start + cases.len() / 2;
        let later = &self.matched.cases[middle..cases.end];
        let can_cut = cases.len() > 1
            && !later.iter().any(|case| case.guard.iter().chain([&case.body]).any(returns));
        let written = self.arms[cases.clone()]
            .iter()
            .map(|(guard, body)| guard.as_ref().map_or(0, String::len) + body.len());
        self.budget = written.sum::<usize>() + if can_cut { ALLOWANCE } else { LAST_ALLOWANCE };

        let fresh_count = self.translator.fresh_count;
        let row = |case| Row {
            case,
            pending: vec![(self.whole(), &self.matched.cases[case].pattern)],
            bindings: Vec::new(),
        };
        match self.rows(cases.clone().map(row).collect(), missed) {
            Ok(text) => Ok(text),
            Err(Refusal::Blocked(obstacle)) => Err(obstacle),
            Err(Refusal::OverBudget) if can_cut => {
                self.translator.fresh_count = fresh_count;
                let rest = self.translator.fresh();
                let first = self.cases(cases.start..middle, &format!("{rest}()"))?;
                Ok(format!(
                    "val {rest} = () => {}\n{first}",
                    braced(&self.cases(middle..cases.end, missed)?)
                ))
            }
            Err(Refusal::OverBudget) => {
                let why = "the result is too large; use fewer alternatives in one case, and no \
                     `return` in the cases";
                Err(Obstacle(self.matched.keyword, why))
            }
        }
    }

    fn rows(&mut self, rows: Vec<Row<'p>>, missed: &str) -> Result<String, Refusal> {
        let mut rows: Vec<_> = rows.into_iter().map(|row| self.simplify(row)).collect();
        let Some(first) = rows.first() else {
            return self.spend(missed.len()).map(|()| missed.into());
        };
        let Some((value, pattern)) = first.pending.first().cloned() else {
            return self.accept(rows, missed);
        };
        if let PatternKind::Or(alternatives) = &pattern.kind {
            self.spend(alternatives.len())?;
            let first = first.clone();
            let choose = |alternative| {
                let mut row = first.clone();
                row.pending[0].1 = alternative;
                row
            };
            rows.splice(..1, alternatives.iter().map(choose));
            return self.rows(rows, missed);
        }

        // (Mix).
        let probe = self.translator.probe(&value, pattern).map_err(Refusal::Blocked)?;
        let result = if probe.has_result() { self.translator.fresh() } else { value.clone() };
        let mut expanded = Vec::new();
        let mut others = Vec::new();
        for mut row in rows {
            let shares_probe = |(other, pattern): &(String, &'p Pattern)| {
                *other == value && self.asks(&probe, other, pattern)
            };
            match row.pending.iter().position(shares_probe) {
                Some(column) => self.expand(&mut row, column, &probe, &result),
                None => others.push(row.clone()),
            }
            expanded.push(row);
        }
        self.spend(probe.render(&result, "", "").len())?;
        Ok(probe.render(&result, &self.rows(expanded, missed)?, &self.rows(others, missed)?))
    }

    /// (Var): the first row has nothing left to test, but for its guard.
    fn accept(&mut self, mut rows: Vec<Row<'p>>, missed: &str) -> Result<String, Refusal> {
        let Row { case, bindings, .. } = rows.remove(0);
        let locals = &self.translator.program.locals;
        // A narrower view of a value is bound after the value itself, and replaces it.
        let is_last = |index: usize| {
            bindings[index + 1..].iter().all(|(later, _)| *later != bindings[index].0)
        };
        let named = (0..bindings.len())
            .filter(|&index| is_last(index))
            .map(|index| (&locals[bindings[index].0].name, &bindings[index].1));
        let (mut guard, body) = self.arms[case].clone();
        let binds = self.matched.cases[case].conditions().iter().any(|it| it.as_is().is_some());
        let mut declarations = String::new();
        match &mut guard {
            // A block would hide the guard's own names from the body, so `is` binds the case's too.
            Some(guard) if binds => {
                let tests = named.map(|(name, value)| format!("{value} is {name} @ _ && "));
                guard.insert_str(0, &tests.collect::<String>());
            }
            _ => declarations.extend(named.map(|(name, value)| format!("val {name} = {value}\n"))),
        }
        let body = format!("{declarations}{body}");
        self.spend(body.len() + guard.as_ref().map_or(0, String::len))?;
        let Some(guard) = guard else { return Ok(body) };

        rows.retain(|row| row.case != case);
        let guard = if declarations.is_empty() { guard } else { braced(&(declarations + &guard)) };
        Ok(format!("if ({guard}) {} else {}", braced(&body), braced(&self.rows(rows, missed)?)))
    }

    fn asks(&mut self, probe: &Probe, value: &str, pattern: &'p Pattern) -> bool {
        self.translator.probe(value, pattern).is_ok_and(|own| own == *probe)
    }

    /// Replaces a pattern whose probe has passed by its sub-patterns.
    fn expand(&self, row: &mut Row<'p>, column: usize, probe: &Probe, result: &str) {
        let (value, pattern) = row.pending[column].clone();
        if matches!(pattern.kind, PatternKind::Type(_) | PatternKind::Class(..)) {
            let aliases = row.bindings.iter().filter(|(_, bound)| *bound == value);
            let narrowed: Vec<_> = aliases.map(|&(local, _)| (local, result.to_owned())).collect();
            row.bindings.extend(narrowed);
        }
        row.pending.splice(column..=column, self.parts(&probe.result(result), pattern));
    }

    /// The sub-patterns, each with the part of `value` that it is tried on.
    fn parts(&self, value: &str, pattern: &'p Pattern) -> Vec<(String, &'p Pattern)> {
        let fields = match &pattern.kind {
            PatternKind::Class(_, fields) => &fields[..],
            PatternKind::Extractor(extractor) => match &extractor.shape {
                Fields(_, fields) => &fields[..],
                Whole(inner) => return vec![(value.into(), inner)],
                Bool => &[],
            },
            _ => &[],
        };
        fields.iter().map(|(field, pattern)| (self.field(value, *field), pattern)).collect()
    }

    /// Takes out of a row's patterns all that cannot fail.
    fn simplify(&self, mut row: Row<'p>) -> Row<'p> {
        let types = &self.translator.program.types;
        let mut unseen = std::mem::take(&mut row.pending);
        unseen.reverse();
        while let Some((value, pattern)) = unseen.pop() {
            match (&pattern.kind, types.kind(pattern.ty)) {
                (PatternKind::Wildcard | PatternKind::Type(TypeTest::Class(ClassId::OBJ)), _) => {}
                (PatternKind::Bind(local, inner), _) => {
                    row.bindings.push((*local, value.clone()));
                    unseen.push((value, inner));
                }
                (
                    PatternKind::Class(class, _),
                    TyKind::Class(known, _) | TyKind::Exact(known, _),
                ) if class == known => {
                    unseen.extend(self.parts(&value, pattern).into_iter().rev());
                }
                _ => row.pending.push((value, pattern)),
            }
        }
        row
    }

    /// The text of what the match tests.
    fn whole(&self) -> String {
        match &self.inputs[..] {
            [single] => single.clone(),
            several => format!("({})", several.join(", ")),
        }
    }

    fn field(&self, value: &str, field: FieldId) -> String {
        let field = &self.translator.program.types.fields[field];
        if self.inputs.len() > 1 && value == self.whole() {
            self.inputs[field.index as usize].clone()
        } else {
            format!("{value}.{}", field.name)
        }
    }

    fn spend(&mut self, length: usize) -> Result<(), Refusal> {
        self.budget = self.budget.checked_sub(length).ok_or(Refusal::OverBudget)?;
        Ok(())
    }
}

fn binds(translator: &Translator, pattern: &Pattern, name: &str) -> bool {
    let locals = &translator.program.locals;
    let mut found =
        matches!(pattern.kind, PatternKind::Bind(local, _) if locals[local].name == name);
    pattern.for_each_child(&mut |child| found = found || binds(translator, child, name));
    found
}

/// Such an expression cannot move into a function of its own.
fn returns(expr: &Expr) -> bool {
    let mut found = matches!(expr.kind, ExprKind::Return(_));
    expr.for_each_child(&mut |child| found = found || returns(child));
    found
}
