//! Pattern matrices to decision graphs, with extractor fusion and coverage checking.

mod strategy;

pub use strategy::Strategy;
