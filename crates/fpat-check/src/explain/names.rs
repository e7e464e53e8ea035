//! Names that stand for nothing, with a guess at what was meant.

use fpat_diagnostics::{Applicability, Diagnostic, DiagnosticCode, Edit, Fix, Span};
use fpat_syntax::ast;
use fpat_types::{ClassId, ModuleId};

use super::{Advice, advised, may_guess, replacement};
use crate::decl::{Space, Symbol};
use crate::diagnostics::Diagnostics;
use crate::env::Env;
use crate::members;
use crate::resolve::{Enclosing, Scope};

pub fn duplicate_name(name: &ast::Name, earlier: Span) -> Diagnostic {
    let message = format!("`{}` is declared twice", name.text);
    Diagnostic::error(DiagnosticCode::DuplicateName, name.span, message)
        .with_label(earlier, "first declared here")
        .with_label(name.span, "declared again here")
}

pub fn private_name(name: &ast::Name, declaration: Span) -> Diagnostic {
    let message = format!("`{}` is private to its module", name.text);
    Diagnostic::error(DiagnosticCode::PrivateName, name.span, message)
        .with_label(declaration, "declared `private` here")
}

/// Code at `span` builds, copies or extends the class `name` outside its module.
pub fn private_constructor(name: &str, span: Span, private: Span) -> Diagnostic {
    let message = format!("the constructor of `{name}` is private to its module");
    Diagnostic::error(DiagnosticCode::PrivateName, span, message)
        .with_label(private, "declared `private` here")
        .with_help("only that module can build, copy or extend it: call one of its functions")
}

/// A bare name that is not in scope. `reported` are the diagnostics of its declaration so far.
pub fn unknown_name(
    env: &Env,
    scope: &Scope,
    reported: &Diagnostics,
    space: Space,
    name: &ast::Name,
) -> Diagnostic {
    let message = format!("there is no {} `{}` in scope", space.noun(), name.text);
    let advice = if may_guess(env, reported) { advice(env, scope, space, name) } else { None };
    advised(Diagnostic::error(DiagnosticCode::UnknownName, name.span, message), advice)
}

/// `qualifier.name`, where the module has no such name.
pub fn unknown_in_module(
    env: &Env,
    module: ModuleId,
    space: Space,
    qualifier: &ast::Name,
    name: &ast::Name,
) -> Diagnostic {
    let message =
        format!("the module `{}` has no {} `{}`", qualifier.text, space.noun(), name.text);
    let entries = env.declared.namespace(module).table(space).iter();
    let public = entries.filter(|(_, entry)| !entry.is_private).map(|(name, _)| name.as_str());
    let diagnostic = Diagnostic::error(DiagnosticCode::UnknownName, name.span, message);
    advised(diagnostic, Advice::nearest(name, public))
}

/// `qualifier.name`, where the qualifier is no imported module.
pub fn unknown_module(
    env: &Env,
    scope: &Scope,
    qualifier: &ast::Name,
    name: &ast::Name,
) -> Diagnostic {
    if let Ok(Symbol::Class(class)) = scope.find_symbol(env, Space::Type, &qualifier.text) {
        return class_as_qualifier(env, scope, class, qualifier, name);
    }
    let message = format!("no imported module is called `{}`", qualifier.text);
    let imports = env.declared.namespace(env.module).imports();
    let advice = Advice::nearest(qualifier, imports.iter().map(|import| import.name.as_str()));
    advised(Diagnostic::error(DiagnosticCode::UnknownName, qualifier.span, message), advice)
}

/// `Shape.Circle`, where `Shape` is no enum, or `List.empty`.
fn class_as_qualifier(
    env: &Env,
    scope: &Scope,
    class: ClassId,
    qualifier: &ast::Name,
    name: &ast::Name,
) -> Diagnostic {
    let path = qualifier.span.to(name.span);
    let advice = if name.text == "empty" && class == env.prelude_class("List") {
        Advice::new("the empty list is `Nil`, or `[]`")
            .with_fix(Fix::suggested("write `Nil`", [Edit::replace(path, "Nil")]))
    } else {
        let is_its_case = match scope.find_symbol(env, Space::Value, &name.text) {
            Ok(Symbol::Class(case)) => env.types.parent_class(case) == Some(class),
            _ => false,
        };
        let fix = (is_its_case && !scope.is_locally_bound(env, &name.text)).then(|| {
            let message = format!("write `{}` alone", name.text);
            let edits = [Edit::delete(Span { end: name.span.start, ..path })];
            // A pattern would take a lower-case name for a variable.
            if name.is_lower_case() {
                Fix::suggested(message, edits)
            } else {
                Fix::certain(message, edits)
            }
        });
        let help =
            format!("classes and functions are named at module level, as in `{}`", name.text);
        Advice::new(help).with_fix(fix)
    };
    let message = format!("`{}` is a class, so it cannot qualify a name", qualifier.text);
    advised(Diagnostic::error(DiagnosticCode::UnknownName, qualifier.span, message), advice)
}

/// The likeliest reason first: the name is out of reach, in the other space, from another
/// language, or misspelt.
fn advice(env: &Env, scope: &Scope, space: Space, name: &ast::Name) -> Option<Advice> {
    out_of_reach(env, scope, space, &name.text)
        .or_else(|| in_an_import(env, space, name))
        .or_else(|| in_the_other_space(env, scope, space, &name.text))
        .or_else(|| habit(scope, space, name))
        .or_else(|| closest_in_sight(env, scope, space, name))
}

