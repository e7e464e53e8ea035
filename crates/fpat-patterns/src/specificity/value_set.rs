//! The set of values that a case's pattern accepts, with every class taken as open to new children.

use fpat_tree::{Pattern, PatternKind, TypeTest};
use fpat_types::{ClassId, ClassKind, Erased, FieldId, Literal, Ty, TyKind, Types};

/// Tests that the static type already makes are left out, so two ways to write one set are
/// usually equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ValueSet {
    Any,
    Literal(Literal),
    /// The fields are sorted, and none is `Any`.
    Class(Erased, Vec<(FieldId, ValueSet)>),
}

impl ValueSet {
    /// `None` for a pattern with an error, or of a form that a case may not use.
    pub(super) fn of(types: &Types, pattern: &Pattern) -> Option<Self> {
        let class = |class, is_exact, fields| {
            Some(Self::class(types, Erased { class, is_exact }, fields, pattern.ty))
        };
        match &pattern.kind {
            _ if types.has_error(pattern.ty) => None,
            PatternKind::Wildcard => Some(Self::Any),
            PatternKind::Bind(_, inner) => Self::of(types, inner),
            PatternKind::Literal(literal) | PatternKind::Type(TypeTest::Literal(literal)) => {
                match literal {
                    Literal::Null | Literal::Unit => class(literal.class(), false, Vec::new()),
                    _ if *types.kind(pattern.ty) == TyKind::Literal(literal.clone()) => {
                        Some(Self::Any)
                    }
                    Literal::Float(bits) if f64::from_bits(*bits) == 0.0 => {
                        Some(Self::Literal(Literal::Float(0)))
                    }
                    _ => Some(Self::Literal(literal.clone())),
                }
            }
            PatternKind::Type(TypeTest::Class(tested)) => class(*tested, false, Vec::new()),
            PatternKind::Type(TypeTest::Exact(tested)) => class(*tested, true, Vec::new()),
            PatternKind::Class(tested, fields) => {
                let sets =
                    fields.iter().map(|(field, inner)| Some((*field, Self::of(types, inner)?)));
                let mut sets = sets.collect::<Option<Vec<_>>>()?;
                sets.retain(|(_, set)| *set != Self::Any);
                sets.sort_by_key(|(field, _)| *field);
                class(*tested, false, sets)
            }
            _ => None,
        }
    }

    fn class(types: &Types, tested: Erased, fields: Vec<(FieldId, Self)>, static_type: Ty) -> Self {
        let known = types.erasure(static_type);
        match known[..] {
            _ if !known.iter().all(|&known| is_within(types, known, tested)) => {
                Self::Class(tightest(types, tested, &known), fields)
            }
            _ if fields.is_empty() => Self::Any,
            [only] => Self::Class(only, fields),
            _ => Self::Class(tested, fields),
        }
    }

    /// A set that holds every value of the type.
    pub(super) fn around(types: &Types, ty: Ty) -> Self {
        match (types.kind(ty), &types.erasure(ty)[..]) {
            (TyKind::Literal(literal), _) => Self::Literal(literal.clone()),
            (_, &[only]) if !types.classes[only.class].is_trait() => Self::Class(only, Vec::new()),
            _ => Self::Any,
        }
    }

    /// What it asks of a field.
    pub(super) fn field(&self, wanted: FieldId) -> &Self {
        self.fields().iter().find(|(field, _)| *field == wanted).map_or(&Self::Any, |(_, set)| set)
    }

    pub(super) fn fields(&self) -> &[(FieldId, Self)] {
        if let Self::Class(_, fields) = self { fields } else { &[] }
    }

    /// The values of `ty` that both accept, if there are any.
    pub(super) fn overlap(&self, types: &Types, ty: Ty, other: &Self) -> Option<Self> {
        self.both(types, other).filter(|both| !both.is_empty(types, ty))
    }

    /// The tests of both, unless two of them exclude each other.
    fn both(&self, types: &Types, other: &Self) -> Option<Self> {
        let (Self::Class(a, first), Self::Class(b, second)) = (self, other) else {
            let mut orders = [(self, other), (other, self)].into_iter();
            return orders
                .find(|(a, b)| a.is_subset(types, Ty::OBJ, b))
                .map(|(set, _)| set.clone());
        };
        let tested = narrower(types, *a, *b)?;
        let mut fields = first.clone();
        for (field, set) in second {
            match fields.binary_search_by_key(field, |(field, _)| *field) {
                Ok(index) => fields[index].1 = fields[index].1.both(types, set)?,
                Err(index) => fields.insert(index, (*field, set.clone())),
            }
        }
        Some(Self::Class(tested, fields))
    }

    /// As a pattern.
    pub fn pattern(&self, types: &Types) -> String {
        self.write(types, false)
    }

    /// As a value, with `_` where any would do.
    pub fn example(&self, types: &Types) -> String {
        self.write(types, true)
    }

    fn write(&self, types: &Types, is_value: bool) -> String {
        let (tested, fields) = match self {
            Self::Any => return "_".into(),
            Self::Literal(literal) => return literal.to_string(),
            Self::Class(tested, fields) => (tested, fields),
        };
        let class = &types.classes[tested.class];
        let params = types.constructor_fields(tested.class);
        let by_place = || {
            params
                .iter()
                .map(|&param| self.field(param).write(types, is_value))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let is_constructor =
            class.is_concrete() && !matches!(class.kind, ClassKind::Builtin | ClassKind::Function);
        match tested.class {
            ClassId::NULL => "null".into(),
            ClassId::UNIT => "()".into(),
            _ if class.kind == ClassKind::Tuple => format!("({})", by_place()),
            _ if fields.is_empty() && !(is_value && is_constructor) => {
                let wildcards = vec!["_"; class.params.len()].join(", ");
                let arguments =
                    if wildcards.is_empty() { wildcards } else { format!("[{wildcards}]") };
                format!(
                    "_: {}{}{arguments}",
                    if tested.is_exact { "exact " } else { "" },
                    class.name
                )
            }
            _ if fields.iter().all(|(field, _)| params.contains(field)) => {
                format!("{}({})", class.name, by_place())
            }
            _ => {
                let named = fields.iter().map(|(f, set)| {
                    format!("{} = {}", types.fields[*f].name, set.write(types, is_value))
                });
                format!("{}({})", class.name, named.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// The lowest class that holds all those values of the `known` classes that pass the test.
fn tightest(types: &Types, tested: Erased, known: &[Erased]) -> Erased {
    let passing = |&known: &Erased| {
        let is_trait = types.classes[known.class].is_trait();
        if is_trait { Some(tested) } else { narrower(types, known, tested) }
    };
    let passing: Vec<_> = known.iter().filter_map(passing).map(|erased| erased.class).collect();
    let mut above = passing.first().into_iter().flat_map(|&first| types.lineage(first));
    let lowest = above.find(|&class| passing.iter().all(|&other| types.is_subclass(other, class)));
    Erased { class: lowest.unwrap_or(tested.class), ..tested }
}

pub(super) fn narrower(types: &Types, a: Erased, b: Erased) -> Option<Erased> {
    [(a, b), (b, a)].into_iter().find(|&(a, b)| is_within(types, a, b)).map(|(inner, _)| inner)
}

pub(super) fn is_within(types: &Types, inner: Erased, outer: Erased) -> bool {
    if outer.is_exact { inner == outer } else { types.is_subclass(inner.class, outer.class) }
}
