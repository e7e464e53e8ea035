//! Links a program with the runtime, by way of a C compiler.

use crate::{Cause, IoAction};
use fpat_codegen::Target;
use std::ffi::OsStr;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// How many lines of a failing tool's output a message repeats.
const MOST_LINES: usize = 20;

/// A C compiler that links, and the runtime for its target.
pub struct Linker {
    target: Target,
    program: PathBuf,
    runtime: &'static [u8],
}

impl Linker {
    /// `program` is by default `cc`, or the GNU cross compiler for another machine.
    pub fn try_new(target: Target, program: Option<PathBuf>) -> Result<Self, Cause> {
        let runtime = target.runtime().ok_or(Cause::UnsupportedTarget(target))?;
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
    ) -> Result<(), Cause> {
        self.link_with(&["-Wl,--as-needed", "-lm"], object, keeps_debug_info, output)
    }

    pub(crate) fn link_with(
        &self,
        flags: &[&str],
        object: &[u8],
        keeps_debug_info: bool,
        output: &Path,
    ) -> Result<(), Cause> {
        let mut command = Command::new(&self.program);
        for (name, bytes) in [("program", object), ("runtime", self.runtime)] {
            // The folder of `output` is a scratch one.
            let path = output.with_added_extension(format!("{name}.o"));
            fs::write(&path, bytes).map_err(IoAction::Write.failed(&path))?;
            command.arg(path);
        }
        command.arg("-o").arg(output);
        command.arg("-Wl,--gc-sections,-z,noexecstack").args(flags);
        // Rust's `alloc` names this function, which would bring in libgcc_s; but nothing unwinds.
        command.arg("-Wl,--defsym=_Unwind_Resume=rust_eh_personality");
        command.args((!keeps_debug_info).then_some("-Wl,--strip-debug"));
        self.make(Tool::Linker, &mut command, output)
    }

    /// Runs one of the binary utilities, as the C compiler finds it for its target.
    pub(crate) fn run_utility(
        &self,
        name: &str,
        args: &[&OsStr],
        output: &Path,
    ) -> Result<(), Cause> {
        let asked = Command::new(&self.program)
            .arg(format!("-print-prog-name={name}"))
            .stdin(Stdio::null())
            .output();
        let answer =
            asked.ok().and_then(|answer| String::from_utf8(answer.stdout).ok()).unwrap_or_default();
        let program = if answer.trim().is_empty() { name } else { answer.trim() };
        self.make(Tool::Utility, Command::new(program).args(args), output)
    }

    /// Runs a command that must write `output`.
    fn make(&self, tool: Tool, command: &mut Command, output: &Path) -> Result<(), Cause> {
        let program = PathBuf::from(command.get_program());
        let target = self.target;
        let outcome = match command.stdin(Stdio::null()).output() {
            Ok(outcome) => outcome,
            Err(source) => {
                return Err(match (source.kind(), tool) {
                    (ErrorKind::NotFound, Tool::Linker) => Cause::MissingLinker { program, target },
                    (ErrorKind::NotFound, Tool::Utility) => {
                        Cause::MissingUtility { program, target }
                    }
                    _ => Cause::Io { action: IoAction::Run, path: program, source },
                });
            }
        };
        if outcome.status.success() && output.exists() {
            return Ok(());
        }
        let stderr = String::from_utf8_lossy(&outcome.stderr);
        let stderr = stderr.split_inclusive('\n').take(MOST_LINES).collect();
        Err(match tool {
            Tool::Linker => Cause::LinkFailed { program, stderr },
            Tool::Utility => Cause::UtilityFailed { program, stderr },
        })
    }
}

#[derive(Clone, Copy)]
enum Tool {
    Linker,
    Utility,
}
