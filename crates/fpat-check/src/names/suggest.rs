//! Reports of unknown names, with a guess at what was meant.

use fpat_diagnostics::{Diagnostic, DiagnosticCode, did_you_mean};
use fpat_syntax::ast;
use fpat_types::{ClassKind, ModuleId};

use super::{Place, Space, Symbol};
use crate::checker::ModuleChecker;

/// A guess compares the name with every other in sight, so in a flood of errors only the first ones
/// get one.
const MOST_GUESSES: usize = 100;

/// What to write instead of a name from another language.
fn habit(space: Space, name: &str) -> Option<&'static str> {
    Some(match (space, name) {
        (Space::Type, "Boolean" | "bool") => "the type of truth values is `Bool`",
        (Space::Type, "Double" | "double" | "float" | "f32" | "f64") => {
            "the floating-point type is `Float`, of 64 bits"
        }
        (
            Space::Type,
            "Long" | "Integer" | "Short" | "Byte" | "i32" | "i64" | "u32" | "u64" | "usize",
        ) => "the integer type is `Int`, of 64 bits",
        (Space::Type, "str" | "string") => "the type of text is `String`",
        (Space::Type, "void" | "Void" | "unit") => {
            "a function that returns nothing useful has the result type `Unit`"
        }
        (Space::Type, "Object" | "AnyRef" | "AnyVal") => {
            "the type of every value is `Obj`, also called `Any`"
        }
        (Space::Type, "Self") => "write the name of the class",
        (_, "Exception" | "Throwable" | "RuntimeException") => "what is thrown is an `Error`",
        (_, "Vec" | "Vector" | "Seq") => {
            "the prelude has the immutable `List` and the mutable `Array`"
        }
        (Space::Value, "self") => "the receiver of a method is `this`",
        (Space::Value, "nil" | "NULL" | "undefined") => {
            "the absent value is `null`, and the empty list is `Nil`"
        }
        (Space::Value, "True" | "False") => "the truth values are `true` and `false`",
        (Space::Value, "break" | "continue") => {
            "loops have no `break` or `continue`: use a condition, or `return`"
        }
        (Space::Value, "printf" | "print_endline" | "puts") => {
            "print a line with `println(s\"x = $x\")`"
        }
        (Space::Value, "assert" | "require") => {
            "check a condition with `if (!c) throw Error(\"why\")`"
        }
        (Space::Value, "abs" | "sqrt") => "`abs` and `sqrt` are methods, as in `x.abs()`",
        _ => return None,
    })
}

impl ModuleChecker<'_> {
    pub fn may_guess(&self) -> bool {
        self.diagnostics.len() + self.scope.diagnostics.len() < MOST_GUESSES
    }

    pub fn report_unknown(&mut self, space: Space, name: &ast::Name) {
        let what = if space == Space::Type { "type" } else { "name" };
        let message = format!("there is no {what} `{}` in scope", name.text);
        let mut diagnostic = Diagnostic::error(DiagnosticCode::UnknownName, name.span, message);
        if self.may_guess() {
            diagnostic.help.extend(self.advice(space, &name.text));
        }
        self.report(diagnostic);
    }

    pub fn report_unknown_module(&mut self, qualifier: &ast::Name, name: &ast::Name) {
        let diagnostic = match self.find_symbol(Space::Type, &qualifier.text) {
            Ok(Symbol::Class(class)) => {
                let message =
                    format!("`{}` is a class, so it cannot qualify a name", qualifier.text);
                let help = match name.text == "empty" && class == self.prelude_class("List") {
                    true => "the empty list is `Nil`, or `[]`".into(),
                    false => {
                        format!(
                            "an enum's cases and all functions are named at module level, as in `{}`",
                            name.text
                        )
                    }
                };
                Diagnostic::error(DiagnosticCode::UnknownName, qualifier.span, message)
                    .with_help(help)
            }
            _ => {
                let message = format!("no imported module is called `{}`", qualifier.text);
                let imports = self.known.namespaces[self.module]
                    .imports
                    .iter()
                    .map(|import| import.name.as_str());
                let help = did_you_mean(&qualifier.text, imports).into_iter().collect();
                Diagnostic {
                    help,
                    ..Diagnostic::error(DiagnosticCode::UnknownName, qualifier.span, message)
                }
            }
        };
        self.report(diagnostic);
    }

    /// Reports `Colour::Red`, and says whether `left :: right` is that.
    pub fn report_path_with_colons(&mut self, left: &ast::Name, right: &ast::Name) -> bool {
        let class = |name: &ast::Name| match self.find_symbol(Space::Value, &name.text) {
            Ok(Symbol::Class(class)) if !self.is_locally_bound(&name.text) => Some(class),
            _ => None,
        };
        let is_path = class(left).zip(class(right)).is_some_and(|(owner, case)| {
            self.types.classes[owner].kind == ClassKind::Enum
                && self.types.parent_class(case) == Some(owner)
        });
        if is_path {
            self.report_unknown_module(left, right);
        }
        is_path
    }

    fn advice(&self, space: Space, name: &str) -> Option<String> {
        let own = &self.known.namespaces[self.module];
        if own.table(space).contains_key(name) {
            return Some("a top-level `var` is visible only to later statements; share a `Ref` with functions".into());
        }
        if let Place::Constructor { class, .. } = self.scope.place
            && space == Space::Value
            && (self.find_field_of(class, name).is_some()
                || !self.declarations_of(class, name).is_empty())
        {
            return Some(
                "the object is not built yet: only earlier fields are in scope here".into(),
            );
        }
        for import in &own.imports {
            let table = import.module.map(|module| self.known.namespaces[module].table(space));
            if table.and_then(|table| table.get(name)).is_some_and(|entry| !entry.is_private) {
                return Some(format!(
                    "write `{}.{name}`, or add it to the names in the import's braces",
                    import.name
                ));
            }
            if import.name == name {
                return Some(format!(
                    "`{name}` is a module: name something in it, as in `{name}.item`"
                ));
            }
        }
        match space {
            Space::Type
                if self.scope.find_value(name).is_some()
                    || self.find_symbol(Space::Value, name).is_ok() =>
            {
                Some(format!("`{name}` is a value, not a type"))
            }
            Space::Value
                if self.scope.find_type(name).is_some()
                    || self.find_symbol(Space::Type, name).is_ok() =>
            {
                Some(format!("`{name}` is a type, not a value"))
            }
            _ => {
                habit(space, name).map(str::to_owned).or_else(|| self.closest_in_sight(space, name))
            }
        }
    }

    fn closest_in_sight(&self, space: Space, name: &str) -> Option<String> {
        let imported =
            self.known.namespaces[self.module].imports.iter().filter_map(|import| import.module);
        let top_level = imported
            .chain([self.module, ModuleId::PRELUDE])
            .flat_map(|module| self.known.namespaces[module].table(space).keys())
            .filter(|candidate| self.find_symbol(space, candidate).is_ok());
        let members = match (space, self.scope.place) {
            (Space::Value, Place::Method { class, .. } | Place::Constructor { class, .. }) => {
                self.member_names(class)
            }
            _ => Vec::new(),
        };
        did_you_mean(
            name,
            top_level.chain(self.scope.names(space)).chain(&members).map(|name| name.as_str()),
        )
    }
}
