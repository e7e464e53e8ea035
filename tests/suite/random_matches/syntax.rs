//! Random patterns, extractors and matches, as source text.

use std::fmt::Write;

use super::universe::{BOOL, INT, INTS, Type, Universe, literals};

#[derive(Clone)]
struct Extractor {
    name: String,
    is_method: bool,
    input: Type,
    /// The types of its sub-patterns.
    parts: Vec<Type>,
}

pub struct Writer {
    pub universe: Universe,
    extractors: Vec<Extractor>,
    /// The variables of the case being written.
    bound: Vec<(String, Type)>,
    names: usize,
    /// Inside an alternative nothing is bound, except that the next place to come binds `owed`.
    may_bind: bool,
    owed: Option<String>,
}

/// Recursive, so it stays a call.
const SIZE: &str = "@safe def size(v: Obj): Int = v match { case _ :: rest => 1 + size(rest); case Some(x) => 1 + size(x); case _ => 0 }\n";
/// It keeps the type of a tested value as wide as the patterns take it to be.
const SAME: &str = "@safe def same[T](v: T): T = v\n";

impl Writer {
    pub fn new(universe: Universe) -> Self {
        Self {
            universe,
            extractors: Vec::new(),
            bound: Vec::new(),
            names: 0,
            may_bind: true,
            owed: None,
        }
    }

    fn chance(&mut self, one_in: u32) -> bool {
        self.universe.rng.u32(0..one_in) == 0
    }

    fn name(&mut self, ty: &Type) -> String {
        self.names += 1;
        self.bound.push((format!("x{}", self.names), ty.clone()));
        format!("x{}", self.names)
    }

    /// Functions and methods of every result shape. Each may use those before it, and the integer
    /// `k`.
    pub fn extractors(&mut self, count: usize) -> String {
        let mut functions = format!("val k = 1\n{SIZE}{SAME}");
        let mut methods = String::new();
        self.extractors.push(Extractor {
            name: "size".into(),
            is_method: false,
            input: Type::Obj,
            parts: vec![INT],
        });
        for index in 0..count {
            let input = self.universe.pick(&[
                Type::Class(0),
                Type::Class(0),
                Type::Class(0),
                INT,
                Type::Obj,
            ]);
            let class = self.universe.pick(&self.universe.instances(&Type::Obj));
            let declared = &self.universe.classes[class];
            let own: Vec<_> = declared.fields[declared.fields.len() - declared.own..]
                .iter()
                .map(|(_, ty)| ty.clone())
                .collect();
            let pair = [self.universe.any_type(0), Type::Class(0)];
            let (result, parts) = match self.universe.rng.u32(0..5) {
                0 => (BOOL, Vec::new()),
                1 => (INT, vec![INT]),
                2 | 3 => (Type::Tuple(Box::new(pair.clone())), pair.into()),
                _ => (Type::Class(class), own),
            };
            let is_total = result == BOOL || self.chance(6);
            let mut cases = String::new();
            for _ in 0..self.universe.rng.u32(1..4) {
                self.bound = vec![("k".into(), INT), ("v".into(), input.clone())];
                let pattern = self.shape(&input, 2);
                let guard = if self.chance(4) {
                    format!(" if {}", self.expr(&BOOL, 1))
                } else if self.chance(4) {
                    format!(" if {}", self.is_test())
                } else {
                    String::new()
                };
                let value =
                    if self.chance(5) { self.statements(&result) } else { self.expr(&result, 2) };
                write!(cases, "case {pattern}{guard} => {value}; ").unwrap();
            }
            self.bound.truncate(2);
            let (last, mark) =
                if is_total { (self.expr(&result, 1), "") } else { ("null".into(), "?") };
            let name = format!("e{index}");
            let is_method = self.chance(3);
            let safety = if self.chance(5) { "@trusted" } else { "@safe" };
            let text = if is_method { &mut methods } else { &mut functions };
            writeln!(text, "{safety} def {name}(v: {input}): {result}{mark} = v match {{ {cases}case _ => {last} }}")
                .unwrap();
            self.extractors.push(Extractor { name, is_method, input, parts });
        }
        let methods =
            methods.replace("= v match", "= { val k = this.limit; v match").replace('\n', " }\n");
        format!("{functions}class R(limit: Int) {{\n{methods}}}\n")
    }

    fn statements(&mut self, ty: &Type) -> String {
        let first = self.expr(ty, 1);
        self.bound.push(("t".into(), ty.clone()));
        let [changes, returns, changed, early] = [&BOOL, &BOOL, ty, ty].map(|ty| self.expr(ty, 1));
        format!(
            "{{ var t: {ty} = {first}; if ({changes}) {{ t = {changed}; if ({returns}) return {early} }}; t }}"
        )
    }

