//! Which of several modules supplies a bare name. The library can grow without changing what a
//! name means in any program, as its newer names give way to all that was there before them.

use fpat_types::ModuleId;

use crate::decl::Import;
use crate::env::Env;

/// The claim of one module to a bare name, from the weakest to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    NewerPrelude,
    NewerLibrary,
    OlderPrelude,
    OlderLibrary,
    User,
}

/// The public names of 0.1.0, by module. Nothing is ever added here.
const OLDER_NAMES: &[(&str, &str)] = &[
    ("buffer", "Buffer StringBuilder newBuffer newStringBuilder"),
    ("env", "variable"),
    ("io", "readAll eprint"),
    ("list", "range sum flatten zipWithIndex last find foldRight takeWhile dropWhile partition"),
    ("map", "Map SortedMap hashMap sortedMap"),
    (
        "math",
        "Pi E MaxInt MinInt floor ceil round exp log pow sin cos tan atan2 isNaN isFinite \
         bitCount gcd floorDiv floorMod intPow",
    ),
    (
        "prelude",
        "Obj Any Nothing Null Unit Bool Int int Float Char String Array Ref List Nil Cons Option \
         None Some Scalar SortKey Error MatchError NullError DivideByZero IndexError InitError \
         IoError hash min max print println eprintln args readLine readFile writeFile exit",
    ),
    ("queue", "Queue queueOf empty front"),
    ("set", "Set hashSet sortedSet"),
    (
        "tensor",
        "Shape End Dim All Dims1 Dims2 Dims3 Dims4 dims1 dims2 dims3 dims4 Count Rank Reverse \
         Reduce HasAxes ShapeError Tensor tabulate fill zeros fromList scalar zipWith add subtract \
         multiply divide reshape sum mean transpose matmul",
    ),
    (
        "text",
        "Prefix Suffix Infix integer decimal lines words replace repeat padLeft padRight fromChars \
         mapChars upperChar lowerChar toUpper toLower toHex",
    ),
    ("time", "monotonicNanos unixNanos timed"),
];

impl Precedence {
    /// `module` is the one that `import` loads.
    pub fn of_import(env: &Env, import: &Import, module: ModuleId, name: &str) -> Self {
        if !env.declared.namespace(module).is_builtin() {
            Self::User
        } else if is_older(&import.name, name) {
            Self::OlderLibrary
        } else {
            Self::NewerLibrary
        }
    }

    pub fn of_prelude(name: &str) -> Self {
        if is_older("prelude", name) { Self::OlderPrelude } else { Self::NewerPrelude }
    }
}

fn is_older(module: &str, name: &str) -> bool {
    let names = OLDER_NAMES.iter().find(|(stem, _)| *stem == module);
    names.is_some_and(|(_, names)| names.split(' ').any(|older| older == name))
}
