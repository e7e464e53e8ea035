//! The parents of classes and traits: who may extend what, with no cycle.

use cranelift_entity::SecondaryMap;
use fpat_diagnostics::{Diagnostic, DiagnosticCode};
use fpat_syntax::ast;
use fpat_tree::Referent;
use fpat_types::{ClassId, ClassKind, Extension, Ty, TyKind, Types, Variance};
use rustc_hash::FxHashMap;

use super::{ClassDeclaration, DeclarationChecker, Progress};
use crate::resolve::Demand;
use crate::{explain, members};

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

impl<'p> DeclarationChecker<'_, 'p> {
    /// Sets bounds and supertypes, and sorts the classes so that each comes after its ancestors.
    pub(super) fn resolve_hierarchy(&mut self, classes: &mut [ClassDeclaration<'p>]) {
        let progress = SecondaryMap::with_default(Progress::Done);
        let mut linking = Linking {
            supertypes: FxHashMap::default(),
            progress,
            rank: SecondaryMap::new(),
            linked: 0,
        };
        for class in classes.iter().filter(|class| !class.is_builtin) {
            let supertypes = self.in_declaration(|this| this.resolve_header(class));
            linking.supertypes.insert(class.id, supertypes);
            linking.progress[class.id] = Progress::Waiting;
        }
        for class in classes.iter() {
            self.link(class.id, &mut linking);
        }
        classes.sort_by_key(|class| linking.rank[class.id]);
    }

    fn resolve_header(&mut self, class: &ClassDeclaration<'p>) -> Vec<Ty> {
        let params = self.env.types.classes[class.id].params.clone();
        let implied = class.case_of.map(|enumeration| self.implied_parent(class, enumeration));
        self.scope.enter_type_params(self.env, &params);
        self.resolver().resolve_bounds(&params, class.type_params.iter().copied());

        let mut supertypes = Vec::new();
        let mut parents = class.parents;
        if let Some((enumeration, implied)) = class.case_of.zip(implied) {
            let named = parents
                .first()
                .filter(|first| first.path.name.text == self.env.types.classes[enumeration].name);
            if named.is_none_or(|named| named.type_args.is_empty()) {
                supertypes.push(self.require_implied_parent(class, enumeration, implied));
                parents = &parents[usize::from(named.is_some())..];
                if let Some(named) = named {
                    self.references.refer(named.path.name.span, Referent::Class(enumeration));
                    self.note_parent_call(class.id, named);
                }
            }
        }
        for parent in parents {
            let ty = self.parent_type(class.id, parent);
            if self.admit_parent(class, parent, ty, &supertypes) {
                supertypes.push(ty);
            } else {
                self.env.declared.class_facts[class.id].is_incomplete = true;
            }
        }
        supertypes
    }

    /// The arguments that a case gives to its enum if it says nothing: its parameters of the same
    /// names, and `Nothing` for the other covariant ones, whose names are put in scope for the sake
    /// of bounds.
    fn implied_parent(
        &mut self,
        case: &ClassDeclaration<'p>,
        enumeration: ClassId,
    ) -> Vec<Option<Ty>> {
        let own = self.env.types.classes[case.id].params.clone();
        let params = self.env.types.classes[enumeration].params.clone();
        let argument = |id| {
            let param = &self.env.types.params[id];
            match own.iter().find(|&&own| self.env.types.params[own].name == param.name) {
                Some(&own) => Some(self.env.types.param(own)),
                None if param.variance == Variance::Covariant => {
                    self.scope.bind_param_as(self.env, id, Ty::NOTHING);
                    Some(Ty::NOTHING)
                }
                None => None,
            }
        };
        params.into_iter().map(argument).collect()
    }

    fn require_implied_parent(
        &mut self,
        case: &ClassDeclaration<'p>,
        enumeration: ClassId,
        implied: Vec<Option<Ty>>,
    ) -> Ty {
        if implied.contains(&None) {
            let name = self.env.types.classes[enumeration].name.clone();
            let message = format!(
                "`{}` lists its own type parameters, so it must give those of `{name}`",
                case.name.text
            );
            let help = format!("add `extends {name}[...]`");
            self.diagnostics.error_with_help(DiagnosticCode::Arity, case.name.span, message, help);
        }
        let arguments: Vec<_> =
            implied.into_iter().map(|argument| argument.unwrap_or(Ty::ERROR)).collect();
        let params = self.env.types.classes[enumeration].params.clone();
        let spans = vec![case.name.span; params.len()];
        let ty = self.env.types.class_type(enumeration, &arguments);
        self.resolver().demand(Demand::Bounds { params, arguments, spans });
        ty
    }

    /// Reports what is wrong with one parent, and says whether to keep it.
    fn admit_parent(
        &mut self,
        class: &ClassDeclaration<'p>,
        written: &'p ast::Parent,
        ty: Ty,
        earlier: &[Ty],
    ) -> bool {
        let child = &class.name.text;
        let parent_id = match *self.env.types.kind(ty) {
            TyKind::Class(id, _) => id,
            TyKind::Error => return false,
            _ => {
                let message = format!(
                    "`{child}` cannot extend `{}`: it is no class or trait",
                    self.env.types.display(ty)
                );
                self.diagnostics.error(DiagnosticCode::Inheritance, class.name.span, message);
                return false;
            }
        };
        let name = &self.env.types.classes[parent_id].name;
        let is_trait = self.env.types.classes[parent_id].is_trait();
        let fault = self.reason_not_to_extend(class.id, parent_id, earlier);
        if let Some(reason) = fault {
            let message = format!("`{child}` cannot extend `{name}`: {reason}");
            let mut diagnostic =
                Diagnostic::error(DiagnosticCode::Inheritance, class.name.span, message)
                    .with_label(written.span, "named here");
            if !self.is_built_in(parent_id) {
                diagnostic = diagnostic
                    .with_label(self.env.declared.classes[parent_id].span, "declared here");
            }
            self.diagnostics.report(diagnostic);
        } else if is_trait && written.args.as_ref().is_some_and(|args| !args.is_empty()) {
            let message = format!("the trait `{name}` has no constructor to take arguments");
            self.diagnostics.error(DiagnosticCode::Arity, written.span, message);
        } else if !is_trait {
            self.note_parent_call(class.id, written);
        }
        if let Some(private) = members::hidden_constructor(self.env, parent_id)
            && fault.is_none()
        {
            let name = &self.env.types.classes[parent_id].name;
            self.diagnostics.report(explain::private_constructor(
                name,
                written.path.span(),
                private,
            ));
        }
        fault.is_none()
    }

    /// Why `child`, which has the `earlier` supertypes, cannot extend the class, if it cannot.
    fn reason_not_to_extend(
        &self,
        child: ClassId,
        id: ClassId,
        earlier: &[Ty],
    ) -> Option<&'static str> {
        let parent = &self.env.types.classes[id];
        let is_class = !parent.is_trait();
        Some(match parent.extension {
            _ if earlier.iter().any(|&other| self.env.types.class_of(other) == Some(id)) => {
                "it is named twice"
            }
            _ if self.is_built_in(id) && id != ClassId::OBJ => "it is built in",
            _ if is_class && self.env.types.classes[child].is_trait() && id != ClassId::OBJ => {
                "a trait extends only traits"
            }
            _ if is_class && earlier.iter().any(|&other| !self.is_trait(other)) => {
                "a class has one parent class"
            }
            Extension::Final => "it is final",
            Extension::Sealed if parent.module != self.env.module => {
                "it is sealed, and declared in another module"
            }
            _ => return None,
        })
    }

    fn is_built_in(&self, class: ClassId) -> bool {
        class <= ClassId::REF
            || matches!(self.env.types.classes[class].kind, ClassKind::Tuple | ClassKind::Function)
    }

    fn is_trait(&self, ty: Ty) -> bool {
        self.env.types.class_of(ty).is_some_and(|class| self.env.types.classes[class].is_trait())
    }

    /// Gives `class` its supertypes, once they have theirs. One that closes a cycle is left out.
    fn link(&mut self, class: ClassId, linking: &mut Linking) {
        if linking.progress[class] != Progress::Waiting {
            return;
        }
        linking.progress[class] = Progress::Started;
        let mut parent = Ty::OBJ;
        let mut traits = Vec::new();
        let mut facts = self.env.declared.class_facts[class].clone();
        for ty in linking.supertypes.remove(&class).unwrap_or_default() {
            let Some(ancestor) = self.env.types.class_of(ty) else { continue };
            self.link(ancestor, linking);
            let inherited = &self.env.declared.class_facts[ancestor];
            facts.is_incomplete |= inherited.is_incomplete;
            if linking.progress[ancestor] == Progress::Started {
                self.report_cycle(ancestor, class);
                facts.is_incomplete = true;
            } else if inherited.depth >= MOST_ANCESTORS {
                if !facts.is_incomplete {
                    let message =
                        format!("this class has a chain of more than {MOST_ANCESTORS} ancestors");
                    self.diagnostics.error(
                        DiagnosticCode::Limit,
                        self.env.declared.classes[class].span,
                        message,
                    );
                }
                facts.is_incomplete = true;
                // Its descendants are cut off too, so that the rest of the chain costs nothing.
                facts.depth = MOST_ANCESTORS;
            } else {
                facts.depth = facts.depth.max(inherited.depth + 1);
                if self.is_trait(ty) { traits.push(ty) } else { parent = ty }
            }
        }
        self.env.declared.class_facts[class] = facts;
        self.env.types.set_supertypes(class, parent, traits);
        linking.progress[class] = Progress::Done;
        linking.linked += 1;
        linking.rank[class] = linking.linked;
    }

    fn report_cycle(&mut self, first: ClassId, last: ClassId) {
        let name = &self.env.types.classes[first].name;
        let message = format!("`{name}` extends itself");
        let mut diagnostic = Diagnostic::error(
            DiagnosticCode::Inheritance,
            self.env.declared.classes[first].span,
            message,
        );
        if first != last {
            diagnostic = diagnostic.with_label(
                self.env.declared.classes[last].span,
                format!("this ancestor extends `{name}` again"),
            );
        }
        self.diagnostics.report(diagnostic);
    }

    /// A type inherits each generic ancestor with one list of arguments.
    pub(super) fn check_ancestor_arguments(&mut self, class: &ClassDeclaration<'p>) {
        let Some(views) = conflicting_views(self.env.types, class.id) else { return };
        let [first, second] = views.map(|ty| self.env.types.show(ty));
        self.env.declared.class_facts[class.id].is_incomplete = true;
        let message = format!("`{}` inherits both `{first}` and `{second}`", class.name.text);
        let help = "a type inherits each generic ancestor with one list of arguments";
        self.diagnostics.error_with_help(
            DiagnosticCode::Inheritance,
            class.name.span,
            message,
            help,
        );
    }
}

/// Two types of one generic ancestor that `class` inherits, if there are such.
fn conflicting_views(types: &mut Types, class: ClassId) -> Option<[Ty; 2]> {
    let supertypes: Vec<_> = types.classes[class].supertypes().collect();
    for (index, &later) in supertypes.iter().enumerate().skip(1) {
        let Some(later_class) = types.class_of(later) else { continue };
        for ancestor in types.ancestors(later_class) {
            if types.classes[ancestor].params.is_empty() {
                continue;
            }
            let first =
                supertypes[..index].iter().find_map(|&ty| types.ancestor_arguments(ty, ancestor));
            if let Some((first, second)) = first.zip(types.ancestor_arguments(later, ancestor))
                && !first.iter().zip(&second).all(|(&a, &b)| types.is_equivalent(a, b))
            {
                return Some(
                    [first, second].map(|arguments| types.class_type(ancestor, &arguments)),
                );
            }
        }
    }
    None
}