    fn expr(&mut self, ty: &Type, depth: u32) -> String {
        let less = depth.saturating_sub(1);
        let fitting: Vec<_> = self
            .bound
            .iter()
            .filter(|(_, own)| own == ty || *ty == Type::Obj)
            .map(|(name, _)| name.clone())
            .collect();
        match self.universe.rng.u32(0..if depth == 0 { 4 } else { 8 }) {
            0..3 if !fitting.is_empty() => self.universe.pick(&fitting),
            3 | 4 if depth > 0 => {
                format!(
                    "(if ({}) {} else {})",
                    self.expr(&BOOL, less),
                    self.expr(ty, less),
                    self.expr(ty, less)
                )
            }
            5 | 6 if *ty == INT => {
                format!(
                    "({} {})",
                    self.expr(ty, less),
                    self.universe.pick(&["+ 1", "% 2", "& 3", "- k", "/ 2"])
                )
            }
            _ if *ty == BOOL && !self.chance(4) => {
                let operator = self.universe.pick(&["<", "<=", "==", "!=", ">=", ">"]);
                format!("({} {operator} {})", self.expr(&INT, less), self.expr(&INT, less))
            }
            _ => {
                // The universe is lent to the builder, so the parts are written once it is back.
                let mut parts = Vec::new();
                let frame = self.universe.build(ty, depth, &mut |_, part| {
                    parts.push(part.clone());
                    "#".into()
                });
                parts.iter().fold(frame, |text, part| text.replacen('#', &self.expr(part, less), 1))
            }
        }
    }

    /// A safe `is` test, most often of what the case has bound.
    fn is_test(&mut self) -> String {
        let bound = self.bound.clone();
        let ty = match bound.is_empty() || self.chance(5) {
            true => self.universe.any_type(1),
            false => self.universe.pick(&bound).1,
        };
        let value = self.expr(&ty, 1);
        let (value, ty) = match self.universe.rng.u32(0..5) {
            0 => (format!("size({value})"), INT),
            1 => (format!("{{ val u: {ty} = {value}; u }}"), ty),
            _ => (format!("same[{ty}]({value})"), ty),
        };
        format!("{value} is {}", self.pattern(&ty, 2))
    }

    /// Tests that may join the match, among conjuncts that must keep their turn.
    fn guard_with_is(&mut self, case: u32) -> String {
        let mut conjuncts = Vec::new();
        for _ in 0..self.universe.rng.u32(1..4) {
            let seen = self.bound.last().map_or("k".into(), |(name, _)| name.clone());
            conjuncts.push(match self.universe.rng.u32(0..8) {
                0 => format!("say({case}, {seen})"),
                1 => format!("say({case}, {seen}) is {}", self.pattern(&BOOL, 1)),
                2 => self.expr(&BOOL, 1),
                _ => self.is_test(),
            });
        }
        format!(" if {}", conjuncts.join(" && "))
    }

    fn pattern(&mut self, ty: &Type, depth: u32) -> String {
        let less = depth.saturating_sub(1);
        if (depth == 0 || self.chance(2))
            && let Some(name) = self.owed.take()
        {
            return format!("{name} @ ({})", self.pattern(ty, less));
        }
        match self.universe.rng.u32(0..if depth == 0 { 5 } else { 16 }) {
            0..3 if self.may_bind => self.name(ty),
            0..4 => "_".into(),
            4 if depth > 0 && self.may_bind => {
                format!("{} @ ({})", self.name(ty), self.shape(ty, less))
            }
            5 | 6 => self.alternatives(|writer| writer.shape(ty, less)),
            _ => self.shape(ty, less),
        }
    }

    fn alternatives(&mut self, mut write: impl FnMut(&mut Self) -> String) -> String {
        let name = (self.may_bind && self.chance(2)).then(|| self.name(&Type::Obj));
        let outer = (std::mem::replace(&mut self.may_bind, false), self.owed.take());
        let alternatives = (0..self.universe.rng.u32(2..4)).map(|_| {
            self.owed = name.clone();
            let text = write(self);
            self.owed.take().map_or(format!("({text})"), |name| format!("{name} @ ({text})"))
        });
        let text = alternatives.collect::<Vec<_>>().join(" | ");
        (self.may_bind, self.owed) = outer;
        format!("({text})")
    }

    fn patterns(&mut self, types: &[Type], depth: u32) -> String {
        types.iter().map(|ty| self.pattern(ty, depth)).collect::<Vec<_>>().join(", ")
    }

    /// A pattern that binds nothing, and is seldom a wildcard.
    pub fn refutable(&mut self, ty: &Type) -> String {
        self.may_bind = false;
        if self.chance(4) { self.pattern(ty, 3) } else { self.shape(ty, 2) }
    }

