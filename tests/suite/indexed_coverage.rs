//! Coverage verdicts on random indexed families, against brute force.
//!
//! A family `F[T]` has leaves with ground indices, and cases `Box[A](F[A])` and `Two[A, B](F[A],
//! F[B])` that index by a `List` and a pair. A match takes two of its values, whose static types
//! may share a parameter. Brute force lists the values to a depth beyond that of the patterns, and
//! keeps the pairs that some arguments of the parameters make well typed.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter, Write};

use fastrand::Rng;

use crate::support::{setting, verdicts};

const FAMILIES: u64 = 6;
const MATCHES_PER_FAMILY: usize = 24;

/// A type. Only a static type has parameters.
#[derive(Clone, PartialEq)]
enum Index {
    Named(&'static str),
    Param(usize),
    List(Box<Index>),
    Pair(Box<[Index; 2]>),
}

impl Index {
    fn list(item: Self) -> Self {
        Self::List(item.into())
    }

    fn pair(left: Self, right: Self) -> Self {
        Self::Pair([left, right].into())
    }

    /// Whether it is `ground` for some arguments, which extend those chosen so far.
    fn fits<'g>(&self, ground: &'g Self, chosen: &mut [Option<&'g Self>; 2]) -> bool {
        match (self, ground) {
            (Self::Param(param), _) => *chosen[*param].get_or_insert(ground) == ground,
            (Self::List(item), Self::List(other)) => item.fits(other, chosen),
            (Self::Pair(parts), Self::Pair(others)) => {
                parts[0].fits(&others[0], chosen) && parts[1].fits(&others[1], chosen)
            }
            _ => self == ground,
        }
    }
}

impl Display for Index {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Named(name) => write!(f, "{name}"),
            Self::Param(param) => write!(f, "P{param}"),
            Self::List(item) => write!(f, "List[{item}]"),
            Self::Pair(parts) => write!(f, "({}, {})", parts[0], parts[1]),
        }
    }
}

/// A value, or with `Any` in it, a pattern.
#[derive(Clone)]
enum Tree {
    Any,
    Leaf(usize),
    Box(Box<Tree>),
    Two(Box<[Tree; 2]>),
}

impl Tree {
    fn accepts(&self, value: &Self) -> bool {
        match (self, value) {
            (Self::Any, _) => true,
            (Self::Leaf(leaf), Self::Leaf(other)) => leaf == other,
            (Self::Box(inner), Self::Box(other)) => inner.accepts(other),
            (Self::Two(parts), Self::Two(others)) => {
                parts[0].accepts(&others[0]) && parts[1].accepts(&others[1])
            }
            _ => false,
        }
    }

    /// A pattern of at most this depth that accepts the value.
    fn blurred(&self, depth: u32, rng: &mut Rng) -> Self {
        match self {
            _ if depth == 0 || rng.u32(..6) == 0 => Self::Any,
            Self::Box(inner) => Self::Box(inner.blurred(depth - 1, rng).into()),
            Self::Two(parts) => {
                Self::Two(parts.each_ref().map(|it| it.blurred(depth - 1, rng)).into())
            }
            _ => self.clone(),
        }
    }
}

impl Display for Tree {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Any => write!(f, "_"),
            Self::Leaf(leaf) => write!(f, "L{leaf}"),
            Self::Box(inner) => write!(f, "Box({inner})"),
            Self::Two(parts) => write!(f, "Two({}, {})", parts[0], parts[1]),
        }
    }
}

/// `Number` overlaps `Int`, and `Never` and `Nothing` have no values, but all are unequal.
fn random_index(rng: &mut Rng, params: usize) -> Index {
    let atom = |rng: &mut Rng| match rng.usize(..4 + 3 * params) {
        0 | 1 => Index::Named("Int"),
        2 => Index::Named("Bool"),
        3 => Index::Named(["Number", "Never", "Nothing"][rng.usize(..3)]),
        _ => Index::Param(rng.usize(..params)),
    };
    match rng.u32(..6) {
        0 => Index::list(atom(rng)),
        1 => Index::pair(atom(rng), atom(rng)),
        _ => atom(rng),
    }
}

struct Family {
    leaves: Vec<Index>,
    has_box: bool,
    has_two: bool,
}

impl Family {
    fn random(rng: &mut Rng) -> Self {
        let leaves = (0..rng.u32(2..=3)).map(|_| random_index(rng, 0)).collect();
        Self { leaves, has_box: rng.bool(), has_two: rng.bool() }
    }

