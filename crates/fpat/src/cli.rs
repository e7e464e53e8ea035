//! The commands and their flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use fpat_driver::codegen::Target;
use fpat_driver::{Lowering, Strategy};
use std::ffi::OsString;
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
    /// Compile a program in memory and run it
    Run(Run),
    /// Compile a program to a native executable, or to a library for C
    Build(Build),
    /// Report the errors and warnings of a module and what it imports
    Check(Check),
    /// Print a stage of the compiler as text
    Emit(Emit),
    /// Show each match's decision graph, and what was fused into it
    Explain(Explain),
    /// Compare the match strategies on a program
    Bench(Bench),
    /// One run of `bench`
    #[command(hide = true)]
    Measure(Measure),
    /// Show how a type reduces, step by step
    Type(Type),
    /// Explain a command or the code of a diagnostic; `fpat help codes` lists the codes
    Help {
        #[arg(value_name = "COMMAND|CODE")]
        topic: Option<String>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub tuning: Tuning,
    /// Use the reference interpreter, which tries cases one by one
    #[arg(long)]
    pub interpret: bool,
    #[command(flatten)]
    pub args: ProgramArguments,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub tuning: Tuning,
    /// Make a static library of the `@export` functions, and its C header
    #[arg(long)]
    pub lib: bool,
    /// Make a shared library, and its C header
    #[arg(long)]
    pub shared: bool,
    /// Where to put the executable [default: the file's name without `.fpat`], or a library's
    /// directory [default: .]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// The machine to compile for
    #[arg(long, value_name = "TRIPLE", default_value_t)]
    pub target: Target,
    /// The C compiler that links [default: `cc`, or the GNU cross compiler for the target]
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandName)]
    pub linker: Option<PathBuf>,
    /// Add line tables, for debuggers and profilers
    #[arg(short = 'g')]
    pub debug_info: bool,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub input: Input,
    /// Accepted as by `run`; every strategy gives the same diagnostics
    #[arg(long, value_parser = strategies(), hide = true)]
    pub strategy: Option<Strategy>,
}

#[derive(Args)]
pub struct Emit {
    pub stage: Stage,
    /// Compile the file as a library, for its `@export` functions
    #[arg(long)]
    pub lib: bool,
    /// Print `core` as it stands after this pass; an unknown name lists the passes
    #[arg(long, value_name = "PASS")]
    pub after: Option<String>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub tuning: Tuning,
    /// The machine to compile for
    #[arg(long, value_name = "TRIPLE", default_value_t)]
    pub target: Target,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    /// The first-order intermediate representation
    Core,
    /// A `language calculus` file with its matches translated away, as in the paper
    Calculus,
    /// Cranelift's input
    Clif,
    /// Machine instructions
    Asm,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub input: Input,
    /// How to compile matches
    #[arg(long, value_parser = strategies(), default_value_t)]
    pub strategy: Strategy,
    /// Only the matches in this function: `f`, `Class.f` or `module.f`
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// How to print the graphs
    #[arg(long, default_value = "text")]
    pub format: GraphFormat,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphFormat {
    Text,
    Dot,
    Svg,
    Json,
}

#[derive(Args)]
pub struct Bench {
    #[command(flatten)]
    pub input: Input,
    /// Measure only this strategy; may be repeated [default: all]
    #[arg(long, value_parser = strategies())]
    pub strategy: Vec<Strategy>,
    /// How to print the figures
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    /// How many timed runs each strategy gets [default: 5, or as many as start within 10 seconds]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=10_000))]
    pub runs: Option<u32>,
    #[command(flatten)]
    pub args: ProgramArguments,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
    Html,
}

#[derive(Args)]
pub struct Measure {
    #[command(flatten)]
    pub input: Input,
    #[arg(long, value_parser = strategies())]
    pub strategy: Strategy,
    #[arg(long)]
    pub count: bool,
    /// The file to write the figures to
    #[arg(long)]
    pub figures: PathBuf,
    #[command(flatten)]
    pub args: ProgramArguments,
}

#[derive(Args)]
pub struct Type {
    #[command(flatten)]
    pub input: Input,
    /// A type, as it could be written in the file
    #[arg(value_name = "TYPE", allow_hyphen_values = true)]
    pub ty: String,
}

#[derive(Args)]
pub struct ProgramArguments {
    /// The program's arguments; put `--` before them if any starts with `-`
    #[arg(value_name = "ARG")]
    pub raw: Vec<OsString>,
}

impl ProgramArguments {
    pub fn texts(&self) -> Vec<String> {
        self.raw.iter().map(|argument| argument.to_string_lossy().into_owned()).collect()
    }
}

/// How to compile a program.
#[derive(Args)]
pub struct Tuning {
    /// How to compile matches
    #[arg(long, value_parser = strategies(), default_value_t)]
    pub strategy: Strategy,
    /// `-O0` turns the optimiser off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u8).range(0..=3))]
    pub optimisation: u8,
}

impl Tuning {
    pub fn lowering(&self) -> Lowering {
        Lowering { strategy: self.strategy, optimise: self.optimisation > 0, count: false }
    }
}

fn strategies() -> impl TypedValueParser<Value = Strategy> {
    PossibleValuesParser::new(Strategy::ALL.map(Strategy::name))
        .try_map(|name| name.parse::<Strategy>())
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
    /// Treat warnings as errors
    #[arg(long)]
    pub deny_warnings: bool,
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
