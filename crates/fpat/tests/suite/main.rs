//! Tests of the `fpat` command. They share one target, as each target costs a link.

mod calculus;
mod command;
mod limits;
mod support;
