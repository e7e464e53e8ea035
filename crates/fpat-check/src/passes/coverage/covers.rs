//! `cover T by e1, e2`: its proof, and where it applies.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, Span};
use fpat_match::{Obstacle, TooComplex, Witness};
use fpat_patterns::Callee;

use fpat_tree::{Body, Cover, Expr, ExprKind, Program};
use fpat_types::{Substitution, Ty, TyKind, Types, reachable};

use super::possible::Scrutinee;
use super::{CoverageChecker, worth_offering};

impl CoverageChecker {
    pub(super) fn prove(
        &mut self,
        program: &mut Program,
        index: usize,
        reported: &[Diagnostic],
    ) -> Option<Diagnostic> {
        self.tags.reads_constants = true;
        // No cover may take part in a proof, or two could prove each other.
        let covers = std::mem::take(&mut self.notes.covers);
        let cover = &program.covers[index];
        let span = cover.span;
        let ty = cover.ty;
        let input = self.annotate(program, |program, annotator| {
            annotator.alternatives(ty, &program.covers[index].extractors)
        });
        let input = input.filter(|_| !program.types.has_error(ty) && self.has_values(program, ty));
        let escapes = input.map(|input| {
            let mut host = self.refining_host(program, Scrutinee::One(ty), &[ty]);
            let escapes = fpat_match::prove_cover(&mut host, &input)?;
            Ok(worth_offering(&mut host.world, escapes))
        });
        self.notes.covers = covers;
        self.tags.reads_constants = false;

        let shown = program.types.show(ty);
        let unproved = || {
            Diagnostic::error(
                DiagnosticCode::BadCover,
                span,
                format!("cannot prove that these extractors accept every `{shown}`"),
            )
            .with_help(
                "if they do, write `@trusted cover`; a value that escapes is then a `MatchError`",
            )
        };
        let escapes = match escapes? {
            Ok(escapes) => escapes,
            Err(TooComplex) => {
                return Some(unproved().with_note("their bodies make too many tests to follow"));
            }
        };
        let escape = escapes.iter().find(|escape| escape.obstacle.is_none()).or(escapes.first())?;
        let value = self.printer(program).nested(escape);
        Some(match escape {
            Witness { obstacle: Some(obstacle), .. }
                if self.is_broken(program, *obstacle, span, reported) =>
            {
                return None;
            }
            Witness { obstacle: Some(obstacle), .. } => {
                let which = if value == "_" { "a value".into() } else { format!("`{value}`") };
                unproved().with_note(format!(
                    "whether {which} is accepted depends on {}",
                    self.describe(program, *obstacle)
                ))
            }
            _ => Diagnostic::error(
                DiagnosticCode::BadCover,
                span,
                format!("these extractors do not accept every `{shown}`"),
            )
            .with_label(span, format!("`{value}` escapes"))
            .with_help("make one of the extractors accept it, or add one that does"),
        })
    }

    /// Whether the proof stopped at something that has an error of its own.
    fn is_broken(
        &self,
        program: &Program,
        obstacle: Obstacle,
        cover: Span,
        reported: &[Diagnostic],
    ) -> bool {
        fn has_error(expr: &Expr) -> bool {
            let mut found = matches!(expr.kind, ExprKind::Error);
            expr.for_each_child(&mut |child| found |= has_error(child));
            found
        }
        let is_reported = |Span { file, start, end }| {
            let mut errors = reported.iter().filter(|diagnostic| diagnostic.is_error());
            errors.any(|error| error.span.file == file && (start..end).contains(&error.span.start))
        };
        let Obstacle::Call(function) = obstacle else { return false };
        let Callee::Direct(function) = self.callees.get(function) else { return false };
        is_reported(cover)
            || match &program.functions[function].body {
                Body::Expr(body) => has_error(body) || is_reported(body.span),
                _ => false,
            }
    }

