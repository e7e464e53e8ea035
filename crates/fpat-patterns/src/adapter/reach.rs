//! Three things that safe code can do and that make its calls no pure terms: make mutable state,
//! read a global that is not set yet, and give a proof on trust. Each is found by following all
//! that the code may run.

use std::cmp::Reverse;

use fpat_tree::{
    Body, Expr, ExprKind, FunctionId, FunctionKind, GlobalId, Intrinsic, Pattern, Safety, Stmt,
};
use fpat_types::{Ty, reachable};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Callee, Converter};
use crate::contents::{may_hold_proof, may_hold_state};

/// What has been found so far.
#[derive(Default)]
pub(super) struct Reach {
    makes_state: FxHashMap<Callee, bool>,
    last_global: FxHashMap<Callee, Option<GlobalId>>,
    proves_on_trust: FxHashMap<Callee, bool>,
    holds_state: FxHashMap<Ty, bool>,
}

/// What some code does itself.
#[derive(Default)]
struct Acts {
    makes_state: bool,
    /// Globals are numbered in the order in which they are set.
    last_global: Option<GlobalId>,
    calls: Vec<Callee>,
}

impl Converter<'_> {
    /// Whether its result may hold an `Array`, a `Ref`, a mutable field or a captured `var` that
    /// the call itself made.
    pub(super) fn is_fresh(&mut self, callee: Callee) -> bool {
        let mut known = std::mem::take(&mut self.callees.reach.makes_state);
        let is_fresh = greatest(&mut known, callee, |callee| {
            let acts =
                if self.may_give_state(callee) { self.acts(callee) } else { Acts::default() };
            (acts.makes_state, acts.calls)
        });
        self.callees.reach.makes_state = known;
        is_fresh
    }

    /// Whether it may throw `InitError` in the code being compiled.
    pub(super) fn reads_early(&mut self, callee: Callee) -> bool {
        if self.is_proof() {
            return false;
        }
        let mut known = std::mem::take(&mut self.callees.reach.last_global);
        let last = greatest(&mut known, callee, |callee| {
            let acts = self.acts(callee);
            (acts.last_global, acts.calls)
        });
        self.callees.reach.last_global = known;
        last.is_some_and(|global| !self.numbering.is_set(global))
    }

    /// Whether it may get, from code that is only trusted to return, a value that proves something
    /// about types. If the trust is misplaced there is no such value, so the call must not be
    /// skipped, even where the value's static type settles every test of it.
    pub(super) fn proves_on_trust(&mut self, callee: Callee) -> bool {
        if self.is_proof() {
            return false;
        }
        let mut known = std::mem::take(&mut self.callees.reach.proves_on_trust);
        let found = greatest(&mut known, callee, |callee| {
            let calls = self.acts(callee).calls;
            (self.returns_on_trust(callee, &calls) && self.may_give_proof(callee), calls)
        });
        self.callees.reach.proves_on_trust = known;
        found
    }

    /// Whether an extractor's receiver, or a part of a guard, must be computed even if nothing
    /// needs its value.
    pub(super) fn must_compute(&mut self, value: &Expr) -> bool {
        let mut acts = Acts::default();
        self.read(value, &mut acts);
        let mut callees = acts.last_global.map(Callee::Global).into_iter().chain(acts.calls);
        callees.any(|callee| self.reads_early(callee) || self.proves_on_trust(callee))
    }

    /// Whether it is marked `@trusted` outside the library, or may match by a trusted cover.
    fn returns_on_trust(&self, callee: Callee, calls: &[Callee]) -> bool {
        let program = self.program;
        let is_marked = matches!(callee, Callee::Direct(id)
            if program.functions[id].safety == Safety::Trusted
                && !program.modules[program.functions[id].module].is_builtin);
        let covers = program.covers.iter().filter(|cover| cover.is_trusted);
        let mut covering =
            covers.flat_map(|cover| &cover.extractors).filter_map(Pattern::extractor);
        is_marked || covering.any(|extractor| calls.contains(&Callee::of_extractor(extractor)))
    }

    fn may_give_proof(&self, callee: Callee) -> bool {
        match callee {
            Callee::Direct(id) => may_hold_proof(self.program, self.program.functions[id].result),
            // Its fields may.
            Callee::New(_) => true,
            _ => false,
        }
    }

    fn may_give_state(&mut self, callee: Callee) -> bool {
        let (Callee::Direct(id) | Callee::Method(id) | Callee::Override(id)) = callee else {
            return true;
        };
        let result = self.program.functions[id].result;
        *self
            .callees
            .reach
            .holds_state
            .entry(result)
            .or_insert_with(|| may_hold_state(&self.program.types, result))
    }

    fn acts(&mut self, callee: Callee) -> Acts {
        let program = self.program;
        let mut acts = Acts::default();
        match callee {
            Callee::Direct(id) => match &program.functions[id].body {
                Body::Expr(body) => self.read(body, &mut acts),
                Body::Open(open) => {
                    acts.calls.extend(open.cases.iter().map(|case| Callee::Direct(case.body)))
                }
                Body::Intrinsic(Intrinsic::ArrayNew | Intrinsic::RefNew) | Body::Extern => {
                    acts.makes_state = true
                }
                Body::Intrinsic(_) | Body::Abstract => {}
            },
            Callee::Method(id) | Callee::Override(id) => acts.calls = self.bodies_of(id),
            Callee::New(class) => {
                acts.makes_state = program.types.has_identity(class);
                program.classes[class].initialisers().for_each(|value| self.read(value, &mut acts));
                acts.calls.extend(program.types.parent_class(class).map(Callee::New));
            }
            Callee::Global(global) => acts.last_global = Some(global),
            _ => {}
        }
        acts
    }

    /// The bodies that a call of the method may run, in the classes that are known here.
    fn bodies_of(&mut self, method: FunctionId) -> Vec<Callee> {
        let program = self.program;
        let mut bodies = vec![Callee::Direct(method)];
        let FunctionKind::Method(owner) = program.functions[method].kind else { return bodies };
        let types = &program.types;
        for class in reachable([owner], |class, next| next.extend(types.children(class))).skip(1) {
            if !self.is_proof() || !self.numbering.of_class(class).is_empty() {
                bodies.extend(
                    program.method(class, &program.functions[method].name).map(Callee::Direct),
                );
            }
        }
        bodies
    }

    fn read(&self, expr: &Expr, acts: &mut Acts) {
        match &expr.kind {
            ExprKind::Global(global) => acts.last_global = acts.last_global.max(Some(*global)),
            ExprKind::New(class, _) => acts.calls.push(Callee::New(*class)),
            ExprKind::Call(function, _) => acts.calls.push(Callee::Direct(*function)),
            ExprKind::Dispatch(method, _) => acts.calls.push(Callee::Method(*method)),
            ExprKind::Closure(function) => {
                let captures = &self.program.functions[*function].captures;
                acts.makes_state |= captures.iter().any(|&local| self.is_shared(local));
            }
            ExprKind::Apply(..) => acts.makes_state = true,
            ExprKind::Match(matched) => {
                matched.cases.iter().for_each(|case| read_pattern(&case.pattern, acts))
            }
            ExprKind::Try(_, cases) => {
                cases.iter().for_each(|case| read_pattern(&case.pattern, acts))
            }
            ExprKind::For(item, ..) => read_pattern(&item.pattern, acts),
            ExprKind::Block(statements, _) => {
                for statement in statements {
                    if let Stmt::Destructure(binding, _) = statement {
                        read_pattern(&binding.pattern, acts);
                    }
                }
            }
            _ => {}
        }
        expr.for_each_child(&mut |child| self.read(child, acts));
    }
}