    fn declaration(&self) -> String {
        let mut text = String::from("type Number = Int | Float; sealed trait Never; enum F[T] {");
        for (leaf, index) in self.leaves.iter().enumerate() {
            write!(text, " case L{leaf} extends F[{index}];").unwrap();
        }
        if self.has_box {
            text += " case Box[A](a: F[A]) extends F[List[A]];";
        }
        if self.has_two {
            text += " case Two[A, B](a: F[A], b: F[B]) extends F[(A, B)];";
        }
        text + " }\n"
    }

    /// Each value of at most this depth, with its index.
    fn values(&self, depth: u32) -> Vec<(Tree, Index)> {
        let leaves = self.leaves.iter().cloned().enumerate();
        let mut values: Vec<_> = leaves.map(|(leaf, index)| (Tree::Leaf(leaf), index)).collect();
        let smaller = if depth > 1 { self.values(depth - 1) } else { Vec::new() };
        for (value, index) in &smaller {
            if self.has_box {
                values.push((Tree::Box(value.clone().into()), Index::list(index.clone())));
            }
            for (second, other) in smaller.iter().filter(|_| self.has_two) {
                let two = Tree::Two([value.clone(), second.clone()].into());
                values.push((two, Index::pair(index.clone(), other.clone())));
            }
        }
        values
    }
}

type Verdicts = BTreeSet<(usize, &'static str)>;

/// Adds a function to the program, and what must be said of it to `expected`.
fn add_match(
    family: &Family,
    values: &[(Tree, Index)],
    rng: &mut Rng,
    program: &mut String,
    expected: &mut Verdicts,
) {
    let params = rng.usize(1..=2);
    let columns = [(); 2].map(|()| random_index(rng, params));
    let [firsts, seconds] = columns.each_ref().map(|column| {
        Vec::from_iter(values.iter().filter(|(_, index)| column.fits(index, &mut [None; 2])))
    });
    let pairs = firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| [first, second]));
    // With `(F[List[P0]], F[P0])`, the first value is a level deeper than the second.
    let is_nested = |column: &Index| matches!(column, Index::List(_) | Index::Pair(_));
    let deepest = if family.has_two && columns.iter().any(is_nested) { 1 } else { 2 };
    let is_well_typed = |pair: &[&(Tree, Index); 2]| {
        let mut chosen = [None; 2];
        columns.iter().zip(pair).all(|(column, (_, index))| column.fits(index, &mut chosen))
    };
    let mut left: Vec<_> = pairs.filter(is_well_typed).map(|pair| pair.map(|it| &it.0)).collect();
    // A match needs some case even if there are no values, so there is no right verdict on that.
    if left.is_empty() {
        return;
    }
    let line = program.lines().count() + 1;
    let [first, second] = &columns;
    writeln!(program, "def f{line}[P0, P1](x: F[{first}], y: F[{second}]): Int = (x, y) match {{")
        .unwrap();
    let mut cases = 0;
    while cases == 0 || rng.u32(..if left.is_empty() { 2 } else { 12 }) > 0 {
        let any = [(); 2].map(|()| &values[rng.usize(..values.len().min(12))].0);
        let aim = rng.choice(&left).copied().filter(|_| rng.u32(..5) > 0).unwrap_or(any);
        let depth = rng.u32(1..=deepest);
        let [first, second] = aim.map(|value| value.blurred(depth, rng));
        writeln!(program, "  case ({first}, {second}) => 0").unwrap();
        cases += 1;
        let before = left.len();
        left.retain(|[x, y]| !(first.accepts(x) && second.accepts(y)));
        if left.len() == before {
            expected.insert((line + cases, "unreachable"));
        }
    }
    *program += "}\n";
    if !left.is_empty() {
        expected.insert((line, "non-exhaustive"));
    }
}

#[test]
fn verdicts_on_indexed_families_agree_with_brute_force() {
    let mut all = Vec::new();
    for seed in 0..setting("FPAT_SEEDS", FAMILIES) {
        let rng = &mut Rng::with_seed(seed);
        let family = Family::random(rng);
        let values = family.values(if family.has_two { 3 } else { 5 });
        let mut program = family.declaration();
        let mut expected = Verdicts::new();
        for _ in 0..MATCHES_PER_FAMILY {
            add_match(&family, &values, rng, &mut program, &mut expected);
        }
        let found = verdicts(&program);
        let disputed: Vec<_> = found.symmetric_difference(&expected).collect();
        assert!(disputed.is_empty(), "seed {seed}: {disputed:?}, of {expected:?}\n{program}");
        all.extend(found.into_iter().map(|(_, code)| code));
    }
    assert!(all.contains(&"unreachable") && all.contains(&"non-exhaustive"));
}
