//! The adapter to the matcher, which is defined in [`fpat_patterns`].

pub use fpat_patterns::{
    Adapter, Callee, Callees, Input, Numbering, Problem, Site, World, field_of, literal_of,
    local_of, range_text,
};
