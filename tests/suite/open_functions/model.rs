//! A random open function over a random hierarchy, spread over a graph of modules, and what it
//! ought to mean.

use std::collections::BTreeSet;

use fastrand::Rng;

pub const MODULES: usize = 5;
pub const SAMPLED: usize = 23;
/// The values of the root class's one field. Patterns name only the first two.
const NUMBERS: [u8; 3] = [0, 1, 2];

/// For each module, the earlier ones that it imports.
pub struct Graph(pub Vec<Vec<usize>>);

impl Graph {
    pub fn random(rng: &mut Rng) -> Self {
        Self(
            (0..MODULES)
                .map(|module| (0..module).filter(|&other| other == 0 || rng.u8(..5) < 2).collect())
                .collect(),
        )
    }

    fn can_name(&self, module: usize, other: usize) -> bool {
        module == other || self.0[module].contains(&other)
    }

    fn sees(&self, module: usize, other: usize) -> bool {
        module == other || self.0[module].iter().any(|&import| self.sees(import, other))
    }
}

struct Class {
    module: usize,
    parent: Option<usize>,
    is_concrete: bool,
}

/// A class and a number, as a value or as a pattern. In a pattern, no number accepts any, and class
/// 0 is the root.
type Term = (usize, Option<u8>);

struct Case {
    module: usize,
    terms: [Term; 2],
}

/// One hierarchy and one function, whose names all carry the family's number.
pub struct Family {
    number: usize,
    classes: Vec<Class>,
    home: usize,
    owner: usize,
    cases: Vec<Case>,
}

impl Family {
    /// Most families keep most of the rules.
    pub fn random(rng: &mut Rng, graph: &Graph, number: usize) -> Self {
        let root = Class { module: 0, parent: None, is_concrete: rng.bool() };
        let home = if rng.bool() { 0 } else { rng.usize(..3) };
        let mut family =
            Self { number, classes: vec![root], home, owner: rng.usize(..2), cases: Vec::new() };
        for module in 0..MODULES {
            for _ in 0..rng.usize(..3) {
                let parent = Some(family.nameable_class(rng, graph, module));
                family.classes.push(Class { module, parent, is_concrete: rng.u8(..4) > 0 });
            }
            if graph.can_name(module, home) {
                family.add_cases(rng, graph, module);
            }
        }
        family
    }

    fn nameable_class(&self, rng: &mut Rng, graph: &Graph, module: usize) -> usize {
        let nameable = (0..self.classes.len())
            .filter(|&class| graph.can_name(module, self.classes[class].module));
        rng.choice(nameable.collect::<Vec<_>>()).unwrap()
    }

    fn add_cases(&mut self, rng: &mut Rng, graph: &Graph, module: usize) {
        let mut wanted = Vec::new();
        let by_owner = |first: Term, second: Term| {
            if self.owner == 0 { [first, second] } else { [second, first] }
        };
        if module == self.home && rng.u8(..4) < 1 + 2 * u8::from(module > 0) {
            wanted.push([(0, None); 2]);
        }
        for class in (0..self.classes.len()).filter(|&class| self.classes[class].module == module) {
            wanted.extend((rng.u8(..8) > 0).then(|| by_owner((class, None), (0, None))));
        }
        for _ in 0..rng.usize(..4) {
            let mut term =
                || (self.nameable_class(rng, graph, module), rng.bool().then(|| rng.u8(..2)));
            let terms = by_owner(term(), term());
            wanted.extend(
                (self.keeps_owner_rule(module, &terms) || rng.u8(..8) == 0).then_some(terms),
            );
        }
        while let Some(terms) = wanted.pop() {
            let visible: Vec<_> = self.visible(graph, module).map(|case| case.terms).collect();
            let can_name =
                terms.iter().all(|term| graph.can_name(module, self.classes[term.0].module));
            if can_name && (!visible.contains(&terms) || rng.u8(..200) == 0) {
                wanted.extend(
                    visible.iter().filter_map(|other| self.overlap(&terms, other)).filter(
                        |overlap| {
                            *overlap != terms && !visible.contains(overlap) && rng.u8(..20) > 0
                        },
                    ),
                );
                self.cases.push(Case { module, terms });
            }
        }
    }

    fn visible(&self, graph: &Graph, module: usize) -> impl Iterator<Item = &Case> {
        self.cases.iter().filter(move |case| graph.sees(module, case.module))
    }

    fn is_subclass(&self, class: usize, ancestor: usize) -> bool {
        class == ancestor
            || self.classes[class].parent.is_some_and(|parent| self.is_subclass(parent, ancestor))
    }

    fn is_within(&self, inner: &[Term; 2], outer: &[Term; 2]) -> bool {
        inner
            .iter()
            .zip(outer)
            .all(|(a, b)| self.is_subclass(a.0, b.0) && (b.1.is_none() || a.1 == b.1))
    }

    fn overlap(&self, a: &[Term; 2], b: &[Term; 2]) -> Option<[Term; 2]> {
        // A class is numbered after its parent.
        let both = [0, 1].map(|at| (a[at].0.max(b[at].0), a[at].1.or(b[at].1)));
        (self.is_within(&both, a) && self.is_within(&both, b)).then_some(both)
    }