fn out_of_reach(env: &Env, scope: &Scope, space: Space, name: &str) -> Option<Advice> {
    if env.declared.namespace(env.module).table(space).contains_key(name) {
        return Some(Advice::new(
            "a top-level `var` is visible only to later statements; share a `Ref` with functions",
        ));
    }
    if space == Space::Value && scope.bound_by_is.contains(name) {
        return Some(Advice::new(
            "what an `is` binds holds to the right of `&&` and in the code that the whole \
             condition guards, but does not pass `||` or `!`",
        ));
    }
    let Enclosing::Constructor { class, .. } = scope.enclosing else { return None };
    let is_member = space == Space::Value
        && (members::find_field_of(env, class, name).is_some()
            || !members::declarations_of(env, class, name).is_empty());
    is_member
        .then(|| Advice::new("the object is not built yet: only earlier fields are in scope here"))
}

fn in_an_import(env: &Env, space: Space, name: &ast::Name) -> Option<Advice> {
    let text = &name.text;
    env.declared.namespace(env.module).imports().iter().find_map(|import| {
        let table = import.module.map(|module| env.declared.namespace(module).table(space));
        if table.and_then(|table| table.get(text)).is_some_and(|entry| !entry.is_private) {
            let path = format!("{}.{text}", import.name);
            let help = format!("write `{path}`, or add it to the names in the import's braces");
            return Some(Advice::new(help).with_fix(replacement(name, &path)));
        }
        (import.name == *text).then(|| {
            Advice::new(format!("`{text}` is a module: name something in it, as in `{text}.item`"))
        })
    })
}

fn in_the_other_space(env: &Env, scope: &Scope, space: Space, name: &str) -> Option<Advice> {
    let is_top_level = |other| scope.find_symbol(env, other, name).is_ok();
    match space {
        Space::Type => (scope.find_value(name).is_some() || is_top_level(Space::Value))
            .then(|| Advice::new(format!("`{name}` is a value, not a type"))),
        Space::Value => (scope.find_type(name).is_some() || is_top_level(Space::Type))
            .then(|| Advice::new(format!("`{name}` is a type, not a value"))),
    }
}

/// What to write instead of a name from another language.
fn habit(scope: &Scope, space: Space, name: &ast::Name) -> Option<Advice> {
    const FLOAT: &str = "the floating-point type is `Float`, of 64 bits";
    const INT: &str = "the integer type is `Int`, of 64 bits";
    const TRUTH: &str = "the truth values are `true` and `false`";
    const ABSENT: &str = "the absent value is `null`, and the empty list is `Nil`";
    let certain =
        |text| Some(Fix { applicability: Applicability::Certain, ..replacement(name, text) });
    let likely = |text| Some(replacement(name, text));
    let is_in_method = matches!(scope.enclosing, Enclosing::Method { .. });
    let (help, fix) = match (space, name.text.as_str()) {
        (Space::Type, "Boolean" | "bool") => {
            ("the type of truth values is `Bool`", certain("Bool"))
        }
        (Space::Type, "Double" | "double" | "f64") => (FLOAT, certain("Float")),
        (Space::Type, "float" | "f32") => (FLOAT, likely("Float")),
        (Space::Type, "Long" | "i64") => (INT, certain("Int")),
        (Space::Type, "Integer" | "Short" | "Byte" | "i32" | "u32" | "u64" | "usize") => {
            (INT, likely("Int"))
        }
        (Space::Type, "str" | "string") => ("the type of text is `String`", certain("String")),
        (Space::Type, "void" | "Void" | "unit") => {
            ("a function that returns nothing useful has the result type `Unit`", likely("Unit"))
        }
        (Space::Type, "Object" | "AnyRef" | "AnyVal") => {
            ("the type of every value is `Obj`, also called `Any`", likely("Obj"))
        }
        (Space::Type, "Self") => ("write the name of the class", None),
        (_, "Exception" | "Throwable" | "RuntimeException") => {
            ("what is thrown is an `Error`", likely("Error"))
        }
        (_, "Vec" | "Vector" | "Seq") => {
            ("the prelude has the immutable `List` and the mutable `Array`", None)
        }
        (Space::Value, "self") => {
            ("the receiver of a method is `this`", certain("this").filter(|_| is_in_method))
        }
        (Space::Value, "nil") => (ABSENT, None),
        (Space::Value, "NULL" | "undefined") => (ABSENT, likely("null")),
        (Space::Value, "True") => (TRUTH, certain("true")),
        (Space::Value, "False") => (TRUTH, certain("false")),
        (Space::Value, "loop") => ("an endless loop is `while (true) body`", None),
        (Space::Value, "break" | "continue") => {
            ("loops have no `break` or `continue`: use a condition, or `return`", None)
        }
        (Space::Value, "printf" | "print_endline" | "puts") => {
            ("print a line with `println(s\"x = $x\")`", likely("println"))
        }
        (Space::Value, "require") => {
            ("check a condition with `assert(c, \"why\")`", likely("assert"))
        }
        (Space::Value, "abs" | "sqrt") => ("`abs` and `sqrt` are methods, as in `x.abs()`", None),
        _ => return None,
    };
    Some(Advice::new(help).with_fix(fix))
}

fn closest_in_sight(env: &Env, scope: &Scope, space: Space, name: &ast::Name) -> Option<Advice> {
    let imports = env.declared.namespace(env.module).imports();
    let top_level = (imports.iter().filter_map(|import| import.module))
        .chain([env.module, ModuleId::PRELUDE])
        .flat_map(|module| env.declared.namespace(module).table(space).keys())
        .filter(|candidate| scope.find_symbol(env, space, candidate).is_ok());
    let members = match (space, scope.enclosing.class()) {
        (Space::Value, Some(class)) => members::names_in(env, class),
        _ => Vec::new(),
    };
    let candidates = top_level.chain(scope.names(space)).chain(&members);
    Advice::nearest(name, candidates.map(|name| name.as_str()))
}
