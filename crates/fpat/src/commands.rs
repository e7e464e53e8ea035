//! What each command does.

use crate::cli::{Build, Check, Cli, Command, Emit, Run, Stage, Type};
use crate::session::{check, deny_warnings, in_session};
use crate::{bench, explain, help, terminal};
use clap::CommandFactory;
use fpat_driver::{Api, Error, LibraryKind, Linker, Pass, Session, codegen};
use std::fs;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

/// Gives the exit code.
pub fn execute(command: Command) -> Result<u8, Error> {
    match command {
        Command::Run(options) => return run(&options),
        Command::Bench(options) => return bench::bench(&options),
        Command::Measure(options) => return bench::trial::measure(&options),
        Command::Build(options) => build(&options)?,
        Command::Check(Check { input, .. }) => {
            in_session(&input, |session| check(session, &input).map(drop))?
        }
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

fn run(Run { input, tuning, interpret, args }: &Run) -> Result<u8, Error> {
    in_session(input, |session| {
        let program = check(session, input)?;
        if *interpret {
            return Ok(session.interpret(&program, &args.texts()) as u8);
        }
        let core = ManuallyDrop::new(session.lower(&program, tuning.lowering()));
        let image = session.compile_in_memory(&core)?;
        Ok(image.run(args.texts())?.status as u8)
    })
}

fn build(
    Build { input, tuning, lib, shared, output, target, linker, debug_info }: &Build,
) -> Result<(), Error> {
    in_session(input, |session| {
        session.options.is_library = *lib || *shared;
        let program = check(session, input)?;
        let linker = Linker::new(*target, linker.clone())?;
        let options =
            codegen::Options { target: *target, debug_info: *debug_info, ..Default::default() };
        let lower =
            |session: &mut Session| ManuallyDrop::new(session.lower(&program, tuning.lowering()));
        if session.options.is_library {
            let api = Api::new(&input.file, &program)?;
            let core = lower(session);
            let kind = if *shared { LibraryKind::Shared } else { LibraryKind::Static };
            let folder = output.as_deref().unwrap_or(".".as_ref());
            return session.write_library(&api, &core, kind, options, &linker, folder);
        }
        let output =
            output.as_deref().unwrap_or(input.file.file_stem().unwrap_or_default().as_ref());
        refuse_to_replace(output, &session.files)?;
        let core = lower(session);
        let image = session.compile(&core, options)?;
        session.link_executable(&image, &linker, output)
    })
}

fn refuse_to_replace(output: &Path, sources: &[PathBuf]) -> Result<(), Error> {
    let is_source =
        |output: PathBuf| sources.iter().flat_map(fs::canonicalize).any(|source| source == output);
    if fs::canonicalize(output).is_ok_and(is_source) {
        return Err(Error::Failed(format!(
            "`{}` is a source file; name another output with `-o`",
            output.display()
        )));
    }
    Ok(())
}

fn emit(Emit { stage, lib, after, input, tuning, target }: &Emit) -> Result<(), Error> {
    if after.is_some() && !matches!(stage, Stage::Core) {
        return Err(Error::Failed("`--after` goes only with `emit core`".into()));
    }
    let last = after.as_deref().map(Pass::named).transpose()?;
    in_session(input, |session| {
        session.options.is_library = *lib;
        if let Some(last) = last {
            let program = check(session, input)?;
            let core = session.lower_until(&program, tuning.lowering(), last)?;
            return terminal::print(&core.to_string());
        }

        let mut core =
            || check(session, input).map(|program| session.lower(&program, tuning.lowering()));
        let options = codegen::Options { target: *target, ..Default::default() };
        terminal::print(&match stage {
            Stage::Core => core()?.to_string(),
            Stage::Calculus => {
                let text = session.translate_calculus(&input.file)?;
                deny_warnings(session, input)?;
                text
            }
            Stage::Clif => codegen::clif(&core()?, options)?,
            Stage::Asm => codegen::assembly(&core()?, options)?,
        })
    })
}

fn reduce_type(Type { input, ty }: &Type) -> Result<(), Error> {
    in_session(input, |session| {
        let lines = session.reduce_type(&input.file, ty)?;
        terminal::print(&String::from_iter(lines.iter().flat_map(|line| [line, "\n"])))?;
        deny_warnings(session, input)?;
        session.stop_on_errors()
    })
}
