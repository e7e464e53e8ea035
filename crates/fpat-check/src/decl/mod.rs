//! A module's declarations: their names first, then their signatures, then their bodies.

mod aliases;
mod collect;
mod covers;
mod extensions;
mod fields;
mod functions;
mod hierarchy;
mod initialiser;
mod overrides;
mod parent_arguments;
mod variance;

use std::collections::BTreeMap;
use std::mem;

use fpat_diagnostics::{DiagnosticCode, Span};
use fpat_syntax::ast;
use fpat_tree::{FunctionId, GlobalId};
use fpat_types::{AliasId, ClassId, FieldId, Name};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bounds::Postponed;
use crate::checker::ModuleChecker;
use crate::names::Place;

#[derive(Clone, Default)]
pub struct ClassFacts {
    /// The length of its longest chain of ancestors.
    depth: usize,
    /// An error has cost it or an ancestor a parent, so what it seems to lack is not reported.
    pub is_incomplete: bool,
    /// The methods for which a concrete child must still be given a body.
    unsettled: Vec<Name>,
}

#[derive(Clone, Copy, Default)]
pub struct FieldFacts {
    pub span: Span,
    pub is_private: bool,
}

/// The syntax of this module's declarations, for the stages that have yet to read it.
#[derive(Default)]
pub struct Declarations<'a> {
    pub postponed: Postponed,
    classes: Vec<ClassDeclaration<'a>>,
    functions: Vec<(FunctionId, &'a ast::Def)>,
    /// Those whose definition has not begun.
    aliases: BTreeMap<AliasId, &'a ast::TypeAlias>,
    computed_fields: IndexMap<FieldId, fields::ComputedField<'a>, FxBuildHasher>,
    /// The `P(args)` of each class that says `extends P(args)`.
    parent_calls: FxHashMap<ClassId, &'a ast::Parent>,
    inferred_parents: FxHashMap<ClassId, parent_arguments::InferredParent<'a>>,
    steps: Vec<initialiser::Step<'a>>,
    /// The step that sets each global whose type is not written.
    inferred_globals: FxHashMap<GlobalId, usize>,
}

/// A class, a trait, an enum or one of its cases.
struct ClassDeclaration<'a> {
    id: ClassId,
    name: &'a ast::Name,
    /// The source of the class's type parameters, which for a case may be some of its enum's.
    type_params: Vec<&'a ast::TypeParam>,
    params: &'a [ast::Param],
    parents: &'a [ast::Parent],
    members: &'a [ast::Member],
    case_of: Option<ClassId>,
    /// It only attaches methods to a predefined class.
    is_builtin: bool,
}

/// How far the checking of something that may be needed out of order has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

/// The depth beyond which one declaration may not interrupt another. The parser bounds the depth of
/// each alone.
const DEEPEST_INTERRUPTION: usize = 10_000;

impl<'a> ModuleChecker<'a> {
    /// Checks one level of an expression, a pattern or a type.
    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Whether the declaration that `usage` names may be checked now, out of its turn. If not, that
    /// is reported.
    fn may_interrupt(&mut self, usage: Span) -> bool {
        if self.depth > DEEPEST_INTERRUPTION {
            let message = format!(
                "types wait for those of later declarations more than {DEEPEST_INTERRUPTION} levels deep"
            );
            self.error_with_help(
                DiagnosticCode::Limit,
                usage,
                message,
                "declare what is named here earlier, or write its type",
            );
        }
        self.depth <= DEEPEST_INTERRUPTION
    }

    pub fn check_items(&mut self, items: &'a [ast::Item]) {
        self.collect(items);
        let mut classes = mem::take(&mut self.declared.classes);
        self.postponing_demands(|this| {
            this.resolve_hierarchy(&mut classes);
            this.define_aliases();
            for class in &classes {
                this.declare_fields(class);
                this.declare_methods(class);
            }
            this.resolve_signatures();
            this.resolve_global_types();
            classes.iter().for_each(|class| this.infer_parent(class.id));
        });
        for class in &classes {
            self.check_ancestor_arguments(class);
            self.check_overrides(class);
        }

        self.check_initialiser();
        self.check_computed_fields();
        for class in &classes {
            self.check_parent_arguments(class);
            self.check_class_variance(class);
        }
        for (function, def) in mem::take(&mut self.declared.functions) {
            self.check_declared_function(function, def);
        }
        for item in items {
            match item {
                ast::Item::Extend(case) => {
                    self.in_declaration(Place::TopLevel, |this| this.check_extension(case))
                }
                ast::Item::Cover(cover) => {
                    self.in_declaration(Place::TopLevel, |this| this.check_cover(cover))
                }
                ast::Item::AssertType(span, assertion) => self.check_assertion(*span, assertion),
                _ => {}
            }
        }
    }
}
