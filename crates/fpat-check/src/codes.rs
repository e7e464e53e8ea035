//! The codes of the checker's diagnostics.

use fpat_diagnostics::Code;

pub const AMBIGUOUS_CASE: Code = Code("ambiguous-case");
pub const ANNOTATION: Code = Code("annotation");
pub const ARITY: Code = Code("arity");
pub const BAD_COVER: Code = Code("bad-cover");
pub const BAD_FOREIGN: Code = Code("bad-foreign");
pub const BAD_OVERRIDE: Code = Code("bad-override");
pub const BAD_PATTERN: Code = Code("bad-pattern");
pub const CANNOT_INFER: Code = Code("cannot-infer");
pub const CASE_OWNER: Code = Code("case-owner");
pub const CYCLIC_TYPE: Code = Code("cyclic-type");
pub const DUPLICATE_NAME: Code = Code("duplicate-name");
pub const FORWARD_REFERENCE: Code = Code("forward-reference");
pub const IMMUTABLE: Code = Code("immutable");
pub const INHERITANCE: Code = Code("inheritance");
pub const LIMIT: Code = Code("limit");
pub const MISPLACED: Code = Code("misplaced");
pub const MISSING_DEFAULT: Code = Code("missing-default");
pub const NON_EXHAUSTIVE: Code = Code("non-exhaustive");
pub const NULLABLE_ACCESS: Code = Code("nullable-access");
pub const PRIVATE_NAME: Code = Code("private-name");
pub const TYPE_ASSERTION: Code = Code("type-assertion");
pub const TYPE_MISMATCH: Code = Code("type-mismatch");
pub const UNCHECKED_TYPE_TEST: Code = Code("unchecked-type-test");
pub const UNKNOWN_NAME: Code = Code("unknown-name");
pub const UNMET_CONSTRAINT: Code = Code("unmet-constraint");
pub const UNREACHABLE: Code = Code("unreachable");
pub const UNSAFE: Code = Code("unsafe");
pub const VARIANCE: Code = Code("variance");
