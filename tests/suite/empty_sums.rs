//! The verdicts of coverage and of cover proofs on nested sums with empty members, against a list
//! of all their values. `FPAT_SEEDS` sets the number of programs.

use std::collections::BTreeSet;

use crate::support::{setting, verdicts};
use fastrand::Rng;

const MATCHES: usize = 150;
const DECLARATIONS: &str = "enum Res[+A, +E] { case Ok(a: A); case Err(e: E) }; \
    enum Why[+X] { case Io(x: X); case Parse(x: X) }; sealed trait Void; abstract class Abstract";

/// A type as it is written, with its constructors and the types of their fields.
#[derive(Clone)]
struct Sum(String, Vec<(&'static str, Vec<Sum>)>);

/// A value or a pattern: a constructor, or `_`, and its parts.
#[derive(Clone)]
struct Term(&'static str, Vec<Term>);

impl Sum {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        if depth == 0 || rng.u8(..8) == 0 {
            return match rng.choice(["Bool", "Bool", "Nothing", "Void", "exact Abstract"]).unwrap()
            {
                "Bool" => Self("Bool".into(), vec![("true", Vec::new()), ("false", Vec::new())]),
                empty => Self(empty.into(), Vec::new()),
            };
        }
        let [a, b] = [(); 2].map(|()| Self::random(rng, depth - 1));
        match rng.u8(..5) {
            0 => Self(format!("({}, {})", a.0, b.0), vec![("", vec![a, b])]),
            1 => Self(format!("Why[{}]", a.0), vec![("Io", vec![a.clone()]), ("Parse", vec![a])]),
            2 if !a.0.ends_with('?') => {
                Self(format!("({})?", a.0), [a.1, vec![("null", Vec::new())]].concat())
            }
            _ => Self(format!("Res[{}, {}]", a.0, b.0), vec![("Ok", vec![a]), ("Err", vec![b])]),
        }
    }

    fn values(&self) -> Vec<Term> {
        let mut all = Vec::new();
        for (name, fields) in &self.1 {
            let mut rows = vec![Vec::new()];
            for values in fields.iter().map(Self::values) {
                let longer = |row: &Vec<Term>| {
                    Vec::from_iter(
                        values.iter().map(|it| [&row[..], std::slice::from_ref(it)].concat()),
                    )
                };
                rows = rows.iter().flat_map(longer).collect();
            }
            all.extend(rows.into_iter().map(|parts| Term(name, parts)));
        }
        all
    }

    /// Patterns that share no value, and that together name every constructor, empty or not.
    fn partition(&self, rng: &mut Rng) -> Vec<Term> {
        if self.1.is_empty() || rng.u8(..6) == 0 {
            return vec![Term("_", Vec::new())];
        }
        let mut all = Vec::new();
        for (name, fields) in &self.1 {
            let bare = Term(name, vec![Term("_", Vec::new()); fields.len()]);
            let Some(at) = rng.choice(0..fields.len()) else {
                all.push(bare);
                continue;
            };
            for part in fields[at].partition(rng) {
                let mut pattern = bare.clone();
                pattern.1[at] = part;
                all.push(pattern);
            }
        }
        all
    }
}

impl Term {
    fn accepts(&self, value: &Self) -> bool {
        self.0 == "_" || self.0 == value.0 && self.1.iter().zip(&value.1).all(|(a, b)| a.accepts(b))
    }

    fn text(&self) -> String {
        let parts = Vec::from_iter(self.1.iter().map(Self::text));
        if parts.is_empty() { self.0.into() } else { format!("{}({})", self.0, parts.join(", ")) }
    }
}

/// The lines of a program, and the code of each diagnostic that it should get, by line.
#[derive(Default)]
struct Program {
    lines: Vec<String>,
    expected: BTreeSet<(usize, &'static str)>,
}

impl Program {
    fn add(&mut self, line: String, code: Option<&'static str>) {
        self.lines.push(line);
        self.expected.extend(code.map(|code| (self.lines.len(), code)));
    }

    /// A match, and the same as a cover by one extractor.
    fn add_match(&mut self, Sum(ty, _): &Sum, values: &[Term], patterns: &[Term]) {
        let number = self.lines.len();
        let taken =
            Vec::from_iter(values.iter().map(|it| patterns.iter().position(|p| p.accepts(it))));
        let misses = taken.contains(&None);
        let head = format!("def f{number}(x: {ty}): Int = x match {{");
        self.add(head, misses.then_some("non-exhaustive"));
        for (case, pattern) in patterns.iter().enumerate() {
            let code = (!taken.contains(&Some(case))).then_some("unreachable");
            self.add(format!("case {} => 0", pattern.text()), code);
        }
        self.add("}".into(), None);
        // The extractor takes any value, and its cases have guards, so that none of them is dead.
        let test = |pattern: &Term| {
            format!("(x match {{ case {} if true => true; case _ => false }})", pattern.text())
        };

        let tests = Vec::from_iter(patterns.iter().map(test)).join(" || ");
        self.add(format!("@safe def e{number}(x: Obj): Bool = {tests}"), None);
        self.add(format!("cover ({ty}) by e{number}"), misses.then_some("bad-cover"));
    }
}

#[test]
fn verdicts_agree_with_a_list_of_the_values() {
    for seed in 0..setting("FPAT_SEEDS", 1) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Program::default();
        program.add(DECLARATIONS.into(), None);
        for _ in 0..MATCHES {
            let ty = Sum::random(rng, 3);
            let values = ty.values();
            let mut patterns = ty.partition(rng);
            patterns.retain(|pattern| {
                let is_needed = values.iter().any(|value| pattern.accepts(value));
                rng.u8(..10) < if is_needed { 9 } else { 5 }
            });
            patterns.extend(ty.partition(rng).pop().filter(|_| rng.u8(..4) == 0));
            if !values.is_empty() && !patterns.is_empty() {
                program.add_match(&ty, &values, &patterns);
            }
        }
        let found = verdicts(&program.lines.join("\n"));
        if let Some((line, code)) = found.symmetric_difference(&program.expected).next() {
            let near = &program.lines[line.saturating_sub(8)..program.lines.len().min(line + 8)];
            panic!("seed {seed}: `{code}` is wrong at {}, in {near:#?}", program.lines[line - 1]);
        }
        let codes = BTreeSet::from_iter(found.iter().map(|(_, code)| code));
        assert_eq!(codes.len(), 3, "seed {seed} tries only {codes:?}");
    }
}
