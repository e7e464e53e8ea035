//! The decision graphs of a program's own matches, in the terms of its source.

use fpat_diagnostics::{Sources, Span};
use fpat_match::{Block, Edge, Exit, Graph, Scalar, Set, Step, Strategy, Subject, Term, TermId};
use fpat_patterns::{
    Adapter, Callee, Callees, Input, Numbering, Problem, Site, field_of, literal_of, local_of,
    range_text,
};
use fpat_tree::{self as tree, FunctionId, MatchKind};
use fpat_types::ClassKind;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::graph::patterns;
use super::world::ClosedWorld;
use crate::lower::tags::Tags;

/// The most classes or intervals that an edge names, and the most levels of a term that are written
/// out.
const NAMED: usize = 4;
const DEPTH: usize = 12;
/// The most fields of a path that count as one level, and the most repeats of a field that are
/// written out.
const PATH: usize = 200;
const REPEATS: usize = 3;
/// The largest set of a switch is called "otherwise" from so many classes on.
const OTHERS: usize = 3;

#[derive(Clone, Debug)]
pub struct MatchGraph {
    /// The function that it stands in, or the open function that it dispatches.
    pub function: FunctionId,
    /// The `match` or `typecase` keyword, the first handler of a `catch`, or the name of an open
    /// function.
    pub span: Span,
    /// The patterns of each case, in source order. A span's file says which module added the case
    /// of an open function.
    pub cases: Vec<Span>,
    /// The extractors and helpers whose bodies were opened.
    pub fused: Vec<String>,
    /// Those that are still called.
    pub called: Vec<String>,
    /// The first is the root, and each edge leads to a later one.
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    /// What a test looks at, such as `s.tl` or `link(s)`, or the text of a guard or pattern.
    pub label: String,
    /// Each outcome, such as `Link` or `1..=9`, and the node that it leads to.
    pub edges: Vec<(String, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    Test,
    /// A call, and the first test of what it gives.
    Call,
    /// The guard of the case at this place in the source.
    Guard(usize),
    Case(usize),
    Fail,
}

/// The graph of each `match`, `typecase`, `catch` and open function outside the library, in source
/// order.
pub fn explain(tree: &tree::Program, sources: &Sources, strategy: Strategy) -> Vec<MatchGraph> {
    let mut tags = Tags::new(tree);
    let mut callees = Callees::default();
    let mut host = Adapter {
        world: ClosedWorld { tree, tags: &mut tags, globals: None },
        callees: &mut callees,
    };
    let describe = |(span, function, site)| {
        let problem = host.problem(site)?;
        let graph = fpat_match::compile(&mut host, &problem.input, strategy);
        Some(
            Describer { tree, sources, host: &host, site, problem: &problem, graph: &graph }
                .describe(function, span),
        )
    };
    own_sites(tree).into_iter().filter_map(describe).collect()
}

/// Each with its position and its function, in source order.
fn own_sites(tree: &tree::Program) -> Vec<(Span, FunctionId, Site<'_>)> {
    let mut sites = Vec::new();
    for (id, function) in &tree.functions {
        match &function.body {
            _ if tree.modules[function.module].is_builtin => {}
            tree::Body::Open(_) => sites.push((function.span, id, Site::Open(id))),
            tree::Body::Expr(body) => Site::for_each(body, &mut |site| match site {
                Site::Match(matched)
                    if matches!(matched.kind, MatchKind::Match | MatchKind::Typecase) =>
                {
                    sites.push((matched.keyword, id, site))
                }
                Site::Catch(all @ [first, ..]) if !tree.stops_loop_exit(all) => {
                    sites.push((first.pattern.span, id, site))
                }
                _ => {}
            }),
            _ => {}
        }
    }
    sites.sort_by_key(|&(span, ..)| span);
    sites
}

struct Describer<'a, 't> {
    tree: &'t tree::Program,
    sources: &'a Sources,
    host: &'a Adapter<'a, ClosedWorld<'a, 't>>,
    site: Site<'t>,
    problem: &'a Problem<'t>,
    graph: &'a Graph,
}

impl Describer<'_, '_> {
    fn describe(&self, function: FunctionId, span: Span) -> MatchGraph {
        let blocks = &self.graph.blocks;
        let covered = |case| {
            let patterns = patterns(self.tree, self.site, self.problem, case);
            patterns
                .first()
                .zip(patterns.last())
                .map_or(span, |(first, last)| first.span.to(last.span))
        };
        let cases: Vec<_> = (0..self.problem.order.len()).map(covered).collect();

        let numbers = self.node_numbers();
        let nodes = blocks.iter().filter_map(|block| self.node(block, &numbers, &cases)).collect();

        let calls = blocks.iter().flat_map(|block| &block.steps).filter_map(|step| match *step {
            Step::Compute(term) | Step::ComputeIfNew(term) => self.call_in(term),
            Step::Assign { .. } => None,
        });
        let is_written = |callee: &Callee| matches!(callee, Callee::Direct(_));
        let opened = self
            .graph
            .fused
            .iter()
            .map(|&function| self.host.callees.get(function))
            .filter(is_written);
        MatchGraph {
            function,
            span,
            cases,
            fused: self.names(opened),
            called: self.names(calls),
            nodes,
        }
    }

