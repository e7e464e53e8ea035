//! Tests of the `fpat` command. They share one target, as each target costs a link.

mod advice;
mod bench;
mod calculus;
mod checked;
mod cliffs;
mod collections;
mod command;
mod core_text;
mod embedding;
mod empty_sums;
mod examples;
mod explain;
mod indexed_coverage;
mod library;
mod limits;
mod match_types;
mod modules;
mod native;
mod open_functions;
mod optimiser;
mod pattern_ladders;
mod random_matches;
mod random_programs;
mod strings;
mod support;
#[path = "../common/tools.rs"]
mod tools;
mod traces;
mod typed_programs;
mod warnings;
mod workloads;
