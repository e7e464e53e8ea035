//! The laws that make match types sound, on random hierarchies, and the cost of large inputs, in
//! steps.

mod assumptions;
mod emptiness;
mod graphs;
mod properties;
mod scale;
mod world;
