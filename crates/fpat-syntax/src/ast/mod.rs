//! The syntax tree.
//!
//! Parentheses that only group leave no node. Whatever can be long is flat, and the parser bounds
//! the depth of the rest, so later stages may recurse. An `Error` node stands for text whose fault
//! has been reported: it should fit everywhere and cause no further diagnostic.

mod decl;
mod expr;
mod pattern;
mod ty;

pub use decl::*;
pub use expr::*;
pub use pattern::*;
pub use smol_str::SmolStr;
pub use ty::*;

use fpat_diagnostics::Span;

/// One source file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    /// The `language calculus` line.
    pub calculus: Option<Span>,
    pub imports: Vec<Import>,
    /// Declarations and statements, as written.
    pub items: Vec<Item>,
    /// Every comment, in order.
    pub comments: Vec<Span>,
}

/// `import geo.shapes` or `import geo.shapes.{Circle, area}`.
#[derive(Clone, Debug, PartialEq)]
pub struct Import {
    pub span: Span,
    /// Never empty.
    pub path: Vec<Name>,
    /// The names in braces.
    pub only: Option<Vec<Name>>,
}

/// An identifier, in NFC.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: SmolStr,
    pub span: Span,
}

impl Name {
    /// Whether a pattern takes this name for a variable: it starts with a lower-case letter or `_`.
    pub fn is_lower_case(&self) -> bool {
        self.text.starts_with(|first: char| first == '_' || first.is_lowercase())
    }

    /// Whether this is `_`, which may stand for the name of a parameter.
    pub fn is_wildcard(&self) -> bool {
        self.text == "_"
    }
}

/// `name`, `module.name`, `Enum.Case` or `module.Enum.Case`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    /// The first of three names.
    pub outer: Option<Name>,
    /// What stands directly before the name: a module or an enum.
    pub module: Option<Name>,
    pub name: Name,
}

impl Path {
    /// A name without a qualifier.
    pub fn bare(name: Name) -> Self {
        Self { outer: None, module: None, name }
    }

    pub fn span(&self) -> Span {
        let first = self.outer.as_ref().or(self.module.as_ref());
        first.map_or(self.name.span, |first| first.span.to(self.name.span))
    }
}

/// A prefix `-` directly before a number is part of it.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Float(f64),
    Bool(bool),
    Char(char),
    String(SmolStr),
    Null,
    Unit,
}
