//! Finds supertypes of a call's type arguments, which the tree does not keep.
//!
//! Nothing at run time depends on which type arguments the checker chose, so any that make the call
//! well typed will do. An operand's type bounds a parameter from above where that is invariant or
//! contravariant in it, and the result's type where it is invariant or covariant. Elsewhere they
//! bound it from below, and if nothing else constrains it, it may be just the union of those.

use fpat_tree::{Expr, Function, Program};
use fpat_types::{ClassId, ParamId, Ty, TyKind, Types, Variance};

/// How deep in a signature's types the type parameters are looked for.
const DEEPEST: usize = 6;

/// A type parameter, and the parts of a union that is above it.
pub(super) type Upper = (ParamId, Vec<Ty>);

/// How a declared type stands to the type at a call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Below,
    Above,
    Equal,
}

impl Relation {
    fn through(self, variance: Variance) -> Self {
        match (self, variance) {
            (_, Variance::Covariant) => self,
            (Self::Below, Variance::Contravariant) => Self::Above,
            (Self::Above, Variance::Contravariant) => Self::Below,
            _ => Self::Equal,
        }
    }
}

/// For a call's own type parameters. Its operands start with the receiver.
pub(super) fn call_uppers(
    tree: &Program,
    callee: &Function,
    operands: &[Expr],
    result: Ty,
) -> Vec<Upper> {
    let types = &tree.types;
    let params = &callee.type_params;
    let lowers = params.iter().map(|&it| is_free(types, it, params).then(Vec::new)).collect();
    let mut search = Search { types, params, uppers: Vec::new(), lowers };
    search.relate(callee.result, Some(result), Relation::Below, DEEPEST);
    for (&param, operand) in callee.params.iter().zip(operands) {
        search.relate(tree.locals[param].ty, Some(operand.ty), Relation::Above, DEEPEST);
    }
    let least = params.iter().zip(search.lowers).filter_map(|(&it, parts)| Some((it, parts?)));
    search.uppers.into_iter().chain(least).collect()
}

/// Whether a smaller argument for the parameter still meets every bound and `where` clause.
fn is_free(types: &Types, param: ParamId, all: &[ParamId]) -> bool {
    let mut bounds = all.iter().flat_map(|&it| [types.params[it].lower, types.params[it].upper]);
    types.params[param].lower == Ty::NOTHING
        && !types.is_constrained(param)
        && !bounds.any(|bound| types.mentions(bound, &[param]))
}

struct Search<'a> {
    types: &'a Types,
    params: &'a [ParamId],
    uppers: Vec<Upper>,
    /// For each parameter, all the types that must be below it, unless some are unknown.
    lowers: Vec<Option<Vec<Ty>>>,
}

impl Search<'_> {
    fn relate(&mut self, declared: Ty, actual: Option<Ty>, relation: Relation, depth: usize) {
        let types = self.types;
        match (types.kind(declared), actual) {
            _ if !types.has_params(declared) => {}
            (TyKind::Param(param), Some(actual)) => {
                let Some(at) = self.params.iter().position(|own| own == param) else { return };
                if relation != Relation::Above {
                    self.uppers.push((*param, vec![actual]));
                }
                if relation != Relation::Below {
                    self.lowers[at].iter_mut().for_each(|lowers| lowers.push(actual));
                }
            }
            (TyKind::Class(class, arguments) | TyKind::Exact(class, arguments), Some(actual))
                if depth > 0
                    && let Some(given) = view(types, actual, *class) =>
            {
                let pairs = arguments.iter().zip(given).zip(&types.classes[*class].params);
                for ((&declared, actual), &param) in pairs {
                    let relation = relation.through(types.params[param].variance);
                    self.relate(declared, actual, relation, depth - 1);
                }
            }
            _ => {
                for (&param, lowers) in self.params.iter().zip(&mut self.lowers) {
                    lowers.take_if(|_| types.mentions(declared, &[param]));
                }
            }
        }
    }
}

/// Supertypes of the arguments that a value of type `ty` has for the parameters of `class`.
pub(super) fn class_uppers(types: &Types, ty: Ty, class: ClassId) -> Vec<Upper> {
    let given = view(types, ty, class).unwrap_or_default();
    let params = types.classes[class].params.iter().copied();
    (params.zip(given))
        .filter(|&(param, _)| types.params[param].variance != Variance::Contravariant)
        .filter_map(|(param, ty)| Some((param, vec![ty?])))
        .collect()
}

/// The arguments that a class type gives an ancestor, where they need no new type to be made.
fn view(types: &Types, ty: Ty, ancestor: ClassId) -> Option<Vec<Option<Ty>>> {
    let (TyKind::Class(class, arguments) | TyKind::Exact(class, arguments)) =
        types.kind(types.reduced_before(ty))
    else {
        return None;
    };
    if *class == ancestor {
        return Some(arguments.iter().copied().map(Some).collect());
    }
    let arguments: Vec<_> = arguments.iter().copied().map(Some).collect();
    let given = passed_up(types, *class, ancestor)?.into_iter();
    Some(given.map(|ty| replace(types, ty?, *class, &arguments)).collect())
}

/// The arguments that `class` gives a proper ancestor, over its own parameters. Every path gives
/// the same.
pub(super) fn passed_up(
    types: &Types,
    class: ClassId,
    ancestor: ClassId,
) -> Option<Vec<Option<Ty>>> {
    if types.classes[ancestor].params.is_empty() {
        return None;
    }
    let mut current = class;
    let mut arguments = None::<Vec<Option<Ty>>>;
    while current != ancestor {
        let leads_there =
            |&above: &Ty| types.class_of(above).is_some_and(|it| types.is_subclass(it, ancestor));
        let above = types.classes[current].supertypes().find(leads_there)?;
        let step = |ty| match &arguments {
            Some(arguments) => replace(types, ty, current, arguments),
            None => Some(ty),
        };
        arguments = Some(types.kind(above).children().map(step).collect());
        current = types.class_of(above)?;
    }
    arguments
}

/// A type over the parameters of `class` under these arguments, if it is one of them or has none.
fn replace(types: &Types, ty: Ty, class: ClassId, arguments: &[Option<Ty>]) -> Option<Ty> {
    match types.kind(ty) {
        TyKind::Param(param) => {
            *arguments.get(types.classes[class].params.iter().position(|own| own == param)?)?
        }
        _ => (!types.has_params(ty)).then_some(ty),
    }
}