    fn keeps_owner_rule(&self, module: usize, terms: &[Term; 2]) -> bool {
        module == self.home || self.classes[terms[self.owner].0].module == module
    }

    /// The rules that some module breaks, read straight from their statement.
    pub fn broken_rules(&self, graph: &Graph) -> BTreeSet<u8> {
        let mut broken = BTreeSet::new();
        let is_legal = |case: &&Case| self.keeps_owner_rule(case.module, &case.terms);
        broken.extend(self.cases.iter().any(|case| !is_legal(&case)).then_some(1));
        for module in (0..MODULES).filter(|&module| graph.sees(module, self.home)) {
            let legal: Vec<_> =
                self.visible(graph, module).filter(is_legal).map(|case| case.terms).collect();
            for (a, b) in
                legal.iter().enumerate().flat_map(|(at, a)| legal[..at].iter().map(move |b| (a, b)))
            {
                let is_unsettled =
                    self.overlap(a, b).is_some_and(|overlap| !legal.contains(&overlap));
                broken.extend((a == b || is_unsettled).then_some(2));
            }
            // The hardest arguments to cover have a number, and a class beside the owner, that no
            // pattern names.
            let covers = |class| {
                let mut call = [(0, None); 2];
                call[self.owner].0 = class;
                self.visible(graph, module).any(|case| self.is_within(&call, &case.terms))
            };
            let mut own = self
                .classes
                .iter()
                .enumerate()
                .filter(|(_, it)| it.module == module && it.is_concrete);
            broken.extend((self.home == 0 && own.any(|(class, _)| !covers(class))).then_some(3));
            broken.extend((self.home != 0 && module == self.home && !covers(0)).then_some(4));
        }
        broken
    }

    fn values(&self) -> Vec<Term> {
        let concrete = (0..self.classes.len()).filter(|&class| self.classes[class].is_concrete);
        concrete.flat_map(|class| NUMBERS.map(|number| (class, Some(number)))).collect()
    }

    /// The case that each call of the linked program takes, unless some call has not exactly one
    /// most specific case.
    pub fn dispatch(&self) -> Option<Vec<usize>> {
        let values = self.values();
        let calls = values.iter().flat_map(|&a| values.iter().map(move |&b| [a, b]));
        let most_specific = |call| {
            let accepting = self
                .cases
                .iter()
                .enumerate()
                .filter(|(_, case)| self.is_within(&call, &case.terms));
            let is_best = |(_, case): &(_, &Case)| {
                accepting.clone().all(|(_, it)| self.is_within(&case.terms, &it.terms))
            };
            let best: Vec<_> = accepting.clone().filter(is_best).collect();
            (best.len() == 1).then(|| best[0].0)
        };
        calls.map(most_specific).collect()
    }

    fn name(&self, class: usize) -> String {
        format!("F{}C{class}", self.number)
    }

    fn term(&self, (class, number): Term) -> String {
        match number {
            Some(number) => format!("{}({number})", self.name(class)),
            None if class == 0 => "_".into(),
            None => format!("_: {}", self.name(class)),
        }
    }

    /// The family's declarations in one module, a line each.
    pub fn lines(&self, module: usize) -> Vec<String> {
        let mut lines = Vec::new();
        let root = self.name(0);
        let number = self.number;
        for (index, class) in
            self.classes.iter().enumerate().filter(|(_, class)| class.module == module)
        {
            let rest = class
                .parent
                .map_or("(n: Int)".into(), |parent| format!("() extends {}", self.name(parent)));
            lines.push(format!(
                "{}class {}{rest}",
                if class.is_concrete { "" } else { "abstract " },
                self.name(index)
            ));
        }
        let [a, b] = [0, 1].map(|at| if at == self.owner { "#" } else { "" });
        lines.extend(
            (module == self.home)
                .then(|| format!("open def f{number}({a}a: {root}, {b}b: {root}): Int")),
        );
        for (index, case) in self.cases.iter().enumerate().filter(|(_, case)| case.module == module)
        {
            lines.push(format!(
                "extend f{number}({}) = {index}",
                case.terms.map(|term| self.term(term)).join(", ")
            ));
        }
        lines
    }

    /// Statements that print the case that each call takes, and then each `SAMPLED`th again, by
    /// direct calls whose arguments have narrow static types.
    pub fn calls(&self) -> String {
        let number = self.number;
        let values = Vec::from_iter(self.values().into_iter().map(|value| self.term(value)));
        let pairs = values.iter().flat_map(|a| values.iter().map(move |b| (a, b))).step_by(SAMPLED);
        let direct = pairs
            .zip(["", "widened"].iter().cycle())
            .map(|((a, b), wrap)| format!("f{number}({wrap}({a}), widened({b}))"));
        let direct = Vec::from_iter(direct).join(", ");
        format!(
            "println((table[{}]([{}], f{number}), [{direct}]))\n",
            self.name(0),
            values.join(", ")
        )
    }
}
