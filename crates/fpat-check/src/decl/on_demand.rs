//! Infers the type of a declaration at the moment that it is first needed.
//!
//! A global, a top-level `var` or a computed field may leave its type to its value, and code that
//! names it may be checked first. This is the one door from a body into other declarations. The
//! value is checked by a [`BodyChecker`] of its own, which sees nothing of the body that waits, and
//! whose findings no rollback of that body reaches. A value that needs its own type is reported
//! where it names itself.

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{GlobalId, LocalId};
use fpat_types::{FieldId, Ty};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Progress;
use super::fields::ComputedField;
use super::initialiser::{Source, Step};
use crate::body::BodyChecker;
use crate::diagnostics::Diagnostics;
use crate::env::Env;
use crate::resolve::{Enclosing, may_interrupt};

/// The declarations of a module that may be checked out of their turn.
#[derive(Default)]
pub struct Deferred<'p> {
    pub(super) steps: Vec<Step<'p>>,
    /// The step that sets each global whose type is not written.
    pub(super) inferred_globals: FxHashMap<GlobalId, usize>,
    pub(super) computed_fields: IndexMap<FieldId, ComputedField<'p>, FxBuildHasher>,
}

pub struct OnDemand<'a, 'p> {
    env: &'a mut Env<'p>,
    deferred: &'a mut Deferred<'p>,
    /// Those of the code that asks.
    diagnostics: &'a mut Diagnostics,
}

impl<'a, 'p> OnDemand<'a, 'p> {
    pub fn new(
        env: &'a mut Env<'p>,
        deferred: &'a mut Deferred<'p>,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self { env, deferred, diagnostics }
    }

    /// The type of a global that `usage` reads.
    pub fn global_type(&mut self, global: GlobalId, usage: Span) -> Ty {
        if let Some(&index) = self.deferred.inferred_globals.get(&global) {
            match self.deferred.steps[index].progress {
                Progress::Started => {
                    report_cycle(self.diagnostics, &self.env.declared.globals[global].name, usage)
                }
                Progress::Waiting if may_interrupt(self.env, self.diagnostics, usage) => {
                    self.check_step(index)
                }
                _ => {}
            }
        }
        self.env.declared.globals[global].ty
    }

    /// The variable that the top-level `var` of this step declares; none if its own value needs it.
    pub fn top_level_variable(&mut self, index: usize, name: &ast::Name) -> Option<LocalId> {
        let is_waiting = self.deferred.steps[index].progress == Progress::Waiting;
        if is_waiting && !may_interrupt(self.env, self.diagnostics, name.span) {
            return None;
        }
        self.check_step(index);
        let variable = self.deferred.steps[index].variable;
        if variable.is_none() {
            report_cycle(self.diagnostics, &name.text, name.span);
        }
        variable
    }

    /// The type of a field of `receiver` that `usage` reads.
    pub fn field_type(&mut self, field: FieldId, receiver: Ty, usage: Span) -> Ty {
        let computed = self.deferred.computed_fields.get(&field);
        match computed.filter(|computed| computed.syntax.ty.is_none()).map(|it| it.progress) {
            Some(Progress::Started) => {
                report_cycle(self.diagnostics, &self.env.types.fields[field].name, usage);
                self.env.types.set_field_type(field, Ty::ERROR);
            }
            Some(Progress::Waiting) if may_interrupt(self.env, self.diagnostics, usage) => {
                self.check_computed_field(field)
            }
            Some(Progress::Waiting) => self.env.types.set_field_type(field, Ty::ERROR),
            Some(Progress::Done) | None => {}
        }
        self.env.types.field_type(field, receiver)
    }

    /// Whether the step of this index is the one that sets `global`.
    pub fn is_set_by(&self, global: GlobalId, index: usize) -> bool {
        self.deferred.steps[index].globals.contains(&global)
    }

    /// The keyword of the plain `val` that declares `global`, if that is one of the steps before
    /// this index.
    pub fn earlier_val_keyword(&self, global: GlobalId, index: usize) -> Option<Span> {
        let earlier = &self.deferred.steps[..index];
        let name = self.env.declared.globals[global].span;
        let step = earlier[..earlier.partition_point(|step| step.source.span() <= name)].last()?;
        let Source::Val(val) = step.source else { return None };
        let is_plain = matches!(val.pattern.kind, ast::PatternKind::Variable(_))
            && val.modifiers.private.is_none();
        (is_plain && step.globals == [global]).then_some(val.keyword)
    }

    pub(super) fn check_remaining_steps(&mut self) {
        for index in 0..self.deferred.steps.len() {
            self.check_step(index);
        }
    }

    pub(super) fn check_remaining_fields(&mut self) {
        for field in self.deferred.computed_fields.keys().copied().collect::<Vec<_>>() {
            self.check_computed_field(field);
        }
    }

    fn check_step(&mut self, index: usize) {
        let is_last = index + 1 == self.deferred.steps.len();
        let step = &mut self.deferred.steps[index];
        if step.progress != Progress::Waiting {
            return;
        }
        step.progress = Progress::Started;
        let mut step = step.clone();
        let initialiser = Some(self.env.initialiser);
        BodyChecker::run(self.env, self.deferred, Enclosing::Step(index), initialiser, |body| {
            step.check(body, is_last)
        });
        self.deferred.steps[index] = Step { progress: Progress::Done, ..step };
    }

    fn check_computed_field(&mut self, field: FieldId) {
        let computed = self.deferred.computed_fields[&field];
        if computed.progress != Progress::Waiting {
            return;
        }
        self.deferred.computed_fields[&field].progress = Progress::Started;
        let class = self.env.types.fields[field].owner;
        let enclosing = Enclosing::Constructor { class, computed: Some(computed.index) };
        BodyChecker::run(self.env, self.deferred, enclosing, None, |body| {
            computed.check(body, field)
        });
        self.deferred.computed_fields[&field].progress = Progress::Done;
    }
}

fn report_cycle(diagnostics: &mut Diagnostics, name: &str, usage: Span) {
    let message =
        format!("the type of `{name}` cannot be inferred, since its value depends on itself");
    let help = format!("write its type: `val {name}: T = ...`");
    diagnostics.error_with_help(DiagnosticCode::CannotInfer, usage, message, help);
}
