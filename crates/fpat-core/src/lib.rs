//! FPat's first-order intermediate representation and its optimiser.
