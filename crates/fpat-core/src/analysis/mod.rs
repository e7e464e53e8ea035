//! Facts about one function that several passes need. Each holds until the function changes.

mod call_graph;
mod cfg;
mod definitions;
mod form;
mod holes;
mod loops;
mod termination;
mod usage;

pub(crate) use call_graph::components;
pub(crate) use cfg::{Cfg, Visit, calls_before};
pub(crate) use definitions::{Definitions, use_counts};
pub(crate) use form::{Form, forms};
pub(crate) use holes::holes;
pub(crate) use loops::Loops;
pub(crate) use termination::terminates;
pub(crate) use usage::{Usage, usages};