    fn shape(&mut self, whole: &Type, depth: u32) -> String {
        let ty = self.universe.narrow(whole);
        let is_object = matches!(ty, Type::Class(_) | Type::Trait(_));
        let fits = |input: &Type| {
            *input == Type::Obj && ty != Type::Null
                || *input == ty
                || *input == Type::Class(0) && is_object
        };
        let fitting: Vec<_> =
            self.extractors.iter().filter(|extractor| fits(&extractor.input)).cloned().collect();
        if fitting.len() > self.universe.rng.usize(0..14) {
            let extractor = self.universe.pick(&fitting);
            let receiver = if extractor.is_method {
                self.universe.pick(&["R(0).", "R(1).", "R(k)."])
            } else {
                ""
            };
            return format!(
                "{receiver}{}({})",
                extractor.name,
                self.patterns(&extractor.parts, depth)
            );
        }
        match &ty {
            Type::Scalar(name) if whole != &ty && self.chance(3) => format!("(_: {name})"),
            Type::Scalar("Int") if self.chance(2) => {
                let mut ends = [0; 2].map(|_| self.universe.rng.usize(0..INTS.len()));
                ends.sort_unstable();
                let [low, high] = ends.map(|end| INTS[end]);
                let forms = [
                    format!("{low}..={high}"),
                    format!("..={high}"),
                    format!("({low}..)"),
                    format!("{low}..{high}"),
                    "`k`".into(),
                ];
                self.universe.pick(
                    &forms
                        [..if low == high { 3 } else { 5 - usize::from(self.universe.is_finite) }],
                )
            }
            Type::Scalar("Char") if self.chance(3) => "'a'..='b'".into(),
            Type::Scalar(name) => self.universe.pick(literals(name).0).into(),
            Type::Tuple(parts) => format!("({})", self.patterns(&parts[..], depth)),
            Type::List(item) => match self.universe.rng.usize(0..4) {
                3 => format!("(({}) :: ({}))", self.pattern(item, depth), self.pattern(&ty, depth)),
                length => format!("[{}]", self.patterns(&vec![(**item).clone(); length], depth)),
            },
            Type::Option(_) if self.chance(3) => "None".into(),
            Type::Option(item) => format!("Some({})", self.pattern(item, depth)),
            Type::Class(_) | Type::Trait(_) => self.object(&ty, depth),
            _ => "null".into(),
        }
    }

    fn object(&mut self, ty: &Type, depth: u32) -> String {
        let instance = self.universe.pick(&self.universe.instances(ty));
        let class = if self.chance(3) {
            self.universe.pick(&self.universe.lineage(instance))
        } else {
            instance
        };
        let declared = &self.universe.classes[class];
        let (traits, (names, types)): (_, (Vec<_>, Vec<_>)) =
            (declared.traits.clone(), declared.fields.iter().cloned().unzip());
        let has_computed = types[types.len() - declared.own..].contains(&INT);
        match self.universe.rng.u32(0..8) {
            0 | 1 if !traits.is_empty() => format!("(_: T{})", self.universe.pick(&traits)),
            2 => format!("(_: C{class})"),
            3 if has_computed => format!("C{class}(big{class} = {})", self.pattern(&BOOL, 0)),
            4 if !names.is_empty() => {
                format!("C{class}({} = {})", names[0], self.pattern(&types[0], depth))
            }
            _ => format!("C{class}({})", self.patterns(&types, depth)),
        }
    }

    /// A match on `a`, or on `a` and `b`, whose cases say what they bound.
    pub fn matching(&mut self, first: &Type, second: &Type) -> String {
        let is_pair = self.chance(2);
        let ty = if is_pair {
            Type::Tuple(Box::new([first.clone(), second.clone()]))
        } else {
            first.clone()
        };
        let mut text = format!("{} match {{\n", if is_pair { "(a, b)" } else { "a" });
        for case in 0..self.universe.rng.u32(2..9) {
            self.bound.clear();
            let pattern = if self.chance(6) {
                self.alternatives(|writer| writer.shape(&ty, 2))
            } else {
                self.shape(&ty, 2)
            };
            let names: Vec<_> = self.bound.iter().map(|(name, _)| name.clone()).collect();
            let seen = if names.is_empty() { "k".into() } else { self.universe.pick(&names) };
            let guard = match self.universe.rng.u32(0..10) {
                0..3 => format!(" if say({case}, {seen})"),
                3 => format!(
                    " if (k match {{ case 0 => say({case}, {seen}); case _ => say(-1, k) }})"
                ),
                4..7 => self.guard_with_is(case),
                _ => String::new(),
            };
            let shown: String = self.bound.iter().map(|(name, _)| format!(" ${name}")).collect();
            writeln!(text, "  case {pattern}{guard} => s\"{case}{shown}\"").unwrap();
        }
        text + "  case _ => \"none\"\n}"
    }

    pub fn typecase(&mut self) -> String {
        let classes = (0..self.universe.classes.len()).map(Type::Class).chain([INT, BOOL]);
        let mut branches: Vec<_> =
            classes.filter(|_| self.universe.rng.bool()).chain([Type::Obj]).collect();
        self.universe.rng.shuffle(&mut branches);
        let branches: String = branches
            .iter()
            .map(|class| format!("  case x: {class} => s\"{class} $x\"\n"))
            .collect();
        format!("{{ val v: Obj = a; v typecase {{\n{branches}}} }}")
    }
}
