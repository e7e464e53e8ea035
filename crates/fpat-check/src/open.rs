//! The specificity of an open function's cases, which is defined in [`fpat_patterns`].

pub use fpat_patterns::specificity::{dispatch_order, is_more_specific, known_case};
