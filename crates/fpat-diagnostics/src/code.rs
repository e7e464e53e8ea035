//! The kinds of diagnostic, and the stable names by which users and tools know them.

/// The stable name of a kind of diagnostic, such as `type-mismatch`. The compiler's own are the
/// [`DiagnosticCode`]s; a tool that reports through this crate may make others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(pub &'static str);

macro_rules! diagnostic_codes {
    ($($variant:ident = $name:literal,)*) => {
        /// Every kind of diagnostic that the compiler reports. `fpat help NAME` explains each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum DiagnosticCode {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl DiagnosticCode {
            /// In the order of their names.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

diagnostic_codes! {
    AmbiguousCase = "ambiguous-case",
    Annotation = "annotation",
    Arity = "arity",
    BadCover = "bad-cover",
    BadForeign = "bad-foreign",
    BadOverride = "bad-override",
    BadPattern = "bad-pattern",
    CannotInfer = "cannot-infer",
    CaseOwner = "case-owner",
    CyclicType = "cyclic-type",
    DeadCode = "dead-code",
    DuplicateName = "duplicate-name",
    Encoding = "encoding",
    ForwardReference = "forward-reference",
    Immutable = "immutable",
    Import = "import",
    ImpossibleComparison = "impossible-comparison",
    Inheritance = "inheritance",
    Limit = "limit",
    Misplaced = "misplaced",
    MissingDefault = "missing-default",
    NonExhaustive = "non-exhaustive",
    NullableAccess = "nullable-access",
    PrivateName = "private-name",
    Syntax = "syntax",
    TypeAssertion = "type-assertion",
    TypeFuel = "type-fuel",
    TypeMismatch = "type-mismatch",
    UncheckedTypeTest = "unchecked-type-test",
    UnknownName = "unknown-name",
    UnmetConstraint = "unmet-constraint",
    Unreachable = "unreachable",
    Unsafe = "unsafe",
    UnusedName = "unused-name",
    UnusedValue = "unused-value",
    Variance = "variance",
}

impl DiagnosticCode {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }
}

impl From<DiagnosticCode> for Code {
    fn from(code: DiagnosticCode) -> Self {
        Self(code.name())
    }
}

impl PartialEq<DiagnosticCode> for Code {
    fn eq(&self, other: &DiagnosticCode) -> bool {
        self.0 == other.name()
    }
}
