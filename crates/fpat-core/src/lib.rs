//! FPat's first-order intermediate representation and its optimiser.

pub mod ir;
