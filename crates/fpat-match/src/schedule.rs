//! Nodes to blocks: where each term is computed.
//!
//! A term is computed at the last moment, and again wherever no dominating block has it. That is
//! harmless for a field or a primitive, but not for a call: if an extractor's claim to be pure were
//! false, a second call could give an object without the fields that the tests of the first had
//! promised. So a call is kept in a variable, with a flag where only some paths have made it.

use rustc_hash::FxHashMap;

use crate::compile::{Node, NodeId};
use crate::store::{Interner, Store, Subject, Term, TermId};
use crate::{Block, BlockId, Edge, Exit, Scalar, Step, Storage};

/// A node's place in the dominator tree.
#[derive(Clone, Copy, Default)]
struct Dominance {
    entrances: u32,
    parent: NodeId,
    /// An ancestor, at skew-binary distances, by which any other is reached in logarithmic time.
    jump: NodeId,
    depth: u32,
    first_child: Option<NodeId>,
    next_sibling: Option<NodeId>,
    block: BlockId,
}

pub(crate) fn schedule(
    store: &Store,
    nodes: &Interner<Node>,
    root: NodeId,
) -> (Vec<Block>, Vec<Storage>) {
    let mut tree = dominators(nodes, root);
    let mut available =
        Available { store, is_at_hand: vec![false; store.term_count()], computed: Vec::new() };
    let mut storage = vec![Storage::Value; store.term_count()];
    let mut bodies: Vec<(Vec<Step>, NodeId)> = Vec::new();
    let mut pending = vec![(root, 0)];
    while let Some((id, known)) = pending.pop() {
        available.forget_after(known);
        let entry = tree[id as usize];
        // A node that only an assignment leads to goes on in that block.
        let continues =
            entry.entrances == 1 && matches!(nodes[entry.parent as usize], Node::Assign { .. });
        if !continues || id == root {
            bodies.push((Vec::new(), id));
        }
        let block = bodies.len() - 1;
        tree[id as usize].block = block;
        let (steps, last) = &mut bodies[block];
        *last = id;
        match nodes[id as usize] {
            Node::Switch { subject, .. } => {
                subject.terms().for_each(|term| available.compute(term, steps))
            }
            Node::Assign { target, value, .. } => {
                available.compute(value, steps);
                storage[target.index()] = Storage::Variable;
                steps.push(Step::Assign { target, value });
            }
            _ => {}
        }
        pending.extend(entry.next_sibling.map(|sibling| (sibling, known)));
        pending.extend(entry.first_child.map(|child| (child, available.computed.len())));
    }
    let block_of = |node: NodeId| tree[node as usize].block;
    let finish = |(steps, last): (_, NodeId)| Block {
        steps,
        exit: exit(store, &nodes[last as usize], block_of),
    };
    let mut blocks: Vec<_> = bodies.into_iter().map(finish).collect();
    call_at_most_once(store, &mut blocks, &mut storage);
    (blocks, storage)
}

fn dominators(nodes: &Interner<Node>, root: NodeId) -> Vec<Dominance> {
    let mut tree = vec![Dominance::default(); root as usize + 1];
    tree[root as usize] =
        Dominance { entrances: 1, parent: root, jump: root, ..Dominance::default() };
    for id in (0..=root).rev() {
        if tree[id as usize].entrances == 0 {
            continue;
        }
        if id != root {
            let parent = tree[id as usize].parent;
            let above = tree[parent as usize];
            let far = tree[above.jump as usize];
            let is_balanced = above.depth - far.depth == far.depth - tree[far.jump as usize].depth;
            tree[id as usize].jump = if is_balanced { far.jump } else { parent };
            tree[id as usize].depth = above.depth + 1;
        }
        let mut enter = |next: NodeId| {
            let entry = tree[next as usize];
            let parent =
                if entry.entrances == 0 { id } else { common_ancestor(&tree, entry.parent, id) };
            tree[next as usize] = Dominance { entrances: entry.entrances + 1, parent, ..entry };
        };
        match nodes[id as usize] {
            Node::Switch { ref edges, .. } => edges.iter().for_each(|edge| enter(edge.2)),
            Node::Assign { next, .. } | Node::Pass(next) => enter(next),
            Node::Guard { then, otherwise, .. } => [then, otherwise].into_iter().for_each(enter),
            Node::Accept(_) | Node::Fail => {}
        }
    }
    // Children are listed by falling id, so that a walk of the tree meets each node after all that
    // lead to it.
    for id in 0..root {
        if tree[id as usize].entrances > 0 {
            let parent = tree[id as usize].parent as usize;
            tree[id as usize].next_sibling = tree[parent].first_child.replace(id);
        }
    }
    tree
}