    /// For each block, its node. A block that only sets variables has that of the one it leads to.
    fn node_numbers(&self) -> Vec<usize> {
        let mut numbers = vec![0; self.graph.blocks.len()];
        let mut next = self.graph.node_count();
        for (index, block) in self.graph.blocks.iter().enumerate().rev() {
            numbers[index] = if let Exit::Goto(target) = block.exit {
                numbers[target]
            } else {
                next -= 1;
                next
            };
        }
        numbers
    }

    fn names(&self, callees: impl Iterator<Item = Callee>) -> Vec<String> {
        callees
            .map(|callee| callee.name(self.tree))
            .collect::<IndexSet<_, FxBuildHasher>>()
            .into_iter()
            .collect()
    }

    fn call_in(&self, term: TermId) -> Option<Callee> {
        let Term::Call { function, .. } = *self.graph.term(term) else { return None };
        let callee = self.host.callees.get(function);
        matches!(callee, Callee::Direct(_) | Callee::Method(_) | Callee::Override(_))
            .then_some(callee)
    }

    /// A test of `term` at the end of `block`, which is a call only if the block makes it.
    fn test_of(&self, term: TermId, block: &Block) -> (NodeKind, String) {
        let text = self.term(term, DEPTH);
        if self.call_in(term).is_none() {
            (NodeKind::Test, text)
        } else if block.steps.contains(&Step::Compute(term)) {
            (NodeKind::Call, text)
        } else if block.steps.contains(&Step::ComputeIfNew(term)) {
            (NodeKind::Call, format!("{text}, unless done above"))
        } else {
            (NodeKind::Test, format!("result of {text}"))
        }
    }

    fn node(&self, block: &Block, numbers: &[usize], cases: &[Span]) -> Option<Node> {
        let (kind, label, edges) = match block.exit {
            Exit::Goto(_) => return None,
            Exit::Switch { subject, ref edges } => {
                let edges = self.switch_edges(subject, edges, numbers);
                match subject {
                    Subject::Tag(term) | Subject::Value(_, term) => {
                        let (kind, label) = self.test_of(term, block);
                        (kind, label, edges)
                    }
                    Subject::Order(_, left, right) => (
                        NodeKind::Test,
                        format!("{} against {}", self.term(left, DEPTH), self.term(right, DEPTH)),
                        edges,
                    ),
                }
            }
            Exit::Lookup { term, ref literals, otherwise } => {
                let edges = literals
                    .iter()
                    .map(|(constant, target)| (literal_of(constant).to_string(), numbers[*target]));
                let (kind, label) = self.test_of(term, block);
                (kind, label, edges.chain([("otherwise".into(), numbers[otherwise])]).collect())
            }
            Exit::Guard { case, then, otherwise } => {
                let case = self.problem.order[case];
                let written = &self.site.cases()[case];
                let whole = written.guard.as_ref()?.span;
                let left = match self.problem.joined[case] {
                    0 => whole,
                    joined => Span { start: written.conditions()[joined].span.start, ..whole },
                };
                let text = self.sources.text(left).into();
                (
                    NodeKind::Guard(case),
                    text,
                    vec![("true".into(), numbers[then]), ("false".into(), numbers[otherwise])],
                )
            }
            Exit::Accept(case) => {
                let case = self.problem.order[case];
                (NodeKind::Case(case), self.sources.text(cases[case]).into(), Vec::new())
            }
            Exit::Fail if matches!(self.site, Site::Catch(_)) => {
                (NodeKind::Fail, "throw on".into(), Vec::new())
            }
            Exit::Fail => (NodeKind::Fail, "MatchError".into(), Vec::new()),
        };
        Some(Node { kind, label, edges })
    }

    /// One edge for each node that a switch leads to.
    fn switch_edges(
        &self,
        subject: Subject,
        edges: &[Edge],
        numbers: &[usize],
    ) -> Vec<(String, usize)> {
        // A switch whose edges all lead to one node only chooses how variables are bound, so there
        // they stay apart.
        let only_binds = edges.iter().all(|edge| numbers[edge.target] == numbers[edges[0].target]);
        let mut keys = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for edge in edges {
            let target = (numbers[edge.target], only_binds.then_some(edge.target));
            keys.entry(target).or_default().push((edge.first, edge.last));
        }
        let mut sets: Vec<_> =
            keys.into_iter().map(|((node, _), keys)| (Set::from_iter(keys), node)).collect();
        let rest = otherwise(subject, &sets).map(|rest| ("otherwise".into(), sets.remove(rest).1));
        sets.iter().map(|(set, node)| (self.outcome(subject, set), *node)).chain(rest).collect()
    }

