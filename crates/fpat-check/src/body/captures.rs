//! Works out which variables each lambda and local function of a body captures.
//!
//! A function captures the outer variables that it names, and those that the local functions it
//! names capture. Local functions are in scope in their whole block, so this is also where a use
//! before a captured variable is set is found.

use std::ops::Range;

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_tree::{FunctionId, Local, LocalId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::Diagnostics;
use crate::env::Env;
use crate::journal::Journal;

pub struct Captures {
    /// The function that the body belongs to, if any. It owns each variable that `owners` lacks,
    /// such as a top-level `var` or a field in a constructor.
    root: Option<FunctionId>,
    owners: FxHashMap<LocalId, Option<FunctionId>>,
    /// The offset in the source from which each `val` and `var` has a value.
    set_at: Vec<(LocalId, u32)>,
    uses: Journal<Use>,
}

enum Use {
    /// A function names a variable that it does not own.
    Variable { user: FunctionId, local: LocalId },
    /// Code makes a lambda, or names a local function.
    Function { user: Option<FunctionId>, function: FunctionId, span: Span },
}

impl Captures {
    pub fn new(root: Option<FunctionId>) -> Self {
        Self { root, owners: FxHashMap::default(), set_at: Vec::new(), uses: Journal::default() }
    }

    fn owner(&self, local: LocalId) -> Option<FunctionId> {
        self.owners.get(&local).copied().unwrap_or(self.root)
    }

    pub fn set_owner(&mut self, local: LocalId, owner: Option<FunctionId>) {
        if owner != self.root {
            self.owners.insert(local, owner);
        }
    }

    /// Notes that a variable has its value only once `statement` has run.
    pub fn set_after(&mut self, local: LocalId, statement: Span) {
        self.set_at.push((local, statement.end));
    }

    pub fn use_local(&mut self, user: Option<FunctionId>, local: LocalId) {
        if let Some(user) = user.filter(|_| user != self.owner(local)) {
            self.uses.push(Use::Variable { user, local });
        }
    }

    pub fn use_function(&mut self, user: Option<FunctionId>, function: FunctionId, span: Span) {
        self.uses.push(Use::Function { user, function, span });
    }

    pub(super) fn position(&self) -> usize {
        self.uses.position()
    }

    pub(super) fn withdraw(&mut self, range: Range<usize>) {
        self.uses.withdraw(range);
    }

    /// Writes the captures into the tree, once the whole body has been checked.
    pub(super) fn settle(mut self, env: &mut Env, diagnostics: &mut Diagnostics) {
        let mut pending = Vec::new();
        let mut users: FxHashMap<FunctionId, Vec<_>> = FxHashMap::default();
        for usage in self.uses.take_from(0) {
            match usage {
                Use::Variable { user, local } => pending.push((user, local)),
                Use::Function { user, function, span } => {
                    users.entry(function).or_default().push((user, span))
                }
            }
        }
        if pending.is_empty() {
            return;
        }
        // A function lists its captures in the order of their first use.
        pending.reverse();
        let set_at: FxHashMap<_, _> = self.set_at.iter().copied().collect();
        let mut settled = FxHashSet::default();
        let mut too_early = Vec::new();
        while let Some((function, local)) = pending.pop() {
            if !settled.insert((function, local)) {
                continue;
            }
            env.functions[function].captures.push(local);
            env.locals[local].is_captured = true;
            for &(user, span) in users.get(&function).into_iter().flatten() {
                if user != self.owner(local) {
                    pending.extend(user.map(|user| (user, local)));
                } else if set_at.get(&local).is_some_and(|&offset| span.start < offset) {
                    too_early.push((span, local));
                }
            }
        }
        too_early.sort();
        too_early.dedup_by_key(|(span, _)| *span);
        for (span, local) in too_early {
            diagnostics.report(forward_reference(span, &env.locals[local]));
        }
    }
}

fn forward_reference(span: Span, local: &Local) -> Diagnostic {
    let message = format!("this function needs `{}`, which is not set yet", local.name);
    Diagnostic::error(DiagnosticCode::ForwardReference, span, message)
        .with_label(local.span, "set only here")
        .with_help(format!("move the declaration of `{}` above this use", local.name))
}
