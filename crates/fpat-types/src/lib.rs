//! FPat's types: subtyping, disjointness and match-type reduction.
