//! Specificity on `T?`, unions and literal types, against sets of values.

use std::collections::BTreeSet;

use crate::support::{Project, joined, setting, verdicts};
use fastrand::Rng;

const FUNCTIONS: usize = 150;
const DECLARATIONS: &str = "class Owner(); class Base(n: Int); class Mid() extends Base; \
    class Sub() extends Mid; class Twin() extends Mid; class Other() extends Base; \
    class Box[+T](item: T)";
/// Each class with those above it. Its own instances stand for children that no pattern names.
const LINEAGES: [&[&str]; 5] = [
    &["Base"],
    &["Mid", "Base"],
    &["Sub", "Mid", "Base"],
    &["Twin", "Mid", "Base"],
    &["Other", "Base"],
];
/// The one `Int` that no pattern names.
const UNNAMED: &str = "9";

/// A value or a pattern: a class, a literal or `_`, and its parts. A tuple's class is "".
#[derive(Clone, PartialEq)]
struct Term(&'static str, Vec<Term>);

impl Term {
    fn leaf(name: &'static str) -> Self {
        Self(name, Vec::new())
    }

    /// The classes and literals that accept it, whatever its parts.
    fn names(&self) -> Vec<&'static str> {
        match LINEAGES.iter().find(|lineage| lineage[0] == self.0) {
            Some(lineage) => lineage.to_vec(),
            None if self.0.parse::<u8>().is_ok() => vec![self.0, "Int"],
            None => vec![self.0],
        }
    }

    fn accepts(&self, value: &Self) -> bool {
        let parts_fit = || self.1.iter().zip(&value.1).all(|(part, value)| part.accepts(value));
        self.0 == "_" || value.names().contains(&self.0) && parts_fit()
    }

    /// A pattern that accepts this value.
    fn generalise(&self, rng: &mut Rng) -> Self {
        match rng.choice(self.names()).unwrap() {
            _ if rng.u8(..5) == 0 => Self::leaf("_"),
            UNNAMED => Self::leaf("Int"),
            name => Self(name, self.1.iter().map(|part| part.generalise(rng)).collect()),
        }
    }

    /// As an expression. Its type is written, as a union of tuples or boxes cannot guide inference.
    fn value(&self) -> String {
        format!("{{ val it: {} = {}; it }}", self.ty(), self.text())
    }

    fn ty(&self) -> String {
        match (self.0, &self.1[..]) {
            ("Box", [item]) => format!("Box[{}]", item.ty()),
            ("", [a, b]) => format!("({}, {})", a.ty(), b.ty()),
            ("null", _) => "Null".into(),
            (name, _) => name.into(),
        }
    }

    fn text(&self) -> String {
        match &self.1[..] {
            [] if self.0 == "Int" => "_: Int".into(),
            [] => self.0.into(),
            parts => format!("{}({})", self.0, joined(parts.len(), ", ", |at| parts[at].text())),
        }
    }
}

/// A type, and all its values.
fn random_type(rng: &mut Rng, depth: u32) -> (String, Vec<Term>) {
    let numbers = ["1", "2", UNNAMED].map(Term::leaf);
    match rng.u8(..if depth == 0 { 4 } else { 11 }) {
        0 => ("Int".into(), numbers.into()),
        1 => rng
            .choice([("1", "1"), ("2", "2"), ("Null", "null")])
            .map(|(ty, value)| (ty.into(), vec![Term::leaf(value)]))
            .unwrap(),
        2 | 3 => {
            let class = rng.choice(LINEAGES).unwrap()[0];
            let below = LINEAGES.iter().filter(|lineage| lineage.contains(&class));
            let values = below.flat_map(|it| numbers.clone().map(|n| Term(it[0], vec![n])));
            (class.into(), values.collect())
        }
        4 => {
            let (item, values) = random_type(rng, depth - 1);
            (format!("Box[{item}]"), values.into_iter().map(|it| Term("Box", vec![it])).collect())
        }
        5 | 6 => {
            let [(a, firsts), (b, seconds)] = [0, depth - 1].map(|depth| random_type(rng, depth));
            let pairs = |a: &Term| {
                Vec::from_iter(seconds.iter().map(|b| Term("", vec![a.clone(), b.clone()])))
            };
            (format!("({a}, {b})"), firsts.iter().flat_map(pairs).collect())
        }
        7 => {
            let (ty, values) = random_type(rng, depth - 1);
            (format!("({ty})?"), [values, vec![Term::leaf("null")]].concat())
        }
        _ => {
            let [(a, first), (b, second)] = [(); 2].map(|()| random_type(rng, depth - 1));
            (format!("{a} | {b}"), [first, second].concat())
        }
    }
}