    fn outcome(&self, subject: Subject, keys: &Set) -> String {
        let names: Vec<_> = match subject {
            Subject::Order(..) => {
                // The keys -1, 0 and 1 stand for below, equal and above, and give one bit each.
                let bits: usize = keys.values().map(|key| 1 << (key + 1)).sum();
                return ["", "<", "==", "<=", ">", "!=", ">=", ""][bits].into();
            }
            Subject::Tag(_) => keys.values().take(NAMED + 1).map(|tag| self.class(tag)).collect(),
            Subject::Value(scalar, _) => keys
                .intervals()
                .iter()
                .take(NAMED + 1)
                .map(|&(first, last)| range_text(scalar, first, last))
                .collect(),
        };
        if names.len() > NAMED {
            format!("{} | ...", names[..NAMED].join(" | "))
        } else {
            names.join(" | ")
        }
    }

    fn class(&self, tag: i64) -> String {
        match self.host.world.class(tag).map(|class| &self.tree.types.classes[class]) {
            Some(class) if class.name == "Null" => "null".into(),
            Some(class) if class.kind == ClassKind::Tuple => {
                format!("({})", vec!["_"; class.params.len()].join(", "))
            }
            Some(class) => class.name.to_string(),
            None => "a function".into(),
        }
    }

    fn term(&self, term: TermId, depth: usize) -> String {
        // What is left out has a number, so that different values never read alike.
        let Some(depth) = depth.checked_sub(1) else { return format!("...{}", term.index()) };
        let operands = || -> Vec<_> {
            self.graph
                .term(term)
                .operands()
                .iter()
                .map(|&operand| self.term(operand, depth))
                .collect()
        };
        match *self.graph.term(term) {
            Term::Input(input) => self.input(Input::of(input)),
            Term::Constant(ref constant) => literal_of(constant).to_string(),
            Term::Field(..) => self.path(term, depth),
            Term::Construct(tag, _) => match self.class(tag) {
                name if name == "null" => name,
                name => format!(
                    "{}({})",
                    if name.starts_with('(') { "" } else { &name },
                    operands().join(", ")
                ),
            },
            Term::Call { function, .. } => self.call(self.host.callees.get(function), &operands()),
            Term::Variable(var) => self.tree.locals[local_of(var)].name.to_string(),
            Term::Choice(_, yes, no) => {
                format!("({} or {})", self.term(yes, depth / 2), self.term(no, depth / 2))
            }
            Term::Stuck => "nothing".into(),
        }
    }

    /// A chain of fields. Five `.tail`s in a row are `.tail×5`.
    fn path(&self, mut term: TermId, depth: usize) -> String {
        let mut names = Vec::new();
        while let Term::Field(object, field) = *self.graph.term(term)
            && names.len() < PATH
        {
            names.push(&self.tree.types.fields[field_of(field)].name);
            term = object;
        }
        let mut text = self.term(term, if names.len() < PATH { depth } else { 0 });
        for run in names.chunk_by(|left, right| left == right).rev() {
            let step = format!(".{}", run[0]);
            text += &match run.len() {
                count if count > REPEATS => format!("{step}×{count}"),
                count => step.repeat(count),
            };
        }
        text
    }

    fn call(&self, callee: Callee, operands: &[String]) -> String {
        let name = callee.name(self.tree);
        let is_method = match callee {
            Callee::Direct(id) => {
                matches!(self.tree.functions[id].kind, tree::FunctionKind::Method(_))
            }
            Callee::Global(_) => return name,
            Callee::New(_) => false,
            _ => true,
        };
        match operands {
            [only] if !name.starts_with(char::is_alphabetic) && callee != Callee::NotNull => {
                format!("{name}{only}")
            }
            [only] if callee == Callee::NotNull => only.clone(),
            _ if name.starts_with(|first: char| first.is_ascii_punctuation() && first != '_') => {
                format!("({})", operands.join(&format!(" {name} ")))
            }
            [receiver, rest @ ..] if is_method => format!("{receiver}.{name}({})", rest.join(", ")),
            _ => format!("{name}({})", operands.join(", ")),
        }
    }

    fn input(&self, input: Input) -> String {
        let local = match (input, self.site) {
            (Input::Local(local), _) => local,
            (Input::Operand(index), Site::Open(id)) => self.tree.functions[id].params[index],
            (Input::Operand(index), _) => {
                let text = self
                    .problem
                    .operands
                    .get(index)
                    .map_or("the error", |operand| self.sources.text(operand.span));
                return if text.len() > 40 || text.contains('\n') {
                    format!("value {}", index + 1)
                } else {
                    text.into()
                };
            }
        };
        self.tree.locals[local].name.to_string()
    }
}

/// The set that is better called "otherwise" than spelled out.
fn otherwise(subject: Subject, sets: &[(Set, usize)]) -> Option<usize> {
    let size = |set: &Set| match subject {
        Subject::Tag(_) => set.values().take(1 << 16).count(),
        Subject::Value(Scalar::Int, _) if set.contains(i64::MIN) && set.contains(i64::MAX) => {
            usize::MAX
        }
        Subject::Value(Scalar::Char, _)
            if set.contains(0) && set.contains(u32::from(char::MAX).into()) =>
        {
            usize::MAX
        }
        _ => 0,
    };
    (0..sets.len())
        .max_by_key(|&index| size(&sets[index].0))
        .filter(|&index| size(&sets[index].0) >= OTHERS)
}
