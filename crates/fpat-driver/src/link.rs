//! Links a program with the runtime, by way of a C compiler.

use crate::Error;
use fpat_codegen::Target;
use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Linker {
    target: Target,
    program: PathBuf,
    runtime: &'static [u8],
}

impl Linker {
    /// `program` is by default `cc`, or the GNU cross compiler for another machine.
    pub fn new(target: Target, program: Option<PathBuf>) -> Result<Self, Error> {
        let runtime = target.runtime().ok_or_else(|| {
            Error::Failed(format!(
                "this `fpat` was built without the runtime for {target}\n\
                 help: run `rustup target add {target}`, then install `fpat` again; or, where rustup cannot add the \
                 target, install it with FPAT_CROSS_RUSTC naming a `rustc` that has it"
            ))
        })?;
        let usual = if target == Target::default() {
            "cc".into()
        } else {
            format!("{}-linux-gnu-gcc", target.architecture())
        };
        Ok(Self { target, program: program.unwrap_or_else(|| usual.into()), runtime })
    }

    pub(crate) fn link(
        &self,
        object: &[u8],
        keeps_debug_info: bool,
        output: &Path,
    ) -> Result<(), Error> {
        self.link_with(&["-Wl,--as-needed", "-lm"], object, keeps_debug_info, output)
    }

    pub(crate) fn link_with(
        &self,
        flags: &[&str],
        object: &[u8],
        keeps_debug_info: bool,
        output: &Path,
    ) -> Result<(), Error> {
        // The folder of `output` is a scratch one.
        let inputs = [("program", object), ("runtime", self.runtime)].map(|(name, bytes)| {
            let path = output.with_added_extension(format!("{name}.o"));
            fs::write(&path, bytes)
                .map_err(|cause| Error::io("write", &path, &cause))
                .map(|()| path)
        });
        let mut command = Command::new(&self.program);
        command.args(inputs.into_iter().collect::<Result<Vec<_>, _>>()?).arg("-o").arg(output);
        command.arg("-Wl,--gc-sections,-z,noexecstack").args(flags);
        // Rust's `alloc` names this function, which would bring in libgcc_s; but nothing unwinds.
        command.arg("-Wl,--defsym=_Unwind_Resume=rust_eh_personality");
        command.args((!keeps_debug_info).then_some("-Wl,--strip-debug"));
        make(&mut command, "the linker", output, || self.missing())
    }

    /// Runs one of the binary utilities, as the C compiler finds it for its target.
    pub(crate) fn run_utility(
        &self,
        name: &str,
        args: &[&OsStr],
        output: &Path,
    ) -> Result<(), Error> {
        let asked = Command::new(&self.program)
            .arg(format!("-print-prog-name={name}"))
            .stdin(Stdio::null())
            .output();
        let answer =
            asked.ok().and_then(|answer| String::from_utf8(answer.stdout).ok()).unwrap_or_default();
        let program = if answer.trim().is_empty() { name } else { answer.trim() };
        make(Command::new(program).args(args), "the tool", output, || {
            Error::Failed(format!(
                "cannot find `{program}`, which a static library needs\n\
                 help: install the binary utilities for {} (on Debian, the package `binutils`), or build with `--shared`",
                self.target
            ))
        })
    }

    fn missing(&self) -> Error {
        let package = match self.target {
            target if target == Target::default() => "gcc".into(),
            target => format!("gcc-{}-linux-gnu", target.architecture().replace('_', "-")),
        };
        Error::Failed(format!(
            "cannot find the linker `{}`\n\
             help: install a C compiler for {} (on Debian, the package `{package}`), or name one with `--linker`; \
             `fpat run` needs none",
            self.program.display(),
            self.target
        ))
    }
}

/// Runs a command that must write `output`.
fn make(
    command: &mut Command,
    role: &str,
    output: &Path,
    missing: impl FnOnce() -> Error,
) -> Result<(), Error> {
    let program = PathBuf::from(command.get_program());
    let outcome = command.stdin(Stdio::null()).output().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => missing(),
        _ => Error::io("run", &program, &cause),
    })?;
    if outcome.status.success() && output.exists() {
        return Ok(());
    }
    let said =
        String::from_iter(String::from_utf8_lossy(&outcome.stderr).split_inclusive('\n').take(20));
    Err(Error::Failed(format!("{role} `{}` failed\n{said}", program.display()).trim_end().into()))
}
