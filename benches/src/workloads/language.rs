//! How each language's programs are built and run.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::Result;
use crate::measure::measure;
use crate::session::{Session, source};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    Fpat,
    Ocaml,
    Haskell,
    Rust,
}

/// One way to run a language's programs.
pub struct Configuration {
    pub name: &'static str,
    pub language: Language,
    pub environment: Option<(&'static str, &'static str)>,
}

pub const CONFIGURATIONS: [Configuration; 6] = [
    Configuration { name: "FPat", language: Language::Fpat, environment: None },
    Configuration { name: "OCaml", language: Language::Ocaml, environment: None },
    Configuration {
        name: "OCaml s=4M",
        language: Language::Ocaml,
        environment: Some(("OCAMLRUNPARAM", "s=4M")),
    },
    Configuration { name: "GHC", language: Language::Haskell, environment: None },
    Configuration {
        name: "GHC -A32m",
        language: Language::Haskell,
        environment: Some(("GHCRTS", "-A32m")),
    },
    Configuration { name: "Rust", language: Language::Rust, environment: None },
];

impl Language {
    /// A peer's compiler.
    pub fn tool(self) -> Option<&'static str> {
        match self {
            Self::Fpat => None,
            Self::Ocaml => Some("ocamlopt"),
            Self::Haskell => Some("ghc"),
            Self::Rust => Some("rustc"),
        }
    }

    /// The folder in `workloads/` that holds the language's programs, and their extension.
    fn folder_and_extension(self) -> (&'static str, &'static str) {
        match self {
            Self::Fpat => ("fpat", "fpat"),
            Self::Ocaml => ("ocaml", "ml"),
            Self::Haskell => ("haskell", "hs"),
            Self::Rust => ("rust", "rs"),
        }
    }

    /// Whether the workload is written in this language.
    pub fn has(self, workload: &str) -> bool {
        let (folder, extension) = self.folder_and_extension();
        source(&format!("workloads/{folder}/{workload}.{extension}")).is_file()
    }

    /// Builds a workload, and gives the executable.
    pub fn build(self, session: &Session, workload: &str) -> Result<PathBuf> {
        let (name, extension) = self.folder_and_extension();
        let options: &[_] = match self {
            Self::Fpat => &[],
            Self::Ocaml => &["-inline", "200", "support.ml", "term.ml"],
            Self::Haskell => &["-v0", "-O2", "-rtsopts"],
            // No workload uses all of the shared modules.
            Self::Rust => &["-O", "--edition", "2024", "-A", "dead_code"],
        };
        let sources = source("workloads").join(name);
        let folder = session.folder(name)?;
        let file = format!("{workload}.{extension}");
        let Some(tool) = self.tool() else { return session.build(&sources.join(file), &folder) };

        // The peers leave files beside their sources, so they get copies. They are slow, so their
        // programs are kept.
        let executable = folder.join(workload);
        let built = fs::metadata(&executable).and_then(|executable| executable.modified()).ok();
        let mut is_stale = false;
        for entry in fs::read_dir(sources)? {
            let original = entry?;
            is_stale |= built < Some(original.metadata()?.modified()?);
            fs::copy(original.path(), folder.join(original.file_name()))?;
        }
        if is_stale {
            measure(
                Command::new(tool).current_dir(&folder).args(options).args([&file, "-o", workload]),
            )?;
        }
        Ok(executable)
    }
}
