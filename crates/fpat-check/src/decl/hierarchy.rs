//! The parents of classes and traits: who may extend what, with no cycle.

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::{Diagnostic, DiagnosticCode};
use fpat_syntax::ast;
use fpat_types::{ClassId, ClassKind, Extension, Ty, TyKind, Variance};
use rustc_hash::FxHashMap;

use super::{ClassDeclaration, Progress};
use crate::bounds::Demand;
use crate::checker::ModuleChecker;
use crate::names::Place;

/// Finding a member walks the ancestors, so their chain is bounded.
const MOST_ANCESTORS: usize = 2_048;

/// The order in which a module's classes get their supertypes.
struct Linking {
    /// The supertypes of the classes that wait.
    supertypes: FxHashMap<ClassId, Vec<Ty>>,
    progress: SecondaryMap<ClassId, Progress>,
    /// The place of each linked class in the order, counted from 1.
    rank: SecondaryMap<ClassId, usize>,
    linked: usize,
}

impl<'a> ModuleChecker<'a> {
    /// Sets bounds and supertypes, and sorts the classes so that each comes after its ancestors.
    pub(super) fn resolve_hierarchy(&mut self, classes: &mut [ClassDeclaration<'a>]) {
        let progress = SecondaryMap::with_default(Progress::Done);
        let mut linking = Linking {
            supertypes: FxHashMap::default(),
            progress,
            rank: SecondaryMap::new(),
            linked: 0,
        };
        for class in classes.iter().filter(|class| !class.is_builtin) {
            let supertypes =
                self.in_declaration(Place::TopLevel, |this| this.resolve_header(class));
            linking.supertypes.insert(class.id, supertypes);
            linking.progress[class.id] = Progress::Waiting;
        }
        for class in classes.iter() {
            self.link(class.id, &mut linking);
        }
        classes.sort_by_key(|class| linking.rank[class.id]);
    }

    fn resolve_header(&mut self, class: &ClassDeclaration<'a>) -> Vec<Ty> {
        let params = self.types.classes[class.id].params.clone();
        let implied = class.case_of.map(|enumeration| self.implied_parent(class, enumeration));
        self.enter_type_params(&params);
        self.resolve_bounds(&params, class.type_params.iter().copied());

        let mut supertypes = Vec::new();
        let mut parents = class.parents;
        if let Some((enumeration, implied)) = class.case_of.zip(implied) {
            let named = parents
                .first()
                .filter(|first| first.path.name.text == self.types.classes[enumeration].name);
            if named.is_none_or(|named| named.type_args.is_empty()) {
                supertypes.push(self.require_implied_parent(class, enumeration, implied));
                parents = &parents[usize::from(named.is_some())..];
                named.into_iter().for_each(|named| self.note_parent_call(class.id, named));
            }
        }
        for parent in parents {
            let ty = self.parent_type(class.id, parent);
            if self.admit_parent(class, parent, ty, &supertypes) {
                supertypes.push(ty);
            } else {
                self.known.classes[class.id].is_incomplete = true;
            }
        }
        supertypes
    }

    /// The arguments that a case gives to its enum if it says nothing: its parameters of the same
    /// names, and `Nothing` for the other covariant ones, whose names are put in scope for the sake
    /// of bounds.
    fn implied_parent(
        &mut self,
        case: &ClassDeclaration<'a>,
        enumeration: ClassId,
    ) -> Vec<Option<Ty>> {
        let own = self.types.classes[case.id].params.clone();
        let params = self.types.classes[enumeration].params.clone();
        let argument = |param| {
            let param = &self.types.params[param];
            match own.iter().find(|&&own| self.types.params[own].name == param.name) {
                Some(&own) => Some(self.types.param(own)),
                None if param.variance == Variance::Covariant => {
                    self.scope.bind_type(&param.name, Ty::NOTHING);
                    Some(Ty::NOTHING)
                }
                None => None,
            }
        };
        params.into_iter().map(argument).collect()
    }

    fn require_implied_parent(
        &mut self,
        case: &ClassDeclaration<'a>,
        enumeration: ClassId,
        implied: Vec<Option<Ty>>,
    ) -> Ty {
        if implied.contains(&None) {
            let name = self.types.classes[enumeration].name.clone();
            let message = format!(
                "`{}` lists its own type parameters, so it must give those of `{name}`",
                case.name.text
            );
            self.error_with_help(
                DiagnosticCode::Arity,
                case.name.span,
                message,
                format!("add `extends {name}[...]`"),
            );
        }
        let arguments: Vec<_> =
            implied.into_iter().map(|argument| argument.unwrap_or(Ty::ERROR)).collect();
        let params = self.types.classes[enumeration].params.clone();
        let spans = vec![case.name.span; params.len()];
        let ty = self.types.class_type(enumeration, &arguments);
        self.demand(Demand::Bounds { params, arguments, spans });
        ty
    }

    /// Reports what is wrong with one parent, and says whether to keep it.
    fn admit_parent(
        &mut self,
        class: &ClassDeclaration<'a>,
        written: &'a ast::Parent,
        ty: Ty,
        earlier: &[Ty],
    ) -> bool {
        let child = &class.name.text;
        let parent_id = match *self.types.kind(ty) {
            TyKind::Class(id, _) => id,
            TyKind::Error => return false,
            _ => {
                let message = format!(
                    "`{child}` cannot extend `{}`: it is no class or trait",
                    self.types.display(ty)
                );
                self.error(DiagnosticCode::Inheritance, class.name.span, message);
                return false;
            }
        };
        let parent = &self.types.classes[parent_id];
        let (name, is_trait) = (&parent.name, parent.is_trait());
        let is_child_trait = self.types.classes[class.id].is_trait();
        let is_builtin = parent_id <= ClassId::REF
            || matches!(parent.kind, ClassKind::Tuple | ClassKind::Function);
        let fault = match parent.extension {
            _ if earlier.iter().any(|&other| self.types.class_of(other) == Some(parent_id)) => {
                Some("it is named twice")
            }
            _ if is_builtin && parent_id != ClassId::OBJ => Some("it is built in"),
            _ if !is_trait && is_child_trait && parent_id != ClassId::OBJ => {
                Some("a trait extends only traits")
            }
            _ if !is_trait && earlier.iter().any(|&other| !self.is_trait(other)) => {
                Some("a class has one parent class")
            }
            Extension::Final => Some("it is final"),
            Extension::Sealed if parent.module != self.module => {
                Some("it is sealed, and declared in another module")
            }
            _ => None,
        };
        if let Some(reason) = fault {
            let mut diagnostic = Diagnostic::error(
                DiagnosticCode::Inheritance,
                class.name.span,
                format!("`{child}` cannot extend `{name}`: {reason}"),
            )
            .with_label(written.span, "named here");
            if !is_builtin {
                diagnostic = diagnostic.with_label(self.classes[parent_id].span, "declared here");
            }
            self.report(diagnostic);
        } else if is_trait && written.args.as_ref().is_some_and(|args| !args.is_empty()) {
            self.error(
                DiagnosticCode::Arity,
                written.span,
                format!("the trait `{name}` has no constructor to take arguments"),
            );
        } else if !is_trait {
            self.note_parent_call(class.id, written);
        }
        fault.is_none()
    }

    fn is_trait(&self, ty: Ty) -> bool {
        self.types.class_of(ty).is_some_and(|class| self.types.classes[class].is_trait())
    }

    /// Gives `class` its supertypes, once they have theirs. One that closes a cycle is left out.
    fn link(&mut self, class: ClassId, linking: &mut Linking) {
        if linking.progress[class] != Progress::Waiting {
            return;
        }
        linking.progress[class] = Progress::Started;
        let (mut parent, mut traits) = (Ty::OBJ, Vec::new());
        let mut facts = self.known.classes[class].clone();
        for ty in linking.supertypes.remove(&class).unwrap_or_default() {
            let Some(ancestor) = self.types.class_of(ty) else { continue };
            self.link(ancestor, linking);
            let inherited = &self.known.classes[ancestor];
            facts.is_incomplete |= inherited.is_incomplete;
            if linking.progress[ancestor] == Progress::Started {
                self.report_cycle(ancestor, class);
                facts.is_incomplete = true;
            } else if inherited.depth >= MOST_ANCESTORS {
                if !facts.is_incomplete {
                    let message =
                        format!("this class has a chain of more than {MOST_ANCESTORS} ancestors");
                    self.error(DiagnosticCode::Limit, self.classes[class].span, message);
                }
                facts.is_incomplete = true;
                // Its descendants are cut off too, so that the rest of the chain costs nothing.
                facts.depth = MOST_ANCESTORS;
            } else {
                facts.depth = facts.depth.max(inherited.depth + 1);
                if self.is_trait(ty) { traits.push(ty) } else { parent = ty }
            }
        }
        self.known.classes[class] = facts;
        self.types.set_supertypes(class, parent, traits);
        linking.progress[class] = Progress::Done;
        linking.linked += 1;
        linking.rank[class] = linking.linked;
    }

    fn report_cycle(&mut self, first: ClassId, last: ClassId) {
        let name = &self.types.classes[first].name;
        let mut diagnostic = Diagnostic::error(
            DiagnosticCode::Inheritance,
            self.classes[first].span,
            format!("`{name}` extends itself"),
        );
        if first != last {
            diagnostic = diagnostic.with_label(
                self.classes[last].span,
                format!("this ancestor extends `{name}` again"),
            );
        }
        self.report(diagnostic);
    }

    /// A type inherits each generic ancestor with one list of arguments.
    pub(super) fn check_ancestor_arguments(&mut self, class: &ClassDeclaration<'a>) {
        let supertypes: Vec<_> = self.types.classes[class.id].supertypes().collect();
        for (index, &later) in supertypes.iter().enumerate().skip(1) {
            for ancestor in
                self.types.class_of(later).map(|id| self.types.ancestors(id)).unwrap_or_default()
            {
                if self.types.classes[ancestor].params.is_empty() {
                    continue;
                }
                let first = supertypes[..index]
                    .iter()
                    .find_map(|&ty| self.types.ancestor_arguments(ty, ancestor));
                let Some((first, second)) =
                    first.zip(self.types.ancestor_arguments(later, ancestor))
                else {
                    continue;
                };
                if !first.iter().zip(&second).all(|(&a, &b)| self.types.is_equivalent(a, b)) {
                    let [first, second] = [first, second].map(|arguments| {
                        let ty = self.types.class_type(ancestor, &arguments);
                        self.types.show(ty)
                    });
                    let message =
                        format!("`{}` inherits both `{first}` and `{second}`", class.name.text);
                    self.known.classes[class.id].is_incomplete = true;
                    let help = "a type inherits each generic ancestor with one list of arguments";
                    return self.error_with_help(
                        DiagnosticCode::Inheritance,
                        class.name.span,
                        message,
                        help,
                    );
                }
            }
        }
    }
}
