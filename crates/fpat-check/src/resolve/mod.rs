//! Resolves names and written types, for declarations and bodies alike. Nothing here looks at an
//! expression.

mod aliases;
mod annotations;
mod bounds;
mod cases;
mod names;
mod precedence;
mod scope;
mod signatures;
mod written;

use std::collections::BTreeMap;

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_types::{AliasId, Context};

pub use bounds::{Demand, broken_bound};
pub use names::ModuleName;
pub use scope::{Binding, Enclosing, Scope};
pub use written::literal;

use crate::diagnostics::Diagnostics;
use crate::env::Env;
use crate::recorder::Recorder;

/// The depth beyond which one declaration may not interrupt another. The parser bounds the depth of
/// each alone.
const DEEPEST_INTERRUPTION: usize = 10_000;

/// The parts of a declaration's or a body's checker that resolution needs, on loan.
pub struct Resolver<'a, 'p> {
    pub env: &'a mut Env<'p>,
    pub scope: &'a mut Scope,
    pub diagnostics: &'a mut Diagnostics,
    pub references: &'a mut Recorder,
}

/// The work on a module's written types that has to wait for others of them.
#[derive(Default)]
pub struct PendingTypes<'p> {
    /// The aliases whose definition has not begun.
    aliases: BTreeMap<AliasId, &'p ast::TypeAlias>,
    /// The checks that are postponed, each with what was assumed where it arose; none if checks are
    /// made at once.
    demands: Option<Vec<(Context, Demand)>>,
}

impl<'p> Resolver<'_, 'p> {
    /// Runs `work` at the top level of the module, where nothing local is in scope or assumed.
    pub fn at_top_level<T>(env: &mut Env<'p>, work: impl FnOnce(&mut Resolver<'_, 'p>) -> T) -> T {
        let mut scope = Scope::default();
        let mut diagnostics = Diagnostics::default();
        let mut references = env.new_recorder();
        let context = env.types.context();
        env.types.set_context(Context::EMPTY);
        let result = work(&mut Resolver {
            env,
            scope: &mut scope,
            diagnostics: &mut diagnostics,
            references: &mut references,
        });
        env.types.set_context(context);
        env.commit(diagnostics, references);
        result
    }

    /// Runs `work`, then forgets the names that it bound and what it assumed.
    fn in_block<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let block = self.scope.open_block(self.env.types);
        let result = work(self);
        self.scope.close_block(self.env.types, block);
        result
    }

    /// Resolves one level of a type.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.env.depth += 1;
        let result = work(self);
        self.env.depth -= 1;
        result
    }
}

/// Whether the declaration that `usage` names may be checked now, out of its turn. If not, that is
/// reported.
pub fn may_interrupt(env: &Env, diagnostics: &mut Diagnostics, usage: Span) -> bool {
    if env.depth > DEEPEST_INTERRUPTION {
        let message = format!(
            "types wait for those of later declarations more than {DEEPEST_INTERRUPTION} levels \
             deep"
        );
        let help = "declare what is named here earlier, or write its type";
        diagnostics.error_with_help(DiagnosticCode::Limit, usage, message, help);
    }
    env.depth <= DEEPEST_INTERRUPTION
}
