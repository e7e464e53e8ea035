//! The benchmarks. Each subcommand builds its programs, runs them in turn, and reports ratios from
//! that one run.

mod calls;
mod cliffs;
mod compile_speed;
mod library;
mod measure;
mod open_functions;
mod plot;
mod scaling;
mod session;
mod stress;
mod table;
mod views;
mod workloads;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::session::{Options, Session};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Benchmarks of FPat beside OCaml, Haskell and Rust
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    options: Options,
    #[command(subcommand)]
    benchmark: Benchmark,
}

#[derive(Subcommand)]
enum Benchmark {
    /// Time the workloads in FPat and in each peer that is installed
    Workloads(workloads::Selection),
    /// Time ten times the work on a growing heap, a deep stack and a big mutated array
    Scaling,
    /// Time ten times the work on strings, sets and `==`, and arrays on both sides of a limit
    Cliffs,
    /// Time the reading of JSON and CSV, and a large factorial, beside Python
    Library,
    /// Time the compiler on generated programs and on hello world, beside ocamlopt
    CompileSpeed,
    /// Time double dispatch beside a match and a visitor, and the check of 1,000 cases beside rustc
    OpenFunctions,
    /// Time calls between C and FPat, beside a C call that is not inlined
    Calls,
    /// Time the build of seven matches that make other compilers blow up, beside rustc
    Stress,
    /// Count tests, extractor calls and allocations in a simplifier written through views, and in
    /// its twin
    Views,
}

fn main() -> ExitCode {
    let Arguments { options, benchmark } = Arguments::parse();
    let outcome = Session::new(options).and_then(|session| match benchmark {
        Benchmark::Workloads(selection) => workloads::run(&session, &selection),
        Benchmark::Stress => stress::run(&session),
        Benchmark::Views => views::run(&session),
        Benchmark::Scaling => scaling::run(&session),
        Benchmark::Cliffs => cliffs::run(&session),
        Benchmark::CompileSpeed => compile_speed::run(&session),
        Benchmark::Library => library::run(&session),
        Benchmark::Calls => calls::run(&session),
        Benchmark::OpenFunctions => open_functions::run(&session),
    });
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
