//! Gives every top-level declaration its id and its name, so that they may come in any order.

use fpat_diagnostics::{DiagnosticCode, did_you_mean};
use fpat_syntax::ast::{self, Item, TypeKind};
use fpat_tree::FunctionKind;
use fpat_types::{Class, ClassId, ClassKind, Extension, ModuleId, Variance};

use super::ClassDeclaration;
use crate::checker::{ModuleChecker, Role};
use crate::names::{Space, Symbol};

const BOTH: &[Space] = &[Space::Type, Space::Value];

impl<'a> ModuleChecker<'a> {
    pub(super) fn collect(&mut self, items: &'a [Item]) {
        if self.module == ModuleId::PRELUDE {
            self.add_predefined_names(self.functions[self.initialiser].span);
        }
        for item in items {
            match item {
                Item::Class(class) => self.collect_class(class),
                Item::Enum(declaration) => self.collect_enum(declaration),
                Item::Def(def) => {
                    let function = self.add_def(def, FunctionKind::TopLevel);
                    let is_private = def.modifiers.private.is_some();
                    self.declare_symbol(
                        &[Space::Value],
                        &def.name,
                        Symbol::Function(function),
                        is_private,
                    );
                    self.declared.functions.push((function, def));
                }
                Item::TypeAlias(alias) => self.collect_alias(alias),
                Item::Val(val) => self.collect_global(val),
                Item::Stmt(statement) => self.collect_statement(statement),
                Item::Error(_, names) => {
                    names
                        .iter()
                        .for_each(|name| self.declare_symbol(BOTH, name, Symbol::Error, false));
                }
                Item::Extend(_) | Item::Cover(_) | Item::AssertType(..) => {}
            }
        }
    }

    /// Reports the annotations that this kind of declaration does not take.
    pub fn check_annotations(&mut self, modifiers: &ast::Modifiers, allowed: &[&str]) {
        for annotation in &modifiers.annotations {
            let name = annotation.name.text.as_str();
            let is_internal = matches!(name, "builtin" | "intrinsic");
            if is_internal && self.role == Role::Builtin {
                continue;
            }
            if !allowed.contains(&name) {
                let list: Vec<_> = allowed.iter().map(|name| format!("`@{name}`")).collect();
                let help =
                    did_you_mean(name, allowed.iter().copied()).unwrap_or_else(|| {
                        match list.is_empty() {
                            _ if name == "main" => {
                                "remove it: a program starts at its statements, or at `def main()`"
                                    .to_owned()
                            }
                            true => "remove it".to_owned(),
                            false => format!("it takes {}", list.join(", ")),
                        }
                    });
                self.error_with_help(
                    DiagnosticCode::Annotation,
                    annotation.span,
                    format!("this declaration takes no `@{name}`"),
                    help,
                );
            } else if annotation.argument.is_some() {
                self.error(
                    DiagnosticCode::Annotation,
                    annotation.span,
                    format!("`@{name}` takes no argument"),
                );
            }
        }
    }

    fn collect_class(&mut self, class: &'a ast::Class) {
        let modifiers = &class.modifiers;
        self.check_annotations(modifiers, &[]);
        let predefined = match self.prelude_symbol(&class.name.text) {
            Symbol::Class(id)
                if self.role == Role::Builtin && modifiers.annotation("builtin").is_some() =>
            {
                Some(id)
            }
            _ => None,
        };
        let kind = match class.kind {
            ast::ClassKind::Trait => ClassKind::Trait,
            ast::ClassKind::Class if modifiers.abstract_.is_some() => ClassKind::Abstract,
            ast::ClassKind::Class => ClassKind::Concrete,
        };
        let extension = match (modifiers.final_, modifiers.sealed) {
            (Some(_), _) => Extension::Final,
            (None, Some(_)) => Extension::Sealed,
            (None, None) => Extension::Open,
        };
        let entry = self.class_entry(&class.name, kind, extension, modifiers, &class.params);
        let type_params: Vec<_> = class.type_params.iter().collect();
        let id = predefined.unwrap_or_else(|| self.add_class(entry, &class.name, &type_params));
        self.classes[id].span = class.name.span;
        self.declared.classes.push(ClassDeclaration {
            id,
            name: &class.name,
            type_params,
            params: class.params.as_deref().unwrap_or_default(),
            parents: &class.parents,
            members: &class.members,
            case_of: None,
            is_builtin: predefined.is_some(),
        });
    }