fn read_pattern(pattern: &Pattern, acts: &mut Acts) {
    acts.calls.extend(pattern.extractor().map(Callee::of_extractor));
    pattern.for_each_child(&mut |child| read_pattern(child, acts));
}

/// The greatest value of all that `root` leads to. `step` gives a callee's own value and its calls,
/// and is asked once for each callee, as the answers for all of them stay in `known`.
fn greatest<T: Copy + Ord>(
    known: &mut FxHashMap<Callee, T>,
    root: Callee,
    mut step: impl FnMut(Callee) -> (T, Vec<Callee>),
) -> T {
    if let Some(&value) = known.get(&root) {
        return value;
    }
    let mut met = IndexSet::<_, FxBuildHasher>::from_iter([root]);
    let mut values = Vec::new();
    let mut callers = vec![Vec::new()];
    while let Some(&callee) = met.get_index(values.len()) {
        let (own, calls) =
            known.get(&callee).map_or_else(|| step(callee), |&value| (value, Vec::new()));
        for call in calls {
            let index = met.insert_full(call).0;
            callers.resize(met.len(), Vec::new());
            callers[index].push(values.len());
        }
        values.push((own, values.len()));
    }
    // The greatest values spread first, so each callee keeps the first that reaches it.
    values.sort_unstable_by_key(|&(value, _)| Reverse(value));
    for (value, source) in values {
        let mut pending = vec![source];
        while let Some(index) = pending.pop() {
            known.entry(met[index]).or_insert(value);
            pending.append(&mut callers[index]);
        }
    }
    known[&root]
}
