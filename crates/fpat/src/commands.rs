//! What each command does.

use crate::cli::{Build, Check, Cli, Command, Emit, Input, Run, Stage, Type};
use crate::{bench, explain, help, terminal};
use clap::CommandFactory;
use fpat_driver::{Api, Error, LibraryKind, Linker, Options, Session, codegen};
use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

/// Gives the exit code.
pub fn execute(command: Command) -> Result<u8, Error> {
    match command {
        Command::Run(options) => return run(&options),
        Command::Bench(options) => return bench::bench(&options),
        Command::Measure(options) => return bench::trial::measure(&options),
        Command::Build(options) if options.lib || options.shared => build_library(&options)?,
        Command::Build(options) => build(&options)?,
        Command::Check(Check { input, .. }) => in_session(&input, |session| check(session, &input).map(drop))?,
        Command::Emit(options) => emit(&options)?,
        Command::Explain(options) => explain::explain(&options)?,
        Command::Type(options) => reduce_type(&options)?,
        Command::Help { topic } => help::help(topic.as_deref())?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "fpat", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
        }
    }
    Ok(0)
}

/// Runs `work`, and prints what the session has to say whether or not it succeeds.
pub fn in_session<T>(input: &Input, work: impl FnOnce(&mut Session) -> Result<T, Error>) -> Result<T, Error> {
    let mut session =
        Session::new(Options { include: input.include.clone(), type_fuel: input.type_fuel, is_library: false });
    let outcome = work(&mut session);
    terminal::report_session(&mut session, input);
    outcome
}

/// The process ends soon after the command, so the tree is never freed.
pub fn check(session: &mut Session, input: &Input) -> Result<ManuallyDrop<fpat_driver::Checked>, Error> {
    let program = session.check(&input.file)?;
    terminal::report_session(session, input);
    Ok(ManuallyDrop::new(program))
}

pub fn program_arguments(args: &[OsString]) -> Vec<String> {
    args.iter().map(|argument| argument.to_string_lossy().into_owned()).collect()
}

fn run(Run { input, tuning, interpret, args }: &Run) -> Result<u8, Error> {
    in_session(input, |session| {
        let program = check(session, input)?;
        if *interpret {
            return Ok(session.interpret(&program, &program_arguments(args)) as u8);
        }
        let core = ManuallyDrop::new(session.lower(&program, tuning.lowering()));
        let image = session.compile_in_memory(&core)?;
        Ok(fpat_driver::run(&image, program_arguments(args))?.status as u8)
    })
}

fn build(Build { input, tuning, output, target, linker, debug_info, .. }: &Build) -> Result<(), Error> {
    in_session(input, |session| {
        let program = check(session, input)?;
        let output = output.clone().unwrap_or_else(|| input.file.file_stem().unwrap_or_default().into());
        let is_output = |file: &PathBuf| {
            file.canonicalize().is_ok_and(|file| output.canonicalize().is_ok_and(|output| file == output))
        };
        if session.files.iter().any(is_output) {
            return Err(Error::Failed(format!(
                "`{}` is a source file; name another output with `-o`",
                output.display()
            )));
        }
        let linker = Linker::new(*target, linker.clone())?;
        let core = ManuallyDrop::new(session.lower(&program, tuning.lowering()));
        let options = codegen::Options { target: *target, debug_info: *debug_info, ..Default::default() };
        let image = session.compile(&core, options)?;
        session.link_executable(&image, &linker, &output)
    })
}

fn build_library(Build { input, tuning, shared, output, target, linker, debug_info, .. }: &Build) -> Result<(), Error> {
    in_session(input, |session| {
        session.options.is_library = true;
        let program = check(session, input)?;
        let (api, linker) = (Api::new(&input.file, &program)?, Linker::new(*target, linker.clone())?);
        let core = ManuallyDrop::new(session.lower(&program, tuning.lowering()));
        let kind = if *shared { LibraryKind::Shared } else { LibraryKind::Static };
        let options = codegen::Options { target: *target, debug_info: *debug_info, ..Default::default() };
        session.write_library(&api, &core, kind, options, &linker, &output.clone().unwrap_or_else(|| ".".into()))
    })
}

fn emit(Emit { stage, lib, input, tuning, target }: &Emit) -> Result<(), Error> {
    in_session(input, |session| {
        session.options.is_library = *lib;
        let mut core = || check(session, input).map(|program| session.lower(&program, tuning.lowering()));
        let options = codegen::Options { target: *target, ..Default::default() };
        terminal::print(&match stage {
            Stage::Core => core()?.to_string(),
            Stage::Calculus => session.translate_calculus(&input.file)?,
            Stage::Clif => codegen::clif(&core()?, options)?,
            Stage::Asm => codegen::assembly(&core()?, options)?,
        })
    })
}

fn reduce_type(Type { input, ty }: &Type) -> Result<(), Error> {
    in_session(input, |session| {
        let lines = session.reduce_type(&input.file, ty)?;
        terminal::print(&String::from_iter(lines.iter().flat_map(|line| [line, "\n"])))?;
        session.stop_on_errors()
    })
}
