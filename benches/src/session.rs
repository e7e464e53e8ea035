//! What every benchmark needs: the compiler under test, and a place for programs and reports.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::measure::measure;

#[derive(clap::Args)]
pub struct Options {
    /// The compiler to measure [default: a release build of this checkout]
    #[arg(long, global = true)]
    fpat: Option<PathBuf>,
    /// How many times to run each program; the median counts
    #[arg(long, global = true, default_value = "5")]
    runs: std::num::NonZeroUsize,
    /// Where programs and reports go [default: target/benches]
    #[arg(long, global = true)]
    out: Option<PathBuf>,
}

pub struct Session {
    pub fpat: PathBuf,
    pub runs: usize,
    out: PathBuf,
}

/// A path inside `benches/`.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn is_installed(tool: &str) -> bool {
    Command::new(tool).arg("--version").output().is_ok()
}

impl Session {
    pub fn new(options: Options) -> Result<Self> {
        let target =
            std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| source("../target"), PathBuf::from);
        let fpat = match options.fpat {
            Some(path) => path,
            None => {
                let build = ["build", "--release", "--package", "fpat", "--manifest-path"];
                if !Command::new(env!("CARGO"))
                    .args(build)
                    .arg(source("../Cargo.toml"))
                    .status()?
                    .success()
                {
                    return Err("cannot build the compiler".into());
                }
                target.join("release/fpat")
            }
        };
        let fpat = fpat
            .canonicalize()
            .map_err(|error| format!("cannot find {}: {error}", fpat.display()))?;
        let out = options.out.unwrap_or_else(|| target.join("benches"));
        fs::create_dir_all(&out)?;
        Ok(Self { fpat, runs: options.runs.get(), out: out.canonicalize()? })
    }

    /// A folder for the files of one benchmark.
    pub fn folder(&self, name: &str) -> Result<PathBuf> {
        let folder = self.out.join(name);
        fs::create_dir_all(&folder)?;
        Ok(folder)
    }

    /// `fpat build`, with its default settings.
    pub fn build_command(&self, source: &Path, executable: &Path) -> Command {
        let mut command = Command::new(&self.fpat);
        command.arg("build").arg(source).arg("-o").arg(executable);
        command
    }

    /// Builds an FPat program into `folder`, and gives the executable.
    pub fn build(&self, source: &Path, folder: &Path) -> Result<PathBuf> {
        let executable = folder.join(source.file_stem().unwrap_or_default());
        measure(&mut self.build_command(source, &executable))?;
        Ok(executable)
    }

    pub fn save_json(&self, name: &str, report: &serde_json::Value) -> Result<()> {
        self.save(name, &format!("{report:#}\n"))
    }

    pub fn save(&self, name: &str, report: &str) -> Result<()> {
        let path = self.out.join(name);
        fs::write(&path, report)?;
        eprintln!("wrote {}", path.display());
        Ok(())
    }
}
