//! Facts about one function that several passes need. Each holds until the function changes.

mod aliases;
mod call_graph;
mod cfg;
mod definitions;
mod form;
mod globals;
mod holes;
mod lists;
mod loops;
mod memory;
mod space;
mod speculation;
mod termination;
mod usage;

pub(crate) use aliases::{Aliases, Kind};
pub use call_graph::components;
pub use cfg::Cfg;
pub(crate) use cfg::{Visit, calls_before, count_calls, jumps};
pub use definitions::Definitions;
pub(crate) use definitions::use_counts;
pub(crate) use form::{Form, forms};
pub(crate) use globals::{SetGlobals, SetInBlocks};
pub(crate) use holes::{Hole, holes, last_recursive_call};
pub(crate) use lists::{Builder, followed_link};
pub use loops::Loops;
pub(crate) use memory::{Location, Touch};
pub(crate) use space::{LiveRange, links_objects, long_steps_before};
pub(crate) use speculation::{Evidence, may_be_proof, may_overtake_recursion};
pub(crate) use termination::terminates;
pub(crate) use usage::{Usage, usages};
