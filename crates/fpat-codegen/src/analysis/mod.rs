//! What translation must know of a function beforehand.

mod flow;
mod liveness;
mod releases;
mod returned_errors;

pub use flow::Flow;
pub use liveness::Liveness;
pub use releases::Release;
pub use returned_errors::ReturnedErrors;
