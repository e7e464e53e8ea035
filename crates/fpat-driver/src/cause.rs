//! Why a compilation stopped, as data that a tool can match on.

use fpat_codegen::Target;
use fpat_diagnostics::{Span, io_reason};
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why a compilation stopped. It displays as the message of the `fpat` command, and `?` turns it
/// into an [`Error`](crate::Error).
#[derive(Debug)]
#[non_exhaustive]
pub enum Cause {
    /// The program has errors, which are among the session's diagnostics.
    Rejected,
    Io {
        action: IoAction,
        path: PathBuf,
        source: io::Error,
    },
    /// This compiler was built without the runtime for the target.
    UnsupportedTarget(Target),
    MissingLinker {
        program: PathBuf,
        target: Target,
    },
    /// One of the binary utilities that a static library needs.
    MissingUtility {
        program: PathBuf,
        target: Target,
    },
    /// `stderr` is the start of what the linker said.
    LinkFailed {
        program: PathBuf,
        stderr: String,
    },
    UtilityFailed {
        program: PathBuf,
        stderr: String,
    },
    /// A library would define a symbol that has another use.
    SymbolTaken {
        symbol: String,
        owner: SymbolOwner,
    },
    /// No function has the name whose matches were asked for.
    UnknownFunction {
        name: String,
        nearest: Option<String>,
    },
    /// The file to translate does not start with `language calculus`.
    NotCalculus(PathBuf),
    /// The calculus cannot express what stands at `span`. `place` is that as `file:line:column`.
    Untranslatable {
        span: Span,
        place: String,
        reason: &'static str,
    },
    Codegen(fpat_codegen::Error),
    /// The system has no memory for the compiler's stack.
    NoThread,
}

/// What could not be done to a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IoAction {
    Read,
    Write,
    CreateDirectory,
    Run,
}

/// What has a name that a library wants for a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolOwner {
    /// The functions that every FPat library defines.
    CommonApi,
    /// An `extern def` of the program.
    Extern,
    /// The C language or its library.
    C,
}

impl IoAction {
    /// For `map_err`.
    pub(crate) fn failed(self, path: &Path) -> impl Fn(io::Error) -> Cause {
        move |source| Cause::Io { action: self, path: path.to_owned(), source }
    }

    fn verb(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Write => "write",
            Self::CreateDirectory => "create the directory",
            Self::Run => "run",
        }
    }
}

impl SymbolOwner {
    /// Ends a sentence that starts "that name".
    fn claim(self) -> &'static str {
        match self {
            Self::CommonApi => "is kept for the API that all libraries share",
            Self::Extern => "is that of an `extern def`",
            Self::C => "has a meaning in C already",
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected => f.write_str("the program has errors"),
            Self::Io { action, path, source } => {
                f.write_str(&io_message(action.verb(), path, source))
            }
            Self::UnsupportedTarget(target) => write!(
                f,
                "this `fpat` was built without the runtime for {target}\n\
                 help: run `rustup target add {target}`, then install `fpat` again; or, where \
                 rustup cannot add the target, install it with FPAT_CROSS_RUSTC naming a `rustc` \
                 that has it"
            ),
            Self::MissingLinker { program, target } => write!(
                f,
                "cannot find the linker `{}`\n\
                 help: install a C compiler for {target} (on Debian, the package `{}`), or name \
                 one with `--linker`; `fpat run` needs none",
                program.display(),
                compiler_package(*target)
            ),
            Self::MissingUtility { program, target } => write!(
                f,
                "cannot find `{}`, which a static library needs\n\
                 help: install the binary utilities for {target} (on Debian, the package \
                 `binutils`), or build with `--shared`",
                program.display()
            ),
            Self::LinkFailed { program, stderr } => write_failure(f, "the linker", program, stderr),
            Self::UtilityFailed { program, stderr } => {
                write_failure(f, "the tool", program, stderr)
            }
            Self::SymbolTaken { symbol, owner } => write!(
                f,
                "the library would define `{symbol}`, and that name {}\n\
                 help: a library's symbols start with the name of its file; rename the file or \
                 the function",
                owner.claim()
            ),
            Self::UnknownFunction { name, nearest } => {
                write!(f, "the program has no function `{name}`")?;
                nearest.iter().try_for_each(|nearest| write!(f, "; did you mean `{nearest}`?"))
            }
            Self::NotCalculus(path) => {
                write!(f, "`{}` does not start with `language calculus`", path.display())
            }
            Self::Untranslatable { place, reason, .. } => {
                write!(f, "cannot translate {place}: {reason}")
            }
            Self::Codegen(error) => error.fmt(f),
            Self::NoThread => {
                f.write_str("cannot start the compiler's thread: the system is out of memory")
            }
        }
    }
}

impl std::error::Error for Cause {}

impl From<fpat_codegen::Error> for Cause {
    fn from(error: fpat_codegen::Error) -> Self {
        Self::Codegen(error)
    }
}

pub(crate) fn io_message(verb: &str, path: &Path, source: &io::Error) -> String {
    format!("cannot {verb} `{}`: {}", path.display(), io_reason(source))
}

fn write_failure(
    f: &mut fmt::Formatter<'_>,
    role: &str,
    program: &Path,
    stderr: &str,
) -> fmt::Result {
    f.write_str(format!("{role} `{}` failed\n{stderr}", program.display()).trim_end())
}

/// The Debian package that has a C compiler for `target`.
fn compiler_package(target: Target) -> String {
    if target == Target::default() {
        "gcc".into()
    } else {
        format!("gcc-{}-linux-gnu", target.architecture().replace('_', "-"))
    }
}
