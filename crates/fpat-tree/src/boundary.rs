//! The functions that C calls or supplies, as C sees them.

use fpat_types::Ty;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::FunctionId;

#[derive(Debug, Default)]
pub struct Boundary {
    /// Empty unless the program is a library.
    pub exports: IndexMap<FunctionId, Foreign, FxBuildHasher>,
    /// Those of one name have one signature.
    pub externs: IndexMap<FunctionId, Foreign, FxBuildHasher>,
    pub handle_types: Vec<HandleType>,
}

#[derive(Clone, Debug)]
pub struct Foreign {
    /// As C spells it, less a library's prefix.
    pub name: String,
    /// As in `price(kind: String): Int`.
    pub declaration: String,
    pub doc: Option<String>,
    pub params: Vec<(String, Crossing)>,
    pub result: Crossing,
}

/// How a value passes between FPat and C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// Nothing passes.
    Unit,
    Int,
    Float,
    Bool,
    Char,
    String,
    /// `ty` is an index of [`Boundary::handle_types`]. `null` passes as 0, and not as a handle.
    Handle {
        ty: u32,
        is_nullable: bool,
    },
}

/// Type arguments are erased, so a handle carries the type that it was given out with. No two of
/// these are equivalent.
#[derive(Clone, Debug)]
pub struct HandleType {
    pub ty: Ty,
    pub name: String,
    /// The indices of those that may stand for this one, in order, its own among them.
    pub subtypes: Vec<u32>,
}

/// The functions on `double`s that only libm has.
const MATH: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh erf erfc exp exp10 \
    exp2 expm1 fabs fdim floor fma fmax fmin fmod hypot j0 j1 jn lgamma llrint llround log log10 \
    log1p log2 logb lrint lround nearbyint nextafter pow remainder rint round scalbln sin sinh \
    sqrt tan tanh tgamma trunc y0 y1 yn";

impl Foreign {
    /// Whether this `extern def` names a function of libm.
    pub fn is_math(&self) -> bool {
        let count = |wanted| self.params.iter().filter(|(_, crossing)| *crossing == wanted).count();
        let floats = count(Crossing::Float);
        let ints = count(Crossing::Int);
        (1..=3).contains(&floats)
            && ints <= 1
            && floats + ints == self.params.len()
            && matches!(self.result, Crossing::Float | Crossing::Int)
            && MATH.split_whitespace().any(|name| name == self.name)
    }

    /// The parameters, then the result.
    pub fn crossings(&self) -> impl Iterator<Item = Crossing> {
        self.params.iter().map(|&(_, crossing)| crossing).chain([self.result])
    }
}
