//! Works out which variables each lambda and local function captures.
//!
//! A function captures the outer variables that it names, and those that the local functions it
//! names capture. Local functions are in scope in their whole block, so this is also where a use
//! before a captured variable is set is found.

use cranelift_entity::EntityRef;
use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_tree::{FunctionId, LocalId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::ModuleChecker;

pub struct Captures {
    first_local: usize,
    /// For each variable of this module.
    origins: Vec<Origin>,
    /// Each use of a variable in a function that does not own it.
    free: Vec<(FunctionId, LocalId)>,
    /// Who names each lambda and local function, and where.
    users: FxHashMap<FunctionId, Vec<(Option<FunctionId>, Span)>>,
}

#[derive(Clone, Copy, Default)]
struct Origin {
    /// The variables of a constructor have none.
    owner: Option<FunctionId>,
    /// The offset in the source from which it has a value.
    set_at: u32,
}

impl Captures {
    pub fn new(first_local: usize) -> Self {
        Self { first_local, origins: Vec::new(), free: Vec::new(), users: FxHashMap::default() }
    }

    fn origin(&self, local: LocalId) -> Origin {
        let index = local.index().checked_sub(self.first_local);
        index.and_then(|index| self.origins.get(index)).copied().unwrap_or_default()
    }

    pub fn set_owner(&mut self, local: LocalId, owner: Option<FunctionId>) {
        let index = local.index() - self.first_local;
        self.origins.resize(self.origins.len().max(index + 1), Origin::default());
        self.origins[index].owner = owner;
    }

    /// Notes that a variable has its value only once `statement` has run.
    pub fn set_after(&mut self, local: LocalId, statement: Span) {
        self.origins[local.index() - self.first_local].set_at = statement.end;
    }

    pub fn use_local(&mut self, user: Option<FunctionId>, local: LocalId) {
        if let Some(function) = user.filter(|_| user != self.origin(local).owner) {
            self.free.push((function, local));
        }
    }

    pub fn use_function(&mut self, user: Option<FunctionId>, function: FunctionId, span: Span) {
        self.users.entry(function).or_default().push((user, span));
    }
}

impl ModuleChecker<'_> {
    pub fn settle_captures(&mut self) {
        let mut pending = std::mem::take(&mut self.captures.free);
        pending.reverse();
        let mut settled = FxHashSet::default();
        let mut too_early = Vec::new();
        while let Some((function, local)) = pending.pop() {
            if !settled.insert((function, local)) {
                continue;
            }
            self.functions[function].captures.push(local);
            self.locals[local].is_captured = true;
            let origin = self.captures.origin(local);
            for &(user, span) in self.captures.users.get(&function).into_iter().flatten() {
                if user != origin.owner {
                    pending.extend(user.map(|user| (user, local)));
                } else if span.start < origin.set_at {
                    too_early.push((span, local));
                }
            }
        }
        too_early.sort();
        too_early.dedup_by_key(|(span, _)| *span);
        for (span, local) in too_early {
            let local = &self.locals[local];
            let message = format!("this function needs `{}`, which is not set yet", local.name);
            let diagnostic = Diagnostic::error(DiagnosticCode::ForwardReference, span, message)
                .with_label(local.span, "set only here")
                .with_help(format!("move the declaration of `{}` above this use", local.name));
            self.report(diagnostic);
        }
    }
}
