//! A decision graph to blocks of core.

use fpat_match::{
    Constant, Edge, Exit, Graph, Guard, Scalar, Step, Storage, Subject, Term, TermId,
};
use fpat_patterns::{Callee, Input, Numbering, Problem, Site, field_of, literal_of, local_of};
use fpat_tree::{self as tree, LocalId, Pattern};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use crate::ir::{
    BlockId, Case, Comparison, Const, Counter, ExitKind, Intrinsic, Op, Rep, Tag, Value,
};
use crate::lower::body::Body;
use crate::lower::instances::Instance;

struct GraphWalk<'g, 'b, 'l, 't> {
    body: &'b mut Body<'l, 't>,
    graph: &'g Graph,
    operands: Vec<Value>,
    blocks: Vec<BlockId>,
    values: FxHashMap<TermId, Value>,
    /// For the terms that are set in several places. The optimiser turns the cells into block
    /// parameters.
    cells: FxHashMap<TermId, (Value, Rep)>,
    flags: FxHashMap<TermId, Value>,
    variables: FxHashMap<LocalId, TermId>,
}

impl<'t> Body<'_, 't> {
    /// Emits the site's tests and guards. `finish` is called in each block where they end.
    pub(super) fn decide(
        &mut self,
        site: Site<'t>,
        problem: &Problem,
        operands: Vec<Value>,
        finish: &mut dyn FnMut(&mut Self, Outcome),
    ) {
        let strategy = self.lowerer.options.strategy;
        let span = self.span;
        let graph = fpat_match::compile(&mut self.lowerer.host(), &problem.input, strategy);
        let blocks = std::iter::once(self.block)
            .chain((1..graph.blocks.len()).map(|_| self.new_block()))
            .collect();
        let mut walk = GraphWalk {
            body: self,
            graph: &graph,
            operands,
            blocks,
            values: FxHashMap::default(),
            cells: FxHashMap::default(),
            flags: FxHashMap::default(),
            variables: FxHashMap::default(),
        };
        walk.make_cells();
        for (index, block) in graph.blocks.iter().enumerate() {
            walk.body.enter(walk.blocks[index]);
            walk.body.span = span;
            block.steps.iter().for_each(|&step| walk.step(step));
            match block.exit {
                Exit::Goto(next) => walk.body.jump(walk.blocks[next], &[]),
                Exit::Switch { subject, ref edges } => walk.switch(subject, edges),
                Exit::Lookup { term, ref literals, otherwise } => {
                    walk.look_up(term, literals, otherwise)
                }
                Exit::Guard { case, then, otherwise } => {
                    let place = problem.order[case];
                    let written = &site.cases()[place];
                    let joined = problem.joined[place];
                    walk.bind_for_guard(
                        &problem.input.cases[case].guard,
                        &written.patterns(joined),
                    );
                    walk.guard(&written.conditions()[joined..], then, otherwise);
                }
                Exit::Accept(case) => {
                    for pattern in patterns(walk.body.tree, site, problem, problem.order[case]) {
                        pattern.for_each_variable(&mut |local| walk.bind(local));
                    }
                    finish(walk.body, Outcome::Accept(problem.order[case]));
                }
                Exit::Fail => finish(walk.body, Outcome::Fail),
            }
        }
        let unreached = self.new_block();
        self.enter(unreached);
    }

    fn count(&mut self, counter: Counter) {
        if self.lowerer.options.count {
            self.emit(Op::Count(counter), &[], Rep::Word);
        }
    }
}

/// The patterns that the graph tries for the case at this place in the source.
pub(super) fn patterns<'t>(
    tree: &'t tree::Program,
    site: Site<'t>,
    problem: &Problem,
    case: usize,
) -> Vec<&'t Pattern> {
    match site {
        Site::Binding(binding) => vec![&binding.pattern],
        Site::Open(id) => match &tree.functions[id].body {
            tree::Body::Open(open) => open.cases[case].patterns.iter().collect(),
            _ => Vec::new(),
        },
        _ => site.cases()[case].patterns(problem.joined[case]),
    }
}

