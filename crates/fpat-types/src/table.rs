//! The table that owns every type, class, field and type parameter of a compilation.

use cranelift_entity::PrimaryMap;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::alias::MatchType;
use crate::context::Assumptions;
use crate::hierarchy::Hierarchy;
use crate::query::Queries;
use crate::{
    Alias, AliasId, Class, ClassId, ClassKind, DEFAULT_FUEL, Extension, Field, FieldId, MatchId,
    ModuleId, Name, Param, ParamId, Ty, TyKind, Variance, reachable,
};

/// Supertypes, fields and bounds are set through methods, which drop the answers that the change
/// could falsify.
#[derive(Debug)]
pub struct Types {
    kinds: IndexSet<TyKind, FxBuildHasher>,
    summaries: Vec<Summary>,
    pub classes: PrimaryMap<ClassId, Class>,
    pub fields: PrimaryMap<FieldId, Field>,
    pub params: PrimaryMap<ParamId, Param>,
    pub aliases: PrimaryMap<AliasId, Alias>,
    /// The number of match-type cases that one question may take.
    pub fuel: u64,
    pub(crate) matches: PrimaryMap<MatchId, MatchType>,
    pub(crate) tuple_classes: FxHashMap<usize, ClassId>,
    pub(crate) function_classes: FxHashMap<usize, ClassId>,
    /// Parameters that stand for "some type within these bounds", and that no substitution will
    /// ever replace.
    pub(crate) unknowns: FxHashSet<ParamId>,
    /// The type parameters of the functions that have a `where` clause.
    constrained: FxHashSet<ParamId>,
    pub(crate) hierarchy: Hierarchy,
    pub(crate) assumptions: Assumptions,
    pub(crate) queries: Queries,
}

/// What is known of a type without walking it.
#[derive(Clone, Copy, Debug)]
struct Summary {
    has_error: bool,
    has_params: bool,
    has_computation: bool,
    depth: u32,
    size: u32,
    open_polys: u32,
}

impl Default for Types {
    fn default() -> Self {
        Self::new()
    }
}

impl Types {
    /// A table of the predefined classes.
    pub fn new() -> Self {
        let mut types = Self {
            kinds: IndexSet::default(),
            summaries: Vec::new(),
            classes: PrimaryMap::new(),
            fields: PrimaryMap::new(),
            params: PrimaryMap::new(),
            aliases: PrimaryMap::new(),
            fuel: DEFAULT_FUEL,
            matches: PrimaryMap::new(),
            tuple_classes: FxHashMap::default(),
            function_classes: FxHashMap::default(),
            unknowns: FxHashSet::default(),
            constrained: FxHashSet::default(),
            hierarchy: Hierarchy::default(),
            assumptions: Assumptions::default(),
            queries: Queries::default(),
        };
        types.intern(TyKind::Error);
        types.intern(TyKind::Nothing);
        let root = Class::new("Obj", ModuleId::PRELUDE, ClassKind::Abstract, Extension::Open);
        types.add_class(Class { parent: None, ..root });
        types.class_type(ClassId::OBJ, &[]);
        for name in ["Null", "Unit", "Bool", "Char", "Int", "Float", "String"] {
            let class = types.add_final_class(name, ClassKind::Builtin, []);
            types.class_type(class, &[]);
        }
        for name in ["Array", "Ref"] {
            types.add_final_class(name, ClassKind::Builtin, [Variance::Invariant]);
        }
        types
    }

    /// Notes that a `where` clause may ask more of these parameters than their bounds do.
    pub fn mark_constrained(&mut self, params: &[ParamId]) {
        self.constrained.extend(params);
    }

    pub fn is_constrained(&self, param: ParamId) -> bool {
        self.constrained.contains(&param)
    }

    pub fn kind(&self, ty: Ty) -> &TyKind {
        &self.kinds[ty.0 as usize]
    }

    pub(crate) fn intern(&mut self, kind: TyKind) -> Ty {
        let (index, is_new) = self.kinds.insert_full(kind);
        if is_new {
            let kind = &self.kinds[index];
            let mut summary = Summary {
                has_error: matches!(kind, TyKind::Error),
                has_params: matches!(kind, TyKind::Param(_) | TyKind::Poly(..)),
                has_computation: kind.is_computed(),
                depth: 1,
                size: 1,
                open_polys: 0,
            };
            for child in kind.children() {
                let child = self.summaries[child.0 as usize];
                summary.has_error |= child.has_error;
                summary.has_params |= child.has_params;
                summary.has_computation |= child.has_computation;
                summary.depth = summary.depth.max(child.depth + 1);
                summary.size = summary.size.saturating_add(child.size);
                summary.open_polys = summary.open_polys.saturating_add(child.open_polys);
                self.queries.work += 1;
            }
            self.summaries.push(summary);
            if let TyKind::Poly(params, _) = kind {
                let bounds =
                    params.iter().flat_map(|&it| [self.params[it].lower, self.params[it].upper]);
                let inner = bounds
                    .map(|bound| self.open_polys(bound))
                    .fold(summary.open_polys, u32::saturating_add);
                let is_open = !self.free_params(Ty(index as u32)).is_empty();
                self.summaries[index].open_polys =
                    if is_open { inner.saturating_add(1) } else { 0 };
            }
        }
        Ty(index as u32)
    }

    pub fn has_error(&self, ty: Ty) -> bool {
        self.summaries[ty.0 as usize].has_error
    }