struct Function {
    /// Its declaration and cases, on one line.
    line: String,
    values: Vec<Term>,
    /// For each case, the values that it accepts.
    sets: Vec<BTreeSet<usize>>,
}

impl Function {
    fn random(rng: &mut Rng, number: usize) -> Self {
        let (ty, values) = random_type(rng, 3);
        let mut line = format!("open def f{number}(o: Owner, x: {ty}): Int");
        let mut sets = Vec::new();
        let value = &values[rng.usize(..values.len())];
        for case in 0..5 {
            let near = if rng.bool() { value } else { &values[rng.usize(..values.len())] };
            let pattern = if case == 0 { Term::leaf("_") } else { near.generalise(rng) };
            let set = (0..values.len()).filter(|&at| pattern.accepts(&values[at])).collect();
            if !sets.contains(&set) || rng.u8(..8) == 0 {
                line += &format!("; extend f{number}(_, {}) = {}", pattern.text(), sets.len());
                sets.push(set);
            }
        }
        Self { line, values, sets }
    }

    fn is_ambiguous(&self) -> bool {
        let conflict =
            |a: &BTreeSet<_>, b| a == b || !a.is_disjoint(b) && !self.sets.contains(&(a & b));
        self.sets.iter().enumerate().any(|(at, a)| self.sets[..at].iter().any(|b| conflict(a, b)))
    }

    /// The case with the fewest values, of those that accept this one.
    fn case_for(&self, value: usize) -> usize {
        let accepting = (0..self.sets.len()).filter(|&case| self.sets[case].contains(&value));
        accepting.min_by_key(|&case| self.sets[case].len()).unwrap()
    }
}

#[test]
fn cases_are_ordered_as_their_sets_of_values_are() {
    for seed in 0..setting("FPAT_SEEDS", 1) {
        let rng = &mut Rng::with_seed(seed);
        let functions = Vec::from_iter((0..FUNCTIONS).map(|number| Function::random(rng, number)));
        let lines = joined(FUNCTIONS, "\n", |number| functions[number].line.clone());
        let mut refused = BTreeSet::new();
        for (line, code) in verdicts(&format!("{lines}\n{DECLARATIONS}")) {
            assert_eq!(code, "ambiguous-case", "seed {seed}: {}", functions[line - 1].line);
            refused.insert(line - 1);
        }
        assert!((10..FUNCTIONS - 10).contains(&refused.len()), "seed {seed} is one-sided");

        let mut program = format!("{DECLARATIONS}\n");
        let mut expected = Vec::new();
        for (number, function) in functions.iter().enumerate() {
            let Function { line, values, sets } = function;
            assert_eq!(refused.contains(&number), function.is_ambiguous(), "seed {seed}: {line}");
            if !function.is_ambiguous() && sets.len() > 2 {
                // One value of each case.
                let tried = Vec::from_iter(sets.iter().filter_map(|set| set.first().copied()));
                let call = |at: usize| format!("f{number}(Owner(), {})", values[tried[at]].value());
                program += &format!("{line}\nprintln([{}])\n", joined(tried.len(), ", ", call));
                expected
                    .push((line, Vec::from_iter(tried.iter().map(|&it| function.case_for(it)))));
            }
        }
        let project = Project::of(program);
        for mode in ["-O0", "--interpret"] {
            let printed = project.fpat(&["run", mode, "main.fpat"]).printed();
            assert_eq!(printed.lines().count(), expected.len());
            for (printed, (line, cases)) in printed.lines().zip(&expected) {
                assert_eq!(printed, format!("{cases:?}"), "seed {seed}, {mode}: {line}");
            }
        }
    }
}