impl<'t> GraphWalk<'_, '_, '_, 't> {
    /// Gives a cell to each term that is set in more than one place.
    fn make_cells(&mut self) {
        let mut set_before = FxHashSet::default();
        for step in self.graph.blocks.iter().flat_map(|block| &block.steps) {
            let (Step::Compute(term)
            | Step::ComputeIfNew(term)
            | Step::Assign { target: term, .. }) = *step;
            if let Term::Variable(var) = *self.graph.term(term) {
                self.variables.insert(local_of(var), term);
            }
            if self.graph.storage(term) != Storage::Value
                && !set_before.insert(term)
                && !self.cells.contains_key(&term)
            {
                let rep = self.rep(term);
                let cell = self.cell(rep);
                self.cells.insert(term, (cell, rep));
            }
        }
        for term in self.graph.flagged() {
            let flag = self.cell(Rep::Bool);
            self.flags.insert(term, flag);
        }
    }

    fn cell(&mut self, rep: Rep) -> Value {
        let zero = self.body.constant(Const::unset(rep));
        self.body.emit(Op::New(Tag::of_cell(rep)), &[zero], Rep::Word)
    }

    /// A representation that holds every value of the term.
    fn rep(&mut self, term: TermId) -> Rep {
        let tree = self.body.tree;
        let ty = match *self.graph.term(term) {
            Term::Input(input) => match Input::of(input) {
                Input::Operand(index) => return self.body.function.reps[self.operands[index]],
                Input::Local(local) => tree.locals[local].ty,
            },
            Term::Constant(ref constant) => return scalar_rep(constant.scalar()),
            Term::Field(_, field) => tree.types.fields[field_of(field)].ty,
            Term::Variable(var) => tree.locals[local_of(var)].ty,
            Term::Call { function, .. } => match self.body.lowerer.callees.get(function) {
                Callee::Direct(id) | Callee::Method(id) | Callee::Override(id) => {
                    tree.functions[id].result
                }
                Callee::Intrinsic(intrinsic) => return Rep::signature(intrinsic).1,
                Callee::Global(global) => tree.globals[global].ty,
                Callee::Equal(..) | Callee::Evaluated => return Rep::Bool,
                _ => return Rep::Word,
            },
            Term::Choice(_, only, TermId::STUCK) | Term::Choice(_, TermId::STUCK, only) => {
                return self.rep(only);
            }
            Term::Choice(_, yes, no) => {
                let rep = self.rep(yes);
                return if rep == self.rep(no) { rep } else { Rep::Word };
            }
            Term::Construct(..) | Term::Stuck => return Rep::Word,
        };
        // The type may be an extractor's, whose type parameters are not this instance's.
        self.body.lowerer.tags.rep(ty)
    }

    fn value(&mut self, term: TermId) -> Value {
        match *self.graph.term(term) {
            Term::Input(input) => match Input::of(input) {
                Input::Operand(index) => self.operands[index],
                // A `var` stands here only as a capture, which is passed as its cell.
                Input::Local(local) => self.body.locals[&local],
            },
            Term::Constant(ref constant) => self.body.literal(&literal_of(constant)),
            _ => match self.cells.get(&term) {
                Some(&(cell, rep)) => self.body.emit(Op::Load, &[cell], rep),
                None => self.values[&term],
            },
        }
    }

    fn set(&mut self, term: TermId, value: Value) {
        if let Some(&(cell, rep)) = self.cells.get(&term) {
            let value = self.body.convert(value, rep);
            self.body.emit(Op::Store(0), &[cell, value], Rep::Word);
        } else {
            self.values.insert(term, value);
        }
        if let Some(&flag) = self.flags.get(&term) {
            let is_set = self.body.constant(Const::bool(true));
            self.body.emit(Op::Store(0), &[flag, is_set], Rep::Word);
        }
    }

    fn bind(&mut self, local: LocalId) {
        let value = self.value(self.variables[&local]);
        self.body.bind(local, value);
    }

    /// A small guard says which variables it reads. Any other gets all of its patterns'.
    fn bind_for_guard(&mut self, guard: &Option<Guard>, patterns: &[&Pattern]) {
        match guard {
            Some(Guard::Small(reads)) => reads.iter().for_each(|&var| self.bind(local_of(var))),
            _ => {
                for pattern in patterns {
                    pattern.for_each_variable(&mut |local| self.bind(local));
                }
            }
        }
    }

    fn guard(&mut self, conjuncts: &[&'t tree::Expr], then: usize, otherwise: usize) {
        for conjunct in conjuncts {
            let holds = self.body.new_block();
            self.body.condition(conjunct, holds, self.blocks[otherwise]);
            self.body.enter(holds);
        }
        self.body.jump(self.blocks[then], &[]);
    }

    fn look_up(&mut self, term: TermId, literals: &[(Constant, usize)], otherwise: usize) {
        self.body.count(Counter::Tests);
        let value = self.value(term);
        let literals =
            literals.iter().map(|(constant, to)| (literal_of(constant), self.blocks[*to]));
        self.body.look_up(value, literals.collect(), self.blocks[otherwise]);
    }

    fn step(&mut self, step: Step) {
        match step {
            Step::Compute(term) => self.compute(term),
            Step::ComputeIfNew(term) => {
                let compute = self.body.new_block();
                let done = self.body.new_block();
                let is_set = self.body.emit(Op::Load, &[self.flags[&term]], Rep::Bool);
                self.body.exit(ExitKind::Branch(done, compute), &[is_set]);
                self.body.enter(compute);
                self.compute(term);
                self.body.jump(done, &[]);
                self.body.enter(done);
            }
            Step::Assign { target, value } => {
                let value = self.value(value);
                self.set(target, value);
            }
        }
    }

    fn compute(&mut self, term: TermId) {
        let args: Vec<_> =
            self.graph.term(term).operands().iter().map(|&operand| self.value(operand)).collect();
        let value = match *self.graph.term(term) {
            Term::Field(_, field) => self.body.field(args[0], field_of(field)),
            Term::Construct(tag, _) if tag <= Tag::UNIT.0.into() => {
                self.body.constant(Const::Atom(Tag(tag as u32)))
            }
            Term::Construct(tag, _) => {
                let class = self
                    .body
                    .lowerer
                    .host()
                    .world
                    .class(tag)
                    .expect("only classes are constructed");
                self.body.construct(class, &args)
            }
            Term::Call { function, .. } => {
                self.call(self.body.lowerer.callees.get(function), &args)
            }
            _ => unreachable!("no other term is computed"),
        };
        self.set(term, value);
    }

    fn call(&mut self, callee: Callee, args: &[Value]) -> Value {
        let tree = self.body.tree;
        let body = &mut *self.body;
        if body.lowerer.callees.is_extractor(tree, callee) {
            body.count(Counter::ExtractorCalls);
        }
        let function = match callee {
            Callee::Direct(id) => body.lowerer.function(id),
            Callee::Method(id) | Callee::Override(id) => {
                body.method(id, Instance::default(), tree.locals[tree.functions[id].params[0]].ty)
            }
            Callee::Intrinsic(intrinsic) => return body.intrinsic(intrinsic, args),
            Callee::Equal(left, right) => return body.equal((args[0], left), (args[1], right)),
            Callee::Concat => return body.concat(args),
            Callee::Global(global) => return body.read_global(global),
            Callee::NotNull => return body.not_null(args[0]),
            Callee::New(class) => return body.construct(class, args),
            Callee::Evaluated => return body.constant(Const::bool(true)),
            Callee::Initialiser(..) | Callee::HasTrait(_) => {
                unreachable!("{callee:?} never stays a call")
            }
        };
        body.call(function, args)
    }

    fn switch(&mut self, subject: Subject, edges: &[Edge]) {
        self.body.count(Counter::Tests);
        let blocks = &self.blocks;
        let cases: Vec<_> = edges
            .iter()
            .map(|edge| Case { first: edge.first, last: edge.last, target: blocks[edge.target] })
            .collect();
        let target = |key| cases.iter().find(|case| case.last >= key).unwrap_or(&cases[0]).target;
        let (term, rep) = match subject {
            Subject::Tag(term) => (term, Rep::Word),
            Subject::Value(scalar, term) => (term, scalar_rep(scalar)),
            Subject::Order(scalar, left, right) => {
                return self.order(scalar, [left, right], [-1, 0, 1].map(target));
            }
        };
        let kind = if rep == Rep::Bool {
            ExitKind::Branch(target(1), target(0))
        } else {
            ExitKind::Switch(cases)
        };
        let value = self.value(term);
        let value = self.body.convert(value, rep);
        self.body.exit(kind, &[value]);
    }

    fn order(&mut self, scalar: Scalar, terms: [TermId; 2], [below, equal, above]: [BlockId; 3]) {
        let values = terms.map(|term| self.value(term));
        let body = &mut *self.body;
        let values = body.convert_all(&values, &[scalar_rep(scalar); 2]);
        let compare = |body: &mut Body, comparison, yes, no| {
            let intrinsic =
                if scalar == Scalar::Char { Intrinsic::CharCompare } else { Intrinsic::IntCompare };
            let holds = body.intrinsic(intrinsic(comparison), &values);
            body.exit(ExitKind::Branch(yes, no), &[holds]);
        };
        if equal == above {
            return compare(body, Comparison::Less, below, above);
        } else if equal == below {
            return compare(body, Comparison::Greater, above, below);
        } else if below != above {
            let not_below = body.new_block();
            compare(body, Comparison::Less, below, not_below);
            body.enter(not_below);
        }
        let is_equal = body.emit(Op::Identical, &values, Rep::Bool);
        body.exit(ExitKind::Branch(equal, above), &[is_equal]);
    }
}

fn scalar_rep(scalar: Scalar) -> Rep {
    match scalar {
        Scalar::Int => Rep::Int,
        Scalar::Char => Rep::Char,
        Scalar::Bool => Rep::Bool,
        Scalar::Float => Rep::Float,
        Scalar::String => Rep::Word,
    }
}