    /// Whether a type parameter, free or bound by a polymorphic function, stands anywhere in the
    /// type.
    pub fn has_params(&self, ty: Ty) -> bool {
        self.summaries[ty.0 as usize].has_params
    }

    /// Whether a match type or an operator stands anywhere in the type.
    pub fn has_computation(&self, ty: Ty) -> bool {
        self.summaries[ty.0 as usize].has_computation
    }

    pub(crate) fn depth(&self, ty: Ty) -> u32 {
        self.summaries[ty.0 as usize].depth
    }

    /// The number of nodes in the type when it is written out, or `u32::MAX` if there are more.
    pub fn size(&self, ty: Ty) -> u32 {
        self.summaries[ty.0 as usize].size
    }

    /// The number of polymorphic function types that a substitution in this type may have to copy,
    /// those in bounds included. Each copy has parameters of its own, so copies share nothing.
    pub fn open_polys(&self, ty: Ty) -> u32 {
        self.summaries[ty.0 as usize].open_polys
    }

    pub fn add_class(&mut self, class: Class) -> ClassId {
        self.classes.push(class)
    }

    pub(crate) fn add_final_class(
        &mut self,
        name: impl Into<Name>,
        kind: ClassKind,
        variances: impl IntoIterator<Item = Variance>,
    ) -> ClassId {
        let params = variances.into_iter().map(|variance| self.add_param("T", variance)).collect();
        let class = Class::new(name, ModuleId::PRELUDE, kind, Extension::Final);
        self.add_class(Class { params, has_parentheses: true, ..class })
    }

    /// Sets a class's parent and traits, once. They must form no cycle.
    pub fn set_supertypes(&mut self, class: ClassId, parent: Ty, traits: Vec<Ty>) {
        self.classes[class].parent = Some(parent);
        self.classes[class].traits = traits;
        for supertype in self
            .supertypes(class)
            .filter(|&supertype| supertype != ClassId::OBJ)
            .collect::<Vec<_>>()
        {
            self.classes[supertype].children.push(class);
        }
        self.hierarchy.forget(class);
        self.queries.forget();
    }

    /// Gives the class's parent other type arguments.
    pub fn set_parent_arguments(&mut self, class: ClassId, arguments: &[Ty]) {
        self.classes[class].parent =
            self.parent_class(class).map(|parent| self.class_type(parent, arguments));
        self.queries.forget();
    }

    /// Adds a field after all those that the class and its ancestors have so far.
    pub fn add_field(
        &mut self,
        owner: ClassId,
        name: impl Into<Name>,
        ty: Ty,
        is_computed: bool,
    ) -> FieldId {
        let last =
            self.lineage(owner).find_map(|class| self.classes[class].own_fields().next_back());
        let index = last.map_or(0, |last| self.fields[last].index + 1);
        let field = self.fields.push(Field {
            name: name.into(),
            owner,
            index,
            ty,
            is_mutable: false,
            is_private: false,
        });
        let class = &mut self.classes[owner];
        if is_computed { &mut class.computed_fields } else { &mut class.case_fields }.push(field);
        // A tuple class is made in the middle of questions, and before any is asked about it.
        if class.kind != ClassKind::Tuple {
            self.queries.forget();
        }
        field
    }

    /// Whether the class has a mutable field, its own or inherited. Each of its objects is then
    /// `==` to itself alone.
    pub fn has_identity(&self, class: ClassId) -> bool {
        let mut fields = self.lineage(class).flat_map(|id| &self.classes[id].computed_fields);
        fields.any(|&field| self.fields[field].is_mutable)
    }

    /// The class's name, after that of its enum if it needs that to be told from another.
    pub fn distinct_name(&self, class: ClassId) -> Name {
        let entry = &self.classes[class];
        match entry.shares_name.then(|| self.parent_class(class)).flatten() {
            Some(parent) => format!("{}.{}", self.classes[parent].name, entry.name).into(),
            None => entry.name.clone(),
        }
    }

    pub fn set_field_type(&mut self, field: FieldId, ty: Ty) {
        self.fields[field].ty = ty;
        self.queries.forget();
    }

    /// A parameter with no bounds.
    pub fn add_param(&mut self, name: impl Into<Name>, variance: Variance) -> ParamId {
        self.params.push(Param { name: name.into(), variance, lower: Ty::NOTHING, upper: Ty::OBJ })
    }

    /// Sets the bounds, unless one leads back to the parameter without passing through a class;
    /// says whether it did.
    pub fn set_bounds(&mut self, param: ParamId, lower: Ty, upper: Ty) -> bool {
        if self.bound_reaches(upper, param, |param| param.upper)
            || self.bound_reaches(lower, param, |param| param.lower)
        {
            return false;
        }
        if (self.params[param].lower, self.params[param].upper) != (lower, upper) {
            self.params[param].lower = lower;
            self.params[param].upper = upper;
            self.queries.forget_open_types();
        }
        true
    }

    fn bound_reaches(&self, bound: Ty, target: ParamId, side: fn(&Param) -> Ty) -> bool {
        let mut beyond = reachable([bound], |ty, next| match self.kind(ty) {
            TyKind::Param(param) => next.push(side(&self.params[*param])),
            TyKind::Union(parts) | TyKind::Intersection(parts) => next.extend(parts),
            _ => {}
        });
        self.has_params(bound) && beyond.any(|ty| *self.kind(ty) == TyKind::Param(target))
    }
}
