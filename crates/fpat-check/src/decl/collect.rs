//! Gives every top-level declaration its id and its name, so that they may come in any order.

use fpat_syntax::ast::{self, Item, TypeKind};
use fpat_tree::Referent;
use fpat_types::{Class, ClassId, ClassKind, Extension, Variance};

use super::{ClassDeclaration, DeclarationChecker, Space, Symbol};
use crate::checker::Role;

impl<'p> DeclarationChecker<'_, 'p> {
    pub(super) fn collect(&mut self, items: &'p [Item]) {
        for item in items {
            match item {
                Item::Class(class) => self.collect_class(class),
                Item::Enum(declaration) => self.collect_enum(declaration),
                Item::Def(def) => self.collect_function(def),
                Item::TypeAlias(alias) => self.collect_alias(alias),
                Item::Val(val) => self.collect_global(val),
                Item::Stmt(statement) => self.collect_statement(statement),
                Item::Error(_, names) => self.declare_unparsed(Space::BOTH, names),
                Item::Extend(_) | Item::Cover(_) | Item::AssertType(..) => {}
            }
        }
    }

    fn collect_alias(&mut self, syntax: &'p ast::TypeAlias) {
        self.resolver().check_annotations(&syntax.modifiers, &[]);
        let params = self.resolver().add_invariant_params(&syntax.type_params);
        let alias = self.env.types.add_alias(syntax.name.text.clone(), params);
        let is_private = syntax.modifiers.private.is_some();
        self.declare_symbol(&[Space::Type], &syntax.name, Symbol::Alias(alias), is_private);
        self.env.pending_types.add_alias(alias, syntax);
    }

    fn collect_class(&mut self, class: &'p ast::Class) {
        let modifiers = &class.modifiers;
        self.resolver().check_annotations(modifiers, &[]);
        let predefined = match self.env.prelude_symbol(&class.name.text) {
            Symbol::Class(id)
                if self.env.role == Role::Builtin && modifiers.annotation("builtin").is_some() =>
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
        let id = match predefined {
            Some(id) => self.adopt_predefined_class(id, class),
            None => self.add_class(entry, &class.name, &type_params),
        };
        self.env.declared.class_facts[id].private_constructor = class.private_constructor;
        self.class_declarations.push(ClassDeclaration {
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

    /// Makes `class` the source of a class that the compiler knows beforehand.
    fn adopt_predefined_class(&mut self, id: ClassId, class: &ast::Class) -> ClassId {
        self.env.declared.classes[id].span = class.name.span;
        self.references.define(&class.name, Referent::Class(id));
        for (&param, written) in
            self.env.types.classes[id].params.clone().iter().zip(&class.type_params)
        {
            self.env.set_type_param_span(param, written.name.span);
            self.references.define_type_param(&written.name);
        }
        id
    }

    fn collect_enum(&mut self, declaration: &'p ast::Enum) {
        let ast::Enum { name, modifiers, params, parents, members, .. } = declaration;
        self.resolver().check_annotations(modifiers, &[]);
        let entry = self.class_entry(name, ClassKind::Enum, Extension::Sealed, modifiers, params);
        let type_params: Vec<_> = declaration.type_params.iter().collect();
        let id = self.add_class(entry, name, &type_params);
        self.class_declarations.push(ClassDeclaration {
            id,
            name,
            type_params,
            params: params.as_deref().unwrap_or_default(),
            parents,
            members,
            case_of: None,
            is_builtin: false,
        });
        for case in &declaration.cases {
            self.collect_case(id, declaration, case);
        }
        // A case that could not be parsed still has its name.
        for member in members {
            if let ast::Member::Error(_, names) = member {
                self.declare_unparsed(
                    Space::BOTH,
                    names.iter().filter(|name| !name.is_lower_case()),
                );
            }
        }
    }

    fn collect_case(
        &mut self,
        enum_id: ClassId,
        declaration: &'p ast::Enum,
        case: &'p ast::EnumCase,
    ) {
        let ast::EnumCase { name, modifiers, params, parents, .. } = case;
        self.resolver().check_annotations(modifiers, &[]);
        let mut entry =
            self.class_entry(name, ClassKind::EnumCase, Extension::Final, modifiers, params);
        entry.is_private |= declaration.modifiers.private.is_some();
        let type_params = case_type_params(declaration, case);
        let id = self.add_class(entry, name, &type_params);
        self.declare_case(name, enum_id, id);
        self.class_declarations.push(ClassDeclaration {
            id,
            name,
            type_params,
            params: params.as_deref().unwrap_or_default(),
            parents,
            members: &[],
            case_of: Some(enum_id),
            is_builtin: false,
        });
    }

    fn class_entry(
        &self,
        name: &ast::Name,
        kind: ClassKind,
        extension: Extension,
        modifiers: &ast::Modifiers,
        params: &Option<Vec<ast::Param>>,
    ) -> Class {
        let mut entry = Class::new(name.text.clone(), self.env.module, kind, extension);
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
        self.diagnostics.require_distinct(type_params.iter().map(|param| &param.name));
        for param in type_params {
            let variance = match param.variance {
                ast::Variance::Invariant => Variance::Invariant,
                ast::Variance::Covariant => Variance::Covariant,
                ast::Variance::Contravariant => Variance::Contravariant,
            };
            entry.params.push(self.resolver().add_type_param(&param.name, variance));
        }
        let is_private = entry.is_private;
        let is_case = entry.kind == ClassKind::EnumCase;
        let id = self.env.types.add_class(entry);
        self.env.declared.classes[id].span = name.span;
        if !is_case {
            self.declare_symbol(Space::BOTH, name, Symbol::Class(id), is_private);
        }
        id
    }
}

/// A case takes its enum's type parameters unless it lists its own. One without fields leaves out
/// the covariant ones, and one that says `extends E[...]` those that it never mentions.
fn case_type_params<'p>(
    declaration: &'p ast::Enum,
    case: &'p ast::EnumCase,
) -> Vec<&'p ast::TypeParam> {
    if let Some(own) = &case.type_params {
        return own.iter().collect();
    }
    let fields = || case.params.iter().flatten().map(|param| &param.ty);
    let gives_arguments = case.parents.first().is_some_and(|parent| {
        parent.path.name.text == declaration.name.text && !parent.type_args.is_empty()
    });
    let has_fields =
        fields().next().is_some() || declaration.params.iter().flatten().next().is_some();
    let is_taken = |param: &&ast::TypeParam| {
        if gives_arguments {
            let arguments = case.parents.iter().flat_map(|parent| &parent.type_args);
            fields().chain(arguments).any(|ty| mentions(ty, &param.name.text))
        } else {
            has_fields || param.variance != ast::Variance::Covariant
        }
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
