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

/// `name` or `module.name`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
}

impl Path {
    pub fn span(&self) -> Span {
        self.module.as_ref().map_or(self.name.span, |module| module.span.to(self.name.span))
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
