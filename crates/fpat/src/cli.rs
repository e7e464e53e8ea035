//! The commands and their flags.

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use std::path::PathBuf;

/// The compiler of FPat, a language built around pattern matching.
#[derive(Parser)]
#[command(name = "fpat", version, disable_help_subcommand = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report the errors and warnings of a module and what it imports
    Check(Input),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// A program and how to read it.
#[derive(Args)]
pub struct Input {
    /// The entry file
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Also look for imported modules in this directory
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include: Vec<PathBuf>,
    /// How to print diagnostics
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    /// How many steps the reduction of one type may take
    #[arg(long, value_name = "N")]
    pub type_fuel: Option<u64>,
    /// Print how long each stage of the compiler takes
    #[arg(long)]
    pub timings: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}
