//! The `fpat` command.

mod allocator;
mod bench;
mod cli;
mod commands;
mod explain;
mod help;
mod markup;
mod session;
mod terminal;

use clap::Parser;
use std::process::ExitCode;

fn main() -> ExitCode {
    allocator::fit_address_limit();
    let command = cli::Cli::parse().command;
    let outcome = fpat_driver::with_large_stack(|| commands::execute(command)).flatten();
    ExitCode::from(outcome.unwrap_or_else(|error| terminal::report_error(&error)))
}
