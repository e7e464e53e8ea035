//! What a `where` clause or an `assert type` says of two types.

use fpat_diagnostics::Span;
use fpat_syntax::ast::Relation;
use fpat_types::{Substitution, Ty, Types};

/// One part of a `where` clause, or an assertion.
#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub span: Span,
    pub left: Ty,
    pub relation: Relation,
    pub right: Ty,
}

impl Constraint {
    pub fn holds(self, types: &mut Types) -> bool {
        match self.relation {
            Relation::Equal => types.is_equivalent(self.left, self.right),
            Relation::Subtype => types.is_subtype(self.left, self.right),
        }
    }

    pub fn assume(self, types: &mut Types) {
        match self.relation {
            Relation::Equal => types.assume_equal(self.left, self.right),
            Relation::Subtype => types.assume_subtype(self.left, self.right),
        }
    }

    pub fn substitute(self, types: &mut Types, substitution: &Substitution) -> Self {
        let left = types.substitute(self.left, substitution);
        let right = types.substitute(self.right, substitution);
        Self { left, right, ..self }
    }

    /// Whether the two say the same, wherever they stand.
    pub fn repeats(self, other: Self) -> bool {
        self.left == other.left && self.relation == other.relation && self.right == other.right
    }

    /// Says how the two sides of a constraint that does not hold come out.
    pub fn describe_failure(self, types: &mut Types) -> String {
        let left = types.show(self.left);
        let right = types.show(self.right);
        match self.relation {
            Relation::Equal => format!("`{left}` is not the same type as `{right}`"),
            Relation::Subtype => format!("`{left}` is not a subtype of `{right}`"),
        }
    }
}
