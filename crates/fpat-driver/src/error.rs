//! Why a compilation stopped.

use fpat_diagnostics::io_reason;
use std::{fmt, io, path::Path};

#[derive(Debug)]
pub enum Error {
    /// The program has errors, which are among the session's diagnostics.
    Rejected,
    /// The request cannot be met: a file is unreadable, a tool is missing, or the like.
    Failed(String),
}

impl Error {
    /// `action` is a verb, such as "read".
    pub fn io(action: &str, path: &Path, cause: &io::Error) -> Self {
        Error::Failed(format!("cannot {action} `{}`: {}", path.display(), io_reason(cause)))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Rejected => f.write_str("the program has errors"),
            Error::Failed(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl From<fpat_codegen::Error> for Error {
    fn from(error: fpat_codegen::Error) -> Self {
        Error::Failed(error.to_string())
    }
}
