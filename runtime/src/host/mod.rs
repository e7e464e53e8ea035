//! The boundary with C: values that cross it, and the API of a library.

#[cfg_attr(not(standalone), expect(dead_code, reason = "only a library links it"))]
mod api;
mod handles;
#[cfg_attr(not(standalone), expect(dead_code, reason = "only a library links it"))]
mod math;
pub mod stdio;
pub mod values;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

pub use handles::Handles;

/// What a vm keeps for C's sake.
#[derive(Default)]
pub struct Host {
    pub handles: Handles,
    /// The strings that C may be reading.
    #[expect(
        clippy::vec_box,
        reason = "compiled code holds the address of one while the next is made"
    )]
    buffers: Vec<Box<values::Buffer>>,
    /// Why a value from C was refused.
    pub refusal: String,
}
