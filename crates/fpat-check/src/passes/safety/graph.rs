//! The graph of all that a module's safe code may run, and which parts of it are unproved.

use std::collections::VecDeque;

use fpat_diagnostics::Span;
use fpat_tree::{Expr, Extractor, FunctionId, Program, Safety};
use fpat_types::{ClassId, ModuleId, Name};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::cycles::{self, Edge, EdgeId};
use super::steps::{self, Steps};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// A function's body, and the exact class of `this` where the proof may rely on it.
    Body(FunctionId, Option<ClassId>),
    /// Each method of this name and arity that a descendant of the class has in place of the
    /// class's own.
    Overrides(ClassId, Name, usize),
    /// A method that the class inherits, and with which it overrides one of a supertype that the
    /// method's class lacks. The class may thus close a cycle without a line of code.
    Adopted(ClassId, FunctionId),
    /// A class's parent arguments and computed fields.
    Initialisers(ClassId),
    /// The use of an extractor in a pattern, or a part of a guard.
    Use(usize),
}

/// An unsafe step, or a call that leads to one.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub span: Span,
    /// A clause, such as "it throws".
    pub reason: String,
    callee: Option<usize>,
}

pub(super) struct Graph<'a> {
    program: &'a Program,
    module: ModuleId,
    nodes: IndexSet<Node, FxBuildHasher>,
    steps: Vec<Steps>,
    edges: Vec<Vec<Edge>>,
    /// For each node that is unproved, the first link of a shortest chain to an unsafe step.
    unproved: Vec<Option<Fault>>,
}

impl<'a> Graph<'a> {
    pub fn new(program: &'a Program, module: ModuleId) -> Self {
        Self {
            program,
            module,
            nodes: IndexSet::default(),
            steps: Vec::new(),
            edges: Vec::new(),
            unproved: Vec::new(),
        }
    }

    pub fn add(&mut self, node: Node) -> usize {
        let (index, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.steps.push(steps::of_node(self.program, &self.nodes[index]));
        }
        index
    }

    pub fn add_use(&mut self, span: Span, extractor: &Extractor) -> usize {
        self.steps.push(steps::of_use(self.program, self.module, span, extractor));
        self.nodes.insert_full(Node::Use(self.nodes.len())).0
    }

    pub fn add_condition(&mut self, condition: &Expr) -> usize {
        self.steps.push(steps::of_condition(self.program, self.module, condition));
        self.nodes.insert_full(Node::Use(self.nodes.len())).0
    }

    /// Whether callers take the node's safety on its word, so that its faults are reported in it
    /// and not in them.
    fn is_promised(&self, node: usize) -> bool {
        let (Node::Body(function, _) | Node::Adopted(_, function)) = self.nodes[node] else {
            return false;
        };
        self.program.functions[function].safety == Safety::Safe
    }

    fn module_of(&self, node: usize) -> Option<ModuleId> {
        match self.nodes[node] {
            Node::Body(function, _) => Some(self.program.functions[function].module),
            Node::Initialisers(class) | Node::Adopted(class, _) => {
                Some(self.program.types.classes[class].module)
            }
            Node::Overrides(..) | Node::Use(_) => None,
        }
    }

    /// Adds all that the nodes so far may call, and finds which are unproved.
    pub fn prove(&mut self) {
        while let Some(steps) = self.steps.get(self.edges.len()) {
            let calls = steps.calls.clone();
            let edges = calls
                .into_iter()
                .map(|call| Edge { to: self.add(call.callee), arguments: call.arguments });
            let edges = edges.collect();
            self.edges.push(edges);
        }
        for (node, call) in cycles::endless_calls(&self.edges, |edge| self.blame(edge)) {
            let call = &self.steps[node].calls[call];
            let reason = format!(
                "its recursion through `{}` may not end: no one parameter shrinks to a part of \
                 itself around this cycle",
                self.name(&call.callee)
            );
            let span = call.span;
            self.steps[node].unsafe_steps.push((span, reason));
        }
        self.spread_faults();
    }

    /// How good a place a call is to report a cycle at. The module's own code is best, and there a
    /// function that is marked `@safe`.
    fn blame(&self, (node, _): EdgeId) -> u32 {
        match self.module_of(node) {
            Some(module) if module == self.module => 3 + u32::from(self.is_promised(node)),
            Some(_) if !self.is_promised(node) => 2,
            module => u32::from(module.is_some()),
        }
    }

    fn spread_faults(&mut self) {
        let mut callers = vec![Vec::new(); self.nodes.len()];
        for (node, edges) in self.edges.iter().enumerate() {
            edges.iter().enumerate().for_each(|(call, edge)| callers[edge.to].push((node, call)));
        }
        self.unproved = (0..self.nodes.len()).map(|node| self.own_faults(node).next()).collect();
        let mut pending: VecDeque<_> =
            (0..self.nodes.len()).filter(|&node| self.unproved[node].is_some()).collect();
        while let Some(callee) = pending.pop_front() {
            for &(node, call) in callers[callee].iter() {
                if !self.is_promised(callee) && self.unproved[node].is_none() {
                    self.unproved[node] = Some(self.call_fault(node, call));
                    pending.push_back(node);
                }
            }
        }
    }

    fn own_faults(&self, node: usize) -> impl Iterator<Item = Fault> {
        let steps = self.steps[node].unsafe_steps.iter();
        steps.map(|(span, reason)| Fault { span: *span, reason: reason.clone(), callee: None })
    }

    fn call_fault(&self, node: usize, call: usize) -> Fault {
        let callee = self.edges[node][call].to;
        let call = &self.steps[node].calls[call];
        let name = self.name(&call.callee);
        let reason = match call.callee {
            Node::Initialisers(_) => {
                format!("it builds a `{name}`, whose fields are not computed safely")
            }
            Node::Overrides(..) => format!("it may call an override of `{name}` that is not safe"),
            _ if matches!(self.nodes[node], Node::Use(_)) => "it is not safe".into(),
            _ => format!("it calls `{name}`, which is not safe"),
        };
        Fault { span: call.span, reason, callee: Some(callee) }
    }

    fn name(&self, node: &Node) -> Name {
        match node {
            Node::Body(function, _) | Node::Adopted(_, function) => {
                self.program.functions[*function].name.clone()
            }
            Node::Overrides(_, name, _) => name.clone(),
            Node::Initialisers(class) => self.program.types.classes[*class].name.clone(),
            Node::Use(_) => Name::default(),
        }
    }

    /// The node's unsafe steps, and its calls of what is neither promised nor proved to be safe.
    pub fn faults(&self, node: usize) -> Vec<Fault> {
        let is_unproved =
            |edge: &Edge| !self.is_promised(edge.to) && self.unproved[edge.to].is_some();
        let calls = self.edges[node].iter().enumerate().filter(|(_, edge)| is_unproved(edge));
        self.own_faults(node).chain(calls.map(|(call, _)| self.call_fault(node, call))).collect()
    }

    /// The functions behind a fault, each with its own fault. The chain stops where the built-in
    /// library begins.
    pub fn chain(&self, fault: &Fault) -> Vec<(Name, Fault)> {
        let mut chain = Vec::new();
        let mut next = fault.callee;
        while let Some((node, fault)) =
            next.and_then(|node| Some((node, self.unproved[node].as_ref()?)))
        {
            match self.module_of(node) {
                Some(module)
                    if module != self.module && self.program.modules[module].is_builtin =>
                {
                    break;
                }
                Some(_) => chain.push((self.name(&self.nodes[node]), fault.clone())),
                None => {}
            }
            next = fault.callee;
        }
        chain
    }
}