fn common_ancestor(tree: &[Dominance], mut left: NodeId, mut right: NodeId) -> NodeId {
    while left != right {
        let [a, b] = [left, right].map(|node| &tree[node as usize]);
        let towards = |from: &Dominance, depth| {
            if tree[from.jump as usize].depth >= depth { from.jump } else { from.parent }
        };
        match a.depth.cmp(&b.depth) {
            std::cmp::Ordering::Greater => left = towards(a, b.depth),
            std::cmp::Ordering::Less => right = towards(b, a.depth),
            _ if a.jump != b.jump => (left, right) = (a.jump, b.jump),
            _ => (left, right) = (a.parent, b.parent),
        }
    }
    left
}

/// The terms that dominating blocks have computed.
struct Available<'s> {
    store: &'s Store,
    is_at_hand: Vec<bool>,
    computed: Vec<TermId>,
}

impl Available<'_> {
    fn forget_after(&mut self, count: usize) {
        self.computed.drain(count..).for_each(|term| self.is_at_hand[term.index()] = false);
    }

    fn compute(&mut self, id: TermId, steps: &mut Vec<Step>) {
        let term = self.store.term(id);
        if matches!(term, Term::Field(..) | Term::Construct(..) | Term::Call { .. })
            && !self.is_at_hand[id.index()]
        {
            term.operands().iter().for_each(|&operand| self.compute(operand, steps));
            self.is_at_hand[id.index()] = true;
            self.computed.push(id);
            steps.push(Step::Compute(id));
        }
    }
}

fn exit(store: &Store, node: &Node, block_of: impl Fn(NodeId) -> BlockId) -> Exit {
    match *node {
        Node::Switch {
            subject: Subject::Value(Scalar::String | Scalar::Float, term),
            ref edges,
        } => {
            // The first edge holds the negative keys, which stand for every other value, if there
            // is any other.
            let otherwise = edges[0].2;
            let named = edges.iter().filter(|edge| edge.2 != otherwise);
            let keys = named
                .flat_map(|&(first, last, target)| (first..=last).map(move |key| (key, target)));
            let literals = keys
                .map_while(|(key, target)| Some((store.literal(key)?.clone(), block_of(target))));
            Exit::Lookup { term, literals: literals.collect(), otherwise: block_of(otherwise) }
        }
        Node::Switch { subject, ref edges } => {
            let edges = edges.iter().map(|&(first, last, target)| Edge {
                first,
                last,
                target: block_of(target),
            });
            Exit::Switch { subject, edges: edges.collect() }
        }
        Node::Assign { next, .. } | Node::Pass(next) => Exit::Goto(block_of(next)),
        Node::Guard { case, then, otherwise } => {
            Exit::Guard { case, then: block_of(then), otherwise: block_of(otherwise) }
        }
        Node::Accept(case) => Exit::Accept(case),
        Node::Fail => Exit::Fail,
    }
}

/// Finds, for each call that stands in several blocks, where all paths have made it and where some
/// have.
fn call_at_most_once(store: &Store, blocks: &mut [Block], storage: &mut [Storage]) {
    let mut sites = FxHashMap::<TermId, usize>::default();
    let mut bits = FxHashMap::default();
    for step in blocks.iter().flat_map(|block| &block.steps) {
        if let &Step::Compute(term) = step
            && store.is_once(term)
        {
            let count = sites.entry(term).or_default();
            *count += 1;
            if *count == 2 {
                bits.insert(term, bits.len());
            }
        }
    }
    if bits.is_empty() {
        return;
    }
    // For each 64 calls, those made on all paths and those made on some.
    let mut entries: Vec<Option<Vec<(u64, u64)>>> = vec![None; blocks.len()];
    for (id, block) in blocks.iter_mut().enumerate() {
        let mut made = entries[id].take().unwrap_or_else(|| vec![(0, 0); bits.len().div_ceil(64)]);
        block.steps.retain_mut(|step| {
            let Step::Compute(term) = *step else { return true };
            let Some(&bit) = bits.get(&term) else { return true };
            let (always, sometimes) = made[bit / 64];
            let mask = 1 << (bit % 64);
            made[bit / 64] = (always | mask, sometimes | mask);
            let kept = &mut storage[term.index()];
            if always & mask != 0 {
                *kept = if *kept == Storage::Value { Storage::Variable } else { *kept };
            } else if sometimes & mask != 0 {
                *kept = Storage::Flagged;
                *step = Step::ComputeIfNew(term);
            }
            always & mask == 0
        });
        for next in block.exit.successors() {
            for (entry, made) in
                entries[next].get_or_insert_with(|| made.clone()).iter_mut().zip(&made)
            {
                *entry = (entry.0 & made.0, entry.1 | made.1);
            }
        }
    }
}
