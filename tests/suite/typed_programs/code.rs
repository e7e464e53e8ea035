//! Source text as a tree, whose nodes say how they may shrink and what they contain.

use super::feature::{Feature, NearMiss};
use super::model::{Name, Type};
use std::fmt::{self, Display, Formatter};

#[derive(Clone, Debug)]
pub enum Code {
    Text(String),
    Node(Role, Vec<Code>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Plain,
    /// The program still ends without it.
    Optional,
    /// It may give way to an expression inside it, or to this simple one of its type.
    Expression(Option<String>),
    Feature(Feature),
    NearMiss(NearMiss),
    /// It may call a function value, and so whatever lambda holds it.
    CallsClosure,
}

/// `code!("if ($) $ else 0", a, b)` puts one part in the place of each `$`.
macro_rules! code {
    ($template:expr $(, $part:expr)* $(,)?) => {
        Code::fill($template, vec![$(Code::from($part)),*])
    };
}
pub(super) use code;

impl Code {
    pub const EMPTY: Code = Code::Text(String::new());

    pub fn fill(template: &str, parts: Vec<Code>) -> Code {
        assert_eq!(template.matches('$').count(), parts.len(), "{template}");
        let mut parts = parts.into_iter();
        let mut children = Vec::new();
        for text in template.split('$') {
            children.push(Code::from(text));
            children.extend(parts.next());
        }
        Code::Node(Role::Plain, children)
    }

    pub fn join(parts: impl IntoIterator<Item = impl Into<Code>>, separator: &str) -> Code {
        let mut children = Vec::new();
        for part in parts {
            if !children.is_empty() {
                children.push(Code::from(separator));
            }
            children.push(part.into());
        }
        Code::Node(Role::Plain, children)
    }

    /// One part to a line. The shrinker may take out any of them.
    pub fn lines(parts: impl IntoIterator<Item = Code>) -> Code {
        Code::join(parts.into_iter().map(|part| code!("$\n", part).optional()), "")
    }

    pub fn block(statements: Vec<Code>, result: Code) -> Code {
        code!("{\n$$\n}", Code::lines(statements), result)
    }

    pub fn with_role(self, role: Role) -> Code {
        Code::Node(role, vec![self])
    }

    pub fn optional(self) -> Code {
        self.with_role(Role::Optional)
    }

    pub fn showing(self, feature: Feature) -> Code {
        self.with_role(Role::Feature(feature))
    }

    pub fn missing(self, miss: NearMiss) -> Code {
        self.with_role(Role::NearMiss(miss))
    }

    pub fn calls_closure(&self) -> bool {
        self.roles().contains(&&Role::CallsClosure)
    }

    pub fn features(&self) -> impl Iterator<Item = Feature> {
        self.roles().into_iter().filter_map(|role| match role {
            Role::Feature(feature) => Some(*feature),
            _ => None,
        })
    }

    pub fn near_miss(&self) -> Option<NearMiss> {
        self.roles().into_iter().find_map(|role| match role {
            Role::NearMiss(miss) => Some(*miss),
            _ => None,
        })
    }

    fn roles(&self) -> Vec<&Role> {
        let roles = self.nodes().into_iter().filter_map(|node| match node {
            Code::Node(role, _) => Some(role),
            Code::Text(_) => None,
        });
        roles.collect()
    }

    /// This node and all below it, in the order of the text.
    pub fn nodes(&self) -> Vec<&Code> {
        let mut nodes = Vec::new();
        let mut pending = vec![self];
        while let Some(node) = pending.pop() {
            nodes.push(node);
            if let Code::Node(_, children) = node {
                pending.extend(children.iter().rev());
            }
        }
        nodes
    }

    /// The text, without indentation.
    pub fn text(&self) -> String {
        let texts = self.nodes().into_iter().filter_map(|node| match node {
            Code::Text(text) => Some(text.as_str()),
            Code::Node(..) => None,
        });
        texts.collect()
    }
}

/// Indents by the braces that are open.
impl Display for Code {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut depth = 0;
        for line in self.text().lines() {
            let indent = depth - usize::from(line.starts_with('}'));
            writeln!(f, "{}{line}", "  ".repeat(indent))?;
            depth = depth + line.matches('{').count() - line.matches('}').count();
        }
        Ok(())
    }
}

impl From<String> for Code {
    fn from(text: String) -> Self {
        Code::Text(text)
    }
}

impl From<&str> for Code {
    fn from(text: &str) -> Self {
        Code::Text(text.into())
    }
}

impl From<&Name> for Code {
    fn from(name: &Name) -> Self {
        Code::Text(name.to_string())
    }
}

impl From<&Type> for Code {
    fn from(ty: &Type) -> Self {
        let shown = ty.subterms().into_iter().filter_map(Feature::of_type);
        shown.fold(Code::Text(ty.to_string()), Code::showing)
    }
}
