//! What translation must know of a function beforehand.

mod flow;
mod liveness;
mod releases;

pub use flow::Flow;
pub use liveness::Liveness;
pub use releases::Release;
