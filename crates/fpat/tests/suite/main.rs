//! Tests of the `fpat` command. They share one target, as each target costs a link.

mod command;
mod limits;
mod support;
