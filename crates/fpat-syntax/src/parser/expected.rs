//! What a rule wanted where it failed, as a message says it. These are the ones that `habits` tells
//! apart.

use crate::token::Kind;

pub const ARROW: &str = Kind::HeadEnd.description();
pub const BY: &str = "`by`";
pub const CASE: &str = Kind::Case.description();
pub const CONDITION: &str = "`(` and a condition";
pub const END_OF_STATEMENT: &str = "`;` or a new line";
pub const EXPRESSION: &str = "an expression";
pub const GENERATOR: &str = "`(` and a generator";
pub const GENERATOR_END: &str = "`)` after the generator";
pub const LEFT_ARROW: &str = Kind::LeftArrow.description();
pub const MORE_IN_BRACKETS: &str = "`,` or `]`";
pub const MORE_IN_PARENTHESES: &str = "`,` or `)`";
pub const NAME: &str = Kind::Name.description();
pub const PARAMETERS: &str = "`(` and the parameters";
pub const PARAMETER_TYPE: &str = "`:` and the parameter's type";
pub const PATTERN: &str = "a pattern";
pub const RANGE_END: &str = "a literal to end the range";
pub const TYPE: &str = "a type";
pub const VALUE: &str = "`=` and a value";
