//! Finds the cases that may overlap some arguments, without looking at each case.
//!
//! A case is a path in a trie, with an edge for each test that it makes. A search follows only the
//! edges whose test can hold together with its own test of the same place.

use fpat_types::{ClassId, FieldId, Literal, Types};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Domain, ValueSet};

/// A part of the arguments: a parameter, or a field of the place with this number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ArgumentPart {
    Param(usize),
    Field(usize, FieldId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Literal(Literal),
    Class(ClassId),
}

#[derive(Default)]
struct TrieNode {
    /// The cases that make no further test.
    cases: Vec<usize>,
    /// By the number of the place that they test.
    edges: IndexMap<usize, Edges, FxBuildHasher>,
}

#[derive(Default)]
struct Edges {
    by_key: IndexMap<Key, usize, FxBuildHasher>,
    /// For each class, the nodes whose key is narrower.
    below: FxHashMap<ClassId, Vec<usize>>,
}

pub struct CaseIndex {
    places: FxHashMap<ArgumentPart, usize>,
    /// The first is the root.
    nodes: Vec<TrieNode>,
}

impl Key {
    /// `None` for a set that tests nothing.
    fn of(set: &ValueSet) -> Option<Self> {
        match set {
            ValueSet::Any => None,
            ValueSet::Literal(literal) => Some(Self::Literal(literal.clone())),
            ValueSet::Class(tested, _) => Some(Self::Class(tested.class)),
        }
    }

    /// The classes that hold its values and more.
    fn wider<'t>(&self, types: &'t Types) -> impl Iterator<Item = ClassId> + use<'t> {
        let closest = match self {
            Self::Literal(literal) => Some(literal.class()),
            Self::Class(class) => types.parent_class(*class),
        };
        closest.into_iter().flat_map(|class| types.lineage(class))
    }
}

/// Visits the sets of the domain, outermost first. `visit` gives the number of the place, or
/// `None` to skip its parts.
fn walk<'d>(
    domain: &'d Domain,
    mut visit: impl FnMut(ArgumentPart, &'d ValueSet) -> Option<usize>,
) {
    let params = domain.0.iter().enumerate().rev();
    let mut pending: Vec<_> =
        params.map(|(param, set)| (ArgumentPart::Param(param), set)).collect();
    while let Some((place, set)) = pending.pop() {
        if let (Some(number), ValueSet::Class(_, fields)) = (visit(place, set), set) {
            pending.extend(
                fields.iter().rev().map(|(field, set)| (ArgumentPart::Field(number, *field), set)),
            );
        }
    }
}

impl CaseIndex {
    /// The cases are known by their positions here.
    pub fn new<'d>(types: &Types, domains: impl Iterator<Item = &'d Domain>) -> Self {
        let mut index = Self { places: FxHashMap::default(), nodes: vec![TrieNode::default()] };
        for (case, domain) in domains.enumerate() {
            let mut node = 0;
            walk(domain, |place, set| {
                let key = Key::of(set)?;
                let count = index.places.len();
                let place = *index.places.entry(place).or_insert(count);
                node = index.child(types, node, place, key);
                Some(place)
            });
            index.nodes[node].cases.push(case);
        }
        index
    }

    fn child(&mut self, types: &Types, node: usize, place: usize, key: Key) -> usize {
        let new = self.nodes.len();
        let edges = self.nodes[node].edges.entry(place).or_default();
        if let Some(&child) = edges.by_key.get(&key) {
            return child;
        }
        key.wider(types).for_each(|class| edges.below.entry(class).or_default().push(new));
        edges.by_key.insert(key, new);
        self.nodes.push(TrieNode::default());
        new
    }

    /// All the cases that share arguments with the domain, and perhaps a few more, in order.
    pub fn overlapping(&self, types: &Types, domain: &Domain) -> Vec<usize> {
        let mut sets = FxHashMap::default();
        walk(domain, |place, set| {
            let place = *self.places.get(&place)?;
            sets.insert(place, set);
            Some(place)
        });
        let mut found = Vec::new();
        let mut pending = vec![0];
        while let Some(node) = pending.pop() {
            found.extend(&self.nodes[node].cases);
            for (place, edges) in &self.nodes[node].edges {
                let Some((set, key)) = sets.get(place).and_then(|set| Some((set, Key::of(set)?)))
                else {
                    pending.extend(edges.by_key.values());
                    continue;
                };
                if let ValueSet::Class(tested, _) = set
                    && !tested.is_exact
                {
                    pending.extend(edges.below.get(&tested.class).into_iter().flatten());
                }
                let keys = key.wider(types).map(Key::Class).chain([key]);
                pending.extend(keys.filter_map(|key| edges.by_key.get(&key)));
            }
        }
        found.sort_unstable();
        found
    }
}

#[cfg(test)]
mod tests {
    use fpat_types::Erased;

    use super::*;

    #[test]
    fn looks_only_at_the_cases_that_can_share_a_value() {
        let types = Types::new();
        let int = |value| ValueSet::Literal(Literal::Int(value));
        let class = |class| ValueSet::Class(Erased { class, is_exact: false }, Vec::new());
        let grid = (0..10_000).map(|n| [int(n / 100), int(n % 100)]);
        let others = [
            [ValueSet::Any, int(7)],
            [class(ClassId::INT), ValueSet::Any],
            [class(ClassId::STRING), ValueSet::Any],
        ];
        let domains: Vec<_> = grid.chain(others).map(|sets| Domain(sets.into())).collect();
        let index = CaseIndex::new(&types, domains.iter());
        assert_eq!(index.overlapping(&types, &domains[307]), [307, 10_000, 10_001]);
        assert_eq!(index.overlapping(&types, &domains[308]), [308, 10_001]);
        assert_eq!(index.overlapping(&types, &domains[10_000]).len(), 100 + 3);
        assert_eq!(index.overlapping(&types, &domains[10_001]).len(), 10_000 + 2);
        assert_eq!(index.overlapping(&types, &domains[10_002]), [10_000, 10_002]);
    }
}