    fn describe(&self, program: &Program, obstacle: Obstacle) -> String {
        let callee = match obstacle {
            Obstacle::Call(function) => self.callees.get(function),
            Obstacle::Comparison => {
                return "a comparison of two values, neither of them a constant".into();
            }
            Obstacle::Size => return "a computation that is too large to follow".into(),
        };
        match callee {
            Callee::Direct(id) => {
                let function = &program.functions[id];
                let reason = match function.body {
                    Body::Open(_) => "to which another module may add cases",
                    _ => {
                        "which is recursive, very large, or not made of matches, tests and \
                         constructors"
                    }
                };
                format!("a call of `{}`, {reason}", function.name)
            }
            Callee::Method(id) | Callee::Override(id) => {
                format!(
                    "the method `{}`, which another module may override",
                    program.functions[id].name
                )
            }
            Callee::Global(global) => format!("the value of `{}`", program.globals[global].name),
            Callee::Initialiser(_, field) => {
                format!(
                    "the field `{}`, whose value the proof cannot work out",
                    program.types.fields[field].name
                )
            }
            Callee::HasTrait(class) => {
                format!("whether it has the trait `{}`", program.types.classes[class].name)
            }
            Callee::Equal(..) => "the outcome of `==`".into(),
            _ => format!(
                "the result of `{}`, which the proof does not reason about",
                callee.name(program)
            ),
        }
    }
}

/// Whether the cover speaks of every value of static type `ty` that has the classes of the covered
/// type. Only type arguments can stand in the way: a cover of `List[Nothing]` says nothing of a
/// `List[Int]`.
pub(super) fn fits(types: &mut Types, cover: &Cover, ty: Ty) -> bool {
    let covered = union_members(types, cover.ty);
    if covered.iter().all(|&part| fits_part(types, cover, part, ty)) {
        return true;
    }
    // In `Box[Int] | Box[String]`, each member of `ty` has a part of its own to fit.
    let bound = types.concrete_bound(ty);
    union_members(types, bound).into_iter().all(|member| {
        let fitting: Vec<_> =
            covered.iter().copied().filter(|&part| fits_part(types, cover, part, member)).collect();
        covered
            .iter()
            .all(|part| fitting.contains(part) || is_taken_by(types, &fitting, *part, member))
    })
}

/// Whether the values of `ty` that have the class of `part`, if there are any, all have the class
/// of one of `others`.
fn is_taken_by(types: &Types, others: &[Ty], part: Ty, ty: Ty) -> bool {
    let Some(class) = types.class_of(part) else { return false };
    let holds_class = |&other: &Ty| match *types.kind(other) {
        TyKind::Class(wider, _) => types.is_subclass(class, wider),
        _ => false,
    };
    others.iter().any(holds_class)
        || types.erasure(ty).iter().all(|erased| types.classes_are_disjoint(erased.class, class))
}

/// The members of a union, with each parameter replaced by its bound.
fn union_members(types: &Types, ty: Ty) -> Vec<Ty> {
    let all = reachable([ty], |ty, next| match types.kind(ty) {
        TyKind::Union(parts) => next.extend(parts),
        TyKind::Param(param) => next.push(types.params[*param].upper),
        _ => {}
    });
    all.filter(|&ty| !matches!(types.kind(ty), TyKind::Union(_) | TyKind::Param(_))).collect()
}

/// The same as [`fits`], for one member of the covered type.
fn fits_part(types: &mut Types, cover: &Cover, part: Ty, ty: Ty) -> bool {
    let inner = reachable([part], |part, next| match types.kind(part) {
        TyKind::Union(parts) | TyKind::Intersection(parts) => next.extend(parts),
        TyKind::Param(param) => next.push(types.params[*param].upper),
        _ => {}
    });
    let is_generic =
        |&part: &Ty| types.class_of(part).is_some() && types.kind(part).children().next().is_some();
    let generic: Vec<_> = inner.filter(is_generic).collect();
    if generic.is_empty() || types.is_subtype(ty, part) {
        return true;
    }
    // The classes of an intersection must fit under one choice of the cover's parameters.
    let mut chosen = Substitution::default();
    let mut pairs = Vec::new();
    for part in generic {
        if let TyKind::Class(class, arguments) | TyKind::Exact(class, arguments) =
            types.kind(part).clone()
        {
            let covered = types.class_type(class, &arguments);
            let instance = types.instance(class, ty);
            types.read_off(covered, instance, &cover.type_params, &mut |param, ty| {
                chosen.propose(param, ty)
            });
            pairs.push((instance, covered));
        }
    }
    let bounds = cover
        .type_params
        .iter()
        .filter_map(|&param| Some((chosen.get(param)?, types.params[param].upper)));
    pairs.extend(bounds);
    pairs.into_iter().all(|(lower, upper)| {
        let upper = types.substitute(upper, &chosen);
        types.is_subtype(lower, upper)
    })
}
