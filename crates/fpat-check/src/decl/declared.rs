//! What the modules so far have declared. Any code may read it, and only `decl` can write it.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fpat_diagnostics::Span;
use fpat_tree::{ClassBody, Cover, FunctionId, Global, GlobalId};
use fpat_types::{ClassId, FieldId, ModuleId, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::namespace::Namespace;

/// What later modules need of earlier ones' declarations, beyond the typed tree.
#[derive(Default)]
pub struct Interfaces {
    namespaces: PrimaryMap<ModuleId, Namespace>,
    class_facts: SecondaryMap<ClassId, ClassFacts>,
    field_facts: SecondaryMap<FieldId, FieldFacts>,
    members: MemberIndex,
    overloaded: FxHashSet<FunctionId>,
}

pub struct Declared<'p> {
    pub(super) globals: &'p mut PrimaryMap<GlobalId, Global>,
    pub(super) classes: &'p mut SecondaryMap<ClassId, ClassBody>,
    pub(super) covers: &'p mut Vec<Cover>,
    pub(super) namespaces: &'p mut PrimaryMap<ModuleId, Namespace>,
    pub(super) class_facts: &'p mut SecondaryMap<ClassId, ClassFacts>,
    pub(super) field_facts: &'p mut SecondaryMap<FieldId, FieldFacts>,
    pub(super) members: &'p mut MemberIndex,
    pub(super) overloaded: &'p mut FxHashSet<FunctionId>,
}

#[derive(Clone, Default)]
pub struct ClassFacts {
    /// The length of its longest chain of ancestors.
    pub(super) depth: usize,
    /// An error has cost it or an ancestor a parent, so what it seems to lack is not reported.
    pub is_incomplete: bool,
    /// The word `private`, if the constructor has it.
    pub private_constructor: Option<Span>,
    /// The methods for which a concrete child must still be given a body.
    pub(super) unsettled: Vec<Name>,
}

#[derive(Clone, Copy, Default)]
pub struct FieldFacts {
    pub span: Span,
    /// The function that gives the default of a constructor's parameter.
    pub default: Option<FunctionId>,
}

#[derive(Clone, Copy)]
pub struct EnumCase {
    pub owner: ClassId,
    pub class: ClassId,
}

/// The methods and fields of each name, in all classes. Most names belong to no member or to few,
/// and for those a lookup need not walk a class's ancestors.
#[derive(Default)]
pub(super) struct MemberIndex {
    methods: FxHashMap<Name, Vec<FunctionId>>,
    fields: FxHashMap<Name, Vec<FieldId>>,
    lost: FxHashMap<Name, Vec<ClassId>>,
    cases: FxHashMap<Name, Vec<EnumCase>>,
}

impl MemberIndex {
    pub fn add_method(&mut self, name: &Name, method: FunctionId) {
        self.methods.entry(name.clone()).or_default().push(method);
    }

    pub fn add_field(&mut self, name: &Name, field: FieldId) {
        self.fields.entry(name.clone()).or_default().push(field);
    }

    pub fn add_case(&mut self, name: &Name, case: EnumCase) {
        self.cases.entry(name.clone()).or_default().push(case);
    }

    /// Notes that an error has cost `class` a member.
    pub fn add_lost(&mut self, name: &Name, class: ClassId) {
        self.lost.entry(name.clone()).or_default().push(class);
    }
}

impl Interfaces {
    pub fn namespace(&self, module: ModuleId) -> &Namespace {
        &self.namespaces[module]
    }
}

impl<'p> Declared<'p> {
    pub fn new(
        globals: &'p mut PrimaryMap<GlobalId, Global>,
        classes: &'p mut SecondaryMap<ClassId, ClassBody>,
        covers: &'p mut Vec<Cover>,
        interfaces: &'p mut Interfaces,
    ) -> Self {
        let Interfaces { namespaces, class_facts, field_facts, members, overloaded } = interfaces;
        Self { globals, classes, covers, namespaces, class_facts, field_facts, members, overloaded }
    }

    pub fn namespace(&self, module: ModuleId) -> &Namespace {
        &self.namespaces[module]
    }

    /// Its type may not be inferred yet: [`OnDemand::global_type`](super::OnDemand::global_type)
    /// sees to that.
    pub fn global(&self, global: GlobalId) -> &Global {
        &self.globals[global]
    }

    pub fn class(&self, class: ClassId) -> &ClassBody {
        &self.classes[class]
    }

    pub fn class_facts(&self, class: ClassId) -> &ClassFacts {
        &self.class_facts[class]
    }

    pub fn field_facts(&self, field: FieldId) -> &FieldFacts {
        &self.field_facts[field]
    }

    pub fn methods_named(&self, name: &str) -> &[FunctionId] {
        self.members.methods.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn fields_named(&self, name: &str) -> &[FieldId] {
        self.members.fields.get(name).map_or(&[], Vec::as_slice)
    }

    /// The cases of this name, in all enums.
    pub fn cases_named(&self, name: &str) -> &[EnumCase] {
        self.members.cases.get(name).map_or(&[], Vec::as_slice)
    }

    /// The classes in which an error cost a member of this name.
    pub fn classes_that_lost(&self, name: &str) -> &[ClassId] {
        self.members.lost.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether the function's name has been reported as declared twice. A call may mean either, so
    /// it is not checked.
    pub fn is_overloaded(&self, function: FunctionId) -> bool {
        self.overloaded.contains(&function)
    }
}
