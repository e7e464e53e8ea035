//! What translation must know of a function beforehand.

mod flow;
mod liveness;

pub use flow::Flow;
pub use liveness::Liveness;