    fn collect_enum(&mut self, declaration: &'a ast::Enum) {
        let ast::Enum { name, modifiers, params, parents, members, .. } = declaration;
        self.check_annotations(modifiers, &[]);
        let entry = self.class_entry(name, ClassKind::Enum, Extension::Sealed, modifiers, params);
        let type_params: Vec<_> = declaration.type_params.iter().collect();
        let id = self.add_class(entry, name, &type_params);
        let params = params.as_deref().unwrap_or_default();
        let is_builtin = false;
        self.declared.classes.push(ClassDeclaration {
            id,
            name,
            type_params,
            params,
            parents,
            members,
            case_of: None,
            is_builtin,
        });

        let case_of = Some(id);
        for case in &declaration.cases {
            let ast::EnumCase { name, parents, .. } = case;
            self.check_annotations(&case.modifiers, &[]);
            let mut entry = self.class_entry(
                name,
                ClassKind::EnumCase,
                Extension::Final,
                &case.modifiers,
                &case.params,
            );
            entry.is_private |= modifiers.private.is_some();
            let type_params = case_type_params(declaration, case);
            let id = self.add_class(entry, name, &type_params);
            let params = case.params.as_deref().unwrap_or_default();
            self.declared.classes.push(ClassDeclaration {
                id,
                name,
                type_params,
                params,
                parents,
                members: &[],
                case_of,
                is_builtin,
            });
        }
        // A case that could not be parsed still has its name.
        for member in members {
            if let ast::Member::Error(_, names) = member {
                let cases = names.iter().filter(|name| !name.is_lower_case());
                cases.for_each(|name| self.declare_symbol(BOTH, name, Symbol::Error, false));
            }
        }
    }

    fn class_entry(
        &self,
        name: &ast::Name,
        kind: ClassKind,
        extension: Extension,
        modifiers: &ast::Modifiers,
        params: &Option<Vec<ast::Param>>,
    ) -> Class {
        let mut entry = Class::new(name.text.clone(), self.module, kind, extension);
        entry.is_private = modifiers.private.is_some();
        entry.has_parentheses = params.is_some();
        entry
    }

    fn add_class(
        &mut self,
        mut entry: Class,
        name: &ast::Name,
        type_params: &[&ast::TypeParam],
    ) -> ClassId {
        self.require_distinct(type_params.iter().map(|param| &param.name));
        for param in type_params {
            let variance = match param.variance {
                ast::Variance::Invariant => Variance::Invariant,
                ast::Variance::Covariant => Variance::Covariant,
                ast::Variance::Contravariant => Variance::Contravariant,
            };
            entry.params.push(self.types.add_param(param.name.text.clone(), variance));
        }
        let is_private = entry.is_private;
        let id = self.types.add_class(entry);
        self.classes[id].span = name.span;
        self.declare_symbol(BOTH, name, Symbol::Class(id), is_private);
        id
    }
}

/// A case takes its enum's type parameters unless it lists its own. One without fields leaves out
/// the covariant ones, and one that says `extends E[...]` those that it never mentions.
fn case_type_params<'a>(
    declaration: &'a ast::Enum,
    case: &'a ast::EnumCase,
) -> Vec<&'a ast::TypeParam> {
    if let Some(own) = &case.type_params {
        return own.iter().collect();
    }
    let fields = || case.params.iter().flatten().map(|param| &param.ty);
    let gives_arguments = case.parents.first().is_some_and(|parent| {
        parent.path.name.text == declaration.name.text && !parent.type_args.is_empty()
    });
    let has_fields =
        fields().next().is_some() || declaration.params.iter().flatten().next().is_some();
    let is_taken = |param: &&ast::TypeParam| match gives_arguments {
        true => {
            let arguments = case.parents.iter().flat_map(|parent| &parent.type_args);
            fields().chain(arguments).any(|ty| mentions(ty, &param.name.text))
        }
        false => has_fields || param.variance != ast::Variance::Covariant,
    };
    declaration.type_params.iter().filter(is_taken).collect()
}

fn mentions(ty: &ast::Type, name: &str) -> bool {
    let any = |parts: &[ast::Type]| parts.iter().any(|part| mentions(part, name));
    match &ty.kind {
        TypeKind::Named { path, args } => {
            path.module.is_none() && path.name.text == name || any(args)
        }
        TypeKind::Exact(inner) | TypeKind::Nullable(inner) => mentions(inner, name),
        TypeKind::Union(parts) | TypeKind::Intersection(parts) | TypeKind::Tuple(parts) => {
            any(parts)
        }
        TypeKind::Function { params, result, .. } => any(params) || mentions(result, name),
        TypeKind::Operator { left, right, .. } => mentions(left, name) || mentions(right, name),
        TypeKind::Match { scrutinee, cases, .. } => {
            mentions(scrutinee, name)
                || cases
                    .iter()
                    .any(|case| mentions(&case.pattern, name) || mentions(&case.body, name))
        }
        TypeKind::Wildcard | TypeKind::Literal(_) | TypeKind::Error => false,
    }
}
