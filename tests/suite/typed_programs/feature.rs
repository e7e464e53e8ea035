//! What a program can contain: the features of the language, and the kinds of near miss.

use super::model::Type;

/// Declares an enum, and `ALL` with its variants.
macro_rules! listed_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name { $($(#[$variant_doc])* $variant,)* }

        impl $name {
            pub const ALL: &[$name] = &[$($name::$variant),*];
        }
    };
}

listed_enum! {
    /// Each program stresses some features and leaves others out, so that rare combinations meet.
    Feature {
        Array,
        Assertion,
        Call,
        CaseFunction,
        Class,
        Closure,
        Coalesce,
        Conditional,
        Cover,
        DefaultArgument,
        EmptyType,
        Evidence,
        Exact,
        Exception,
        Extractor,
        Fold,
        ForClauses,
        Indexed,
        Intersection,
        Is,
        IsGuard,
        List,
        LiteralType,
        LocalDef,
        Loop,
        LowerBound,
        Match,
        MatchType,
        Method,
        MutableField,
        MutualRecursion,
        NeverReturns,
        Nullable,
        OpenFunction,
        Operator,
        OperatorMethod,
        Polymorphic,
        Primitive,
        Range,
        Recursion,
        Return,
        Sealed,
        SharedCase,
        Trait,
        Trusted,
        Tuple,
        TypeParameter,
        Typecase,
        Union,
        UpperBound,
        Use,
        Val,
        Var,
        Variance,
        Where,
    }
}

impl Feature {
    /// The feature that the outermost form of a type shows.
    pub fn of_type(ty: &Type) -> Option<Feature> {
        match ty {
            Type::Nothing => Some(Feature::EmptyType),
            Type::Literal(..) => Some(Feature::LiteralType),
            Type::Param(_) => Some(Feature::TypeParameter),
            Type::Exact(..) => Some(Feature::Exact),
            Type::Union(parts) if parts.contains(&Type::Null) => Some(Feature::Nullable),
            Type::Union(_) => Some(Feature::Union),
            Type::Intersection(_) => Some(Feature::Intersection),
            Type::Tuple(_) => Some(Feature::Tuple),
            Type::Polymorphic(..) => Some(Feature::Polymorphic),
            Type::Match(..) => Some(Feature::MatchType),
            _ => None,
        }
    }
}

listed_enum! {
    /// The one way in which a program departs from what the model knows to be well typed.
    NearMiss {
        /// A value is given a type that surely does not hold all of its own.
        WrongType,
        /// A type argument surely breaks a bound or a `where` clause.
        BrokenBound,
        /// A field has the type of a contravariant parameter.
        WrongVariance,
        /// An `assert type` is surely false.
        FalseAssertion,
        /// A mutable field is covariant, matched, read in safe code, or given a wrong type.
        MisusedMutableField,
        /// An argument is given twice, by an unknown name, or by position after one by name.
        MisplacedArgument,
        /// Nothing says which of two enums' cases a name means.
        UndecidedCase,
        /// A `@safe` function prints.
        UnsafeExtractor,
        /// A name that an `is` binds is used past `||` or `!`, or outside what the test guards.
        NameOutOfReach,
        /// A case takes a variant index to teach the reverse of what it does.
        ReversedFact,
        /// A case relies on what the pattern of another case teaches.
        StrayFact,
        /// A value is given a type that the model can neither prove nor refute, and is used at it.
        DoubtfulType,
        /// A case relies on more than its pattern proves.
        ForgedFact,
        /// Bounds are chosen with no type arguments in mind. They may be out of order, form a
        /// cycle or justify each other, and the body relies on them.
        ArbitraryBounds,
        /// A match or a cover lacks one of its cases, which may have no values.
        MissingCase,
        /// A `@trusted` extractor throws.
        FalseClaim,
    }
}

/// What the compiler owes a program.
#[derive(Clone, Copy, PartialEq)]
pub enum Expectation {
    Refusal,
    /// If it is accepted, all modes give one result.
    Agreement,
    /// If it is accepted, it runs to its end in all modes, whatever it prints.
    MemorySafety,
}

impl Expectation {
    pub fn of(miss: Option<NearMiss>) -> Self {
        use NearMiss::*;
        match miss {
            Some(WrongType | BrokenBound | WrongVariance | FalseAssertion | UnsafeExtractor) => {
                Expectation::Refusal
            }
            Some(ReversedFact | StrayFact) => Expectation::Refusal,
            Some(DoubtfulType | ForgedFact | ArbitraryBounds | MissingCase) | None => {
                Expectation::Agreement
            }
            Some(NameOutOfReach) => Expectation::Refusal,
            Some(MisusedMutableField | MisplacedArgument | UndecidedCase) => Expectation::Refusal,
            Some(FalseClaim) => Expectation::MemorySafety,
        }
    }
}
